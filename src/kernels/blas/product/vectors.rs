//! The constants and the arithmetic with which a scheme turns its sums into residues.

use super::setup::Setup;
use crate::kernels::blas::op::Scalars;
use crate::kernels::simd::Lanes;
use crate::kernels::zp::{Factor, Zp};
use crate::modulus::Modulus;

pub(crate) const SIGN: u32 = 1 << 31;

/// What the three 32-bit sums of a cell stand for.
#[derive(Clone, Copy)]
pub(crate) enum Reading {
    /// They give one 32-bit number congruent to the sum of products, with the help of the residues of these weights.
    Congruent([u64; 2]),
    /// They are digits, of which the second and the third have these weights and are signed.
    Digits { weights: [u64; 2], first_is_signed: bool },
}

/// What a scheme makes of a vector of cells.
pub(crate) enum Total<V> {
    /// A number congruent to the sum of products, at most 2^31 − p in size.
    Congruent(V),
    /// α times the sum of products, reduced.
    Residue(V),
}

/// A residue with its Shoup quotient.
#[derive(Clone, Copy)]
struct Weight(u64, u32);

impl Weight {
    #[inline(always)]
    fn spread<S: Lanes>(self, s: S) -> Factor<S> {
        Factor::new::<u32>(s, self.0, self.1)
    }
}

/// The constants for one scheme, α and β.
pub(crate) struct Constants {
    modulus: Modulus,
    alpha: Weight,
    beta: Weight,
    /// α, if it is ±1.
    sign: Option<i32>,
    /// Those of the [`Reading`]. For digits they include α.
    weights: [Weight; 2],
    /// For a congruent sum, a multiple of p that makes it unsigned. For digits, the residue that undoes flipping their
    /// sign bits.
    offset: u32,
    /// s²/p
    estimate_to_quotient: f32,
    /// s²/2^32
    estimate_to_high: u32,
    /// 1/p
    reciprocal: f32,
}

impl Constants {
    pub(crate) fn new(setup: &Setup, reading: Reading, Scalars { alpha, beta }: Scalars) -> Self {
        let (modulus, scale_squared) = (setup.modulus, setup.bound.scale_squared);
        let weight = |w: u64| Weight(w, modulus.quotient(w));
        let sign = modulus.reduce(SIGN.into());
        let (weights, offset) = match reading {
            Reading::Congruent(weights) => (weights.map(|w| modulus.reduce(w)), u64::from(SIGN) - sign),
            Reading::Digits { weights, first_is_signed } => {
                let weights = weights.map(|w| modulus.mul(modulus.reduce(w), alpha));
                let flipped = modulus.add(if first_is_signed { alpha } else { 0 }, modulus.add(weights[0], weights[1]));
                (weights, modulus.neg(modulus.mul(sign, flipped)))
            }
        };
        Self {
            modulus,
            alpha: weight(alpha),
            beta: weight(beta),
            sign: (alpha == 1).then_some(1).or((alpha == modulus.p() - 1).then_some(-1)),
            weights: weights.map(weight),
            offset: offset as u32,
            estimate_to_quotient: (scale_squared / modulus.p() as f64) as f32,
            estimate_to_high: (scale_squared as u64 >> 32) as u32,
            reciprocal: (modulus.p() as f32).recip(),
        }
    }

    pub(crate) fn reads_c(&self) -> bool {
        self.beta.0 != 0
    }

    /// Whether α = ±1 and β = 0 or 1.
    pub(crate) fn are_units(&self) -> bool {
        self.sign.is_some() && self.beta.0 <= 1
    }
}

/// [`Constants`] in registers.
#[derive(Clone, Copy)]
pub(crate) struct Vectors<S: Lanes> {
    pub zp: Zp<S, u32>,
    pub alpha: Factor<S>,
    pub beta: Factor<S>,
    negate: bool,
    /// Whether a lane holds 2p − 1.
    spare_bit: bool,
    pub weights: [Factor<S>; 2],
    pub offset: S::V,
    estimate_to_quotient: f32,
    pub estimate_to_high: S::V,
    reciprocal: f32,
}

impl<S: Lanes> Vectors<S> {
    #[inline(always)]
    pub(crate) fn new(s: S, constants: &Constants) -> Self {
        Self {
            zp: Zp::new(s, &constants.modulus),
            alpha: constants.alpha.spread(s),
            beta: constants.beta.spread(s),
            negate: constants.sign == Some(-1),
            spare_bit: constants.modulus.p() <= SIGN.into(),
            weights: [constants.weights[0].spread(s), constants.weights[1].spread(s)],
            offset: s.splat(constants.offset),
            estimate_to_quotient: constants.estimate_to_quotient,
            estimate_to_high: s.splat(constants.estimate_to_high),
            reciprocal: constants.reciprocal,
        }
    }

    /// α times a congruent sum.
    #[inline(always)]
    pub(crate) fn scaled(self, sum: S::V) -> S::V {
        self.zp.reduce_once(self.zp.mul_partly(self.zp.s.add::<u32>(sum, self.offset), self.alpha))
    }

    /// old + α·sum for α = ±1 and a congruent sum, which can be added before it is reduced.
    #[inline(always)]
    pub(crate) fn add_unit_multiple(self, old: S::V, sum: S::V) -> S::V {
        let (zp, s) = (self.zp, self.zp.s);
        let x = if self.negate { s.sub::<u32>(old, sum) } else { s.add::<u32>(old, sum) };
        // Every scheme keeps |x| below 2^21·p, so three roundings move the quotient by less than 1/2.
        let remainder = s.sub::<u32>(x, s.mul_lo::<u32>(s.scale_i32(x, self.reciprocal), zp.p));
        s.min::<u32>(remainder, s.add::<u32>(remainder, zp.p))
    }

    /// A sum that has wrapped, less the multiple of p nearest to its estimate. That fits 32 bits, so wrapping is harmless.
    #[inline(always)]
    pub(crate) fn unwrapped(self, sum: S::V, estimate: S::V) -> Total<S::V> {
        let s = self.zp.s;
        Total::Congruent(
            s.sub::<u32>(sum, s.mul_lo::<u32>(s.scale_i32(estimate, self.estimate_to_quotient), self.zp.p)),
        )
    }

    /// A signed digit with 2^31 added.
    #[inline(always)]
    pub(crate) fn unsigned(self, digit: S::V) -> S::V {
        self.zp.s.xor(digit, self.zp.s.splat(SIGN))
    }

    /// The residue of three unsigned digits.
    #[inline(always)]
    pub(crate) fn residue(self, digits: [S::V; 3]) -> Total<S::V> {
        let (zp, s) = (self.zp, self.zp.s);
        let (weights, mut sum) = ([self.alpha, self.weights[0], self.weights[1]], self.offset);
        if self.spare_bit {
            for d in 0..3 {
                sum = zp.reduce_once(s.add::<u32>(sum, zp.reduce_once(zp.mul_partly(digits[d], weights[d]))));
            }
        } else {
            for d in 0..3 {
                sum = zp.add(sum, zp.mul(digits[d], weights[d]));
            }
        }
        Total::Residue(sum)
    }
}
