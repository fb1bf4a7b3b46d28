//! The PLUQ factorisation, by recursion on rows, and rank, determinant and solving.
//!
//! Each pivot is the first cell of its row and of its column that is not zero in what remains, in the order of the
//! original matrix. So the pivots reveal both rank profiles, however rows and columns have been exchanged.

use super::panel::Panel;
use super::triangle::{Blocks, SHARE_GRAIN, Triangle, block_size, nanoseconds};
use super::{begin, binary, by_rows, small, sorting_exchanges, swap_columns};
use crate::blas::{self, Op};
use crate::element::Element;
use crate::error::{Error, Result, Status};
use crate::modulus::Modulus;
use crate::runtime::{Context, require_memory};
use crate::view::{Mat, MatMut, Matrix};
use std::ops::Range;

/// `A[P[i]][Q[j]] = (L·U)[i][j]`, where L is m × rank and unit lower triangular, and U is rank × n and upper triangular.
pub struct Pluq<E> {
    pub(super) modulus: Modulus,
    /// L below the diagonal, U on and above it, and zeros from cell (rank, rank) on.
    pub(super) cells: Matrix<E>,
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
    pub(super) lower_inverses: Matrix<E>,
    pub(super) upper_inverses: Matrix<E>,
}

/// What a factorisation is for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Purpose {
    Solving,
    /// Diagonal blocks are inverted only as far as elimination needs them.
    Factors,
}

/// The multiply-adds to factor `a` at full rank, and the passes over it that a thin matrix spends its time in.
pub(super) fn factoring_work<E: Element>(a: Mat<E>) -> f64 {
    let (short, long) = (a.rows().min(a.cols()) as f64, a.rows().max(a.cols()) as f64);
    short * short * (long / 2.0 - short / 6.0) + 8.0 * short * long
}

impl<E: Element> Pluq<E> {
    /// Factors `matrix` in place. Its cells must be reduced.
    pub fn new(cx: &Context, modulus: &Modulus, matrix: Matrix<E>) -> Result<Self> {
        modulus.require_prime()?;
        cx.plan(factoring_work(matrix.view()));
        Self::factor(cx, modulus, matrix, Purpose::Solving)
    }

    /// Factors a copy of `a`.
    pub fn of(cx: &Context, modulus: &Modulus, a: Mat<E>) -> Result<Self> {
        Self::of_copy(cx, modulus, a, Purpose::Solving)
    }

    /// As [`Self::of`], counting the solution of this many right sides into the progress.
    pub fn for_system(cx: &Context, modulus: &Modulus, a: Mat<E>, sides: usize) -> Result<Self> {
        cx.plan(factoring_work(a) + a.rows().min(a.cols()) as f64 * a.rows() as f64 * sides as f64);
        Self::of(cx, modulus, a)
    }

    fn of_copy(cx: &Context, modulus: &Modulus, a: Mat<E>, purpose: Purpose) -> Result<Self> {
        let (m, n) = (a.rows() as f64, a.cols() as f64);
        require_memory(m * n * size_of::<E>() as f64 + (m + 2.0 * n) * size_of::<usize>() as f64)?;
        Self::factor(cx, modulus, begin(cx, modulus, a, factoring_work(a))?, purpose)
    }

    fn factor(cx: &Context, modulus: &Modulus, cells: Matrix<E>, purpose: Purpose) -> Result<Self> {
        let (m, n) = (cells.rows(), cells.cols());
        let most = m.min(n);
        // One window holds all of a small matrix, and leaves nothing to multiply by an inverse.
        let inverted = if purpose == Purpose::Factors && m.max(n) <= block_size::<E>() { 0 } else { most };
        let mut bounds = Vec::new();
        bounds.try_reserve_exact(most + 1)?;
        bounds.push(0);
        let mut pluq = Self {
            modulus: *modulus,
            cells,
            rows: cx.collect(0..m)?,
            columns: cx.collect(0..n)?,
            places: cx.collect(0..n)?,
            odd: false,
            bounds,
            lower_inverses: Matrix::zeroed(inverted, most.min(block_size::<E>()))?,
            upper_inverses: Matrix::zeroed(inverted, most.min(block_size::<E>()))?,
        };
        pluq.eliminate(cx, &mut Panel::new(m, n, purpose)?, 0..m)?;
        Ok(pluq)
    }

