//! Dense elimination against plain references, on every instruction set of this CPU.

#[path = "../common/mod.rs"]
mod common;

mod composite;
mod elimination;
mod lu;
mod plain;
mod reuse;
mod similarity;
mod wide;

use proptest::prelude::*;

/// Small primes, and the largest of each width and on both sides of each sign bit.
const PRIMES: [u64; 12] = [2, 3, 7, 31, 127, 251, 257, 32771, 65521, 8388593, (1 << 31) - 1, 4294967291];

/// A prime, and a width in bits that holds it.
fn field() -> impl Strategy<Value = (u64, u32)> {
    (proptest::sample::select(&PRIMES[..]), proptest::sample::select(&[8, 8, 16, 32][..]))
        .prop_map(|(p, bits)| (p, (p.ilog2() + 1).next_power_of_two().max(bits)))
}

/// Calls a generic function with the element type of that many bits.
macro_rules! with_width {
    ($bits:expr, $function:ident($($argument:expr),*)) => {
        match $bits {
            8 => $function::<u8>($($argument),*),
            16 => $function::<u16>($($argument),*),
            _ => $function::<u32>($($argument),*),
        }
    };
}
use with_width;
