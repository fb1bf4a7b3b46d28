//! A scheme's microkernels alone, as a yardstick for benchmarks.

use super::block::Multiply;
use super::operands::Tile;
use super::packed::Product;
use super::setup::{MAX_PLANES, Packing};
use crate::element::Element;
use crate::kernels::simd::dispatch;

/// The operands leave room in an L1 cache of 32 KiB.
const OPERAND_BYTES: usize = 24 << 10;

impl Product {
    /// Sums one tile so many `times`, and returns the multiply-adds. All planes lie on each other, and so in the L1 cache.
    /// `zeros` starts on a cache line and has 128 KiB.
    pub fn repeat_inner_loop<E: Element>(&self, times: usize, zeros: &mut [u8]) -> usize {
        let (setup, (mr, nr)) = (&self.setup, self.tile());
        let depth = setup.bound.kc.min(OPERAND_BYTES / (setup.planes[0] * (mr + nr))) & !3;
        let packing = &Packing { in_row: [0; MAX_PLANES], in_panel: [0; MAX_PLANES], ..Packing::new(setup, depth) };
        let (sums, operands) = zeros.split_at_mut(self.sum_bytes(1));
        let (a, panel) = operands.split_at(mr * packing.row_bytes);
        dispatch!(extended setup.modulus.cpu(), |s| for _ in 0..times {
            let first = Tile { s, setup, packing, a, panel, wide: true };
            self.kind.accept::<_, E>(Multiply { first, vectors: 2, sums: bytemuck::cast_slice_mut(&mut *sums) });
        });
        times * mr * nr * depth
    }
}
