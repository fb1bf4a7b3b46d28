//! Reduction to Hessenberg form by elementary similarity transforms.

use super::{begin, clear_column};
use crate::blas;
use crate::element::Element;
use crate::error::Result;
use crate::modulus::Modulus;
use crate::runtime::{Buffer, Context};
use crate::view::{Mat, MatMut, Source};

/// Replaces `a` by a similar matrix that is zero below its subdiagonal.
pub fn hessenberg<E: Element>(cx: &Context, modulus: &Modulus, a: MatMut<E>) -> Result<()> {
    let n = a.rows();
    let mut h = begin(cx, modulus, a.view(), (n as f64).powi(3) * 5.0 / 6.0)?;
    let (mut pivot_row, mut multipliers) = (Buffer::zeroed(n)?, Buffer::zeroed(n)?);
    for j in 0..n.saturating_sub(2) {
        cx.advance(0)?;
        let Some(pivot) = (j + 1..n).find(|&i| h.row(i)[j] != E::ZERO) else { continue };
        blas::similar_swap(h.view_mut(), j + 1, pivot);
        let multipliers = &mut multipliers[j + 2..];
        blas::copy(MatMut::vector(multipliers), h.view().block(j + 2.., j..=j).transposed());
        if super::is_zero(multipliers) {
            continue;
        }
        // The transforms "row i −= uᵢ·row (j + 1), column (j + 1) += uᵢ·column i" commute, so all rows go first.
        let inverse = modulus.inv(h.row(j + 1)[j].widen()).expect("p is prime");
        pivot_row.copy_from_slice(h.row(j + 1));
        blas::scale(modulus, MatMut::vector(&mut pivot_row[j..]), inverse);
        blas::scale(modulus, MatMut::vector(multipliers), inverse);
        clear_column(cx, modulus, h.view_mut().into_block(j + 2.., j..), 0, &pivot_row[j..])?;
        let (column, rest) = h.view_mut().into_block(.., j + 1..).split_cols(1);
        let addend = Some((1, Source::Output));
        blas::matrix_vector(cx, modulus, column.transposed(), rest.view(), Mat::vector(multipliers), addend)?;
    }
    blas::copy_in_steps(cx, a, h.view())
}
