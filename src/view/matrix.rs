//! A matrix that owns its cells.

use super::strided::{Mat, MatMut};
use crate::error::{Error, Result};
use crate::runtime::Buffer;
use bytemuck::Pod;

/// A row-major matrix.
pub struct Matrix<T> {
    cells: Buffer<T>,
    rows: usize,
    cols: usize,
    stride: usize,
}

impl<T: Pod> Matrix<T> {
    #[inline(never)]
    pub fn zeroed(rows: usize, cols: usize) -> Result<Self> {
        let stride = Self::stride_for(cols);
        let cells = Buffer::zeroed(rows.checked_mul(stride).ok_or(Error::NO_MEMORY)?)?;
        Ok(Self { cells, rows, cols, stride })
    }

    /// Long rows take an odd number of cache lines, so that a column spreads over all cache sets. Short rows are not
    /// padded, which would multiply the size of a thin matrix.
    pub(crate) fn stride_for(cols: usize) -> usize {
        let line = (64 / size_of::<T>()).max(1);
        if cols < 8 * line { cols } else { (cols.div_ceil(line) | 1).saturating_mul(line) }
    }

    pub fn rows(&self) -> usize {
        self.rows
    }

    pub fn cols(&self) -> usize {
        self.cols
    }

    #[inline]
    pub fn view(&self) -> Mat<'_, T> {
        Mat::row_major(&self.cells, self.rows, self.cols, self.stride)
    }

    #[inline]
    pub fn view_mut(&mut self) -> MatMut<'_, T> {
        MatMut::row_major(&mut self.cells, self.rows, self.cols, self.stride)
    }

    #[inline]
    pub fn row(&self, i: usize) -> &[T] {
        &self.cells[i * self.stride..][..self.cols]
    }

    #[inline]
    pub fn row_mut(&mut self, i: usize) -> &mut [T] {
        &mut self.cells[i * self.stride..][..self.cols]
    }
}
