//! Sparse rows times a block of vectors.

pub(crate) mod bits;
pub(crate) mod scatter;
mod steps;
pub(crate) mod wide;
pub(crate) mod word;

pub use steps::{Entry, HALF_BYTES, SLOT_BYTES, Scatter, Slot, Steps, Targets};
