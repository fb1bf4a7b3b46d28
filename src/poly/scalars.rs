//! Single coefficients, of any size, and square roots of them.

use super::algebra::{Algebra, Cells};
use crate::error::{Error, Result, Status};
use crate::kernels::poly::bits::{bit_len, word_at};
use crate::modulus::large::{Number, small};

/// For a modulus that is taken to be prime, and turns out not to be.
pub(crate) const NOT_PRIME: Error =
    Error::new(Status::NotPrime, "mod", "this routine needs a prime modulus, and it is composite");

/// Arithmetic on the coefficients of polynomials over Z/pZ.
pub(crate) trait Scalars: Algebra {
    type Scalar: Copy + PartialEq;

    fn p(self) -> Number;
    /// The residue of a number that has no more limbs than p.
    fn number(self, number: Number) -> Self::Scalar;
    fn coefficient(self, f: &[Self::Cell], i: usize) -> Self::Scalar;
    fn constant(self, c: Self::Scalar) -> Result<Cells<Self>>;
    fn sub(self, a: Self::Scalar, b: Self::Scalar) -> Self::Scalar;
    fn mul(self, a: Self::Scalar, b: Self::Scalar) -> Self::Scalar;

    #[inline(always)]
    fn scalar(self, word: u64) -> Self::Scalar {
        self.number(small(word))
    }

    /// The exponent has its least significant word first.
    fn pow(self, base: Self::Scalar, exponent: &[u64]) -> Self::Scalar {
        let Some(top) = bit_len(exponent).checked_sub(1) else { return self.scalar(1) };
        (0..top).rev().fold(base, |power, i| {
            let square = self.mul(power, power);
            if exponent[i / 64] >> (i % 64) & 1 == 1 { self.mul(square, base) } else { square }
        })
    }
}

/// The quotient and the remainder.
pub(super) fn divide_number(mut x: Number, divisor: u64) -> (Number, u64) {
    let limbs = bit_len(&x).div_ceil(64);
    let rest = x[..limbs].iter_mut().rfold(0, |rest, limb| {
        let both = u128::from(rest) << 64 | u128::from(*limb);
        *limb = (both / u128::from(divisor)) as u64;
        (both as u64).wrapping_sub(limb.wrapping_mul(divisor))
    });
    (x, rest)
}

/// Square roots modulo an odd prime p = 2^twos·(2·half + 1) + 1, by the method of Tonelli and Shanks.
pub(super) struct SquareRoots<A: Scalars> {
    twos: usize,
    half: Number,
    /// An element of order 2^twos, once one was needed.
    generator: Option<A::Scalar>,
}

impl<A: Scalars> SquareRoots<A> {
    pub(super) fn new(algebra: A) -> Self {
        let (p, mut half) = (algebra.p(), small(0));
        let twos = (1..).find(|&i| word_at(&p, i) & 1 == 1).expect("p is above 2");
        half.iter_mut().enumerate().for_each(|(i, limb)| *limb = word_at(&p, 64 * i + twos + 1));
        Self { twos, half, generator: None }
    }

    /// c^(half + 1) and c^(2·half + 1)
    fn start(&self, algebra: A, c: A::Scalar) -> [A::Scalar; 2] {
        let power = algebra.pow(c, &self.half);
        let root = algebra.mul(power, c);
        [root, algebra.mul(root, power)]
    }

    /// The logarithm of the order of c, if that order divides 2^`most`.
    fn halvings(algebra: A, c: A::Scalar, most: usize) -> Option<usize> {
        let one = algebra.scalar(1);
        std::iter::successors(Some(c), |&c| Some(algebra.mul(c, c))).take(most + 1).position(|c| c == one)
    }

    fn generator(&mut self, algebra: A) -> Result<A::Scalar> {
        let mut candidate = 1;
        loop {
            if let Some(generator) = self.generator {
                return Ok(generator);
            }
            candidate += 1;
            let [_, power] = self.start(algebra, algebra.scalar(candidate));
            let halvings = Self::halvings(algebra, power, self.twos).ok_or(NOT_PRIME)?;
            self.generator = (halvings == self.twos).then_some(power);
        }
    }

    /// A root of a square that is not 0.
    pub(super) fn of(&mut self, algebra: A, square: A::Scalar) -> Result<A::Scalar> {
        // Throughout, root² = square·error, and the order of the error falls.
        let ([mut root, mut error], mut bound, mut unit) = (self.start(algebra, square), self.twos, None);
        while let halvings @ 1.. = Self::halvings(algebra, error, bound - 1).ok_or(NOT_PRIME)? {
            // The unit has order 2^bound.
            let first = unit.map_or_else(|| self.generator(algebra), Ok)?;
            let factor = (halvings + 1..bound).fold(first, |c, _| algebra.mul(c, c));
            let next = algebra.mul(factor, factor);
            (root, error, bound, unit) = (algebra.mul(root, factor), algebra.mul(error, next), halvings, Some(next));
            algebra.cx().advance(bound)?;
        }
        Ok(root)
    }
}
