//! The register tiles: sums of products of a few packed rows of A and one panel of B, without any reduction.

use super::operands::{ALL, Operands};
use super::pack::{Packing, biases_estimates};
use super::scheme::{Kind, MAX_PLANES};
use super::{MAX_TILE, Product, paired, toom};
use crate::kernels::simd::{ByteDot, Lanes, MAGIC, Simd, Twice};
use std::ops::Range;

/// One 32-bit sum for each cell of a tile, by row and vector.
pub type Plane<S> = [[<S as Lanes>::V; 2]; MAX_TILE.0];

/// The sums of one tile. Those of bytes and shorts have the index of their plane. The 64-bit sums of words are at 0
/// (low halves) and 2 (high halves). Toom's are three digits.
pub type Sums<S> = [Plane<S>; 3];

/// Computes the tiles of the first `vectors` vectors of columns.
#[inline(always)]
pub fn multiply<S: Simd>(
    s: S, product: &Product, packing: &Packing, a: &[u8], panels: &[u8], vectors: usize, sums: &mut [Sums<S>],
) {
    s.enter(
        #[inline(always)]
        move || {
            for t in 0..vectors.div_ceil(2) {
                one_tile(s, product, packing, a, &panels[t * packing.panel_bytes..], vectors > 2 * t + 1, &mut sums[t]);
            }
        },
    )
}

/// The second vector of each row is computed only if `wide`.
#[inline(always)]
fn one_tile<S: Simd>(
    s: S, product: &Product, packing: &Packing, a: &[u8], panel: &[u8], wide: bool, sums: &mut Sums<S>,
) {
    let (scheme, p) = (&product.scheme, product.modulus.p() as f64);
    let carries = S::BYTE_DOT == ByteDot::Pairs && scheme.kind == Kind::CarriedShorts;
    if S::BYTE_DOT == ByteDot::UnsignedQuads && scheme.kind == Kind::Toom {
        return toom_digits(s, packing, a, panel, wide, sums);
    }
    for (q, &width) in scheme.planes[..3].iter().enumerate().take_while(|(_, width)| **width > 0) {
        let operands = Operands::of(s, packing, a, panel, q, width);
        if paired::exists::<S>() && scheme.paired[q] {
            let corrections = paired::Corrections::of(packing, a, panel);
            paired::multiply(s, scheme, q, operands, corrections, wide, sums);
            continue;
        }
        match (width, wide) {
            (1, true) => bytes::<S, 2>(s, operands, scheme.span, &mut sums[q]),
            (1, false) => bytes::<S, 1>(s, operands, scheme.span, &mut sums[q]),
            (2, true) if carries => carried_shorts::<S, 2>(s, operands, scheme.span, sums),
            (2, false) if carries => carried_shorts::<S, 1>(s, operands, scheme.span, sums),
            (2, true) => shorts::<S, 2>(s, operands, &mut sums[q]),
            (2, false) => shorts::<S, 1>(s, operands, &mut sums[q]),
            (8, _) if S::MAY_LACK_MULTIPLIERS => {
                for v in 0..1 + usize::from(wide) {
                    doubles(s, operands, p, v, &mut sums[0]);
                }
            }
            _ => {
                for v in 0..1 + usize::from(wide) {
                    words(s, operands, S::SMALL_WORDS && scheme.kind == Kind::SmallWords, v, sums);
                }
            }
        }
    }
    if biases_estimates::<S>(scheme.kind) {
        for v in 0..2 {
            let correction = s.read(&panel[packing.corrections + (2 + v) * S::BYTES..][..S::BYTES]);
            for row in &mut sums[1][..S::TILE_ROWS] {
                row[v] = s.sub::<u32>(row[v], correction);
            }
        }
    }
}

#[inline(always)]
fn bytes<S: Simd, const N: usize>(s: S, operands: Operands<S>, span: usize, out: &mut Plane<S>) {
    assert!(S::BYTE_DOT != ByteDot::None);
    // 16-bit sums are widened before they can overflow.
    let pairs = S::BYTE_DOT == ByteDot::Pairs;
    let span = if pairs { span } else { operands.len() };
    let mut first = 0;
    while first < operands.len() {
        let mut sums = [[s.zero(); N]; MAX_TILE.0];
        for step in operands.steps(first..first + span) {
            let b = step.all_b::<N>();
            for (r, sums) in sums[..S::TILE_ROWS].iter_mut().enumerate() {
                let a = step.a(r);
                for v in 0..N {
                    sums[v] = s.pinned(s.dot_bytes(sums[v], a, b[v]));
                }
            }
        }
        for r in 0..S::TILE_ROWS {
            for v in 0..N {
                let before = if first == 0 { s.zero() } else { out[r][v] };
                out[r][v] = if pairs { s.dot_shorts([before; 2], sums[r][v], s.splat(1_u16))[0] } else { sums[r][v] };
            }
        }
        first += span;
    }
}

#[inline(always)]
fn add_shorts<S: Simd, const N: usize>(
    s: S, operands: Operands<S>, steps: Range<usize>, sums: &mut [[[S::V; 2]; N]; MAX_TILE.0],
) {
    for step in operands.steps(steps) {
        let b = step.all_b::<N>();
        for (r, sums) in sums[..S::TILE_ROWS].iter_mut().enumerate() {
            let a = step.a(r);
            for v in 0..N {
                sums[v] = s.dot_shorts(sums[v], a, b[v]);
                sums[v][0] = s.pinned(sums[v][0]);
            }
        }
    }
}

