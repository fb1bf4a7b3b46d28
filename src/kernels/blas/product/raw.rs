//! Products so small that choosing a scheme and packing would take longer than multiplying. The elements' raw bits
//! are multiplied exactly, so nothing is reduced until the end.

use crate::element::{Element, by_width};
use crate::kernels::blas::op::Scalars;
use crate::kernels::blas::raw_sums::{
    RawSums, Reduction, is_offset, left, read_terms, right, terms_per_lane, terms_per_vector,
};
use crate::kernels::simd::{MAX_BYTES, Simd, dispatch};
use crate::modulus::Modulus;
use crate::view::{Mat, MatMut};
use std::mem::MaybeUninit;

/// The most words in a row of A, and steps of a sum.
const MAX_STEPS: usize = 32;
const MAX_TILE_ROWS: usize = 8;

/// The most rows of A and of B.
pub(crate) const fn max_size<E: Element>() -> usize {
    by_width!(E: 8 | 16 => 2 * MAX_STEPS, 32 => MAX_STEPS)
}

#[repr(align(64))]
struct Space<const N: usize>([MaybeUninit<u32>; N]);

/// C = α·A·B + β·C, for contiguous rows.
#[inline]
pub(super) fn multiply<E: Element>(modulus: &Modulus, c: MatMut<E>, a: Mat<E>, b: Mat<E>, scalars: Scalars) {
    assert!(
        (a.rows(), b.rows(), b.cols()) == (c.rows(), a.cols(), c.cols()) && a.rows().max(a.cols()) <= max_size::<E>()
    );
    assert!(c.layout().has_contiguous_rows() && a.layout().has_contiguous_rows() && b.layout().has_contiguous_rows());
    by_width!(E:
        8 | 16 => dispatch!(extended modulus.cpu(), |s| multiply_on(s, modulus, c, a, b, scalars)),
        32 => dispatch!(modulus.cpu(), |s| multiply_on(s, modulus, c, a, b, scalars)),
    )
}

#[inline(always)]
fn multiply_on<S: Simd, E: Element>(s: S, modulus: &Modulus, mut c: MatMut<E>, a: Mat<E>, b: Mat<E>, scalars: Scalars) {
    let (m, n, k, terms) = (c.rows(), c.cols(), a.cols(), terms_per_lane::<S, E>());
    // Enough independent sums to hide the latency, and few enough for the registers.
    let (steps, tile_rows) = (k.div_ceil(terms), if S::BYTES == 8 { 2 } else { MAX_TILE_ROWS / size_of::<E>() });
    let mut a_space = Space([MaybeUninit::uninit(); 2 * MAX_STEPS * MAX_STEPS]);
    let mut b_space = Space([MaybeUninit::uninit(); MAX_STEPS * MAX_BYTES / 2]);
    let (a_words, b_words) = (a_space.0.as_mut_ptr().cast::<u32>(), b_space.0.as_mut_ptr().cast::<[S::V; 2]>());
    let reduction = Reduction::new::<E>(s, modulus, scalars.alpha, scalars.beta);

    // SAFETY: `multiply` has checked that rows are contiguous, and that m and k fit the spaces, whose rows are whole
    // vectors. Each access to an operand is given the cells left in its row. Only words that were written are read.
    unsafe {
        for v in 0..k.div_ceil(terms_per_vector::<S, E>()) {
            let l = v * terms_per_vector::<S, E>();
            // A short last tile repeats the last row.
            for i in 0..m.next_multiple_of(tile_rows) {
                let row = std::slice::from_raw_parts(a.address(i.min(m - 1), l), k - l);
                s.store(a_words.add(i * MAX_STEPS + v * S::WORDS), left::<S, E>(s, read_terms(s, row)));
            }
        }
        for v in 0..n.div_ceil(S::WORDS) {
            let (j, count, mut of_zeros) = (v * S::WORDS, n - v * S::WORDS, RawSums::zero(s));
            for step in 0..steps {
                let mut words = s.load_words(b.address(step * terms, j), count);
                for t in 1..terms {
                    if step * terms + t < k {
                        let term = s.load_words(b.address(step * terms + t, j), count);
                        words = s.or(words, s.shl::<u32>(term, (32 / terms * t) as u32));
                    }
                }
                let factor = right::<S, E>(s, words);
                b_words.add(step).write(factor);
                if is_offset::<E>() {
                    of_zeros.add::<E>(s, left::<S, E>(s, s.zero()), factor);
                }
            }
            let of_zeros = of_zeros.negated::<E>(s);
            for tile in 0..m.div_ceil(tile_rows) {
                let (i, mut sums) = (tile * tile_rows, [of_zeros; MAX_TILE_ROWS]);
                for step in 0..steps {
                    for r in 0..tile_rows {
                        sums[r].add::<E>(s, s.splat(*a_words.add((i + r) * MAX_STEPS + step)), *b_words.add(step));
                    }
                }
                let mut results = [s.zero(); MAX_TILE_ROWS];
                for r in 0..tile_rows {
                    results[r] = reduction.scaled::<E>(sums[r].digits::<E>(s));
                }
                let (first, stride) = (c.address(i, j), c.layout().row_stride);
                for r in 0..tile_rows.min(m - i) {
                    let cells = first.offset(r as isize * stride);
                    let result = match scalars.beta {
                        0 => results[r],
                        _ => reduction.add_old(results[r], s.load_words(cells, count)),
                    };
                    s.store_words(cells, count, result);
                }
            }
        }
    }
}
