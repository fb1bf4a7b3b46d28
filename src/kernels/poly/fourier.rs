//! Complex transforms in double precision, for products of integer polynomials modulo x^n + 1.
//!
//! A polynomial becomes a complex one modulo x^(n/2) − i, with its upper half as the imaginary part. That is node 2 of
//! the tree that `residues/ntt.rs` describes, and the descent likewise stops at leaves of one vector. A row is n doubles:
//! for each leaf, a vector of real parts and one of imaginary parts.

use super::roots::{self, Complex, twiddle};
use crate::cpu::Cpu;
use crate::kernels::simd::{Lanes, MAX_BYTES, Simd, dispatch};
use bytemuck::{cast_slice, cast_slice_mut};
use std::mem::MaybeUninit;

/// Each half of the shortest row fills two of the widest vectors of words.
pub(crate) const SHORTEST: usize = MAX_BYTES;
/// The longest row for vectors of two doubles or more. Its last twiddle is below 3/2 of the number of leaves.
pub(crate) const LONGEST: usize = 2 * roots::COUNT;
/// Nodes of up to this size stay in the L1 cache, and are transformed level by level.
const IN_CACHE_BYTES: usize = 16 << 10;

/// Whether Σ f·g over this many pairs rounds to the right integers, if Σ ‖f‖·‖g‖ is at most `norms` in the 2-norm.
///
/// The argument is Percival's, with u = 2^−53. Two levels add a relative error below 16u: 7.5 + √5 for a product of
/// two twiddles, √5 for multiplying by one, and 4 for the sums. A single level adds 7u. Going down, that holds in the
/// 2-norm of the row. By Cauchy and Schwarz, the products of the leaves then err in the 1-norm by as much of ‖f‖·‖g‖,
/// and going up it holds in that norm. A leaf adds 6u for its twiddle, and 32·√2·u for a sum of 32 real products.
pub fn is_exact(len: usize, norms: f64, pairs: usize) -> bool {
    let levels = f64::from((len / 4).ilog2());
    norms * (3.0 * 8.0 * levels + 52.0 + pairs as f64) < 0.49 * 2_f64.powi(53)
}

type Pair<S> = [<S as Lanes>::V; 2];

#[derive(Clone, Copy)]
struct Complexes<S>(S);

impl<S: Simd> Complexes<S> {
    #[inline(always)]
    fn spread(self, [re, im]: Complex) -> Pair<S> {
        [self.0.splat_f64(re), self.0.splat_f64(im)]
    }

    /// x + y and x − y.
    #[inline(always)]
    fn both(self, x: Pair<S>, y: Pair<S>) -> [Pair<S>; 2] {
        let s = self.0;
        [[s.add_f64(x[0], y[0]), s.add_f64(x[1], y[1])], [s.sub_f64(x[0], y[0]), s.sub_f64(x[1], y[1])]]
    }

    #[inline(always)]
    fn mul(self, x: Pair<S>, [re, im]: Pair<S>) -> Pair<S> {
        let s = self.0;
        [s.fma_f64(x[0], re, s.neg_f64(s.mul_f64(x[1], im))), s.fma_f64(x[1], re, s.mul_f64(x[0], im))]
    }

    /// x + y·w, and x − y·w as 2x less that.
    #[inline(always)]
    fn both_times(self, x: Pair<S>, y: Pair<S>, [re, im]: Pair<S>) -> [Pair<S>; 2] {
        let (s, two) = (self.0, self.0.splat_f64(2.0));
        let sum =
            [s.fma_f64(s.neg_f64(y[1]), im, s.fma_f64(y[0], re, x[0])), s.fma_f64(y[0], im, s.fma_f64(y[1], re, x[1]))];
        [sum, [s.fma_f64(x[0], two, s.neg_f64(sum[0])), s.fma_f64(x[1], two, s.neg_f64(sum[1]))]]
    }

    /// x times the conjugate.
    #[inline(always)]
    fn divide(self, x: Pair<S>, [re, im]: Pair<S>) -> Pair<S> {
        let s = self.0;
        [s.fma_f64(x[0], re, s.mul_f64(x[1], im)), s.fma_f64(x[1], re, s.neg_f64(s.mul_f64(x[0], im)))]
    }

    /// Two levels down from a node. `powers` are the first three of its left child's twiddle: the node's own is the
    /// square, and the right child's is i times the first.
    #[inline(always)]
    fn down(self, [a, b, c, d]: [Pair<S>; 4], powers: [Pair<S>; 3]) -> [Pair<S>; 4] {
        let (s, b) = (self.0, self.mul(b, powers[0]));
        let ([a, c], [b, d]) = (self.both_times(a, c, powers[1]), self.both_times(b, d, powers[2]));
        let [a, b] = self.both(a, b);
        [a, b, [s.sub_f64(c[0], d[1]), s.add_f64(c[1], d[0])], [s.add_f64(c[0], d[1]), s.sub_f64(c[1], d[0])]]
    }

