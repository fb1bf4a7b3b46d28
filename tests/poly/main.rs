//! Polynomials against plain references, on every instruction set of this CPU.

#[path = "../common/mod.rs"]
mod common;

mod bits;
mod factoring;
mod large;
mod matrices;
mod plain;
mod products;
mod progress;
mod remainders;
mod whole;
mod wide;

/// Both sides of the limits of each kernel and each count of transform primes, with composites among them.
#[rustfmt::skip]
const MODULI: [u64; 20] = [
    2, 3, 10, 251, 256, 2789, 4096, 4099, 65521, 65536, 65537, 1 << 24, 87654323, 1 << 28, (1 << 28) + 3,
    1431655751, (1 << 31) - 1, 4026531840, 4294967291, 1 << 32,
];
/// With the last at which Euclid's kernel reduces once, and the first at which it cannot.
const PRIMES: [u64; 8] = [2, 3, 251, 65521, 65537, 1431655751, 1431655777, 4294967291];
