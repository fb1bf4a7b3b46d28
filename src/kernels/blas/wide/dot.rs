//! Dot products of unreduced cells.

use crate::kernels::blas::sums::Sums;
use crate::kernels::simd::{Simd, dispatch, prefetch, total};
use crate::modulus::{LongSum, Wide};

/// Terms in one exact sum. Each adds less than 2^34 to any of its digits.
const SPAN: usize = 1 << 24;
/// Adding up the lanes takes as long as about this many scalar terms save.
const FEW_TERMS: usize = 48;
/// How many cells ahead x is prefetched. In a matrix that reaches into the next row.
const AHEAD: usize = 256;

#[inline(always)]
fn add_terms(mut sum: LongSum, x: &[u64], y: &[u64]) -> LongSum {
    x.iter().zip(y).for_each(|(&x, &y)| sum.add(x, y));
    sum
}

/// x·y mod p
#[inline]
pub(crate) fn dot(ring: &Wide, x: &[u64], y: &[u64]) -> u64 {
    assert!(x.len() == y.len());
    if x.len() <= FEW_TERMS {
        return ring.reduce_sum(add_terms(LongSum::default(), x, y));
    }
    let of_span = |(x, y)| ring.reduce_sum(dispatch!(ring.cpu(), |s| exact_dot(s, x, y)));
    x.chunks(SPAN).zip(y.chunks(SPAN)).map(of_span).fold(0, |sum, part| ring.add(sum, part))
}

#[inline(always)]
fn exact_dot<S: Simd>(s: S, x: &[u64], y: &[u64]) -> LongSum {
    // Four products of halves in two lanes are slower than one scalar product.
    if const { S::BYTES < 32 } {
        return add_terms(LongSum::default(), x, y);
    }
    let ((x_lines, x_rest), (y_lines, y_rest)) = (x.as_chunks::<8>(), y.as_chunks::<8>());
    let mut sums = [Sums::zero(s); 3];
    for (x, y) in x_lines.iter().zip(y_lines) {
        prefetch(x.as_ptr().wrapping_add(AHEAD));
        for at in (0..8).step_by(S::BYTES / 8) {
            let (x, y) = (s.read(&x[at..]), s.read(&y[at..]));
            let (x_high, y_high) = (s.odd_words(x), s.odd_words(y));
            sums[0].add::<u32>(s, s.mul_even_u32(x, y));
            sums[1].add::<u32>(s, s.mul_even_u32(x, y_high));
            sums[1].add::<u32>(s, s.mul_even_u32(x_high, y));
            sums[2].add::<u32>(s, s.mul_even_u32(x_high, y_high));
        }
    }
    // The sum's digits to base 2^32.
    let mut digits = [s.zero(); 4];
    for d in 0..3 {
        (digits[d], digits[d + 1]) = (s.add::<u64>(digits[d], sums[d].low::<u32>(s)), sums[d].high);
    }
    let pair = |d: usize| u128::from(total::<S, u64>(digits[d])) + (u128::from(total::<S, u64>(digits[d + 1])) << 32);
    let (lower, upper) = (pair(0), pair(2));
    let (low, carry) = lower.overflowing_add(upper << 64);
    add_terms(LongSum { low, high: (upper >> 64) as u64 + u64::from(carry) }, x_rest, y_rest)
}
