//! Sparse matrices: storage, files, elimination, F4's reduction and Wiedemann's solver.
//!
//! Memory follows the entries and never the dimensions alone. Random draws are seeded, and decide only how long an answer
//! takes.

mod assemble;
mod block;
mod circuit;
mod eliminate;
pub mod file;
mod matrix;
mod pivots;
mod remainder;
mod rows;
mod substitute;
mod units;
mod values;
mod wiedemann;

pub use crate::kernels::sparse::Entry;
pub use assemble::Assembly;
pub(crate) use assemble::check_starts;
pub(crate) use eliminate::require_same_modulus;
pub use eliminate::{Method, Strategy};
pub use matrix::Sparse;
pub use units::MAX_DIMENSION;
pub use values::{Lanes, Values};
