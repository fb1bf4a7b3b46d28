//! The loops of the packed product.
//!
//! A block of B, of KC rows, is packed into panels of NR columns that stay in the L2 cache. MR packed rows of A at a time
//! stay in the L1 cache and are multiplied by every panel. Packing reduces and centres, so the microkernels see only
//! small signed integers.

use super::block::{Block, PackB, TILE_BATCH};
use super::schemes::{Kind, choose};
use super::setup::{Bound, MAX_MR, Packing, Request, Setup};
use super::vectors::{Constants, Reading};
use crate::element::Element;
use crate::error::Result;
use crate::kernels::blas::op::Scalars;
use crate::kernels::blas::transpose::with_contiguous_rows;
use crate::kernels::simd::{MAX_BYTES, Simd, dispatch};
use crate::modulus::Modulus;
use crate::runtime::level2_cache_bytes;
use crate::view::{Mat, MatMut, Matrix};

/// Rows of A, or columns of B, that are transposed at once when the operand's rows are not contiguous. It is a multiple
/// of every tile's height and width.
const STAGED_LINES: usize = 96;
/// Packed rows of A are kept, up to this size, for the next block of B.
const KEPT_A_BYTES: usize = 5 << 19;
/// The manual promises less than 4 MiB for each thread.
const WORKSPACE_BYTES: usize = (4 << 20) - (4 << 10);

/// The scheme and block sizes for one modulus.
#[derive(Clone, Copy)]
pub struct Product {
    pub(super) kind: Kind,
    pub(super) setup: Setup,
    pub(super) reading: Reading,
    cost: usize,
}

#[inline(always)]
fn product_on<S: Simd>(s: S, modulus: &Modulus, pairs: bool) -> Product {
    let choice = choose(s, Request { p: modulus.p(), cpu: modulus.cpu(), pairs });
    let setup = Setup { modulus: *modulus, bound: choice.bound, planes: choice.planes, mr: S::MR, nr: S::NR };
    Product { kind: choice.kind, setup, reading: choice.reading, cost: choice.cost }
}

/// The size of equal pieces, a multiple of `unit`, that cover `len` in as few as pieces of size `most` would.
pub(crate) fn even_share(len: usize, most: usize, unit: usize) -> usize {
    if len <= most { len.max(1) } else { len.div_ceil(len.div_ceil(most)) }.next_multiple_of(unit)
}

impl Product {
    /// For m × k times k × n.
    pub fn new(modulus: &Modulus, (m, n, k): (usize, usize, usize)) -> Self {
        let pairs = m.min(n).min(k.saturating_mul(2)) >= modulus.tuning().paired_from;
        dispatch!(extended modulus.cpu(), |s| product_on(s, modulus, pairs))
    }

    pub fn kind(&self) -> Kind {
        self.kind
    }

    pub fn bound(&self) -> Bound {
        self.setup.bound
    }

    /// MR and NR.
    pub(crate) fn tile(&self) -> (usize, usize) {
        (self.setup.mr, self.setup.nr)
    }

    /// Roughly the multiply-adds that one thread does in a nanosecond.
    pub(crate) fn rate(&self) -> f64 {
        (self.setup.modulus.tuning().rate_per_column * self.setup.nr) as f64 / self.cost as f64
    }

    /// Room for the sums of a batch, in a row of this many tiles.
    pub(super) fn sum_bytes(&self, tiles: usize) -> usize {
        tiles.min(TILE_BATCH) * 3 * MAX_MR * self.setup.nr * 4
    }

