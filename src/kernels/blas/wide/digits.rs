//! From a few 64-bit digits to a residue.

use crate::kernels::simd::Simd;
use crate::modulus::{Divisor, Wide};

/// α times the powers of 2^`bits`.
#[inline(always)]
fn weights<const N: usize>(ring: &Wide, alpha: u64, bits: u32) -> [u64; N] {
    let mut weights = [alpha; N];
    (1..N).for_each(|d| weights[d] = ring.mul(weights[d - 1], 1 << bits));
    weights
}

/// Turns N digits into Σ weight·digit mod p. The digits of a number must add up to less than 2^64.
#[derive(Clone, Copy)]
pub(crate) struct Reader<const N: usize> {
    /// Shifted as p is in the divisor.
    weights: [u64; N],
    divisor: Divisor,
}

impl<const N: usize> Reader<N> {
    /// For α times a number whose digit d is worth 2^(d·`bits`).
    #[inline]
    pub(crate) fn new(ring: &Wide, alpha: u64, bits: u32) -> Self {
        let divisor = ring.divisor();
        Self { weights: weights(ring, alpha, bits).map(|weight| weight << divisor.shift), divisor }
    }

    #[inline(always)]
    pub(crate) fn residue(&self, digits: [u64; N]) -> u64 {
        let mut sum = 0_u128;
        for d in 0..N {
            sum += u128::from(digits[d]) * u128::from(self.weights[d]);
        }
        self.divisor.divide(sum).1
    }
}

/// The same in lanes, for p below 2^62 and up to four signed digits of at most 2^47 in size. The quotient by p is
/// estimated in doubles. With centred weights its error is below 0.9, rounding included.
#[derive(Clone, Copy)]
pub(super) struct LaneReader<const N: usize> {
    p: u64,
    /// The low and the high word of each weight.
    words: [[u32; 2]; N],
    shares: [f64; N],
    /// 2^52 plus the bias of each digit.
    origins: [f64; N],
    /// p, less what the biases add to the sum, mod 2^64.
    offset: u64,
}

impl<const N: usize> LaneReader<N> {
    const TWO_52: f64 = (1_u64 << 52) as f64;
    /// Adding this leaves the nearest integer in the low bits.
    const ROUNDER: f64 = 1.5 * Self::TWO_52;

    /// As [`Reader::new`], where each digit is given plus its bias.
    #[inline]
    pub(super) fn new(ring: &Wide, alpha: u64, bits: u32, biases: [u64; N]) -> Self {
        let p = ring.p();
        let weights = weights::<N>(ring, alpha, bits).map(|w| if w > p / 2 { w.wrapping_sub(p) } else { w });
        let excess = weights.iter().zip(biases).fold(0_u64, |sum, (w, bias)| sum.wrapping_add(w.wrapping_mul(bias)));
        Self {
            p,
            words: weights.map(|w| [w as u32, (w >> 32) as u32]),
            shares: weights.map(|w| w as i64 as f64 / p as f64),
            origins: biases.map(|bias| Self::TWO_52 + bias as f64),
            // The quotient is used with the bits of the rounder still in it.
            offset: p.wrapping_mul(Self::ROUNDER.to_bits() + 1).wrapping_sub(excess),
        }
    }

    #[inline(always)]
    pub(super) fn residues<S: Simd>(&self, s: S, digits: [S::V; N]) -> S::V {
        let (mut low, mut cross, mut quotient) = (s.splat(self.offset), s.zero(), s.zero());
        for d in 0..N {
            let value = s.sub_f64(s.or(digits[d], s.splat_f64(Self::TWO_52)), s.splat_f64(self.origins[d]));
            let share = s.mul_f64(value, s.splat_f64(self.shares[d]));
            quotient = if d == 0 { share } else { s.add_f64(quotient, share) };
            [low, cross] = add_low_product(s, [low, cross], digits[d], self.words[d]);
        }
        let (quotient, minus_p) = (s.add_f64(quotient, s.splat_f64(Self::ROUNDER)), self.p.wrapping_neg());
        [low, cross] = add_low_product(s, [low, cross], quotient, [minus_p as u32, (minus_p >> 32) as u32]);
        s.reduce_once_u64(s.add::<u64>(low, s.shl::<u64>(cross, 32)), s.splat(self.p))
    }
}

/// Adds x·w mod 2^64 to a sum whose second part is worth 2^32.
#[inline(always)]
fn add_low_product<S: Simd>(s: S, [low, cross]: [S::V; 2], x: S::V, w: [u32; 2]) -> [S::V; 2] {
    let w = [s.splat(w[0]), s.splat(w[1])];
    let mixed = s.add::<u64>(s.mul_even_u32(x, w[1]), s.mul_even_u32(s.odd_words(x), w[0]));
    [s.add::<u64>(low, s.mul_even_u32(x, w[0])), s.add::<u64>(cross, mixed)]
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
