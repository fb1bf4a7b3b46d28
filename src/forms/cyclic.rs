//! Splitting a space into cyclic ones.
//!
//! A acts on row vectors. A chain is a run v, v·A, v·A², … that ends where the next vector depends on the others. Each level
//! takes chains from random vectors, and goes on in the quotient by them, whose basis is the unit vectors e of the columns
//! without a pivot. With the chains' vectors K and their companion blocks C, e·A = G·K + A′·e. If G + X·C = A′·X, then
//! e + X·K spans an invariant complement. Such an X exists if the chains are as long as any; if not, others are drawn.

use crate::blas::{self, Scalars, swap_columns};
use crate::dense::Pluq;
use crate::element::{Lane, is_zero};
use crate::error::Result;
use crate::poly::{Coefficients, Poly};
use crate::ring::Field;
use crate::runtime::{Context, Draws, TryVec, try_collect};
use crate::view::{Mat, MatMut, Matrix};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Aim {
    /// The diagonal blocks of a block triangle.
    Triangle,
    /// The blocks of a block diagonal.
    Diagonal,
    /// Those, and their basis.
    Basis,
}

/// The polynomials of the chains, and for [`Aim::Basis`] their vectors in the same order.
pub(super) struct Summands<F: Field + Coefficients> {
    pub polynomials: Vec<Poly<F::Working>>,
    pub basis: Matrix<F::Cell>,
}

/// Chains of one length, whose vectors are independent.
struct Chains<F: Field> {
    len: usize,
    factors: Pluq<F>,
    /// The vector after the last of each.
    ends: Matrix<F::Cell>,
}

/// What leads back from a quotient.
struct Level<E> {
    /// Xᵀ
    offsets: Matrix<E>,
    /// They bring the columns with a pivot to the front.
    exchanges: Vec<(usize, usize)>,
}

/// The space at one level.
struct Quotient<'a, F: Field> {
    cx: &'a Context<'a>,
    field: &'a F,
    a: Mat<'a, F::Cell>,
    /// Room for the chains, one after another.
    vectors: MatMut<'a, F::Cell>,
    draws: &'a mut Draws,
}

impl<F: Field> Quotient<'_, F> {
    fn random_vectors(&mut self, count: usize) -> Result<Matrix<F::Cell>> {
        let mut vectors = Matrix::zeroed(count, self.a.cols())?;
        (0..count).for_each(|i| self.draws.fill(self.field.order(), vectors.row_mut(i)));
        Ok(vectors)
    }

    /// Stores the `heads` and their images as the vectors from `first` up to `len` of chains of that length.
    fn extend(&mut self, heads: &mut Matrix<F::Cell>, first: usize, len: usize) -> Result<()> {
        let mut images = Matrix::zeroed(heads.rows(), heads.cols())?;
        for t in first..len {
            (0..heads.rows()).for_each(|i| self.vectors.row_mut(i * len + t).copy_from_slice(heads.row(i)));
            self.field.multiply(self.cx, images.view_mut(), heads.view(), self.a)?;
            std::mem::swap(heads, &mut images);
        }
        Ok(())
    }

    fn factor(&self, rows: usize) -> Result<Pluq<F>> {
        Pluq::of(self.cx, self.field, self.vectors.view().block(..rows, ..))
    }

    /// One chain, which is probably no longer than `likely`. Its end is looked for each time it doubles.
    fn one_chain(&mut self, likely: usize) -> Result<Chains<F>> {
        /// Fewer steps take less time than the elimination does.
        const LEAST_STEPS: usize = 24;
        let (m, mut head, mut done) = (self.a.rows(), self.random_vectors(1)?, 0);
        loop {
            let halves = (0..usize::BITS).map(|halvings| m >> halvings);
            let next = halves.take_while(|&len| len >= done.max(LEAST_STEPS)).last().unwrap_or(m);
            let len = m.min(if done <= likely { next.min(likely) } else { next } + 1);
            self.extend(&mut head, done, len)?;
            let factors = self.factor(len)?;
            if factors.rank() < len {
                head.row_mut(0).copy_from_slice(self.vectors.view().row(factors.rank()));
            }
            if factors.rank() < len || len == m {
                return Ok(Chains { len: factors.rank(), factors, ends: head });
            }
            done = len;
        }
    }

    /// As many of `count` runs of `len` vectors as are independent. They may not end there.
    fn several_chains(&mut self, count: usize, len: usize) -> Result<Chains<F>> {
        let mut ends = self.random_vectors(count)?;
        self.extend(&mut ends, 0, len)?;
        let factors = self.factor(count * len)?;
        let Some(first_dependent) = factors.permutations().0[factors.rank()..].iter().min() else {
            return Ok(Chains { len, factors, ends });
        };
        let count = first_dependent / len;
        Ok(Chains {
            len,
            factors: self.factor(count * len)?,
            ends: blas::copy_of(self.cx, ends.view().block(..count, ..))?,
        })
    }

    /// The rows [C 0] of the chains' ends, and then [G A′], if each chain ends on its own.
    fn in_new_basis(&self, Chains { len, factors, ends }: Chains<F>) -> Result<Option<(Matrix<F::Cell>, Exchanges)>> {
        if factors.rank() == 0 {
            return Ok(None);
        }
        let free = &factors.permutations().1[factors.rank()..];
        let mut images = Matrix::zeroed(ends.rows() + free.len(), self.a.cols())?;
        for (i, row) in (0..ends.rows()).map(|i| ends.row(i)).chain(free.iter().map(|&j| self.a.row(j))).enumerate() {
            images.row_mut(i).copy_from_slice(row);
            self.cx.advance(0)?;
        }
        let exchanges = factors.divide_rows(self.cx, images.view_mut())?;
        let is_closed = |i: usize| is_zero(&images.row(i)[..i * len]) && is_zero(&images.row(i)[(i + 1) * len..]);
        Ok((0..ends.rows()).all(is_closed).then_some((images, exchanges)))
    }

    /// Xᵀ from [G A′], if there is one. With the last column of each chain zero, column t − 1 is A′ times column t, less
    /// column t of G. That must end in zero.
    fn offsets(&self, images: Mat<F::Cell>, count: usize, len: usize) -> Result<Option<Matrix<F::Cell>>> {
        let (g, quotient) = (images.block(.., ..count * len), images.block(.., count * len..));
        let mut offsets = blas::copy_of(self.cx, g.transposed())?;
        let (mut x, mut next) = (Matrix::zeroed(count, g.rows())?, Matrix::zeroed(count, g.rows())?);
        for t in (0..len).rev().take_while(|_| g.rows() > 0) {
            for i in 0..count {
                next.row_mut(i).copy_from_slice(offsets.row(i * len + t));
                offsets.row_mut(i * len + t).copy_from_slice(x.row(i));
            }
            let scalars = Scalars { alpha: (t + 1 < len).into(), beta: self.field.neg(1) };
            self.field.add_product(self.cx, next.view_mut(), x.view(), quotient.transposed(), scalars)?;
            std::mem::swap(&mut x, &mut next);
        }
        Ok((0..count).all(|i| is_zero(x.row(i))).then_some(offsets))
    }
}

