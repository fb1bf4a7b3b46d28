//! Microkernels with fewer multiplications, for cores whose adders would otherwise be idle.
//!
//! Winograd's inner product takes two steps at once:
//!
//! ```text
//! a₀·b₀ + a₁·b₁ = (a₀ + b₁)·(a₁ + b₀) − a₀·a₁ − b₀·b₁
//! ```
//!
//! The last two terms are summed once for each row of A and each column of B: their corrections. All sums may wrap,
//! since the result is the one that the plain tile gives. For bytes it is congruent to that and below 2^26.

use super::operands::{ALL, Operands, Pair, Plane, Sums, Tile};
use super::setup::{MAX_MR, MAX_PLANES, Packing, Setup};
use crate::element::Lane;
use crate::kernels::simd::{ByteDot, MAX_BYTES, Pairing, Simd, total};
use crate::kernels::zp::Centre;
use bytemuck::{cast_slice, cast_slice_mut};

/// Adds the products of elements of `width` bytes to 32-bit sums, or for words to those of [`Simd::dot_words`].
#[inline(always)]
fn dot<S: Simd>(s: S, width: usize, sum: [S::V; 2], x: S::V, y: S::V) -> [S::V; 2] {
    match width {
        1 if S::BYTE_DOT == ByteDot::Pairs => s.dot_shorts(sum, s.dot_bytes(s.zero(), x, y), s.splat(1_u16)),
        1 => [s.dot_bytes(sum[0], x, y), sum[1]],
        2 => s.dot_shorts(sum, x, y),
        _ => s.dot_word_pairs(sum, x, y),
    }
}

/// Adds the corrections to plane q of packed rows. The second factor of bytes is signed, so their odd steps are centred.
#[inline(always)]
pub(crate) fn prepare_rows<S: Simd>(
    s: S, setup: &Setup, packing: &Packing, (q, width): (usize, usize), packed: &mut [u8], rows: usize,
) {
    let (centre, odd) = (Centre::<S, u8>::new(s, setup.modulus.p()), s.splat(u64::MAX << 32));
    for row in packed.chunks_exact_mut(packing.row_bytes).take(rows) {
        let (mut sum, len) = ([s.zero(); 2], packing.depth * width);
        let plane = &mut row[packing.in_row[q]..][..len.next_multiple_of(S::BYTES)];
        plane[len..].iter_mut().for_each(|byte| *byte = 0);
        for x in cast_slice_mut::<u8, S::V>(plane) {
            if width == 1 {
                *x = s.xor(*x, s.and(odd, s.xor(*x, centre.of(*x))));
            }
            sum = dot(s, width, sum, *x, s.shr::<u64>(*x, 32));
        }
        let correction = if width == 4 { total::<S, u64>(sum[0]) } else { total::<S, u32>(sum[0]) };
        row[packing.row_bytes - MAX_BYTES + 8 * q..][..8].copy_from_slice(&correction.to_le_bytes());
    }
}

/// Adds the corrections to plane q of the panels of `columns` columns. The first factor of bytes is unsigned, so their odd steps
/// become plain residues.
#[inline(always)]
pub(crate) fn prepare_panels<S: Simd>(
    s: S, setup: &Setup, packing: &Packing, (q, width): (usize, usize), packed: &mut [u8], columns: usize,
) {
    let p = s.splat(setup.modulus.p() as u8);
    for panel in packed.chunks_exact_mut(packing.panel_bytes).take(columns.div_ceil(S::NR)) {
        let (planes, corrections) = panel.split_at_mut(packing.corrections);
        let steps = cast_slice_mut::<u8, [S::V; 2]>(&mut planes[packing.in_panel[q]..]);
        let mut sums = [[s.zero(); 2]; 2];
        for [even, odd] in steps[..packing.depth / 4 * width].as_chunks_mut().0 {
            for v in 0..2 {
                if width == 1 {
                    odd[v] = s.min::<u8>(odd[v], s.add::<u8>(odd[v], p));
                }
                sums[v] = dot(s, width, sums[v], odd[v], even[v]);
            }
        }
        let corrections = cast_slice_mut::<u8, [S::V; 2]>(corrections);
        corrections[q] = [sums[0][0], sums[1][0]];
        if width == 4 {
            corrections[2] = [sums[0][1], sums[1][1]];
        }
    }
}

