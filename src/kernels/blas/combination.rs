//! Linear combinations of rows of unpacked, unreduced elements.

use super::sums::{Sums, split_bytes};
use crate::element::{Element, by_width};
use crate::kernels::simd::{Simd, dispatch, prefetch};
use crate::kernels::zp::Zp;
use crate::modulus::Modulus;
use crate::view::Mat;
use std::mem::MaybeUninit;

/// Bytes of each row in one pass. The sums take four times as much, and stay in the L1 cache.
const STRIP_BYTES: usize = 4096;
/// Rows that are added per load and store of the sums.
const ROW_GROUP: usize = 8;

/// How many cells ahead rows are prefetched.
const fn cells_ahead<E: Element>() -> usize {
    by_width!(E: 8 | 16 => 384, 32 => 1024) / size_of::<E>()
}

/// The sums for one vector of columns, by the width of the elements.
///
/// - 8: for each vector of [`Simd::zip_shorts`], the 32-bit sums of its even and of its odd columns.
/// - 16: for each of those vectors, the sums of (element − 2^15) times the low and the high digit of its
///   weight. The digits are centred, and at most 2^7 in size.
/// - 32: the two parts of [`Sums`] for the even and then the odd columns.
type Totals<S> = [<S as crate::kernels::simd::Lanes>::V; 4];

/// The most rows in one sum. For 16 bits, 504 products of 2^22 leave room for a multiple of p that makes it positive.
const fn span<E: Element>() -> usize {
    by_width!(E: 16 => 504, 8 | 32 => 1 << 15)
}

/// z += xᵀ M, for reduced z and M with contiguous rows.
pub(crate) fn add_combination<E: Element>(modulus: &Modulus, z: &mut [E], x: &[E], matrix: Mat<E>) {
    assert!((x.len(), z.len()) == (matrix.rows(), matrix.cols()));
    let (strip, span) = (STRIP_BYTES / size_of::<E>(), span::<E>());
    for (j, z) in z.chunks_mut(strip).enumerate() {
        for (i, x) in x.chunks(span).enumerate() {
            let block = matrix.block(i * span..i * span + x.len(), j * strip..j * strip + z.len());
            by_width!(E:
                8 | 16 => dispatch!(extended modulus.cpu(), |s| add_combination_on(s, modulus, z, x, block)),
                32 => dispatch!(modulus.cpu(), |s| add_combination_on(s, modulus, z, x, block)),
            )
        }
    }
}

#[repr(align(64))]
struct StripTotals([MaybeUninit<u8>; 4 * STRIP_BYTES]);

#[inline(always)]
fn add_combination_on<S: Simd, E: Element>(s: S, modulus: &Modulus, z: &mut [E], x: &[E], matrix: Mat<E>) {
    let lanes = S::BYTES / size_of::<E>();
    let (count, whole) = (z.len().div_ceil(lanes), z.len() / lanes);
    assert!(size_of_val(z) <= STRIP_BYTES);
    let mut space = StripTotals([MaybeUninit::uninit(); _]);
    // SAFETY: the space is aligned and holds four vectors for each of the strip's, and zero bits are valid sums.
    let totals: &mut [Totals<S>] = unsafe {
        let start = space.0.as_mut_ptr().cast::<Totals<S>>();
        start.write_bytes(0, count);
        std::slice::from_raw_parts_mut(start, count)
    };

    let mut weight_sum = 0;
    for first in (0..x.len()).step_by(ROW_GROUP) {
        // A short last group repeats its first row with weight 0.
        let (mut rows, mut weights) = ([matrix.row(first); ROW_GROUP], [0; ROW_GROUP]);
        for r in 0..ROW_GROUP {
            if let Some(weight) = x.get(first + r) {
                (rows[r], weights[r]) = (matrix.row(first + r), weight.widen());
            }
        }
        let (weights, mut vectors) = (spread::<S, E>(s, modulus, weights, &mut weight_sum), [s.zero(); ROW_GROUP]);
        for (v, totals) in totals[..whole].iter_mut().enumerate() {
            if (v * S::BYTES).is_multiple_of(64) {
                // Further along the rows, and then in the next group. The same column of it would often share a cache set.
                let column = v * lanes + cells_ahead::<E>();
                let ahead = if column < z.len() {
                    column as isize
                } else {
                    matrix.layout().offset(ROW_GROUP, column - z.len())
                };
                for r in 0..ROW_GROUP {
                    prefetch(rows[r].as_ptr().wrapping_offset(ahead));
                }
            }
            for r in 0..ROW_GROUP {
                // SAFETY: the rows are as long as z, which holds `whole` vectors.
                vectors[r] = unsafe { s.load(rows[r].as_ptr().add(v * lanes)) };
            }
            add_group::<S, E>(s, totals, vectors, weights);
        }
        if let Some(totals) = totals.get_mut(whole) {
            for r in 0..ROW_GROUP {
                vectors[r] = s.read(&rows[r][whole * lanes..]);
            }
            add_group::<S, E>(s, totals, vectors, weights);
        }
    }
    finish::<S, E>(s, modulus, z, totals, weight_sum)
}

