//! Solving by LU with partial pivoting, blocked recursively so that nearly all the work is in products.

use crate::error::{Error, Result, Status};
use std::ops::Range;

/// The matrix [A B] in some kind of numbers.
pub(super) trait System {
    /// Up to this many rows or columns, each cell gets all its terms at once.
    fn base(&self) -> usize;
    /// Blocks are cut at multiples of this if possible.
    fn unit(&self) -> usize;
    /// Takes from a block the product of its rows' cells in the columns `terms` and its columns' cells in those rows.
    fn subtract(&mut self, rows: Range<usize>, columns: Range<usize>, terms: Range<usize>) -> Result<()>;
    /// Divides a block by diagonal cell j.
    fn divide(&mut self, rows: Range<usize>, columns: Range<usize>, j: usize) -> Result<()>;
    /// Exchanges row j with the first from there on that is largest in column j. Returns whether that cell is zero.
    fn pivot(&mut self, j: usize) -> bool;
}

/// Replaces B, which has the columns from n up to `width`, by A⁻¹·B.
pub(super) fn solve(system: &mut dyn System, n: usize, width: usize) -> Result<()> {
    factor(system, n, 0..n)?;
    solve_unit_lower(system, 0..n, n..width)?;
    solve_upper(system, 0..n, n..width)
}

/// The two parts of a range that is too long for the base case.
fn halves(system: &dyn System, range: &Range<usize>) -> Option<[Range<usize>; 2]> {
    let (len, unit) = (range.len(), system.unit());
    let middle = range.start + if len > unit { (len / 2).next_multiple_of(unit) } else { len / 2 };
    (len > system.base()).then_some([range.start..middle, middle..range.end])
}

/// Factors these columns from their diagonal down.
fn factor(system: &mut dyn System, n: usize, columns: Range<usize>) -> Result<()> {
    if let Some([left, right]) = halves(system, &columns) {
        factor(system, n, left.clone())?;
        solve_unit_lower(system, left.clone(), right.clone())?;
        system.subtract(right.start..n, right.clone(), left)?;
        return factor(system, n, right);
    }
    for j in columns.clone() {
        system.subtract(j..n, j..j + 1, columns.start..j)?;
        if system.pivot(j) {
            return Err(Error::new(Status::Singular, "A", "the pivot in column {} is zero").with([j as u64]));
        }
        system.subtract(j..j + 1, j + 1..columns.end, columns.start..j)?;
        system.divide(j + 1..n, j..j + 1, j)?;
    }
    Ok(())
}

fn solve_unit_lower(system: &mut dyn System, rows: Range<usize>, columns: Range<usize>) -> Result<()> {
    let Some([top, bottom]) = halves(system, &rows) else {
        return rows.clone().try_for_each(|i| system.subtract(i..i + 1, columns.clone(), rows.start..i));
    };
    solve_unit_lower(system, top.clone(), columns.clone())?;
    system.subtract(bottom.clone(), columns.clone(), top)?;
    solve_unit_lower(system, bottom, columns)
}

fn solve_upper(system: &mut dyn System, rows: Range<usize>, columns: Range<usize>) -> Result<()> {
    let Some([top, bottom]) = halves(system, &rows) else {
        return rows.clone().rev().try_for_each(|i| {
            system.subtract(i..i + 1, columns.clone(), i + 1..rows.end)?;
            system.divide(i..i + 1, columns.clone(), i)
        });
    };
    solve_upper(system, bottom.clone(), columns.clone())?;
    system.subtract(top.clone(), columns.clone(), bottom)?;
    solve_upper(system, top, columns)
}
