//! The microkernels that several schemes share: sums of products in one plane of a tile, without any reduction.

use super::operands::{ALL, Operands, Plane, Sums, Tile};
use super::paired;
use super::setup::MAX_MR;
use crate::kernels::simd::{ByteDot, Pairing, Simd};
use std::ops::Range;

/// The sums of plane q, of bytes, unpaired.
#[inline(always)]
pub(super) fn bytes<S: Simd>(tile: Tile<S>, q: usize, out: &mut Plane<S>) {
    let (operands, span) = (tile.plane(q, 1), tile.setup.bound.span);
    match tile.wide {
        true => sum_bytes::<S, 2>(tile.s, operands, span, out),
        false => sum_bytes::<S, 1>(tile.s, operands, span, out),
    }
}

/// The sums of plane q, of shorts.
#[inline(always)]
pub(crate) fn shorts<S: Simd>(tile: Tile<S>, q: usize, out: &mut Plane<S>) {
    if const { !matches!(S::PAIRING, Pairing::None) } && tile.setup.bound.paired[q] {
        return paired::shorts(tile, q, out);
    }
    let operands = tile.plane(q, 2);
    match tile.wide {
        true => sum_shorts::<S, 2>(tile.s, operands, out),
        false => sum_shorts::<S, 1>(tile.s, operands, out),
    }
}

/// The sums of the first plane, of words. They take twice the registers, so each vector of columns has its own turn.
#[inline(always)]
pub(super) fn words<S: Simd>(tile: Tile<S>, out: &mut Sums<S>) {
    if const { matches!(S::PAIRING, Pairing::Whole) } && tile.setup.bound.paired[0] {
        return paired::words(tile, out);
    }
    let (s, operands) = (tile.s, tile.plane(0, 4));
    for v in tile.vectors() {
        let mut sums = [[s.zero(); 2]; MAX_MR];
        add_words(s, operands, (ALL, v), &mut sums);
        for r in 0..S::MR {
            [out[0][r][v], out[2][r][v]] = s.word_sums(sums[r]);
        }
    }
}

/// Adds these steps of one vector of columns.
#[inline(always)]
pub(super) fn add_words<S: Simd>(
    s: S, operands: Operands<S>, (steps, v): (Range<usize>, usize), sums: &mut [[S::V; 2]; MAX_MR],
) {
    for step in operands.steps(steps) {
        let b = step.b(v);
        let b_odd = s.odd_words(b);
        for (r, sum) in sums[..S::MR].iter_mut().enumerate() {
            *sum = s.dot_words(*sum, step.a(r), b, b_odd);
        }
    }
}

#[inline(always)]
fn sum_bytes<S: Simd, const N: usize>(s: S, operands: Operands<S>, span: usize, out: &mut Plane<S>) {
    assert!(S::BYTE_DOT != ByteDot::None);
    // 16-bit sums are widened before they can overflow.
    let pairs = S::BYTE_DOT == ByteDot::Pairs;
    let span = if pairs { span } else { operands.len() };
    let mut first = 0;
    while first < operands.len() {
        let mut sums = [[s.zero(); N]; MAX_MR];
        for step in operands.steps(first..first + span) {
            let b = step.all_b::<N>();
            for (r, sums) in sums[..S::MR].iter_mut().enumerate() {
                let a = step.a(r);
                for v in 0..N {
                    sums[v] = s.pinned(s.dot_bytes(sums[v], a, b[v]));
                }
            }
        }
        for r in 0..S::MR {
            for v in 0..N {
                let before = if first == 0 { s.zero() } else { out[r][v] };
                out[r][v] = if pairs { s.dot_shorts([before; 2], sums[r][v], s.splat(1_u16))[0] } else { sums[r][v] };
            }
        }
        first += span;
    }
}

#[inline(always)]
pub(crate) fn add_shorts<S: Simd, const N: usize>(
    s: S, operands: Operands<S>, steps: Range<usize>, sums: &mut [[[S::V; 2]; N]; MAX_MR],
) {
    for step in operands.steps(steps) {
        let b = step.all_b::<N>();
        for (r, sums) in sums[..S::MR].iter_mut().enumerate() {
            let a = step.a(r);
            for v in 0..N {
                sums[v] = s.dot_shorts(sums[v], a, b[v]);
                sums[v][0] = s.pinned(sums[v][0]);
            }
        }
    }
}

#[inline(always)]
fn sum_shorts<S: Simd, const N: usize>(s: S, operands: Operands<S>, out: &mut Plane<S>) {
    let mut sums = [[[s.zero(); 2]; N]; MAX_MR];
    add_shorts(s, operands, ALL, &mut sums);
    for r in 0..S::MR {
        for v in 0..N {
            out[r][v] = s.short_sums(sums[r][v]);
        }
    }
}
