//! The flags of the triangular solver.

use std::ffi::c_int;

/// trsm: the matrix is upper triangular, not lower.
pub const MB_UPPER: c_int = 1;
/// trsm: the diagonal is all ones, and is not read.
pub const MB_UNIT: c_int = 2;