/// The weights as [`add_group`] takes them. For 16 bits, adds the numbers that their digits stand for to `sum`.
#[inline(always)]
fn spread<S: Simd, E: Element>(s: S, modulus: &Modulus, weights: [u64; ROW_GROUP], sum: &mut i64) -> [S::V; ROW_GROUP] {
    let (mut spread, p) = ([s.zero(); ROW_GROUP], modulus.p());
    let join = |first: i32, second: i32| first as u32 & 0xffff | (second as u32) << 16;
    for r in (0..ROW_GROUP).step_by(2) {
        let pair = [weights[r], weights[r + 1]];
        by_width!(E:
            8 => spread[r] = s.splat(join(pair[0] as i32, pair[1] as i32)),
            16 => {
                let [first, second] = pair.map(|w| {
                    let w = if w < p { w } else { modulus.reduce(w) };
                    w as i32 - if 2 * w > p { p as i32 } else { 0 }
                });
                *sum += i64::from(first + second);
                spread[r] = s.splat(join((first as i8).into(), (second as i8).into()));
                spread[r + 1] = s.splat(join((first + 128) >> 8, (second + 128) >> 8));
            },
            32 => (spread[r], spread[r + 1]) = (s.splat(pair[0]), s.splat(pair[1])),
        )
    }
    spread
}

#[inline(always)]
fn add_group<S: Simd, E: Element>(s: S, totals: &mut Totals<S>, rows: [S::V; ROW_GROUP], weights: [S::V; ROW_GROUP]) {
    by_width!(E:
        8 | 16 => add_pairs::<S, E>(s, totals, rows, weights),
        32 => {
            let [mut even, mut odd] = word_sums::<S>(totals);
            for r in 0..ROW_GROUP {
                even.add::<E>(s, s.mul_even_u32(rows[r], weights[r]));
                odd.add::<E>(s, s.mul_even_u32(s.odd_words(rows[r]), weights[r]));
            }
            *totals = [even.wrapped, even.high, odd.wrapped, odd.high];
        },
    )
}

/// The totals of the even and of the odd columns of 32-bit elements.
#[inline(always)]
fn word_sums<S: Simd>(totals: &Totals<S>) -> [Sums<S>; 2] {
    [Sums { wrapped: totals[0], high: totals[1] }, Sums { wrapped: totals[2], high: totals[3] }]
}

/// Narrow elements are added two rows at a time.
#[inline(always)]
fn add_pairs<S: Simd, E: Element>(s: S, totals: &mut Totals<S>, rows: [S::V; ROW_GROUP], weights: [S::V; ROW_GROUP]) {
    let mut sums = [[s.zero(); 2]; 4];
    for r in (0..ROW_GROUP).step_by(2) {
        let pairs = s.zip_shorts(rows[r], rows[r + 1]);
        for side in 0..2 {
            let (factors, weights) = by_width!(E:
                8 => (split_bytes(s, pairs[side]), [weights[r]; 2]),
                16 => ([s.xor(pairs[side], s.splat(0x8000_u16)); 2], [weights[r], weights[r + 1]]),
                32 => unreachable!("words are added one by one"),
            );
            for t in 0..2 {
                sums[2 * side + t] = s.dot_shorts(sums[2 * side + t], factors[t], weights[t]);
            }
        }
    }
    for t in 0..4 {
        totals[t] = s.add::<u32>(totals[t], s.short_sums(sums[t]));
    }
}

/// Adds the residues of the totals to z.
#[inline(always)]
fn finish<S: Simd, E: Element>(s: S, modulus: &Modulus, z: &mut [E], totals: &[Totals<S>], weight_sum: i64) {
    let (zp, words) = (Zp::<S, E>::new(s, modulus), Zp::<S, u32>::new(s, modulus));
    let base = modulus.reduce(by_width!(E: 8 | 16 => 1 << 8, 32 => 1 << 32));
    let (base, base_squared) = (words.factor(modulus, base), words.factor(modulus, modulus.mul(base, base)));
    let multiple = (1 << 31) - modulus.reduce(1 << 31);
    let offsets = [s.splat((multiple + modulus.reduce_signed(weight_sum << 15)) as u32), s.splat(multiple as u32)];
    for (z, totals) in z.chunks_mut(S::BYTES / size_of::<E>()).zip(totals) {
        let mut halves = [s.zero(); 2];
        let sum = by_width!(E:
            8 => {
                for side in 0..2 {
                    let (even, odd) = (words.reduce_partly(totals[2 * side]), words.reduce_partly(totals[2 * side + 1]));
                    halves[side] = s.or(words.reduce_once(even), s.shl::<u32>(words.reduce_once(odd), 8));
                }
                s.unzip_shorts(halves[0], halves[1])
            },
            16 => {
                for side in 0..2 {
                    let low = s.add::<u32>(totals[2 * side], offsets[0]);
                    let high = words.mul_partly(s.add::<u32>(totals[2 * side + 1], offsets[1]), base);
                    halves[side] = words.reduce_once(words.reduce_partly(s.add::<u32>(low, high)));
                }
                s.unzip_shorts(halves[0], halves[1])
            },
            32 => {
                let [even, odd] = word_sums::<S>(totals);
                let [low, _] = s.interleave_halves(even.wrapped, odd.wrapped);
                let [middle, top] = s.interleave_halves(even.upper::<E>(s), odd.upper::<E>(s));
                words.add(words.reduce(low), words.add(words.mul(middle, base), words.mul(top, base_squared)))
            },
        );
        let sum = zp.add(s.read(z), sum);
        s.write(z, sum);
    }
}
