//! The characteristic and the minimal polynomial. A matrix with a cyclic vector, which most are, takes a short cut
//! through products; the others are reduced to chains.

use super::chains::Chains;
use super::pluq::Pluq;
use super::{Draws, by_rows, polynomial, reduced_copy};
use crate::blas;
use crate::element::Element;
use crate::error::Result;
use crate::kernels::combination::add_combination;
use crate::modulus::Modulus;
use crate::runtime::{Buffer, Context};
use crate::view::{Mat, Matrix};

/// From this size the short cut is faster than the chains.
const SHORT_CUT_FROM: usize = 128;
/// The short cut fails for about 3/p of random matrices, so in smaller fields it does not pay.
const SHORT_CUT_MODULUS: u64 = 7;

/// The n + 1 coefficients of det(x·I − A).
pub fn characteristic_polynomial<E: Element>(cx: &Context, modulus: &Modulus, a: Mat<E>) -> Result<Vec<E>> {
    match cyclic_polynomial(cx, modulus, by_rows(a))? {
        Some(f) => Ok(f),
        None => Chains::new(cx, modulus, reduced_copy(cx, modulus, by_rows(a))?, None)?.characteristic_polynomial(cx),
    }
}

/// The monic f of least degree with f(A) = 0.
pub fn minimal_polynomial<E: Element>(cx: &Context, modulus: &Modulus, a: Mat<E>) -> Result<Vec<E>> {
    match cyclic_polynomial(cx, modulus, by_rows(a))? {
        Some(f) => Ok(f),
        None => Chains::new(cx, modulus, reduced_copy(cx, modulus, by_rows(a))?, Some(Draws::default()))?
            .minimal_polynomial(cx),
    }
}

/// Both polynomials, if A proves to be similar to a companion matrix. A change of basis makes it a shift by `block`
/// places with as many full rows, which a single vector can then pass through cheaply. The recurrence of one of its
/// coordinates divides both polynomials, and so equals them if it has degree n.
fn cyclic_polynomial<E: Element>(cx: &Context, modulus: &Modulus, a: Mat<E>) -> Result<Option<Vec<E>>> {
    modulus.require_prime()?;
    let n = a.rows();
    let tried = n >= SHORT_CUT_FROM && modulus.p() >= SHORT_CUT_MODULUS;
    // The short cut takes 1.5·n³, and leaves a part of the progress for the chains in case it fails.
    cx.plan((n as f64).powi(3) * if tried { 2.25 } else { 1.0 });
    if !tried {
        return Ok(None);
    }
    // A larger block spreads the packing of A over more rows, and makes the second stage dearer.
    let block = (n / 32).next_multiple_of(if n < 256 { 12 } else { 24 }).min(96);
    let mut draws = Draws::default();
    let Some(tails) = relations(cx, modulus, a, block, &mut draws)? else { return Ok(None) };
    let (mut x, mut next, mut sequence) = (Buffer::zeroed(n)?, Buffer::zeroed(n)?, Buffer::zeroed(2 * n)?);
    draws.fill(modulus, &mut x);
    for term in sequence.iter_mut() {
        let (shifted, weights) = x.split_at(n - block);
        next[..block].fill(E::ZERO);
        next[block..].copy_from_slice(shifted);
        add_combination(modulus, &mut next, weights, tails.view());
        std::mem::swap(&mut x, &mut next);
        *term = x[n - 1];
        cx.advance(block * n)?;
    }
    Ok(Some(polynomial::recurrence(cx, modulus, &sequence)?).filter(|f| f.len() == n + 1))
}

/// In a sequence of vectors that starts with `block` random ones, vector i + `block` is vector i times A. If the first
/// n are a basis, this gives the coordinates of the next `block`.
fn relations<E: Element>(
    cx: &Context, modulus: &Modulus, a: Mat<E>, block: usize, draws: &mut Draws,
) -> Result<Option<Matrix<E>>> {
    let n = a.rows();
    let (mut basis, mut next) = (Matrix::zeroed(n, n)?, Matrix::zeroed(block, n)?);
    (0..block).for_each(|i| draws.fill(modulus, basis.row_mut(i)));
    for i in (block..n).step_by(block) {
        let (known, new) = basis.view_mut().into_block(i - block..n.min(i + block), ..).split_rows(block);
        let count = new.rows();
        blas::multiply(cx, modulus, new, known.view().block(..count, ..), a)?;
    }
    blas::multiply(cx, modulus, next.view_mut(), basis.view().block(n - block.., ..), a)?;
    let factors = Pluq::new(cx, modulus, basis)?;
    if factors.rank() < n {
        return Ok(None);
    }
    factors.divide_rows(cx, next.view_mut())?;
    Ok(Some(next))
}
