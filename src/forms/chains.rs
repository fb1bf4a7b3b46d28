//! A block triangle of companion blocks by Danilevsky's reduction, which suits small matrices.
//!
//! A acts on row vectors. A chain is a run of basis vectors v, v·A, v·A², … that ends where the next one depends on the
//! vectors so far. In a basis of chains, A is block triangular with companion blocks.

use super::columns::clear_column;
use crate::blas::{self, swap_columns, swap_rows};
use crate::element::Lane;
use crate::error::Result;
use crate::poly::{Coefficients, Poly};
use crate::ring::Field;
use crate::runtime::{Buffer, Context, TryVec, try_collect, try_filled};
use crate::view::{MatMut, Matrix};

pub(super) struct Chains<'a, F: Field> {
    field: &'a F,
    /// Row j is the image of the last vector of chain j. During the reduction, the rows from the current vector on are
    /// the images of theirs.
    images: Matrix<F::Cell>,
    /// Chain j has the basis vectors `bounds[j]..bounds[j + 1]`.
    bounds: Vec<usize>,
}

impl<'a, F: Field + Coefficients> Chains<'a, F> {
    pub(super) fn new(cx: &Context, field: &'a F, a: Matrix<F::Cell>) -> Result<Self> {
        let n = a.rows();
        let mut chains = Self { field, images: a, bounds: try_filled(0, 1)? };
        let (mut vector, mut image) = (Buffer::zeroed(n)?, Buffer::zeroed(n)?);
        for t in 0..n {
            cx.revise(|| chains.work_from(t));
            cx.advance(0)?;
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

    /// The multiply-adds from basis vector t on, if chains go on being as long as so far.
    fn work_from(&self, t: usize) -> f64 {
        let (n, count) = (self.images.cols() as f64, self.count() as f64);
        let left = n - t as f64;
        let later_chains = left * count / t.max(1) as f64;
        (left - later_chains) * n * (left + count + later_chains / 2.0)
    }

    /// Makes `vector` basis vector t. It is the image of basis vector t − 1, and its cell t is not zero. Both slices
    /// are overwritten.
    fn replace_basis_vector(
        &mut self, cx: &Context, t: usize, vector: &mut [F::Cell], image: &mut [F::Cell],
    ) -> Result<()> {
        let (field, n, closed) = (self.field, vector.len(), self.bounds[self.count()]);
        // The rows of the open chain are a shift, but for the last, which is still in place.
        let explicit = t - 1;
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

    /// Those of all chains.
    pub(super) fn polynomials(&self) -> Result<Vec<Poly<F::Working>>> {
        let mut all = Vec::new();
        (0..self.count()).try_for_each(|j| all.try_push(self.polynomial(j)?)).map(|()| all)
    }
}
