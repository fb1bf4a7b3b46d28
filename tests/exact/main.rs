//! The exact solver and the extended-precision routines, against arithmetic on big integers.

#[path = "../common/mod.rs"]
mod common;

mod extended;
mod forms;
mod integers;
mod precise;
mod solver;
mod whole;

use dashu_int::IBig;

/// Every double is a multiple of 2^−UNIT.
const UNIT: usize = 1074;

/// x·2^UNIT, found by scaling rather than from the bits.
fn fixed(x: f64) -> IBig {
    let (mut whole, mut shift) = (x, UNIT);
    while whole.fract() != 0.0 {
        (whole, shift) = (2.0 * whole, shift - 1);
    }
    while whole.abs() > 1e30 {
        (whole, shift) = (whole / 2.0, shift + 1);
    }
    IBig::from(whole as i128) << shift
}