    /// Upper bounds on the bytes of packed B, of packed A, of the sums and of the staging area, for any product of
    /// elements of this `size` up to m × k times k × n.
    fn workspace_parts(&self, size: usize, m: usize, n: usize, k: usize) -> [usize; 4] {
        let Setup { mr, nr, bound: Bound { kc, .. }, .. } = self.setup;
        let packing = Packing::new(&self.setup, k.min(kc));
        let share = level2_cache_bytes() / 16 * self.setup.modulus.tuning().block_sixteenths.min(9);
        let block = share.max(Packing::new(&self.setup, kc).panel_bytes);
        let panels = n.div_ceil(nr).saturating_mul(packing.panel_bytes);
        let line_bytes = |depth: usize| Matrix::<u8>::stride_for(depth * size);
        let room = WORKSPACE_BYTES - block - self.sum_bytes(TILE_BATCH) - STAGED_LINES * line_bytes(kc);
        let all_rows = m.next_multiple_of(mr).saturating_mul(packing.row_bytes).min(KEPT_A_BYTES.min(room));
        let rows = if panels > block { all_rows } else { mr * packing.row_bytes };
        let staged = m.max(n).min(STAGED_LINES) * line_bytes(packing.depth);
        [panels.min(block), rows, self.sum_bytes(n.div_ceil(nr)), staged].map(|bytes| bytes.next_multiple_of(MAX_BYTES))
    }

    /// Bytes of workspace that suffice for any product up to m × k times k × n. `staging` may be false if the rows of
    /// both factors are contiguous.
    pub(crate) fn workspace_bytes<E: Element>(&self, m: usize, n: usize, k: usize, staging: bool) -> usize {
        self.workspace_parts(size_of::<E>(), m, n, k)[..3 + usize::from(staging)].iter().sum()
    }

    /// Needs k > 0. `workspace` starts on a cache line. `advance` is told of the multiply-adds done, and may stop the work.
    pub(crate) fn multiply<E: Element>(
        &self, mut c: MatMut<E>, a: Mat<E>, b: Mat<E>, scalars: Scalars, workspace: &mut [u8],
        advance: &dyn Fn(usize) -> Result<()>,
    ) -> Result<()> {
        let (m, n, k) = (c.rows(), c.cols(), a.cols());
        assert!(k > 0 && (a.rows(), b.rows(), b.cols()) == (m, k, n));
        let setup @ &Setup { mr, nr, .. } = &self.setup;
        let [b_bytes, a_bytes, sum_bytes, _] = self.workspace_parts(size_of::<E>(), m, n, k);
        let (packed_b, rest) = workspace.split_at_mut(b_bytes);
        let (packed_a, rest) = rest.split_at_mut(a_bytes);
        let (sums, staging) = rest.split_at_mut(sum_bytes);
        let staging: &mut [E] = bytemuck::cast_slice_mut(staging);

        let kc = even_share(k, setup.bound.kc, 4);
        let largest = Packing::new(setup, kc);
        let nc = even_share(n, b_bytes / largest.panel_bytes * nr, nr);
        let keeps_a = nc < n;
        let mc = if keeps_a { even_share(m, a_bytes / largest.row_bytes / mr * mr, mr) } else { m };
        let prefetches =
            (m + n).saturating_mul(k.max(n)) >= setup.modulus.tuning().prefetch_from_bytes / size_of::<E>();
        for l in (0..k).step_by(kc) {
            let terms = l..k.min(l + kc);
            let packing = &Packing::new(setup, terms.len());
            let constants = &Constants::new(setup, self.reading, if l == 0 { scalars } else { scalars.accumulating() });
            for (first_row, j, c) in c.reborrow().tiles(mc, nc) {
                self.pack_block(packing, packed_b, b.block(terms.clone(), j..j + c.cols()), staging);
                let block = Block { kind: self.kind, setup, packing, constants, packed_b, keeps_a, prefetches };
                for (i, _, c) in c.tiles(STAGED_LINES, nc) {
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
            self.pack_panels(packing, &mut packed[j / self.setup.nr * packing.panel_bytes..], b);
        }
    }

    /// For a B with contiguous rows.
    pub(super) fn pack_panels<E: Element>(&self, packing: &Packing, panels: &mut [u8], b: Mat<E>) {
        let setup = &self.setup;
        dispatch!(extended setup.modulus.cpu(), |s| self.kind.accept::<_, E>(PackB { s, setup, packing, panels, b }))
    }
}
