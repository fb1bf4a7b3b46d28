//! Between matrices that lie end to end, and vectors that hold the same cell of a matrix in each lane.

use super::simd::{MAX_BYTES, MAX_WORDS, Simd};
use crate::element::Lane;
use std::mem::MaybeUninit;

/// Room on the stack for N of the widest vectors, of which only those in use are cleared.
#[repr(align(64))]
pub(super) struct Space<const N: usize>(MaybeUninit<[[u8; MAX_BYTES]; N]>);

impl<const N: usize> Space<N> {
    pub(super) const NEW: Self = Self(MaybeUninit::uninit());

    #[inline(always)]
    pub(super) fn vectors<S: Simd>(&mut self, count: usize) -> &mut [S::V] {
        assert!(count <= N);
        let start = self.0.as_mut_ptr().cast::<S::V>();
        // SAFETY: the space is aligned and large enough, and zero bits are a valid vector.
        unsafe {
            start.write_bytes(0, count);
            std::slice::from_raw_parts_mut(start, count)
        }
    }
}

/// The cells of `E` that are moved as one word, for lanes of `L`.
const fn cells_per_word<E, L>() -> usize {
    if size_of::<L>() == 4 { 4 / size_of::<E>() } else { 1 }
}

/// The words for a square's row, from the first of `cells`.
#[inline(always)]
fn read_row<S: Simd, E: Lane, L: Lane>(s: S, cells: &[E]) -> S::V {
    if cells_per_word::<E, L>() > 1 { s.read(cells) } else { s.read_words(cells) }
}

/// Lane t of `vectors[c]` becomes cell c of matrix t, or 0 if there is none. A matrix has `cells` cells, and `vectors`
/// room for them in whole squares. Lanes have 16 or 32 bits.
#[inline(always)]
pub(super) fn gather<S: Simd, E: Lane, L: Lane>(s: S, vectors: &mut [S::V], matrices: &[E], cells: usize) {
    s.enter(
        #[inline(always)]
        move || {
            let (in_word, together) = (4 / size_of::<L>(), cells_per_word::<E, L>());
            let (width, mut first) = (together * S::WORDS, 0);
            while first < cells {
                let mut square = [s.zero(); MAX_WORDS];
                // A load runs on into the next matrix. What it finds there lands in vectors past the last cell.
                if let Some(rows) = matrices.get(first..first + (S::WORDS * in_word - 1) * cells + width) {
                    for t in 0..S::WORDS * in_word {
                        // SAFETY: `rows` ends with the last of these.
                        let row = unsafe { rows.get_unchecked(t * cells..t * cells + width) };
                        let words = s.shl::<u32>(read_row::<S, E, L>(s, row), (t % in_word * 16) as u32);
                        square[t / in_word] = s.or(square[t / in_word], words);
                    }
                } else {
                    square = gather_last::<S, E, L>(s, &matrices[first..], cells);
                }
                s.transpose(&mut square);
                for part in 0..together {
                    if first < cells {
                        let out = &mut vectors[first..][..S::WORDS];
                        for c in 0..S::WORDS {
                            let at = part * S::WORDS + c;
                            let cell = s.shr::<u32>(square[at / together], (at % together) as u32 * E::BITS);
                            out[c] = s.and(cell, s.splat(u32::MAX >> (32 - 32 / together)));
                        }
                    }
                    first += S::WORDS;
                }
            }
        },
    )
}

#[inline(always)]
fn gather_last<S: Simd, E: Lane, L: Lane>(s: S, matrices: &[E], cells: usize) -> [S::V; MAX_WORDS] {
    let (in_word, mut square) = (4 / size_of::<L>(), [s.zero(); MAX_WORDS]);
    for (t, start) in (0..matrices.len()).step_by(cells).take(S::WORDS * in_word).enumerate() {
        let words = s.shl::<u32>(read_row::<S, E, L>(s, &matrices[start..]), (t % in_word * 16) as u32);
        square[t / in_word] = s.or(square[t / in_word], words);
    }
    square
}

/// Undoes [`gather`] for 32-bit lanes that hold cells. It may also overwrite the start of the next of `matrices`.
#[inline(always)]
pub(super) fn scatter<S: Simd, E: Lane>(s: S, matrices: &mut [E], vectors: &[S::V], cells: usize) {
    s.enter(
        #[inline(always)]
        move || {
            let together = cells_per_word::<E, u32>();
            let width = together * S::WORDS;
            // From the last square back, so that what a store spills into the next matrix is overwritten.
            for first in (0..cells.div_ceil(width)).rev().map(|number| number * width) {
                let mut square = [s.zero(); MAX_WORDS];
                for part in 0..together {
                    if first + part * S::WORDS < cells {
                        let lanes = &vectors[first + part * S::WORDS..][..S::WORDS];
                        for c in 0..S::WORDS {
                            let at = part * S::WORDS + c;
                            let cell = s.shl::<u32>(lanes[c], (at % together) as u32 * E::BITS);
                            square[at / together] = s.or(square[at / together], cell);
                        }
                    }
                }
                s.transpose(&mut square);
                if first + (S::WORDS - 1) * cells + width <= matrices.len() {
                    for t in 0..S::WORDS {
                        // SAFETY: the last of these stores has just been checked.
                        unsafe { s.store(matrices.as_mut_ptr().add(first + t * cells), square[t]) };
                    }
                } else {
                    for (t, start) in (first..matrices.len()).step_by(cells).take(S::WORDS).enumerate() {
                        s.write(&mut matrices[start..], square[t]);
                    }
                }
            }
        },
    )
}
