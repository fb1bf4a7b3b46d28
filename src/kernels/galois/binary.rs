//! Rows in characteristic 2. A constant multiplies by linear maps on bytes: GFNI's, or two look-ups of half a byte each.
//!
//! W vectors of cells of W bytes are first regrouped, so that each vector holds one byte of all those cells.

use super::rows::{Inputs, part, read, write};
use crate::cpu::Gfni;
use crate::element::{Element, Lane, by_width};
use crate::kernels::simd::{MAX_BYTES, Simd, dispatch, prefetch};
use crate::modulus::{Galois, map_words};
use crate::view::{Mat, MatMut, Source};
use bytemuck::{cast, cast_slice};
use std::slice::{from_raw_parts, from_raw_parts_mut};

/// The words of the maps for one constant, at most.
const MOST_WORDS: usize = 64;
/// The terms of one pass over C. The processor's prefetcher follows about this many rows of B.
const MOST_TERMS: usize = 32;
/// How far along its rows a pass fetches B and C, since that prefetcher stops at the end of each page.
const BYTES_AHEAD: usize = 512;

#[derive(Clone, Copy)]
struct Maps<'a, S: Simd, const W: usize> {
    s: S,
    gfni: Option<Gfni>,
    table: &'a [u64],
    /// The bits of an element, in each cell.
    mask: S::V,
}

/// Evaluates `$body` with `$maps` for cells of type `$E`, compiled once for each kind of map.
macro_rules! with_maps {
    ($field:ident, $E:ident, |$maps:ident| $body:expr) => {
        by_width!($E: 8 => with_maps!(@ $field, $E, 1, $maps, $body), 16 => with_maps!(@ $field, $E, 2, $maps, $body),
            32 => with_maps!(@ $field, $E, 4, $maps, $body))
    };
    (@ $field:ident, $E:ident, $W:literal, $maps:ident, $body:expr) => {
        dispatch!($field.cpu(), |s| match $field.gfni {
            Some(proof) if is_widest(s) => {
                let $maps = Maps::<_, $W>::new::<$E>(s, $field, Some(proof));
                $body
            }
            _ => {
                let $maps = Maps::<_, $W>::new::<$E>(s, $field, None);
                $body
            }
        })
    };
}

#[inline(always)]
fn is_widest<S: Simd>(_: S) -> bool {
    S::BYTES == 64
}

impl<'a, S: Simd, const W: usize> Maps<'a, S, W> {
    #[inline(always)]
    fn new<E: Lane>(s: S, field: &'a Galois, gfni: Option<Gfni>) -> Self {
        let table = &field.maps[..W * 256 * W * W * map_words(gfni)];
        Self { s, gfni, table, mask: s.splat(E::truncate(field.plain.order - 1)) }
    }

    /// The words of the maps for one constant.
    #[inline(always)]
    fn len(self) -> usize {
        W * W * map_words(self.gfni)
    }

    #[inline(always)]
    fn prepare(self, maps: &mut [u64], constant: u64) {
        let (len, mut sum) = (self.len(), [0; MOST_WORDS]);
        for byte in 0..W {
            let entry = &self.table[(256 * byte + usize::from((constant >> (8 * byte)) as u8)) * len..][..len];
            for w in 0..len {
                sum[w] ^= entry[w];
            }
        }
        maps[..len].copy_from_slice(&sum[..len]);
    }

    /// From cells to their bytes, or back: a transposition of W × W bytes.
    #[inline(always)]
    fn regrouped(self, mut v: [S::V; W]) -> [S::V; W] {
        let s = self.s;
        for t in 0..W / 4 * 2 {
            let (low, high) = (s.and(v[t], s.splat(0xffff_u32)), s.and(v[t + 2], s.splat(0xffff_0000_u32)));
            (v[t], v[t + 2]) = (s.or(low, s.shl::<u32>(v[t + 2], 16)), s.or(s.shr::<u32>(v[t], 16), high));
        }
        for pair in 0..W / 2 {
            let t = 2 * pair;
            let (low, high) = (s.and(v[t], s.splat(0xff_u16)), s.and(v[t + 1], s.splat(0xff00_u16)));
            (v[t], v[t + 1]) = (s.or(low, s.shl::<u16>(v[t + 1], 8)), s.or(s.shr::<u16>(v[t], 8), high));
        }
        v
    }

    /// sum += the constant of `maps` times x, both regrouped.
    #[inline(always)]
    fn add_product(self, sum: &mut [S::V; W], maps: &[u64], x: [S::V; W]) {
        let (s, words) = (self.s, map_words(self.gfni));
        for from in 0..W {
            let halves = [s.and(x[from], s.splat(15_u8)), s.and(s.shr::<u16>(x[from], 4), s.splat(15_u8))];
            for to in 0..W {
                let map = &maps[(from * W + to) * words..][..words];
                let image = match self.gfni {
                    Some(proof) => s.map_bytes(proof, x[from], s.splat(map[0])),
                    None => s.xor(
                        s.look_up(halves[0], cast([map[0], map[1]])),
                        s.look_up(halves[1], cast([map[2], map[3]])),
                    ),
                };
                sum[to] = s.xor(sum[to], image);
            }
        }
    }

