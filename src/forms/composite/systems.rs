//! Determinant, inverse and solving.

use super::staircase::{Staircase, gather};
use super::substitute::substitute;
use crate::element::Lane;
use crate::error::{Error, Result, Status};
use crate::ring::Field;
use crate::runtime::Context;
use crate::view::{Mat, MatMut, Matrix};
use crate::{blas, dense};

pub fn determinant<R: Field>(cx: &Context, ring: &R, a: Mat<R::Cell>) -> Result<u64> {
    if ring.require_field().is_ok() {
        return dense::determinant(cx, ring, a);
    }
    let a = dense::by_rows(a);
    let form = Staircase::new(cx, ring, [a, a.block(.., ..0)], false)?;
    let unit = if form.pivots.len() == a.rows() { form.unit } else { 0 };
    Ok(form.divisors().fold(unit, |product, divisor| ring.mul(product, divisor)))
}

pub fn inverse<R: Field>(cx: &Context, ring: &R, a: Mat<R::Cell>) -> Result<Matrix<R::Cell>> {
    if ring.require_field().is_ok() {
        return dense::inverted(cx, ring, a);
    }
    let (n, mut x) = (a.rows(), Matrix::zeroed(a.rows(), a.rows())?);
    cx.plan(1.4 * (n as f64).powi(3));
    cx.walk(0..n, |i| x.row_mut(i)[i] = Lane::ONE)?;
    let form = Staircase::new(cx, ring, [a, x.view()], false)?;
    if form.divisors().filter(|&divisor| divisor == 1).count() < n {
        return Err(Error::new(Status::Singular, "A", "the determinant is no unit mod {}").with([ring.order()]));
    }
    blas::copy_in_steps(cx, x.view_mut(), form.pivot_rows().block(.., n..))?;
    substitute(cx, ring, form.pivot_rows().block(.., ..n), x.view_mut(), true, true).map(|()| x)
}

/// A solution of A·X = B, as the rows of X that need not be zero.
pub struct Solution<E> {
    rows: Vec<usize>,
    cells: Matrix<E>,
}

impl<E: Lane> Solution<E> {
    pub fn write(&self, cx: &Context, x: MatMut<E>) -> Result<()> {
        dense::scatter_rows(cx, x, self.cells.view(), &self.rows)
    }
}

/// With Howell's property, the later equations make the right side of each a multiple of its pivot.
pub fn solve<R: Field>(cx: &Context, ring: &R, a: Mat<R::Cell>, b: Mat<R::Cell>) -> Result<Solution<R::Cell>> {
    let (m, n, side) = (a.rows() as f64, a.cols(), a.rows().min(a.cols()) as f64);
    cx.plan(side * (m * b.cols() as f64 + (m - side / 2.0) * (n as f64 - side / 3.0)));
    let form = Staircase::new(cx, ring, [a, b], ring.require_field().is_err())?;
    if let Some([_, side]) = form.other_rows().block(.., n..).find_exception(cx, |cell| cell == Lane::ZERO)? {
        return Err(Error::inconsistent(side));
    }
    let (triangle, mut cells) =
        (gather(cx, form.pivot_rows(), &form.pivots)?, blas::copy_of(cx, form.pivot_rows().block(.., n..))?);
    substitute(cx, ring, triangle.view(), cells.view_mut(), true, false)?;
    Ok(Solution { rows: form.pivots, cells })
}
