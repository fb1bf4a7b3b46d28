//! A finished PLUQ factorisation, and solving with it.

use super::triangle::{Blocks, Triangle};
use crate::blas::{self, Op, swap_columns};
use crate::element::Lane;
use crate::error::{Error, Result};
use crate::ring::Field;
use crate::runtime::{Context, TryVec};
use crate::view::{Mat, MatMut, Matrix};
use std::ops::Range;

/// `A[P[i]][Q[j]] = (L·U)[i][j]`, where L is m × rank and unit lower triangular, and U is rank × n and upper triangular.
pub struct Pluq<F: Field> {
    pub(super) field: F,
    /// L below the diagonal, U on and above it, and zeros from cell (rank, rank) on.
    pub(super) cells: Matrix<F::Cell>,
    /// P
    pub(super) rows: Vec<usize>,
    /// Q
    pub(super) columns: Vec<usize>,
    /// The inverse of Q.
    pub(super) places: Vec<usize>,
    /// Whether P and Q together are an odd permutation.
    pub(super) odd: bool,
    /// Where the diagonal blocks start, then the rank.
    pub(super) bounds: Vec<usize>,
    /// The inverses of the diagonal blocks of L and of U.
    pub(super) lower_inverses: Matrix<F::Cell>,
    pub(super) upper_inverses: Matrix<F::Cell>,
}

/// What a factorisation is for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Purpose {
    Solving,
    /// Diagonal blocks are inverted only as far as elimination needs them.
    Factors,
}

impl<F: Field> Pluq<F> {
    pub fn rank(&self) -> usize {
        self.bounds[self.bounds.len() - 1]
    }

    /// The row rank profile, in the order of the pivots.
    pub fn pivot_rows(&self) -> &[usize] {
        &self.rows[..self.rank()]
    }

    /// The column rank profile, in the order of the pivots.
    pub fn pivot_columns(&self) -> &[usize] {
        &self.columns[..self.rank()]
    }

    /// P and Q.
    pub(crate) fn permutations(&self) -> (&[usize], &[usize]) {
        (&self.rows, &self.columns)
    }

    /// L without its diagonal, and U.
    pub fn packed(&self) -> Mat<'_, F::Cell> {
        self.cells.view()
    }

    /// The determinant of a square matrix.
    pub fn determinant(&self) -> u64 {
        assert!(self.cells.rows() == self.cells.cols());
        let sign = if self.odd { self.field.neg(1) } else { 1 };
        (0..self.cells.rows()).fold(sign, |product, i| self.field.mul(product, self.cells.row(i)[i].widen()))
    }

    fn triangle(&self, upper: bool) -> Triangle<'_, F::Cell> {
        let blocks = Blocks::new(&self.bounds, if upper { &self.upper_inverses } else { &self.lower_inverses });
        Triangle { cells: self.packed().block(..self.rank(), ..self.rank()), upper, blocks }
    }

    /// The X with A·X = B whose free variables are 0. B may hold any bits.
    pub fn solve(&self, cx: &Context, x: MatMut<F::Cell>, b: Mat<F::Cell>) -> Result<()> {
        self.scatter(cx, x, &self.solve_for_pivots(cx, b)?)
    }

    /// The first half of [`Self::solve`], which only reads: row i of the result is the variable of pivot i.
    pub(crate) fn solve_for_pivots(&self, cx: &Context, b: Mat<F::Cell>) -> Result<Matrix<F::Cell>> {
        let (field, rank) = (&self.field, self.rank());
        assert!(b.rows() == self.rows.len());
        cx.plan(rank as f64 * b.rows() as f64 * b.cols() as f64);
        let mut y = Matrix::zeroed(b.rows(), b.cols())?;
        for (run, start) in runs(&self.rows) {
            cx.advance(0)?;
            let source = b.block(start..start + run.len(), ..);
            blas::in_steps(cx, y.view_mut().into_block(run, ..), &mut |z, piece| {
                blas::apply(field, Op::Reduce, z, piece.cut(source).into(), piece.cut(source).into())
            })?;
        }
        let (mut top, mut rest) = y.view_mut().split_rows(rank);
        self.triangle(false).solve_left(cx, field, top.reborrow())?;
        if rest.rows() > 0 {
            field.subtract_product(cx, rest.reborrow(), self.packed().block(rank.., ..rank), top.view())?;
            if let Some([_, side]) = rest.view().find_exception(cx, |cell| cell == F::Cell::ZERO)? {
                return Err(Error::inconsistent(side));
            }
        }
        self.triangle(true).solve_left(cx, field, top)?;
        Ok(y)
    }

    /// Replaces the rows of B by their coordinates in a basis: the pivot rows of A, which must be its first, and the unit
    /// vectors of the other columns in the order of Q. For an invertible A, that is B·A⁻¹. Returns the exchanges that put
    /// columns in the order of Q.
    pub(crate) fn divide_rows(mut self, cx: &Context, mut b: MatMut<F::Cell>) -> Result<Vec<(usize, usize)>> {
        let (rank, exchanges) = (self.rank(), sorting_exchanges(&mut self.places)?);
        swap_columns(cx, b.reborrow(), &exchanges)?;
        let (mut b, rest) = b.split_cols(rank);
        self.triangle(true).solve_right(cx, &self.field, b.reborrow())?;
        self.field.subtract_product(cx, rest, b.view(), self.packed().block(..rank, rank..))?;
        self.triangle(false).solve_right(cx, &self.field, b.reborrow())?;
        swap_columns(cx, b, &sorting_exchanges(&mut self.rows[..rank])?).map(|()| exchanges)
    }

    /// The second half of [`Self::solve`], which only writes.
    pub(crate) fn scatter(&self, cx: &Context, mut x: MatMut<F::Cell>, solved: &Matrix<F::Cell>) -> Result<()> {
        assert!(x.rows() == self.columns.len());
        if self.rank() < x.rows() {
            blas::fill_in_steps(cx, x.reborrow(), F::Cell::ZERO)?;
        }
        runs(self.pivot_columns()).try_for_each(|(run, start)| {
            cx.advance(0)?;
            blas::copy_in_steps(cx, x.block(start..start + run.len(), ..), solved.view().block(run, ..))
        })
    }
}

/// The stretches of `indices` that count up by one, each with its first value.
fn runs(indices: &[usize]) -> impl Iterator<Item = (Range<usize>, usize)> {
    indices.chunk_by(|&i, &next| next == i + 1).scan(0, |end, run| {
        *end += run.len();
        Some((*end - run.len()..*end, run[0]))
    })
}

/// Sorts a permutation, and lists the exchanges that did it.
pub(crate) fn sorting_exchanges(permutation: &mut [usize]) -> Result<Vec<(usize, usize)>> {
    let mut pairs = Vec::new();
    for i in 0..permutation.len() {
        while permutation[i] != i {
            pairs.try_push((i, permutation[i]))?;
            permutation.swap(i, permutation[i]);
        }
    }
    Ok(pairs)
}
