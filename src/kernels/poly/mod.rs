//! Inner loops of polynomial arithmetic. They work on the ring's working cells, or mod 2 on packed bits.

pub(crate) mod bits;
mod carryless;
pub(crate) mod euclid;
pub(crate) mod floats;
pub mod fourier;
pub(crate) mod fractions;
pub(crate) mod horner;
pub(crate) mod quotient;
pub mod roots;
pub(crate) mod schoolbook;
mod weights;
pub(crate) mod wide;
pub(crate) mod words;
