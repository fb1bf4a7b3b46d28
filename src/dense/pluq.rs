//! The PLUQ factorisation, by recursion on rows, and rank, determinant and solving.
//!
//! Each pivot is the first cell of its row and of its column that is not zero in what remains, in the order of the
//! original matrix. So the pivots reveal both rank profiles, however rows and columns have been exchanged.

use super::factors::{Pluq, Purpose};
use super::panel::Panel;
use super::small;
use super::start::{begin, by_rows};
use super::triangle::{Blocks, SHARE_GRAIN, Triangle, block_size, nanoseconds};
use crate::blas;
use crate::error::Result;
use crate::ring::Field;
use crate::runtime::{Context, TryVec, require_memory};
use crate::view::{Mat, MatMut, Matrix};
use std::ops::Range;

/// The multiply-adds to factor `a` at full rank, and the passes over it that a thin matrix spends its time in.
pub(super) fn factoring_work<T: Copy>(a: Mat<T>) -> f64 {
    let (short, long) = (a.rows().min(a.cols()) as f64, a.rows().max(a.cols()) as f64);
    short * short * (long / 2.0 - short / 6.0) + 8.0 * short * long
}

impl<F: Field> Pluq<F> {
    /// Factors `matrix` in place. Its cells must be reduced.
    pub fn new(cx: &Context, field: &F, matrix: Matrix<F::Cell>) -> Result<Self> {
        field.require_field()?;
        cx.plan(factoring_work(matrix.view()));
        Self::factor(cx, field, matrix, Purpose::Solving)
    }

    /// Factors a copy of `a`.
    pub fn of(cx: &Context, field: &F, a: Mat<F::Cell>) -> Result<Self> {
        Self::of_copy(cx, field, a, Purpose::Solving)
    }

    #[inline(never)]
    fn of_copy(cx: &Context, field: &F, a: Mat<F::Cell>, purpose: Purpose) -> Result<Self> {
        let (m, n) = (a.rows() as f64, a.cols() as f64);
        require_memory(m * n * size_of::<F::Cell>() as f64 + (m + 2.0 * n) * size_of::<usize>() as f64)?;
        Self::factor(cx, field, begin(cx, field, a, factoring_work(a))?, purpose)
    }

    #[inline(never)]
    fn factor(cx: &Context, field: &F, cells: Matrix<F::Cell>, purpose: Purpose) -> Result<Self> {
        let (m, n) = (cells.rows(), cells.cols());
        let most = m.min(n);
        // One window holds all of a small matrix, and leaves nothing to multiply by an inverse.
        let inverted = if purpose == Purpose::Factors && m.max(n) <= block_size::<F::Cell>() { 0 } else { most };
        let mut bounds = Vec::new();
        bounds.try_reserve_exact(most + 1)?;
        bounds.try_push(0)?;
        let mut pluq = Self {
            field: *field,
            cells,
            rows: cx.collect(0..m)?,
            columns: cx.collect(0..n)?,
            places: cx.collect(0..n)?,
            odd: false,
            bounds,
            lower_inverses: Matrix::zeroed(inverted, most.min(block_size::<F::Cell>()))?,
            upper_inverses: Matrix::zeroed(inverted, most.min(block_size::<F::Cell>()))?,
        };
        pluq.eliminate(cx, &mut Panel::new(m, n, purpose)?, 0..m)?;
        Ok(pluq)
    }

    /// Finds the pivots in `rows`, which have been reduced by all pivots so far. The rows before them hold a pivot or
    /// have become zero.
    fn eliminate(&mut self, cx: &Context, panel: &mut Panel<F>, rows: Range<usize>) -> Result<()> {
        let (first_pivot, first_block) = (self.rank(), self.bounds.len() - 1);
        if first_pivot == self.cells.cols() {
            return Ok(());
        }
        if rows.len() <= block_size::<F::Cell>() {
            return panel.eliminate(cx, self, rows);
        }
        let middle = rows.start + (rows.len() / 2).next_multiple_of(block_size::<F::Cell>());
        self.eliminate(cx, panel, rows.start..middle)?;

        let rank = self.rank();
        if rank > first_pivot {
            let (above, below) = self.cells.view_mut().into_block(..rows.end, first_pivot..).split_rows(middle);
            let [u11, u12, ..] = above.view().block(first_pivot.., ..).quarters(rank - first_pivot, rank - first_pivot);
            let blocks = Blocks::new(&self.bounds[first_block..], &self.upper_inverses);
            reduce_rows(cx, &self.field, below, Triangle { cells: u11, upper: true, blocks }, u12)?;
        }
        self.eliminate(cx, panel, middle..rows.end)
    }
}