    /// Finds the pivots in `rows`, which have been reduced by all pivots so far. The rows before them hold a pivot or
    /// have become zero.
    fn eliminate(&mut self, cx: &Context, panel: &mut Panel<E>, rows: Range<usize>) -> Result<()> {
        let (first_pivot, first_block) = (self.rank(), self.bounds.len() - 1);
        if first_pivot == self.cells.cols() {
            return Ok(());
        }
        if rows.len() <= block_size::<E>() {
            return panel.eliminate(cx, self, rows);
        }
        let middle = rows.start + (rows.len() / 2).next_multiple_of(block_size::<E>());
        self.eliminate(cx, panel, rows.start..middle)?;

        let rank = self.rank();
        if rank > first_pivot {
            let (above, below) = self.cells.view_mut().into_block(..rows.end, first_pivot..).split_rows(middle);
            let [u11, u12, ..] = above.view().block(first_pivot.., ..).quarters(rank - first_pivot, rank - first_pivot);
            let blocks = Blocks::new(&self.bounds[first_block..], &self.upper_inverses);
            reduce_rows(cx, &self.modulus, below, Triangle { cells: u11, upper: true, blocks }, u12)?;
        }
        self.eliminate(cx, panel, middle..rows.end)
    }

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
    pub fn permutations(&self) -> (&[usize], &[usize]) {
        (&self.rows, &self.columns)
    }

    /// L without its diagonal, and U.
    pub fn packed(&self) -> Mat<'_, E> {
        self.cells.view()
    }

    /// The determinant of a square matrix.
    pub fn determinant(&self) -> u64 {
        assert!(self.cells.rows() == self.cells.cols());
        let sign = if self.odd { self.modulus.p() - 1 } else { 1 };
        (0..self.cells.rows()).fold(sign, |product, i| self.modulus.mul(product, self.cells.row(i)[i].widen()))
    }

    fn triangle(&self, upper: bool) -> Triangle<'_, E> {
        let blocks = Blocks::new(&self.bounds, if upper { &self.upper_inverses } else { &self.lower_inverses });
        Triangle { cells: self.packed().block(..self.rank(), ..self.rank()), upper, blocks }
    }

    /// The X with A·X = B whose free variables are 0. B may hold any bits.
    pub fn solve(&self, cx: &Context, x: MatMut<E>, b: Mat<E>) -> Result<()> {
        self.scatter(cx, x, &self.solve_for_pivots(cx, b)?)
    }

    /// The first half of [`Self::solve`], which only reads: row i of the result is the variable of pivot i.
    pub fn solve_for_pivots(&self, cx: &Context, b: Mat<E>) -> Result<Matrix<E>> {
        let (modulus, rank) = (&self.modulus, self.rank());
        assert!(b.rows() == self.rows.len());
        cx.plan(rank as f64 * b.rows() as f64 * b.cols() as f64);
        let mut y = Matrix::zeroed(b.rows(), b.cols())?;
        for (run, start) in runs(&self.rows) {
            cx.advance(0)?;
            let source = b.block(start..start + run.len(), ..);
            blas::in_steps(cx, y.view_mut().into_block(run, ..), &mut |z, piece| {
                blas::apply(modulus, Op::Reduce, z, piece.cut(source).into(), piece.cut(source).into())
            })?;
        }
        let (mut top, mut rest) = y.view_mut().split_rows(rank);
        self.triangle(false).solve_left(cx, modulus, top.reborrow())?;
        if rest.rows() > 0 {
            blas::subtract_product(cx, modulus, rest.reborrow(), self.packed().block(rank.., ..rank), top.view())?;
            if let Some([_, side]) = rest.view().find_exception(cx, |cell| cell == E::ZERO)? {
                let cause = "the system has no solution for column {}";
                return Err(Error::new(Status::Inconsistent, "B", cause).with([side as u64]));
            }
        }
        self.triangle(true).solve_left(cx, modulus, top)?;
        Ok(y)
    }

    /// B = B·A⁻¹ for an invertible A.
    pub(super) fn divide_rows(mut self, cx: &Context, mut b: MatMut<E>) -> Result<()> {
        swap_columns(cx, b.reborrow(), &sorting_exchanges(&mut self.places)?)?;
        self.triangle(true).solve_right(cx, &self.modulus, b.reborrow())?;
        self.triangle(false).solve_right(cx, &self.modulus, b.reborrow())?;
        swap_columns(cx, b, &sorting_exchanges(&mut self.rows)?)
    }

    /// The second half of [`Self::solve`], which only writes.
    pub fn scatter(&self, cx: &Context, mut x: MatMut<E>, solved: &Matrix<E>) -> Result<()> {
        assert!(x.rows() == self.columns.len());
        if self.rank() < x.rows() {
            blas::fill_in_steps(cx, x.reborrow(), E::ZERO)?;
        }
        runs(self.pivot_columns()).try_for_each(|(run, start)| {
            cx.advance(0)?;
            blas::copy_in_steps(cx, x.block(start..start + run.len(), ..), solved.view().block(run, ..))
        })
    }
}

