//! Reducing one row at a time, for rows that meet few pivots and stay sparse.

use super::input::{Checked, Row};
use crate::element::Lane;
use crate::error::Result;
use crate::kernels::sparse::Entry;
use crate::runtime::{Buffer, Context, TryVec, draw};
use crate::sparse::rows::{Rows, in_groups, workspaces};
use crate::sparse::substitute::Accumulator;
use crate::sparse::units::spend;
use crate::sparse::values::Values;

struct Reduction<'a, R: Values> {
    checked: &'a Checked<'a, R>,
    /// It gives up its last entry first, so it holds the columns in reverse.
    sum: Accumulator<R>,
    values: Buffer<R::Cell>,
}

impl<'a, R: Values> Reduction<'a, R> {
    fn new(checked: &'a Checked<'a, R>) -> Result<Self> {
        let sum = Accumulator::new(&checked.ring, checked.input.width)?;
        Ok(Self { checked, sum, values: Buffer::zeroed(checked.input.longest_row())? })
    }

    /// Adds the reduced `row` to `rows`. Fails to once there have been `most_steps` steps.
    fn reduce(&mut self, mut row: Row<'a>, most_steps: usize, rows: &mut Rows<R::Cell>) -> Result<bool> {
        let Checked { ring, input, pivot_of, .. } = self.checked;
        let (last, mut factor) = ((input.width as u32).wrapping_sub(1), None);
        while self.sum.steps < most_steps {
            let values = row.values(ring, row.columns().len(), &mut self.values);
            let entries = row.columns().iter().zip(values).map(|(&j, &value)| Entry { column: last - j, value });
            match factor {
                None => self.sum.add_entries(Lane::ONE, entries),
                Some(cell) => {
                    let factor = ring.neg(ring.mul(cell, ring.require_inverse("pivots", values[0].widen())?));
                    self.sum.add_entries(Lane::truncate(factor), entries.skip(1))
                }
            }
            (row, factor) = loop {
                let Some(Entry { column, value }) = self.sum.pop() else { return rows.end_row().map(|()| true) };
                match input.pivots.get(pivot_of[(last - column) as usize] as usize) {
                    Some(&pivot) => break (pivot, Some(value.widen())),
                    None => rows.entries.try_push(Entry { column: last - column, value })?,
                }
            };
        }
        Ok(false)
    }
}

impl<R: Values> Checked<'_, R> {
    /// The time of [`Self::substitute`], if a few rows take at most `most_steps` steps and stay sparse.
    pub(super) fn substitution_nanoseconds(&self, most_steps: usize) -> Result<Option<f64>> {
        const TRIALS: usize = 16;
        let (mut reduction, mut rows, given) = (Reduction::new(self)?, Rows::new(self.input.width)?, self.input.rows);
        for trial in 0..TRIALS {
            if !reduction.reduce(given[draw(trial as u64) as usize % given.len()], most_steps, &mut rows)? {
                return Ok(None);
            }
        }
        let is_sparse =
            (rows.entries.len() as f64) < self.ring.tuning().dense_share * (TRIALS * self.free.len()) as f64;
        Ok(is_sparse.then(|| reduction.sum.lap() * given.len() as f64 / TRIALS as f64))
    }

    /// The reduced rows, which are expected to take `nanoseconds`.
    pub(super) fn substitute(&self, cx: &Context, nanoseconds: f64) -> Result<Rows<R::Cell>> {
        const GROUP_ROWS: usize = 256;
        let (width, given) = (self.input.width, self.input.rows);
        let groups = given.len().div_ceil(GROUP_ROWS);
        let mut states = workspaces(cx, groups, nanoseconds, 8 * width, || Reduction::new(self))?;
        in_groups(cx, &mut states, groups, width, |cx, reduction, group| {
            let mut rows = Rows::new(width)?;
            for &row in given[group * GROUP_ROWS..].iter().take(GROUP_ROWS) {
                reduction.reduce(row, usize::MAX, &mut rows)?;
                spend(cx, reduction.sum.lap())?;
            }
            Ok(rows)
        })
    }
}