/// [A₂₁ A₂₂] becomes [L₂₁, A₂₂ − L₂₁·U₁₂], where L₂₁ = A₂₁·U₁₁⁻¹.
pub(super) fn reduce_rows<F: Field>(
    cx: &Context, field: &F, a: MatMut<F::Cell>, u11: Triangle<F::Cell>, u12: Mat<F::Cell>,
) -> Result<()> {
    let (m, n, rank) = (a.rows(), a.cols(), u12.rows());
    // A thread keeps its rows in its own cache through both steps. With too few rows for that, each step is shared.
    let time = nanoseconds::<F::Cell>(m as f64 * rank as f64 * (n - rank / 2) as f64);
    let threads = Some(cx.threads_for(time)).filter(|threads| m >= threads * SHARE_GRAIN).unwrap_or(1);
    // Every piece packs all of U anew, so they are four times as long as a product's.
    cx.for_each(threads, blas::Shares::of_rows((m, n), threads, time / 4.0, 1).cut(a), |cx, (_, _, rows)| {
        let (mut l21, a22) = rows.split_cols(rank);
        u11.solve_right(cx, field, l21.reborrow())?;
        field.subtract_product(cx, a22, l21.view(), u12)
    })
}

/// The leading, nearly square block of a thin matrix. It usually has the full rank already, and costs little if not.
pub(super) fn sample<T: Copy>(a: Mat<T>) -> Option<Mat<T>> {
    const SPARE_LINES: usize = 8;
    const THIN: usize = 4;
    let side = a.rows().min(a.cols()) + SPARE_LINES;
    (a.rows().max(a.cols()) / THIN >= side).then(|| a.block(..side.min(a.rows()), ..side.min(a.cols())))
}

/// The rank, and the determinant if the matrix is square.
#[inline(never)]
fn rank_and_determinant<F: Field>(cx: &Context, field: &F, a: Mat<F::Cell>) -> Result<(usize, u64)> {
    if let Some(found) = field.direct_rank(cx, by_rows(a))? {
        return Ok(found);
    }
    let factors = Pluq::of_copy(cx, field, by_rows(a), Purpose::Factors)?;
    let is_regular = factors.rank() == a.rows().max(a.cols());
    Ok((factors.rank(), if is_regular { factors.determinant() } else { 0 }))
}

pub fn rank<F: Field>(cx: &Context, field: &F, a: Mat<F::Cell>) -> Result<usize> {
    field.require_field()?;
    cx.plan(factoring_work(a) + a.rows() as f64 * a.cols() as f64);
    if let Some(found) = small::rank(field, a) {
        return Ok(found);
    }
    if let Some(corner) = sample(a) {
        let (found, _) = rank_and_determinant(cx, field, corner)?;
        if found == a.rows().min(a.cols()) {
            return Ok(found);
        }
    }
    Ok(rank_and_determinant(cx, field, a)?.0)
}

pub fn determinant<F: Field>(cx: &Context, field: &F, a: Mat<F::Cell>) -> Result<u64> {
    field.require_field()?;
    cx.plan(factoring_work(a) + a.rows() as f64 * a.cols() as f64);
    small::determinant(field, a).map_or_else(|| Ok(rank_and_determinant(cx, field, a)?.1), Ok)
}

/// Packs L and U into `a`, writes P and Q to one row each, and returns the rank.
pub fn pluq<F: Field>(
    cx: &Context, field: &F, rows: MatMut<usize>, columns: MatMut<usize>, a: MatMut<F::Cell>,
) -> Result<usize> {
    let factors = Pluq::of_copy(cx, field, a.view(), Purpose::Factors)?;
    blas::copy_in_steps(cx, rows, Mat::vector(&factors.rows))?;
    blas::copy_in_steps(cx, columns, Mat::vector(&factors.columns))?;
    blas::copy_in_steps(cx, a, factors.packed())?;
    Ok(factors.rank())
}

/// The X with A·X = B whose free variables are 0.
pub fn solve<F: Field>(
    cx: &Context, field: &F, mut x: MatMut<F::Cell>, a: Mat<F::Cell>, b: Mat<F::Cell>,
) -> Result<()> {
    field.require_field()?;
    cx.plan(factoring_work(a) + a.rows().min(a.cols()) as f64 * a.rows() as f64 * b.cols() as f64);
    if small::solve(field, x.reborrow(), a, b).is_some() {
        return Ok(());
    }
    match field.direct_echelon(cx, a, b)? {
        Some(echelon) => echelon.write_solution(cx, x),
        None => Pluq::of(cx, field, a)?.solve(cx, x, b),
    }
}
