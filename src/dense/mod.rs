//! Dense elimination over a prime field: PLUQ and what follows from it.
//!
//! Inputs may have any layout and any bits. Each routine works on a reduced copy, and writes its outputs only when
//! nothing can fail any more. A composite modulus is an error.

mod binary;
mod chains;
mod echelon;
mod hessenberg;
mod inverse;
mod krylov;
mod panel;
mod pluq;
mod polynomial;
mod small;
mod triangle;

pub use echelon::{Echelon, nullspace, rref};
pub use hessenberg::hessenberg;
pub use inverse::{inverse, inverted};
pub use krylov::{characteristic_polynomial, minimal_polynomial};
pub use pluq::{Pluq, determinant, pluq, rank, solve};
pub use triangle::solve_triangular;

use crate::blas::{self, Op};
use crate::element::Element;
use crate::error::{Error, Result, Status};
use crate::kernels::eliminate::subtract_multiples;
use crate::modulus::Modulus;
use crate::runtime::{Context, STEP, TryVec};
use crate::view::{Mat, MatMut, Matrix};

const SINGULAR: Error = Error::new(Status::Singular, "A", "the matrix is singular");

/// A row-major copy of `a` mod p.
pub fn reduced_copy<E: Element>(cx: &Context, modulus: &Modulus, a: Mat<E>) -> Result<Matrix<E>> {
    let mut copy = Matrix::zeroed(a.rows(), a.cols())?;
    if !a.layout().is_empty() {
        blas::in_pieces(cx, copy.view_mut(), &|z, piece| {
            blas::apply(modulus, Op::Reduce, z, piece.cut(a).into(), piece.cut(a).into())
        })?;
    }
    Ok(copy)
}

/// Checks the modulus, announces `work` multiply-adds, and copies `a`.
fn begin<E: Element>(cx: &Context, modulus: &Modulus, a: Mat<E>, work: f64) -> Result<Matrix<E>> {
    modulus.require_prime()?;
    cx.plan(work + a.rows() as f64 * a.cols() as f64);
    reduced_copy(cx, modulus, a)
}

/// `a` or its transpose, whichever is quicker to copy by rows.
fn by_rows<E: Element>(a: Mat<E>) -> Mat<E> {
    a.transposed_if(a.layout().is_column_major())
}

fn is_zero<E: Element>(cells: &[E]) -> bool {
    cells.iter().fold(E::ZERO, |any, cell| E::truncate(any.widen() | cell.widen())) == E::ZERO
}

fn swap_rows<E: Element>(mut a: MatMut<E>, i: usize, j: usize) {
    if i != j {
        let (first, second) = a.two_rows(i, j);
        first.into_row(0).swap_with_slice(second.into_row(0));
    }
}

/// Exchanges each pair of columns in turn, in one pass over the rows.
fn swap_columns<E: Element>(cx: &Context, mut a: MatMut<E>, pairs: &[(usize, usize)]) -> Result<()> {
    let height = if pairs.is_empty() { 0 } else { a.rows() };
    cx.in_steps(height, STEP.div_ceil(pairs.len().max(1)), |rows| {
        for i in rows {
            let row = a.row_mut(i);
            pairs.iter().for_each(|&(j, k)| row.swap(j, k));
        }
    })
}

/// Subtracts from each row its own cell in `column` times `x`, on as many threads as pay.
fn clear_column<E: Element>(cx: &Context, modulus: &Modulus, a: MatMut<E>, column: usize, x: &[E]) -> Result<()> {
    /// Bytes that one thread updates in a nanosecond.
    const SPEED: f64 = 30.0;
    let (m, n) = (a.rows(), a.cols());
    let threads = cx.threads_for((m * size_of_val(x)) as f64 / SPEED);
    cx.for_each(threads, a.tiles(m.div_ceil(threads), n), |_, (_, _, rows)| {
        subtract_multiples(modulus, rows, column, x);
        Ok(())
    })?;
    cx.advance(m * n)
}

/// A fixed pseudo-random sequence. It decides how long an answer takes, never what it is.
#[derive(Default)]
pub(crate) struct Draws(u64);

impl Draws {
    pub(crate) fn fill<E: Element>(&mut self, modulus: &Modulus, cells: &mut [E]) {
        for cell in cells {
            // Knuth's linear congruential generator, whose high half is scaled to 0..p.
            self.0 = self.0.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
            *cell = E::truncate(((self.0 >> 32) * modulus.p()) >> 32);
        }
    }
}

/// Sorts a permutation, and lists the exchanges that did it.
fn sorting_exchanges(permutation: &mut [usize]) -> Result<Vec<(usize, usize)>> {
    let mut pairs = Vec::new();
    for i in 0..permutation.len() {
        while permutation[i] != i {
            pairs.try_push((i, permutation[i]))?;
            permutation.swap(i, permutation[i]);
        }
    }
    Ok(pairs)
}
