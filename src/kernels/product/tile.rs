//! The register tiles: sums of products of a few packed rows of A and one panel of B, without any reduction.

use super::MAX_TILE;
use super::pack::{Packing, biases_estimates};
use super::scheme::{Kind, Scheme};
use crate::kernels::simd::{ByteDot, Simd};

/// One 32-bit sum for each cell of a tile, by row and vector.
type Plane<S> = [[<S as Simd>::V; 2]; MAX_TILE.0];

/// The sums of one tile. Those of bytes and shorts have the index of their plane. The 64-bit sums of words are at 0
/// (low halves) and 2 (high halves).
pub type Sums<S> = [Plane<S>; 3];

/// Computes the tiles of the first `vectors` vectors of columns.
#[inline(always)]
pub fn multiply<S: Simd>(
    s: S, scheme: &Scheme, packing: &Packing, a: &[u8], panels: &[u8], vectors: usize, sums: &mut [Sums<S>],
) {
    s.enter(
        #[inline(always)]
        move || {
            for t in 0..vectors.div_ceil(2) {
                one_tile(s, scheme, packing, a, &panels[t * packing.panel_bytes..], vectors > 2 * t + 1, &mut sums[t]);
            }
        },
    )
}

/// The second vector of each row is computed only if `wide`.
#[inline(always)]
fn one_tile<S: Simd>(s: S, scheme: &Scheme, packing: &Packing, a: &[u8], panel: &[u8], wide: bool, sums: &mut Sums<S>) {
    assert!(a.len() >= S::TILE_ROWS * packing.row_bytes && panel.len() >= packing.panel_bytes);
    for (q, &width) in scheme.planes.iter().enumerate().take_while(|(_, width)| **width > 0) {
        let operands = Operands {
            a: a[packing.in_row[q]..].as_ptr(),
            row_bytes: packing.row_bytes,
            b: panel[packing.in_panel[q]..].as_ptr(),
            steps: packing.depth / 4 * width,
        };
        match (width, wide) {
            (1, true) => bytes::<S, 2>(s, operands, scheme.pair_steps, &mut sums[q]),
            (1, false) => bytes::<S, 1>(s, operands, scheme.pair_steps, &mut sums[q]),
            (2, true) => shorts::<S, 2>(s, operands, &mut sums[q]),
            (2, false) => shorts::<S, 1>(s, operands, &mut sums[q]),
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
            let correction = s.read(&panel[packing.in_panel[3] + v * S::BYTES..][..S::BYTES]);
            for row in &mut sums[1][..S::TILE_ROWS] {
                row[v] = s.sub::<u32>(row[v], correction);
            }
        }
    }
}

/// One plane of a tile's operands. Each row of A has `steps` words, and B has two vectors for each.
#[derive(Clone, Copy)]
struct Operands {
    a: *const u8,
    row_bytes: usize,
    b: *const u8,
    steps: usize,
}

impl Operands {
    /// For `row < TILE_ROWS` and `step < steps`.
    #[inline(always)]
    fn a<S: Simd>(self, s: S, row: usize, step: usize) -> S::V {
        // SAFETY: `one_tile` has checked the length of A, and the loops below keep to the bounds.
        s.splat(unsafe { self.a.add(row * self.row_bytes + 4 * step).cast::<u32>().read_unaligned() })
    }

    /// For `step < steps` and a vector within the panel.
    #[inline(always)]
    fn b<S: Simd, const N: usize>(self, s: S, step: usize) -> [S::V; N] {
        let mut vectors = [s.zero(); N];
        for (v, vector) in vectors.iter_mut().enumerate() {
            // SAFETY: `one_tile` has checked the length of the panel, and the loops below keep to the bounds.
            *vector = unsafe { s.load(self.b.add((2 * step + v) * S::BYTES)) };
        }
        vectors
    }
}

#[inline(always)]
fn bytes<S: Simd, const N: usize>(s: S, operands: Operands, pair_steps: usize, out: &mut Plane<S>) {
    assert!(S::BYTE_DOT != ByteDot::None);
    // 16-bit sums are widened before they can overflow.
    let pairs = S::BYTE_DOT == ByteDot::Pairs;
    let span = if pairs { pair_steps } else { operands.steps };
    let mut first = 0;
    while first < operands.steps {
        let mut sums = [[s.zero(); N]; MAX_TILE.0];
        for step in first..operands.steps.min(first + span) {
            let b = operands.b::<S, N>(s, step);
            for (r, sums) in sums[..S::TILE_ROWS].iter_mut().enumerate() {
                let a = operands.a(s, r, step);
                for v in 0..N {
                    sums[v] = s.dot_bytes(sums[v], a, b[v]);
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
fn shorts<S: Simd, const N: usize>(s: S, operands: Operands, out: &mut Plane<S>) {
    let mut sums = [[[s.zero(); 2]; N]; MAX_TILE.0];
    for step in 0..operands.steps {
        let b = operands.b::<S, N>(s, step);
        for (r, sums) in sums[..S::TILE_ROWS].iter_mut().enumerate() {
            let a = operands.a(s, r, step);
            for v in 0..N {
                sums[v] = s.dot_shorts(sums[v], a, b[v]);
            }
        }
    }
    for r in 0..S::TILE_ROWS {
        for v in 0..N {
            out[r][v] = s.short_sums(sums[r][v]);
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
