//! LU with U in row echelon form, by the textbook's choice of pivots.
//!
//! That choice goes down one column after another, so the work is done on the transpose. Its row j holds column j of U
//! from its start, and column j of L after its diagonal.

use super::pluq::{factoring_work, reduce_rows};
use super::start::begin;
use super::triangle::{Blocks, Triangle, block_size, invert_block};
use crate::blas::{self, Op, swap_columns};
use crate::element::Lane;
use crate::error::Result;
use crate::kernels::ring::window::Line;
use crate::ring::Field;
use crate::runtime::{Buffer, Context, TryVec, try_filled};
use crate::view::{Mat, MatMut, Matrix, Source};
use std::ops::Range;

/// Columns that are eliminated by row operations alone. Each takes an operation on all the later ones.
const BASE: usize = 8;

struct Lu<'a, F: Field> {
    cx: &'a Context<'a>,
    field: &'a F,
    transpose: Matrix<F::Cell>,
    /// P
    rows: Vec<usize>,
    /// Where the diagonal blocks of L start, then the rank so far.
    bounds: Vec<usize>,
    /// The inverses of their transposes.
    inverses: Matrix<F::Cell>,
    lines: Buffer<Line>,
    /// The current column of L, after a zero.
    multipliers: Buffer<F::Cell>,
}

impl<F: Field> Lu<'_, F> {
    fn rank(&self) -> usize {
        self.bounds[self.bounds.len() - 1]
    }

    /// Finds the pivots in these `columns` of A, which have been reduced by all pivots so far.
    fn eliminate(&mut self, columns: Range<usize>) -> Result<()> {
        let (first_pivot, first_block) = (self.rank(), self.bounds.len() - 1);
        if first_pivot == self.rows.len() {
            return Ok(());
        }
        if columns.len() <= BASE {
            return self.eliminate_few(columns);
        }
        let middle = columns.start + (columns.len() / 2).next_multiple_of(BASE);
        self.eliminate(columns.start..middle)?;
        let rank = self.rank();
        if rank > first_pivot {
            // The blocks of few pivots are joined, which makes the products that follow larger.
            if rank - first_pivot <= block_size::<F::Cell>() {
                self.join_blocks(first_block, rank)?;
            }
            let (done, later) = self.transpose.view_mut().into_block(..columns.end, first_pivot..).split_rows(middle);
            let [l11, l21, ..] = done.view().block(first_pivot.., ..).quarters(rank - first_pivot, rank - first_pivot);
            let blocks = Blocks::new(&self.bounds[first_block..], &self.inverses);
            reduce_rows(self.cx, self.field, later, Triangle { cells: l11, upper: true, blocks }, l21)?;
        }
        self.eliminate(middle..columns.end)
    }

    /// Makes one block of the pivots from block `first` up to `rank`, and inverts it.
    fn join_blocks(&mut self, first: usize, rank: usize) -> Result<()> {
        if self.bounds[first + 1..] != [rank] {
            let span = self.bounds[first]..rank;
            self.bounds.truncate(first + 1);
            self.bounds.try_push(rank)?;
            let block = self.transpose.view().block(span.clone(), span.clone());
            invert_block(self.field, self.inverses.view_mut().into_block(span, ..), block, true, None, &mut self.lines);
        }
        Ok(())
    }

    fn eliminate_few(&mut self, columns: Range<usize>) -> Result<()> {
        let (field, first, m) = (self.field, self.rank(), self.rows.len());
        let (mut rank, mut exchanges, mut count) = (first, [(0, 0); BASE], 0);
        for j in columns.clone() {
            self.cx.advance((columns.end - j) * (m - rank))?;
            let Some(below) = self.transpose.row(j)[rank..].iter().position(|&cell| cell != F::Cell::ZERO) else {
                continue;
            };
            if below > 0 {
                (first..rank).chain(j..columns.end).for_each(|t| self.transpose.row_mut(t).swap(rank, rank + below));
                self.rows.swap(rank, rank + below);
                (exchanges[count], count) = ((rank, rank + below), count + 1);
            }
            let (column, multipliers) = (&mut self.transpose.row_mut(j)[rank..], &mut self.multipliers[..m - rank]);
            let inverse = field.inv(column[0].widen()).expect("the ring is a field");
            field.apply(Op::Scale(inverse), &mut multipliers[1..], column[1..].into(), Source::Output);
            column[1..].fill(F::Cell::ZERO);
            self.transpose.row_mut(rank)[rank + 1..].copy_from_slice(&multipliers[1..]);
            field.subtract_multiples(self.transpose.view_mut().into_block(j + 1..columns.end, rank..), 0, multipliers);
            rank += 1;
        }
        // The columns between the pivots and these are zero below the rank.
        for others in [0..first, columns.end..self.transpose.rows()] {
            swap_columns(self.cx, self.transpose.view_mut().into_block(others, ..), &exchanges[..count])?;
        }
        if rank > first { self.join_blocks(self.bounds.len() - 1, rank) } else { Ok(()) }
    }
}

/// Replaces `a` by L and U, writes P to the row `rows`, and returns the rank. Row i of L·U is the old row P[i].
///
/// U is in row echelon form, and lies on and above the diagonal. L has ones on its diagonal, and its first `rank`
/// columns lie below that of `a`. Each pivot is the first cell that is not zero at or below the current row.
pub fn lu<F: Field>(cx: &Context, field: &F, rows: MatMut<usize>, a: MatMut<F::Cell>) -> Result<usize> {
    let (m, n) = (a.rows(), a.cols());
    let transpose = begin(cx, field, a.view().transposed(), factoring_work(a.view()))?;
    let block = m.min(n).min(block_size::<F::Cell>());
    let mut factors = Lu {
        cx,
        field,
        transpose,
        rows: cx.collect(0..m)?,
        bounds: try_filled(0, 1)?,
        inverses: Matrix::zeroed(m.min(n), block)?,
        lines: Buffer::zeroed(block)?,
        multipliers: Buffer::zeroed(m)?,
    };
    factors.eliminate(0..n)?;
    blas::copy_in_steps(cx, rows, Mat::vector(&factors.rows))?;
    blas::copy_in_steps(cx, a, factors.transpose.view().transposed())?;
    Ok(factors.rank())
}
