//! A row echelon form whose pivots divide N, by recursion on columns.
//!
//! The multipliers of a row say which updates its later columns still await. Those are linear, so rows can be exchanged,
//! scaled and added at any time, if their multipliers go with them.

use super::pivot::{self, Move};
use super::substitute::substitute;
use crate::blas::{self, Op};
use crate::element::Lane;
use crate::error::Result;
use crate::ring::Ring;
use crate::runtime::{Context, TryVec, require_memory};
use crate::view::{Mat, MatMut, Matrix, Source};
use std::ops::Range;

pub(super) struct Staircase<'a, R: Ring> {
    cx: &'a Context<'a>,
    ring: &'a R,
    /// The rows with a pivot, then the others up to `height`.
    cells: Matrix<R::Cell>,
    multipliers: Matrix<R::Cell>,
    height: usize,
    /// Whether the multiple of each pivot row that is zero in its pivot joins the other rows. Then the rows from any one
    /// on span all vectors that start in its column or later, which is Howell's property.
    saturates: bool,
    /// The columns of the pivots.
    pub pivots: Vec<usize>,
    /// The determinant of the inverse of all row operations.
    pub unit: u64,
}

impl<'a, R: Ring> Staircase<'a, R> {
    /// Eliminates the columns of A in [A B].
    pub(super) fn new(cx: &'a Context, ring: &'a R, [a, b]: [Mat<R::Cell>; 2], saturates: bool) -> Result<Self> {
        let (m, n, width) = (a.rows(), a.cols(), a.cols().saturating_add(b.cols()));
        // Each pivot at least doubles the span, which has at most N^m vectors.
        let most = n.min(m.saturating_mul(if saturates { ring.order().ilog2() as usize + 1 } else { 1 }));
        let room = m.saturating_add(if saturates { most } else { 0 });
        require_memory(m as f64 * (width as f64 + most as f64) * size_of::<R::Cell>() as f64)?;
        let side = m.min(n) as f64;
        cx.plan(side * (m as f64 - side / 2.0) * (width as f64 - side / 3.0) + m as f64 * width as f64);
        let (mut cells, multipliers) = (Matrix::zeroed(room, width)?, Matrix::zeroed(room, most)?);
        let (left, right) = cells.view_mut().into_block(..m, ..).split_cols(n);
        for (z, x) in [(left, a), (right, b)] {
            blas::in_steps(cx, z, &mut |z, piece| {
                blas::apply(ring, Op::Reduce, z, piece.cut(x).into(), piece.cut(x).into())
            })?;
        }
        let mut form = Self { cx, ring, cells, multipliers, height: m, saturates, pivots: Vec::new(), unit: 1 };
        form.eliminate(0..n)?;
        form.update(0, n..width).map(|()| form)
    }

