//! Refusing NaN and infinity in an input.

use super::Mat;
use crate::error::{Error, Result, Status};
use crate::runtime::Context;

/// Cells of a row between two progress reports.
const STEP: usize = 1 << 20;

impl<T: Copy> Mat<'_, T> {
    /// Fails unless every cell of the argument `name` is finite. Lines that a stride of 0 repeats are read once.
    pub fn require_finite(self, cx: &Context, name: &'static str, is_finite: impl Fn(T) -> bool) -> Result<()> {
        if self.layout().is_empty() {
            return Ok(());
        }
        let distinct = |len: usize, stride: isize| if stride == 0 { 1 } else { len };
        let layout = self.layout();
        let x = self.block(..distinct(layout.rows, layout.row_stride), ..distinct(layout.cols, layout.col_stride));
        let (x, mut finite) = (x.transposed_if(x.layout().is_column_major()), true);
        for i in 0..x.rows() {
            cx.in_steps(x.cols(), STEP, |mut run| finite &= run.all(|j| is_finite(x.get(i, j))))?;
            if !finite {
                return Err(Error::new(Status::Argument, name, "holds NaN or infinity"));
            }
        }
        Ok(())
    }
}
