//! Exact solutions and determinants of systems of doubles or 64-bit integers.
//!
//! The system is scaled to integers. Its solution is found modulo a large number, as digits in a mixed radix: powers of
//! one prime by Dixon's lifting, or many primes. Fractions are reconstructed from the digits and proved by a bound.

mod dixon;
mod integers;
mod primes;
mod rationals;
mod reconstruct;
mod solver;

pub use crate::residues::primes::word_primes as primes;
pub use integers::Dyadic;
pub use rationals::Rationals;
pub use solver::{Route, Solver};
