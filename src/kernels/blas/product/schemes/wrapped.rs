//! Centred shorts or words whose sums wrap, and a plane of scaled-down residues whose sums tell how often.

use crate::kernels::blas::product::microkernels;
use crate::kernels::blas::product::operands::{Plane, Sums, Tile};
use crate::kernels::blas::product::scheme::{Residues, Scheme};
use crate::kernels::blas::product::setup::{Bound, MAX_PLANES, Planes, Request};
use crate::kernels::blas::product::vectors::{Reading, Total, Vectors};
use crate::kernels::simd::{ByteDot, Lanes, Pairing, Simd};

pub(super) struct WrappedShorts;

impl<S: Simd> Scheme<S> for WrappedShorts {
    const EXISTS: bool = !matches!(S::BYTE_DOT, ByteDot::Pairs);
    const ABOVE: u64 = 1 << 8;
    const PLANES: Planes = [2, estimate_bytes::<S>(), 0, 0, 0];
    const COST: usize = 2 + estimate_bytes::<S>();
    const PAIRED: usize = 1;
    const BIASED: bool = is_biased::<S>();

    #[inline(always)]
    fn bound(request: Request) -> Option<Bound> {
        let pairs = request.pairs_as::<S>(Pairing::Half) && request.p <= 1 << 15;
        (request.p <= 1 << 16).then(|| wrapped_bound(<Self as Scheme<S>>::PLANES, request.half(), 32).pairing(1, pairs))
    }

    #[inline(always)]
    fn split(s: S, residues: Residues<S::V>, inverse_scale: f32) -> [S::V; MAX_PLANES] {
        with_estimates(s, residues.centred, inverse_scale)
    }

    #[inline(always)]
    fn multiply(tile: Tile<S>, sums: &mut Sums<S>) {
        microkernels::shorts(tile, 0, &mut sums[0]);
        estimate(tile, &mut sums[1]);
    }

    #[inline(always)]
    fn total<L: Lanes>(vectors: Vectors<L>, [wrapped, estimate, _]: [L::V; 3]) -> Total<L::V> {
        vectors.unwrapped(wrapped, estimate)
    }
}

/// It serves every modulus that the other schemes leave.
pub(super) struct WrappedWords;

impl<S: Simd> Scheme<S> for WrappedWords {
    const ABOVE: u64 = 1 << 24;
    const PLANES: Planes = [4, estimate_bytes::<S>(), 0, 0, 0];
    const COST: usize = 9 + estimate_bytes::<S>();
    const PAIRED: usize = if matches!(S::PAIRING, Pairing::Whole) { 2 } else { 0 };
    const BIASED: bool = is_biased::<S>();

    #[inline(always)]
    fn bound(request: Request) -> Option<Bound> {
        let pairs = request.pairs_as::<S>(Pairing::Whole);
        let mut bound = wrapped_bound(<Self as Scheme<S>>::PLANES, request.half(), 64).pairing(2, pairs);
        bound.paired[0] &= request.p <= 1 << 31;
        Some(bound)
    }

    #[inline(always)]
    fn split(s: S, residues: Residues<S::V>, inverse_scale: f32) -> [S::V; MAX_PLANES] {
        with_estimates(s, residues.centred, inverse_scale)
    }

    #[inline(always)]
    fn multiply(tile: Tile<S>, sums: &mut Sums<S>) {
        microkernels::words(tile, sums);
        estimate(tile, &mut sums[1]);
    }

    fn reading(bound: &Bound) -> Reading {
        Reading::Digits { weights: [1 << 32, bound.scale_squared as u64], first_is_signed: false }
    }

    /// The true sum is s²·estimate plus a difference that fits 64 bits.
    #[inline(always)]
    fn total<L: Lanes>(vectors: Vectors<L>, [low, estimate, high]: [L::V; 3]) -> Total<L::V> {
        let s = vectors.zp.s;
        let high = s.sub::<u32>(high, s.mul_lo::<u32>(estimate, vectors.estimate_to_high));
        vectors.residue([low, vectors.unsigned(high), vectors.unsigned(estimate)])
    }
}

/// The width of the scaled-down plane: bytes if their sums have 32 bits, and else shorts.
const fn estimate_bytes<S: Simd>() -> usize {
    if matches!(S::BYTE_DOT, ByteDot::UnsignedQuads | ByteDot::SignedQuads) { 1 } else { 2 }
}

const fn is_biased<S: Simd>() -> bool {
    matches!(S::BYTE_DOT, ByteDot::UnsignedQuads)
}

#[inline(always)]
fn with_estimates<S: Simd>(s: S, x: S::V, inverse_scale: f32) -> [S::V; MAX_PLANES] {
    [x, s.scale_i32(x, inverse_scale), x, x, x]
}

/// The sums of the scaled-down plane.
#[inline(always)]
fn estimate<S: Simd>(tile: Tile<S>, sums: &mut Plane<S>) {
    if const { estimate_bytes::<S>() == 2 } {
        return microkernels::shorts(tile, 1, sums);
    }
    microkernels::bytes(tile, 1, sums);
    for v in 0..if is_biased::<S>() { 2 } else { 0 } {
        let bias = tile.s.read(&tile.panel[tile.packing.corrections + (2 + v) * S::BYTES..][..S::BYTES]);
        for row in &mut sums[..S::MR] {
            row[v] = tile.s.sub::<u32>(row[v], bias);
        }
    }
}

/// The bound for sums that wrap at 2^`bits`.
///
/// The second plane holds a' = round(a/s), where s ≥ H/(T + 0.49) keeps |a'| ≤ T. In single precision a/s is within
/// h = 1/2 + T·2^−22 of a', and no more than 0.491 beyond ±T. So a·b is within s²·(2·T·h − 0.24) of s²·a'·b': the
/// worst case is a' = b' = T, both rounded up. While the sum of these errors stays below 2^(bits−1), the wrapped sum and
/// the estimate determine the true sum. One part in 2^11 of that is left for the rounding and offsets of finishing.
#[inline(always)]
fn wrapped_bound(planes: Planes, half: u64, bits: u32) -> Bound {
    // 1024 products of shorts up to 1023 fit a 32-bit sum.
    let top: f64 = if planes[1] == 1 { 127.0 } else { 1023.0 };
    let mut scale_squared = (half as f64 / (top + 0.49)).powi(2);
    if bits == 64 {
        // A multiple of 2^32 leaves the low word of the sum alone.
        scale_squared = ((scale_squared as u64 >> 32) + 1) as f64 * 2_f64.powi(32);
    }
    let error = scale_squared * (top * (1.0 + top / 2_f64.powi(21)) - 0.24);
    let budget = (1_u64 << (bits - 1)) as f64 * (1.0 - 1.0 / 2048.0);
    let inverse_scale = scale_squared.sqrt().recip() as f32;
    Bound { scale_squared, inverse_scale, ..Bound::new(planes, ((budget / error) as u64).min(1024)) }
}
