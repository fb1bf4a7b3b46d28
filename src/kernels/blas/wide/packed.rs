//! The loops of the direct product on one thread. They are those of the packed product of narrower cells.

use super::digits::{LaneReader, Reader, updated};
use super::limbs::{FoldedHalves, Fused, Halves, Limbs, Thirds, Tile, TileDigits};
use crate::error::Result;
use crate::kernels::blas::op::Scalars;
use crate::kernels::blas::product::even_share;
use crate::kernels::blas::transpose::with_contiguous_rows;
use crate::kernels::simd::{MAX_BYTES, Simd, dispatch, prefetch};
use crate::modulus::Wide;
use crate::runtime::level2_cache_bytes;
use crate::view::{Mat, MatMut};
use bytemuck::{cast_slice, cast_slice_mut};

/// Rows of A, or columns of B, that are transposed at once when the operand's rows are not contiguous. It is a multiple
/// of every tile's height and width.
const STAGED_LINES: usize = 48;
/// Packed rows of A are kept, up to this size, for the next block of B.
const KEPT_A_BYTES: usize = 2 << 20;

#[derive(Clone, Copy)]
enum Scheme {
    Fused(Fused),
    Halves(Halves),
    FoldedHalves(FoldedHalves),
    Thirds(Thirds),
}

/// Evaluates `$body` with the type of a [`Scheme`].
macro_rules! with_limbs {
    ($scheme:expr, |$limbs:ident| $body:expr) => {
        match $scheme {
            Scheme::Fused($limbs) => $body,
            Scheme::Halves($limbs) => $body,
            Scheme::FoldedHalves($limbs) => $body,
            Scheme::Thirds($limbs) => $body,
        }
    };
}

fn planes_of<const N: usize, L: Limbs<N>>(_: L) -> usize {
    L::PLANES
}

fn rows_of<S: Simd>(_: S) -> usize {
    S::MR
}

/// The scheme and block sizes for one modulus.
#[derive(Clone, Copy)]
pub(crate) struct Direct<'a> {
    ring: &'a Wide,
    scheme: Scheme,
    planes: usize,
    kc: usize,
    /// MR and NR.
    pub(crate) tile: (usize, usize),
}

impl<'a> Direct<'a> {
    /// For p above 2^32.
    pub(crate) fn new(ring: &'a Wide) -> Self {
        assert!(ring.narrow().is_none());
        let scheme = (Fused::serving(ring).map(Scheme::Fused))
            .or_else(|| Halves::serving(ring.p()).map(Scheme::Halves))
            .or_else(|| FoldedHalves::serving(ring.p()).map(Scheme::FoldedHalves))
            .unwrap_or(Scheme::Thirds(Thirds));
        let (planes, kc) = with_limbs!(scheme, |limbs| (planes_of(limbs), limbs.kc()));
        Self { ring, scheme, planes, kc, tile: (dispatch!(ring.cpu(), |s| rows_of(s)), ring.cpu().features.words()) }
    }

    /// The place of the scheme in the tuning's lists.
    pub(crate) fn index(&self) -> usize {
        match self.scheme {
            Scheme::Fused(_) => 0,
            Scheme::Halves(_) => 1,
            Scheme::FoldedHalves(_) => 2,
            Scheme::Thirds(_) => 3,
        }
    }

    /// Roughly the multiply-adds that one thread does in a nanosecond.
    pub(crate) fn rate(&self) -> f64 {
        3.0 * self.tile.1 as f64 / self.planes as f64
    }

    /// The bytes of a packed row of A, and of a panel.
    fn packed_bytes(&self, depth: usize) -> (usize, usize) {
        (4 * self.planes * depth.next_multiple_of(self.tile.1), 4 * self.planes * depth * self.tile.1)
    }

    /// Upper bounds on the bytes of packed B, of packed A and of the staging area, for any product up to this size.
    fn workspace_parts(&self, (m, n, k): (usize, usize, usize)) -> [usize; 3] {
        let ((mr, nr), depth) = (self.tile, k.min(self.kc));
        let (row_bytes, panel_bytes) = self.packed_bytes(depth);
        let share = level2_cache_bytes() / 16 * self.ring.cpu().tuning.block_sixteenths.min(9);
        let (block, panels) = (share.max(self.packed_bytes(self.kc).1), n.div_ceil(nr).saturating_mul(panel_bytes));
        let all_rows = m.next_multiple_of(mr).saturating_mul(row_bytes);
        let rows = all_rows.min(if panels > block { KEPT_A_BYTES } else { STAGED_LINES * row_bytes });
        let staged = m.max(n).min(STAGED_LINES) * (depth + 16) * 8;
        [panels.min(block), rows, staged].map(|bytes| bytes.next_multiple_of(MAX_BYTES))
    }

