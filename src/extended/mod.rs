//! Matrices of double-double (N = 2) and quad-double (N = 4) numbers.

mod lu;
mod product;

pub use lu::solve;
pub use product::{Method, Number, multiply};
