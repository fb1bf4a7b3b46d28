//! Reduction to Hessenberg form by elementary similarity transforms.

use super::columns::clear_column;
use crate::blas;
use crate::dense::begin;
use crate::element::{Lane, is_zero};
use crate::error::Result;
use crate::ring::Field;
use crate::runtime::{Buffer, Context};
use crate::view::{Mat, MatMut, Source};

/// Replaces `a` by a similar matrix that is zero below its subdiagonal.
pub fn hessenberg<F: Field>(cx: &Context, field: &F, a: MatMut<F::Cell>) -> Result<()> {
    let n = a.rows();
    let mut h = begin(cx, field, a.view(), (n as f64).powi(3) * 5.0 / 6.0)?;
    let (mut pivot_row, mut multipliers) = (Buffer::zeroed(n)?, Buffer::zeroed(n)?);
    for j in 0..n.saturating_sub(2) {
        cx.advance(0)?;
        let Some(pivot) = (j + 1..n).find(|&i| h.row(i)[j] != F::Cell::ZERO) else { continue };
        blas::similar_swap(h.view_mut(), j + 1, pivot);
        let multipliers = &mut multipliers[j + 2..];
        blas::copy(MatMut::vector(multipliers), h.view().block(j + 2.., j..=j).transposed());
        if is_zero(multipliers) {
            continue;
        }
        // The transforms "row i −= uᵢ·row (j + 1), column (j + 1) += uᵢ·column i" commute, so all rows go first.
        let inverse = field.inv(h.row(j + 1)[j].widen()).expect("the ring is a field");
        pivot_row.copy_from_slice(h.row(j + 1));
        blas::scale(field, MatMut::vector(&mut pivot_row[j..]), inverse);
        blas::scale(field, MatMut::vector(multipliers), inverse);
        clear_column(cx, field, h.view_mut().into_block(j + 2.., j..), 0, &pivot_row[j..])?;
        let (column, rest) = h.view_mut().into_block(.., j + 1..).split_cols(1);
        let addend = Some((1, Source::Output));
        blas::matrix_vector(cx, field, column.transposed(), rest.view(), Mat::vector(multipliers), addend)?;
    }
    blas::copy_in_steps(cx, a, h.view())
}
