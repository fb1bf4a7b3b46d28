//! [`Ring`] and [`Field`], which work on blocks, and a folder for each ring. A ring supplies a few kernels and inherits
//! every algorithm of the layers above.

mod extension;
mod traits;
mod wide;
mod word;

pub use crate::kernels::ring::window::{Line, Pivots};
pub use traits::{BatchDeterminant, BatchProduct, DirectEchelon, Field, PackedFactor, Quotients, Ring};
