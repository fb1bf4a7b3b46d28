//! The range of indices, and the unit of progress.

use crate::error::Result;
use crate::runtime::Context;

/// The most rows or columns. Indices then fit 32 bits, and leave [`NONE`] free.
pub const MAX_DIMENSION: usize = u32::MAX as usize;
/// No row, column or slot.
pub(crate) const NONE: u32 = u32::MAX;
/// Progress counts multiply-adds of the dense code, which does about this many in a nanosecond.
pub(crate) const WORK_PER_NANOSECOND: f64 = 100.0;

/// Counts the work of this many nanoseconds as done.
pub(crate) fn spend(cx: &Context, nanoseconds: f64) -> Result<()> {
    cx.advance((nanoseconds * WORK_PER_NANOSECOND) as usize)
}
