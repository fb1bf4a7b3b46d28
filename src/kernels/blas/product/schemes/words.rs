//! One plane of words, with 64-bit sums.

use super::wrapped::WrappedWords;
use crate::kernels::blas::product::microkernels;
use crate::kernels::blas::product::operands::{ALL, Sums, Tile};
use crate::kernels::blas::product::scheme::{Residues, Scheme};
use crate::kernels::blas::product::setup::{Bound, MAX_MR, MAX_PLANES, Planes, Request};
use crate::kernels::blas::product::vectors::{Reading, Total, Vectors};
use crate::kernels::simd::{ByteDot, Lanes, MAX_BYTES, Pairing, Simd, Twice};

const HALVES: Reading = Reading::Digits { weights: [1 << 32, 0], first_is_signed: false };

/// Centred words.
pub(super) struct Words;

impl<S: Simd> Scheme<S> for Words {
    const ABOVE: u64 = 1 << 24;
    const PLANES: Planes = [4, 0, 0, 0, 0];
    const COST: usize = 9;
    const PAIRED: usize = if matches!(S::PAIRING, Pairing::Whole) { 1 } else { 0 };

    /// That leaves p below 2^30, so a lane holds the sum of two residues for pairing.
    #[inline(always)]
    fn bound(request: Request) -> Option<Bound> {
        let (largest, pairs) = (request.half() * request.half(), request.pairs_as::<S>(Pairing::Whole));
        let serves = largest <= i64::MAX as u64 / Bound::LEAST_KC;
        serves.then(|| Bound::new(<Self as Scheme<S>>::PLANES, i64::MAX as u64 / largest).pairing(1, pairs))
    }

    #[inline(always)]
    fn multiply(tile: Tile<S>, sums: &mut Sums<S>) {
        microkernels::words(tile, sums)
    }

    fn reading(_: &Bound) -> Reading {
        HALVES
    }

    #[inline(always)]
    fn total<L: Lanes>(vectors: Vectors<L>, sums: [L::V; 3]) -> Total<L::V> {
        residue_of_halves(vectors, sums)
    }
}

/// Centred words whose sums over a span of terms are exact. Their total wraps, and that of their top bits tells how often.
pub(super) struct CarriedWords;

impl CarriedWords {
    /// The bits of a span's sum that are left out of the estimate.
    const LOW_BITS: u32 = 40;
    /// With fewer terms in a span, a plane of estimates is faster.
    const LEAST_SPAN: usize = 16;
}

impl<S: Simd> Scheme<S> for CarriedWords {
    /// Elsewhere the estimates are bytes, or another scheme serves.
    const EXISTS: bool = matches!(S::PAIRING, Pairing::Whole);
    const ABOVE: u64 = 1 << 24;
    const PLANES: Planes = [4, 0, 0, 0, 0];
    const COST: usize = 9;

    /// At most 32 spans of 24 top bits fit the estimate.
    #[inline(always)]
    fn bound(request: Request) -> Option<Bound> {
        let span = (i64::MAX as u64 / (request.half() * request.half())) as usize;
        (span >= Self::LEAST_SPAN && !request.pairs).then(|| Bound {
            span,
            scale_squared: (1_u64 << Self::LOW_BITS) as f64,
            ..Bound::new(<Self as Scheme<S>>::PLANES, 32 * Self::LEAST_SPAN as u64)
        })
    }

    #[inline(always)]
    fn multiply(tile: Tile<S>, out: &mut Sums<S>) {
        let (s, operands, span) = (tile.s, tile.plane(0, 4), tile.setup.bound.span);
        for v in tile.vectors() {
            let (mut totals, mut first) = ([[[s.zero(); 2]; 2]; MAX_MR], 0);
            while first < operands.len() {
                let mut sums = [[s.zero(); 2]; MAX_MR];
                microkernels::add_words(s, operands, (first..first + span, v), &mut sums);
                first += span;
                // The compiler must leave the totals in memory, and the registers to the sums.
                let totals = std::hint::black_box(&mut totals);
                for r in 0..S::MR {
                    let ([wrapped, estimate], sum) = (&mut totals[r], sums[r]);
                    *wrapped = Twice(s).add::<u64>(*wrapped, sum);
                    estimate[0] = s.add::<u32>(estimate[0], s.shr_i32(s.word_sums(sum)[1], Self::LOW_BITS - 32));
                }
            }
            for r in 0..S::MR {
                [out[0][r][v], out[2][r][v]] = s.word_sums(totals[r][0]);
                out[1][r][v] = totals[r][1][0];
            }
        }
    }

