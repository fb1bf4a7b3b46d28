//! One plane of bytes.

use crate::kernels::blas::product::operands::{Sums, Tile};
use crate::kernels::blas::product::scheme::Scheme;
use crate::kernels::blas::product::setup::{Bound, Planes, Request};
use crate::kernels::blas::product::{microkernels, paired};
use crate::kernels::simd::{ByteDot, Pairing, Simd};

/// Below this span, widening the sums costs more than pairing saves.
const LEAST_PAIRED_SPAN: usize = 6;

pub(super) struct Bytes;

impl<S: Simd> Scheme<S> for Bytes {
    const EXISTS: bool = !matches!(S::BYTE_DOT, ByteDot::None);
    const ABOVE: u64 = 1;
    const PLANES: Planes = [1, 0, 0, 0, 0];
    const COST: usize = 1;
    const PAIRED: usize = 1;
    const CENTRES_A: bool = matches!(S::BYTE_DOT, ByteDot::SignedQuads);

    /// Bytes of A lie in 0..p at most and those of B are centred, so 2048 products stay below 2^26.
    #[inline(always)]
    fn bound(request: Request) -> Option<Bound> {
        let (p, bound) = (request.p, Bound::new(<Self as Scheme<S>>::PLANES, 2048));
        if S::BYTE_DOT != ByteDot::Pairs {
            return (p <= 1 << 8).then(|| bound.pairing(1, request.pairs_as::<S>(Pairing::Half) && p <= 1 << 7));
        }
        (p <= 64).then(|| {
            // A step adds two products to a 16-bit sum. If paired, a sum of two residues meets one of two centred ones.
            let span = (i16::MAX as u64 / (2 * (p - 1) * request.half())) as usize;
            let pairs = request.pairs_as::<S>(Pairing::Whole) && span / 4 >= LEAST_PAIRED_SPAN;
            Bound { span: if pairs { span / 4 } else { span }, ..bound.pairing(1, pairs) }
        })
    }

    #[inline(always)]
    fn multiply(tile: Tile<S>, [sums, ..]: &mut Sums<S>) {
        if const { !matches!(S::PAIRING, Pairing::None) } && tile.setup.bound.paired[0] {
            return paired::bytes(tile, sums);
        }
        microkernels::bytes(tile, 0, sums)
    }
}
