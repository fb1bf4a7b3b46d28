//! Dense matrices: PLUQ and what follows from it over any field, and triangular, repeated and batched products.
//!
//! Inputs may have any layout and any bits. Each routine works on a reduced copy, and writes its outputs only when
//! nothing can fail any more. For elimination, a ring that is no field is an error.

mod batch;
mod echelon;
mod factors;
mod inverse;
mod lu;
mod packed;
mod panel;
mod pattern;
mod pluq;
pub mod small;
mod start;
mod stored;
mod substitute;
mod triangle;
mod trmm;

pub use batch::{determinant_batch, multiply_batch};
pub use echelon::{Echelon, nullspace, rref};
pub use factors::Pluq;
pub(crate) use factors::{scatter_rows, sorting_exchanges};
pub use inverse::{inverse, inverted};
pub use lu::lu;
pub use packed::Packed;
pub(crate) use pattern::{DiagonalBlocks, Pattern};
pub use pluq::{determinant, pluq, rank, solve};
pub(crate) use start::{begin, by_rows};
pub use stored::Stored;
pub(crate) use substitute::solve_short;
pub use triangle::solve_triangular;
pub use trmm::multiply_triangular;
