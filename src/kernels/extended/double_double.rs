//! Long sums of double-double products, in half the operations that [`super::expansion`] takes.
//!
//! A group of terms is added to an offset of 3·S, where S = Σ |a·b|. The sum then stays between 2·S and 4·S, so the
//! difference that a term makes is exact, and one fused operation gives its error. Adding up those errors, of at most
//! 4u·S each, loses 2·32·33·u²·S. With the other roundings that is below 2900u²·S, while the documented bound allows
//! 64u²·S for each term of the whole sum.

use super::expansion::{self, Exact, MAX_DEPTH, gather, scatter};
use crate::cpu::Cpu;
use crate::kernels::simd::{Lanes, Simd, Twice, dispatch, prefetch};
use crate::view::{Mat, MatMut};
use std::hint::black_box;
use std::mem::MaybeUninit;

type Number = [f64; 2];
/// The two parts of two vectors of numbers.
type Wide<S> = [<Twice<S> as Lanes>::V; 2];

const GROUP: usize = 32;
/// From this depth the bound allows for the loss.
const LEAST_DEPTH: usize = 48;
const TILE_ROWS: usize = 4;

/// As [`expansion::multiply`], which takes what this method cannot. Rounding does not depend on where C is cut, at
/// multiples of twice [`expansion::LANES`] columns.
pub(crate) fn multiply(cpu: Cpu, c: MatMut<Number>, a: Mat<Number>, b: Mat<Number>, accumulate: bool, negate: bool) {
    assert!((a.rows(), a.cols(), b.cols()) == (c.rows(), b.rows(), c.cols()) && b.rows() <= MAX_DEPTH);
    // Without fused multiply-add in hardware, more of those would be slower.
    if b.rows() < LEAST_DEPTH || !cpu.features.has_fma() {
        return expansion::multiply(cpu, c, a, b, accumulate, negate);
    }
    let plainly =
        &|c: MatMut<Number>, a: Mat<Number>, b: Mat<Number>| expansion::multiply(cpu, c, a, b, accumulate, negate);
    dispatch!(fused cpu, |s| multiply_on(s, c, a, b, [accumulate, negate], plainly))
}

type Product<'a> = &'a dyn Fn(MatMut<Number>, Mat<Number>, Mat<Number>);

#[inline(always)]
fn gather_wide<S: Simd>(s: S, x: Mat<Number>, i: usize) -> Wide<S> {
    let (first, second) = (gather(s, x, i, 0), gather(s, x, i, S::BYTES / 8));
    [[first[0], second[0]], [first[1], second[1]]]
}

#[inline(always)]
fn multiply_on<S: Simd>(
    s: S, c: MatMut<Number>, a: Mat<Number>, b: Mat<Number>, [accumulate, negate]: [bool; 2], plainly: Product,
) {
    let (m, lanes, two) = (c.rows(), S::BYTES / 8, Twice(s));
    let mut space = [const { MaybeUninit::<Wide<S>>::uninit() }; MAX_DEPTH];
    for (_, j, c) in c.tiles(m, 2 * lanes) {
        let b = b.block(.., j..j + c.cols());
        if c.cols() <= lanes {
            plainly(c, a, b);
            continue;
        }
        for l in 0..b.rows() {
            for lane in (0..=2 * lanes).step_by(4) {
                prefetch(b.address(l + 12, lane));
            }
            let [high, low] = gather_wide(s, b, l);
            space[l].write(if negate { [two.neg_f64(high), two.neg_f64(low)] } else { [high, low] });
        }
        // SAFETY: these have just been written.
        let panel = unsafe { space[..b.rows()].assume_init_ref() };
        for (i, _, mut c) in c.tiles(TILE_ROWS, 2 * lanes) {
            let (a, mut sums) = (a.block(i..i + c.rows(), ..), [[two.zero(); 2]; TILE_ROWS]);
            for r in 0..if accumulate { c.rows() } else { 0 } {
                sums[r] = gather_wide(s, c.view(), r);
            }
            s.enter(
                #[inline(always)]
                || add_terms(s, &mut sums, a, panel),
            );
            // An offset can overflow where the sum does not.
            let mut exponents = two.zero();
            for sum in &sums {
                exponents = two.max::<u32>(exponents, two.and(sum[0], two.splat_f64(f64::INFINITY)));
            }
            if two.any_greater::<u32>(exponents, two.splat((f64::MAX.to_bits() >> 32) as u32)) {
                plainly(c, a, b);
                continue;
            }
            for (r, [high, low]) in sums.into_iter().enumerate().take(c.rows()) {
                for v in 0..2 {
                    scatter(s, &mut c, r, v * lanes, [high[v], low[v]]);
                }
            }
        }
    }
}

/// A short tile repeats its last row.
#[inline(always)]
fn add_terms<S: Simd>(s: S, sums: &mut [Wide<S>; TILE_ROWS], a: Mat<Number>, panel: &[Wide<S>]) {
    assert!(a.rows() > 0 && a.cols() == panel.len());
    let (two, exact, stride) = (Twice(s), Exact::new(Twice(s)), a.layout().col_stride);
    // If the compiler knew this mask, it would apply it to A's cells before spreading them, which takes a shuffle.
    let magnitude = [black_box(s.splat(u64::MAX >> 1)); 2];
    for (g, group) in panel.chunks(GROUP).enumerate() {
        let rows: [_; TILE_ROWS] = std::array::from_fn(|r| a.address(r.min(a.rows() - 1), g * GROUP));
        // SAFETY: each row has a cell for each term of the group, and is asked for no other.
        let bits = |r: usize, l: usize, part: usize| unsafe { (*rows[r].offset(l as isize * stride))[part].to_bits() };
        let mut offsets = [two.zero(); TILE_ROWS];
        for (l, b) in group.iter().enumerate() {
            for r in 0..TILE_ROWS {
                let size = s.and(s.splat(bits(r, l, 0)), magnitude[0]);
                offsets[r] = two.fma_f64([size; 2], two.and(b[0], magnitude), offsets[r]);
            }
        }
        for offset in &mut offsets {
            *offset = two.mul_f64(*offset, two.splat_f64(3.001));
        }
        // These wait in memory, and leave the registers to the loop.
        let offsets = black_box(&offsets);
        for first in (0..a.rows()).step_by(2) {
            let (mut high, mut low) = ([offsets[first], offsets[first + 1]], [two.zero(); 2]);
            for (l, b) in group.iter().enumerate() {
                for r in 0..2 {
                    let (a, before) = ([two.splat(bits(first + r, l, 0)), two.splat(bits(first + r, l, 1))], high[r]);
                    high[r] = two.fma_f64(a[0], b[0], before);
                    let error = two.fma_f64(a[0], b[0], two.sub_f64(before, high[r]));
                    let sum = two.add_f64(low[r], two.fma_f64(a[1], b[0], two.fma_f64(a[0], b[1], error)));
                    low[r] = [s.pinned(sum[0]), s.pinned(sum[1])];
                }
            }
            for r in 0..2 {
                let sum = &mut sums[first + r];
                let error = exact.cascade(sum, 0, two.sub_f64(high[r], offsets[first + r]));
                sum[1] = two.add_f64(two.add_f64(sum[1], error), low[r]);
                exact.carry(sum);
            }
        }
    }
}
