//! Linear combinations of rows of unreduced cells.
//!
//! The low half of a cell meets its row's weight, and the high half that times 2^32. Both are cut into three limbs, so a
//! column has three sums.

use super::digits::Reader;
use crate::kernels::simd::{MAX_BYTES, Simd, dispatch, prefetch};
use crate::modulus::{LongSum, Wide};
use crate::view::Mat;

pub(crate) const LIMB_BITS: u32 = 22;
/// The most rows in one sum. Each adds less than 2^55 to two of the digits and 2^53 to the third.
pub(crate) const SPAN: usize = 224;
/// Rows that are added per load and store of the sums.
const ROW_GROUP: usize = 8;
/// Columns in one pass. Their sums stay in the L1 cache.
const STRIP: usize = 512;
/// Columns that share the loads of the weights.
const BUNCH: usize = 2 * MAX_BYTES / 8;
/// Up to this many cells, preparing the weights and clearing the sums take longer than scalar products.
const FEW_CELLS: usize = 600;

/// The limbs for the low and for the high halves of a row.
type Limbs = [[u32; 3]; 2];

/// `radix` is 2^32 mod p.
#[inline(always)]
pub(crate) fn limbs_of(ring: &Wide, radix: u64, weight: u64) -> Limbs {
    let cut = |w: u64| [w, w >> LIMB_BITS, w >> (2 * LIMB_BITS)].map(|limb| limb as u32 % (1 << LIMB_BITS));
    [cut(weight), cut(ring.mul(radix, weight))]
}

#[repr(align(64))]
struct Totals([[u64; STRIP]; 3]);

/// z += xᵀ·M, for a reduced z and M with contiguous rows.
pub(crate) fn add_combination(ring: &Wide, z: &mut [u64], x: &[u64], matrix: Mat<u64>) {
    assert!((x.len(), z.len()) == (matrix.rows(), matrix.cols()));
    for (span, x) in x.chunks(SPAN).enumerate() {
        let rows = matrix.block(span * SPAN..span * SPAN + x.len(), ..);
        match z.len() < BUNCH || x.len() * z.len() <= FEW_CELLS {
            true => by_columns(ring, z, x, rows),
            false => by_vectors(ring, z, x, rows),
        }
    }
}

fn by_columns(ring: &Wide, z: &mut [u64], x: &[u64], matrix: Mat<u64>) {
    for (j, z) in z.iter_mut().enumerate() {
        let mut sum = LongSum { low: (*z).into(), high: 0 };
        x.iter().enumerate().for_each(|(i, &weight)| sum.add(weight, matrix.get(i, j)));
        *z = ring.reduce_sum(sum);
    }
}

#[inline(never)]
fn by_vectors(ring: &Wide, z: &mut [u64], x: &[u64], matrix: Mat<u64>) {
    let (radix, mut limbs) = (ring.reduce(1 << 32), [Limbs::default(); SPAN]);
    for (limbs, &weight) in limbs.iter_mut().zip(x) {
        *limbs = limbs_of(ring, radix, weight);
    }
    let (reader, totals) = (Reader::<3>::new(ring, 1, LIMB_BITS), &mut Totals([[0; STRIP]; 3]));
    for (strip, z) in z.chunks_mut(STRIP).enumerate() {
        let columns = matrix.block(.., strip * STRIP..strip * STRIP + z.len());
        dispatch!(ring.cpu(), |s| {
            add_rows(s, totals, &limbs[..x.len()], columns);
            for (j, z) in z.iter_mut().enumerate() {
                *z = ring.add(*z, reader.residue([totals.0[0][j], totals.0[1][j], totals.0[2][j]]));
            }
        });
    }
}

/// Sets the totals of the columns of `matrix`.
#[inline(always)]
fn add_rows<S: Simd>(s: S, Totals(totals): &mut Totals, limbs: &[Limbs], matrix: Mat<u64>) {
    let (lanes, n) = (S::BYTES / 8, matrix.cols());
    assert!(n <= STRIP && limbs.len() == matrix.rows() && matrix.layout().has_contiguous_rows());
    for (group, limbs) in limbs.chunks(ROW_GROUP).enumerate() {
        for j in (0..n).step_by(2 * lanes) {
            let mut sums = [[s.zero(); 2]; 3];
            for d in 0..if group > 0 { 3 } else { 0 } {
                sums[d] = [s.read(&totals[d][j..][..lanes]), s.read(&totals[d][j + lanes..][..lanes])];
            }
            for (r, limbs) in limbs.iter().enumerate() {
                let cells = matrix.address(group * ROW_GROUP + r, j);
                prefetch(cells.wrapping_offset(matrix.layout().offset(ROW_GROUP, 0)));
                // SAFETY: the row is in the view, and has n − j contiguous cells from here.
                let low = unsafe {
                    match n - j >= 2 * lanes {
                        true => [s.load(cells), s.load(cells.add(lanes))],
                        false => s.read_longs(std::slice::from_raw_parts(cells, n - j)),
                    }
                };
                for (half, cells) in [low, [s.odd_words(low[0]), s.odd_words(low[1])]].into_iter().enumerate() {
                    for d in 0..3 {
                        let limb = s.splat(limbs[half][d]);
                        for v in 0..2 {
                            sums[d][v] = s.add::<u64>(sums[d][v], s.mul_even_u32(cells[v], limb));
                        }
                    }
                }
            }
            for d in 0..3 {
                s.write(&mut totals[d][j..][..lanes], sums[d][0]);
                s.write(&mut totals[d][j + lanes..][..lanes], sums[d][1]);
            }
        }
    }
}