/// [A₂₁ A₂₂] becomes [L₂₁, A₂₂ − L₂₁·U₁₂], where L₂₁ = A₂₁·U₁₁⁻¹.
fn reduce_rows<E: Element>(cx: &Context, modulus: &Modulus, a: MatMut<E>, u11: Triangle<E>, u12: Mat<E>) -> Result<()> {
    let (m, n, rank) = (a.rows(), a.cols(), u12.rows());
    // A thread keeps its rows in its own cache through both steps. With too few rows for that, each step is shared.
    let threads = cx.threads_for(nanoseconds::<E>(m as f64 * rank as f64 * (n - rank / 2) as f64));
    let threads = if m >= threads * SHARE_GRAIN { threads } else { 1 };
    cx.for_each(threads, a.tiles(m.div_ceil(threads), n), |cx, (_, _, rows)| {
        let (mut l21, a22) = rows.split_cols(rank);
        u11.solve_right(cx, modulus, l21.reborrow())?;
        blas::subtract_product(cx, modulus, a22, l21.view(), u12)
    })
}

/// The stretches of `indices` that count up by one, each with its first value.
fn runs(indices: &[usize]) -> impl Iterator<Item = (Range<usize>, usize)> {
    indices.chunk_by(|&i, &next| next == i + 1).scan(0, |end, run| {
        *end += run.len();
        Some((*end - run.len()..*end, run[0]))
    })
}

/// The leading, nearly square block of a thin matrix. It usually has the full rank already, and costs little if not.
pub(super) fn sample<E: Element>(a: Mat<E>) -> Option<Mat<E>> {
    const SPARE_LINES: usize = 8;
    const THIN: usize = 4;
    let side = a.rows().min(a.cols()) + SPARE_LINES;
    (a.rows().max(a.cols()) / THIN >= side).then(|| a.block(..side.min(a.rows()), ..side.min(a.cols())))
}

pub fn rank<E: Element>(cx: &Context, modulus: &Modulus, a: Mat<E>) -> Result<usize> {
    modulus.require_prime()?;
    if let Some(corner) = sample(a) {
        cx.plan(factoring_work(a));
        let found = rank(cx, modulus, corner)?;
        if found == a.rows().min(a.cols()) {
            return Ok(found);
        }
    }
    if let Some((rank, _)) = small::rank_and_determinant(modulus, by_rows(a))? {
        return Ok(rank);
    }
    if binary::serves(modulus, a) {
        cx.plan(factoring_work(a));
        return binary::rank(cx, modulus.isa(), by_rows(a));
    }
    Ok(Pluq::of_copy(cx, modulus, by_rows(a), Purpose::Factors)?.rank())
}

pub fn determinant<E: Element>(cx: &Context, modulus: &Modulus, a: Mat<E>) -> Result<u64> {
    modulus.require_prime()?;
    if let Some((_, determinant)) = small::rank_and_determinant(modulus, by_rows(a))? {
        return Ok(determinant);
    }
    if binary::serves(modulus, a) {
        return Ok((rank(cx, modulus, a)? == a.rows()).into());
    }
    Ok(Pluq::of_copy(cx, modulus, by_rows(a), Purpose::Factors)?.determinant())
}

/// Packs L and U into `a`, writes P and Q to one row each, and returns the rank.
pub fn pluq<E: Element>(
    cx: &Context, modulus: &Modulus, rows: MatMut<usize>, columns: MatMut<usize>, a: MatMut<E>,
) -> Result<usize> {
    let factors = Pluq::of_copy(cx, modulus, a.view(), Purpose::Factors)?;
    blas::copy_in_steps(cx, rows, Mat::vector(&factors.rows))?;
    blas::copy_in_steps(cx, columns, Mat::vector(&factors.columns))?;
    blas::copy_in_steps(cx, a, factors.packed())?;
    Ok(factors.rank())
}

/// The X with A·X = B whose free variables are 0.
pub fn solve<E: Element>(cx: &Context, modulus: &Modulus, x: MatMut<E>, a: Mat<E>, b: Mat<E>) -> Result<()> {
    Pluq::for_system(cx, modulus, a, b.cols())?.solve(cx, x, b)
}
