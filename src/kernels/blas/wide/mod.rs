//! Inner loops on 64-bit cells, for any p below 2^64.
//!
//! Vectors multiply 32 bits by 32, so they add up products of limbs without reducing, and scalar code reduces each sum once.

pub(crate) mod cells;
pub(crate) mod combination;
pub(crate) mod digits;
pub(crate) mod dot;
pub(crate) mod elementwise;
mod limbs;
pub(crate) mod packed;
