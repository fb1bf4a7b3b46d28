//! Karatsuba's method on two signed 12-bit digits: planes of the low digits, of the high digits and of their sums.

use crate::kernels::blas::product::microkernels;
use crate::kernels::blas::product::operands::{Sums, Tile};
use crate::kernels::blas::product::scheme::{Residues, Scheme};
use crate::kernels::blas::product::setup::{Bound, MAX_PLANES, Planes, Request};
use crate::kernels::blas::product::vectors::{Reading, Total, Vectors};
use crate::kernels::simd::{Lanes, Pairing, Simd};

const BITS: u32 = 12;

pub(super) struct Digits;

impl<S: Simd> Scheme<S> for Digits {
    const ABOVE: u64 = 1 << 16;
    const PLANES: Planes = [2, 2, 2, 0, 0];
    const COST: usize = 6;
    const PAIRED: usize = if matches!(S::PAIRING, Pairing::Half) { 3 } else { 0 };

    /// Low digits are at most 2^11 and high ones `high` in size. The third plane's sum may wrap, as long as the sums of
    /// low·low, of high·high and of the cross terms do not. Finishing adds up to 4p to the first.
    #[inline(always)]
    fn bound(request: Request) -> Option<Bound> {
        (request.p <= 1 << (2 * BITS)).then(|| {
            let (low, high) = (1 << (BITS - 1), request.half().div_ceil(1 << BITS));
            let terms = (request.room() - 4 * request.p) / (low * low).max(2 * low * high);
            Bound::new(<Self as Scheme<S>>::PLANES, terms).pairing(3, request.pairs_as::<S>(Pairing::Half))
        })
    }

    #[inline(always)]
    fn split(s: S, Residues { centred: x, .. }: Residues<S::V>, _: f32) -> [S::V; MAX_PLANES] {
        let high = s.shr_i32(s.add::<u32>(x, s.splat(1_u32 << (BITS - 1))), BITS);
        let low = s.sub::<u32>(x, s.shl::<u32>(high, BITS));
        [low, high, s.add::<u32>(low, high), x, x]
    }

    #[inline(always)]
    fn multiply(tile: Tile<S>, sums: &mut Sums<S>) {
        for (q, sums) in sums.iter_mut().enumerate() {
            microkernels::shorts(tile, q, sums);
        }
    }

    fn reading(_: &Bound) -> Reading {
        Reading::Congruent([1 << (2 * BITS), 1 << BITS])
    }

    #[inline(always)]
    fn total<L: Lanes>(vectors: Vectors<L>, [lows, highs, both]: [L::V; 3]) -> Total<L::V> {
        let (zp, s) = (vectors.zp, vectors.zp.s);
        let cross = s.sub::<u32>(s.sub::<u32>(both, lows), highs);
        let high = zp.mul_partly(s.add::<u32>(highs, vectors.offset), vectors.weights[0]);
        let middle = zp.mul_partly(s.add::<u32>(cross, vectors.offset), vectors.weights[1]);
        Total::Congruent(s.add::<u32>(lows, s.add::<u32>(high, middle)))
    }
}
