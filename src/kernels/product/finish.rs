//! Finishing a tile: the sums of its planes become residues, and update C.

use super::pack::{can_meet, for_kind};
use super::scheme::{DIGIT_BITS, Kind};
use super::tile::Plane;
use super::{Product, Scalars};
use crate::element::Element;
use crate::kernels::simd::Simd;
use crate::kernels::zp::{Factor, Zp};
use crate::modulus::Modulus;
use crate::view::MatMut;

const SIGN: u32 = 1 << 31;

/// A residue with its Shoup quotient.
#[derive(Clone, Copy)]
struct Weight(u64, u32);

impl Weight {
    #[inline(always)]
    fn spread<S: Simd>(self, s: S) -> Factor<S> {
        Factor::new::<u32>(s, self.0, self.1)
    }
}

/// The constants for one scheme, α and β.
pub struct Finish {
    modulus: Modulus,
    kind: Kind,
    alpha: Weight,
    beta: Weight,
    /// What one unit of the second and the third sum is worth.
    weights: [Weight; 2],
    /// For 32-bit sums, a multiple of p that makes them unsigned. For 64-bit sums, the residue of what flipping the
    /// sign bits adds.
    offset: u32,
    /// s²/p for wrapped shorts.
    estimate_to_quotient: f32,
    /// s²/2^32 for wrapped words.
    estimate_to_high: u32,
}

impl Finish {
    pub fn new(product: &Product, Scalars { alpha, beta }: Scalars) -> Self {
        let (modulus, scheme) = (product.modulus, &product.scheme);
        let weight = |w: u64| Weight(w, modulus.quotient(w));
        let scaled = |w: u64| modulus.mul(modulus.reduce(w), alpha);
        let sign = modulus.reduce(SIGN.into());
        let (weights, offset) = match scheme.kind {
            Kind::Bytes | Kind::Shorts | Kind::WrappedShorts => ([0, 0], u64::from(SIGN) - sign),
            Kind::Digits => {
                ([2 * DIGIT_BITS, DIGIT_BITS].map(|bits| modulus.reduce(1 << bits)), u64::from(SIGN) - sign)
            }
            Kind::SmallWords | Kind::Words | Kind::WrappedWords => {
                let weights = [scaled(scheme.scale_squared as u64), scaled(1 << 32)];
                (weights, modulus.mul(sign, modulus.add(weights[0], weights[1])))
            }
        };
        Self {
            modulus,
            kind: scheme.kind,
            alpha: weight(alpha),
            beta: weight(beta),
            weights: weights.map(weight),
            offset: offset as u32,
            estimate_to_quotient: (scheme.scale_squared / modulus.p() as f64) as f32,
            estimate_to_high: (scheme.scale_squared as u64 >> 32) as u32,
        }
    }

    pub fn reads_c(&self) -> bool {
        self.beta.0 != 0
    }

    /// c = α·sums + β·c, for a tile with contiguous rows.
    #[inline(always)]
    pub fn apply<S: Simd, E: Element>(&self, s: S, sums: &[Plane<S>; 3], mut c: MatMut<E>) {
        assert!(c.layout().has_contiguous_rows() && c.rows() <= S::TILE_ROWS && c.cols() <= 2 * S::WORDS);
        s.enter(
            #[inline(always)]
            move || {
                for_kind!(S, self.kind, |kind| {
                    assert!(can_meet::<E>(kind));
                    let vectors = Vectors::new(s, self);
                    let (zp, beta, beta_factor) = (vectors.zp, self.beta.0, self.beta.spread(s));
                    for v in 0..c.cols().div_ceil(S::WORDS).min(2) {
                        let count = c.cols() - v * S::WORDS;
                        for r in 0..c.rows() {
                            let product = vectors.residues(kind, [sums[0][r][v], sums[1][r][v], sums[2][r][v]]);
                            let cells = c.address(r, v * S::WORDS);
                            // SAFETY: row r has `count` contiguous cells from this column.
                            unsafe {
                                let result = match beta {
                                    0 => product,
                                    1 => zp.add(product, zp.reduced(s.load_words(cells, count))),
                                    _ => zp.add(product, zp.mul(s.load_words(cells, count), beta_factor)),
                                };
                                s.store_words(cells, count, result);
                            }
                        }
                    }
                })
            },
        )
    }
}

/// The constants of a [`Finish`] in registers.
#[derive(Clone, Copy)]
struct Vectors<S: Simd> {
    zp: Zp<S, u32>,
    alpha: Factor<S>,
    weights: [Factor<S>; 2],
    offset: S::V,
    estimate_to_quotient: f32,
    estimate_to_high: S::V,
}

impl<S: Simd> Vectors<S> {
    #[inline(always)]
    fn new(s: S, finish: &Finish) -> Self {
        Self {
            zp: Zp::new(s, &finish.modulus),
            alpha: finish.alpha.spread(s),
            weights: [finish.weights[0].spread(s), finish.weights[1].spread(s)],
            offset: s.splat(finish.offset),
            estimate_to_quotient: finish.estimate_to_quotient,
            estimate_to_high: s.splat(finish.estimate_to_high),
        }
    }

    /// α times the sum of products that the planes stand for.
    #[inline(always)]
    fn residues(self, kind: Kind, [first, second, third]: [S::V; 3]) -> S::V {
        let (zp, s) = (self.zp, self.zp.s);
        let congruent = match kind {
            Kind::Bytes | Kind::Shorts => first,
            // Less the multiple of p nearest to its estimate, the true sum fits 32 bits, so wrapping is harmless.
            Kind::WrappedShorts => {
                s.sub::<u32>(first, s.mul_lo::<u32>(s.scale_i32(second, self.estimate_to_quotient), zp.p))
            }
            Kind::Digits => {
                let cross = s.sub::<u32>(s.sub::<u32>(third, first), second);
                let high = zp.mul_partly(s.add::<u32>(second, self.offset), self.weights[0]);
                let middle = zp.mul_partly(s.add::<u32>(cross, self.offset), self.weights[1]);
                s.add::<u32>(first, s.add::<u32>(high, middle))
            }
            Kind::SmallWords | Kind::Words | Kind::WrappedWords => {
                return self.word_residues(kind, first, second, third);
            }
        };
        zp.reduce_once(zp.mul_partly(s.add::<u32>(congruent, self.offset), self.alpha))
    }

    #[inline(always)]
    fn word_residues(self, kind: Kind, low: S::V, estimate: S::V, mut high: S::V) -> S::V {
        let (zp, s) = (self.zp, self.zp.s);
        let mut sum = zp.sub(zp.mul(low, self.alpha), self.offset);
        if kind == Kind::WrappedWords {
            // The true sum is s²·estimate plus a difference that fits 64 bits.
            high = s.sub::<u32>(high, s.mul_lo::<u32>(estimate, self.estimate_to_high));
            sum = zp.add(sum, zp.mul(s.xor(estimate, s.splat(SIGN)), self.weights[0]));
        }
        zp.add(sum, zp.mul(s.xor(high, s.splat(SIGN)), self.weights[1]))
    }
}
