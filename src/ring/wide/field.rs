//! Which kernel serves each method of the traits.

use super::plan::suits_cells;
use crate::blas::winograd::Shape;
use crate::blas::{Recursion, Scalars};
use crate::cpu::Tuning;
use crate::error::{Error, Result};
use crate::kernels::blas::wide::cells;
use crate::modulus::Wide;
use crate::ring::traits::{BatchProduct, Field, Quotients, Ring, multiply_each};
use crate::runtime::Context;
use crate::view::{Mat, MatMut};

impl Ring for Wide {
    #[inline(always)]
    fn tuning(&self) -> &'static Tuning {
        self.cpu().tuning
    }

    #[inline(always)]
    fn add_product(&self, cx: &Context, c: MatMut<u64>, a: Mat<u64>, b: Mat<u64>, scalars: Scalars) -> Result<()> {
        self.multiply_with(cx, Recursion::Auto, c, a, b, scalars)
    }

    #[inline(always)]
    fn multiply_small(&self, c: MatMut<u64>, a: Mat<u64>, b: Mat<u64>, scalars: Scalars) -> bool {
        suits_cells(self, (c.rows(), c.cols(), a.cols())).then(|| cells::multiply(self, c, a, b, scalars)).is_some()
    }

    fn batch_product(&self, shape: Shape, _count: usize) -> Option<BatchProduct<Self>> {
        suits_cells(self, shape).then_some(multiply_each)
    }
}

impl Field for Wide {
    #[inline]
    fn require_field(&self) -> Result<()> {
        if self.is_prime() { Ok(()) } else { Err(Error::not_prime(self.p())) }
    }
}

impl Quotients for Wide {
    fn quotient(&self, divisor: u64) -> Result<Self> {
        Ok(Self::new(divisor)?.with_cpu(self.cpu()))
    }
}
