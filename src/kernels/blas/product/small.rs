//! Products that fit one block or a thin strip of blocks, and need no workspace but the stack.

use super::block::Block;
use super::packed::Product;
use super::raw;
use super::setup::Packing;
use super::vectors::Constants;
use crate::element::{Element, by_width};
use crate::kernels::blas::op::Scalars;
use crate::kernels::simd::MAX_BYTES;
use crate::modulus::Modulus;
use crate::os::float;
use crate::view::{Mat, MatMut};
use std::mem::MaybeUninit;

/// The most bytes that any scheme packs for one element, and that the panels, rows and sums of a block then take.
const MAX_PACKED: usize = 10;
const SPACE_BYTES: usize = 53 << 10;
/// Up to this size, filling vectors takes longer than multiplying cell by cell.
pub(crate) const TINY: usize = 4;
/// The greatest size in any dimension. No scheme has a lower KC.
pub(crate) const MAX_SMALL: usize = 64;

#[repr(align(64))]
struct Space([MaybeUninit<u8>; SPACE_BYTES]);

/// The methods for small operands with contiguous rows, none of them empty.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Small {
    /// Cell by cell, up to [`TINY`].
    Cells,
    /// The raw elements in vectors, up to [`raw::max_size`] rows of A and of B.
    Raw,
    /// One packed block, up to [`MAX_SMALL`].
    Packed,
}

impl Small {
    /// C = α·A·B + β·C
    #[inline(always)]
    pub(crate) fn run<E: Element>(self, modulus: &Modulus, c: MatMut<E>, a: Mat<E>, b: Mat<E>, scalars: Scalars) {
        match self {
            Self::Cells => by_cells(modulus, c, a, b, scalars),
            Self::Raw => raw::multiply(modulus, c, a, b, scalars),
            Self::Packed => packed(modulus, c, a, b, scalars),
        }
    }
}

/// C = α·A·B + β·C, for few terms and contiguous rows, by raw products.
pub(crate) fn multiply_strip<E: Element>(modulus: &Modulus, c: MatMut<E>, a: Mat<E>, b: Mat<E>, scalars: Scalars) {
    for (i, _, c) in c.tiles(raw::max_size::<E>(), b.cols()) {
        let a = a.block(i..i + c.rows(), ..);
        raw::multiply(modulus, c, a, b, scalars);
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
            let mut result = by_width!(E: 8 | 16 => modulus.reduce(sum as u64), 32 => modulus.reduce_sum(sum));
            if (alpha, beta) != (1, 0) {
                result = modulus
                    .add(modulus.mul(result, alpha), if beta == 0 { 0 } else { modulus.mul(cell.widen(), beta) });
            }
            *cell = E::truncate(result);
        }
    }
}

/// Of the three methods only this uses floating point, and a short call has not switched to our environment.
#[inline(never)]
fn packed<E: Element>(modulus: &Modulus, c: MatMut<E>, a: Mat<E>, b: Mat<E>, scalars: Scalars) {
    float::in_default(|| in_one_block(modulus, c, a, b, scalars))
}

#[inline(always)]
fn in_one_block<E: Element>(modulus: &Modulus, c: MatMut<E>, a: Mat<E>, b: Mat<E>, scalars: Scalars) {
    let product = &Product::new(modulus, (c.rows(), c.cols(), a.cols()));
    let setup = &product.setup;
    assert!((a.rows(), b.rows(), b.cols()) == (c.rows(), a.cols(), c.cols()));
    assert!(a.cols() <= setup.bound.kc && setup.planes.iter().sum::<usize>() <= MAX_PACKED);
    let (packing, constants) = (&Packing::new(setup, a.cols()), &Constants::new(setup, product.reading, scalars));
    let tiles = (c.cols() + setup.nr - 1) >> setup.nr.trailing_zeros();
    let (b_bytes, a_bytes) = ((tiles * packing.panel_bytes).next_multiple_of(MAX_BYTES), setup.mr * packing.row_bytes);

    let mut space = Space([MaybeUninit::uninit(); _]);
    let space = &mut space.0[..b_bytes + a_bytes + product.sum_bytes(tiles)];
    space.fill(MaybeUninit::new(0));
    // SAFETY: these bytes have just been written.
    let (packed_b, rest) = unsafe { space.assume_init_mut() }.split_at_mut(b_bytes);
    let (packed_a, sums) = rest.split_at_mut(a_bytes);
    product.pack_panels(packing, packed_b, b);
    let block = Block { kind: product.kind, setup, packing, constants, packed_b, keeps_a: false, prefetches: false };
    block.run(c, Some(a), packed_a, sums);
}
