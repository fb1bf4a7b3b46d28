//! Z/pZ for p ≤ 2^32, in cells of one width.

use super::arithmetic::Arithmetic;
use super::convert::Integers;
use crate::cpu::Cpu;
use crate::element::{Element, Lane, by_width};
use crate::kernels::blas::op::Op;
use crate::kernels::blas::{combination, convert, elementwise, short_rows, sums};
use crate::modulus::Modulus;
use crate::view::{Mat, MatMut, Source};
use std::marker::PhantomData;
use std::ops::Deref;

/// The ring of a modulus that fits `E`.
#[derive(Clone, Copy, Debug)]
#[repr(transparent)]
pub struct Word<E>(Modulus, PhantomData<E>);

impl<E: Element> Word<E> {
    #[inline(always)]
    pub fn new(modulus: &Modulus) -> Self {
        debug_assert!(modulus.fits::<E>());
        Self(*modulus, PhantomData)
    }
}

impl<E> Deref for Word<E> {
    type Target = Modulus;

    #[inline(always)]
    fn deref(&self) -> &Modulus {
        &self.0
    }
}

impl<E: Element> Arithmetic for Word<E> {
    type Cell = E;

    #[inline(always)]
    fn order(&self) -> u64 {
        self.0.p()
    }

    #[inline(always)]
    fn reduce(&self, bits: u64) -> u64 {
        self.0.reduce(bits)
    }

    #[inline(always)]
    fn add(&self, a: u64, b: u64) -> u64 {
        self.0.add(a, b)
    }

    #[inline(always)]
    fn sub(&self, a: u64, b: u64) -> u64 {
        self.0.sub(a, b)
    }

    #[inline(always)]
    fn neg(&self, a: u64) -> u64 {
        self.0.neg(a)
    }

    #[inline(always)]
    fn mul(&self, a: u64, b: u64) -> u64 {
        self.0.mul(a, b)
    }

    #[inline(always)]
    fn inv(&self, a: u64) -> Option<u64> {
        self.0.inv(a)
    }

    #[inline(always)]
    fn minor(&self, [a, b]: [u64; 2], [c, d]: [u64; 2]) -> u64 {
        let (first, second) = (a * d, b * (self.0.p() - c));
        let is_short = by_width!(E: 8 | 16 => true, 32 => self.0.p() <= 1 << 31);
        self.0.reduce(first + if is_short { second } else { self.0.reduce(second) })
    }

    #[inline(always)]
    fn sum_of_products(&self, terms: impl Iterator<Item = (E, E)>) -> u64 {
        let products = terms.map(|(x, y)| x.widen() * y.widen());
        by_width!(E: 8 | 16 => self.0.reduce(products.sum()), 32 => self.0.reduce_sum(products.map(u128::from).sum()))
    }

    #[inline(always)]
    fn scaled_sum(&self, w: u64, first: E, x: &[E], y: &[E]) -> u64 {
        let mut sum = u128::from(first.widen());
        for (x, y) in x.iter().zip(y) {
            sum += u128::from(x.widen() * y.widen());
        }
        by_width!(E: 8 | 16 => self.0.reduce(w * sum as u64), 32 => self.0.mul(w, self.0.reduce_sum(sum)))
    }

    #[inline(always)]
    fn apply(&self, op: Op, z: &mut [E], x: Source<&[E]>, y: Source<&[E]>) {
        elementwise::apply(self, op, z, x, y)
    }

    #[inline(always)]
    fn apply_by_rows(&self, op: Op, z: MatMut<E>, inputs: [Source<Mat<E>>; 2]) {
        elementwise::apply_by_rows(self, op, z, inputs)
    }

    #[inline(always)]
    fn dot(&self, x: &[E], y: &[E]) -> u64 {
        sums::dot(self, x, y)
    }

    #[inline]
    fn add_row_dots(&self, z: &mut [E], matrix: Mat<E>, x: &[E]) {
        match short_rows::serves::<E>(z.len(), x.len()) {
            true => short_rows::add_row_dots(self, z, matrix, x),
            false => sums::add_row_dots(self, z, matrix, x),
        }
    }

    #[inline(always)]
    fn add_combination(&self, z: &mut [E], x: &[E], matrix: Mat<E>) {
        combination::add_combination(self, z, x, matrix)
    }
}

impl<E: Element> Integers for Word<E> {
    #[inline(always)]
    fn cpu(&self) -> Cpu {
        self.0.cpu()
    }

    #[inline(always)]
    fn reduce_signed(&self, x: i64) -> u64 {
        self.0.reduce_signed(x)
    }

    #[inline]
    fn reduce_words(&self, words: &[u64]) -> u64 {
        self.0.reduce_words(words)
    }

    fn pow(&self, a: u64, exponent: u64) -> u64 {
        self.0.pow(a, exponent)
    }

    fn reduce_integers<X: Lane>(&self, signed: bool, z: &mut [E], x: Source<&[X]>) {
        convert::reduce_integers(self, signed, z, x)
    }
}
