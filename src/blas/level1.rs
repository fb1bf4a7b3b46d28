//! Level 1, for vectors and matrices alike, and the similarity transforms.

use super::traverse::{LONG_RUN, MAX_PIECE, for_each_block, gather, in_steps, plan_pieces, tile_shape};
use super::{Op, copy};
use crate::element::Element;
use crate::error::Result;
use crate::kernels::{elementwise, sums};
use crate::modulus::Modulus;
use crate::runtime::Context;
use crate::view::{Mat, MatMut, Matrix, Source};
use bytemuck::Pod;

/// z = op(x, y). An operation without y ignores it; pass x again.
pub fn apply<E: Element>(modulus: &Modulus, op: Op, z: MatMut<E>, x: Source<Mat<E>>, y: Source<Mat<E>>) {
    let by_rows = &|z: MatMut<E>, inputs: [Source<Mat<E>>; 2]| elementwise::apply_by_rows(modulus, op, z, inputs);
    for_each_block(z, [x, y], &|z, x, y| elementwise::apply(modulus, op, z, x, y), by_rows);
}

/// y += α·x
pub fn axpy<E: Element>(modulus: &Modulus, y: MatMut<E>, alpha: u64, x: Mat<E>) {
    apply(modulus, Op::ScaleAdd(alpha), y, x.into(), Source::Output);
}

/// x *= α
pub fn scale<E: Element>(modulus: &Modulus, x: MatMut<E>, alpha: u64) {
    apply(modulus, Op::Scale(alpha), x, Source::Output, Source::Output);
}

pub fn fill<T: Copy>(z: MatMut<T>, value: T) {
    let turn = z.layout().is_column_major();
    let mut z = z.transposed_if(turn);
    for i in 0..if z.cols() == 0 { 0 } else { z.rows() } {
        match z.layout().has_contiguous_rows() {
            true => z.row_mut(i).fill(value),
            false => (0..z.cols()).for_each(|j| z.set(i, j, value)),
        }
    }
}

/// [`fill`] for any size.
#[inline]
pub fn fill_in_steps<T: Copy>(cx: &Context, z: MatMut<T>, value: T) -> Result<()> {
    in_steps(cx, z, &mut |z, _| fill(z, value))
}

/// [`copy`] for any size.
#[inline]
pub fn copy_in_steps<T: Copy>(cx: &Context, z: MatMut<T>, x: Mat<T>) -> Result<()> {
    assert!((z.rows(), z.cols()) == (x.rows(), x.cols()));
    in_steps(cx, z, &mut |z, piece| copy(z, piece.cut(x)))
}

/// A row-major copy of the bits of `x`.
pub fn copy_of<T: Pod>(cx: &Context, x: Mat<T>) -> Result<Matrix<T>> {
    let mut matrix = Matrix::zeroed(x.rows(), x.cols())?;
    copy_in_steps(cx, matrix.view_mut(), x)?;
    Ok(matrix)
}

pub fn swap<T: Copy>(x: MatMut<T>, y: MatMut<T>) {
    assert!((x.rows(), x.cols()) == (y.rows(), y.cols()));
    let turn = x.layout().is_column_major();
    let (mut x, mut y) = (x.transposed_if(turn), y.transposed_if(turn));
    if x.layout().is_empty() {
        return;
    }
    if x.layout().has_contiguous_rows() && y.layout().has_contiguous_rows() {
        return (0..x.rows()).for_each(|i| x.row_mut(i).swap_with_slice(y.row_mut(i)));
    }
    // Tiles keep both sides in cache when their orientations differ.
    let (height, width) = tile_shape(x.rows(), x.cols(), LONG_RUN);
    for ((_, _, mut x), (_, _, mut y)) in x.tiles(height, width).zip(y.tiles(height, width)) {
        for i in 0..x.rows() {
            for j in 0..x.cols() {
                let held = x.get(i, j);
                x.set(i, j, y.get(i, j));
                y.set(i, j, held);
            }
        }
    }
}

pub fn swap_in_pieces<E: Element>(cx: &Context, x: MatMut<E>, y: MatMut<E>) -> Result<()> {
    let (threads, height, width) = plan_pieces(cx, &x);
    cx.for_each(threads, x.tiles(height, width).zip(y.tiles(height, width)), |cx, ((_, _, x), (_, _, y))| {
        let cells = x.rows() * x.cols();
        swap(x, y);
        cx.advance(cells)
    })
}

/// x·y
#[inline]
pub fn dot<E: Element>(modulus: &Modulus, x: Mat<E>, y: Mat<E>) -> u64 {
    assert!(x.rows() == 1 && y.rows() == 1 && x.cols() == y.cols());
    match (x.as_slice(), y.as_slice()) {
        (Some(x), Some(y)) => sums::dot(modulus, x, y),
        _ => strided_dot(modulus, x, y),
    }
}

/// x·y, reporting progress.
#[inline]
pub fn dot_in_pieces<E: Element>(cx: &Context, modulus: &Modulus, x: Mat<E>, y: Mat<E>) -> Result<u64> {
    cx.plan(x.cols() as f64);
    (0..x.cols()).step_by(MAX_PIECE).try_fold(0, |sum, j| {
        let piece = j..x.cols().min(j + MAX_PIECE);
        cx.advance(piece.len())?;
        Ok(modulus.add(sum, dot(modulus, x.block(.., piece.clone()), y.block(.., piece))))
    })
}

#[inline(never)]
fn strided_dot<E: Element>(modulus: &Modulus, x: Mat<E>, y: Mat<E>) -> u64 {
    const RUN: usize = LONG_RUN / 4;
    let (mut first, mut second) = ([E::ZERO; RUN], [E::ZERO; RUN]);
    (0..x.cols()).step_by(RUN).fold(0, |sum, j| {
        let run = j..x.cols().min(j + RUN);
        let (x, y) = (gather(&mut first, x.block(.., run.clone())), gather(&mut second, y.block(.., run)));
        modulus.add(sum, sums::dot(modulus, x, y))
    })
}

/// Exchanges rows j and k, then columns j and k.
pub fn similar_swap<T: Copy>(mut matrix: MatMut<T>, j: usize, k: usize) {
    if j != k {
        for turn in [false, true] {
            let mut lines = matrix.reborrow().transposed_if(turn);
            let (first, second) = lines.two_rows(j, k);
            swap(first, second);
        }
    }
}

/// Multiplies row j by α, and divides column j by it.
pub fn similar_scale<E: Element>(modulus: &Modulus, mut matrix: MatMut<E>, j: usize, alpha: u64) -> Result<()> {
    let inverse = modulus.require_inverse("alpha", alpha)?;
    scale(modulus, matrix.block(j..=j, ..), alpha);
    scale(modulus, matrix.block(.., j..=j), inverse);
    Ok(())
}

/// Adds α·(row k) to row j, then subtracts α·(column j) from column k. Needs j ≠ k.
pub fn similar_add<E: Element>(modulus: &Modulus, mut matrix: MatMut<E>, j: usize, k: usize, alpha: u64) {
    let (row_j, row_k) = matrix.two_rows(j, k);
    axpy(modulus, row_j, alpha, row_k.view());
    let mut columns = matrix.transposed();
    let (column_j, column_k) = columns.two_rows(j, k);
    axpy(modulus, column_k, modulus.neg(alpha), column_j.view());
}
