//! The Frobenius form: cyclic summands, each of whose polynomials divides the next.
//!
//! Those of [`split`] nearly always do. Where two do not, they become one for their lcm and one for their gcd.

use super::cyclic::{Aim, Summands, split};
use crate::blas::{self, Op, Scalars};
use crate::element::Lane;
use crate::error::Result;
use crate::poly::{Algebra, Coefficients, Poly, Polys, Working, copy_of, gcd_of};
use crate::ring::Field;
use crate::runtime::{Context, TryVec, try_collect, try_filled};
use crate::view::{Mat, MatMut, Matrix, Source};

pub struct Frobenius<E> {
    /// The invariant factors, each dividing the next.
    pub factors: Vec<Vec<E>>,
    /// Vᵀ, if it was asked for.
    pub basis: Option<Matrix<E>>,
}

/// A cyclic space. Its generator is the sum of g(A) times the first vector of chain j, over its parts (j, g).
struct Summand<R: Working> {
    order: Poly<R>,
    parts: Vec<(usize, Poly<R>)>,
}

/// The chains' own polynomials, with the arithmetic on generators.
struct Module<'a, R: Working> {
    polys: Polys<'a, R>,
    orders: &'a [Poly<R>],
}

impl<R: Working> Module<'_, R> {
    fn divides(&self, g: &[R::Cell], f: &[R::Cell]) -> Result<bool> {
        Ok(f == g || g.len() < f.len() && self.polys.remainder(f, g)?.is_empty())
    }

    /// The largest factor of f whose primes all divide `primes`, and the rest.
    fn separate(&self, f: &[R::Cell], primes: &[R::Cell]) -> Result<[Poly<R>; 2]> {
        let (polys, mut part, mut rest) = (self.polys, try_filled(Lane::ONE, 1)?, copy_of(f)?);
        let mut common = gcd_of(polys, copy_of(f)?, copy_of(primes)?)?;
        while common.len() > 1 {
            (part, rest) = (polys.product(&part, &common)?, polys.quotient(rest, &common)?);
            common = gcd_of(polys, copy_of(&rest)?, polys.product(&common, &common)?)?;
        }
        Ok([part, rest])
    }

    /// The space of this `order` that the sum of these multiples of generators spans.
    fn combination(&self, order: Poly<R>, terms: [(&Poly<R>, &Summand<R>); 2]) -> Result<Summand<R>> {
        let mut parts = Vec::<(usize, Poly<R>)>::new();
        for (factor, summand) in terms {
            for (j, g) in &summand.parts {
                let multiple = self.polys.remainder(&self.polys.product(factor, g)?, &self.orders[*j])?;
                match parts.iter_mut().find(|(known, _)| known == j) {
                    Some((_, sum)) => self.polys.add_shifted(sum, &multiple, 0, false)?,
                    None => parts.try_push((*j, multiple))?,
                }
            }
        }
        parts.retain(|(_, g)| !g.is_empty());
        Ok(Summand { order, parts })
    }

    /// The same direct sum, as spaces for the lcm and the gcd. The first takes each prime from where it is stronger.
    fn exchange(&self, v: &Summand<R>, w: &Summand<R>) -> Result<[Summand<R>; 2]> {
        let polys = self.polys;
        let excess = polys.quotient(copy_of(&w.order)?, &gcd_of(polys, copy_of(&v.order)?, copy_of(&w.order)?)?)?;
        let ([v_weak, v_strong], [w_strong, w_weak]) =
            (self.separate(&v.order, &excess)?, self.separate(&w.order, &excess)?);
        Ok([
            self.combination(polys.product(&v_strong, &w_strong)?, [(&v_weak, v), (&w_weak, w)])?,
            self.combination(polys.product(&v_weak, &w_weak)?, [(&v_strong, v), (&w_strong, w)])?,
        ])
    }

    /// The summands of the Frobenius form, the largest first.
    fn sorted(&self, cx: &Context) -> Result<Vec<Summand<R>>> {
        let mut list = Vec::<Summand<R>>::new();
        for (j, order) in self.orders.iter().enumerate() {
            list.try_push(Summand { order: copy_of(order)?, parts: try_collect([(j, try_filled(Lane::ONE, 1)?)])? })?;
            for i in (1..list.len()).rev() {
                cx.advance(0)?;
                if self.divides(&list[i].order, &list[i - 1].order)? {
                    break;
                } else if self.divides(&list[i - 1].order, &list[i].order)? {
                    list.swap(i - 1, i);
                } else {
                    [list[i - 1], list[i]] = self.exchange(&list[i - 1], &list[i])?;
                }
            }
            list.pop_if(|last| last.order.len() == 1);
        }
        Ok(list)
    }
}

/// Adds to row t of `z` the vector that is x^t·g in a `chain` with this `order`.
pub(super) fn add_part<F: Field>(
    cx: &Context, field: &F, z: MatMut<F::Cell>, (g, order): (&[F::Cell], &[F::Cell]), chain: Mat<F::Cell>,
) -> Result<()> {
    let (len, mut weights) = (chain.rows(), Matrix::zeroed(z.rows(), chain.rows())?);
    let mut power = try_filled(Lane::ZERO, len)?;
    power[..g.len()].copy_from_slice(g);
    for t in 0..z.rows() {
        weights.row_mut(t).copy_from_slice(&power);
        let top: F::Cell = std::mem::replace(&mut power[len - 1], Lane::ZERO);
        power.rotate_right(1);
        field.apply(Op::ScaleAdd(field.neg(top.widen())), &mut power, order[..len].into(), Source::Output);
        cx.advance(0)?;
    }
    field.add_product(cx, z, weights.view(), chain, Scalars::PLAIN.accumulating())
}

/// The invariant factors of A, and `with_basis` a V for which A·V = V·F.
pub fn frobenius<F: Field + Coefficients>(
    cx: &Context, field: &F, a: Mat<F::Cell>, with_basis: bool,
) -> Result<Frobenius<F::Cell>> {
    let (n, aim) = (a.rows(), if with_basis { Aim::Basis } else { Aim::Diagonal });
    let copy = crate::dense::begin(cx, field, a.transposed(), 2.0 * (n as f64).powi(3))?;
    let (Summands { polynomials, basis: chains }, working) = (split(cx, field, copy, aim)?, field.working());
    let summands = Module { polys: Polys::new(cx, &working), orders: &polynomials }.sorted(cx)?;
    let (stored, mut factors) = (Polys::new(cx, field), Vec::new());
    summands.iter().rev().try_for_each(|summand| factors.try_push(stored.export(&summand.order)?))?;
    if !with_basis || polynomials.len() == 1 {
        return Ok(Frobenius { factors, basis: with_basis.then_some(chains) });
    }

    let mut starts = try_filled(0, 1)?;
    polynomials.iter().try_for_each(|f| starts.try_push(starts[starts.len() - 1] + f.len() - 1))?;
    let (mut basis, mut first) = (Matrix::zeroed(n, n)?, 0);
    for Summand { order, parts } in summands.iter().rev() {
        let mut rows = basis.view_mut().into_block(first..first + order.len() - 1, ..);
        for (j, g) in parts {
            let chain = chains.view().block(starts[*j]..starts[j + 1], ..);
            match parts.len() == 1 && *g == [Lane::ONE] {
                true => blas::copy_in_steps(cx, rows.reborrow(), chain),
                false => {
                    add_part(cx, field, rows.reborrow(), (&stored.export(g)?, &stored.export(&polynomials[*j])?), chain)
                }
            }?;
        }
        first += rows.rows();
    }
    Ok(Frobenius { factors, basis: Some(basis) })
}
