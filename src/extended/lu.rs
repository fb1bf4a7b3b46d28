//! Solving by LU with partial pivoting, blocked recursively so that nearly all the work is in products.

use super::product::{Blocked, Method, Number, require_finite, update};
use crate::blas::{self, winograd::Update};
use crate::error::{Error, Result, Status};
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
    let mut both = Matrix::zeroed(n, n.saturating_add(sides))?;
    require_finite(cx, a, b)?;
    cx.plan((n as f64).powi(2) * (n as f64 / 3.0 + sides as f64));
    let (left, right) = both.view_mut().split_cols(n);
    blas::copy_in_steps(cx, left, a)?;
    blas::copy_in_steps(cx, right, b)?;

    let solver = Solver { cx, method };
    solver.factor(both.view_mut(), 0..n)?;
    let (factors, mut right) = both.view_mut().split_cols(n);
    solver.solve_unit_lower(factors.view(), right.reborrow())?;
    solver.solve_upper(factors.view(), right.reborrow())?;
    blas::copy_in_steps(cx, x, right.view())
}

/// Where to cut a size of at least 2: near the middle, and at a whole number of vectors if possible.
fn half(len: usize) -> usize {
    if len > LANES { (len / 2).next_multiple_of(LANES) } else { len / 2 }
}

struct Solver<'a> {
    cx: &'a Context<'a>,
    method: Method,
}

impl Solver<'_> {
    fn subtract<const N: usize>(&self, c: MatMut<Number<N>>, a: Mat<Number<N>>, b: Mat<Number<N>>) -> Result<()> {
        update(self.cx, self.method, 0, c, a, b, Update::Subtract)
    }

    fn divide<const N: usize>(&self, x: MatMut<Number<N>>, divisor: Number<N>) -> Result<()> {
        let divisors = Mat::repeated(&divisor, x.rows(), x.cols());
        Blocked { cx: self.cx, cpu: self.method.cpu }.apply(Op::Divide, x, [Source::Output, divisors.into()])
    }

    /// Factors these columns from their diagonal down. Rows are exchanged whole.
    fn factor<const N: usize>(&self, mut all: MatMut<Number<N>>, columns: Range<usize>) -> Result<()> {
        let first = columns.start;
        if columns.len() == 1 {
            // The first of the largest; NaN, which overflow leaves behind, counts as largest and so spreads.
            let size = |i: &usize| all.get(*i, first)[0].abs().to_bits();
            let best = (first..all.rows()).rev().max_by_key(size).unwrap_or(first);
            let pivot = all.get(best, first);
            if pivot[0] == 0.0 {
                return Err(Error::new(Status::Singular, "A", "the pivot in column {} is zero").with([first as u64]));
            }
            if best != first {
                let (upper, lower) = all.two_rows(first, best);
                blas::swap(upper, lower);
            }
            return self.divide(all.block(first + 1.., columns), pivot);
        }
        let left = half(columns.len());
        self.factor(all.reborrow(), first..first + left)?;
        let [diagonal, mut beside, below, rest] = all.block(first.., columns.clone()).quarters(left, left);
        self.solve_unit_lower(diagonal.view(), beside.reborrow())?;
        self.subtract(rest, below.view(), beside.view())?;
        self.factor(all, first + left..columns.end)
    }

    fn solve_unit_lower<const N: usize>(&self, triangle: Mat<Number<N>>, b: MatMut<Number<N>>) -> Result<()> {
        if b.rows() == 1 {
            return Ok(());
        }
        let cut = half(b.rows());
        let ([first, _, below, second], (mut top, mut bottom)) = (triangle.quarters(cut, cut), b.split_rows(cut));
        self.solve_unit_lower(first, top.reborrow())?;
        self.subtract(bottom.reborrow(), below, top.view())?;
        self.solve_unit_lower(second, bottom)
    }

    fn solve_upper<const N: usize>(&self, triangle: Mat<Number<N>>, b: MatMut<Number<N>>) -> Result<()> {
        if b.rows() == 1 {
            return self.divide(b, triangle.get(0, 0));
        }
        let cut = half(b.rows());
        let ([first, above, _, second], (mut top, mut bottom)) = (triangle.quarters(cut, cut), b.split_rows(cut));
        self.solve_upper(second, bottom.reborrow())?;
        self.subtract(top.reborrow(), above, bottom.view())?;
        self.solve_upper(first, top)
    }
}
