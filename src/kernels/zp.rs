//! Arithmetic mod p in vector lanes, for every p up to 2^w in lanes of w bits.

use super::simd::Lanes;
use crate::element::{Element, by_width};
use crate::modulus::Modulus;
use std::marker::PhantomData;

/// A modulus spread over lanes of type `L`, which has 8, 16 or 32 bits. p = 2^w is held as 0, which every formula
/// here allows.
#[derive(Clone, Copy)]
pub(crate) struct Zp<S: Lanes, L> {
    pub s: S,
    pub p: S::V,
    /// p − 1
    pub largest: S::V,
    minus_p: S::V,
    /// p in 16-bit lanes, in which bytes are multiplied.
    p16: S::V,
    one: Factor<S>,
    lane: PhantomData<L>,
}

/// A residue w prepared for [`Zp::mul`].
#[derive(Clone, Copy)]
pub(crate) struct Factor<S: Lanes> {
    w: S::V,
    quotient: S::V,
}

impl<S: Lanes> Factor<S> {
    /// `quotient` is `Modulus::quotient(w)`.
    #[inline(always)]
    pub(crate) fn new<L: Element>(s: S, w: u64, quotient: u32) -> Self {
        let quotient = by_width!(L:
            8 => s.splat((quotient >> 16) as u16 + 1),
            16 => s.splat((quotient >> 16) as u16),
            32 => s.splat(quotient),
        );
        Self { w: s.splat(L::truncate(w)), quotient }
    }
}

impl<S: Lanes, L: Element> Zp<S, L> {
    #[inline(always)]
    pub(crate) fn new(s: S, modulus: &Modulus) -> Self {
        let p = modulus.p();
        Self {
            s,
            p: s.splat(L::truncate(p)),
            largest: s.splat(L::truncate(p - 1)),
            minus_p: s.splat(L::truncate(p.wrapping_neg())),
            p16: s.splat(p as u16),
            one: Factor::new::<L>(s, 1, modulus.unit_quotient()),
            lane: PhantomData,
        }
    }

    #[inline(always)]
    pub(crate) fn factor(self, modulus: &Modulus, w: u64) -> Factor<S> {
        Factor::new::<L>(self.s, w, modulus.quotient(w))
    }

    /// x·w mod p, for any bits in x.
    #[inline(always)]
    pub(crate) fn mul(self, x: S::V, factor: Factor<S>) -> S::V {
        let s = self.s;
        by_width!(L:
            8 => {
                // The quotient exceeds w·2^16/p by at most 1, so the low half of x times it exceeds the fraction
                // (x·w mod p)·2^16/p by less than 2^8 ≤ 2^16/p. Times p, its high half is the residue (Lemire).
                let even = s.mul_lo::<u16>(s.and(x, s.splat(0xff_u16)), factor.quotient);
                let odd = s.mul_lo::<u16>(s.shr::<u16>(x, 8), factor.quotient);
                s.or(s.mul_hi_u16(even, self.p16), s.shl::<u16>(s.mul_hi_u16(odd, self.p16), 8))
            },
            16 | 32 => self.remainder(s.mul_lo::<L>(x, factor.w), x, factor),
        )
    }

    /// With B = 2^w and x·quotient = q·B + f, Shoup's r = x·w − q·p lies in [f·p/B, f·p/B + p). It may not fit a lane,
    /// but f tells the cases apart: r − p is below f if it is not negative, and wraps to f or more if it is.
    #[inline(always)]
    fn remainder(self, low_product: S::V, x: S::V, factor: Factor<S>) -> S::V {
        let s = self.s;
        let [f, q] = s.mul_wide::<L>(x, factor.quotient);
        let r = s.sub::<L>(low_product, s.mul_lo::<L>(q, self.p));
        s.add_if_less::<L>(r, s.sub::<L>(r, self.p), f, self.minus_p)
    }

    /// A number below 2p congruent to x·w, for any bits in x. Lanes have 16 or 32 bits, and must hold 2p − 1.
    #[inline(always)]
    pub(crate) fn mul_partly(self, x: S::V, factor: Factor<S>) -> S::V {
        let s = self.s;
        let [_, q] = s.mul_wide::<L>(x, factor.quotient);
        s.sub::<L>(s.mul_lo::<L>(x, factor.w), s.mul_lo::<L>(q, self.p))
    }

    /// [`Self::mul_partly`] by 1.
    #[inline(always)]
    pub(crate) fn reduce_partly(self, x: S::V) -> S::V {
        let [_, q] = self.s.mul_wide::<L>(x, self.one.quotient);
        self.s.sub::<L>(x, self.s.mul_lo::<L>(q, self.p))
    }

    /// The quotient and the remainder of any x by p. Lanes have 16 or 32 bits, and must hold 2p − 1.
    #[inline(always)]
    pub(crate) fn divide(self, x: S::V) -> [S::V; 2] {
        let s = self.s;
        let [_, q] = s.mul_wide::<L>(x, self.one.quotient);
        let r = s.sub::<L>(x, s.mul_lo::<L>(q, self.p));
        [s.add_if_less::<L>(q, self.largest, r, s.splat(L::ONE)), self.reduce_once(r)]
    }

    /// x mod p, for x < 2p.
    #[inline(always)]
    pub(crate) fn reduce_once(self, x: S::V) -> S::V {
        self.s.min::<L>(x, self.s.sub::<L>(x, self.p))
    }

    /// x mod p, for any bits in x.
    #[inline(always)]
    pub(crate) fn reduce(self, x: S::V) -> S::V {
        by_width!(L: 8 => self.mul(x, self.one), 16 | 32 => self.remainder(x, x, self.one))
    }

    /// The same as [`Self::reduce`], and faster when x is usually reduced already.
    #[inline(always)]
    pub(crate) fn reduced(self, x: S::V) -> S::V {
        if self.s.any_greater::<L>(x, self.largest) { self.reduce(x) } else { x }
    }

    /// For reduced x and y, as are `sub` and `neg`.
    #[inline(always)]
    pub(crate) fn add(self, x: S::V, y: S::V) -> S::V {
        self.s.add_mod::<L>(x, y, self.p)
    }

    #[inline(always)]
    pub(crate) fn sub(self, x: S::V, y: S::V) -> S::V {
        self.s.sub_mod::<L>(x, y, self.p)
    }

    #[inline(always)]
    pub(crate) fn neg(self, x: S::V) -> S::V {
        self.sub(self.s.zero(), x)
    }
}

/// Turns residues into signed ones in [−⌊p/2⌋, ⌊(p−1)/2⌋].
#[derive(Clone, Copy)]
pub(super) struct Centre<S: Lanes, L> {
    s: S,
    half: S::V,
    minus_p: S::V,
    lane: PhantomData<L>,
}

impl<S: Lanes, L: Element> Centre<S, L> {
    #[inline(always)]
    pub(super) fn new(s: S, p: u64) -> Self {
        let (half, minus_p) = (s.splat(L::truncate((p - 1) / 2)), s.splat(L::truncate(p.wrapping_neg())));
        Self { s, half, minus_p, lane: PhantomData }
    }

    #[inline(always)]
    pub(super) fn of(self, x: S::V) -> S::V {
        self.s.add_if_less::<L>(x, self.half, x, self.minus_p)
    }
}
