//! The packed product on one thread: C = α·A·B + β·C.
//!
//! A block of B is packed into panels that stay in the L2 cache. A few rows of A at a time are packed into the L1 cache
//! and multiplied by every panel. Packing reduces and centres, so the register tiles see only small signed integers.

mod finish;
mod pack;
mod scheme;
mod tile;

pub use scheme::{Kind, Scheme};

use super::simd::{MAX_BYTES, Simd, dispatch, prefetch};
use super::transpose::copy;
use crate::element::Element;
use crate::error::Result;
use crate::modulus::Modulus;
use crate::runtime::level2_cache_bytes;
use crate::view::{Mat, MatMut};
use finish::Finish;
use pack::Packing;

/// Rows of A, or columns of B, that are transposed at once when the operand's rows are not contiguous. It is a multiple
/// of every tile's height and width.
const STAGED_LINES: usize = 96;
/// The most rows and columns of any register tile.
const MAX_TILE: (usize, usize) = (8, 2 * MAX_BYTES / 4);

/// The scheme and block sizes for one modulus.
#[derive(Clone, Copy)]
pub struct Product {
    modulus: Modulus,
    pub scheme: Scheme,
    /// The rows and columns of a register tile.
    pub tile: (usize, usize),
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
    let scheme = Scheme::new(modulus.p(), S::BYTE_DOT, S::SMALL_WORDS);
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

    pub fn modulus(&self) -> &Modulus {
        &self.modulus
    }

    /// Roughly how long one thread takes for this many multiply-adds.
    pub fn nanoseconds(&self, work: f64) -> f64 {
        work * self.scheme.packed_bytes() as f64 / (12 * self.tile.1) as f64
    }

    /// Bytes of packed B that leave room in the L2 cache for the passing rows of A and C.
    fn block_bytes() -> usize {
        level2_cache_bytes() / 16 * 9
    }

    /// Upper bounds on the bytes of packed B, of packed A and of the staging area, for any product up to this size.
    fn workspace_parts<E>(&self, m: usize, n: usize, k: usize) -> [usize; 3] {
        let depth = k.min(self.scheme.depth).next_multiple_of(4);
        let packing = Packing::new(&self.scheme, depth, self.tile.1);
        let panels = n.div_ceil(self.tile.1).saturating_mul(packing.panel_bytes);
        let staged = m.max(n).min(STAGED_LINES) * depth * size_of::<E>();
        [panels.min(Self::block_bytes()), self.tile.0 * packing.row_bytes, staged]
            .map(|b| b.next_multiple_of(MAX_BYTES))
    }

    /// Bytes of workspace that suffice for any product up to m × k times k × n.
    pub fn workspace_bytes<E>(&self, m: usize, n: usize, k: usize) -> usize {
        self.workspace_parts::<E>(m, n, k).iter().sum()
    }

