//! Products of many tiny matrices, one in each 32-bit lane.

use super::raw_sums::{RawSums, Reduction, is_offset, left, right, terms_per_lane};
use crate::element::{Element, by_width};
use crate::kernels::across::{Space, gather, scatter};
use crate::kernels::simd::{Simd, dispatch};
use crate::modulus::Modulus;

/// The greatest size in any dimension.
pub(crate) const MAX_SIZE: usize = 12;
/// The cells of an operand, which fill whole squares of the widest vectors.
const MAX_CELLS: usize = MAX_SIZE * MAX_SIZE;
const TILE_ROWS: usize = 4;

/// C = A·B for row-major m × k and k × n matrices end to end, none of them empty.
pub(crate) fn multiply<E: Element>(modulus: &Modulus, shape: (usize, usize, usize), c: &mut [E], a: &[E], b: &[E]) {
    by_width!(E:
        8 | 16 => dispatch!(extended modulus.cpu(), |s| multiply_on(s, modulus, shape, c, a, b)),
        32 => dispatch!(modulus.cpu(), |s| multiply_on(s, modulus, shape, c, a, b)),
    )
}

/// The terms of one step of a sum, side by side in each lane. They lie `stride` apart in `cells`, and `count` are left.
#[inline(always)]
fn joined<S: Simd, E: Element>(s: S, cells: &[S::V], stride: usize, count: usize) -> S::V {
    let (terms, mut words) = (terms_per_lane::<S, E>(), cells[0]);
    for t in 1..terms {
        if t < count {
            words = s.or(words, s.shl::<u32>(cells[t * stride], (32 / terms * t) as u32));
        }
    }
    words
}

#[inline(always)]
fn multiply_on<S: Simd, E: Element>(
    s: S, modulus: &Modulus, (m, n, k): (usize, usize, usize), c: &mut [E], a: &[E], b: &[E],
) {
    assert!(m.max(n).max(k) <= MAX_SIZE);
    let (terms, reduction) = (terms_per_lane::<S, E>(), Reduction::new::<E>(s, modulus, 1, 0));
    let (steps, tiles) = (k.div_ceil(terms), m.div_ceil(TILE_ROWS));
    let [in_a, in_b, in_c] = [m * k, k * n, m * n].map(|cells| cells.next_multiple_of(S::WORDS));
    let mut space = Space::<{ 3 * MAX_CELLS }>::NEW;
    // C takes the place of A, once that has been rearranged.
    let (cells, rest) =
        space.vectors::<S>(in_a.max(in_c) + in_b + tiles * steps * TILE_ROWS).split_at_mut(in_a.max(in_c));
    let (cells_of_b, rest) = rest.split_at_mut(in_b);
    let (lefts, _) = rest.as_chunks_mut::<TILE_ROWS>();
    let mut rights = [[s.zero(); 2]; MAX_SIZE];
    for first in (0..c.len() / (m * n)).step_by(S::WORDS) {
        gather::<S, E, u32>(s, cells, &a[first * m * k..], m * k);
        gather::<S, E, u32>(s, cells_of_b, &b[first * k * n..], k * n);
        for i in 0..m {
            for (step, lefts) in lefts[i / TILE_ROWS * steps..][..steps].iter_mut().enumerate() {
                let words = joined::<S, E>(s, &cells[i * k + step * terms..], 1, k - step * terms);
                lefts[i % TILE_ROWS] = left::<S, E>(s, words);
            }
        }
        for j in 0..n {
            let mut of_zeros = RawSums::zero(s);
            for step in 0..steps {
                let words = joined::<S, E>(s, &cells_of_b[step * terms * n + j..], n, k - step * terms);
                rights[step] = right::<S, E>(s, words);
                if is_offset::<E>() {
                    of_zeros.add::<E>(s, left::<S, E>(s, s.zero()), rights[step]);
                }
            }
            let of_zeros = of_zeros.negated::<E>(s);
            for tile in 0..tiles {
                let mut sums = [of_zeros; TILE_ROWS];
                for (lefts, &right) in lefts[tile * steps..][..steps].iter().zip(&rights) {
                    for r in 0..TILE_ROWS {
                        sums[r].add_lanewise::<E>(s, lefts[r], right);
                    }
                }
                for r in 0..TILE_ROWS {
                    if tile * TILE_ROWS + r < m {
                        cells[(tile * TILE_ROWS + r) * n + j] = reduction.scaled::<E>(sums[r].digits::<E>(s));
                    }
                }
            }
        }
        scatter(s, &mut c[first * m * n..], cells, m * n);
    }
}
