//! Level 1, for vectors and matrices alike, and the similarity transforms.

use super::arithmetic::Arithmetic;
use super::traverse::{LONG_RUN, MAX_PIECE, for_each_block, gather, in_pieces};
use crate::element::Lane;
use crate::error::Result;
use crate::kernels::blas::op::Op;
use crate::runtime::Context;
use crate::view::{Mat, MatMut, Matrix, Source};

/// z = op(x, y). An operation without y ignores it; pass x again.
#[inline(never)]
pub fn apply<R: Arithmetic>(ring: &R, op: Op, z: MatMut<R::Cell>, x: Source<Mat<R::Cell>>, y: Source<Mat<R::Cell>>) {
    let by_rows = &|z: MatMut<R::Cell>, inputs: [Source<Mat<R::Cell>>; 2]| ring.apply_by_rows(op, z, inputs);
    for_each_block(z, [x, y], &|z, x, y| ring.apply(op, z, x, y), by_rows);
}

/// The same on as many threads as pay, reporting progress.
#[inline(never)]
pub(crate) fn apply_in_pieces<R: Arithmetic>(
    cx: &Context, ring: &R, op: Op, z: MatMut<R::Cell>, [x, y]: [Source<Mat<R::Cell>>; 2],
) -> Result<()> {
    in_pieces(cx, z, &|z, piece| apply(ring, op, z, x.map(|x| piece.cut(x)), y.map(|y| piece.cut(y))))
}

/// y += α·x
pub fn axpy<R: Arithmetic>(ring: &R, y: MatMut<R::Cell>, alpha: u64, x: Mat<R::Cell>) {
    apply(ring, Op::ScaleAdd(alpha), y, x.into(), Source::Output);
}

/// x *= α
pub(crate) fn scale<R: Arithmetic>(ring: &R, mut x: MatMut<R::Cell>, alpha: u64) {
    match x.as_mut_slice() {
        Some(cells) => ring.apply(Op::Scale(alpha), cells, Source::Output, Source::Output),
        None => apply(ring, Op::Scale(alpha), x, Source::Output, Source::Output),
    }
}

/// z = 1/x cell by cell, for a reduced x, with one inversion in all (Montgomery). Returns whether every cell has an inverse.
#[inline(never)]
pub(crate) fn invert_all<R: Arithmetic>(ring: &R, z: &mut [R::Cell], x: &[R::Cell]) -> bool {
    // Cells this far apart form a chain of products, and the chains do not wait for each other.
    const CHAINS: usize = 4;
    let (ring, mut products) = (*ring, [1; CHAINS]);
    let ((z_groups, z_rest), (x_groups, x_rest)) = (z.as_chunks_mut::<CHAINS>(), x.as_chunks::<CHAINS>());
    for (z, x) in z_groups.iter_mut().zip(x_groups) {
        for t in 0..CHAINS {
            (z[t], products[t]) = (Lane::truncate(products[t]), ring.mul(products[t], x[t].widen()));
        }
    }
    // The chains' totals and the last cells make one more.
    let (mut cells, mut before, mut total) = ([1; 2 * CHAINS], [1; 2 * CHAINS], 1);
    let used = if z_groups.is_empty() { CHAINS } else { 0 }..CHAINS + x_rest.len();
    cells[..CHAINS].copy_from_slice(&products);
    cells[CHAINS..].iter_mut().zip(x_rest).for_each(|(cell, x)| *cell = x.widen());
    for t in used.clone() {
        (before[t], total) = (total, ring.mul(total, cells[t]));
    }
    let Some(mut inverse) = ring.inv(total) else { return false };
    for t in used.rev() {
        (cells[t], inverse) = (ring.mul(inverse, before[t]), ring.mul(inverse, cells[t]));
    }
    z_rest.iter_mut().zip(&cells[CHAINS..]).for_each(|(z, &inverse)| *z = Lane::truncate(inverse));
    for (z, x) in z_groups.iter_mut().zip(x_groups).rev() {
        for t in 0..CHAINS {
            (z[t], cells[t]) = (Lane::truncate(ring.mul(cells[t], z[t].widen())), ring.mul(cells[t], x[t].widen()));
        }
    }
    true
}

/// A row-major copy of `a`, reduced.
#[inline(never)]
pub(crate) fn reduced_copy<R: Arithmetic>(cx: &Context, ring: &R, a: Mat<R::Cell>) -> Result<Matrix<R::Cell>> {
    let mut copy = Matrix::zeroed(a.rows(), a.cols())?;
    if !a.layout().is_empty() {
        apply_in_pieces(cx, ring, Op::Reduce, copy.view_mut(), [a.into(); 2])?;
    }
    Ok(copy)
}

/// x·y
#[inline]
pub fn dot<R: Arithmetic>(ring: &R, x: Mat<R::Cell>, y: Mat<R::Cell>) -> u64 {
    assert!(x.rows() == 1 && y.rows() == 1 && x.cols() == y.cols());
    match (x.as_slice(), y.as_slice()) {
        (Some(x), Some(y)) => ring.dot(x, y),
        _ => strided_dot(ring, x, y),
    }
}

/// x·y, reporting progress.
pub(crate) fn dot_in_pieces<R: Arithmetic>(cx: &Context, ring: &R, x: Mat<R::Cell>, y: Mat<R::Cell>) -> Result<u64> {
    cx.plan(x.cols() as f64);
    (0..x.cols()).step_by(MAX_PIECE).try_fold(0, |sum, j| {
        let piece = j..x.cols().min(j + MAX_PIECE);
        cx.advance(piece.len())?;
        Ok(ring.add(sum, dot(ring, x.block(.., piece.clone()), y.block(.., piece))))
    })
}

#[inline(never)]
fn strided_dot<R: Arithmetic>(ring: &R, x: Mat<R::Cell>, y: Mat<R::Cell>) -> u64 {
    const RUN: usize = LONG_RUN / 4;
    let (mut first, mut second) = ([R::Cell::ZERO; RUN], [R::Cell::ZERO; RUN]);
    (0..x.cols()).step_by(RUN).fold(0, |sum, j| {
        let run = j..x.cols().min(j + RUN);
        let (x, y) = (gather(&mut first, x.block(.., run.clone())), gather(&mut second, y.block(.., run)));
        ring.add(sum, ring.dot(x, y))
    })
}

/// Multiplies row j by α, and divides column j by it.
pub(crate) fn similar_scale<R: Arithmetic>(ring: &R, mut matrix: MatMut<R::Cell>, j: usize, alpha: u64) -> Result<()> {
    let inverse = ring.require_inverse("alpha", alpha)?;
    scale(ring, matrix.block(j..=j, ..), alpha);
    scale(ring, matrix.block(.., j..=j), inverse);
    Ok(())
}

/// Adds α·(row k) to row j, then subtracts α·(column j) from column k. Needs j ≠ k.
pub(crate) fn similar_add<R: Arithmetic>(ring: &R, mut matrix: MatMut<R::Cell>, j: usize, k: usize, alpha: u64) {
    let (row_j, row_k) = matrix.two_rows(j, k);
    axpy(ring, row_j, alpha, row_k.view());
    let mut columns = matrix.transposed();
    let (column_j, column_k) = columns.two_rows(j, k);
    axpy(ring, column_k, ring.neg(alpha), column_j.view());
}
