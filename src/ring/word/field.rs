//! Which kernel serves each method of the traits.

use super::bit_echelon::BitEchelon;
use super::{packed, planes, small};
use crate::blas::winograd::Shape;
use crate::blas::{Recursion, Scalars, Word};
use crate::cpu::Tuning;
use crate::element::Element;
use crate::error::{Error, Result};
use crate::kernels::blas::batch;
use crate::kernels::blas::product::MAX_SMALL;
use crate::kernels::ring::window::{Line, Pivots};
use crate::kernels::ring::{determinants, eliminate};
use crate::modulus::Modulus;
use crate::ring::traits::{
    BatchDeterminant, BatchProduct, DirectEchelon, Field, PackedFactor, Quotients, Ring, multiply_each,
    triangulate_by_cells,
};
use crate::runtime::{Context, try_box};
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

    #[inline(always)]
    fn multiply_small(&self, c: MatMut<E>, a: Mat<E>, b: Mat<E>, scalars: Scalars) -> bool {
        self.multiply_without_context(c, a, b, scalars)
    }

    fn batch_product(&self, (m, n, k): Shape, count: usize) -> Option<BatchProduct<Self>> {
        let (size, tuning) = (m.max(n).max(k), self.cpu().tuning);
        if size <= tuning.batch_lanes_up_to.min(batch::MAX_SIZE) && count >= tuning.batch_lanes_from {
            return Some(|ring, shape, c, a, b| batch::multiply(ring, shape, c, a, b));
        }
        (size <= MAX_SMALL).then_some(multiply_each)
    }

    fn pack(&self, cx: &Context, a: Mat<E>) -> Result<Option<Box<dyn PackedFactor<E>>>> {
        packed::pack(cx, self, a)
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

    #[inline(always)]
    fn triangulate_window(&self, lines: &mut [Line], width: usize) -> Pivots<E> {
        match lines.len() <= self.cpu().tuning.scalar_rows_up_to {
            true => triangulate_by_cells(self, lines, width),
            false => eliminate::triangulate_window(self, lines, width),
        }
    }

    fn invert_triangle(&self, lines: &mut [Line], triangle: Mat<E>, upper: bool, diagonal: Option<&[E]>) {
        eliminate::invert_triangle(self, lines, triangle, upper, diagonal)
    }

    fn small_rank(&self, a: Mat<E>) -> Option<usize> {
        small::rank_of_few_bits(self, a)
    }

    fn invert_small(&self, x: MatMut<E>, a: Mat<E>) -> Option<Result<()>> {
        small::invert(self, x, a)
    }

    fn direct_rank(&self, cx: &Context, a: Mat<E>) -> Result<Option<(usize, u64)>> {
        if let Some(rank) = small::rank_of_bits(self, a)? {
            return Ok(Some((rank, (rank == a.rows()).into())));
        }
        match planes::planes_for(self, a) {
            0 => Ok(None),
            1 => planes::rank::<E, 1>(cx, self, a).map(Some),
            _ => planes::rank::<E, 2>(cx, self, a).map(Some),
        }
    }

    fn direct_echelon(&self, cx: &Context, a: Mat<E>, b: Mat<E>) -> Result<Option<Box<dyn DirectEchelon<E>>>> {
        Ok(match planes::planes_for(self, a) {
            0 => None,
            1 => Some(try_box(BitEchelon::<1>::of(cx, self, a, b)?)?),
            _ => Some(try_box(BitEchelon::<2>::of(cx, self, a, b)?)?),
        })
    }

    fn batch_determinant(&self, n: usize, count: usize) -> Option<BatchDeterminant<Self>> {
        let pays = n <= determinants::MAX_SIZE && count >= self.cpu().tuning.batch_lanes_from;
        pays.then_some(|field, n, z, matrices| determinants::determinants(field, n, z, matrices))
    }

    fn direct_inverse(&self, cx: &Context, a: Mat<E>) -> Result<Option<Matrix<E>>> {
        match planes::planes_for(self, a) {
            0 => Ok(None),
            1 => planes::inverse::<E, 1>(cx, self, a).map(Some),
            _ => planes::inverse::<E, 2>(cx, self, a).map(Some),
        }
    }
}

impl<E: Element> Quotients for Word<E> {
    fn quotient(&self, divisor: u64) -> Result<Self> {
        Ok(Self::new(&Modulus::new(divisor)?.with_cpu(self.cpu())))
    }
}
