//! The integer types that hold residues and fill vector lanes.

use bytemuck::Pod;
use std::fmt::Debug;

/// The kernels size their loads by these traits, so there must be no other implementation.
mod sealed {
    pub trait Sealed {}
}

/// An unsigned integer of 8, 16, 32 or 64 bits.
pub trait Lane: sealed::Sealed + Pod + Ord + Default + Debug + Send + Sync {
    const BITS: u32 = 8 * size_of::<Self>() as u32;
    const ZERO: Self;
    const ONE: Self;

    /// The low bits of `x`.
    fn truncate(x: u64) -> Self;
    fn widen(self) -> u64;
}

/// A type that stores residues: the `E` of the C interface.
pub trait Element: Lane {
    /// The lane of twice the width.
    type Double: Lane;
}

macro_rules! lanes {
    ($($t:ty),*) => {$(
        impl sealed::Sealed for $t {}

        impl Lane for $t {
            const ZERO: Self = 0;
            const ONE: Self = 1;

            #[inline(always)]
            fn truncate(x: u64) -> Self {
                x as $t
            }

            #[inline(always)]
            fn widen(self) -> u64 {
                self as u64
            }
        }
    )*};
}
lanes!(u8, u16, u32, u64);

impl Element for u8 {
    type Double = u16;
}

impl Element for u16 {
    type Double = u32;
}

impl Element for u32 {
    type Double = u64;
}