    /// Bytes of workspace that suffice for any product up to this shape: less than 4 MiB.
    pub(crate) fn workspace_bytes(&self, shape: (usize, usize, usize)) -> usize {
        self.workspace_parts(shape).iter().sum()
    }

    /// C = α·A·B + β·C, for k > 0. `workspace` starts on a cache line. `advance` is told of the multiply-adds done, and
    /// may stop the work.
    pub(crate) fn multiply(
        &self, mut c: MatMut<u64>, a: Mat<u64>, b: Mat<u64>, scalars: Scalars, workspace: &mut [u8],
        advance: &dyn Fn(usize) -> Result<()>,
    ) -> Result<()> {
        let (m, n, k, (mr, nr)) = (c.rows(), c.cols(), a.cols(), self.tile);
        assert!(k > 0 && (a.rows(), b.rows(), b.cols()) == (m, k, n));
        let [b_bytes, a_bytes, _] = self.workspace_parts((m, n, k));
        let (packed_b, rest) = workspace.split_at_mut(b_bytes);
        let (packed_a, staging) = rest.split_at_mut(a_bytes);
        let staging: &mut [u64] = cast_slice_mut(staging);

        let kc = even_share(k, self.kc, 1);
        let (row_bytes, panel_bytes) = self.packed_bytes(kc);
        let (mc, nc) =
            (even_share(m, a_bytes / row_bytes / mr * mr, mr), even_share(n, b_bytes / panel_bytes * nr, nr));
        for l in (0..k).step_by(kc) {
            let (a, b) = (a.block(.., l..k.min(l + kc)), b.block(l..k.min(l + kc), ..));
            let ((row_bytes, panel_bytes), depth) = (self.packed_bytes(a.cols()), a.cols());
            let scalars = if l == 0 { scalars } else { scalars.accumulating() };
            for (i, j, c) in c.reborrow().tiles(mc, nc) {
                for first in (0..if j == 0 { c.rows() } else { 0 }).step_by(STAGED_LINES) {
                    let rows =
                        with_contiguous_rows(a.block(i + first..i + c.rows().min(first + STAGED_LINES), ..), staging);
                    self.pack::<false>(&mut packed_a[first * row_bytes..], rows);
                }
                let step = if b.layout().has_contiguous_rows() { nc } else { STAGED_LINES };
                for first in (0..if i == 0 || nc < n { c.cols() } else { 0 }).step_by(step) {
                    let columns = with_contiguous_rows(b.block(.., j + first..j + c.cols().min(first + step)), staging);
                    self.pack::<true>(&mut packed_b[first / nr * panel_bytes..], columns);
                }
                let work = c.rows() * c.cols() * depth;
                self.multiply_block(c, [packed_a, packed_b], depth, scalars);
                advance(work)?;
            }
        }
        Ok(())
    }

    /// Packs rows of A, or with `PANELS` columns of B.
    #[inline(never)]
    fn pack<const PANELS: bool>(&self, packed: &mut [u8], x: Mat<u64>) {
        with_limbs!(self.scheme, |limbs| dispatch!(self.ring.cpu(), |s| pack::<_, _, _, PANELS>(
            s, self.ring, limbs, packed, x
        )))
    }

    #[inline(never)]
    fn multiply_block(&self, c: MatMut<u64>, packed: [&[u8]; 2], depth: usize, scalars: Scalars) {
        with_limbs!(self.scheme, |limbs| dispatch!(self.ring.cpu(), |s| {
            multiply_block(s, self.ring, limbs, c, packed, depth, scalars)
        }))
    }
}

#[inline(always)]
fn pack<S: Simd, const N: usize, L: Limbs<N>, const PANELS: bool>(
    s: S, ring: &Wide, limbs: L, packed: &mut [u8], x: Mat<u64>,
) {
    assert!(const { S::BYTES == MAX_BYTES || !L::NEEDS_AVX512 });
    let (rows, vectors, largest) = (x.rows(), x.cols().div_ceil(S::WORDS), s.splat(ring.p() - 1));
    let packed: &mut [S::V] = cast_slice_mut(&mut packed[..rows * vectors * L::PLANES * S::BYTES]);
    for i in 0..rows {
        for (v, cells) in x.row(i).chunks(S::WORDS).enumerate() {
            prefetch(cells.as_ptr().wrapping_offset(x.layout().offset(if PANELS { 8 } else { 1 }, 0)));
            let mut pair = s.read_longs(cells);
            if s.any_greater::<u64>(pair[0], largest) || s.any_greater::<u64>(pair[1], largest) {
                let mut reduced = [0; MAX_BYTES / 4];
                reduced.iter_mut().zip(cells).for_each(|(z, &x)| *z = ring.reduce(x));
                pair = s.read_longs(&reduced);
            }
            let planes = limbs.split(
                s,
                pair,
                #[inline(always)]
                |[first, second]| if PANELS { s.word_sums([first, second]) } else { s.separate_halves(first, second) },
            );
            for q in 0..L::PLANES {
                packed[if PANELS { (v * L::PLANES + q) * rows + i } else { (i * L::PLANES + q) * vectors + v }] =
                    planes[q];
            }
        }
    }
}

