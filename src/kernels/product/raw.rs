//! Products so small that choosing a scheme and packing would take longer than multiplying. The elements' raw bits
//! are multiplied exactly, so nothing is reduced until the end.

use super::Scalars;
use crate::element::Element;
use crate::kernels::simd::{MAX_BYTES, Simd, dispatch};
use crate::kernels::sums::Sums;
use crate::kernels::zp::Zp;
use crate::modulus::Modulus;
use crate::view::{Mat, MatMut};
use std::mem::MaybeUninit;

/// The most rows of A and of B.
pub const MAX_SIZE: usize = 32;

#[repr(align(64))]
struct Space<const N: usize>([MaybeUninit<u32>; N]);

/// C = α·A·B + β·C, for contiguous rows.
#[inline(always)]
pub fn multiply<E: Element>(modulus: &Modulus, c: MatMut<E>, a: Mat<E>, b: Mat<E>, scalars: Scalars) {
    assert!((a.rows(), b.rows(), b.cols()) == (c.rows(), a.cols(), c.cols()) && a.rows().max(a.cols()) <= MAX_SIZE);
    assert!(c.layout().has_contiguous_rows() && a.layout().has_contiguous_rows() && b.layout().has_contiguous_rows());
    dispatch!(modulus.isa(), |s| multiply_on(s, modulus, c, a, b, scalars))
}

#[inline(always)]
fn multiply_on<S: Simd, E: Element>(s: S, modulus: &Modulus, mut c: MatMut<E>, a: Mat<E>, b: Mat<E>, scalars: Scalars) {
    let (m, n, k) = (c.rows(), c.cols(), a.cols());
    // A 32-bit word holds two terms of bytes, or one of anything wider.
    let steps = if E::BITS == 8 { k.div_ceil(2) } else { k };
    let (mut a_space, mut b_space) =
        (Space([MaybeUninit::uninit(); MAX_SIZE * MAX_SIZE]), Space([MaybeUninit::uninit(); MAX_SIZE * MAX_BYTES / 4]));
    let (a_words, b_words) = (a_space.0.as_mut_ptr().cast::<u32>(), b_space.0.as_mut_ptr().cast::<S::V>());

    let zp = Zp::<S, u32>::new(s, modulus);
    let (mut weights, mut weight) = ([zp.factor(modulus, scalars.alpha); 3], scalars.alpha);
    for digit in 1..=size_of::<E>().ilog2() as usize {
        weight = modulus.reduce(weight << E::BITS);
        weights[digit] = zp.factor(modulus, weight);
    }
    let beta = zp.factor(modulus, scalars.beta);

    // SAFETY: `multiply` has checked that rows are contiguous, and that m and k fit the spaces, whose rows are whole
    // vectors. Each access to an operand is given the cells left in its row. Only words that were written are read.
    unsafe {
        for i in 0..m {
            for v in 0..k.div_ceil(S::WORDS) {
                let (row, l) = (a_words.add(i * MAX_SIZE), v * S::WORDS);
                match (E::BITS, s.load_words(a.address(i, l), k - l)) {
                    (8, words) => s.store_words(row.cast::<u16>().add(l), S::WORDS, words),
                    (_, words) => s.store(row.add(l), words),
                }
            }
        }
        for v in 0..n.div_ceil(S::WORDS) {
            let (j, count) = (v * S::WORDS, n - v * S::WORDS);
            for step in 0..steps {
                let l = if E::BITS == 8 { 2 * step } else { step };
                let mut words = s.load_words(b.address(l, j), count);
                if E::BITS == 8 && l + 1 < k {
                    words = s.or(words, s.shl::<u32>(s.load_words(b.address(l + 1, j), count), 16));
                }
                b_words.add(step).write(words);
            }
            // Two rows at a time halve the loop's overhead. A last odd row is paired with itself.
            for i in (0..m).step_by(2) {
                let (rows, mut sums) = ([i, (i + 1).min(m - 1)], [[Sums::zero(s); 2]; 2]);
                for step in 0..steps {
                    for r in 0..2 {
                        add::<S, E>(
                            s,
                            &mut sums[r],
                            s.splat(*a_words.add(rows[r] * MAX_SIZE + step)),
                            *b_words.add(step),
                        );
                    }
                }
                for r in 0..2 {
                    if i + r < m {
                        let digits = digits::<S, E>(s, sums[r]);
                        let mut result = zp.mul(digits[0], weights[0]);
                        for digit in 1..=size_of::<E>().ilog2() as usize {
                            result = zp.add(result, zp.mul(digits[digit], weights[digit]));
                        }
                        if scalars.beta != 0 {
                            result = zp.add(result, zp.mul(s.load_words(c.address(i + r, j), count), beta));
                        }
                        s.store_words(c.address(i + r, j), count, result);
                    }
                }
            }
        }
    }
}

#[inline(always)]
fn add<S: Simd, E: Element>(s: S, [first, second]: &mut [Sums<S>; 2], a: S::V, b: S::V) {
    match E::BITS {
        8 => [first.wrapped, first.high] = s.dot_shorts([first.wrapped, first.high], a, b),
        16 => first.add::<E>(s, s.mul_lo::<u32>(a, b)),
        _ => {
            first.add::<E>(s, s.mul_even_u32(a, b));
            second.add::<E>(s, s.mul_even_u32(a, s.odd_words(b)));
        }
    }
}

/// Each sum as one, two or three 32-bit numbers, whose weights are the powers of 2^w.
#[inline(always)]
fn digits<S: Simd, E: Element>(s: S, [first, second]: [Sums<S>; 2]) -> [S::V; 3] {
    match E::BITS {
        8 => [s.short_sums([first.wrapped, first.high]); 3],
        16 => [first.low::<E>(s), first.high, first.high],
        _ => {
            let [middle, top] = s.interleave_halves(first.upper::<E>(s), second.upper::<E>(s));
            [s.interleave_halves(first.wrapped, second.wrapped)[0], middle, top]
        }
    }
}
