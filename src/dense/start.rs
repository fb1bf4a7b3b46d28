//! How every elimination starts.

use crate::blas;
use crate::error::Result;
use crate::ring::Field;
use crate::runtime::Context;
use crate::view::{Mat, Matrix};

/// Checks the field, announces `work` multiply-adds, and makes a reduced copy of `a`.
pub(crate) fn begin<F: Field>(cx: &Context, field: &F, a: Mat<F::Cell>, work: f64) -> Result<Matrix<F::Cell>> {
    field.require_field()?;
    cx.plan(work + a.rows() as f64 * a.cols() as f64);
    blas::reduced_copy(cx, field, a)
}

/// `a` or its transpose, whichever is quicker to copy by rows.
#[inline]
pub(crate) fn by_rows<T: Copy>(a: Mat<T>) -> Mat<T> {
    a.transposed_if(a.layout().is_column_major())
}
