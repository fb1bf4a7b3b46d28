//! Blocks of vectors mod 2, with a bit for each lane.

use super::steps::{SLOT_BYTES, Slot, Steps};
use crate::cpu::Cpu;
use crate::element::Lane;
use crate::kernels::blas::bits::{self, Indices, STRIP, TABLE_WORDS, indices_of};
use crate::kernels::simd::dispatch;
use bytemuck::{cast_mut, cast_ref, cast_slice_mut};

pub(crate) const LANES: usize = 8 * SLOT_BYTES;
const WORDS: usize = LANES / 64;
/// The words of a slot that the method of the Four Russians takes at once.
const LINE: usize = STRIP / 64;
/// The most slots in one product.
pub(crate) const MOST_SLOTS: usize = LANES;

type Words = [u64; WORDS];

/// Runs the steps, whose values are 0 or 1.
pub(crate) fn sweep<V: Lane>(cpu: Cpu, steps: Steps<V>, slots: &mut [Slot]) {
    let slots = cast_slice_mut::<_, Words>(slots);
    dispatch!(cpu, |_s| for i in 0..steps.len() {
        let (target, row) = steps.get(i);
        let mut total = if steps.accumulate { slots[target] } else { [0; WORDS] };
        for entry in row.iter().filter(|entry| entry.value != V::ZERO) {
            total.iter_mut().zip(&slots[entry.column as usize]).for_each(|(total, word)| *total ^= word);
        }
        slots[target] = total;
    })
}

/// Bit j of word i changes places with bit i of word j.
fn transpose(words: &mut [u64; 64]) {
    let mut mask = u64::from(u32::MAX);
    for width in [32, 16, 8, 4, 2, 1] {
        for pair in words.chunks_exact_mut(2 * width) {
            let (upper, lower) = pair.split_at_mut(width);
            for (upper, lower) in upper.iter_mut().zip(lower) {
                let change = (*upper >> width ^ *lower) & mask;
                (*upper, *lower) = (*upper ^ change << width, *lower ^ change);
            }
        }
        mask ^= mask << (width / 2);
    }
}

/// The workspace of a product. Each operand is a matrix with a slot for each of up to [`MOST_SLOTS`] rows.
pub(crate) struct Workspace<'a> {
    pub cpu: Cpu,
    /// [`Self::INDICES`] of them.
    pub indices: &'a mut [Indices],
    /// [`Self::WORDS`] of them, from the start of a cache line.
    pub words: &'a mut [u64],
}

impl Workspace<'_> {
    pub(crate) const INDICES: usize = MOST_SLOTS * WORDS;
    pub(crate) const WORDS: usize = 2 * MOST_SLOTS * LINE + TABLE_WORDS;

    /// Z += X·Y
    pub(crate) fn add_product(&mut self, z: &mut [Slot], x: &[Slot], y: &[Slot]) {
        for (i, slot) in x.iter().enumerate() {
            for (w, &word) in cast_ref::<_, Words>(slot).iter().enumerate() {
                self.indices[w * x.len() + i] = indices_of(word);
            }
        }
        self.finish(z, y);
    }

    /// Z += Xᵀ·Y
    pub(crate) fn add_inner_product(&mut self, z: &mut [Slot], x: &[Slot], y: &[Slot]) {
        for (slots, indices) in x.chunks(64).zip(self.indices.chunks_exact_mut(LANES)) {
            for (w, indices) in indices.chunks_exact_mut(64).enumerate() {
                let mut words = [0; 64];
                words.iter_mut().zip(slots).for_each(|(word, slot)| *word = cast_ref::<_, Words>(slot)[w]);
                transpose(&mut words);
                indices.iter_mut().zip(words).for_each(|(indices, word)| *indices = indices_of(word));
            }
        }
        self.finish(z, y);
    }

    /// Z += the indices times Y.
    fn finish(&mut self, z: &mut [Slot], y: &[Slot]) {
        let (sums, rest) = self.words.split_at_mut(MOST_SLOTS * LINE);
        let (terms, tables) = rest.split_at_mut(MOST_SLOTS * LINE);
        let (sums, indices) = (&mut sums[..z.len() * LINE], &self.indices[..z.len() * y.len().div_ceil(64)]);
        for at in (0..WORDS).step_by(LINE) {
            for (lines, slots) in [(&mut *terms, y), (&mut *sums, &*z)] {
                for (line, slot) in lines.chunks_exact_mut(LINE).zip(slots) {
                    line.copy_from_slice(&cast_ref::<_, Words>(slot)[at..][..LINE]);
                }
            }
            bits::add_product(self.cpu, sums, indices.as_chunks::<1>().0, terms, STRIP, tables);
            for (line, slot) in sums.chunks_exact(LINE).zip(&mut *z) {
                cast_mut::<_, Words>(slot)[at..][..LINE].copy_from_slice(line);
            }
        }
    }
}
