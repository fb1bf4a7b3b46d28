//! Finishing a tile: the sums of its planes become residues, and update C.

use super::pack::for_kind;
use super::scheme::{DIGIT_BITS, Kind};
use super::tile::Sums;
use super::{MAX_TILE, Product, Scalars, toom};
use crate::element::Element;
use crate::kernels::simd::{Lanes, Simd, Twice};
use crate::kernels::zp::{Factor, Zp};
use crate::modulus::Modulus;
use crate::view::MatMut;

const SIGN: u32 = 1 << 31;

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
pub struct Finish {
    modulus: Modulus,
    kind: Kind,
    alpha: Weight,
    beta: Weight,
    /// α, if it is ±1.
    sign: Option<i32>,
    /// What one unit of the second and the third sum is worth.
    weights: [Weight; 2],
    /// For 32-bit sums, a multiple of p that makes them unsigned. For longer sums, the residue that undoes flipping
    /// the sign bits.
    offset: u32,
    /// s²/p for carried and wrapped shorts.
    estimate_to_quotient: f32,
    /// s²/2^32 for wrapped words.
    estimate_to_high: u32,
    /// 1/p
    reciprocal: f32,
}

impl Finish {
    pub fn new(product: &Product, Scalars { alpha, beta }: Scalars) -> Self {
        let (modulus, scheme) = (product.modulus, &product.scheme);
        let weight = |w: u64| Weight(w, modulus.quotient(w));
        let scaled = |w: u64| modulus.mul(modulus.reduce(w), alpha);
        let sign = modulus.reduce(SIGN.into());
        let (weights, offset) = match scheme.kind {
            Kind::Bytes | Kind::Shorts | Kind::CarriedShorts | Kind::WrappedShorts | Kind::Doubles => {
                ([0, 0], u64::from(SIGN) - sign)
            }
            Kind::Digits => {
                ([2 * DIGIT_BITS, DIGIT_BITS].map(|bits| modulus.reduce(1 << bits)), u64::from(SIGN) - sign)
            }
            Kind::Toom => {
                let weights = toom::WEIGHTS.map(scaled);
                (weights, modulus.neg(modulus.mul(sign, modulus.add(alpha, modulus.add(weights[0], weights[1])))))
            }
            Kind::SmallWords | Kind::Words | Kind::WrappedWords => {
                let weights = [scaled(scheme.scale_squared as u64), scaled(1 << 32)];
                (weights, modulus.neg(modulus.mul(sign, modulus.add(weights[0], weights[1]))))
            }
        };
        Self {
            modulus,
            kind: scheme.kind,
            alpha: weight(alpha),
            beta: weight(beta),
            sign: (alpha == 1).then_some(1).or((alpha == modulus.p() - 1).then_some(-1)),
            weights: weights.map(weight),
            offset: offset as u32,
            estimate_to_quotient: (scheme.scale_squared / modulus.p() as f64) as f32,
            estimate_to_high: (scheme.scale_squared as u64 >> 32) as u32,
            reciprocal: (modulus.p() as f32).recip(),
        }
    }

    pub fn reads_c(&self) -> bool {
        self.beta.0 != 0
    }

    /// c = α·sums + β·c, for a batch of tiles with contiguous rows.
    #[inline(always)]
    pub fn apply<S: Simd, E: Element>(&self, s: S, sums: &[Sums<S>], mut c: MatMut<E>) {
        let (rows, cols, stride) = (c.rows(), c.cols(), c.layout().row_stride);
        assert!(c.layout().has_contiguous_rows() && rows <= S::TILE_ROWS);
        let (first, beta) = (c.address(0, 0), self.beta.0);
        let cell = move |r: usize, v: usize| first.wrapping_offset(r as isize * stride).wrapping_add(v * S::WORDS);
        s.enter(
            #[inline(always)]
            move || {
                for_kind!(S, E, self.kind, |kind| {
                    // Whole tiles with α = ±1 and β = 0 or 1 are nearly all the work, and get a loop of their own.
                    let units = self.sign.is_some() && beta <= 1;
                    let quick = if units { cols / (2 * S::WORDS) } else { 0 };
                    let vectors = Vectors::new(Twice(s), self);
                    for (t, sums) in sums[..quick].iter().enumerate() {
                        for r in 0..rows {
                            let (cells, r) = ([cell(r, 2 * t), cell(r, 2 * t + 1)], r % MAX_TILE.0);
                            // SAFETY: the row holds a whole vector from each of these cells.
                            unsafe {
                                let old = match beta {
                                    0 => [s.zero(); 2],
                                    _ => vectors
                                        .zp
                                        .reduced([s.load_words(cells[0], S::WORDS), s.load_words(cells[1], S::WORDS)]),
                                };
                                let sums = [sums[0][r], sums[1][r], sums[2][r]];
                                let new = match vectors.congruent(kind, sums) {
                                    Some(sum) => vectors.add_unit_multiple(old, sum),
                                    None => vectors.zp.add(old, vectors.residues(kind, sums)),
                                };
                                s.store_word_pair(cells[0], new);
                            }
                        }
                    }
                    let vectors = Vectors::new(s, self);
                    for v in 2 * quick..cols.div_ceil(S::WORDS) {
                        let (zp, count, sums) = (vectors.zp, cols - v * S::WORDS, &sums[v / 2]);
                        for r in 0..rows {
                            // SAFETY: the row has `count` cells from this one.
                            unsafe {
                                let old = match beta {
                                    0 => s.zero(),
                                    _ => zp.mul(s.load_words(cell(r, v), count), vectors.beta),
                                };
                                let new = match vectors.congruent(kind, at::<S>(sums, r, v)) {
                                    Some(sum) if units => vectors.add_unit_multiple(old, sum),
                                    _ => zp.add(old, vectors.residues(kind, at::<S>(sums, r, v))),
                                };
                                s.store_words(cell(r, v), count, new);
                            }
                        }
                    }
                })
            },
        )
    }
}

