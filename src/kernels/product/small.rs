//! Products that fit one block or a thin strip of blocks, and need no workspace but the stack.

use super::finish::Finish;
use super::pack::Packing;
use super::{Block, Product, Scalars, along_rows, raw};
use crate::element::Element;
use crate::isa::Level;
use crate::kernels::simd::{MAX_BYTES, words_of};
use crate::modulus::Modulus;
use crate::os::float;
use crate::view::{Mat, MatMut};
use std::mem::MaybeUninit;

/// The most bytes that any scheme packs for one element, and that the panels, rows and sums of a block then take.
const MAX_PACKED: usize = 10;
const SPACE_BYTES: usize = 53 << 10;
/// Up to this size, filling vectors takes longer than multiplying cell by cell.
const TINY: usize = 4;

#[repr(align(64))]
struct Space([MaybeUninit<u8>; SPACE_BYTES]);

/// Small operands with contiguous rows.
pub struct SmallProduct<'a, E> {
    c: MatMut<'a, E>,
    a: Mat<'a, E>,
    b: Mat<'a, E>,
}

impl<'a, E: Element> SmallProduct<'a, E> {
    /// The greatest size in any dimension. No scheme has less depth.
    pub const MAX_SIZE: usize = 64;

    #[inline(always)]
    pub fn new(c: MatMut<'a, E>, a: Mat<'a, E>, b: Mat<'a, E>) -> Option<Self> {
        let (c, a, b) = along_rows(c, a, b);
        let largest = c.rows().wrapping_sub(1).max(c.cols().wrapping_sub(1)).max(a.cols().wrapping_sub(1));
        let contiguous =
            c.layout().has_contiguous_rows() && a.layout().has_contiguous_rows() && b.layout().has_contiguous_rows();
        (largest < Self::MAX_SIZE && contiguous).then_some(Self { c, a, b })
    }

    /// C = α·A·B + β·C
    #[inline(always)]
    pub fn run(self, modulus: &Modulus, scalars: Scalars) {
        let Self { c, a, b } = self;
        let (m, n, k, lanes) = (c.rows(), c.cols(), a.cols(), words_of(modulus.isa()));
        let steps = m * k * ((n + lanes - 1) >> lanes.trailing_zeros());
        if m.max(n).max(k) <= TINY {
            by_cells(modulus, c, a, b, scalars)
        } else if m.max(k) <= raw::max_size::<E>() && steps <= most_raw_steps::<E>(modulus, lanes) {
            raw::multiply(modulus, c, a, b, scalars)
        } else {
            // Of the three, only this uses floating point, and a short call has not switched to ours.
            float::in_default(|| packed(modulus, c, a, b, scalars))
        }
    }
}

/// Whether [`multiply_strip`] takes these operands, and beats packing: a few terms, and few rows or columns.
pub fn is_strip<E: Element>(modulus: &Modulus, c: Mat<E>, a: Mat<E>, b: Mat<E>) -> bool {
    let most = match E::BITS {
        8 if most_raw_steps::<E>(modulus, words_of(modulus.isa())) == usize::MAX => 32,
        16 if modulus.p() > 1 << 13 => 16,
        _ => 0,
    };
    // The kernel walks down columns, so long rows would leave the L1 cache.
    let width = if c.cols() <= 512 { c.rows().min(c.cols()) } else { usize::MAX };
    width.max(a.cols()) <= most && [c, a, b].iter().all(|x| x.layout().has_contiguous_rows())
}

/// C = α·A·B + β·C, for a block of what [`is_strip`].
pub fn multiply_strip<E: Element>(modulus: &Modulus, c: MatMut<E>, a: Mat<E>, b: Mat<E>, scalars: Scalars) {
    for (i, _, c) in c.tiles(raw::max_size::<E>(), b.cols()) {
        let a = a.block(i..i + c.rows(), ..);
        raw::multiply(modulus, c, a, b, scalars);
    }
}

