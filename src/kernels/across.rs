//! Between matrices that lie end to end, and vectors that hold the same cell of a matrix in each lane.

use super::simd::{MAX_BYTES, Simd};
use crate::element::Lane;
use std::mem::MaybeUninit;

const MAX_WORDS: usize = MAX_BYTES / 4;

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

/// Transposes the first [`Simd::WORDS`] vectors as a square of 32-bit lanes. Each round rotates a word's index by a bit.
#[inline(always)]
fn transpose<S: Simd>(s: S, square: &mut [S::V; MAX_WORDS]) {
    macro_rules! rounds {
        ($($side:literal)*) => {$(
            if S::WORDS >= $side {
                let before = *square;
                for i in 0..S::WORDS / 2 {
                    [square[i], square[S::WORDS / 2 + i]] = s.separate_halves(before[2 * i], before[2 * i + 1]);
                }
            }
        )*};
    }
    rounds!(2 4 8 16);
}

/// Lane t of `vectors[c]` becomes cell c of matrix t, or 0 if there is none. A matrix has `cells` cells, and `vectors`
/// room for them in whole squares. Lanes have 16 or 32 bits.
#[inline(always)]
pub(super) fn gather<S: Simd, E: Lane, L: Lane>(s: S, vectors: &mut [S::V], matrices: &[E], cells: usize) {
    let in_word = 4 / size_of::<L>();
    s.enter(
        #[inline(always)]
        move || {
            for (first, out) in (0..cells).step_by(S::WORDS).zip(vectors.chunks_exact_mut(S::WORDS)) {
                let mut square = [s.zero(); MAX_WORDS];
                // A load runs on into the next matrix. What it finds there lands in vectors past the last cell.
                if first + (S::WORDS * in_word - 1) * cells + S::WORDS <= matrices.len() {
                    for t in 0..S::WORDS * in_word {
                        // SAFETY: the last of these loads has just been checked.
                        let words = unsafe { s.load_words(matrices.as_ptr().add(first + t * cells), S::WORDS) };
                        square[t / in_word] = s.or(square[t / in_word], s.shl::<u32>(words, (t % in_word * 16) as u32));
                    }
                } else {
                    square = gather_last::<S, E>(s, &matrices[first..], cells, in_word);
                }
                transpose(s, &mut square);
                out.copy_from_slice(&square[..S::WORDS]);
            }
        },
    )
}

#[inline(always)]
fn gather_last<S: Simd, E: Lane>(s: S, matrices: &[E], cells: usize, in_word: usize) -> [S::V; MAX_WORDS] {
    let mut square = [s.zero(); MAX_WORDS];
    for (t, start) in (0..matrices.len()).step_by(cells).take(S::WORDS * in_word).enumerate() {
        let words = s.shl::<u32>(s.read_words(&matrices[start..]), (t % in_word * 16) as u32);
        square[t / in_word] = s.or(square[t / in_word], words);
    }
    square
}

/// Undoes [`gather`] for 32-bit lanes. It may also overwrite the start of the next of `matrices`.
#[inline(always)]
pub(super) fn scatter<S: Simd, E: Lane>(s: S, matrices: &mut [E], vectors: &[S::V], cells: usize) {
    s.enter(
        #[inline(always)]
        move || {
            // From the last square back, so that what a store spills into the next matrix is overwritten.
            for first in (0..cells).step_by(S::WORDS).rev() {
                let mut square = [s.zero(); MAX_WORDS];
                square[..S::WORDS].copy_from_slice(&vectors[first..][..S::WORDS]);
                transpose(s, &mut square);
                if first + (S::WORDS - 1) * cells + S::WORDS <= matrices.len() {
                    for t in 0..S::WORDS {
                        // SAFETY: the last of these stores has just been checked.
                        unsafe { s.store_words(matrices.as_mut_ptr().add(first + t * cells), S::WORDS, square[t]) };
                    }
                } else {
                    for (t, start) in (first..matrices.len()).step_by(cells).take(S::WORDS).enumerate() {
                        s.write_words(&mut matrices[start..], square[t]);
                    }
                }
            }
        },
    )
}
