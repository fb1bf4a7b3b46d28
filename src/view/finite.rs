//! Refusing values in an input, such as NaN and infinity.

use super::strided::Mat;
use crate::error::{Error, Result, Status};
use crate::runtime::{Context, STEP};

impl<T: Copy> Mat<'_, T> {
    /// The row and column of a cell that breaks the `rule`. Lines that a stride of 0 repeats are read once.
    pub(crate) fn find_exception(self, cx: &Context, rule: impl Fn(T) -> bool) -> Result<Option<[usize; 2]>> {
        if self.layout().is_empty() {
            return Ok(None);
        }
        let distinct = |len: usize, stride: isize| if stride == 0 { 1 } else { len };
        let layout = self.layout();
        let x = self.block(..distinct(layout.rows, layout.row_stride), ..distinct(layout.cols, layout.col_stride));
        let turned = x.layout().is_column_major();
        let x = x.transposed_if(turned);
        for i in 0..x.rows() {
            for first in (0..x.cols()).step_by(STEP) {
                cx.advance(0)?;
                let mut run = first..x.cols().min(first + STEP);
                // Without an early end, the test is vectorised.
                let is_clean = |row: &[T]| row.iter().fold(true, |all, &cell| all & rule(cell));
                if x.layout().has_contiguous_rows() && is_clean(&x.row(i)[run.clone()]) {
                    continue;
                }
                if let Some(j) = run.find(|&j| !rule(x.get(i, j))) {
                    return Ok(Some(if turned { [j, i] } else { [i, j] }));
                }
            }
        }
        Ok(None)
    }

    /// Fails unless every cell of the argument `name` is finite.
    pub(crate) fn require_finite(self, cx: &Context, name: &'static str, is_finite: impl Fn(T) -> bool) -> Result<()> {
        let error = Error::new(Status::Argument, name, "holds NaN or infinity in cell ({}, {})");
        self.find_exception(cx, is_finite)?.map_or(Ok(()), |cell| Err(error.with(cell.map(|index| index as u64))))
    }
}
