//! The register tiles: sums of products of a few packed rows of A and one panel of B, without any reduction.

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
    assert!(a.len() >= S::TILE_ROWS * packing.row_bytes && panel.len() >= packing.panel_bytes);
    assert!(panel.as_ptr().cast::<S::V>().is_aligned());
    let (scheme, p) = (&product.scheme, product.modulus.p() as f64);
    let carries = S::BYTE_DOT == ByteDot::Pairs && scheme.kind == Kind::CarriedShorts;
    if S::BYTE_DOT == ByteDot::UnsignedQuads && scheme.kind == Kind::Toom {
        return toom_digits(s, packing, a, panel, wide, sums);
    }
    for (q, &width) in scheme.planes[..3].iter().enumerate().take_while(|(_, width)| **width > 0) {
        let operands = Operands::of(packing, a, panel, q, width);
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
                    doubles(s, Operands { b: operands.b.wrapping_add(v * S::BYTES), ..operands }, p, v, &mut sums[0]);
                }
            }
            _ => {
                for v in 0..1 + usize::from(wide) {
                    let operands = Operands { b: operands.b.wrapping_add(v * S::BYTES), ..operands };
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

/// One plane of a tile's operands. Each row of A has `steps` words, and B has two vectors for each.
#[derive(Clone, Copy)]
pub struct Operands {
    a: *const u8,
    row_bytes: usize,
    b: *const u8,
    pub steps: usize,
}

impl Operands {
    /// Plane q, whose elements have `width` bytes.
    #[inline(always)]
    fn of(packing: &Packing, a: &[u8], panel: &[u8], q: usize, width: usize) -> Self {
        let (a, b) = (a[packing.in_row[q]..].as_ptr(), panel[packing.in_panel[q]..].as_ptr());
        Self { a, row_bytes: packing.row_bytes, b, steps: packing.depth / 4 * width }
    }

    /// For `row < TILE_ROWS` and `step < steps`.
    #[inline(always)]
    pub fn a<S: Simd>(self, s: S, row: usize, step: usize) -> S::V {
        // SAFETY: `one_tile` has checked the length of A, and the loops below keep to the bounds.
        s.splat(unsafe { self.a.add(row * self.row_bytes + 4 * step).cast::<u32>().read_unaligned() })
    }

    /// The same for the double that takes steps 2·`term` and 2·`term` + 1.
    #[inline(always)]
    fn double<S: Simd>(self, s: S, row: usize, term: usize) -> S::V {
        // SAFETY: as for `a`.
        s.splat(unsafe { self.a.add(row * self.row_bytes + 8 * term).cast::<u64>().read_unaligned() })
    }

    /// For `step < steps` and a vector within the panel.
    #[inline(always)]
    pub fn b<S: Simd, const N: usize>(self, s: S, step: usize) -> [S::V; N] {
        let mut vectors = [s.zero(); N];
        for (v, vector) in vectors.iter_mut().enumerate() {
            // SAFETY: `one_tile` has checked the length of the panel, and the loops below keep to the bounds.
            *vector = unsafe { s.load(self.b.add((2 * step + v) * S::BYTES)) };
        }
        vectors
    }

    /// Vector `v` of [`Self::b`], loaded anew at each call: where registers are short, the compiler would rather keep
    /// it in one and spill a sum.
    #[inline(always)]
    pub fn b_again<S: Simd>(self, step: usize, v: usize) -> S::V {
        // SAFETY: as for `b`. Panels are aligned to vectors, which `one_tile` has checked.
        unsafe { self.b.add((2 * step + v) * S::BYTES).cast::<S::V>().read_volatile() }
    }
}

#[inline(always)]
fn bytes<S: Simd, const N: usize>(s: S, operands: Operands, span: usize, out: &mut Plane<S>) {
    assert!(S::BYTE_DOT != ByteDot::None);
    // 16-bit sums are widened before they can overflow.
    let pairs = S::BYTE_DOT == ByteDot::Pairs;
    let span = if pairs { span } else { operands.steps };
    let mut first = 0;
    while first < operands.steps {
        let mut sums = [[s.zero(); N]; MAX_TILE.0];
        for step in first..operands.steps.min(first + span) {
            let b = operands.b::<S, N>(s, step);
            for (r, sums) in sums[..S::TILE_ROWS].iter_mut().enumerate() {
                let a = operands.a(s, r, step);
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
    s: S, operands: Operands, steps: Range<usize>, sums: &mut [[[S::V; 2]; N]; MAX_TILE.0],
) {
    for step in steps {
        let b = operands.b::<S, N>(s, step);
        for (r, sums) in sums[..S::TILE_ROWS].iter_mut().enumerate() {
            let a = operands.a(s, r, step);
            for v in 0..N {
                sums[v] = s.dot_shorts(sums[v], a, b[v]);
                sums[v][0] = s.pinned(sums[v][0]);
            }
        }
    }
}

#[inline(always)]
fn shorts<S: Simd, const N: usize>(s: S, operands: Operands, out: &mut Plane<S>) {
    let mut sums = [[[s.zero(); 2]; N]; MAX_TILE.0];
    add_shorts(s, operands, 0..operands.steps, &mut sums);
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
        let operands = Operands::of(packing, a, panel, q, 2);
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
fn carried_shorts<S: Simd, const N: usize>(s: S, operands: Operands, span: usize, [low, high, _]: &mut Sums<S>) {
    if span <= 1 {
        // Both sums stay in registers, which then hold half a tile. Only p = 2^16 overflows a step, by a multiple of p.
        for first in [0, S::TILE_ROWS / 2] {
            let mut sums = [[[s.zero(); 2]; N]; MAX_TILE.0 / 2];
            for step in 0..operands.steps {
                let b = operands.b::<S, N>(s, step);
                for (r, sums) in sums[..S::TILE_ROWS / 2].iter_mut().enumerate() {
                    let a = operands.a(s, first + r, step);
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
    while first < operands.steps {
        add_shorts(s, operands, first..operands.steps.min(first + span), &mut sums);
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
fn words<S: Simd>(s: S, operands: Operands, small: bool, v: usize, out: &mut Sums<S>) {
    let mut sums = [[s.zero(); 2]; MAX_TILE.0];
    if small {
        let low_words = s.splat(u64::from(u32::MAX));
        for step in 0..operands.steps {
            let [b] = operands.b::<S, 1>(s, step);
            let (even, odd) = (s.and(b, low_words), s.shr::<u64>(b, 32));
            for (r, sum) in sums[..S::TILE_ROWS].iter_mut().enumerate() {
                let a = s.and(operands.a(s, r, step), low_words);
                *sum = [s.dot_small_words(sum[0], a, even), s.dot_small_words(sum[1], a, odd)];
            }
        }
    } else {
        for step in 0..operands.steps {
            let [b] = operands.b::<S, 1>(s, step);
            let b_odd = s.odd_words(b);
            for (r, sum) in sums[..S::TILE_ROWS].iter_mut().enumerate() {
                *sum = s.dot_words(*sum, operands.a(s, r, step), b, b_odd);
            }
        }
    }
    for r in 0..S::TILE_ROWS {
        [out[0][r][v], out[2][r][v]] = s.word_sums(sums[r]);
    }
}

/// Vector `v` of each row, as numbers congruent to the sums and below p in size.
#[inline(always)]
fn doubles<S: Simd>(s: S, operands: Operands, p: f64, v: usize, out: &mut Plane<S>) {
    let (two, mut sums) = (Twice(s), [[s.zero(); 2]; MAX_TILE.0]);
    for term in 0..operands.steps / 2 {
        let b = [operands.b::<S, 1>(s, 2 * term)[0], operands.b::<S, 1>(s, 2 * term + 1)[0]];
        for (r, sum) in sums[..S::TILE_ROWS].iter_mut().enumerate() {
            let [first, second] = two.fma_f64([operands.double(s, r, term); 2], b, *sum);
            *sum = [s.pinned(first), s.pinned(second)];
        }
    }
    for r in 0..S::TILE_ROWS {
        let remainders = two.fma_f64(two.round_product(sums[r], p.recip()), two.splat_f64(-p), sums[r]);
        let [first, second] = two.add_f64(remainders, two.splat_f64(MAGIC));
        out[r][v] = s.separate_halves(first, second)[0];
    }
}
