//! Solving in double-double and quad-double numbers.

use super::lu::{self, System};
use super::product::{Blocked, Method, require_finite, update};
use super::residues::Number;
use crate::blas::{self, winograd::Update};
use crate::error::Result;
use crate::kernels::extended::expansion::{LANES, Op};
use crate::runtime::Context;
use crate::view::{Mat, MatMut, Matrix, Source};
use std::ops::Range;

/// X = A⁻¹·B. X is written last.
pub fn solve<const N: usize>(
    cx: &Context, method: Method, x: MatMut<Number<N>>, a: Mat<Number<N>>, b: Mat<Number<N>>,
) -> Result<()> {
    let (n, sides) = (a.rows(), b.cols());
    if n == 0 {
        return Ok(());
    }
    let mut system = Expansions { cx, method, cells: Matrix::zeroed(n, n.saturating_add(sides))? };
    require_finite(cx, a, b)?;
    cx.plan((n as f64).powi(2) * (n as f64 / 3.0 + sides as f64));
    let (left, right) = system.cells.view_mut().split_cols(n);
    blas::copy_in_steps(cx, left, a)?;
    blas::copy_in_steps(cx, right, b)?;
    lu::solve(&mut system, n, n + sides)?;
    blas::copy_in_steps(cx, x, system.cells.view().block(.., n..))
}

struct Expansions<'a, const N: usize> {
    cx: &'a Context<'a>,
    method: Method,
    cells: Matrix<Number<N>>,
}

impl<const N: usize> System for Expansions<'_, N> {
    fn base(&self) -> usize {
        1
    }

    fn unit(&self) -> usize {
        LANES
    }

    fn subtract(&mut self, rows: Range<usize>, columns: Range<usize>, terms: Range<usize>) -> Result<()> {
        if terms.is_empty() {
            return Ok(());
        }
        // The terms lie to the left of the block, and above or below it.
        let (left, right) = self.cells.view_mut().split_cols(columns.start);
        let (upper, lower) = right.into_block(.., ..columns.len()).split_rows(rows.start.max(terms.start));
        let (c, b) = match terms.start < rows.start {
            true => (lower.into_block(..rows.len(), ..), upper.into_block(terms.clone(), ..)),
            false => (upper.into_block(rows.clone(), ..), lower.into_block(..terms.len(), ..)),
        };
        update(self.cx, self.method, 0, c, left.view().block(rows, terms), b.view(), Update::Subtract)
    }

    fn divide(&mut self, rows: Range<usize>, columns: Range<usize>, j: usize) -> Result<()> {
        let divisor = self.cells.row(j)[j];
        let inputs = [Source::Output, Mat::repeated(&divisor, rows.len(), columns.len()).into()];
        Blocked { cx: self.cx, cpu: self.method.cpu }.apply(
            Op::Divide,
            self.cells.view_mut().into_block(rows, columns),
            inputs,
        )
    }

    fn pivot(&mut self, j: usize) -> bool {
        // NaN, which overflow leaves behind, counts as largest and so spreads.
        let size = |i: &usize| self.cells.row(*i)[j][0].abs().to_bits();
        let best = (j..self.cells.rows()).rev().max_by_key(size).unwrap_or(j);
        blas::swap_rows(self.cells.view_mut(), j, best);
        self.cells.row(j)[j][0] == 0.0
    }
}
