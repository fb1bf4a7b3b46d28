//! The innermost loops of the packed product: rows of A times one packed block of B, by the chosen scheme.

use super::finish::finish;
use super::operands::{Sums, Tile};
use super::pack::{pack_a, pack_b};
use super::scheme::Scheme;
use super::schemes::{Kind, Visitor};
use super::setup::{MAX_MR, MAX_NR, Packing, Setup};
use super::vectors::Constants;
use crate::element::Element;
use crate::kernels::blas::transpose::copy;
use crate::kernels::simd::{Simd, dispatch, prefetch};
use crate::view::{Mat, MatMut};

/// Tiles of little depth are computed and finished this many at a time, which spreads the cost of starting each step.
pub(crate) const TILE_BATCH: usize = 4;
/// Up to this size of a packed row, a tile is of little depth.
const SHALLOW_BYTES: usize = 512;

/// A packed block of B, with all that is needed to multiply by it.
pub(super) struct Block<'a> {
    pub kind: Kind,
    pub setup: &'a Setup,
    pub packing: &'a Packing,
    pub constants: &'a Constants,
    pub packed_b: &'a [u8],
    /// Whether each row of A has its own place when packed. Otherwise all use the first few.
    pub keeps_a: bool,
    pub prefetches: bool,
}

impl Block<'_> {
    /// Multiplies by `a`, or by the rows that are packed already.
    pub(super) fn run<E: Element>(&self, c: MatMut<E>, a: Option<Mat<E>>, packed_a: &mut [u8], sums: &mut [u8]) {
        dispatch!(extended self.setup.modulus.cpu(), |s| self.multiply(s, c, a, packed_a, sums))
    }

    #[inline(always)]
    fn multiply<S: Simd, E: Element>(
        &self, s: S, mut c: MatMut<E>, a: Option<Mat<E>>, packed_a: &mut [u8], sums: &mut [u8],
    ) {
        let &Self { kind, setup, packing, constants, .. } = self;
        let (m, n, row_bytes) = (c.rows(), c.cols(), packing.row_bytes);
        let sums = bytemuck::cast_slice_mut::<_, Sums<S>>(sums);
        let batch = if row_bytes <= SHALLOW_BYTES && c.layout().has_contiguous_rows() { TILE_BATCH } else { 1 };
        let width = batch * S::NR;
        // The next rows of A are fetched a little with each batch.
        let (batches, lines) = (n.div_ceil(width), a.map_or(row_bytes, |a| a.cols() * size_of::<E>() + 63) / 64);
        let lines_per_batch = if self.prefetches { lines.div_ceil(batches) } else { 0 };
        for i in (0..m).step_by(S::MR) {
            let rows = i..m.min(i + S::MR);
            let packed_a = &mut packed_a[if self.keeps_a { i * row_bytes } else { 0 }..];
            let mut next = (packed_a.as_ptr().wrapping_add(S::MR * row_bytes), row_bytes as isize);
            if let Some(a) = a {
                next = (a.address(rows.end, 0).cast(), a.layout().row_stride.wrapping_mul(size_of::<E>() as isize));
                kind.accept::<S, E>(PackA { s, setup, packing, packed: packed_a, a: a.block(rows.clone(), ..) });
            }
            for t in 0..batches {
                let panel = &self.packed_b[t * batch * packing.panel_bytes..];
                let mut c = c.block(rows.clone(), t * width..n.min((t + 1) * width));
                if self.prefetches {
                    for line in 0..=c.cols() * size_of::<E>() / 64 {
                        for r in 0..S::MR {
                            prefetch(c.address(r, line * 64 / size_of::<E>()));
                        }
                    }
                    for line in t * lines_per_batch..lines.min((t + 1) * lines_per_batch) {
                        for r in 0..S::MR as isize {
                            prefetch(next.0.wrapping_offset(r.wrapping_mul(next.1)).wrapping_add(64 * line));
                        }
                    }
                }
                let first = Tile { s, setup, packing, a: packed_a, panel, wide: true };
                kind.accept::<S, E>(Multiply { first, vectors: c.cols().div_ceil(S::WORDS), sums });
                match c.layout().has_contiguous_rows() {
                    true => kind.accept::<S, E>(Finish { s, constants, sums, c }),
                    false => self.finish_strided(s, sums, c),
                }
            }
        }
    }

    #[inline(never)]
    fn finish_strided<S: Simd, E: Element>(&self, s: S, sums: &[Sums<S>], c: MatMut<E>) {
        let mut cells = [E::ZERO; MAX_MR * MAX_NR];
        let mut staged = MatMut::row_major(&mut cells, c.rows(), c.cols(), S::NR);
        if self.constants.reads_c() {
            copy(staged.reborrow(), c.view());
        }
        self.kind.accept::<S, E>(Finish { s, constants: self.constants, sums, c: staged.reborrow() });
        copy(c, staged.view());
    }
}

struct PackA<'a, S, E> {
    s: S,
    setup: &'a Setup,
    packing: &'a Packing,
    packed: &'a mut [u8],
    a: Mat<'a, E>,
}

impl<S: Simd, E: Element> Visitor<S> for PackA<'_, S, E> {
    #[inline(always)]
    fn visit<M: Scheme<S>>(self) {
        self.s.enter(
            #[inline(always)]
            move || pack_a::<S, M, E>(self.s, self.setup, self.packing, self.packed, self.a),
        )
    }
}

pub(super) struct PackB<'a, S, E> {
    pub s: S,
    pub setup: &'a Setup,
    pub packing: &'a Packing,
    pub panels: &'a mut [u8],
    pub b: Mat<'a, E>,
}

impl<S: Simd, E: Element> Visitor<S> for PackB<'_, S, E> {
    #[inline(always)]
    fn visit<M: Scheme<S>>(self) {
        pack_b::<S, M, E>(self.s, self.setup, self.packing, self.panels, self.b)
    }
}

/// The tiles of a batch, which has this many `vectors` of columns.
pub(super) struct Multiply<'a, S: Simd> {
    pub first: Tile<'a, S>,
    pub vectors: usize,
    pub sums: &'a mut [Sums<S>],
}

impl<S: Simd> Visitor<S> for Multiply<'_, S> {
    #[inline(always)]
    fn visit<M: Scheme<S>>(self) {
        self.first.s.enter(
            #[inline(always)]
            move || {
                let Self { first, vectors, sums } = self;
                for t in 0..vectors.div_ceil(2) {
                    let panel = &first.panel[t * first.packing.panel_bytes..];
                    M::multiply(Tile { panel, wide: vectors > 2 * t + 1, ..first }, &mut sums[t]);
                }
            },
        )
    }
}

struct Finish<'a, S: Simd, E> {
    s: S,
    constants: &'a Constants,
    sums: &'a [Sums<S>],
    c: MatMut<'a, E>,
}

impl<S: Simd, E: Element> Visitor<S> for Finish<'_, S, E> {
    #[inline(always)]
    fn visit<M: Scheme<S>>(self) {
        self.s.enter(
            #[inline(always)]
            move || finish::<S, M, E>(self.s, self.constants, self.sums, self.c),
        )
    }
}
