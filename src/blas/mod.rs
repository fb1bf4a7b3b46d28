//! Levels 1 to 3 on views of any layout. Inputs may hold any bits; scalars are reduced; a vector is one row.
//!
//! Routines without a [`Context`](crate::runtime::Context) never allocate. Those with one use its threads, report
//! progress, and fail for want of memory only before their first write.

pub mod classic;
pub mod convert;
mod leaves;
mod level1;
mod level2;
mod product;
mod traverse;
pub mod winograd;

pub use crate::kernels::elementwise::Op;
pub use crate::kernels::product::{Scalars, SmallProduct};
pub use crate::kernels::transpose::copy;
pub use level1::{
    apply, axpy, copy_in_steps, copy_of, dot, dot_in_pieces, fill, fill_in_steps, scale, similar_add, similar_scale,
    similar_swap, swap, swap_in_pieces,
};
pub use level2::{add_matrix_vector, matrix_vector, outer_product};
pub use product::{Recursion, add_product, multiply, multiply_with, subtract_product};
pub use traverse::{Piece, in_pieces, in_steps};
