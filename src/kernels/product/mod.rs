//! The packed product on one thread: C = α·A·B + β·C.
//!
//! A block of B is packed into panels that stay in the L2 cache. A few packed rows of A at a time stay in the L1 cache
//! and are multiplied by every panel. Packing reduces and centres, so the register tiles see only small signed integers.

mod finish;
mod operands;
mod pack;
mod paired;
mod raw;
mod scheme;
mod small;
mod tile;
mod toom;

pub use scheme::{Kind, Scheme};
pub use small::{SmallProduct, is_strip, multiply_strip};

use super::simd::{MAX_BYTES, Simd, dispatch, lacks_multipliers, prefetch};
use super::transpose::copy;
use crate::element::Element;
use crate::error::Result;
use crate::isa::Level;
use crate::modulus::Modulus;
use crate::runtime::level2_cache_bytes;
use crate::view::{Mat, MatMut, Matrix};
use finish::Finish;
use pack::Packing;
use tile::Sums;

/// Rows of A, or columns of B, that are transposed at once when the operand's rows are not contiguous. It is a multiple
/// of every tile's height and width.
const STAGED_LINES: usize = 96;
/// Packed rows of A are kept, up to this size, for the next block of B.
const KEPT_A_BYTES: usize = 5 << 19;
/// The manual promises less than 4 MiB for each thread.
const WORKSPACE_BYTES: usize = (4 << 20) - (4 << 10);
/// Operands below this size are in the cache or soon will be, and prefetching them only costs time.
const PREFETCH_FROM_BYTES: usize = 128 << 10;
/// Tiles of little depth are computed and finished this many at a time, which spreads the cost of starting each step.
const TILE_BATCH: usize = 4;
/// From this many rows and columns, and half as many terms, using spare adders pays for the corrections.
pub const PAIRED_FROM: usize = 128;
/// The most rows and columns of any register tile.
const MAX_TILE: (usize, usize) = (8, 2 * MAX_BYTES / 4);

/// The scheme and block sizes for one modulus.
#[derive(Clone, Copy)]
pub struct Product {
    modulus: Modulus,
    /// The kernels trust the scheme and the tile to be those of the modulus's instruction set.
    scheme: Scheme,
    tile: (usize, usize),
}

/// The reduced scalars of C = α·A·B + β·C.
#[derive(Clone, Copy, Debug)]
pub struct Scalars {
    pub alpha: u64,
    pub beta: u64,
}

impl Scalars {
    pub const PLAIN: Self = Self { alpha: 1, beta: 0 };

    /// For the later terms of a sum.
    pub fn accumulating(self) -> Self {
        Self { beta: 1, ..self }
    }
}

#[inline(always)]
fn product_on<S: Simd>(_: S, modulus: &Modulus) -> Product {
    let scheme = Scheme::new(modulus.p(), S::BYTE_DOT, S::SMALL_WORDS, lacks_multipliers::<S>(modulus.isa()));
    Product { modulus: *modulus, scheme, tile: (S::TILE_ROWS, 2 * S::WORDS) }
}

/// The size of equal pieces, a multiple of `unit`, that cover `len` in as few as pieces of size `most` would.
pub fn even_share(len: usize, most: usize, unit: usize) -> usize {
    if len <= most { len.max(1) } else { len.div_ceil(len.div_ceil(most)) }.next_multiple_of(unit)
}

impl Product {
    pub fn new(modulus: &Modulus) -> Self {
        dispatch!(extended modulus.isa(), |s| product_on(s, modulus))
    }

    /// The same for m × k times k × n, whose size may pay for a scheme that takes longer to pack.
    pub fn for_shape(modulus: &Modulus, (m, n, k): (usize, usize, usize)) -> Self {
        let product = Self::new(modulus);
        match modulus.isa().level() == Level::Avx512Ifma && m.min(n) >= PAIRED_FROM && k >= PAIRED_FROM / 2 {
            true => Self { scheme: product.scheme.using_spare_adders(modulus.p()), ..product },
            false => product,
        }
    }

    pub fn modulus(&self) -> &Modulus {
        &self.modulus
    }

    pub fn scheme(&self) -> Scheme {
        self.scheme
    }

    /// The rows and columns of a register tile.
    pub fn tile(&self) -> (usize, usize) {
        self.tile
    }

    /// Roughly the multiply-adds that one thread does in a nanosecond.
    pub fn rate(&self) -> f64 {
        let cost: usize = self
            .scheme
            .planes
            .iter()
            .map(|&width| match width {
                4 => 9,
                8 => 5,
                _ => width,
            })
            .sum();
        let cost = if self.scheme.kind == Kind::CarriedShorts { 2 * cost } else { cost };
        let per_column = if self.modulus.isa().has_one_multiplier() { 8 } else { 12 };
        (per_column * self.tile.1) as f64 / cost as f64
    }

    /// Bytes of packed B that leave room in the L2 cache for the passing rows of A and C.
    fn block_bytes() -> usize {
        level2_cache_bytes() / 16 * 9
    }

