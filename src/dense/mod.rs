//! Dense elimination over any field: PLUQ and what follows from it.
//!
//! Inputs may have any layout and any bits. Each routine works on a reduced copy, and writes its outputs only when
//! nothing can fail any more. A ring that is no field is an error.

mod echelon;
mod factors;
mod inverse;
mod lu;
mod panel;
mod pattern;
mod pluq;
mod start;
mod triangle;

pub use echelon::{Echelon, nullspace, rref};
pub use factors::Pluq;
pub(crate) use factors::sorting_exchanges;
pub use inverse::{inverse, inverted};
pub use lu::lu;
pub(crate) use pattern::{DiagonalBlocks, Pattern};
pub use pluq::{determinant, pluq, rank, solve};
pub(crate) use start::{begin, by_rows};
pub use triangle::solve_triangular;