    #[inline(always)]
    fn up(self, [a, b, c, d]: [Pair<S>; 4], powers: [Pair<S>; 3]) -> [Pair<S>; 4] {
        let (s, [a, b]) = (self.0, self.both(a, b));
        let (c, d) = ([s.add_f64(c[0], d[0]), s.add_f64(c[1], d[1])], [s.sub_f64(c[1], d[1]), s.sub_f64(d[0], c[0])]);
        let ([a, c], [b, d]) = (self.both(a, c), self.both(b, d));
        [a, self.divide(b, powers[0]), self.divide(c, powers[1]), self.divide(d, powers[2])]
    }
}

/// Transforms a row, or with `UP` undoes that but for a factor of the number of leaves.
pub(crate) fn transform<const UP: bool>(cpu: Cpu, row: &mut [f64]) {
    subtree::<UP>(cpu, row, 2);
}

fn subtree<const UP: bool>(cpu: Cpu, data: &mut [f64], node: usize) {
    if size_of_val(data) <= IN_CACHE_BYTES {
        return dispatch!(fused cpu, |s| walk::<_, UP>(Complexes(s), data, node, u32::MAX));
    }
    let top = |data: &mut [f64]| dispatch!(fused cpu, |s| walk::<_, UP>(Complexes(s), data, node, 2));
    if !UP {
        top(data);
    }
    for (i, child) in data.chunks_mut(data.len() / 4).enumerate() {
        subtree::<UP>(cpu, child, 4 * node + i);
    }
    if UP {
        top(data);
    }
}

/// Up to `levels` levels below `node`.
#[inline(always)]
fn walk<S: Simd, const UP: bool>(c: Complexes<S>, data: &mut [f64], node: usize, levels: u32) {
    let data = cast_slice_mut::<f64, Pair<S>>(data);
    let levels = levels.min(data.len().ilog2());
    let (odd, passes) = (levels % 2, levels / 2);
    if odd == 1 && !UP {
        one_level::<S, UP>(c, data, node);
    }
    for pass in 0..passes {
        let depth = odd + 2 * if UP { passes - 1 - pass } else { pass };
        match data.len() >> depth {
            4 => two_levels::<S, UP>(c, data, node << depth, 1),
            len => two_levels::<S, UP>(c, data, node << depth, len / 4),
        }
    }
    if odd == 1 && UP {
        one_level::<S, UP>(c, data, node);
    }
}

#[inline(always)]
fn one_level<S: Simd, const UP: bool>(c: Complexes<S>, data: &mut [Pair<S>], node: usize) {
    let (w, (low, high)) = (c.spread(twiddle(node)), data.split_at_mut(data.len() / 2));
    for (x, y) in low.iter_mut().zip(high) {
        let [sum, difference] = c.both(*x, if UP { *y } else { c.mul(*y, w) });
        (*x, *y) = (sum, if UP { c.divide(difference, w) } else { difference });
    }
}

/// Two levels below each of the nodes from `first` on, which have 4·`quarter` leaves each.
#[inline(always)]
fn two_levels<S: Simd, const UP: bool>(c: Complexes<S>, data: &mut [Pair<S>], first: usize, quarter: usize) {
    match roots::tabled(2 * (first + (data.len() >> (4 * quarter).trailing_zeros()))) {
        Some(table) => two_levels_with::<S, UP>(c, data, first, quarter, |k| table[k]),
        None => two_levels_with::<S, UP>(c, data, first, quarter, twiddle),
    }
}

#[inline(always)]
fn two_levels_with<S: Simd, const UP: bool>(
    c: Complexes<S>, mut data: &mut [Pair<S>], first: usize, quarter: usize, twiddle: impl Fn(usize) -> Complex,
) {
    let mut k = first;
    while let Some(node) = data.split_off_mut(..4 * quarter) {
        let (w, left) = (c.spread(twiddle(k)), c.spread(twiddle(2 * k)));
        let powers = [left, w, c.mul(left, w)];
        for i in 0..quarter {
            // SAFETY: the four leaves lie in the node.
            unsafe {
                let at = node.as_mut_ptr().add(i);
                let leaves = [*at, *at.add(quarter), *at.add(2 * quarter), *at.add(3 * quarter)];
                [*at, *at.add(quarter), *at.add(2 * quarter), *at.add(3 * quarter)] =
                    if UP { c.up(leaves, powers) } else { c.down(leaves, powers) };
            }
        }
        k += 1;
    }
}

/// The factors of [`multiply`]. Each has a row for each of its digits.
#[derive(Clone, Copy)]
pub enum Factors<'a> {
    /// The first rows of z, squared. If only the right factor has two digits, this radix joins them into the left.
    Square(f64),
    /// The first rows of z, and those after them.
    Adjacent,
    Times(&'a [f64]),
    /// The product of these is added to z.
    Add(&'a [f64], &'a [f64]),
}

