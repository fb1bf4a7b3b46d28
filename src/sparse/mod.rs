//! Sparse matrices: storage, files, products, elimination, block Lanczos and F4's linear algebra.
//!
//! Memory follows the entries and never the dimensions alone. Random draws are seeded, and decide only how long an answer
//! takes, unless the caller of [`f4`] asks for a likely answer.

mod assemble;
mod basis;
mod block;
mod circuit;
mod echelon;
mod eliminate;
pub mod f4;
pub mod file;
mod groups;
mod lanczos;
mod matrix;
mod multiply;
mod packing;
mod pivots;
mod plan;
mod product;
mod reduce;
mod remainder;
mod rows;
mod solve;
mod span;
mod structure;
mod substitute;
mod triangle;
mod units;
mod values;

pub use crate::kernels::sparse::Entry;
pub use assemble::Assembly;
pub(crate) use assemble::check_starts;
pub use matrix::Sparse;
pub(crate) use matrix::require_same_modulus;
pub use multiply::Method;
pub use plan::{Finish, Strategy};
pub use units::MAX_DIMENSION;
pub use values::{Lanes, Values};