    /// Needs k > 0. `workspace` starts on a cache line. `advance` is told of the multiply-adds done, and may stop the work.
    pub fn multiply<E: Element>(
        &self, mut c: MatMut<E>, a: Mat<E>, b: Mat<E>, scalars: Scalars, workspace: &mut [u8],
        advance: &dyn Fn(usize) -> Result<()>,
    ) -> Result<()> {
        let (m, n, k) = (c.rows(), c.cols(), a.cols());
        assert!(k > 0 && (a.rows(), b.rows(), b.cols()) == (m, k, n));
        let [b_bytes, a_bytes, _] = self.workspace_parts::<E>(m, n, k);
        let (packed_b, rest) = workspace.split_at_mut(b_bytes);
        let (packed_a, staging) = rest.split_at_mut(a_bytes);
        let staging: &mut [E] = bytemuck::cast_slice_mut(staging);

        let depth = even_share(k, self.scheme.depth, 4);
        let panels = b_bytes / Packing::new(&self.scheme, depth, self.tile.1).panel_bytes;
        let width = even_share(n, panels * self.tile.1, self.tile.1);
        for j in (0..n).step_by(width) {
            let columns = j..n.min(j + width);
            for l in (0..k).step_by(depth) {
                let terms = l..k.min(l + depth);
                let packing = Packing::new(&self.scheme, terms.len(), self.tile.1);
                let finish = Finish::new(self, if l == 0 { scalars } else { scalars.accumulating() });
                self.pack_block(&packing, packed_b, b.block(terms.clone(), columns.clone()), staging);
                for (i, _, c) in c.block(.., columns.clone()).tiles(STAGED_LINES, width) {
                    let work = c.rows() * c.cols() * terms.len();
                    let a = with_contiguous_rows(a.block(i..i + c.rows(), terms.clone()), staging);
                    let block = Block { product: self, packing: &packing, finish: &finish, packed_b };
                    dispatch!(extended self.modulus.isa(), |s| block.multiply(s, c, a, packed_a));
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
            let panels = &mut packed[j / self.tile.1 * packing.panel_bytes..];
            dispatch!(extended self.modulus.isa(), |s| pack::pack_b(s, self, packing, panels, b));
        }
    }
}

/// `x` itself if its rows are contiguous, or else its copy in `staging`.
pub fn with_contiguous_rows<'a, T: Copy>(x: Mat<'a, T>, staging: &'a mut [T]) -> Mat<'a, T> {
    if x.layout().has_contiguous_rows() {
        return x;
    }
    let mut staged = MatMut::row_major(staging, x.rows(), x.cols(), x.cols());
    copy(staged.reborrow(), x);
    staged.into_view()
}

/// A packed block of B, with all that is needed to multiply by it.
struct Block<'a> {
    product: &'a Product,
    packing: &'a Packing,
    finish: &'a Finish,
    packed_b: &'a [u8],
}

impl Block<'_> {
    #[inline(always)]
    fn multiply<S: Simd, E: Element>(&self, s: S, mut c: MatMut<E>, a: Mat<E>, packed_a: &mut [u8]) {
        let (m, n, width) = (c.rows(), c.cols(), 2 * S::WORDS);
        let mut sums = [[[s.zero(); 2]; MAX_TILE.0]; 3];
        for i in (0..m).step_by(S::TILE_ROWS) {
            let rows = i..m.min(i + S::TILE_ROWS);
            s.enter(
                #[inline(always)]
                || pack::pack_a(s, self.product, self.packing, packed_a, a.block(rows.clone(), ..)),
            );
            // The next rows of A are fetched a little with each tile.
            let lines = (a.cols() * size_of::<E>()).div_ceil(64);
            let lines_per_tile = lines.div_ceil(n.div_ceil(width));
            for (t, panel) in self.packed_b.chunks_exact(self.packing.panel_bytes).take(n.div_ceil(width)).enumerate() {
                let mut c = c.block(rows.clone(), t * width..n.min((t + 1) * width));
                for r in 0..S::TILE_ROWS {
                    prefetch(c.address(r, 0));
                    prefetch(c.address(r, width - 1));
                    for line in t * lines_per_tile..lines.min((t + 1) * lines_per_tile) {
                        prefetch(a.address(rows.end + r, line * 64 / size_of::<E>()));
                    }
                }
                let wide = c.cols() > S::WORDS;
                s.enter(
                    #[inline(always)]
                    || tile::multiply(s, &self.product.scheme, self.packing, packed_a, panel, wide, &mut sums),
                );
                if c.layout().has_contiguous_rows() {
                    self.finish.apply(s, &sums, c);
                } else {
                    let mut cells = [E::ZERO; MAX_TILE.0 * MAX_TILE.1];
                    let mut staged = MatMut::row_major(&mut cells, c.rows(), c.cols(), width);
                    if self.finish.reads_c() {
                        copy(staged.reborrow(), c.view());
                    }
                    self.finish.apply(s, &sums, staged.reborrow());
                    copy(c, staged.view());
                }
            }
        }
    }
}
