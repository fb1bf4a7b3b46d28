//! Integers of any size: their residues, and products of matrices of them.

mod packed;
mod plan;
mod product;
mod projection;
mod recombination;
mod sums;

pub use packed::Packed;
pub use product::{Method, multiply};
pub(crate) use projection::{project, reduce};
pub(crate) use sums::{add_multiple, multiplication_time, negate};
