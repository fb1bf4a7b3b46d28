//! A modulus below 2^64 with its reduction constants, and scalar arithmetic.

use super::integers::power;
use super::prime::is_prime;
use super::word::Modulus;
use crate::cpu::Cpu;
use crate::error::{Error, Result, Status};
use std::hint::select_unpredictable;

/// The ring Z/pZ for 2 ≤ p < 2^64 in 64-bit cells, and the CPU to compute in it on.
///
/// Operands must be reduced, except where a method says otherwise.
#[derive(Clone, Copy, Debug)]
pub struct Wide {
    p: u64,
    divisor: Divisor,
    prime: bool,
    cpu: Cpu,
    /// The same modulus, if it is at most 2^32.
    narrow: Option<Modulus>,
}

/// p shifted up to 64 bits, for Möller and Granlund's division.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Divisor {
    pub(crate) shift: u32,
    shifted: u64,
    /// ⌊(2^128 − 1) / shifted⌋ − 2^64
    reciprocal: u64,
}

impl Divisor {
    fn new(p: u64) -> Self {
        let (shift, shifted) = (p.leading_zeros(), p << p.leading_zeros());
        Self { shift, shifted, reciprocal: (!(u128::from(shifted) << 64) / u128::from(shifted)) as u64 }
    }

    /// The quotient and the remainder by p of a number below p·2^64, which is given shifted as p is.
    #[inline(always)]
    pub(crate) fn divide(self, shifted: u128) -> (u64, u64) {
        let estimate = (u128::from(self.reciprocal) * (shifted >> 64)).wrapping_add(shifted);
        let q = ((estimate >> 64) as u64).wrapping_add(1);
        let r = (shifted as u64).wrapping_sub(q.wrapping_mul(self.shifted));
        let too_large = r > estimate as u64;
        let (q, r) =
            (q.wrapping_sub(too_large.into()), select_unpredictable(too_large, r.wrapping_add(self.shifted), r));
        (q + u64::from(r >= self.shifted), r.min(r.wrapping_sub(self.shifted)) >> self.shift)
    }
}

/// An exact sum of up to 2^64 products of words.
#[derive(Clone, Copy, Default)]
pub(crate) struct LongSum {
    pub(crate) low: u128,
    pub(crate) high: u64,
}

impl LongSum {
    #[inline(always)]
    pub(crate) fn add(&mut self, x: u64, y: u64) {
        let (low, carry) = self.low.overflowing_add(u128::from(x) * u128::from(y));
        (self.low, self.high) = (low, self.high + u64::from(carry));
    }
}

impl From<Modulus> for Wide {
    fn from(modulus: Modulus) -> Self {
        let p = modulus.p();
        Self { p, divisor: Divisor::new(p), prime: modulus.is_prime(), cpu: modulus.cpu(), narrow: Some(modulus) }
    }
}

impl Wide {
    pub fn new(p: u64) -> Result<Self> {
        match p {
            ..2 => Err(Error::new(Status::Modulus, "p", "the modulus must be at least 2, and is {}").with([p])),
            2..=0x1_0000_0000 => Modulus::new(p).map(Self::from),
            _ => Ok(Self { p, divisor: Divisor::new(p), prime: is_prime(p), cpu: Cpu::chosen(), narrow: None }),
        }
    }

    /// The same ring on another kind of core.
    pub fn with_cpu(self, cpu: Cpu) -> Self {
        Self { cpu, narrow: self.narrow.map(|modulus| modulus.with_cpu(cpu)), ..self }
    }

    #[inline(always)]
    pub fn p(&self) -> u64 {
        self.p
    }

    #[inline(always)]
    pub fn cpu(&self) -> Cpu {
        self.cpu
    }

    #[inline(always)]
    pub fn is_prime(&self) -> bool {
        self.prime
    }

    #[inline(always)]
    pub(crate) fn narrow(&self) -> Option<&Modulus> {
        self.narrow.as_ref()
    }

    #[inline(always)]
    pub(crate) fn divisor(&self) -> Divisor {
        self.divisor
    }

    /// The residue of `high`·2^64 + `low`, for any `low`.
    #[inline(always)]
    fn reduce_pair(&self, high: u64, low: u64) -> u64 {
        self.divisor.divide((u128::from(high) << 64 | u128::from(low)) << (self.divisor.shift % 64)).1
    }

    /// The residue of any `x`, which is quick if it is reduced already.
    #[inline(always)]
    pub fn reduce(&self, x: u64) -> u64 {
        if x < self.p { x } else { self.reduce_large(x) }
    }

    #[inline(never)]
    fn reduce_large(&self, x: u64) -> u64 {
        self.reduce_pair(0, x)
    }

    #[inline(always)]
    pub(crate) fn reduce_sum(&self, LongSum { low, high }: LongSum) -> u64 {
        let middle = (low >> 64) as u64;
        // Up to 32 products mostly leave the middle word reduced, for such a p. For a larger one that is a toss-up.
        let is_short = self.p < 1 << 59 && high == 0 && middle < self.p;
        self.reduce_pair(if is_short { middle } else { self.reduce_pair(self.reduce(high), middle) }, low as u64)
    }

    /// The residue of any `x`.
    #[inline(always)]
    pub fn reduce_signed(&self, x: i64) -> u64 {
        let size = self.reduce(x.unsigned_abs());
        select_unpredictable(x < 0, self.neg(size), size)
    }

    /// The residue of any number given by its 64-bit words, least significant first.
    pub fn reduce_words(&self, words: &[u64]) -> u64 {
        words.iter().rfold(0, |r, &word| self.reduce_pair(r, word))
    }

    /// Q and R with w·2^64 = Q·p + R.
    #[inline(always)]
    pub(crate) fn quotient(&self, w: u64) -> (u64, u64) {
        self.divisor.divide(u128::from(w << self.divisor.shift) << 64)
    }

    #[inline(always)]
    pub fn add(&self, a: u64, b: u64) -> u64 {
        self.sub(a, self.p - b)
    }

    /// `b` may also be p.
    #[inline(always)]
    pub fn sub(&self, a: u64, b: u64) -> u64 {
        let (difference, borrow) = a.overflowing_sub(b);
        select_unpredictable(borrow, difference.wrapping_add(self.p), difference)
    }

    #[inline(always)]
    pub fn neg(&self, a: u64) -> u64 {
        self.sub(0, a)
    }

    /// `b` may be any number.
    #[inline(always)]
    pub fn mul(&self, a: u64, b: u64) -> u64 {
        self.divisor.divide(u128::from(a << self.divisor.shift) * u128::from(b)).1
    }

    pub fn pow(&self, a: u64, exponent: u64) -> u64 {
        power(a, exponent, |x, y| self.mul(x, y))
    }

    /// The inverse of `a`, if it has one.
    pub fn inv(&self, a: u64) -> Option<u64> {
        if let Some(modulus) = self.narrow() {
            return modulus.inv(a);
        }
        // Euclid's algorithm, keeping r ≡ ±t·a. The signs alternate, so only the sizes of the cofactors are kept.
        let (mut r, mut next_r, mut t, mut next_t, mut negative) = (self.p, a, 0, 1, true);
        while next_r != 0 {
            (t, next_t, negative) = (next_t, t + r / next_r * next_t, !negative);
            (r, next_r) = (next_r, r % next_r);
        }
        (r == 1).then(|| if negative { self.p - t } else { t })
    }
}