#[inline(always)]
fn shorts<S: Simd, const N: usize>(s: S, operands: Operands<S>, out: &mut Plane<S>) {
    let mut sums = [[[s.zero(); 2]; N]; MAX_TILE.0];
    add_shorts(s, operands, ALL, &mut sums);
    for r in 0..S::TILE_ROWS {
        for v in 0..N {
            out[r][v] = s.short_sums(sums[r][v]);
        }
    }
}

#[inline(always)]
fn toom_digits<S: Simd>(s: S, packing: &Packing, a: &[u8], panel: &[u8], wide: bool, out: &mut Sums<S>) {
    let mut last = [[[s.zero(); 2]; MAX_TILE.0]; MAX_PLANES - 3];
    for (q, sums) in out.iter_mut().chain(&mut last).enumerate() {
        let operands = Operands::of(s, packing, a, panel, q, 2);
        match wide {
            _ if S::SMALL_WORDS => {
                paired::half_paired::<S, u16>(s, operands, paired::Corrections::of(packing, a, panel), q, sums)
            }
            true => shorts::<S, 2>(s, operands, sums),
            false => shorts::<S, 1>(s, operands, sums),
        }
    }
    for r in 0..S::TILE_ROWS {
        [out[0][r], out[1][r], out[2][r]] =
            toom::interpolate(Twice(s), [out[0][r], out[1][r], out[2][r], last[0][r], last[1][r]]);
    }
}

/// The wrapped sums, and the sums of what was carried out of their low 16 bits after each `span` steps.
#[inline(always)]
fn carried_shorts<S: Simd, const N: usize>(s: S, operands: Operands<S>, span: usize, [low, high, _]: &mut Sums<S>) {
    if span <= 1 {
        // Both sums stay in registers, which then hold half a tile. Only p = 2^16 overflows a step, by a multiple of p.
        for first in [0, S::TILE_ROWS / 2] {
            let mut sums = [[[s.zero(); 2]; N]; MAX_TILE.0 / 2];
            for step in operands.steps(ALL) {
                let b = step.all_b::<N>();
                for (r, sums) in sums[..S::TILE_ROWS / 2].iter_mut().enumerate() {
                    let a = step.a(first + r);
                    for v in 0..N {
                        let [term, _] = s.dot_shorts([s.zero(); 2], a, b[v]);
                        sums[v][0] = s.pinned(s.add::<u32>(sums[v][0], term));
                        sums[v][1] = s.pinned(s.add::<u32>(sums[v][1], s.shr_i32(term, 16)));
                    }
                }
            }
            for r in 0..S::TILE_ROWS / 2 {
                for v in 0..N {
                    [low[first + r][v], high[first + r][v]] = sums[r][v];
                }
            }
        }
        return;
    }
    let (mut sums, mut first) = ([[[s.zero(); 2]; N]; MAX_TILE.0], 0);
    high[..S::TILE_ROWS].fill([s.zero(); 2]);
    while first < operands.len() {
        add_shorts(s, operands, first..first + span, &mut sums);
        // The compiler must leave these sums in memory, and the registers to the others.
        let high = std::hint::black_box(&mut *high);
        for r in 0..S::TILE_ROWS {
            for v in 0..N {
                high[r][v] = s.add::<u32>(high[r][v], s.shr_i32(sums[r][v][0], 16));
                sums[r][v][0] = s.and(sums[r][v][0], s.splat(0xffff_u32));
            }
        }
        first += span;
    }
    for r in 0..S::TILE_ROWS {
        for v in 0..N {
            low[r][v] = s.add::<u32>(sums[r][v][0], s.shl::<u32>(high[r][v], 16));
        }
    }
}

/// 64-bit sums take twice the registers, so this computes only vector `v` of each row.
#[inline(always)]
fn words<S: Simd>(s: S, operands: Operands<S>, small: bool, v: usize, out: &mut Sums<S>) {
    let mut sums = [[s.zero(); 2]; MAX_TILE.0];
    if small {
        let low_words = s.splat(u64::from(u32::MAX));
        for step in operands.steps(ALL) {
            let b = step.b(v);
            let (even, odd) = (s.and(b, low_words), s.shr::<u64>(b, 32));
            for (r, sum) in sums[..S::TILE_ROWS].iter_mut().enumerate() {
                let a = s.and(step.a(r), low_words);
                *sum = [s.dot_small_words(sum[0], a, even), s.dot_small_words(sum[1], a, odd)];
            }
        }
    } else {
        for step in operands.steps(ALL) {
            let b = step.b(v);
            let b_odd = s.odd_words(b);
            for (r, sum) in sums[..S::TILE_ROWS].iter_mut().enumerate() {
                *sum = s.dot_words(*sum, step.a(r), b, b_odd);
            }
        }
    }
    for r in 0..S::TILE_ROWS {
        [out[0][r][v], out[2][r][v]] = s.word_sums(sums[r]);
    }
}

/// Vector `v` of each row, as numbers congruent to the sums and below p in size.
#[inline(always)]
fn doubles<S: Simd>(s: S, operands: Operands<S>, p: f64, v: usize, out: &mut Plane<S>) {
    let (two, mut sums) = (Twice(s), [[s.zero(); 2]; MAX_TILE.0]);
    for term in operands.pairs(ALL) {
        let b = [term.even().b(v), term.odd().b(v)];
        for (r, sum) in sums[..S::TILE_ROWS].iter_mut().enumerate() {
            let [first, second] = two.fma_f64([term.double(r); 2], b, *sum);
            *sum = [s.pinned(first), s.pinned(second)];
        }
    }
    for r in 0..S::TILE_ROWS {
        let remainders = two.fma_f64(two.round_product(sums[r], p.recip()), two.splat_f64(-p), sums[r]);
        let [first, second] = two.add_f64(remainders, two.splat_f64(MAGIC));
        out[r][v] = s.separate_halves(first, second)[0];
    }
}
