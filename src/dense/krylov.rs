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
use crate::runtime::Context;
use crate::view::{Mat, MatMut, Matrix};

/// From this size the short cut is faster than the chains.
const SHORT_CUT_FROM: usize = 128;
/// The short cut fails for about 2/p of random matrices, so in smaller fields it does not pay.
const SHORT_CUT_MODULUS: u64 = 5;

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

/// Both polynomials, if two changes of basis prove A similar to a companion matrix. The first makes it a shift by
/// `block` places with as many full rows, which a single vector can then pass through cheaply.
fn cyclic_polynomial<E: Element>(cx: &Context, modulus: &Modulus, a: Mat<E>) -> Result<Option<Vec<E>>> {
    modulus.require_prime()?;
    let n = a.rows();
    let tried = n >= SHORT_CUT_FROM && modulus.p() >= SHORT_CUT_MODULUS;
    cx.plan((n as f64).powi(3) * if tried { 5.0 / 3.0 } else { 1.0 });
    if !tried {
        return Ok(None);
    }
    // A larger block spreads the packing of A over more rows, and makes the second stage dearer.
    let block = (n / 12).next_multiple_of(8).min(128);
    let by_a = |z: MatMut<E>, x: Mat<E>| blas::multiply(cx, modulus, z, x, a);
    let Some(tails) = relations(cx, modulus, n, block, &by_a)? else { return Ok(None) };
    let by_shift = |z: MatMut<E>, x: Mat<E>| {
        let (z, (shifted, weights)) = (z.into_row(0), x.row(0).split_at(n - block));
        z[block..].copy_from_slice(shifted);
        add_combination(modulus, z, weights, tails.view());
        cx.advance(block * n)
    };
    relations(cx, modulus, n, 1, &by_shift)?.map(|tail| polynomial::from_relation(modulus, tail.row(0))).transpose()
}

/// Sets rows of zeros to the images of the other rows.
type Map<'a, E> = &'a dyn Fn(MatMut<E>, Mat<E>) -> Result<()>;

/// In a sequence of vectors that starts with `block` random ones, vector i + `block` is the image of vector i. If the
/// first n are a basis, this gives the coordinates of the next `block`.
fn relations<E: Element>(
    cx: &Context, modulus: &Modulus, n: usize, block: usize, map: Map<E>,
) -> Result<Option<Matrix<E>>> {
    let (mut basis, mut next, mut draws) = (Matrix::zeroed(n, n)?, Matrix::zeroed(block, n)?, Draws::default());
    (0..block).for_each(|i| draws.fill(modulus, basis.row_mut(i)));
    for i in (block..n).step_by(block) {
        let (known, new) = basis.view_mut().into_block(i - block..n.min(i + block), ..).split_rows(block);
        let count = new.rows();
        map(new, known.view().block(..count, ..))?;
    }
    map(next.view_mut(), basis.view().block(n - block.., ..))?;
    let factors = Pluq::new(cx, modulus, basis)?;
    if factors.rank() < n {
        return Ok(None);
    }
    factors.divide_rows(cx, next.view_mut())?;
    Ok(Some(next))
}