/// The corrections of one tile. Those of the columns have the places of [`Sums`].
#[derive(Clone, Copy)]
struct Corrections<'a, S: Simd> {
    rows: &'a [u8],
    row_bytes: usize,
    columns: &'a [[S::V; 2]],
}

impl<'a, S: Simd> Corrections<'a, S> {
    #[inline(always)]
    fn of(Tile { packing, a, panel, .. }: Tile<'a, S>) -> Self {
        let columns = cast_slice(&panel[packing.corrections..][..2 * MAX_PLANES * S::BYTES]);
        Self { rows: &a[packing.row_bytes - MAX_BYTES..], row_bytes: packing.row_bytes, columns }
    }

    #[inline(always)]
    fn of_row(self, r: usize, q: usize) -> u64 {
        bytemuck::pod_read_unaligned(&self.rows[r * self.row_bytes + 8 * q..][..8])
    }

    /// What the 32-bit sum of row r and vector v starts from.
    #[inline(always)]
    fn start(self, s: S, q: usize, r: usize, v: usize) -> S::V {
        s.sub::<u32>(s.sub::<u32>(s.zero(), self.columns[q][v]), s.splat(self.of_row(r, q) as u32))
    }
}

/// The sums of a plane of bytes.
#[inline(always)]
pub(super) fn bytes<S: Simd>(tile: Tile<S>, out: &mut Plane<S>) {
    let (s, operands, corrections, span) = (tile.s, tile.plane(0, 1), Corrections::of(tile), tile.setup.bound.span);
    if const { matches!(S::PAIRING, Pairing::Half) } {
        half_paired::<S, u8>(s, operands, corrections, 0, out)
    } else if tile.wide {
        all_bytes::<S, 2>(s, operands, corrections, span, out)
    } else {
        all_bytes::<S, 1>(s, operands, corrections, span, out)
    }
}

/// The sums of plane q, of shorts.
#[inline(always)]
pub(crate) fn shorts<S: Simd>(tile: Tile<S>, q: usize, out: &mut Plane<S>) {
    let (s, operands, corrections) = (tile.s, tile.plane(q, 2), Corrections::of(tile));
    if const { matches!(S::PAIRING, Pairing::Half) } {
        half_paired::<S, u16>(s, operands, corrections, q, out)
    } else if tile.wide {
        all_shorts::<S, 2>(s, operands, corrections, q, out)
    } else {
        all_shorts::<S, 1>(s, operands, corrections, q, out)
    }
}

/// The sums of a plane of words.
#[inline(always)]
pub(super) fn words<S: Simd>(tile: Tile<S>, out: &mut Sums<S>) {
    let (operands, corrections) = (tile.plane(0, 4), Corrections::of(tile));
    for v in tile.vectors() {
        all_words(tile.s, operands, corrections, v, out);
    }
}

/// Pairs the first vector of each row and not the second, for bytes or shorts.
#[inline(always)]
fn half_paired<S: Simd, L: Lane>(
    s: S, operands: Operands<S>, corrections: Corrections<S>, q: usize, out: &mut Plane<S>,
) {
    let (width, mut sums) = (size_of::<L>(), [[[s.zero(); 2]; 2]; MAX_MR]);
    for r in 0..S::MR {
        sums[r][0][0] = corrections.start(s, q, r, 0);
    }
    for pair in operands.pairs(ALL) {
        let (even, odd) = (pair.even().all_b::<2>(), pair.odd().all_b::<2>());
        for (r, [first, second]) in sums[..S::MR].iter_mut().enumerate() {
            let a = [pair.even().a(r), pair.odd().a(r)];
            *first = dot(s, width, *first, s.add::<L>(a[0], odd[0]), s.add::<L>(a[1], even[0]));
            *second = dot(s, width, dot(s, width, *second, a[0], even[1]), odd[1], a[1]);
        }
    }
    for r in 0..S::MR {
        for v in 0..2 {
            if let (1, Some(last)) = (width, operands.unpaired()) {
                sums[r][v] = dot(s, 1, sums[r][v], last.a(r), last.b(v));
            }
            out[r][v] = sums[r][v][0];
        }
    }
}

