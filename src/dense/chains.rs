//! The characteristic and the minimal polynomial of any matrix, by Danilevsky's reduction to chains.
//!
//! A acts on row vectors. A chain is a run of basis vectors v, v·A, v·A², … that ends where the next one depends on the
//! vectors so far. In a basis of chains, A is block triangular with companion blocks.

use super::{Draws, clear_column, is_zero, polynomial, swap_columns, swap_rows};
use crate::blas::{self, Scalars};
use crate::element::Element;
use crate::error::Result;
use crate::kernels::combination::add_combination;
use crate::modulus::Modulus;
use crate::runtime::{Buffer, Context, TryVec, try_filled};
use crate::view::{Mat, MatMut, Matrix};

/// Vectors that go through a polynomial in A together: enough for fast products, and little workspace.
const BATCH: usize = 64;

pub(super) struct Chains<'a, E> {
    modulus: &'a Modulus,
    /// Row j is the image of the last vector of chain j. During the reduction, the rows from the current vector on are
    /// the images of theirs.
    images: Matrix<E>,
    /// Chain j has the basis vectors `bounds[j]..bounds[j + 1]`.
    bounds: Vec<usize>,
}

impl<'a, E: Element> Chains<'a, E> {
    /// With `draws`, chains start from random vectors. They are then about as long as the invariant factors.
    pub fn new(cx: &Context, modulus: &'a Modulus, a: Matrix<E>, mut draws: Option<Draws>) -> Result<Self> {
        let n = a.rows();
        let mut chains = Self { modulus, images: a, bounds: try_filled(0, 1)? };
        let (mut vector, mut image) = (Buffer::zeroed(n)?, Buffer::zeroed(n)?);
        for t in 0..n {
            cx.revise(|| chains.work_from(t, draws.is_some()));
            cx.advance(0)?;
            if let Some(draws) = draws.as_mut().filter(|_| chains.bounds.last() == Some(&t)) {
                vector[..t].fill(E::ZERO);
                vector[t] = E::ONE;
                draws.fill(modulus, &mut vector[t + 1..]);
                chains.replace_basis_vector(cx, t, &mut vector, &mut image)?;
            }
            match (t + 1..n).find(|&j| chains.images.row(t)[j] != E::ZERO) {
                Some(pivot) => {
                    if pivot != t + 1 {
                        swap_rows(chains.images.view_mut(), t + 1, pivot);
                        swap_columns(cx, chains.images.view_mut().into_block(t.., ..), &[(t + 1, pivot)])?;
                    }
                    vector.copy_from_slice(chains.images.row(t));
                    chains.replace_basis_vector(cx, t + 1, &mut vector, &mut image)?;
                }
                None => {
                    swap_rows(chains.images.view_mut(), chains.bounds.len() - 1, t);
                    chains.bounds.try_push(t + 1)?;
                }
            }
        }
        Ok(chains)
    }

    fn count(&self) -> usize {
        self.bounds.len() - 1
    }

    /// The multiply-adds from basis vector t on, if chains go on being as long as so far. With `random` starts, each chain
    /// takes a step more, and the minimal polynomial follows.
    fn work_from(&self, t: usize, random: bool) -> f64 {
        let (n, count) = (self.images.cols() as f64, self.count() as f64);
        let left = n - t as f64;
        let later_chains = left * count / t.max(1) as f64;
        let steps = left - if random { 0.0 } else { later_chains };
        let second_stage = if random { (count + later_chains) * n * n } else { 0.0 };
        steps * n * (left + count + later_chains / 2.0) + second_stage
    }

