//! Strided views of matrices, and exact tests of their overlap. A vector is a matrix of one row.

mod finite;
mod integer;
mod layout;
mod matrix;
mod source;
mod strided;

pub use integer::Integer;
pub use layout::{Layout, Overlap, Region};
pub use matrix::Matrix;
pub use source::Source;
pub use strided::{Mat, MatMut};
