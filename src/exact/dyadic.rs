//! Doubles and 64-bit integers, scaled to the smallest integers that powers of two can give.

use super::table::Table;
use crate::element::exact_parts;
use crate::error::Result;
use crate::runtime::{Context, require_memory, try_filled};
use crate::view::Mat;
use dashu_int::IBig;

/// An input type whose values are integers times powers of two.
pub trait Dyadic: bytemuck::Pod {
    /// (m, e) for m·2^e, or `None` if the value is not finite.
    fn parts(self) -> Option<(i64, i64)>;
}

impl Dyadic for i64 {
    fn parts(self) -> Option<(i64, i64)> {
        Some((self, 0))
    }
}

impl Dyadic for f64 {
    fn parts(self) -> Option<(i64, i64)> {
        exact_parts(self)
    }
}

/// (m, e) with m odd, or `None` for zero.
fn odd_parts<T: Dyadic>(x: T) -> Option<(i64, i64)> {
    let (m, e) = x.parts().filter(|&(m, _)| m != 0)?;
    Some((m >> m.trailing_zeros(), e + i64::from(m.trailing_zeros())))
}

/// For each row of `x`, the least exponent of its entries once `offsets[j]` is taken from those in column j.
fn least_exponents<T: Dyadic>(cx: &Context, x: Mat<T>, offsets: &[i64]) -> Result<Vec<i64>> {
    let mut least = try_filled(0, x.rows())?;
    for (i, least) in least.iter_mut().enumerate() {
        cx.advance(0)?;
        *least = (0..x.cols()).filter_map(|j| Some(odd_parts(x.get(i, j))?.1 - offsets[j])).min().unwrap_or(0);
    }
    Ok(least)
}

/// Input entry (i, j) is 2^(rows[i] + columns[j]) times the integer.
pub(super) struct Scaling {
    pub rows: Vec<i64>,
    pub columns: Vec<i64>,
}

/// Sizes that cannot be stored are refused here, before any pass over them.
fn check<T: Dyadic>(cx: &Context, name: &'static str, x: Mat<T>) -> Result<()> {
    /// An entry, two views of it, and one residue.
    const ENTRY_BYTES: f64 = 60.0;
    require_memory(x.rows() as f64 * x.cols() as f64 * ENTRY_BYTES)?;
    x.require_finite(cx, name, |x| x.parts().is_some())
}

fn scaled<T: Dyadic>(cx: &Context, x: Mat<T>, rows: &[i64], columns: &[i64]) -> Result<Table> {
    Table::from_fn(cx, x.rows(), x.cols(), |i, j| {
        odd_parts(x.get(i, j)).map_or(IBig::ZERO, |(m, e)| match e - rows[i] - columns[j] {
            shift @ ..64 => IBig::from(i128::from(m) << shift),
            shift => IBig::from(m) << shift as usize,
        })
    })
}

/// A with its rows scaled, and then its columns.
pub(super) fn scale_matrix<T: Dyadic>(cx: &Context, a: Mat<T>) -> Result<(Table, Scaling)> {
    check(cx, "A", a)?;
    let rows = least_exponents(cx, a, &try_filled(0, a.cols())?)?;
    let columns = least_exponents(cx, a.transposed(), &rows)?;
    Ok((scaled(cx, a, &rows, &columns)?, Scaling { rows, columns }))
}

/// B with its rows scaled as those of A were, and then each column by its own exponent, which is returned.
pub(super) fn scale_sides<T: Dyadic>(cx: &Context, b: Mat<T>, scaling: &Scaling) -> Result<(Table, Vec<i64>)> {
    check(cx, "B", b)?;
    let exponents = least_exponents(cx, b.transposed(), &scaling.rows)?;
    Ok((scaled(cx, b, &scaling.rows, &exponents)?, exponents))
}