/// The two factors of a pair of steps.
#[inline(always)]
fn factors<S: Simd, L: Lane>(s: S, pair: Pair<S>, r: usize, v: usize) -> [S::V; 2] {
    [s.add::<L>(pair.even().a(r), pair.odd().b_again(v)), s.add::<L>(pair.odd().a(r), pair.even().b_again(v))]
}

#[inline(always)]
fn all_bytes<S: Simd, const N: usize>(
    s: S, operands: Operands<S>, corrections: Corrections<S>, span: usize, out: &mut Plane<S>,
) {
    let (pairs, mut first) = (operands.len() / 2, 0);
    for r in 0..S::MR {
        for v in 0..N {
            let mut sum = [corrections.start(s, 0, r, v); 2];
            if let Some(last) = operands.unpaired() {
                sum = dot(s, 1, sum, last.a(r), last.b_again(v));
            }
            out[r][v] = sum[0];
        }
    }
    while first < pairs {
        let mut sums = [[s.zero(); N]; MAX_MR];
        for pair in operands.pairs(first..first + span) {
            for r in 0..S::MR {
                for v in 0..N {
                    let [x, y] = factors::<S, u8>(s, pair, r, v);
                    sums[r][v] = s.pinned(s.dot_bytes(sums[r][v], x, y));
                }
            }
        }
        for r in 0..S::MR {
            for v in 0..N {
                out[r][v] = s.dot_shorts([out[r][v]; 2], sums[r][v], s.splat(1_u16))[0];
            }
        }
        first += span;
    }
}

#[inline(always)]
fn all_shorts<S: Simd, const N: usize>(
    s: S, operands: Operands<S>, corrections: Corrections<S>, q: usize, out: &mut Plane<S>,
) {
    let mut sums = [[[s.zero(); 2]; N]; MAX_MR];
    for r in 0..S::MR {
        for v in 0..N {
            sums[r][v][0] = corrections.start(s, q, r, v);
        }
    }
    for pair in operands.pairs(ALL) {
        for r in 0..S::MR {
            for v in 0..N {
                let [x, y] = factors::<S, u16>(s, pair, r, v);
                sums[r][v][0] = s.pinned(s.dot_shorts(sums[r][v], x, y)[0]);
            }
        }
    }
    for r in 0..S::MR {
        for v in 0..N {
            out[r][v] = s.short_sums(sums[r][v]);
        }
    }
}

#[inline(always)]
fn all_words<S: Simd>(s: S, operands: Operands<S>, corrections: Corrections<S>, v: usize, out: &mut Sums<S>) {
    let mut sums = [[s.zero(); 2]; MAX_MR];
    for r in 0..S::MR {
        for side in 0..2 {
            let of_row = s.splat(corrections.of_row(r, 0).wrapping_neg());
            sums[r][side] = s.sub::<u64>(of_row, corrections.columns[2 * side][v]);
        }
    }
    for pair in operands.pairs(ALL) {
        for r in 0..S::MR {
            let [x, y] = factors::<S, u32>(s, pair, r, v);
            sums[r][0] = s.pinned(s.dot_words(sums[r], x, y, y)[0]);
            sums[r][1] = s.pinned(s.dot_words([sums[r][1]; 2], s.shr::<u64>(x, 32), s.shr::<u64>(y, 32), y)[0]);
        }
    }
    for r in 0..S::MR {
        [out[0][r][v], out[2][r][v]] = s.word_sums(sums[r]);
    }
}
