//! Substitution with a triangle whose diagonal holds divisors of N.

use super::pivot::divide;
use crate::element::Lane;
use crate::error::Result;
use crate::ring::Ring;
use crate::runtime::Context;
use crate::view::{Mat, MatMut};

/// The most rows that are combined without a product.
const BASE: usize = 16;
/// Columns of those that stay in the cache.
const STRIP: usize = 1024;

/// One after another, each row of B loses the multiples of the finished rows that the `upper` or lower triangle of T
/// names. Unless that is `unit`, the row is then divided by T's diagonal cell, rounding down.
pub(super) fn substitute<R: Ring>(
    cx: &Context, ring: &R, t: Mat<R::Cell>, b: MatMut<R::Cell>, upper: bool, unit: bool,
) -> Result<()> {
    let n = t.rows();
    if n > BASE.min(ring.tuning().composite_panel) {
        let middle = n / 2;
        let ([t11, t12, t21, t22], (top, bottom)) = (t.quarters(middle, middle), b.split_rows(middle));
        let ((first, mut done), link, (second, mut rest)) =
            if upper { ((t22, bottom), t12, (t11, top)) } else { ((t11, top), t21, (t22, bottom)) };
        substitute(cx, ring, first, done.reborrow(), upper, unit)?;
        ring.subtract_product(cx, rest.reborrow(), link, done.view())?;
        return substitute(cx, ring, second, rest, upper, unit);
    }
    for (_, _, mut b) in b.tiles(n.max(1), STRIP) {
        for i in (0..n).map(|step| if upper { n - 1 - step } else { step }) {
            let (top, bottom) = b.reborrow().split_rows(i + usize::from(upper));
            let (done, first, row) =
                if upper { (bottom, i + 1, top.into_row(i)) } else { (top, 0, bottom.into_row(0)) };
            let mut weights = [Lane::ZERO; BASE];
            (0..done.rows()).for_each(|k| weights[k] = Lane::truncate(ring.neg(t.get(i, first + k).widen())));
            ring.add_combination(row, &weights[..done.rows()], done.view());
            divide(row, if unit { 1 } else { t.get(i, i).widen() });
        }
        cx.advance(n * n / 2 * b.cols())?;
    }
    Ok(())
}