    /// Room for the sums of a batch, in a row of this many tiles.
    fn sum_bytes(&self, tiles: usize) -> usize {
        tiles.min(TILE_BATCH) * 3 * MAX_TILE.0 * self.tile.1 * 4
    }

    /// Upper bounds on the bytes of packed B, of packed A, of the sums and of the staging area, for any product up to this size.
    fn workspace_parts<E: Element>(&self, m: usize, n: usize, k: usize) -> [usize; 4] {
        let depth = k.min(self.scheme.depth).next_multiple_of(4);
        let packing = Packing::new(&self.scheme, depth, self.tile.1);
        let panels = n.div_ceil(self.tile.1).saturating_mul(packing.panel_bytes);
        let most_staged = STAGED_LINES * Matrix::<E>::stride_for(self.scheme.depth) * size_of::<E>();
        let room = WORKSPACE_BYTES - Self::block_bytes() - self.sum_bytes(TILE_BATCH) - most_staged;
        let all_rows = m.next_multiple_of(self.tile.0).saturating_mul(packing.row_bytes).min(KEPT_A_BYTES.min(room));
        let rows = if panels > Self::block_bytes() { all_rows } else { self.tile.0 * packing.row_bytes };
        let staged = m.max(n).min(STAGED_LINES) * Matrix::<E>::stride_for(depth) * size_of::<E>();
        let sums = self.sum_bytes(n.div_ceil(self.tile.1));
        [panels.min(Self::block_bytes()), rows, sums, staged].map(|bytes| bytes.next_multiple_of(MAX_BYTES))
    }

    /// Bytes of workspace that suffice for any product up to m × k times k × n. `staging` may be false if the rows of
    /// both factors are contiguous.
    pub fn workspace_bytes<E: Element>(&self, m: usize, n: usize, k: usize, staging: bool) -> usize {
        self.workspace_parts::<E>(m, n, k)[..3 + usize::from(staging)].iter().sum()
    }

    /// Needs k > 0. `workspace` starts on a cache line. `advance` is told of the multiply-adds done, and may stop the work.
    pub fn multiply<E: Element>(
        &self, mut c: MatMut<E>, a: Mat<E>, b: Mat<E>, scalars: Scalars, workspace: &mut [u8],
        advance: &dyn Fn(usize) -> Result<()>,
    ) -> Result<()> {
        let (m, n, k) = (c.rows(), c.cols(), a.cols());
        assert!(k > 0 && (a.rows(), b.rows(), b.cols()) == (m, k, n));
        let [b_bytes, a_bytes, sum_bytes, _] = self.workspace_parts::<E>(m, n, k);
        let (packed_b, rest) = workspace.split_at_mut(b_bytes);
        let (packed_a, rest) = rest.split_at_mut(a_bytes);
        let (sums, staging) = rest.split_at_mut(sum_bytes);
        let staging: &mut [E] = bytemuck::cast_slice_mut(staging);

        let depth = even_share(k, self.scheme.depth, 4);
        let largest = Packing::new(&self.scheme, depth, self.tile.1);
        let width = even_share(n, b_bytes / largest.panel_bytes * self.tile.1, self.tile.1);
        let keeps_a = width < n;
        let height = if keeps_a {
            even_share(m, a_bytes / largest.row_bytes / self.tile.0 * self.tile.0, self.tile.0)
        } else {
            m
        };
        let prefetches = (m + n).saturating_mul(k.max(n)) >= PREFETCH_FROM_BYTES / size_of::<E>();
        for l in (0..k).step_by(depth) {
            let terms = l..k.min(l + depth);
            let packing = &Packing::new(&self.scheme, terms.len(), self.tile.1);
            let finish = &Finish::new(self, if l == 0 { scalars } else { scalars.accumulating() });
            for (first_row, j, c) in c.reborrow().tiles(height, width) {
                self.pack_block(packing, packed_b, b.block(terms.clone(), j..j + c.cols()), staging);
                let block = Block { product: self, packing, finish, packed_b, keeps_a, prefetches };
                for (i, _, c) in c.tiles(STAGED_LINES, width) {
                    let work = c.rows() * c.cols() * terms.len();
                    let rows = a.block(first_row + i..first_row + i + c.rows(), terms.clone());
                    let unpacked = (j == 0).then(|| with_contiguous_rows(rows, staging));
                    let packed_a = &mut packed_a[if keeps_a { i * packing.row_bytes } else { 0 }..];
                    block.run(c, unpacked, packed_a, sums);
                    advance(work)?;
                }
            }
        }
        Ok(())
    }

    fn pack_block<E: Element>(&self, packing: &Packing, packed: &mut [u8], b: Mat<E>, staging: &mut [E]) {
        let step = if b.layout().has_contiguous_rows() { b.cols() } else { STAGED_LINES };
        for j in (0..b.cols()).step_by(step) {
            let b = with_contiguous_rows(b.block(.., j..b.cols().min(j + step)), staging);
            self.pack_panels(packing, &mut packed[j / self.tile.1 * packing.panel_bytes..], b);
        }
    }

