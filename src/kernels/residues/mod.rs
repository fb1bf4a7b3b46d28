//! Inner loops modulo the transform primes, and the conversions to them.

pub(crate) mod digits;
pub(crate) mod doubles;
pub(crate) mod ntt;
pub(crate) mod wide;
