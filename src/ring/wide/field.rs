//! Which kernel serves each method of the traits.

use crate::blas::{Recursion, Scalars};
use crate::cpu::Tuning;
use crate::error::{Error, Result};
use crate::modulus::Wide;
use crate::ring::traits::{Field, Quotients, Ring};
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
