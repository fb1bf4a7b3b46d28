//! Filling, copying and exchanging cells, which needs no ring.

use super::traverse::{LONG_RUN, in_steps, plan_pieces, tile_shape};
use crate::element::Lane;
use crate::error::Result;
use crate::kernels::blas::transpose::copy;
use crate::runtime::{Context, STEP};
use crate::view::{Mat, MatMut, Matrix};
use bytemuck::Pod;

pub(super) fn fill<T: Copy>(z: MatMut<T>, value: T) {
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
#[inline(never)]
pub(crate) fn fill_in_steps<T: Copy>(cx: &Context, z: MatMut<T>, value: T) -> Result<()> {
    in_steps(cx, z, &mut |z, _| fill(z, value))
}

/// [`copy`] for any size.
#[inline(never)]
pub(crate) fn copy_in_steps<T: Copy>(cx: &Context, z: MatMut<T>, x: Mat<T>) -> Result<()> {
    assert!((z.rows(), z.cols()) == (x.rows(), x.cols()));
    in_steps(cx, z, &mut |z, piece| copy(z, piece.cut(x)))
}

/// A row-major copy of the bits of `x`.
#[inline(never)]
pub fn copy_of<T: Pod>(cx: &Context, x: Mat<T>) -> Result<Matrix<T>> {
    let mut matrix = Matrix::zeroed(x.rows(), x.cols())?;
    copy_in_steps(cx, matrix.view_mut(), x)?;
    Ok(matrix)
}

#[inline(never)]
fn swap<T: Copy>(x: MatMut<T>, y: MatMut<T>) {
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

pub(crate) fn swap_in_pieces<E: Lane>(cx: &Context, x: MatMut<E>, y: MatMut<E>) -> Result<()> {
    let (threads, height, width) = plan_pieces(cx, x.layout(), size_of::<E>());
    cx.for_each(threads, x.tiles(height, width).zip(y.tiles(height, width)), |cx, ((_, _, x), (_, _, y))| {
        let cells = x.rows() * x.cols();
        swap(x, y);
        cx.advance(cells)
    })
}

/// Exchanges rows j and k, then columns j and k.
pub(crate) fn similar_swap<T: Copy>(mut matrix: MatMut<T>, j: usize, k: usize) {
    swap_rows(matrix.reborrow(), j, k);
    swap_rows(matrix.transposed(), j, k);
}

#[inline(never)]
pub(crate) fn swap_rows<E: Copy>(mut a: MatMut<E>, i: usize, j: usize) {
    if i != j {
        match a.two_rows(i, j) {
            (x, y) if x.layout().has_contiguous_rows() => x.into_row(0).swap_with_slice(y.into_row(0)),
            (x, y) => swap(x, y),
        }
    }
}

/// Exchanges each pair of columns in turn, in one pass over the rows, which are contiguous.
#[inline(never)]
pub(crate) fn swap_columns<E: Copy>(cx: &Context, mut a: MatMut<E>, pairs: &[(usize, usize)]) -> Result<()> {
    let height = if pairs.is_empty() { 0 } else { a.rows() };
    cx.in_steps(height, STEP.div_ceil(pairs.len().max(1)), |rows| {
        for i in rows {
            let row = a.row_mut(i);
            pairs.iter().for_each(|&(j, k)| row.swap(j, k));
        }
    })
}
