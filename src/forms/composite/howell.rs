//! The Howell form.

use super::staircase::{Staircase, gather};
use super::substitute::substitute;
use crate::blas;
use crate::dense::Echelon;
use crate::element::Lane;
use crate::error::Result;
use crate::ring::Field;
use crate::runtime::Context;
use crate::view::{Mat, Matrix};

/// Its rows that are not zero.
pub fn howell<R: Field>(cx: &Context, ring: &R, a: Mat<R::Cell>) -> Result<Matrix<R::Cell>> {
    if ring.require_field().is_ok() {
        let echelon = Echelon::of(cx, ring, a)?;
        let mut rows = Matrix::zeroed(echelon.rank(), a.cols())?;
        return echelon.write_rows(cx, rows.view_mut()).map(|()| rows);
    }
    cx.plan(a.rows().min(a.cols()) as f64 * a.rows() as f64 * a.cols() as f64);
    let form = Staircase::new(cx, ring, [a, a.block(.., ..0)], true)?;
    let (rows, rank) = (form.pivot_rows(), form.pivots.len());

    // Reducing above the pivots from left to right subtracts Q times the rows. Substitution finds Qᵀ.
    let triangle = gather(cx, rows, &form.pivots)?;
    let mut quotients = blas::copy_of(cx, triangle.view().transposed())?;
    (0..rank).for_each(|i| quotients.row_mut(i)[i] = Lane::ZERO);
    substitute(cx, ring, triangle.view().transposed(), quotients.view_mut(), false, false)?;

    // A pivot of 1 is alone in its column.
    let (mut result, mut is_plain) = (Matrix::zeroed(rank, a.cols())?, cx.filled(false, a.cols() * rank.min(1))?);
    for (i, (&j, _)) in form.pivots.iter().zip(form.divisors()).enumerate().filter(|&(_, (_, divisor))| divisor == 1) {
        (result.row_mut(i)[j], is_plain[j]) = (Lane::ONE, true);
    }
    let columns = cx.collect((0..is_plain.len()).filter(|&j| !is_plain[j]))?;
    let (before, mut after) = (gather(cx, rows, &columns)?, gather(cx, rows, &columns)?);
    ring.subtract_product(cx, after.view_mut(), quotients.view().transposed(), before.view())?;
    for i in 0..rank {
        let row = result.row_mut(i);
        columns.iter().zip(after.row(i)).for_each(|(&j, &cell)| row[j] = cell);
        cx.advance(0)?;
    }
    Ok(result)
}