enum Finish<const N: usize> {
    InLanes(LaneReader<N>),
    ByCells(Reader<N>),
}

/// The rows of A past those of C hold anything, and their sums are dropped.
#[inline(always)]
fn multiply_block<S: Simd, const N: usize, L: Limbs<N>>(
    s: S, ring: &Wide, limbs: L, mut c: MatMut<u64>, [a, b]: [&[u8]; 2], depth: usize, scalars: Scalars,
) {
    assert!(const { S::BYTES == MAX_BYTES || !L::NEEDS_AVX512 });
    let (a, b, stride) = (cast_slice::<_, S::V>(a), cast_slice::<_, S::V>(b), depth.div_ceil(S::WORDS));
    let (bits, digits) = (limbs.digit_bits(), &mut TileDigits([[[0; _]; _]; _]));
    let reader = match limbs.biases() {
        Some(biases) => Finish::InLanes(LaneReader::<N>::new(ring, scalars.alpha, bits, biases)),
        None => Finish::ByCells(Reader::<N>::new(ring, scalars.alpha, bits)),
    };
    for i in (0..c.rows()).step_by(S::MR) {
        for (t, j) in (0..c.cols()).step_by(S::WORDS).enumerate() {
            for r in 0..S::MR {
                prefetch(c.address(i + r, j));
                prefetch(c.address(i + r, j + S::WORDS - 1));
            }
            let (a, panel) = (&a[i * L::PLANES * stride..], &b[t * L::PLANES * depth..]);
            limbs.multiply(Tile { s, a, panel, planes: L::PLANES, stride, depth }, digits);
            let tile = c.block(i..c.rows().min(i + S::MR), j..c.cols().min(j + S::WORDS));
            s.enter(
                #[inline(always)]
                || match &reader {
                    Finish::InLanes(reader) if limbs.biases().is_some() => {
                        finish_in_lanes(s, ring, reader, digits, tile, scalars.beta)
                    }
                    Finish::ByCells(reader) if limbs.biases().is_none() => {
                        finish(ring, reader, digits, tile, scalars.beta)
                    }
                    _ => unreachable!("each scheme compiles one finish"),
                },
            );
        }
    }
}

#[inline(always)]
fn finish<const N: usize>(ring: &Wide, reader: &Reader<N>, digits: &TileDigits, mut c: MatMut<u64>, beta: u64) {
    let (reader, cols, stride) = (*reader, c.cols().min(MAX_BYTES / 4), c.layout().col_stride);
    for (r, digits) in digits.0.iter().enumerate().take(c.rows()) {
        let row = c.address(r, 0);
        for j in 0..cols {
            let residue = reader.residue(std::array::from_fn(|d| digits[d][j]));
            // SAFETY: the cell is in the view.
            unsafe {
                let cell = row.offset(j as isize * stride);
                *cell = updated(ring, residue, beta, || *cell);
            }
        }
    }
}

#[inline(always)]
fn finish_in_lanes<S: Simd, const N: usize>(
    s: S, ring: &Wide, reader: &LaneReader<N>, digits: &TileDigits, mut c: MatMut<u64>, beta: u64,
) {
    let (lanes, p, largest) = (S::WORDS / 2, s.splat(ring.p()), s.splat(ring.p() - 1));
    let is_plain = beta <= 1 && c.layout().has_contiguous_rows();
    for (r, digits) in digits.0.iter().enumerate().take(c.rows()) {
        for j in (0..c.cols().min(S::WORDS)).step_by(lanes) {
            let mut all = [s.zero(); N];
            for d in 0..N {
                all[d] = s.read(&digits[d][j..][..lanes]);
            }
            let new = reader.residues(s, all);
            if is_plain && j + lanes <= c.cols() {
                // SAFETY: the row is in the view, and has a vector of contiguous cells from here.
                unsafe {
                    let old = if beta == 0 { s.zero() } else { s.load(c.address(r, j)) };
                    if !s.any_greater::<u64>(old, largest) {
                        s.store(c.address(r, j), s.reduce_once_u64(s.add::<u64>(new, old), p));
                        continue;
                    }
                }
            }
            let mut cells = [0; MAX_BYTES / 8];
            s.write(&mut cells[..lanes], new);
            for (j, &new) in (j..c.cols()).zip(&cells[..lanes]) {
                c.set(r, j, updated(ring, new, beta, || c.get(r, j)));
            }
        }
    }
}
