//! Sums of products by prepared weights, with one reduction.

use crate::kernels::simd::Simd;
use crate::modulus::Modulus;

/// Residues w with Shoup's quotients ⌊w·2^32 / p⌋.
#[derive(Clone, Copy)]
pub(super) struct Weight<S: Simd> {
    pub w: S::V,
    pub quotient: S::V,
    pub odd_quotient: S::V,
}

impl<S: Simd> Weight<S> {
    #[inline(always)]
    pub(crate) fn splat(s: S, [w, quotient]: [u32; 2]) -> Self {
        let quotient = s.splat(quotient);
        Self { w: s.splat(w), quotient, odd_quotient: quotient }
    }

    #[inline(always)]
    pub(super) fn new(s: S, modulus: &Modulus, w: u64) -> Self {
        Self::splat(s, [w as u32, modulus.quotient(w)])
    }
}

/// Σ x·w with one reduction for all terms. The x must add up to at most 2^32.
#[derive(Clone, Copy)]
pub(super) struct WeightedSum<S: Simd> {
    pub s: S,
    pub low: S::V,
    /// Σ x·quotient in the even and in the odd lanes.
    pub estimate: [S::V; 2],
}

impl<S: Simd> WeightedSum<S> {
    #[inline(always)]
    pub(super) fn of(s: S, x: S::V, weight: Weight<S>) -> Self {
        let estimate = [s.mul_even_u32(x, weight.quotient), s.mul_even_u32(s.odd_words(x), weight.odd_quotient)];
        Self { s, low: s.mul_lo::<u32>(x, weight.w), estimate }
    }

    #[inline(always)]
    pub(crate) fn plus(self, x: S::V, weight: Weight<S>) -> Self {
        let (s, [even, odd], term) = (self.s, self.estimate, Self::of(self.s, x, weight));
        let estimate = [s.add::<u64>(even, term.estimate[0]), s.add::<u64>(odd, term.estimate[1])];
        Self { s, low: s.add::<u32>(self.low, term.low), estimate }
    }

    /// The sum mod p, for any p, with 2^32 held as 0. With the estimate q·2^32 + f, the sum less q·p lies in
    /// [f·p/2^32, f·p/2^32 + p), so f tells whether to subtract p once more.
    #[inline(always)]
    pub(super) fn residue(self, p: S::V) -> S::V {
        let s = self.s;
        let [f, q] = s.interleave_halves(self.estimate[0], self.estimate[1]);
        let r = s.sub::<u32>(self.low, s.mul_lo::<u32>(q, p));
        s.add_if_less::<u32>(r, s.sub::<u32>(r, p), f, s.sub::<u32>(s.zero(), p))
    }
}
