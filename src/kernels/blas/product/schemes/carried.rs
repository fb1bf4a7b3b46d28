//! One plane of centred shorts, whose sums carry their high halves into a second sum before they can overflow.

use crate::kernels::blas::product::microkernels::add_shorts;
use crate::kernels::blas::product::operands::{ALL, Operands, Sums, Tile};
use crate::kernels::blas::product::scheme::Scheme;
use crate::kernels::blas::product::setup::{Bound, MAX_MR, Planes, Request};
use crate::kernels::blas::product::vectors::{Total, Vectors};
use crate::kernels::simd::{ByteDot, Lanes, Simd};

pub(super) struct CarriedShorts;

impl<S: Simd> Scheme<S> for CarriedShorts {
    const EXISTS: bool = matches!(S::BYTE_DOT, ByteDot::Pairs);
    const ABOVE: u64 = 1 << 8;
    const PLANES: Planes = [2, 0, 0, 0, 0];
    const COST: usize = 4;

    #[inline(always)]
    fn bound(request: Request) -> Option<Bound> {
        (request.p <= 1 << 16).then(|| {
            // A step adds two products to a sum that the last carry left below 2^16.
            let span = (((1 << 31) - (1 << 16)) / (2 * request.half() * request.half())) as usize;
            Bound { span, scale_squared: 65536.0, ..Bound::new(<Self as Scheme<S>>::PLANES, 1024) }
        })
    }

    #[inline(always)]
    fn multiply(tile: Tile<S>, sums: &mut Sums<S>) {
        let (operands, span) = (tile.plane(0, 2), tile.setup.bound.span);
        match tile.wide {
            true => microkernel::<S, 2>(tile.s, operands, span, sums),
            false => microkernel::<S, 1>(tile.s, operands, span, sums),
        }
    }

    #[inline(always)]
    fn total<L: Lanes>(vectors: Vectors<L>, [wrapped, carried, _]: [L::V; 3]) -> Total<L::V> {
        vectors.unwrapped(wrapped, carried)
    }
}

/// The wrapped sums, and the sums of what was carried out of their low 16 bits after each `span` steps.
#[inline(always)]
fn microkernel<S: Simd, const N: usize>(s: S, operands: Operands<S>, span: usize, [low, high, _]: &mut Sums<S>) {
    if span <= 1 {
        // Both sums stay in registers, which then hold half a tile. Only p = 2^16 overflows a step, by a multiple of p.
        for first in [0, S::MR / 2] {
            let mut sums = [[[s.zero(); 2]; N]; MAX_MR / 2];
            for step in operands.steps(ALL) {
                let b = step.all_b::<N>();
                for (r, sums) in sums[..S::MR / 2].iter_mut().enumerate() {
                    let a = step.a(first + r);
                    for v in 0..N {
                        let [term, _] = s.dot_shorts([s.zero(); 2], a, b[v]);
                        sums[v][0] = s.pinned(s.add::<u32>(sums[v][0], term));
                        sums[v][1] = s.pinned(s.add::<u32>(sums[v][1], s.shr_i32(term, 16)));
                    }
                }
            }
            for r in 0..S::MR / 2 {
                for v in 0..N {
                    [low[first + r][v], high[first + r][v]] = sums[r][v];
                }
            }
        }
        return;
    }
    let (mut sums, mut first) = ([[[s.zero(); 2]; N]; MAX_MR], 0);
    high[..S::MR].fill([s.zero(); 2]);
    while first < operands.len() {
        add_shorts(s, operands, first..first + span, &mut sums);
        // The compiler must leave these sums in memory, and the registers to the others.
        let high = std::hint::black_box(&mut *high);
        for r in 0..S::MR {
            for v in 0..N {
                high[r][v] = s.add::<u32>(high[r][v], s.shr_i32(sums[r][v][0], 16));
                sums[r][v][0] = s.and(sums[r][v][0], s.splat(0xffff_u32));
            }
        }
        first += span;
    }
    for r in 0..S::MR {
        for v in 0..N {
            low[r][v] = s.add::<u32>(sums[r][v][0], s.shl::<u32>(high[r][v], 16));
        }
    }
}
