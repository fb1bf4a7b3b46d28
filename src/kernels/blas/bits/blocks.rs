//! The product mod 2 with GFNI, which multiplies eight pairs of 8 × 8 blocks of bits in one instruction.
//!
//! A block is a 64-bit lane, with a row in each byte. Eight rows of a strip are eight vectors of blocks, in an order that
//! B and C share.

use super::tables::Indices;
use crate::cpu::Gfni;
use bytemuck::cast;
use std::arch::x86_64::*;

type Group = [__m512i; 8];

/// c ^= a·b on one strip, with the operands of the Four Russians' method.
pub(super) fn add_product(_: Gfni, c: &mut [__m512i], a: &[Indices], b: &[__m512i]) {
    // SAFETY: the first argument proves the features.
    unsafe { add_blocks(c, a, b) }
}

/// Each round rotates by one place the seven bits that name a byte's row and its place in a 16-byte lane. Three rounds
/// make blocks of rows, and four more make rows again.
#[inline]
#[target_feature(enable = "avx512f,avx512bw")]
fn zipped<const ROUNDS: usize>(mut group: Group) -> Group {
    for _ in 0..ROUNDS {
        let before = group;
        for i in 0..4 {
            group[2 * i] = _mm512_unpacklo_epi8(before[i], before[i + 4]);
            group[2 * i + 1] = _mm512_unpackhi_epi8(before[i], before[i + 4]);
        }
    }
    group
}

#[target_feature(enable = "avx512f,avx512bw,avx512vbmi,gfni")]
fn add_blocks(c: &mut [__m512i], a: &[Indices], b: &[__m512i]) {
    let (rows, zero) = (c.len(), _mm512_setzero_si512());
    let (groups, last_rows) = c.as_chunks_mut::<8>();
    let (mut last_group, mut last_weights) = ([zero; 8], [Indices::default(); 8]);
    last_group[..last_rows.len()].copy_from_slice(last_rows);
    let steps = a.len() / rows;
    for (step, (weights, b)) in a.chunks_exact(rows).zip(b.as_chunks::<64>().0).enumerate() {
        // The instruction wants the last column of a block of B in the first byte.
        let mut factors = [[zero; 8]; 8];
        for (blocks, rows) in factors.iter_mut().zip(b.as_chunks::<8>().0) {
            *blocks = zipped::<3>([rows[7], rows[6], rows[5], rows[4], rows[3], rows[2], rows[1], rows[0]]);
            for block in blocks {
                *block = _mm512_gf2p8affine_epi64_epi8::<0>(_mm512_set1_epi64(0x0102_0408_1020_4080), *block);
            }
        }
        let (weights, rest) = weights.as_chunks::<8>();
        last_weights[..rest.len()].copy_from_slice(rest);
        let ends = [step == 0, step + 1 == steps];
        add_step(groups, weights, &factors, ends);
        if !rest.is_empty() {
            add_step(std::slice::from_mut(&mut last_group), &[last_weights], &factors, ends);
        }
    }
    last_rows.copy_from_slice(&last_group[..last_rows.len()]);
}

/// Adds 64 terms. Between the first step and the last, `groups` hold blocks.
#[inline(never)]
#[target_feature(enable = "avx512f,avx512bw,avx512vbmi,gfni")]
fn add_step(groups: &mut [Group], weights: &[[Indices; 8]], factors: &[Group; 8], [is_first, is_last]: [bool; 2]) {
    const XOR_OF_THREE: i32 = 0x96;
    const SELECT: i32 = 0xca;
    let places: [u8; 64] = std::array::from_fn(|at| (at % 8 * 16 + at / 8) as u8);
    let (even, odd) = (cast(places), _mm512_add_epi8(cast(places), _mm512_set1_epi8(8)));
    let blocks_of = |weights: &[Indices; 8]| -> [i64; 8] {
        let [first, second]: [__m512i; 2] = cast(weights.map(|weight| weight.0));
        let low = _mm512_srli_epi64::<3>(_mm512_permutex2var_epi8(first, even, second));
        let high = _mm512_slli_epi64::<1>(_mm512_permutex2var_epi8(first, odd, second));
        cast(_mm512_ternarylogic_epi64::<SELECT>(_mm512_set1_epi8(15), low, high))
    };
    for (group, weights) in groups.iter_mut().zip(weights) {
        // From memory, a block is spread over a vector without a shuffle.
        let blocks = std::hint::black_box(blocks_of(weights));
        // Otherwise the compiler copies all of them to places on the stack that straddle cache lines.
        let factors = std::hint::black_box(factors);
        let mut sums = match (is_first, is_last) {
            (true, true) => [_mm512_setzero_si512(); 8],
            (true, false) => zipped::<3>(*group),
            _ => *group,
        };
        for t in (0..8).step_by(2) {
            let pair = [_mm512_set1_epi64(blocks[t]), _mm512_set1_epi64(blocks[t + 1])];
            for v in 0..8 {
                let first = _mm512_gf2p8affine_epi64_epi8::<0>(pair[0], factors[t][v]);
                let second = _mm512_gf2p8affine_epi64_epi8::<0>(pair[1], factors[t + 1][v]);
                sums[v] = _mm512_ternarylogic_epi64::<XOR_OF_THREE>(sums[v], first, second);
            }
        }
        if is_last {
            sums = zipped::<4>(sums);
        }
        if is_first && is_last {
            for v in 0..8 {
                sums[v] = _mm512_xor_si512(sums[v], group[v]);
            }
        }
        *group = sums;
    }
}