    /// z = product + y, for up to one group of cells.
    #[inline(always)]
    fn with_addend<E: Lane>(self, mut product: [S::V; W], y: &[E]) -> [S::V; W] {
        let y = read::<S, E, W>(self.s, y);
        for v in 0..W {
            product[v] = self.s.xor(product[v], self.s.and(y[v], self.mask));
        }
        product
    }

    #[inline(always)]
    fn scale_add<E: Lane>(self, z: &mut [E], weight: u64, (x, y): Inputs<E>) {
        let (maps, len) = (&mut [0; MOST_WORDS], z.len());
        self.prepare(maps, weight);
        let is_one = W > 1 && weight == 1;
        for group in 0..len / S::BYTES {
            self.scale_group(z, (group * S::BYTES, S::BYTES), (maps, is_one), (x, y));
        }
        if len % S::BYTES > 0 {
            self.scale_group(z, (len - len % S::BYTES, len % S::BYTES), (maps, is_one), (x, y));
        }
    }

    #[inline(always)]
    fn scale_group<E: Lane>(
        self, z: &mut [E], (at, count): (usize, usize), (maps, is_one): (&[u64], bool), (x, y): Inputs<E>,
    ) {
        let (x, mut sum) = (part(x, z, at..at + count), [self.s.zero(); W]);
        if is_one {
            sum = self.with_addend(sum, x);
        } else {
            self.add_product(&mut sum, maps, self.regrouped(read(self.s, x)));
            sum = self.regrouped(sum);
        }
        if let Some(y) = y {
            sum = self.with_addend(sum, part(y, z, at..at + count));
        }
        write(self.s, &mut z[at..at + count], sum);
    }

    /// [`add_multiples`] down each group of columns in turn, which splits x only once. The one with the weights is last.
    #[inline(always)]
    fn add_short_multiples<E: Lane>(self, mut matrix: MatMut<E>, column: usize, x: &[E]) {
        let (own, count) = (column / S::BYTES, x.len().div_ceil(S::BYTES));
        for at in (own + 1..count).chain(0..own + 1).map(|group| group * S::BYTES) {
            match x.get(at..at + S::BYTES) {
                Some(whole) => self.add_down(&mut matrix, column, at, whole),
                None => self.add_down(&mut matrix, column, at, &x[at..]),
            }
        }
    }

    #[inline(always)]
    fn add_down<E: Lane>(self, matrix: &mut MatMut<E>, column: usize, at: usize, x: &[E]) {
        let (maps, group) = (&mut [0; MOST_WORDS], self.regrouped(read(self.s, x)));
        for i in 0..matrix.rows() {
            let (row, mut sum) = (matrix.row_mut(i), [self.s.zero(); W]);
            self.prepare(maps, row[column].widen());
            self.add_product(&mut sum, maps, group);
            let cells = &mut row[at..at + x.len()];
            write(self.s, cells, self.with_addend(self.regrouped(sum), cells));
        }
    }

    /// [`multiply`] for R rows.
    #[inline(always)]
    fn tile<E: Lane, const R: usize>(self, space: &mut [u64], mut c: MatMut<E>, [a, b]: [Mat<E>; 2], keeps: bool) {
        let (len, n) = (self.len(), c.cols());
        let most_terms = MOST_TERMS.min(space.len() / (R * len));
        for first in (0..a.cols()).step_by(most_terms) {
            let (terms, keeps) = (most_terms.min(a.cols() - first), keeps || first > 0);
            let maps = &mut space[..terms * R * len];
            for (l, maps) in maps.chunks_exact_mut(R * len).enumerate() {
                for r in 0..R {
                    self.prepare(&mut maps[r * len..], a.get(r, first + l).widen());
                }
            }
            let b = b.block(first..first + terms, ..);
            // Groups side by side share the loads of the maps, where their sums fit the registers.
            let mut at = 0;
            while const { W == 1 } && n - at >= 2 * S::BYTES {
                self.add_terms::<E, R, 2>(maps, &mut c, b, (at, S::BYTES), keeps);
                at += 2 * S::BYTES;
            }
            while n - at >= S::BYTES {
                self.add_terms::<E, R, 1>(maps, &mut c, b, (at, S::BYTES), keeps);
                at += S::BYTES;
            }
            if at < n {
                self.add_terms::<E, R, 1>(maps, &mut c, b, (at, n - at), keeps);
            }
        }
    }

