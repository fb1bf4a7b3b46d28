//! Short sums of products of raw elements, one in each 32-bit lane, and their reduction.
//!
//! The dot instructions take signed factors. So where one needs it, the left factor is offset by half its range, and the
//! right one is cut into bytes. The sums for a left factor of zeros then tell what the offset has added.

use super::sums::{Sums, split_bytes};
use crate::element::{Element, by_width};
use crate::kernels::simd::{ByteDot, Simd};
use crate::kernels::zp::{Factor, Zp};
use crate::modulus::Modulus;

/// The most terms in a sum: times 255 and the largest element, this leaves 2^16 to spare in 24 bits, or 2^24 in 32.
pub(crate) const MAX_TERMS: usize = 256;

/// How many consecutive terms of a sum share a lane.
#[inline(always)]
pub(crate) fn terms_per_lane<S: Simd, E: Element>() -> usize {
    by_width!(E: 8 => if S::BYTE_DOT == ByteDot::UnsignedQuads { 4 } else { 2 }, 16 => 2, 32 => 1)
}

/// Whether a left factor may be offset.
pub(crate) const fn is_offset<E: Element>() -> bool {
    by_width!(E: 8 | 16 => true, 32 => false)
}

/// How many vectors the right factor is cut into.
pub(super) const fn parts<E: Element>() -> usize {
    by_width!(E: 8 => 1, 16 | 32 => 2)
}

/// The terms in one vector.
#[inline(always)]
pub(crate) fn terms_per_vector<S: Simd, E: Element>() -> usize {
    S::WORDS * terms_per_lane::<S, E>()
}

/// The first terms of `row` that fit a vector, followed by zeros.
#[inline(always)]
pub(crate) fn read_terms<S: Simd, E: Element>(s: S, row: &[E]) -> S::V {
    if terms_per_vector::<S, E>() * size_of::<E>() == S::BYTES {
        s.read(row)
    } else if row.len() >= S::BYTES / 2 {
        // SAFETY: the row has half a vector of bytes.
        unsafe { s.load_shorts(row.as_ptr().cast()) }
    } else {
        s.widen_to_shorts(s.read(row))
    }
}

/// Terms as the left factor.
#[inline(always)]
pub(super) fn left<S: Simd, E: Element>(s: S, terms: S::V) -> S::V {
    by_width!(E:
        8 => if terms_per_lane::<S, E>() == 4 { s.xor(terms, s.splat(0x80_u8)) } else { terms },
        16 => s.xor(terms, s.splat(0x8000_u16)),
        32 => terms,
    )
}

/// Terms as the right factor.
#[inline(always)]
pub(super) fn right<S: Simd, E: Element>(s: S, terms: S::V) -> [S::V; 2] {
    by_width!(E: 8 => [terms; 2], 16 => split_bytes(s, terms), 32 => [terms, s.odd_words(terms)])
}

#[derive(Clone, Copy)]
pub(super) struct RawSums<S: Simd>([Sums<S>; 2]);

impl<S: Simd> RawSums<S> {
    #[inline(always)]
    pub(crate) fn zero(s: S) -> Self {
        Self([Sums::zero(s); 2])
    }

    /// For 32-bit elements, all lanes of `left` are equal.
    #[inline(always)]
    pub(super) fn add<E: Element>(&mut self, s: S, left: S::V, right: [S::V; 2]) {
        for (half, sums) in self.0[..parts::<E>()].iter_mut().enumerate() {
            match terms_per_lane::<S, E>() {
                4 => sums.wrapped = s.dot_bytes(sums.wrapped, right[half], left),
                2 => [sums.wrapped, sums.high] = s.dot_shorts([sums.wrapped, sums.high], left, right[half]),
                _ => sums.add::<E>(s, s.mul_even_u32(left, right[half])),
            }
        }
    }

    /// For centred 16-bit elements: the wrapping sum, and that of the high halves. Only p = 2^16 overflows a step, by a
    /// multiple of p.
    #[inline(always)]
    pub(super) fn add_carrying(&mut self, s: S, left: S::V, right: S::V) {
        let ([sums, _], [term, _]) = (&mut self.0, s.dot_shorts([s.zero(); 2], left, right));
        sums.wrapped = s.pinned(s.add::<u32>(sums.wrapped, term));
        sums.high = s.pinned(s.add::<u32>(sums.high, s.shr_i32(term, 16)));
    }

