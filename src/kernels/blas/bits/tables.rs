//! The method of the Four Russians: tables of all sums of a few rows of B.

use super::digits::{add_lanes, negated};
use crate::kernels::simd::{Lanes, MAX_BYTES, Simd, Twice};
use bytemuck::{cast_slice, cast_slice_mut};

/// Columns of C in one pass: the bits of the widest vector. A row of a strip has this many words in each plane.
pub(crate) const STRIP: usize = 8 * MAX_BYTES;
pub(crate) const WORDS: usize = STRIP / 64;
/// Each table holds all sums of this many rows of B.
const TABLE_BITS: usize = 4;
/// Tables for one 64-bit word of A; 16 KiB at most for each plane.
const TABLES: usize = 64 / TABLE_BITS;
pub(crate) const TABLE_WORDS: usize = (TABLES << TABLE_BITS) * WORDS;

/// For one word of A, the even and then the odd groups of four bits, each times 8 in a byte of its own. That is the
/// offset into a table in the form that a load instruction can scale.
#[derive(Clone, Copy, Default)]
#[repr(transparent)]
pub(crate) struct Indices(pub(super) [[u8; 8]; 2]);

#[inline(always)]
pub(crate) fn indices_of(word: u64) -> Indices {
    const PLACES: u64 = 0x7878_7878_7878_7878;
    Indices([(word << 3 & PLACES).to_le_bytes(), (word >> 1 & PLACES).to_le_bytes()])
}

impl Indices {
    /// `space` as indices, for `fill` to overwrite.
    #[inline(always)]
    pub(crate) fn within(space: &mut [u64]) -> &mut [Self] {
        space.fill(0);
        // SAFETY: two words have the size of one of these and more than its alignment, and zeros are valid indices.
        unsafe { std::slice::from_raw_parts_mut(space.as_mut_ptr().cast(), space.len() / 2) }
    }
}

/// c += a·b on one strip.
#[inline(always)]
pub(super) fn four_russians<S: Simd, const P: usize>(
    s: S, c: &mut [u64], a: &[[Indices; P]], b: &[u64], columns: usize, tables: &mut [u64],
) {
    // Loads set the pace, and two vectors share those of an index. With two planes their tables would not fit the cache.
    if const { P == 1 && S::BYTES < MAX_BYTES } && columns > 8 * S::BYTES {
        in_spans(Twice(s), c, a, b, columns, tables)
    } else {
        in_spans(s, c, a, b, columns, tables)
    }
}

/// The same, one vector of `L` after another.
#[inline(always)]
fn in_spans<L: Lanes, const P: usize>(
    s: L, c: &mut [u64], a: &[[Indices; P]], b: &[u64], columns: usize, tables: &mut [u64],
) {
    let (c, b, bytes) = (cast_slice_mut::<_, L::V>(c), cast_slice::<_, L::V>(b), size_of::<L::V>());
    let (across, tables) = (MAX_BYTES / bytes, &mut cast_slice_mut::<_, L::V>(tables)[..(P * TABLES) << TABLE_BITS]);
    let rows = c.len() / (P * across);
    let line = |cells: &[L::V], v: usize| -> [L::V; P] { std::array::from_fn(|q| cells[q * across + v]) };
    for v in 0..columns.div_ceil(8 * bytes) {
        for (words, b) in a.chunks_exact(rows).zip(b.chunks_exact(64 * P * across)) {
            // The planes of an entry lie a whole set of tables apart, so that one index serves both.
            for t in 0..TABLES {
                let mut terms = [[s.zero(); P]; TABLE_BITS];
                for bit in 0..TABLE_BITS {
                    terms[bit] = line(&b[(t * TABLE_BITS + bit) * P * across..], v);
                }
                let zero = [s.zero(); P];
                let low = [zero, terms[0], terms[1], add_lanes(s, terms[0], terms[1])];
                let high = [zero, terms[2], terms[3], add_lanes(s, terms[2], terms[3])];
                for h in 0..4 {
                    for l in 0..4 {
                        let sum = add_lanes(s, high[h], low[l]);
                        for q in 0..P {
                            tables[((q * TABLES + t) << TABLE_BITS) + 4 * h + l] = sum[q];
                        }
                    }
                }
            }
            for (c, indices) in c.chunks_exact_mut(P * across).zip(words) {
                // Mod 3 the second sum is that of the rows with the weight −1.
                let mut sums = [[s.zero(); P]; P];
                sums[0] = line(c, v);
                for t in 0..TABLES {
                    for (sum, indices) in sums.iter_mut().zip(indices) {
                        let (offset, mut entry) = (usize::from(indices.0[t % 2][t / 2]) * (bytes / 8), *sum);
                        for q in 0..P {
                            // SAFETY: an index is 8 times a number below 16, so this is a vector of table t.
                            entry[q] = unsafe { *tables.as_ptr().add((q * TABLES + t) << TABLE_BITS).byte_add(offset) };
                        }
                        *sum = add_lanes(s, *sum, entry);
                    }
                }
                let total = if P == 1 { sums[0] } else { add_lanes(s, sums[0], negated(sums[P - 1])) };
                for q in 0..P {
                    c[q * across + v] = total[q];
                }
            }
        }
    }
}
