//! The characteristic and the minimal polynomial. A matrix with a cyclic vector, which most are, takes a short cut
//! through products; the others are split into chains.

use super::chains::Chains;
use super::cyclic::{Aim, split};
use super::frobenius::frobenius;
use crate::blas::reduced_copy;
use crate::dense::{self, DiagonalBlocks, Pattern, Pluq, by_rows};
use crate::element::Lane;
use crate::error::Result;
use crate::poly::{self, Algebra, Coefficients, Poly, Polys, Working};
use crate::ring::Field;
use crate::runtime::{Buffer, Context, Draws, TryVec, require_memory, try_collect, try_filled};
use crate::view::{Mat, Matrix};

/// The n + 1 coefficients of det(x·I − A).
pub fn characteristic_polynomial<F: Field + Coefficients>(
    cx: &Context, field: &F, a: Mat<F::Cell>,
) -> Result<Vec<F::Cell>> {
    field.require_field()?;
    let (a, working) = (by_rows(a), field.working());
    let Some(blocks) = diagonal_blocks(cx, field, a)? else { return of_one_block(cx, field, a) };
    cx.revise(|| blocks.iter().map(|block| 1.5 * (block.len() as f64).powi(3)).sum());
    let mut factors = Vec::new();
    for block in blocks.iter() {
        factors.try_push(if let &[i] = block {
            try_collect([field.neg(field.reduce(a.get(i, i).widen())), 1].map(Lane::truncate))?
        } else {
            let mut part = Matrix::zeroed(block.len(), block.len())?;
            for (k, &i) in block.iter().enumerate() {
                part.row_mut(k).iter_mut().zip(block).for_each(|(cell, &j)| *cell = a.get(i, j));
                cx.advance(0)?;
            }
            Polys::new(cx, field).load(&cx.inner(|| of_one_block(cx, field, part.view()))?)?
        })?;
    }
    Polys::new(cx, field).export(&product(Polys::new(cx, &working), &mut factors)?)
}

/// The blocks of a block triangle that A is after a permutation, if it has several.
fn diagonal_blocks<F: Field>(cx: &Context, field: &F, a: Mat<F::Cell>) -> Result<Option<DiagonalBlocks>> {
    /// A line is scanned for a way to this many first ones.
    const HUBS: usize = 12;
    let (n, is_set) = (a.rows(), |i, j| a.get(i, j) != F::Cell::ZERO);
    if n < field.tuning().block_triangle_from {
        return Ok(None);
    }
    require_memory((n as f64).powi(2) * size_of::<F::Cell>() as f64)?;
    // If each index has a way to an earlier one and back, there is one block. Most matrices show that at once.
    let has_way = |i: usize| (0..i).any(|j| is_set(i, j)) && (0..i).any(|j| is_set(j, i));
    let hubs = HUBS.min(n);
    if (hubs..n).all(has_way) && Pattern::new(cx, hubs, is_set)?.blocks(cx, &|j| j)?.iter().len() == 1 {
        return Ok(None);
    }
    Ok(Some(Pattern::new(cx, n, is_set)?.blocks(cx, &|j| j)?).filter(|blocks| blocks.iter().len() > 1))
}

fn of_one_block<F: Field + Coefficients>(cx: &Context, field: &F, a: Mat<F::Cell>) -> Result<Vec<F::Cell>> {
    if let Some(f) = cyclic_polynomial(cx, field, a)? {
        return Ok(f);
    }
    let copy = reduced_copy(cx, field, a)?;
    let mut factors = match a.rows() >= field.tuning().split_from {
        true => split(cx, field, copy, Aim::Triangle)?.polynomials,
        false => Chains::new(cx, field, copy)?.polynomials()?,
    };
    Polys::new(cx, field).export(&product(Polys::new(cx, &field.working()), &mut factors)?)
}

/// By halves. The factors are used up.
fn product<R: Working>(polys: Polys<R>, factors: &mut [Poly<R>]) -> Result<Poly<R>> {
    match factors {
        [] => try_filled(Lane::ONE, 1),
        [only] => Ok(std::mem::take(only)),
        _ => {
            let (first, second) = factors.split_at_mut(factors.len() / 2);
            polys.product(&product(polys, first)?, &product(polys, second)?)
        }
    }
}

/// The monic f of least degree with f(A) = 0.
pub fn minimal_polynomial<F: Field + Coefficients>(cx: &Context, field: &F, a: Mat<F::Cell>) -> Result<Vec<F::Cell>> {
    field.require_field()?;
    match cyclic_polynomial(cx, field, by_rows(a))? {
        Some(f) => Ok(f),
        None => frobenius(cx, field, by_rows(a).transposed(), false)?
            .factors
            .pop()
            .map_or_else(|| try_filled(Lane::ONE, 1), Ok),
    }
}

/// Both polynomials, if A proves to be similar to a companion matrix. A change of basis makes it a shift by `block`
/// places with as many full rows, which a single vector can then pass through cheaply. The recurrence of one of its
/// coordinates divides both polynomials, and so equals them if it has degree n.
fn cyclic_polynomial<F: Field + Coefficients>(
    cx: &Context, field: &F, a: Mat<F::Cell>,
) -> Result<Option<Vec<F::Cell>>> {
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
        // Where the sequence soon becomes dependent, as it does for a low rank or degree, a corner shows that.
        let rows = i + count;
        if n >= field.tuning().split_from
            && i == (n / 12).next_multiple_of(block)
            && dense::rank(cx, field, basis.view().block(..rows, ..n.min(rows + 8)))? < rows
        {
            return Ok(None);
        }
    }
    field.multiply(cx, next.view_mut(), basis.view().block(n - block.., ..), a)?;
    let factors = Pluq::new(cx, field, basis)?;
    if factors.rank() < n {
        return Ok(None);
    }
    factors.divide_rows(cx, next.view_mut())?;
    Ok(Some(next))
}
