//! The library's one source of chance. It is fixed, and decides how long an answer takes, never what it is.

use crate::element::Lane;

/// Word `index` of a fixed pseudo-random sequence (SplitMix64). Unlike a recurrence, it can be drawn in any order.
#[inline]
pub(crate) fn draw(index: u64) -> u64 {
    let mixed = |x: u64, shift: u32, factor: u64| (x ^ x >> shift).wrapping_mul(factor);
    let x = index.wrapping_add(1).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    let x = mixed(mixed(x, 30, 0xbf58_476d_1ce4_e5b9), 27, 0x94d0_49bb_1331_11eb);
    x ^ x >> 31
}

/// The words of [`draw`] in order.
#[derive(Default)]
pub(crate) struct Draws {
    index: u64,
}

impl Draws {
    /// From a place in the sequence that is far from those of other seeds.
    pub(crate) fn seeded(seed: u64) -> Self {
        Self { index: draw(seed) }
    }

    #[inline]
    pub(crate) fn word(&mut self) -> u64 {
        let word = draw(self.index);
        self.index = self.index.wrapping_add(1);
        word
    }

    #[inline]
    pub(crate) fn below(&mut self, bound: u64) -> u64 {
        ((u128::from(self.word()) * u128::from(bound)) >> 64) as u64
    }

    /// Sets each cell to a number below `bound`.
    #[inline(never)]
    pub(crate) fn fill<L: Lane>(&mut self, bound: u64, cells: &mut [L]) {
        cells.iter_mut().for_each(|cell| *cell = L::truncate(self.below(bound)));
    }
}
