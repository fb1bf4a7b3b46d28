//! Integers of any size: their residues, and products of matrices of them.

mod packed;
mod plan;
mod product;
mod projection;
mod recombination;
mod sums;
mod words;

pub use packed::Packed;
pub(crate) use plan::product_time;
pub(crate) use product::WORK_PER_NANOSECOND;
pub use product::{Method, multiply};
pub(crate) use projection::{project, reduce};
pub(crate) use sums::{Sum, add_multiple, from_twos_complement, multiplication_time, negate};