    /// Updates G groups of `count` cells in each row, from column `at` on.
    #[inline(always)]
    fn add_terms<E: Lane, const R: usize, const G: usize>(
        self, maps: &[u64], c: &mut MatMut<E>, b: Mat<E>, (at, count): (usize, usize), keeps: bool,
    ) {
        let (len, mut sums) = (self.len(), [[[self.s.zero(); W]; G]; R]);
        assert!(b.layout().has_contiguous_rows() && at + G * count <= b.cols() && maps.len() == b.rows() * R * len);
        assert!(c.layout().has_contiguous_rows() && (c.rows(), c.cols()) == (R, b.cols()));
        for (l, maps) in maps.chunks_exact(R * len).enumerate() {
            for g in 0..G {
                // SAFETY: the assertions keep these cells within row l.
                let cells = unsafe { from_raw_parts(b.address(l, 0).add(at + g * count), count) };
                prefetch(cells.as_ptr().wrapping_byte_add(BYTES_AHEAD));
                let x = self.regrouped(read(self.s, cells));
                for r in 0..R {
                    self.add_product(&mut sums[r][g], &maps[r * len..], x);
                }
            }
        }
        for r in 0..R {
            for g in 0..G {
                // SAFETY: likewise for row r, which nothing else borrows.
                let cells = unsafe { from_raw_parts_mut(c.address(r, 0).add(at + g * count), count) };
                prefetch(cells.as_ptr().wrapping_byte_add(BYTES_AHEAD));
                let sum = self.regrouped(sums[r][g]);
                write(self.s, cells, if keeps { self.with_addend(sum, cells) } else { sum });
            }
        }
    }

    #[inline(always)]
    fn multiply<E: Lane>(self, space: &mut [u64], mut c: MatMut<E>, [a, b]: [Mat<E>; 2], keeps: bool) {
        let mut i = 0;
        while i < c.rows() {
            if const { W < 4 } && c.rows() - i >= 4 {
                self.tile::<E, 4>(space, c.block(i..i + 4, ..), [a.block(i..i + 4, ..), b], keeps);
                i += 4;
            } else {
                self.tile::<E, 1>(space, c.block(i..=i, ..), [a.block(i..=i, ..), b], keeps);
                i += 1;
            }
        }
    }

    /// Sums the cells of the row where x has each bit, and then multiplies those sums by the powers of the generator.
    #[inline(always)]
    fn dot_of_bytes(self, row: &[u8], x: &[u8], degree: usize) -> u64 {
        let (s, mut sums) = (self.s, [self.s.zero(); 8]);
        for (row, x) in row.chunks(S::BYTES).zip(x.chunks(S::BYTES)) {
            let (row, mut x) = (s.read(row), s.read(x));
            for bit in (0..8).rev() {
                sums[bit] = s.xor(sums[bit], s.add_if_less::<u8>(s.zero(), s.splat(127_u8), x, row));
                x = s.add::<u8>(x, x);
            }
        }
        let mut total = [s.zero(); W];
        for bit in 0..8 {
            if bit < degree {
                self.add_product(&mut total, &self.table[self.len() << bit..], [sums[bit]; W]);
            }
        }
        let word = cast_slice::<_, u64>(&total).iter().fold(0, |sum, word| sum ^ word);
        [32, 16, 8].iter().fold(word, |word, bits| word ^ word >> bits) & 0xff
    }
}

/// z = weight·x + y
pub(crate) fn scale_add<E: Element>(field: &Galois, z: &mut [E], weight: u64, inputs: Inputs<E>) {
    with_maps!(field, E, |maps| maps.scale_add(z, weight, inputs))
}

/// Adds to each row of `matrix` its own cell in `column` times `x`.
pub(crate) fn add_multiples<E: Element>(field: &Galois, mut matrix: MatMut<E>, column: usize, x: &[E]) {
    with_maps!(field, E, |maps| if size_of_val(x) <= 2 * MAX_BYTES {
        maps.add_short_multiples(matrix, column, x)
    } else {
        for i in 0..matrix.rows() {
            let row = matrix.row_mut(i);
            maps.scale_add(row, row[column].widen(), (x.into(), Some(Source::Output)));
        }
    })
}

/// C = A·B, plus the old C if it `keeps` that. C and B have contiguous rows, and B has at least one.
pub(crate) fn multiply<E: Element>(field: &Galois, c: MatMut<E>, a: Mat<E>, b: Mat<E>, keeps: bool) {
    // Clearing room for the maps of many terms would take longer than a small product.
    let (mut small, mut large);
    let space: &mut [u64] = if 4 * a.cols().min(MOST_TERMS) * size_of::<E>().pow(2) * map_words(field.gfni) <= 128 {
        small = [0; 128];
        &mut small
    } else {
        large = [0; 1024];
        &mut large
    };
    with_maps!(field, E, |maps| maps.multiply(space, c, [a, b], keeps))
}

/// z += M·x, for M with contiguous rows.
pub(crate) fn add_row_dots(field: &Galois, z: &mut [u8], matrix: Mat<u8>, x: &[u8]) {
    with_maps!(@ field, u8, 1, maps, for (i, z) in z.iter_mut().enumerate() {
        *z ^= maps.dot_of_bytes(matrix.row(i), x, field.plain.degree) as u8;
    })
}