    /// For a B with contiguous rows.
    fn pack_panels<E: Element>(&self, packing: &Packing, panels: &mut [u8], b: Mat<E>) {
        dispatch!(extended self.modulus.isa(), |s| {
            pack::pack_b(s, self, packing, panels, b);
            paired::prepare_panels(s, self, packing, panels, b.cols());
        })
    }
}

/// Kernels write along rows, so for a column-major C they are given Cᵀ = Bᵀ·Aᵀ.
#[inline(always)]
pub fn along_rows<'a, 'b, T: Copy>(
    c: MatMut<'a, T>, a: Mat<'b, T>, b: Mat<'b, T>,
) -> (MatMut<'a, T>, Mat<'b, T>, Mat<'b, T>) {
    if c.layout().is_column_major() { (c.transposed(), b.transposed(), a.transposed()) } else { (c, a, b) }
}

/// `x` itself if its rows are contiguous, or else its copy in `staging`, with padded rows if there is room.
pub fn with_contiguous_rows<'a, T: bytemuck::Pod>(x: Mat<'a, T>, staging: &'a mut [T]) -> Mat<'a, T> {
    if x.layout().has_contiguous_rows() {
        return x;
    }
    let padded = Matrix::<T>::stride_for(x.cols());
    let stride = if x.rows() * padded <= staging.len() { padded } else { x.cols() };
    let mut staged = MatMut::row_major(staging, x.rows(), x.cols(), stride);
    copy(staged.reborrow(), x);
    staged.into_view()
}

/// A packed block of B, with all that is needed to multiply by it.
struct Block<'a> {
    product: &'a Product,
    packing: &'a Packing,
    finish: &'a Finish,
    packed_b: &'a [u8],
    /// Whether each row of A has its own place when packed. Otherwise all use the first few.
    keeps_a: bool,
    prefetches: bool,
}

impl Block<'_> {
    /// Multiplies by `a`, or by the rows that are packed already.
    fn run<E: Element>(&self, c: MatMut<E>, a: Option<Mat<E>>, packed_a: &mut [u8], sums: &mut [u8]) {
        dispatch!(extended self.product.modulus.isa(), |s| self.multiply(s, c, a, packed_a, sums))
    }

    #[inline(always)]
    fn multiply<S: Simd, E: Element>(
        &self, s: S, mut c: MatMut<E>, a: Option<Mat<E>>, packed_a: &mut [u8], sums: &mut [u8],
    ) {
        let (m, n, row_bytes, sums) =
            (c.rows(), c.cols(), self.packing.row_bytes, bytemuck::cast_slice_mut::<_, Sums<S>>(sums));
        let batch = if row_bytes <= 512 && c.layout().has_contiguous_rows() { TILE_BATCH } else { 1 };
        let width = batch * 2 * S::WORDS;
        // The next rows of A are fetched a little with each batch.
        let (batches, lines) = (n.div_ceil(width), a.map_or(row_bytes, |a| a.cols() * size_of::<E>() + 63) / 64);
        let lines_per_batch = if self.prefetches { lines.div_ceil(batches) } else { 0 };
        for i in (0..m).step_by(S::TILE_ROWS) {
            let rows = i..m.min(i + S::TILE_ROWS);
            let packed_a = &mut packed_a[if self.keeps_a { i * row_bytes } else { 0 }..];
            let mut next = (packed_a.as_ptr().wrapping_add(S::TILE_ROWS * row_bytes), row_bytes as isize);
            if let Some(a) = a {
                next = (a.address(rows.end, 0).cast(), a.layout().row_stride.wrapping_mul(size_of::<E>() as isize));
                let a = a.block(rows.clone(), ..);
                s.enter(
                    #[inline(always)]
                    || {
                        pack::pack_a(s, self.product, self.packing, packed_a, a);
                        paired::prepare_rows(s, self.product, self.packing, packed_a, a.rows());
                    },
                );
            }
            for t in 0..batches {
                let panels = &self.packed_b[t * batch * self.packing.panel_bytes..];
                let mut c = c.block(rows.clone(), t * width..n.min((t + 1) * width));
                if self.prefetches {
                    for line in 0..=c.cols() * size_of::<E>() / 64 {
                        for r in 0..S::TILE_ROWS {
                            prefetch(c.address(r, line * 64 / size_of::<E>()));
                        }
                    }
                    for line in t * lines_per_batch..lines.min((t + 1) * lines_per_batch) {
                        for r in 0..S::TILE_ROWS as isize {
                            prefetch(next.0.wrapping_offset(r.wrapping_mul(next.1)).wrapping_add(64 * line));
                        }
                    }
                }
                tile::multiply(s, self.product, self.packing, packed_a, panels, c.cols().div_ceil(S::WORDS), sums);
                if c.layout().has_contiguous_rows() {
                    self.finish.apply(s, sums, c);
                } else {
                    let mut cells = [E::ZERO; MAX_TILE.0 * MAX_TILE.1];
                    let mut staged = MatMut::row_major(&mut cells, c.rows(), c.cols(), width);
                    if self.finish.reads_c() {
                        copy(staged.reborrow(), c.view());
                    }
                    self.finish.apply(s, sums, staged.reborrow());
                    copy(c, staged.view());
                }
            }
        }
    }
}
