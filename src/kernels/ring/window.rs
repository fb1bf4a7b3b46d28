//! Windows: blocks so small that a field eliminates in them by row operations.

use crate::element::{Lane, by_width};
use crate::kernels::simd::MAX_BYTES;
use crate::view::MatMut;
use bytemuck::{cast_slice, cast_slice_mut};
use std::ops::Range;

/// The most rows of a window, and the largest triangle to invert.
pub(crate) const MAX_BLOCK: usize = 64;
/// The length of a window's rows in memory.
pub(crate) const WINDOW_BYTES: usize = 3 * MAX_BYTES;

/// One row of a window, padded with cells that mean nothing.
#[derive(Clone, Copy)]
#[repr(C, align(64))]
pub struct Line(pub(super) [u8; WINDOW_BYTES]);

// SAFETY: a line is an array of bytes without padding.
unsafe impl bytemuck::Zeroable for Line {}
// SAFETY: as for `Zeroable`.
unsafe impl bytemuck::Pod for Line {}

impl Line {
    #[inline(always)]
    pub fn cells<T: bytemuck::Pod>(&self) -> &[T] {
        cast_slice(std::slice::from_ref(self))
    }

    #[inline(always)]
    pub(crate) fn cells_mut<T: bytemuck::Pod>(&mut self) -> &mut [T] {
        cast_slice_mut(std::slice::from_mut(self))
    }

    /// These columns of the lines.
    #[inline(always)]
    pub(crate) fn matrix<E: Lane>(lines: &mut [Self], columns: Range<usize>) -> MatMut<'_, E> {
        let (rows, stride) = (lines.len(), WINDOW_BYTES / size_of::<E>());
        MatMut::row_major(cast_slice_mut(lines), rows, stride, stride).into_block(.., columns)
    }
}

/// The columns of the vectors that hold these. A load must wait for a store of less than a vector. Wide cells are worked
/// on by scalar code, so nothing is added to them.
#[inline(always)]
pub(crate) fn whole_vectors<E: Lane>(columns: Range<usize>) -> Range<usize> {
    let lanes = by_width!(E: 8 | 16 | 32 => MAX_BYTES / size_of::<E>(), 64 => 1);
    columns.start / lanes * lanes..columns.end.next_multiple_of(lanes)
}

/// The pivots of a window.
pub struct Pivots<E> {
    pub count: usize,
    /// The rows of the pivots, then the other rows in order.
    pub rows: [u8; MAX_BLOCK],
    /// The columns of the pivots, ascending.
    pub columns: [u8; MAX_BLOCK],
    pub inverses: [E; MAX_BLOCK],
}

impl<E: Lane> Pivots<E> {
    pub(crate) fn none() -> Self {
        let rows = std::array::from_fn(|i| i as u8);
        Self { count: 0, rows, columns: [0; MAX_BLOCK], inverses: [E::ZERO; MAX_BLOCK] }
    }

    /// The unused ones of so many rows, in runs of neighbours.
    #[inline(always)]
    pub(crate) fn unused_runs(&self, rows: usize) -> impl Iterator<Item = Range<usize>> {
        let mut unused = &self.rows[self.count..rows];
        std::iter::from_fn(move || {
            let first = usize::from(*unused.first()?);
            // They ascend, and most gaps are near the start.
            let is_run = |len: usize| usize::from(unused[len - 1]) == first + len - 1;
            let len =
                if is_run(unused.len()) { unused.len() } else { (2..).take_while(|&len| is_run(len)).count() + 1 };
            unused = &unused[len..];
            Some(first..first + len)
        })
    }

    /// Takes the first unused row that is not zero in column j.
    #[inline(always)]
    pub fn take(&mut self, lines: &[Line], j: usize) -> Option<usize> {
        let unused = &mut self.rows[self.count..lines.len()];
        let found = unused.iter().position(|&i| lines[usize::from(i)].cells::<E>()[j] != E::ZERO)?;
        let row = unused[found];
        (0..found).rev().for_each(|t| unused.swap(t, t + 1));
        self.columns[self.count] = j as u8;
        self.count += 1;
        Some(row.into())
    }

    /// The same, with the pivot's inverse.
    #[inline(always)]
    pub(crate) fn take_and_invert(
        &mut self, lines: &[Line], j: usize, invert: impl Fn(u64) -> Option<u64>,
    ) -> Option<(usize, u64)> {
        let row = self.take(lines, j)?;
        let inverse = invert(lines[row].cells::<E>()[j].widen()).expect("the ring is a field");
        self.inverses[self.count - 1] = E::truncate(inverse);
        Some((row, inverse))
    }
}
