//! Dot products over the integers, for the exact solver.

use super::simd::{Simd, dispatch, prefetch, total};
use crate::cpu::Cpu;
use crate::view::Mat;

/// z = M x over the integers, for M with contiguous rows. The sums wrap at 64 bits.
pub(crate) fn exact_row_dots(cpu: Cpu, z: &mut [i64], matrix: Mat<i32>, x: &[i32]) {
    assert!((z.len(), x.len()) == (matrix.rows(), matrix.cols()));
    dispatch!(cpu, |s| for (i, z) in z.iter_mut().enumerate() {
        *z = exact_dot(s, matrix.row(i), x, matrix.address(i + 2, 0));
    })
}

#[inline(always)]
fn exact_dot<S: Simd>(s: S, row: &[i32], x: &[i32], ahead: *const i32) -> i64 {
    let (mut sums, whole) = ([s.zero(); 2], x.len() / S::WORDS * S::WORDS);
    for (v, (a, b)) in row.chunks_exact(S::WORDS).zip(x.chunks_exact(S::WORDS)).enumerate() {
        prefetch(ahead.wrapping_add(v * S::WORDS));
        sums = s.dot_word_pairs(sums, s.read(a), s.read(b));
    }
    sums = s.dot_word_pairs(sums, s.read(&row[whole..]), s.read(&x[whole..]));
    total::<S, u64>(s.add::<u64>(sums[0], sums[1])) as i64
}
