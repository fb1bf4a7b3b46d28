//! Z/pZ for any p below 2^64, in 64-bit cells.

use super::arithmetic::Arithmetic;
use super::convert::Integers;
use crate::cpu::Cpu;
use crate::element::Lane;
use crate::kernels::blas::op::Op;
use crate::kernels::blas::wide::{combination, dot, elementwise};
use crate::modulus::{LongSum, Wide};
use crate::view::{Mat, Source};

impl Arithmetic for Wide {
    type Cell = u64;

    #[inline(always)]
    fn order(&self) -> u64 {
        self.p()
    }

    #[inline(always)]
    fn reduce(&self, bits: u64) -> u64 {
        Self::reduce(self, bits)
    }

    #[inline(always)]
    fn add(&self, a: u64, b: u64) -> u64 {
        Self::add(self, a, b)
    }

    #[inline(always)]
    fn sub(&self, a: u64, b: u64) -> u64 {
        Self::sub(self, a, b)
    }

    #[inline(always)]
    fn neg(&self, a: u64) -> u64 {
        Self::neg(self, a)
    }

    #[inline(always)]
    fn mul(&self, a: u64, b: u64) -> u64 {
        Self::mul(self, a, b)
    }

    #[inline(always)]
    fn inv(&self, a: u64) -> Option<u64> {
        Self::inv(self, a)
    }

    #[inline(always)]
    fn minor(&self, [a, b]: [u64; 2], [c, d]: [u64; 2]) -> u64 {
        // Shifted as p is, each product is below p·2^64, and so is their difference once that is added where needed.
        let divisor = self.divisor();
        let product = |x: u64, y: u64| u128::from(x << divisor.shift) * u128::from(y);
        let (difference, borrow) = product(a, d).overflowing_sub(product(c, b));
        let correction = std::hint::select_unpredictable(borrow, self.p() << divisor.shift, 0);
        divisor.divide(difference.wrapping_add(u128::from(correction) << 64)).1
    }

    #[inline(always)]
    fn sum_of_products(&self, terms: impl Iterator<Item = (u64, u64)>) -> u64 {
        let mut sum = LongSum::default();
        terms.for_each(|(x, y)| sum.add(x, y));
        self.reduce_sum(sum)
    }

    #[inline(always)]
    fn apply(&self, op: Op, z: &mut [u64], x: Source<&[u64]>, y: Source<&[u64]>) {
        elementwise::apply(self, op, z, x, y)
    }

    #[inline(always)]
    fn dot(&self, x: &[u64], y: &[u64]) -> u64 {
        dot::dot(self, x, y)
    }

    #[inline(always)]
    fn add_combination(&self, z: &mut [u64], x: &[u64], matrix: Mat<u64>) {
        combination::add_combination(self, z, x, matrix)
    }
}

impl Integers for Wide {
    #[inline(always)]
    fn cpu(&self) -> Cpu {
        Self::cpu(self)
    }

    #[inline(always)]
    fn reduce_signed(&self, x: i64) -> u64 {
        Self::reduce_signed(self, x)
    }

    #[inline]
    fn reduce_words(&self, words: &[u64]) -> u64 {
        Self::reduce_words(self, words)
    }

    fn pow(&self, a: u64, exponent: u64) -> u64 {
        Self::pow(self, a, exponent)
    }

    fn reduce_integers<X: Lane>(&self, signed: bool, z: &mut [u64], x: Source<&[X]>) {
        let unused = 64 - X::BITS;
        let residue = |bits: u64| match signed {
            true => self.reduce_signed((bits << unused) as i64 >> unused),
            false => self.reduce(bits),
        };
        match x {
            Source::Output => z.iter_mut().for_each(|z| *z = residue(*z)),
            Source::Other(x) => z.iter_mut().zip(x).for_each(|(z, x)| *z = residue(x.widen())),
        }
    }
}
