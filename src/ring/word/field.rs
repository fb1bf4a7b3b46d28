//! Which kernel serves each method of the traits.

use super::{binary, small};
use crate::blas::{Recursion, Scalars, Word};
use crate::cpu::Tuning;
use crate::element::Element;
use crate::error::{Error, Result};
use crate::kernels::ring::eliminate;
use crate::kernels::ring::window::{Line, Pivots};
use crate::modulus::Modulus;
use crate::ring::traits::{Field, Quotients, Ring};
use crate::runtime::Context;
use crate::view::{Mat, MatMut, Matrix};

impl<E: Element> Ring for Word<E> {
    #[inline(always)]
    fn tuning(&self) -> &'static Tuning {
        self.cpu().tuning
    }

    #[inline(always)]
    fn add_product(&self, cx: &Context, c: MatMut<E>, a: Mat<E>, b: Mat<E>, scalars: Scalars) -> Result<()> {
        self.multiply_with(cx, (None, Recursion::Auto), c, a, b, scalars)
    }

    fn subtract_multiples(&self, matrix: MatMut<E>, column: usize, x: &[E]) {
        eliminate::subtract_multiples(self, matrix, column, x)
    }
}

impl<E: Element> Field for Word<E> {
    #[inline]
    fn require_field(&self) -> Result<()> {
        if self.is_prime() { Ok(()) } else { Err(Error::not_prime(self.p())) }
    }

    fn factor_window(&self, lines: &mut [Line], width: usize) -> Pivots<E> {
        eliminate::factor_window(self, lines, width)
    }

    fn invert_triangle(&self, lines: &mut [Line], triangle: Mat<E>, upper: bool, diagonal: Option<&[E]>) {
        eliminate::invert_triangle(self, lines, triangle, upper, diagonal)
    }

    fn direct_rank(&self, cx: &Context, a: Mat<E>) -> Result<Option<(usize, u64)>> {
        match small::rank_and_determinant(self, a)? {
            None if binary::serves(self, a) => {
                binary::rank(cx, self.cpu(), a).map(|rank| Some((rank, (rank == a.rows()).into())))
            }
            found => Ok(found),
        }
    }

    fn direct_inverse(&self, cx: &Context, a: Mat<E>) -> Result<Option<Matrix<E>>> {
        match small::inverse(self, a) {
            None if binary::serves(self, a) => binary::inverse(cx, self.cpu(), a).map(Some),
            found => found.transpose(),
        }
    }
}

impl<E: Element> Quotients for Word<E> {
    fn quotient(&self, divisor: u64) -> Result<Self> {
        Ok(Self::new(&Modulus::new(divisor)?.with_cpu(self.cpu())))
    }
}