    fn reading(bound: &Bound) -> Reading {
        <WrappedWords as Scheme<S>>::reading(bound)
    }

    #[inline(always)]
    fn total<L: Lanes>(vectors: Vectors<L>, sums: [L::V; 3]) -> Total<L::V> {
        <WrappedWords as Scheme<S>>::total(vectors, sums)
    }
}

/// Words below 2^26, not centred, for IFMA.
pub(super) struct SmallWords;

impl<S: Simd> Scheme<S> for SmallWords {
    /// Every CPU with AVX-512's IFMA has its VNNI.
    const EXISTS: bool = S::BYTES == MAX_BYTES && matches!(S::BYTE_DOT, ByteDot::UnsignedQuads);
    const ABOVE: u64 = 1 << 24;
    const PLANES: Planes = [4, 0, 0, 0, 0];
    const COST: usize = 9;

    /// 512 products below 2^52 stay below 2^63.
    #[inline(always)]
    fn bound(Request { p, cpu, .. }: Request) -> Option<Bound> {
        let serves = cpu.tuning.small_words && cpu.features.ifma().is_some() && p <= 1 << 26;
        serves.then(|| Bound::new(<Self as Scheme<S>>::PLANES, 512))
    }

    #[inline(always)]
    fn split(_: S, residues: Residues<S::V>, _: f32) -> [S::V; MAX_PLANES] {
        [residues.plain; _]
    }

    #[inline(always)]
    fn multiply(tile: Tile<S>, out: &mut Sums<S>) {
        let (s, operands) = (tile.s, tile.plane(0, 4));
        let ifma = tile.setup.modulus.cpu().features.ifma().expect("the bound has asked for IFMA");
        let low_words = s.splat(u64::from(u32::MAX));
        for v in tile.vectors() {
            let mut sums = [[s.zero(); 2]; MAX_MR];
            for step in operands.steps(ALL) {
                let b = step.b(v);
                let (even, odd) = (s.and(b, low_words), s.shr::<u64>(b, 32));
                for (r, sum) in sums[..S::MR].iter_mut().enumerate() {
                    let a = s.and(step.a(r), low_words);
                    *sum = [s.add_low_52(ifma, sum[0], a, even), s.add_low_52(ifma, sum[1], a, odd)];
                }
            }
            for r in 0..S::MR {
                [out[0][r][v], out[2][r][v]] = s.word_sums(sums[r]);
            }
        }
    }

    fn reading(_: &Bound) -> Reading {
        HALVES
    }

    #[inline(always)]
    fn total<L: Lanes>(vectors: Vectors<L>, sums: [L::V; 3]) -> Total<L::V> {
        residue_of_halves(vectors, sums)
    }
}

/// Five times p fits a lane.
#[inline(always)]
fn residue_of_halves<L: Lanes>(vectors: Vectors<L>, [low, _, high]: [L::V; 3]) -> Total<L::V> {
    let (zp, s) = (vectors.zp, vectors.zp.s);
    let mut sum = s.add::<u32>(vectors.offset, zp.mul_partly(low, vectors.alpha));
    sum = s.add::<u32>(sum, zp.mul_partly(vectors.unsigned(high), vectors.weights[0]));
    let twice = s.add::<u32>(zp.p, zp.p);
    for multiple in [twice, twice, zp.p] {
        sum = s.min::<u32>(sum, s.sub::<u32>(sum, multiple));
    }
    Total::Residue(sum)
}
