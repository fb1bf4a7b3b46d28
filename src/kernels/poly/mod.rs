//! Inner loops of polynomial arithmetic. All work on 32-bit lanes, whatever width the caller stores.

pub(crate) mod euclid;
pub(crate) mod floats;
pub mod fourier;
pub mod roots;
pub(crate) mod schoolbook;
mod weights;
pub(crate) mod words;
