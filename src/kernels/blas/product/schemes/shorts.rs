//! One plane of centred shorts.

use crate::kernels::blas::product::microkernels;
use crate::kernels::blas::product::operands::{Sums, Tile};
use crate::kernels::blas::product::scheme::Scheme;
use crate::kernels::blas::product::setup::{Bound, Planes, Request};
use crate::kernels::simd::{ByteDot, Pairing, Simd};

pub(super) struct Shorts;

impl<S: Simd> Scheme<S> for Shorts {
    const ABOVE: u64 = match S::BYTE_DOT {
        ByteDot::None => 1,
        ByteDot::Pairs => 64,
        ByteDot::UnsignedQuads | ByteDot::SignedQuads => 1 << 8,
    };
    const PLANES: Planes = [2, 0, 0, 0, 0];
    const COST: usize = 2;
    const PAIRED: usize = 1;
    /// There p > 64, and 1024 products of bytes stay below 2^20·p.
    const TAKES_RAW_BYTES: bool = matches!(S::BYTE_DOT, ByteDot::Pairs);

    /// That leaves p below 2^14, so a lane holds the sum of two residues for pairing.
    #[inline(always)]
    fn bound(request: Request) -> Option<Bound> {
        let (largest, pairs) = (request.half() * request.half(), request.pairs && S::PAIRING != Pairing::None);
        let serves = largest <= request.room() / Bound::LEAST_KC;
        serves.then(|| Bound::new(<Self as Scheme<S>>::PLANES, request.room() / largest).pairing(1, pairs))
    }

    #[inline(always)]
    fn multiply(tile: Tile<S>, [sums, ..]: &mut Sums<S>) {
        microkernels::shorts(tile, 0, sums)
    }
}
