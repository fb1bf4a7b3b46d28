//! The sweep in 64-bit lanes.

use super::steps::{SLOT_BYTES, Scatter, Slot, Steps};
use crate::kernels::simd::dispatch;
use crate::modulus::{LongSum, Wide};
use bytemuck::{cast_slice, cast_slice_mut};

const LANES: usize = SLOT_BYTES / size_of::<u64>();
/// As many sums as stay in the registers.
const TOGETHER: usize = 2;

/// Runs the steps on reduced lanes.
pub(crate) fn sweep(ring: &Wide, steps: Steps<u64>, slots: &mut [Slot]) {
    dispatch!(ring.cpu(), |_s| sweep_on(ring, steps, cast_slice_mut(slots)));
}

#[inline(always)]
fn sweep_on(ring: &Wide, steps: Steps<u64>, slots: &mut [[u64; LANES]]) {
    let p = ring.p();
    for i in 0..steps.len() {
        let ((target, row), known) = (steps.get(i), &*slots);
        let mut total = if steps.accumulate { known[target] } else { [0; LANES] };
        if row.iter().all(|entry| (entry.value == 1) | (entry.value == p - 1)) {
            // Subtracts x or p − x = !x + (p + 1), with no branch on the sign.
            for entry in row {
                let mask = u64::from(entry.value == 1).wrapping_neg();
                for (total, x) in total.iter_mut().zip(&known[entry.column as usize]) {
                    *total = ring.sub(*total, (x ^ mask).wrapping_add(p.wrapping_add(1) & mask));
                }
            }
        } else {
            for (part, total) in total.chunks_exact_mut(TOGETHER).enumerate() {
                let mut sums: [_; TOGETHER] = std::array::from_fn(|k| LongSum { low: total[k].into(), high: 0 });
                for entry in row {
                    let x = cast_slice::<_, [u64; TOGETHER]>(&known[entry.column as usize])[part];
                    sums.iter_mut().zip(x).for_each(|(sum, x)| sum.add(x, entry.value));
                }
                total.iter_mut().zip(sums).for_each(|(total, sum)| *total = ring.reduce_sum(sum));
            }
        }
        slots[target] = total;
    }
}

pub(crate) fn scatter(ring: &Wide, row: Scatter<u64>, slots: &mut [Slot]) {
    let (weights, slots) = (bytemuck::cast::<_, [u64; LANES]>(*row.weights), cast_slice_mut::<_, [u64; LANES]>(slots));
    for (lane, &weight) in weights[..LANES / 2].iter().enumerate().filter(|&(_, &weight)| weight != 0) {
        let x = ring.mul(weight, row.factor);
        for (&j, &value) in row.columns.iter().zip(row.values) {
            let sum = &mut slots[j as usize][lane];
            *sum = ring.add(*sum, ring.mul(x, value));
        }
    }
}
