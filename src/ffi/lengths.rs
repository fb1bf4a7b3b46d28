//! The lengths that polynomial routines return.

use super::operand::{Place, places, vector};
use crate::error::Result;
use crate::view::Region;

/// Scalar results that share no cell with each other or with the `outputs`.
///
/// # Safety
/// Each pointer must be null or writable.
pub(super) unsafe fn lengths<const N: usize>(
    list: [(&'static str, *mut usize); N], outputs: &[Region],
) -> Result<[Place<usize>; N]> {
    // SAFETY: the caller's obligation. The views are dropped unused.
    unsafe {
        list.iter().try_for_each(|&(name, ptr)| vector(name, ptr, 1, 1).output(outputs).map(drop))?;
        places(list)
    }
}
