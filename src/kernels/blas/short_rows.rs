//! A matrix with short rows times a vector. Adding up the lanes of a dot product and reducing it would take longer
//! than its products, so a vector's worth of rows does both together.

use super::raw_sums::{MAX_TERMS, RawSums, Reduction, left, parts, read_terms, right, terms_per_vector};
use crate::element::{Element, by_width};
use crate::kernels::simd::{MAX_BYTES, Simd, dispatch};
use crate::modulus::Modulus;
use crate::view::Mat;

/// Rows that share the loads of x.
const GROUP: usize = 4;

/// Whether [`add_row_dots`] can take a matrix of this shape, and is the faster way.
#[inline(always)]
pub(crate) fn serves<E: Element>(rows: usize, cols: usize) -> bool {
    by_width!(E: 8 | 16 => rows >= GROUP && cols <= MAX_TERMS, 32 => false)
}

/// z += M x, for M with contiguous rows.
#[inline(always)]
pub(crate) fn add_row_dots<E: Element>(modulus: &Modulus, z: &mut [E], matrix: Mat<E>, x: &[E]) {
    assert!((z.len(), x.len()) == (matrix.rows(), matrix.cols()) && x.len() <= MAX_TERMS);
    assert!(matrix.layout().has_contiguous_rows());
    by_width!(E:
        8 | 16 => dispatch!(extended modulus.cpu(), |s| add_row_dots_on(s, modulus, z, matrix, x)),
        32 => unreachable!("sums of words do not fit a lane"),
    )
}

/// The sums of neighbouring lanes, in order.
#[inline(always)]
fn pair_sums<S: Simd>(s: S, first: S::V, second: S::V) -> S::V {
    let [even, odd] = s.separate_halves(first, second);
    s.add::<u32>(even, odd)
}

/// From a power of two of vectors, the sums of as many neighbouring lanes, in order.
#[inline(always)]
fn fold<S: Simd>(s: S, vectors: &mut [S::V]) -> S::V {
    for level in 1..=vectors.len().ilog2() {
        for i in 0..vectors.len() >> level {
            vectors[i] = pair_sums(s, vectors[2 * i], vectors[2 * i + 1]);
        }
    }
    vectors[0]
}

#[inline(always)]
fn add_row_dots_on<S: Simd, E: Element>(s: S, modulus: &Modulus, z: &mut [E], matrix: Mat<E>, x: &[E]) {
    let (k, terms, group) = (x.len(), terms_per_vector::<S, E>(), GROUP.min(S::WORDS));
    let (reduction, mut of_zeros) = (Reduction::new::<E>(s, modulus, 1, 1), RawSums::zero(s));
    for x in x.chunks(terms) {
        of_zeros.add::<E>(s, left::<S, E>(s, s.zero()), right::<S, E>(s, read_terms(s, x)));
    }
    let of_zeros = of_zeros.negated::<E>(s);
    for (v, z) in z.chunks_mut(S::WORDS).enumerate() {
        let mut groups = [[s.zero(); MAX_BYTES / 4 / GROUP]; 2];
        for g in 0..z.len().div_ceil(group) {
            // A short last group repeats its last row.
            let rows: [_; GROUP] =
                std::array::from_fn(|r| matrix.address((v * S::WORDS + g * group + r).min(matrix.rows() - 1), 0));
            let (mut sums, mut l) = ([of_zeros; GROUP], 0);
            while l < k {
                let x = right::<S, E>(s, read_terms(s, &x[l..]));
                for r in 0..group {
                    // SAFETY: rows are contiguous, and have k cells.
                    let row = unsafe { std::slice::from_raw_parts(rows[r].add(l), k - l) };
                    sums[r].add::<E>(s, left::<S, E>(s, read_terms(s, row)), x);
                }
                l += terms;
            }
            for d in 0..parts::<E>() {
                let mut digits = [s.zero(); GROUP];
                for r in 0..group {
                    digits[r] = sums[r].digits::<E>(s)[d];
                }
                groups[d][g] = fold(s, &mut digits[..group]);
            }
        }
        let [low, high] = &mut groups;
        let digits = [fold(s, &mut low[..S::WORDS / group]), fold(s, &mut high[..S::WORDS / group]), s.zero()];
        let result = reduction.add_old(reduction.scaled::<E>(digits), s.read_words(z));
        s.write_words(z, result);
    }
}
