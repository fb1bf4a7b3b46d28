//! Bareiss's elimination on the integers themselves, for a few rows.

use super::integers::Integers;
use super::reconstruct::Column;
use super::table::Table;
use crate::error::Result;
use crate::residues::integers::multiplication_time;
use crate::runtime::{Context, TryVec, try_collect};
use dashu_int::IBig;
use dashu_int::ops::UnsignedAbs;

/// In nanoseconds.
pub(super) fn time(a: &Integers, sides: usize) -> f64 {
    let (n, limbs) = (a.rows() as f64, a.determinant_bits() as f64 / 128.0);
    (n - 1.0) * n * (n / 3.0 + sides as f64) * 2.5 * (40.0 + multiplication_time(limbs, limbs))
}

/// det A, and unless that is zero the solution for each row of `sides`.
pub(super) fn eliminate(cx: &Context, a: &Integers, sides: Option<&Integers>) -> Result<(IBig, Vec<Column>)> {
    let (n, width) = (a.rows(), a.rows() + sides.map_or(0, Integers::rows));
    let entry = |i: usize, j: usize| sides.filter(|_| j >= n).map_or_else(|| a.row(i)[j], |sides| sides.row(j - n)[i]);
    let mut cells = Table::from_fn(cx, n, width, |i, j| entry(i, j).to_big())?.values;
    let mut rows = try_collect(cells.chunks_mut(width))?;
    let (mut last, mut is_odd) = (IBig::ONE, false);
    for k in 0..n {
        let Some(found) = (k..n).find(|&i| !rows[i][k].is_zero()) else { return Ok((IBig::ZERO, Vec::new())) };
        rows.swap(k, found);
        is_odd ^= found != k;
        let (done, rest) = rows.split_at_mut(k + 1);
        for row in rest {
            for j in k + 1..width {
                row[j] = (&row[j] * &done[k][k] - &row[k] * &done[k][j]) / &last;
                cx.advance(row[j].as_sign_words().1.len().pow(2))?;
            }
        }
        last = done[k][k].clone();
    }
    let mut columns = Vec::new();
    for side in n..width {
        let mut x = try_collect(rows.iter_mut().map(|row| std::mem::take(&mut row[side])))?;
        for i in (0..n - 1).rev() {
            x[i] = (i + 1..n).fold(&x[i] * &last, |sum, j| sum - &rows[i][j] * &x[j]) / &rows[i][i];
            cx.advance(n * x[i].as_sign_words().1.len().pow(2))?;
        }
        x.iter_mut().for_each(|x| *x *= last.sign());
        columns.try_push(Column::new(x, (&last).unsigned_abs())?)?;
    }
    Ok((if is_odd { -last } else { last }, columns))
}
