//! Sparse rows times a block of vectors.

mod steps;
pub(crate) mod wide;
pub(crate) mod word;

pub use steps::{Entry, SLOT_BYTES, Slot, Steps};
