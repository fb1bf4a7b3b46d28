//! Finishing tiles: their sums become residues, and update C.

use super::operands::Sums;
use super::scheme::Scheme;
use super::setup::MAX_MR;
use super::vectors::{Constants, Total, Vectors};
use crate::element::Element;
use crate::kernels::simd::{Simd, Twice};
use crate::view::MatMut;

/// c = α·sums + β·c, for a batch of tiles with contiguous rows.
#[inline(always)]
pub(super) fn finish<S: Simd, M: Scheme<S>, E: Element>(
    s: S, constants: &Constants, sums: &[Sums<S>], mut c: MatMut<E>,
) {
    let (rows, cols, stride) = (c.rows(), c.cols(), c.layout().row_stride);
    assert!(c.layout().has_contiguous_rows() && rows <= S::MR);
    let (first, reads_c, units) = (c.address(0, 0), constants.reads_c(), constants.are_units());
    let cell = move |r: usize, v: usize| first.wrapping_offset(r as isize * stride).wrapping_add(v * S::WORDS);

    // Whole tiles with α = ±1 and β = 0 or 1 are nearly all the work, and get a loop of their own if there are vectors.
    let quick = if const { S::WORDS > 2 } && units { cols / S::NR } else { 0 };
    let vectors = Vectors::new(Twice(s), constants);
    for (t, sums) in sums[..quick].iter().enumerate() {
        for r in 0..rows {
            let (cells, r) = ([cell(r, 2 * t), cell(r, 2 * t + 1)], r % MAX_MR);
            // SAFETY: the row holds a whole vector from each of these cells.
            unsafe {
                let old = match reads_c {
                    true => vectors.zp.reduced([s.load_words(cells[0], S::WORDS), s.load_words(cells[1], S::WORDS)]),
                    false => [s.zero(); 2],
                };
                let new = match M::total(vectors, [sums[0][r], sums[1][r], sums[2][r]]) {
                    Total::Congruent(sum) => vectors.add_unit_multiple(old, sum),
                    Total::Residue(residue) => vectors.zp.add(old, residue),
                };
                s.store_word_pair(cells[0], new);
            }
        }
    }

    let vectors = Vectors::new(s, constants);
    for v in 2 * quick..cols.div_ceil(S::WORDS) {
        let (zp, count, sums) = (vectors.zp, cols - v * S::WORDS, &sums[v / 2]);
        for r in 0..rows {
            let (cells, r) = (cell(r, v), r % MAX_MR);
            // SAFETY: the row has `count` cells from this one.
            unsafe {
                let old = if reads_c { zp.mul(s.load_words(cells, count), vectors.beta) } else { s.zero() };
                let new = match M::total(vectors, [sums[0][r][v % 2], sums[1][r][v % 2], sums[2][r][v % 2]]) {
                    Total::Congruent(sum) if units => vectors.add_unit_multiple(old, sum),
                    Total::Congruent(sum) => zp.add(old, vectors.scaled(sum)),
                    Total::Residue(residue) => zp.add(old, residue),
                };
                s.store_words(cells, count, new);
            }
        }
    }
}
