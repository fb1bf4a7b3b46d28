//! From a few 64-bit digits to a residue.

use crate::modulus::{Divisor, Wide};

/// Turns N digits into Σ weight·digit + offset mod p. The digits of a number must add up to less than 2^64.
#[derive(Clone, Copy)]
pub(crate) struct Reader<const N: usize> {
    /// Shifted as p is in the divisor, and so is the offset.
    weights: [u64; N],
    offset: u64,
    divisor: Divisor,
}

impl<const N: usize> Reader<N> {
    /// For α times a number whose digit d is worth 2^(d·`bits`), and is given plus `bias`.
    #[inline]
    pub(crate) fn new(ring: &Wide, alpha: u64, bits: u32, bias: u64) -> Self {
        let (divisor, mut weights, mut total) = (ring.divisor(), [alpha; N], alpha);
        for d in 1..N {
            weights[d] = ring.mul(weights[d - 1], 1 << bits);
            total = ring.add(total, weights[d]);
        }
        let offset = ring.neg(ring.mul(total, bias)) << divisor.shift;
        Self { weights: weights.map(|weight| weight << divisor.shift), offset, divisor }
    }

    #[inline(always)]
    pub(crate) fn residue(&self, digits: [u64; N]) -> u64 {
        let mut sum = u128::from(self.offset);
        for d in 0..N {
            sum += u128::from(digits[d]) * u128::from(self.weights[d]);
        }
        self.divisor.divide(sum).1
    }
}

/// `new` + β·`old`, for any bits in the old cell, which is not read if β = 0.
#[inline(always)]
pub(crate) fn updated(ring: &Wide, new: u64, beta: u64, old: impl FnOnce() -> u64) -> u64 {
    match beta {
        0 => new,
        1 => ring.add(new, ring.reduce(old())),
        _ => ring.add(new, ring.mul(beta, old())),
    }
}