    /// Makes `vector`, whose cell t is not zero, basis vector t. Unless a chain ends before t, it must be the image of
    /// basis vector t − 1. Both slices are overwritten.
    fn replace_basis_vector(&mut self, cx: &Context, t: usize, vector: &mut [E], image: &mut [E]) -> Result<()> {
        let (modulus, n, closed) = (self.modulus, vector.len(), self.bounds[self.count()]);
        // The rows of the open chain are a shift, but for the last, which is still in place.
        let explicit = if t == closed { t } else { t - 1 };
        image.fill(E::ZERO);
        image[1..=explicit].copy_from_slice(&vector[..explicit]);
        self.bounds[1..].iter().for_each(|&end| image[end] = E::ZERO);
        if closed > 0 {
            let mut lasts = try_filled(E::ZERO, self.count())?;
            lasts.iter_mut().zip(&self.bounds[1..]).for_each(|(last, &end)| *last = vector[end - 1]);
            add_combination(modulus, &mut image[..closed], &lasts, self.images.view().block(..lasts.len(), ..closed));
        }
        add_combination(modulus, image, &vector[explicit..], self.images.view().block(explicit.., ..));
        cx.advance((n - explicit + self.count()) * n)?;
        self.images.row_mut(t).copy_from_slice(image);

        // The new coordinates of x are x − x[t]·w, where w is the vector over its cell t, less 1/that in cell t.
        let inverse = modulus.inv(vector[t].widen()).expect("p is prime");
        blas::scale(modulus, MatMut::vector(vector), inverse);
        vector[t] = E::truncate(modulus.sub(1, inverse));
        clear_column(cx, modulus, self.images.view_mut().into_block(t.., ..), t, vector)
    }

    /// The characteristic polynomial of the companion block of chain j.
    fn polynomial(&self, j: usize) -> Result<Vec<E>> {
        polynomial::from_relation(self.modulus, &self.images.row(j)[self.bounds[j]..self.bounds[j + 1]])
    }

    pub fn characteristic_polynomial(&self, cx: &Context) -> Result<Vec<E>> {
        (0..self.count()).try_fold(try_filled(E::ONE, 1)?, |f, j| {
            cx.advance(0)?;
            polynomial::product(self.modulus, &f, &self.polynomial(j)?)
        })
    }

    /// Going back through the chains, f is the minimal polynomial modulo the chains up to j, so f(A) maps everything into
    /// those. What it leaves in chain j is an ideal of a cyclic module, whose annihilator is the next factor of f.
    pub fn minimal_polynomial(&self, cx: &Context) -> Result<Vec<E>> {
        let (modulus, count) = (self.modulus, self.count());
        let mut f = try_filled(E::ONE, 1)?;
        // The first vectors of the chains generate the space. These are their images under f(A).
        let mut generators = Matrix::zeroed(count, self.images.cols())?;
        (0..count).for_each(|j| generators.row_mut(j)[self.bounds[j]] = E::ONE);
        for j in (0..count).rev() {
            cx.revise(|| 2.0 * self.bounds[j + 1] as f64 * (count * self.images.cols()) as f64);
            cx.advance((self.bounds[j + 1] - self.bounds[j]) * count * self.images.cols())?;
            let mut whole = self.polynomial(j)?;
            let mut common = self.polynomial(j)?;
            for i in j..count {
                let part = &generators.row(i)[self.bounds[j]..self.bounds[j + 1]];
                if common.len() > 1 && !is_zero(part) {
                    common = polynomial::gcd(modulus, common, part)?;
                    cx.advance(part.len() * common.len())?;
                }
            }
            polynomial::divide(modulus, &mut whole, &common);
            let factor = &whole[common.len() - 1..];
            f = polynomial::product(modulus, &f, factor)?;
            if j > 0 && factor.len() > 1 {
                let within = generators.view_mut().into_block(.., ..self.bounds[j + 1]);
                within.tiles(BATCH, usize::MAX >> 1).try_for_each(|(_, _, x)| self.apply(cx, x, factor, j + 1))?;
            }
        }
        Ok(f)
    }

    /// X = X·f(A) by Horner's rule, for a monic f and rows within the first `count` chains.
    fn apply(&self, cx: &Context, mut x: MatMut<E>, f: &[E], count: usize) -> Result<()> {
        let (original, width) = (blas::copy_of(cx, x.view())?, x.cols());
        let mut lasts = Matrix::zeroed(x.rows(), count)?;
        let images: Mat<E> = self.images.view().block(..count, ..width);
        for coefficient in f.iter().rev().skip(1) {
            for i in 0..x.rows() {
                let row = x.row_mut(i);
                for (last, &end) in lasts.row_mut(i).iter_mut().zip(&self.bounds[1..]) {
                    *last = std::mem::take(&mut row[end - 1]);
                }
                row.rotate_right(1);
            }
            blas::add_product(cx, self.modulus, x.reborrow(), lasts.view(), images, Scalars::PLAIN.accumulating())?;
            blas::axpy(self.modulus, x.reborrow(), coefficient.widen(), original.view());
        }
        Ok(())
    }
}