    pub(super) fn pivot_rows(&self) -> Mat<'_, R::Cell> {
        self.cells.view().block(..self.pivots.len(), ..)
    }

    /// They are zero in the columns of A.
    pub(super) fn other_rows(&self) -> Mat<'_, R::Cell> {
        self.cells.view().block(self.pivots.len()..self.height, ..)
    }

    pub(super) fn divisors(&self) -> impl Iterator<Item = u64> {
        self.pivots.iter().enumerate().map(|(i, &j)| self.cells.row(i)[j].widen())
    }

    fn eliminate(&mut self, columns: Range<usize>) -> Result<()> {
        let (first, panel) = (self.pivots.len(), self.ring.tuning().composite_panel);
        if first == self.height || columns.is_empty() {
            return Ok(());
        } else if columns.len() <= panel {
            return self.eliminate_panel(columns);
        }
        let middle = columns.start + (columns.len() / 2).next_multiple_of(panel);
        self.eliminate(columns.start..middle)?;
        self.update(first, middle..columns.end)?;
        self.eliminate(middle..columns.end)
    }

    /// Applies the pivots from the `first` on to these columns.
    fn update(&mut self, first: usize, columns: Range<usize>) -> Result<()> {
        let count = self.pivots.len() - first;
        let multipliers = self.multipliers.view().block(first..self.height, first..first + count);
        let (mut top, rest) = self.cells.view_mut().into_block(first..self.height, columns).split_rows(count);
        substitute(self.cx, self.ring, multipliers.block(..count, ..), top.reborrow(), false, true)?;
        self.ring.subtract_product(self.cx, rest, multipliers.block(count.., ..), top.view())
    }

    fn eliminate_panel(&mut self, columns: Range<usize>) -> Result<()> {
        let (cx, ring, first, width) = (self.cx, self.ring, self.pivots.len(), columns.len());
        // A row for each column, and then one for the multipliers of each pivot.
        let mut panel = Matrix::zeroed(2 * width, self.cells.rows().min(self.height + width) - first)?;
        let (mut height, mut moves) = (self.height - first, Vec::new());
        let given = self.cells.view().block(first..self.height, columns.clone());
        blas::copy_in_steps(cx, panel.view_mut().into_block(..width, ..height), given.transposed())?;
        for j in 0..width {
            let k = self.pivots.len() - first;
            cx.advance((width - j) * (height - k))?;
            let Some(pivot) = pivot::find(ring, &panel.row(j)[k..height], &mut moves)? else { continue };
            let multiple = (self.saturates && pivot.divisor > 1).then(|| (height - k, ring.order() / pivot.divisor));
            for rows in [
                panel.view_mut().into_block(j..width + k, k..).transposed(),
                self.cells.view_mut().into_block(first + k.., columns.end..),
                self.multipliers.view_mut().into_block(first + k.., ..first),
            ] {
                make_pivot_row(ring, rows, &moves, pivot.inverse, multiple);
            }
            let exchanges = moves.iter().filter(|it| matches!(it, Move::Exchange(_))).count();
            self.unit = ring.mul(self.unit, if exchanges % 2 == 0 { pivot.unit } else { ring.neg(pivot.unit) });
            self.pivots.try_push(columns.start + j)?;
            height += usize::from(multiple.is_some());

            let (mut lines, multipliers) = panel.view_mut().into_block(j.., k..height).split_rows(width + k - j);
            let multipliers = multipliers.into_row(0);
            multipliers[1..].swap_with_slice(&mut lines.row_mut(0)[1..]);
            pivot::divide(multipliers, pivot.divisor);
            ring.subtract_multiples(lines.into_block(1..width - j, ..), 0, multipliers);
        }
        self.height = first + height;
        let (rows, rank, done) = (first..self.height, self.pivots.len(), panel.view().block(.., ..height).transposed());
        blas::copy_in_steps(cx, self.cells.view_mut().into_block(rows.clone(), columns), done.block(.., ..width))?;
        let multipliers = self.multipliers.view_mut().into_block(rows, first..rank);
        blas::copy_in_steps(cx, multipliers, done.block(.., width..width + rank - first))
    }
}

/// Makes the moves on the first row and scales it. With a `multiple` (i, c), row i becomes c times it.
fn make_pivot_row<R: Ring>(
    ring: &R, mut rows: MatMut<R::Cell>, moves: &[Move], scale: u64, multiple: Option<(usize, u64)>,
) {
    for &step in moves {
        match step {
            Move::Exchange(i) => blas::swap_rows(rows.reborrow(), 0, i),
            Move::AddMultiple(i, factor) => {
                let (head, other) = rows.two_rows(0, i);
                blas::axpy(ring, head, factor, other.view())
            }
        }
    }
    blas::scale(ring, rows.block(..1, ..), scale);
    if let Some((i, factor)) = multiple {
        let (head, new) = rows.two_rows(0, i);
        blas::apply(ring, Op::Scale(factor), new, head.view().into(), Source::Output);
    }
}

/// These columns of x.
pub(super) fn gather<E: Lane>(cx: &Context, x: Mat<E>, columns: &[usize]) -> Result<Matrix<E>> {
    let mut gathered = Matrix::zeroed(x.rows(), columns.len())?;
    for i in 0..x.rows() {
        let row = x.row(i);
        gathered.row_mut(i).iter_mut().zip(columns).for_each(|(cell, &j)| *cell = row[j]);
        cx.advance(0)?;
    }
    Ok(gathered)
}
