//! Matrices of double-double (N = 2) and quad-double (N = 4) numbers, and of numbers of any precision.

mod lu;
pub mod precise;
mod product;
mod residues;
mod solve;

pub use product::{Algorithm, Method, multiply};
pub use residues::Number;
pub use solve::solve;
