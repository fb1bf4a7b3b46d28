//! Sparse rows times a block of vectors.

pub(crate) mod bits;
mod steps;
pub(crate) mod wide;
pub(crate) mod word;

pub use steps::{Entry, SLOT_BYTES, Slot, Steps, Targets};
