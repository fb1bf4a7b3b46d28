//! Products so small that they are fastest cell by cell.

use super::digits::updated;
use crate::kernels::blas::op::Scalars;
use crate::modulus::{LongSum, Wide};
use crate::view::{Mat, MatMut};

/// C = α·A·B + β·C, for any layouts.
#[inline(never)]
pub(crate) fn multiply(ring: &Wide, mut c: MatMut<u64>, a: Mat<u64>, b: Mat<u64>, Scalars { alpha, beta }: Scalars) {
    let (m, n, k) = (c.rows(), c.cols(), a.cols());
    assert!((a.rows(), b.rows(), b.cols()) == (m, k, n));
    for i in 0..m {
        for j in 0..n {
            let mut sum = LongSum::default();
            for l in 0..k {
                // SAFETY: both cells are in their views.
                unsafe { sum.add(*a.address(i, l), *b.address(l, j)) }
            }
            let product = ring.reduce_sum(sum);
            let product = if alpha == 1 { product } else { ring.mul(alpha, product) };
            c.set(i, j, updated(ring, product, beta, || c.get(i, j)));
        }
    }
}