type Exchanges = Vec<(usize, usize)>;

fn is_scalar<E: Lane>(a: Mat<E>) -> bool {
    (0..a.rows()).all(|i| a.get(i, i) == a.get(0, 0) && is_zero(&a.row(i)[..i]) && is_zero(&a.row(i)[i + 1..]))
}

/// `a` is reduced.
pub(super) fn split<F: Field + Coefficients>(
    cx: &Context, field: &F, a: Matrix<F::Cell>, aim: Aim,
) -> Result<Summands<F>> {
    /// Chains of one length are taken in batches that grow by this factor.
    const GROWTH: usize = 4;
    let (n, mut draws) = (a.rows(), Draws::default());
    let (mut basis, mut polynomials, mut levels) = (Matrix::zeroed(n, n)?, Vec::new(), Vec::new());
    let monic =
        |tail: &[F::Cell]| try_collect(tail.iter().map(|it| field.neg(it.widen())).chain([1]).map(Lane::truncate));
    let (mut holder, mut m, mut likely, mut batch) = (a, n, n, 1);
    while m > 0 {
        cx.revise(|| 1.5 * (m as f64).powi(3) + if aim == Aim::Basis { (n - m) as f64 * (n * m) as f64 } else { 0.0 });
        let a = holder.view().block(holder.rows() - m.., holder.cols() - m..);
        let mut vectors = basis.view_mut().into_block(n - m.., n - m..);
        if is_scalar(a) {
            blas::fill_in_steps(cx, vectors.reborrow(), Lane::ZERO)?;
            (0..m).for_each(|i| vectors.set(i, i, Lane::ONE));
            (0..m).try_for_each(|_| polynomials.try_push(monic(&a.row(0)[..1])?))?;
            break;
        }
        let (mut quotient, asked) = (Quotient { cx, field, a, vectors, draws: &mut draws }, batch.min(m / likely));
        let chains = if asked > 1 { quotient.several_chains(asked, likely) } else { quotient.one_chain(likely) }?;
        let (count, len) = (chains.ends.rows(), chains.len);
        batch = 1;
        let Some((images, exchanges)) = quotient.in_new_basis(chains)? else { continue };
        if aim != Aim::Triangle {
            let Some(offsets) = quotient.offsets(images.view().block(count.., ..), count, len)? else { continue };
            levels.try_extend((aim == Aim::Basis).then_some(Level { offsets, exchanges }))?;
        }
        (0..count).try_for_each(|i| polynomials.try_push(monic(&images.row(i)[i * len..][..len])?))?;
        if len == likely && count == asked {
            batch = GROWTH * count;
        }
        (holder, m, likely) = (images, m - count * len, len);
    }
    drop(holder);
    levels.into_iter().rev().try_for_each(|level| lift(cx, field, basis.view_mut(), level))?;
    Ok(Summands { polynomials, basis })
}

/// Turns the basis of a level's quotient, in the corner of `basis`, into vectors of its complement.
fn lift<F: Field>(cx: &Context, field: &F, basis: MatMut<F::Cell>, mut level: Level<F::Cell>) -> Result<()> {
    let (taken, left) = (level.offsets.rows(), level.offsets.cols());
    let first = basis.rows() - taken - left;
    let (chains, mut others) = basis.into_block(first.., first..).split_rows(taken);
    let mut weights = Matrix::zeroed(left, taken)?;
    field.multiply(cx, weights.view_mut(), others.view().block(.., taken..), level.offsets.view().transposed())?;
    blas::fill_in_steps(cx, others.block(.., ..taken), Lane::ZERO)?;
    level.exchanges.reverse();
    swap_columns(cx, others.reborrow(), &level.exchanges)?;
    field.add_product(cx, others, weights.view(), chains.view(), Scalars::PLAIN.accumulating())
}
