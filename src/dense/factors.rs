//! A finished PLUQ factorisation, and solving with it.

use super::triangle::{Blocks, Triangle};
use crate::blas::{self, Op, swap_columns};
use crate::element::Lane;
use crate::error::{Error, Result};
use crate::ring::Field;
use crate::runtime::{Context, TryVec};
use crate::view::{Mat, MatMut, Matrix};
use std::ops::Range;

/// Up to this many cells move faster one by one than as a block.
const FEW_CELLS: usize = 16;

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
        self.solve_either(cx, x, b, false)
    }

    /// The same for A or for its transpose, whose factors are Uᵀ and Lᵀ.
    pub(super) fn solve_either(
        &self, cx: &Context, x: MatMut<F::Cell>, b: Mat<F::Cell>, transposed: bool,
    ) -> Result<()> {
        let (field, rank, (m, sides)) = (&self.field, self.rank(), (b.rows(), b.cols()));
        let (equations, unknowns) = if transposed { (&self.columns, &self.rows) } else { (&self.rows, &self.columns) };
        assert!((m, x.rows()) == (equations.len(), unknowns.len()));
        if sides == 0 {
            return Ok(());
        }
        cx.plan(rank as f64 * m as f64 * sides as f64);
        // A few right sides are each kept contiguous.
        let are_few = sides <= field.tuning().few_sides[0];
        let mut cells = if are_few { Matrix::zeroed(sides, m) } else { Matrix::zeroed(m, sides) }?;
        let mut y = cells.view_mut().transposed_if(are_few);
        gather_rows(cx, field, y.reborrow(), b, equations)?;
        let solve = |upper: bool, y: MatMut<F::Cell>| {
            let triangle = self.triangle(upper != transposed).transposed_if(transposed);
            if are_few { triangle.solve_sides(cx, field, y.transposed()) } else { triangle.solve_left(cx, field, y) }
        };
        let (mut top, mut rest) = y.split_rows(rank);
        solve(false, top.reborrow())?;
        if rest.rows() > 0 {
            let below = self.packed().transposed_if(transposed).block(rank.., ..rank);
            field.subtract_product(cx, rest.reborrow(), below, top.view())?;
            if let Some([_, side]) = rest.view().find_exception(cx, |cell| cell == F::Cell::ZERO)? {
                return Err(Error::inconsistent(side));
            }
        }
        solve(true, top.reborrow())?;
        scatter_rows(cx, x, top.view(), &unknowns[..rank])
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
}

/// Row i of `z` becomes row `indices[i]` of `x`, reduced.
fn gather_rows<F: Field>(
    cx: &Context, field: &F, mut z: MatMut<F::Cell>, x: Mat<F::Cell>, indices: &[usize],
) -> Result<()> {
    runs(indices).try_for_each(|(run, start)| {
        cx.advance(0)?;
        if run.len() * x.cols() <= FEW_CELLS {
            for (i, source) in run.zip(start..) {
                (0..x.cols()).for_each(|j| z.set(i, j, Lane::truncate(field.reduce(x.get(source, j).widen()))));
            }
            return Ok(());
        }
        let source = x.block(start..start + run.len(), ..);
        blas::in_steps(cx, z.block(run, ..), &mut |z, piece| {
            blas::apply(field, Op::Reduce, z, piece.cut(source).into(), piece.cut(source).into())
        })
    })
}

/// Row `indices[i]` of `z` becomes row i of `x`, and its other rows zero.
pub(crate) fn scatter_rows<E: Lane>(cx: &Context, mut z: MatMut<E>, x: Mat<E>, indices: &[usize]) -> Result<()> {
    if indices.len() < z.rows() {
        blas::fill_in_steps(cx, z.reborrow(), E::ZERO)?;
    }
    runs(indices).try_for_each(|(run, start)| {
        cx.advance(0)?;
        if run.len() * x.cols() <= FEW_CELLS {
            run.zip(start..).for_each(|(i, target)| (0..x.cols()).for_each(|j| z.set(target, j, x.get(i, j))));
            return Ok(());
        }
        blas::copy_in_steps(cx, z.block(start..start + run.len(), ..), x.block(run, ..))
    })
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
