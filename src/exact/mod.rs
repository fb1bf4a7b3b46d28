//! Exact linear algebra on integers of any size, and on doubles, which are scaled to integers.
//!
//! An answer is found modulo a large number, as digits in a mixed radix: powers of one prime by Dixon's lifting, or many
//! primes. Fractions are reconstructed from the digits and proved by a bound.

mod charpoly;
mod components;
mod determinant;
mod dixon;
mod dyadic;
mod fraction_free;
mod frobenius;
mod integers;
mod minor;
mod primes;
mod rationals;
mod reconstruct;
mod solver;
mod systems;
mod table;
mod tiny;

pub use crate::residues::integers::{Method, Packed, multiply};
pub use crate::residues::primes::word_primes as primes;
pub use dyadic::Dyadic;
pub(crate) use primes::Peers;
pub use rationals::Rationals;
pub use solver::{Route, Solver};
