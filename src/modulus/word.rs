//! A modulus of up to 2^32 with its reduction constants, and scalar arithmetic.

use super::integers::power;
use super::prime::is_prime;
use crate::cpu::{Cpu, Tuning};
use crate::element::Element;
use crate::error::{Error, Result, Status};

/// The ring Z/pZ for 2 ≤ p ≤ 2^32, and the CPU to compute in it on.
///
/// Scalars are `u64`. Operands must be reduced, except where a method says otherwise.
#[derive(Clone, Copy, Debug)]
pub struct Modulus {
    p: u64,
    /// ⌊(2^64 − 1) / p⌋
    reciprocal: u64,
    /// ⌊2^32 / p⌋
    unit_quotient: u32,
    prime: bool,
    cpu: Cpu,
}

impl Modulus {
    pub fn new(p: u64) -> Result<Self> {
        if !(2..=1 << 32).contains(&p) {
            return Err(Error::new(Status::Modulus, "p", "the modulus must lie in 2..2^32, and is {}").with([p]));
        }
        Ok(Self { prime: is_prime(p), ..Self::of_prime(p, Cpu::chosen()) })
    }

    /// For a p below 2^32 that is known to be prime.
    pub(crate) fn of_prime(p: u64, cpu: Cpu) -> Self {
        Self { p, reciprocal: u64::MAX / p, unit_quotient: ((1 << 32) / p) as u32, prime: true, cpu }
    }

    /// The same ring on another kind of core.
    pub fn with_cpu(self, cpu: Cpu) -> Self {
        Self { cpu, ..self }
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
    pub fn tuning(&self) -> &'static Tuning {
        self.cpu.tuning
    }

    /// Whether `E` can hold every residue.
    #[inline(always)]
    pub(crate) fn fits<E: Element>(&self) -> bool {
        self.p <= 1 << E::BITS
    }

    #[inline(always)]
    pub fn is_prime(&self) -> bool {
        self.prime
    }

    /// Quotient and remainder of any `x` by p. The reciprocal is at most 1 below 2^64 / p, so the estimated quotient is
    /// at most 1 too small.
    #[inline(always)]
    pub(super) fn divide(&self, x: u64) -> (u64, u64) {
        let q = ((u128::from(x) * u128::from(self.reciprocal)) >> 64) as u64;
        let r = x - q * self.p;
        (q + u64::from(r >= self.p), r.min(r.wrapping_sub(self.p)))
    }

    /// The residue of any `x`.
    #[inline(always)]
    pub fn reduce(&self, x: u64) -> u64 {
        self.divide(x).1
    }

    /// The residue of an `x` below 2^96.
    #[inline(always)]
    pub(crate) fn reduce_long(&self, x: u128) -> u64 {
        self.reduce(self.reduce((x >> 32) as u64) << 32 | u64::from(x as u32))
    }

    /// The same for a sum of a few products of residues, which mostly fits 64 bits unless p has 32.
    #[inline(always)]
    pub(crate) fn reduce_sum(&self, sum: u128) -> u64 {
        if self.p > 1 << 31 || sum >> 64 > 0 { self.reduce_long(sum) } else { self.reduce(sum as u64) }
    }

    /// The residue of any `x`.
    #[inline(always)]
    pub fn reduce_signed(&self, x: i64) -> u64 {
        if (x as u64) < self.p {
            return x as u64;
        }
        let r = self.reduce(x.unsigned_abs());
        if x < 0 { self.neg(r) } else { r }
    }

    /// The residue of any number given by its 64-bit words, least significant first.
    #[inline]
    pub fn reduce_words(&self, words: &[u64]) -> u64 {
        let shift_in = |r: u64, digit: u64| self.reduce(r << 32 | digit);
        let Some((&top, rest)) = words.split_last() else { return 0 };
        rest.iter().rfold(self.reduce(top), |r, &word| shift_in(shift_in(r, word >> 32), word & 0xffff_ffff))
    }

    /// Shoup's precomputed quotient ⌊w·2^32 / p⌋.
    #[inline(always)]
    pub fn quotient(&self, w: u64) -> u32 {
        self.divide(w << 32).0 as u32
    }

    /// `quotient(1)`.
    #[inline(always)]
    pub(crate) fn unit_quotient(&self) -> u32 {
        self.unit_quotient
    }

    #[inline(always)]
    pub fn add(&self, a: u64, b: u64) -> u64 {
        (a + b).min((a + b).wrapping_sub(self.p))
    }

    #[inline(always)]
    pub fn sub(&self, a: u64, b: u64) -> u64 {
        self.add(a, self.p - b)
    }

    #[inline(always)]
    pub fn neg(&self, a: u64) -> u64 {
        self.sub(0, a)
    }

    /// The product of any `a` and `b` below 2^32.
    #[inline(always)]
    pub fn mul(&self, a: u64, b: u64) -> u64 {
        self.reduce(a * b)
    }

    pub fn pow(&self, a: u64, exponent: u64) -> u64 {
        power(a, exponent, |x, y| self.mul(x, y))
    }

    /// The inverse of `a`, if it has one.
    pub fn inv(&self, a: u64) -> Option<u64> {
        if a <= 1 {
            return (a == 1).then_some(1);
        }
        // Euclid's algorithm, keeping r ≡ t·a. Its first step is done apart, so that the rest divides in 32 bits.
        let (mut r, mut next_r) = (a as u32, (self.p % a) as u32);
        let (mut t, mut next_t) = (1, -((self.p / a) as i64));
        while next_r != 0 {
            (t, next_t) = (next_t, t - i64::from(r / next_r) * next_t);
            (r, next_r) = (next_r, r % next_r);
        }
        (r == 1).then(|| self.reduce_signed(t))
    }
}
