//! One plane of centred doubles, whose sums the microkernel reduces.

use crate::kernels::blas::product::operands::{ALL, Operands, Plane, Sums, Tile};
use crate::kernels::blas::product::scheme::Scheme;
use crate::kernels::blas::product::setup::{Bound, MAX_MR, Planes, Request};
use crate::kernels::simd::{Lanes, MAGIC, Pairing, Simd, Twice};

pub(super) struct Doubles;

impl<S: Simd> Scheme<S> for Doubles {
    /// Only cores with one integer multiplier want it.
    const EXISTS: bool = matches!(S::PAIRING, Pairing::Whole);
    const ABOVE: u64 = 1 << 16;
    const PLANES: Planes = [8, 0, 0, 0, 0];
    const COST: usize = 5;

    /// Sums and the multiples of p near them stay below 2^53.
    #[inline(always)]
    fn bound(request: Request) -> Option<Bound> {
        (request.cpu.tuning.doubles && request.p <= 1 << 24).then(|| {
            let terms = ((1 << 53) - request.p) / (request.half() * request.half());
            Bound::new(<Self as Scheme<S>>::PLANES, terms.min((Bound::ROW_BYTES / 8) as u64))
        })
    }

    #[inline(always)]
    fn multiply(tile: Tile<S>, [sums, ..]: &mut Sums<S>) {
        let (operands, p) = (tile.plane(0, 8), tile.setup.modulus.p() as f64);
        for v in tile.vectors() {
            microkernel(tile.s, operands, p, v, sums);
        }
    }
}

/// Vector `v` of each row, as numbers congruent to the sums and below p in size.
#[inline(always)]
fn microkernel<S: Simd>(s: S, operands: Operands<S>, p: f64, v: usize, out: &mut Plane<S>) {
    let (two, mut sums) = (Twice(s), [[s.zero(); 2]; MAX_MR]);
    for term in operands.pairs(ALL) {
        let b = [term.even().b(v), term.odd().b(v)];
        for (r, sum) in sums[..S::MR].iter_mut().enumerate() {
            let [first, second] = two.fma_f64([term.double(r); 2], b, *sum);
            *sum = [s.pinned(first), s.pinned(second)];
        }
    }
    for r in 0..S::MR {
        let remainders = two.fma_f64(two.round_product(sums[r], p.recip()), two.splat_f64(-p), sums[r]);
        let [first, second] = two.add_f64(remainders, two.splat_f64(MAGIC));
        out[r][v] = s.separate_halves(first, second)[0];
    }
}
