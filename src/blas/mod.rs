//! Levels 1 to 3 on views of any layout. Inputs may hold any bits; scalars are reduced; a vector is one row.
//!
//! Routines without a [`Context`](crate::runtime::Context) never allocate. Those with one use its threads, report
//! progress, and fail for want of memory only before their first write.

mod arithmetic;
mod cells;
pub(crate) mod classic;
pub(crate) mod convert;
mod extension;
mod leaves;
mod level1;
mod level2;
mod plan;
mod product;
mod shares;
mod traverse;
mod wide;
pub mod winograd;
mod word;

pub use crate::kernels::blas::op::{Op, Scalars};
pub use crate::kernels::blas::transpose::copy;
pub use arithmetic::Arithmetic;
pub use cells::copy_of;
pub(crate) use cells::{copy_in_steps, fill_in_steps, similar_swap, swap_columns, swap_in_pieces, swap_rows};
pub use convert::Integers;
pub use extension::Extension;
pub(crate) use extension::in_narrowest;
pub(crate) use level1::apply_in_pieces;
pub use level1::{apply, axpy, dot};
pub(crate) use level1::{dot_in_pieces, invert_all, reduced_copy, scale, similar_add, similar_scale};
pub use level2::matrix_vector;
pub(crate) use level2::{add_matrix_vector, multiply_by_vectors, outer_product};
pub(crate) use level2::{multiply_by_terms, scale_or_clear};
pub use plan::Recursion;
pub(crate) use plan::plan_product_of_copies;
pub(crate) use product::along_rows;
pub use shares::Shares;
pub(crate) use traverse::for_each_run;
pub(crate) use traverse::{Piece, in_pieces, in_steps};
pub use word::Word;
