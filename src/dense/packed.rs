//! A left factor that is kept for many products.

use super::small;
use crate::blas::convert::{self, Format};
use crate::blas::{self, Integers, in_steps};
use crate::element::Lane;
use crate::error::Result;
use crate::ring::{PackedFactor, Ring};
use crate::runtime::Context;
use crate::view::{Mat, MatMut, Matrix};

/// Its cells may be narrower than the `X` of the operands.
pub struct Packed<R: Ring> {
    ring: R,
    /// For products with many columns, which pack A in next to no time beside their work.
    rows: Matrix<R::Cell>,
    /// For the others, if the ring has a better order.
    factor: Option<Box<dyn PackedFactor<R::Cell>>>,
}

/// A row-major copy of `x` in the ring's cells.
fn narrowed<R: Integers, X: Lane>(cx: &Context, ring: &R, x: Mat<X>) -> Result<Matrix<R::Cell>> {
    if X::BITS == R::Cell::BITS {
        return blas::copy_of(cx, x.cast());
    }
    let mut copy = Matrix::zeroed(x.rows(), x.cols())?;
    in_steps(cx, copy.view_mut(), &mut |z, piece| convert::reduce(ring, Format::Unsigned, z, piece.cut(x).into()))?;
    Ok(copy)
}

impl<R: Ring + Integers> Packed<R> {
    pub fn new<X: Lane>(cx: &Context, ring: &R, a: Mat<X>) -> Result<Self> {
        cx.plan(2.0 * a.rows() as f64 * a.cols() as f64);
        let rows =
            if X::BITS == R::Cell::BITS { blas::reduced_copy(cx, ring, a.cast()) } else { narrowed(cx, ring, a) }?;
        let factor = if a.layout().is_empty() { None } else { ring.pack(cx, rows.view())? };
        Ok(Self { ring: *ring, rows, factor })
    }

    pub(crate) fn ring(&self) -> &R {
        &self.ring
    }

    /// [`Self::multiply`] without a context, or `None` if it is faster with one.
    #[inline(always)]
    pub(crate) fn multiply_small<X: Lane>(&self, c: MatMut<X>, b: Mat<X>) -> Option<()> {
        let a = self.rows.view();
        // Bits are so much smaller than cells that they pay sooner.
        let cells = a.rows() * a.cols() * if self.ring.order() == 2 { 8 } else { 1 };
        if cells < self.ring.tuning().packed_from { small::multiply(&self.ring, c, a, b) } else { None }
    }

    /// C = A·B
    pub fn multiply<X: Lane>(&self, cx: &Context, c: MatMut<X>, b: Mat<X>) -> Result<()> {
        let (ring, a, (m, n)) = (&self.ring, self.rows.view(), (c.rows(), c.cols()));
        if c.layout().is_empty() {
            return Ok(());
        }
        cx.plan(m as f64 * n as f64 * b.rows() as f64);
        match self.factor.as_ref().filter(|factor| n <= factor.most_vectors()) {
            Some(factor) => {
                let mut transpose = Matrix::zeroed(n, m)?;
                factor.multiply(cx, transpose.view_mut(), narrowed(cx, ring, b.transposed())?.view())?;
                convert::widen(cx, c, transpose.view().transposed())
            }
            None if X::BITS == R::Cell::BITS => ring.multiply(cx, c.cast(), a, b.cast()),
            None => {
                let mut product = Matrix::zeroed(m, n)?;
                ring.multiply(cx, product.view_mut(), a, narrowed(cx, ring, b)?.view())?;
                convert::widen(cx, c, product.view())
            }
        }
    }
}