/// Leaves that are laid out before any is multiplied, so that the shifted loads do not wait for the stores.
const BATCH: usize = 8;

/// For each leaf, digit and part, the vectors w·x and x.
#[repr(align(64))]
struct Staging([MaybeUninit<u8>; BATCH * 8 * MAX_BYTES]);

/// Multiplies transformed polynomials with these numbers of `digits`. The first rows of z get the product's.
pub fn multiply(cpu: Cpu, digits: [usize; 2], len: usize, z: &mut [f64], factors: Factors) {
    dispatch!(fused cpu, |s| match digits {
        [1, 1] => multiply_on::<_, 1, 1>(s, len, z, factors),
        [1, 2] => multiply_on::<_, 1, 2>(s, len, z, factors),
        [2, 2] => multiply_on::<_, 2, 2>(s, len, z, factors),
        _ => unreachable!("no such digits"),
    })
}

#[inline(always)]
fn multiply_on<S: Simd, const D: usize, const E: usize>(s: S, len: usize, z: &mut [f64], factors: Factors) {
    let (c, lanes) = (Complexes(s), S::BYTES / 8);
    let (leaves, rows) = (len / lanes / 2, D + E - usize::from(!matches!(factors, Factors::Adjacent)));
    let z = cast_slice_mut::<f64, Pair<S>>(&mut z[..rows * len]).as_mut_ptr();
    let start = |rows: &[f64], count: usize| cast_slice::<f64, Pair<S>>(&rows[..count * len]).as_ptr();
    let (x, y) = match factors {
        Factors::Square(_) => (z.cast_const(), z.cast_const()),
        Factors::Adjacent => (z.cast_const(), z.wrapping_add(D * leaves).cast_const()),
        Factors::Times(y) => (z.cast_const(), start(y, E)),
        Factors::Add(x, y) => (start(x, D), start(y, E)),
    };
    assert!(leaves.is_multiple_of(2));
    let mut staging = Staging([MaybeUninit::uninit(); _]);
    let staging = staging.0.as_mut_ptr().cast::<[[Pair<S>; 2]; D]>();
    for first in (0..leaves).step_by(BATCH) {
        let count = BATCH.min(leaves - first);
        // SAFETY: x, y and z have D, E and D + E − 1 rows of leaves, and for a square x is y. The staging area holds a batch, and is written by the
        // first loop wherever the second reads it. A leaf of z is written after the same leaf of y is read.
        unsafe {
            for pair in 0..count / 2 {
                // The moduli of two neighbours are x^lanes − w and x^lanes + w.
                let [re, im] = twiddle(leaves + first / 2 + pair);
                for (side, w) in [c.spread([re, im]), c.spread([-re, -im])].into_iter().enumerate() {
                    for d in 0..D {
                        let at = x.add(d * leaves + first + 2 * pair + side);
                        let mut x = *at;
                        if let (true, Factors::Square(radix)) = (D < E, factors) {
                            let (high, radix) = (*at.add(leaves), s.splat_f64(radix));
                            x = [s.fma_f64(high[0], radix, x[0]), s.fma_f64(high[1], radix, x[1])];
                        }
                        let wrapped = c.mul(x, w);
                        (*staging.add(2 * pair + side))[d] = [[wrapped[0], x[0]], [wrapped[1], x[1]]];
                    }
                }
            }
            for leaf in first..first + count {
                // With few digits, the four products of parts have a sum each, so that none waits for another.
                let mut sums = [[s.zero(); 4]; 3];
                for j in 0..lanes {
                    for d in 0..D {
                        let staged = staging.add(leaf - first).cast::<f64>().add((4 * d + 1) * lanes - j);
                        let shifted = [s.load(staged), s.load(staged.add(2 * lanes))];
                        for e in 0..E {
                            let parts = y.add(e * leaves + leaf).cast::<u64>().add(j);
                            let (re, im, sums) = (s.splat(*parts), s.splat(*parts.add(lanes)), &mut sums[d + e]);
                            let other = if D == 1 { 2 } else { 0 };
                            sums[0] = s.fma_f64(shifted[0], re, sums[0]);
                            sums[1] = s.fma_f64(shifted[1], re, sums[1]);
                            sums[other] = s.fma_f64(s.neg_f64(shifted[1]), im, sums[other]);
                            sums[other + 1] = s.fma_f64(shifted[0], im, sums[other + 1]);
                        }
                    }
                }
                for (d, &[re, im, more_re, more_im]) in sums[..D + E - 1].iter().enumerate() {
                    let product = if D == 1 { c.both([re, im], [more_re, more_im])[0] } else { [re, im] };
                    let z = z.add(d * leaves + leaf);
                    *z = if matches!(factors, Factors::Add(..)) { c.both(*z, product)[0] } else { product };
                }
            }
        }
    }
}