    /// Those sums as [`Self::digits`], of which the second is signed.
    #[inline(always)]
    pub(super) fn carried_digits(self, s: S) -> [S::V; 3] {
        [self.0[0].low::<u16>(s), s.shl::<u32>(self.0[0].high, 8), s.zero()]
    }

    /// [`Self::add`] for any `left`.
    #[inline(always)]
    pub(super) fn add_lanewise<E: Element>(&mut self, s: S, left: S::V, right: [S::V; 2]) {
        by_width!(E:
            8 | 16 => self.add::<E>(s, left, right),
            32 => {
                self.0[0].add::<E>(s, s.mul_even_u32(left, right[0]));
                self.0[1].add::<E>(s, s.mul_even_u32(s.odd_words(left), right[1]));
            },
        )
    }

    /// For narrow elements. Sums that start from the negated ones of a left factor of zeros are true.
    #[inline(always)]
    pub(crate) fn negated<E: Element>(mut self, s: S) -> Self {
        for sums in &mut self.0[..if is_offset::<E>() { parts::<E>() } else { 0 }] {
            (sums.wrapped, sums.high) = (s.sub::<u32>(s.zero(), sums.wrapped), s.sub::<u32>(s.zero(), sums.high));
        }
        self
    }

    /// Each sum as 32-bit digits in base 2^8, or for 32-bit elements 2^32.
    #[inline(always)]
    pub(super) fn digits<E: Element>(self, s: S) -> [S::V; 3] {
        let [first, second] = self.0;
        by_width!(E:
            8 | 16 => [s.short_sums([first.wrapped, first.high]), s.short_sums([second.wrapped, second.high]), s.zero()],
            32 => {
                let [middle, top] = s.interleave_halves(first.upper::<E>(s), second.upper::<E>(s));
                [s.interleave_halves(first.wrapped, second.wrapped)[0], middle, top]
            },
        )
    }
}

/// The constants for α·sum + β·old mod p.
#[derive(Clone, Copy)]
pub(super) struct Reduction<S: Simd> {
    zp: Zp<S, u32>,
    /// For bytes, ⌊α·2^32/p⌋ + 1.
    fraction: S::V,
    weights: [Factor<S>; 3],
    beta: Factor<S>,
}

impl<S: Simd> Reduction<S> {
    #[inline(always)]
    pub(super) fn new<E: Element>(s: S, modulus: &Modulus, alpha: u64, beta: u64) -> Self {
        let zp = Zp::new(s, modulus);
        let second = modulus.reduce(by_width!(E: 8 | 16 => 1 << 8, 32 => alpha << 32));
        let third = modulus.reduce(second << 32);
        Self {
            zp,
            fraction: s.splat(modulus.quotient(alpha).wrapping_add(1)),
            weights: [zp.factor(modulus, alpha), zp.factor(modulus, second), zp.factor(modulus, third)],
            beta: zp.factor(modulus, beta),
        }
    }

    /// α·sum
    #[inline(always)]
    pub(super) fn scaled<E: Element>(self, digits: [S::V; 3]) -> S::V {
        let (zp, s, weights) = (self.zp, self.zp.s, self.weights);
        by_width!(E:
            8 => {
                // With 2^16 added and its low half cut off, this exceeds residue·2^32/p by less than 2^24 ≤ 2^32/p (Lemire).
                let fraction = s.add::<u32>(s.mul_lo::<u32>(digits[0], self.fraction), s.splat(1_u32 << 16));
                s.mul_hi_u16(s.shr::<u32>(fraction, 16), zp.p)
            },
            16 => {
                zp.reduce_once(zp.mul_partly(s.add::<u32>(digits[0], zp.mul_partly(digits[1], weights[1])), weights[0]))
            },
            32 => zp.add(
                zp.mul(digits[0], weights[0]),
                zp.add(zp.mul(digits[1], weights[1]), zp.mul(digits[2], weights[2])),
            ),
        )
    }

    #[inline(always)]
    pub(super) fn add_reduced(self, new: S::V, old: S::V) -> S::V {
        self.zp.add(new, old)
    }

    /// `new` + β·`old`, for any bits in `old`.
    #[inline(always)]
    pub(crate) fn add_old(self, new: S::V, old: S::V) -> S::V {
        self.zp.add(new, self.zp.mul(old, self.beta))
    }
}
