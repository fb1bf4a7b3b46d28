//! Integers to many small moduli and back.

pub(crate) mod integers;
pub(crate) mod large;
pub(crate) mod matrices;
pub(crate) mod mixed_radix;
pub(crate) mod primes;
pub(crate) mod transform;
