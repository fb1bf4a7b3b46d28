//! The characteristic polynomial, by a Hessenberg form that needs no division.
//!
//! A acts on row vectors. Basis vector l_j starts with a 1 in column j, and l_j·A = Σ h_k·l_k + g_j·l_(j+1) over k ≤ j. To
//! get such an l_(j+1), the coordinates are changed until that column divides the later ones. The leading blocks then have
//! the polynomials p_(j+1) = x·p_j − Σ h_k·g_k···g_(j−1)·p_k.

use super::pivot::{self, Move};
use crate::blas;
use crate::element::Lane;
use crate::error::Result;
use crate::poly::{Coefficients, copy_of};
use crate::ring::Field;
use crate::runtime::Context;
use crate::view::{Mat, MatMut, Matrix, Source};

/// The side of the diagonal blocks of the basis whose inverses are kept.
const BLOCK: usize = 64;

struct Basis<'a, R: Field> {
    cx: &'a Context<'a>,
    ring: &'a R,
    a: Matrix<R::Cell>,
    vectors: Matrix<R::Cell>,
    /// Minus the inverse of each diagonal block.
    inverses: Matrix<R::Cell>,
}

impl<R: Field> Basis<'_, R> {
    /// z += x·M
    fn add_combination(&self, z: &mut [R::Cell], x: &[R::Cell], matrix: Mat<R::Cell>) -> Result<()> {
        let addend = Some((1, Source::Output));
        blas::matrix_vector(self.cx, self.ring, MatMut::vector(z), matrix.transposed(), Mat::vector(x), addend)
    }

    /// Takes vector j, which has been written, into the inverse of its block.
    fn accept(&mut self, j: usize) {
        let (first, mut column, mut solved) = (j / BLOCK * BLOCK, [Lane::ZERO; BLOCK], [Lane::ZERO; BLOCK]);
        let count = j - first;
        (0..count).for_each(|k| column[k] = self.vectors.row(first + k)[j]);
        self.ring.add_row_dots(&mut solved[..count], self.inverses.view().block(first..j, ..count), &column[..count]);
        (0..count)
            .for_each(|k| self.inverses.row_mut(first + k)[count] = Lane::truncate(self.ring.neg(solved[k].widen())));
        self.inverses.row_mut(j)[count] = Lane::truncate(self.ring.neg(1));
    }

    /// Clears the first columns of w, and writes the multiples of the vectors that this adds to `weights`.
    fn reduce(&self, w: &mut [R::Cell], weights: &mut [R::Cell]) -> Result<()> {
        for (weights, first) in weights.chunks_mut(BLOCK).zip((0..).step_by(BLOCK)) {
            let end = first + weights.len();
            weights.fill(Lane::ZERO);
            self.ring.add_combination(weights, &w[first..end], self.inverses.view().block(first..end, ..weights.len()));
            self.ring.add_combination(&mut w[end..], weights, self.vectors.view().block(first..end, end..));
            self.cx.advance(weights.len() * (w.len() - first))?;
        }
        Ok(())
    }

    /// Changes coordinate j of A and of the vectors up to j.
    fn make(&mut self, j: usize, step: Move) {
        let mut columns = self.vectors.view_mut().into_block(..=j, ..).transposed();
        match step {
            Move::Exchange(i) => {
                blas::similar_swap(self.a.view_mut(), j, j + i);
                blas::swap_rows(columns, j, j + i);
            }
            Move::AddMultiple(i, factor) => {
                blas::similar_add(self.ring, self.a.view_mut().transposed(), j, j + i, factor);
                let (head, other) = columns.two_rows(j, j + i);
                blas::axpy(self.ring, head, factor, other.view());
            }
        }
    }
}

/// The n + 1 coefficients of det(x·I − A).
pub fn characteristic_polynomial<R: Field + Coefficients>(
    cx: &Context, ring: &R, a: Mat<R::Cell>,
) -> Result<Vec<R::Cell>> {
    if ring.require_field().is_ok() {
        return crate::forms::krylov::characteristic_polynomial(cx, ring, a);
    }
    let n = a.rows();
    cx.plan(1.2 * (n as f64).powi(3));
    let a = blas::reduced_copy(cx, ring, crate::dense::by_rows(a))?;
    let mut basis = Basis { cx, ring, a, vectors: Matrix::zeroed(n, n)?, inverses: Matrix::zeroed(n, BLOCK.min(n))? };
    let (mut polynomials, mut moves) = (Matrix::zeroed(n + 1, n + 1)?, Vec::new());
    let (mut w, mut weights, mut links) = (cx.filled(Lane::ZERO, n)?, cx.filled(Lane::ZERO, n)?, cx.filled(0, n)?);
    polynomials.row_mut(0)[0] = Lane::ONE;
    for j in 0..n {
        basis.vectors.row_mut(j)[j..].copy_from_slice(&w[j..]);
        if let Some(pivot) = pivot::find(ring, &w[j..], &mut moves)? {
            moves.iter().for_each(|&step| basis.make(j, step));
            pivot.divide(ring, &mut basis.vectors.row_mut(j)[j..]);
            links[j] = ring.mul(pivot.unit, pivot.divisor);
        }
        basis.vectors.row_mut(j)[j] = Lane::ONE;
        basis.accept(j);
        w.fill(Lane::ZERO);
        basis.add_combination(&mut w, &basis.vectors.row(j)[j..], basis.a.view().block(j.., ..))?;
        basis.reduce(&mut w, &mut weights[..=j])?;

        let mut product = 1;
        for (weight, &link) in weights[..=j].iter_mut().zip(&links).rev() {
            (*weight, product) = (Lane::truncate(ring.mul(weight.widen(), product)), ring.mul(product, link));
        }
        let (known, next) = polynomials.view_mut().split_rows(j + 1);
        let next = next.into_row(0);
        next[1..j + 2].copy_from_slice(&known.view().row(j)[..=j]);
        basis.add_combination(&mut next[..=j], &weights[..=j], known.view().block(.., ..=j))?;
    }
    copy_of(polynomials.row(n))
}