/// Packing pays from about this many products of vectors: late or never where its planes save no multiplications.
#[inline(always)]
fn most_raw_steps<E: Element>(modulus: &Modulus, lanes: usize) -> usize {
    let (p, level) = (modulus.p(), modulus.isa().level());
    match E::BITS {
        8 if level >= Level::Avx512Vnni || (level >= Level::Avx2OneMultiplier && p > 64) => usize::MAX,
        8 => 4096,
        16 if p > 1 << 13 => 7000,
        16 => 2048,
        _ if lanes > 8 => 600,
        _ => 1200,
    }
}

#[inline(never)]
fn by_cells<E: Element>(modulus: &Modulus, c: MatMut<E>, a: Mat<E>, b: Mat<E>, scalars: Scalars) {
    assert!((a.rows(), b.rows(), b.cols()) == (c.rows(), a.cols(), c.cols()));
    assert!(c.layout().has_contiguous_rows() && a.layout().has_contiguous_rows() && b.layout().has_contiguous_rows());
    // Constant sizes and scalars leave no loops or tests.
    match (c.rows(), c.cols(), a.cols(), scalars.alpha, scalars.beta) {
        (2, 2, 2, 1, 0) => each_cell(modulus, c, a, b, [2; 3], Scalars::PLAIN),
        (3, 3, 3, 1, 0) => each_cell(modulus, c, a, b, [3; 3], Scalars::PLAIN),
        (4, 4, 4, 1, 0) => each_cell(modulus, c, a, b, [4; 3], Scalars::PLAIN),
        (m, n, k, ..) => each_cell(modulus, c, a, b, [m, n, k], scalars),
    }
}

#[inline(always)]
fn each_cell<E: Element>(
    modulus: &Modulus, mut c: MatMut<E>, a: Mat<E>, b: Mat<E>, [m, n, k]: [usize; 3], Scalars { alpha, beta }: Scalars,
) {
    let padded = |row: &[E]| -> [u64; TINY] { std::array::from_fn(|l| row.get(l).map_or(0, |x| x.widen())) };
    let (modulus, b): (_, [_; TINY]) =
        (*modulus, std::array::from_fn(|l| padded(if l < k { &b.row(l)[..n] } else { &[] })));
    for i in 0..m {
        let row = padded(&a.row(i)[..k]);
        for (j, cell) in (0..TINY).zip(&mut c.row_mut(i)[..n]) {
            let sum: u128 = (0..TINY).map(|l| u128::from(row[l] * b[l][j])).sum();
            let mut result = if E::BITS == 32 { modulus.reduce_sum(sum) } else { modulus.reduce(sum as u64) };
            if (alpha, beta) != (1, 0) {
                result = modulus
                    .add(modulus.mul(result, alpha), if beta == 0 { 0 } else { modulus.mul(cell.widen(), beta) });
            }
            *cell = E::truncate(result);
        }
    }
}

#[inline(always)]
fn packed<E: Element>(modulus: &Modulus, c: MatMut<E>, a: Mat<E>, b: Mat<E>, scalars: Scalars) {
    let product = &Product::new(modulus);
    assert!((a.rows(), b.rows(), b.cols()) == (c.rows(), a.cols(), c.cols()));
    assert!(a.cols() <= product.scheme.depth && product.scheme.packed_bytes() <= MAX_PACKED);
    let (packing, finish) = (&Packing::new(&product.scheme, a.cols(), product.tile.1), &Finish::new(product, scalars));
    let tiles = (c.cols() + product.tile.1 - 1) >> product.tile.1.trailing_zeros();
    let (b_bytes, a_bytes) =
        ((tiles * packing.panel_bytes).next_multiple_of(MAX_BYTES), product.tile.0 * packing.row_bytes);

    let mut space = Space([MaybeUninit::uninit(); _]);
    let space = &mut space.0[..b_bytes + a_bytes + product.sum_bytes(tiles)];
    space.fill(MaybeUninit::new(0));
    // SAFETY: these bytes have just been written.
    let (packed_b, rest) = unsafe { space.assume_init_mut() }.split_at_mut(b_bytes);
    let (packed_a, sums) = rest.split_at_mut(a_bytes);
    product.pack_panels(packing, packed_b, b);
    let block = Block { product, packing, finish, packed_b, keeps_a: false, prefetches: false };
    block.run(c, Some(a), packed_a, sums);
}
