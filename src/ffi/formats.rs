//! The extended-precision number types.

use bytemuck::{Pod, Zeroable};

/// A double-double number x[0] + x[1], as in the QD library: x[1] is at most about half a unit in the last place of x[0].
#[repr(C)]
#[derive(Clone, Copy)]
pub struct MBDD {
    pub x: [f64; 2],
}

/// A quad-double number: the sum of four parts, each at most about half a unit in the last place of the one before.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct MBQD {
    pub x: [f64; 4],
}

// SAFETY: it is an array of doubles, without padding, and any bits are a double.
unsafe impl Zeroable for MBDD {}
// SAFETY: as above.
unsafe impl Pod for MBDD {}
// SAFETY: as above.
unsafe impl Zeroable for MBQD {}
// SAFETY: as above.
unsafe impl Pod for MBQD {}
