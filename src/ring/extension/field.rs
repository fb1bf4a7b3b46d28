//! Which kernel serves each method of the traits.

use super::plan::is_small;
use crate::blas::winograd::Shape;
use crate::blas::{self, Arithmetic, Extension, Integers, Scalars, along_rows};
use crate::cpu::Tuning;
use crate::element::Element;
use crate::error::Result;
use crate::kernels::galois::{binary, odd, tables};
use crate::ring::traits::{BatchProduct, Field, Ring, multiply_each, subtract_by_rows};
use crate::runtime::Context;
use crate::view::{Mat, MatMut};

impl<E: Element> Ring for Extension<'_, E> {
    #[inline(always)]
    fn tuning(&self) -> &'static Tuning {
        self.cpu().tuning
    }

    fn add_product(&self, cx: &Context, c: MatMut<E>, a: Mat<E>, b: Mat<E>, scalars: Scalars) -> Result<()> {
        let (c, a, b) = along_rows(c, a, b);
        match self.is_narrowest() {
            true => self.multiply_along_rows(cx, c, a, b, scalars),
            false => blas::multiply_by_vectors(cx, self, c, a, b, scalars),
        }
    }

    fn multiply_small(&self, c: MatMut<E>, a: Mat<E>, b: Mat<E>, Scalars { alpha, beta }: Scalars) -> bool {
        let (c, a, b) = along_rows(c, a, b);
        let is_plain = alpha == 1 && beta <= 1 && c.layout().has_contiguous_rows() && b.layout().has_contiguous_rows();
        let serves = is_plain && is_small(self, (c.rows(), c.cols(), a.cols()));
        serves.then(|| self.combine_rows(c, a, b, beta == 1)).is_some()
    }

    fn batch_product(&self, shape: Shape, _: usize) -> Option<BatchProduct<Self>> {
        is_small(self, shape).then_some(multiply_each)
    }

    fn subtract_multiples(&self, matrix: MatMut<E>, column: usize, x: &[E]) {
        // Half of a window's row is padding, which look-ups leave out.
        if let Some(all) = self.field.tables.as_ref().filter(|_| Self::HAS_BYTES && self.suits_scalars(x.len() / 2)) {
            tables::add_multiples(all, matrix.cast(), (column, self.neg(1)), bytemuck::cast_slice(x))
        } else if !self.is_narrowest() || self.suits_scalars(x.len()) {
            subtract_by_rows(self, matrix, column, x)
        } else if self.is_binary() {
            binary::add_multiples(self.field, matrix, column, x)
        } else {
            odd::subtract_multiples(self.field, matrix, column, x)
        }
    }
}

impl<E: Element> Field for Extension<'_, E> {}
