//! The characteristic and the minimal polynomial. A matrix with a cyclic vector, which most are, takes a short cut
//! through products; the others are reduced to chains.

use super::chains::Chains;
use crate::blas::reduced_copy;
use crate::dense::{Pluq, by_rows};
use crate::element::Lane;
use crate::error::Result;
use crate::poly::{self, Coefficients};
use crate::ring::Field;
use crate::runtime::{Buffer, Context, Draws, try_filled};
use crate::view::{Mat, Matrix};

/// The n + 1 coefficients of det(x·I − A).
pub fn characteristic_polynomial<F: Field + Coefficients>(
    cx: &Context, field: &F, a: Mat<F::Cell>,
) -> Result<Vec<F::Cell>> {
    match cyclic_polynomial(cx, field, by_rows(a))? {
        Some(f) => Ok(f),
        None => Chains::new(cx, field, reduced_copy(cx, field, by_rows(a))?, None)?.characteristic_polynomial(cx),
    }
}

/// The monic f of least degree with f(A) = 0.
pub fn minimal_polynomial<F: Field + Coefficients>(cx: &Context, field: &F, a: Mat<F::Cell>) -> Result<Vec<F::Cell>> {
    match cyclic_polynomial(cx, field, by_rows(a))? {
        Some(f) => Ok(f),
        None => {
            Chains::new(cx, field, reduced_copy(cx, field, by_rows(a))?, Some(Draws::default()))?.minimal_polynomial(cx)
        }
    }
}

/// Both polynomials, if A proves to be similar to a companion matrix. A change of basis makes it a shift by `block`
/// places with as many full rows, which a single vector can then pass through cheaply. The recurrence of one of its
/// coordinates divides both polynomials, and so equals them if it has degree n.
fn cyclic_polynomial<F: Field + Coefficients>(
    cx: &Context, field: &F, a: Mat<F::Cell>,
) -> Result<Option<Vec<F::Cell>>> {
    field.require_field()?;
    let n = a.rows();
    let tried = n >= field.tuning().krylov_from.max(2) && field.order() >= field.tuning().krylov_order;
    // The short cut takes 1.5·n³, and leaves a part of the progress for the chains in case it fails.
    cx.plan((n as f64).powi(3) * if tried { 2.25 } else { 1.0 });
    if !tried {
        return Ok(None);
    }
    // A larger block spreads the packing of A over more rows, and makes the second stage dearer.
    let block = (n / 32).next_multiple_of(if n < 256 { 12 } else { 24 }).clamp(1, 96).min(n);
    let mut draws = Draws::default();
    let Some(tails) = relations(cx, field, a, block, &mut draws)? else { return Ok(None) };
    let (mut x, mut next, mut sequence) = (Buffer::zeroed(n)?, Buffer::zeroed(n)?, Buffer::zeroed(2 * n)?);
    draws.fill(field.order(), &mut x);
    for term in sequence.iter_mut() {
        let (shifted, weights) = x.split_at(n - block);
        next[..block].fill(F::Cell::ZERO);
        next[block..].copy_from_slice(shifted);
        field.add_combination(&mut next, weights, tails.view());
        std::mem::swap(&mut x, &mut next);
        *term = x[n - 1];
        cx.advance(block * n)?;
    }
    let mut f = try_filled(F::Cell::ZERO, 2 * n + 1)?;
    let len = poly::berlekamp_massey(cx, field, &mut f, Mat::vector(&sequence))?;
    f.truncate(len);
    Ok((len == n + 1).then_some(f))
}

/// In a sequence of vectors that starts with `block` random ones, vector i + `block` is vector i times A. If the first
/// n are a basis, this gives the coordinates of the next `block`.
fn relations<F: Field>(
    cx: &Context, field: &F, a: Mat<F::Cell>, block: usize, draws: &mut Draws,
) -> Result<Option<Matrix<F::Cell>>> {
    let n = a.rows();
    let (mut basis, mut next) = (Matrix::zeroed(n, n)?, Matrix::zeroed(block, n)?);
    (0..block).for_each(|i| draws.fill(field.order(), basis.row_mut(i)));
    for i in (block..n).step_by(block) {
        let (known, new) = basis.view_mut().into_block(i - block..n.min(i + block), ..).split_rows(block);
        let count = new.rows();
        field.multiply(cx, new, known.view().block(..count, ..), a)?;
    }
    field.multiply(cx, next.view_mut(), basis.view().block(n - block.., ..), a)?;
    let factors = Pluq::new(cx, field, basis)?;
    if factors.rank() < n {
        return Ok(None);
    }
    factors.divide_rows(cx, next.view_mut())?;
    Ok(Some(next))
}
