//! The characteristic and the minimal polynomial of any matrix, by Danilevsky's reduction to chains.
//!
//! A acts on row vectors. A chain is a run of basis vectors v, v·A, v·A², … that ends where the next one depends on the
//! vectors so far. In a basis of chains, A is block triangular with companion blocks.

use super::columns::clear_column;
use crate::blas::{self, Scalars, swap_columns, swap_rows};
use crate::element::{Lane, is_zero};
use crate::error::Result;
use crate::poly::{Coefficients, Poly, Polys};
use crate::ring::Field;
use crate::runtime::{Buffer, Context, Draws, TryVec, try_collect, try_filled};
use crate::view::{Mat, MatMut, Matrix};
use std::ops::Range;

/// Vectors that go through a polynomial in A together: enough for fast products, and little workspace.
const BATCH: usize = 64;

pub(super) struct Chains<'a, F: Field> {
    field: &'a F,
    /// Row j is the image of the last vector of chain j. During the reduction, the rows from the current vector on are
    /// the images of theirs.
    images: Matrix<F::Cell>,
    /// Chain j has the basis vectors `bounds[j]..bounds[j + 1]`.
    bounds: Vec<usize>,
}

impl<'a, F: Field + Coefficients> Chains<'a, F> {
    /// With `draws`, chains start from random vectors. They are then about as long as the invariant factors.
    pub(super) fn new(cx: &Context, field: &'a F, a: Matrix<F::Cell>, mut draws: Option<Draws>) -> Result<Self> {
        let n = a.rows();
        let mut chains = Self { field, images: a, bounds: try_filled(0, 1)? };
        let (mut vector, mut image) = (Buffer::zeroed(n)?, Buffer::zeroed(n)?);
        for t in 0..n {
            cx.revise(|| chains.work_from(t, draws.is_some()));
            cx.advance(0)?;
            if let Some(draws) = draws.as_mut().filter(|_| chains.bounds.last() == Some(&t)) {
                vector[..t].fill(F::Cell::ZERO);
                vector[t] = F::Cell::ONE;
                draws.fill(field.order(), &mut vector[t + 1..]);
                chains.replace_basis_vector(cx, t, &mut vector, &mut image)?;
            }
            match (t + 1..n).find(|&j| chains.images.row(t)[j] != F::Cell::ZERO) {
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
    fn replace_basis_vector(
        &mut self, cx: &Context, t: usize, vector: &mut [F::Cell], image: &mut [F::Cell],
    ) -> Result<()> {
        let (field, n, closed) = (self.field, vector.len(), self.bounds[self.count()]);
        // The rows of the open chain are a shift, but for the last, which is still in place.
        let explicit = if t == closed { t } else { t - 1 };
        image.fill(F::Cell::ZERO);
        image[1..=explicit].copy_from_slice(&vector[..explicit]);
        self.bounds[1..].iter().for_each(|&end| image[end] = F::Cell::ZERO);
        if closed > 0 {
            let mut lasts = try_filled(F::Cell::ZERO, self.count())?;
            lasts.iter_mut().zip(&self.bounds[1..]).for_each(|(last, &end)| *last = vector[end - 1]);
            field.add_combination(&mut image[..closed], &lasts, self.images.view().block(..lasts.len(), ..closed));
        }
        field.add_combination(image, &vector[explicit..], self.images.view().block(explicit.., ..));
        cx.advance((n - explicit + self.count()) * n)?;
        self.images.row_mut(t).copy_from_slice(image);

        // The new coordinates of x are x − x[t]·w, where w is the vector over its cell t, less 1/that in cell t.
        let inverse = field.inv(vector[t].widen()).expect("the ring is a field");
        blas::scale(field, MatMut::vector(vector), inverse);
        vector[t] = F::Cell::truncate(field.sub(1, inverse));
        clear_column(cx, field, self.images.view_mut().into_block(t.., ..), t, vector)
    }

    /// The characteristic polynomial of the companion block of chain j.
    fn polynomial(&self, j: usize) -> Result<Poly<F::Working>> {
        let tail = &self.images.row(j)[self.bounds[j]..self.bounds[j + 1]];
        try_collect(tail.iter().map(|cell| self.field.neg(cell.widen())).chain([1]).map(Lane::truncate))
    }

    pub(super) fn characteristic_polynomial(&self, cx: &Context) -> Result<Vec<F::Cell>> {
        let working = self.field.working();
        let f = self.product_of_blocks(Polys::new(cx, &working), 0..self.count())?;
        Polys::new(cx, self.field).export(&f)
    }

    /// The product of the polynomials of these chains, by halves.
    fn product_of_blocks(&self, polys: Polys<F::Working>, chains: Range<usize>) -> Result<Poly<F::Working>> {
        let middle = chains.start + chains.len() / 2;
        match chains.len() {
            0 => try_filled(Lane::ONE, 1),
            1 => self.polynomial(middle),
            _ => polys.product(
                &self.product_of_blocks(polys, chains.start..middle)?,
                &self.product_of_blocks(polys, middle..chains.end)?,
            ),
        }
    }

    /// Going back through the chains, f is the minimal polynomial modulo the chains up to j, so f(A) maps everything into
    /// those. What it leaves in chain j is an ideal of a cyclic module, whose annihilator is the next factor of f.
    pub(super) fn minimal_polynomial(&self, cx: &Context) -> Result<Vec<F::Cell>> {
        let (working, count) = (self.field.working(), self.count());
        let (stored, polys) = (Polys::new(cx, self.field), Polys::new(cx, &working));
        let mut f = try_filled(Lane::ONE, 1)?;
        // The first vectors of the chains generate the space. These are their images under f(A).
        let mut generators = Matrix::zeroed(count, self.images.cols())?;
        (0..count).for_each(|j| generators.row_mut(j)[self.bounds[j]] = F::Cell::ONE);
        for j in (0..count).rev() {
            cx.revise(|| 2.0 * self.bounds[j + 1] as f64 * (count * self.images.cols()) as f64);
            cx.advance((self.bounds[j + 1] - self.bounds[j]) * count * self.images.cols())?;
            let mut common = self.polynomial(j)?;
            for i in j..count {
                let part = &generators.row(i)[self.bounds[j]..self.bounds[j + 1]];
                if common.len() > 1 && !is_zero(part) {
                    common = polys.gcd(common, stored.load(part)?)?;
                    cx.advance(part.len() * common.len())?;
                }
            }
            let factor = polys.quotient(self.polynomial(j)?, &common)?;
            f = polys.product(&f, &factor)?;
            if j > 0 && factor.len() > 1 {
                let factor = &stored.export(&factor)?;
                let within = generators.view_mut().into_block(.., ..self.bounds[j + 1]);
                within.tiles(BATCH, usize::MAX >> 1).try_for_each(|(_, _, x)| self.apply(cx, x, factor, j + 1))?;
            }
        }
        stored.export(&f)
    }

    /// X = X·f(A) by Horner's rule, for a monic f and rows within the first `count` chains.
    fn apply(&self, cx: &Context, mut x: MatMut<F::Cell>, f: &[F::Cell], count: usize) -> Result<()> {
        let (original, width) = (blas::copy_of(cx, x.view())?, x.cols());
        let mut lasts = Matrix::zeroed(x.rows(), count)?;
        let images: Mat<F::Cell> = self.images.view().block(..count, ..width);
        for coefficient in f.iter().rev().skip(1) {
            for i in 0..x.rows() {
                let row = x.row_mut(i);
                for (last, &end) in lasts.row_mut(i).iter_mut().zip(&self.bounds[1..]) {
                    *last = std::mem::take(&mut row[end - 1]);
                }
                row.rotate_right(1);
            }
            self.field.add_product(cx, x.reborrow(), lasts.view(), images, Scalars::PLAIN.accumulating())?;
            blas::axpy(self.field, x.reborrow(), coefficient.widen(), original.view());
        }
        Ok(())
    }
}
