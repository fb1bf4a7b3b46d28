//! What an elimination leaves, and the solutions that follow from it.

use super::circuit::Circuit;
use super::pivots::Pivot;
use super::rows::Rows;
use super::units::NONE;
use super::values::Values;
use crate::element::Lane;
use crate::error::{Error, Result, Status};
use crate::kernels::sparse::Entry;
use crate::runtime::{Context, TryVec};

/// What an elimination is for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Goal {
    Rank,
    /// The pivots' columns.
    Columns,
    /// Rows that span the row space.
    Rows,
    /// Rows that span at least that, and leave this many solutions if there are so many.
    Kernel(usize),
    /// The same, leaving the columns from this one on free. They are the right sides of a system.
    Solve(usize),
}

/// Independent rows and their pivots, in the reverse of solving order, as far as the goal needs them.
pub(super) struct Triangle<V> {
    pub goal: Goal,
    pub rank: usize,
    /// The column of each pivot.
    pub columns: Vec<u32>,
    rows: Rows<V>,
}

impl<V: Lane> Triangle<V> {
    pub(super) fn new(goal: Goal, width: usize) -> Result<Self> {
        Ok(Self { goal, rank: 0, columns: Vec::new(), rows: Rows::new(width)? })
    }

    /// Adds a row and its pivot's column, in which column j stands for `names[j]`.
    #[inline]
    pub(super) fn push(&mut self, cx: &Context, row: &[Entry<V>], column: u32, names: &[u32]) -> Result<()> {
        self.rank += 1;
        if self.goal == Goal::Rank { Ok(()) } else { self.keep(cx, row, names[column as usize], names) }
    }

    #[inline(never)]
    fn keep(&mut self, cx: &Context, row: &[Entry<V>], column: u32, names: &[u32]) -> Result<()> {
        cx.advance(0)?;
        self.columns.try_push(column)?;
        match self.goal {
            Goal::Columns => Ok(()),
            // The row is a combination of the equations with no unknown left in it.
            Goal::Solve(unknowns) if column as usize >= unknowns => {
                let error = Error::new(Status::Inconsistent, "B", "the system has no solution for column {}");
                Err(error.with([u64::from(column) - unknowns as u64]))
            }
            _ => self.rows.push(row.iter().map(|&entry| Entry { column: names[entry.column as usize], ..entry })),
        }
    }

    /// Adds rows whose first entries are their pivots.
    pub(super) fn append(&mut self, cx: &Context, rows: &Rows<V>, names: &[u32]) -> Result<()> {
        rows.iter().try_for_each(|row| self.push(cx, row, row[0].column, names))
    }

    /// Takes back the pivots from this one on.
    pub(super) fn truncate(&mut self, rank: usize) {
        self.rank = rank;
        self.columns.truncate(rank);
        self.rows.truncate(rank.min(self.rows.len()));
    }

    /// Whether each pivot has the least column of its row, as in an echelon form.
    pub(super) fn starts_at_pivots(&self) -> bool {
        self.rows.iter().zip(&self.columns).all(|(row, &pivot)| row.iter().all(|entry| entry.column >= pivot))
    }

    /// The columns without a pivot, ascending.
    pub(super) fn free_columns(&self, cx: &Context) -> Result<Vec<u32>> {
        let mut is_free = cx.filled(true, self.rows.width)?;
        cx.walk(&self.columns, |&j| is_free[j as usize] = false)?;
        cx.collect((0..self.rows.width as u32).filter(|&j| is_free[j as usize]))
    }

    /// The way from the values of the `free` columns to those of the pivots' columns. Any other column is 0.
    pub(super) fn solver<R: Values<Cell = V>>(mut self, cx: &Context, ring: &R, free: Vec<u32>) -> Result<Solver<R>> {
        self.columns.reverse();
        let circuit = if free.is_empty() {
            let rows = Rows { width: self.rank, starts: cx.filled(0, self.rank + 1)?, entries: Vec::new() };
            Circuit { ring: *ring, inputs: 0, inner: self.rank, rows }
        } else {
            let pivots = (0..self.rank as u32).rev().zip(&self.columns).map(|(row, &column)| Pivot { row, column });
            Circuit::new(cx, ring, &self.rows, &free, &cx.collect(pivots)?, &[])?
        };
        Ok(Solver { circuit, width: self.rows.width, free, bound: self.columns })
    }
}

/// Solutions that are not multiplied out. The circuit's inputs are the `free` variables, and its inner slots the `bound`.
pub(super) struct Solver<R: Values> {
    pub circuit: Circuit<R>,
    pub width: usize,
    pub free: Vec<u32>,
    pub bound: Vec<u32>,
}

/// The solutions of S·x = 0: `x[bound[i]]` = Σ value·`x[free[column]]` over row i of `rows`. Any other variable is 0.
pub(super) struct Solutions<V> {
    pub width: usize,
    /// Ascending.
    pub free: Vec<u32>,
    pub bound: Vec<u32>,
    pub rows: Rows<V>,
}

impl<V: Lane> Solutions<V> {
    /// The bound columns, ascending, each with its row.
    pub(super) fn by_column(&self, cx: &Context) -> Result<impl Iterator<Item = (u32, &[Entry<V>])>> {
        let mut places = cx.filled(NONE, self.width)?;
        self.bound.iter().zip(0..).for_each(|(&j, i)| places[j as usize] = i);
        let bound = (0..).zip(places).filter(|&(_, i)| i != NONE);
        Ok(bound.map(|(j, i)| (j, self.rows.row(i as usize))))
    }

    /// Each variable as a row over the free ones.
    pub(super) fn into_columns(self, cx: &Context) -> Result<Rows<V>> {
        let (nullity, width) = (self.free.len(), self.width);
        let mut columns = Rows::with_room(nullity, width, nullity + self.rows.entries.len())?;
        let (mut bound, mut free) = (self.by_column(cx)?.peekable(), 0);
        for j in 0..width as u32 {
            if let Some((_, row)) = bound.next_if(|&(column, _)| column == j) {
                columns.push(row.iter().copied())?;
            } else if self.free.get(free as usize) == Some(&j) {
                columns.push([Entry { column: free, value: Lane::ONE }])?;
                free += 1;
            } else {
                columns.end_row()?;
            }
            cx.advance(0)?;
        }
        Ok(columns)
    }
}
