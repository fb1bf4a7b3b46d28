//! The flags of triangular matrices and of stored factors.

use crate::error::{Error, Result, Status};
use std::ffi::c_int;

/// trsm and trmm: the matrix is upper triangular, not lower.
pub const MB_UPPER: c_int = 1;
/// trsm and trmm: the diagonal is all ones, and is not read.
pub const MB_UNIT: c_int = 2;
/// lu_solve: the system is that of the transpose.
pub const MB_TRANSPOSE: c_int = 4;

/// Fails with this `cause` unless `flags` are among the `allowed` ones.
pub(super) fn require_flags(flags: c_int, allowed: c_int, cause: &'static str) -> Result<()> {
    if flags & !allowed == 0 { Ok(()) } else { Err(Error::new(Status::Argument, "flags", cause).with([flags as u64])) }
}

/// Whether a triangle is the upper one, and whether its diagonal is all ones.
pub(super) fn triangle_flags(flags: c_int) -> Result<(bool, bool)> {
    require_flags(flags, MB_UPPER | MB_UNIT, "{-} is no sum of MB_UPPER and MB_UNIT")?;
    Ok((flags & MB_UPPER != 0, flags & MB_UNIT != 0))
}
