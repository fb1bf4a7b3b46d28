//! Giving all processes of a group the lines that each has.

use super::grid::Axis;
use super::transport::{Group, Kind, Transfer};
use crate::blas;
use crate::error::Result;
use crate::runtime::{Buffer, Context};
use crate::view::{Mat, MatMut};
use bytemuck::Pod;
use std::ops::Range;

/// Broadcasts consecutive parts of `cells`, each given by its owner and its length.
pub(super) fn broadcasts<T: Pod>(
    group: Group, mut cells: &mut [T], parts: impl Iterator<Item = (usize, usize)>,
) -> impl Iterator<Item = Transfer<'_>> {
    parts.map(move |(owner, len)| {
        let bytes = bytemuck::cast_slice_mut(cells.split_off_mut(..len).unwrap_or_default());
        Transfer { group, kind: Kind::Broadcast(owner), bytes }
    })
}

/// A range of the rows or columns of a matrix, as far as they pass through this process. Each is a row here.
pub(super) struct Panel<E> {
    axis: Axis,
    range: Range<usize>,
    len: usize,
    cells: Buffer<E>,
}

impl<E: Pod> Panel<E> {
    /// Room for `most` lines of that length.
    pub(super) fn new(axis: Axis, most: usize, len: usize) -> Result<Self> {
        Ok(Self { axis, range: 0..0, len, cells: Buffer::zeroed(most.saturating_mul(len))? })
    }

    /// Takes our own lines of the `range` from the rows of `local`, and gives the transfers that bring the others.
    pub(super) fn load(
        &mut self, cx: &Context, range: Range<usize>, local: Mat<E>,
    ) -> Result<impl Iterator<Item = Transfer<'_>> + use<'_, E>> {
        (self.range, self.len) = (range.clone(), local.cols());
        let (axis, len) = (self.axis, self.len);
        for (_, run) in axis.runs(range.clone()).filter(|(owner, _)| *owner == axis.group.rank) {
            let lines = self.view_mut().into_block(run.start - range.start..run.end - range.start, ..);
            blas::copy_in_steps(cx, lines, local.block(axis.local(&run), ..))?;
        }
        Ok(broadcasts(axis.group, &mut self.cells, axis.runs(range).map(move |(owner, run)| (owner, run.len() * len))))
    }

    pub(super) fn view(&self) -> Mat<'_, E> {
        Mat::row_major(&self.cells, self.range.len(), self.len, self.len)
    }

    pub(super) fn view_mut(&mut self) -> MatMut<'_, E> {
        MatMut::row_major(&mut self.cells, self.range.len(), self.len, self.len)
    }
}