/// The sums of every plane for one vector of a batch, from those of its tile.
#[inline(always)]
fn at<S: Simd>(sums: &Sums<S>, row: usize, vector: usize) -> [S::V; 3] {
    let (r, v) = (row % MAX_TILE.0, vector % 2);
    [sums[0][r][v], sums[1][r][v], sums[2][r][v]]
}

/// The constants of a [`Finish`] in registers.
#[derive(Clone, Copy)]
struct Vectors<S: Lanes> {
    zp: Zp<S, u32>,
    alpha: Factor<S>,
    beta: Factor<S>,
    negate: bool,
    /// Whether a lane holds 2p − 1.
    spare_bit: bool,
    weights: [Factor<S>; 2],
    offset: S::V,
    estimate_to_quotient: f32,
    estimate_to_high: S::V,
    reciprocal: f32,
}

impl<S: Lanes> Vectors<S> {
    #[inline(always)]
    fn new(s: S, finish: &Finish) -> Self {
        Self {
            zp: Zp::new(s, &finish.modulus),
            alpha: finish.alpha.spread(s),
            beta: finish.beta.spread(s),
            negate: finish.sign == Some(-1),
            spare_bit: finish.modulus.p() <= SIGN.into(),
            weights: [finish.weights[0].spread(s), finish.weights[1].spread(s)],
            offset: s.splat(finish.offset),
            estimate_to_quotient: finish.estimate_to_quotient,
            estimate_to_high: s.splat(finish.estimate_to_high),
            reciprocal: finish.reciprocal,
        }
    }

    /// α times the sum of products that the planes stand for.
    #[inline(always)]
    fn residues(self, kind: Kind, sums: [S::V; 3]) -> S::V {
        let (zp, s) = (self.zp, self.zp.s);
        match self.congruent(kind, sums) {
            Some(sum) => zp.reduce_once(zp.mul_partly(s.add::<u32>(sum, self.offset), self.alpha)),
            None => self.word_residues(kind, sums[0], sums[1], sums[2]),
        }
    }

    /// old + α·sum for α = ±1 and a [`Self::congruent`] sum, which can be added before it is reduced.
    #[inline(always)]
    fn add_unit_multiple(self, old: S::V, sum: S::V) -> S::V {
        let (zp, s) = (self.zp, self.zp.s);
        let x = if self.negate { s.sub::<u32>(old, sum) } else { s.add::<u32>(old, sum) };
        // Every scheme keeps |x| below 2^21·p, so three roundings move the quotient by less than 1/2.
        let remainder = s.sub::<u32>(x, s.mul_lo::<u32>(s.scale_i32(x, self.reciprocal), zp.p));
        s.min::<u32>(remainder, s.add::<u32>(remainder, zp.p))
    }

    /// A number congruent to the sum of products, at most 2^31 − p in size, for the kinds with 32-bit sums.
    #[inline(always)]
    fn congruent(self, kind: Kind, [first, second, third]: [S::V; 3]) -> Option<S::V> {
        let (zp, s) = (self.zp, self.zp.s);
        match kind {
            Kind::Bytes | Kind::Shorts | Kind::Doubles => Some(first),
            // Less the multiple of p nearest to its estimate, the true sum fits 32 bits, so wrapping is harmless.
            Kind::CarriedShorts | Kind::WrappedShorts => {
                Some(s.sub::<u32>(first, s.mul_lo::<u32>(s.scale_i32(second, self.estimate_to_quotient), zp.p)))
            }
            Kind::Digits => {
                let cross = s.sub::<u32>(s.sub::<u32>(third, first), second);
                let high = zp.mul_partly(s.add::<u32>(second, self.offset), self.weights[0]);
                let middle = zp.mul_partly(s.add::<u32>(cross, self.offset), self.weights[1]);
                Some(s.add::<u32>(first, s.add::<u32>(high, middle)))
            }
            Kind::Toom | Kind::SmallWords | Kind::Words | Kind::WrappedWords => None,
        }
    }

    #[inline(always)]
    fn word_residues(self, kind: Kind, low: S::V, estimate: S::V, mut high: S::V) -> S::V {
        let (zp, s) = (self.zp, self.zp.s);
        if kind == Kind::WrappedWords {
            // The true sum is s²·estimate plus a difference that fits 64 bits.
            high = s.sub::<u32>(high, s.mul_lo::<u32>(estimate, self.estimate_to_high));
        }
        let low = if kind == Kind::Toom { s.xor(low, s.splat(SIGN)) } else { low };
        let digits = [low, s.xor(high, s.splat(SIGN)), s.xor(estimate, s.splat(SIGN))];
        let (weights, mut sum) = ([self.alpha, self.weights[1], self.weights[0]], self.offset);
        if matches!(kind, Kind::SmallWords | Kind::Words) {
            // Five times p fits a lane.
            for d in 0..2 {
                sum = s.add::<u32>(sum, zp.mul_partly(digits[d], weights[d]));
            }
            let twice = s.add::<u32>(zp.p, zp.p);
            for multiple in [twice, twice, zp.p] {
                sum = s.min::<u32>(sum, s.sub::<u32>(sum, multiple));
            }
        } else if self.spare_bit {
            for d in 0..3 {
                sum = zp.reduce_once(s.add::<u32>(sum, zp.reduce_once(zp.mul_partly(digits[d], weights[d]))));
            }
        } else {
            for d in 0..3 {
                sum = zp.add(sum, zp.mul(digits[d], weights[d]));
            }
        }
        sum
    }
}
