//! Reducing rows by given pivots.

use super::circuit::{Circuit, Complement};
use super::matrix::{Sparse, require_same_modulus};
use super::multiply::Method;
use super::pivots;
use super::rows::{Rows, named};
use super::units::WORK_PER_NANOSECOND;
use super::values::Values;
use crate::error::{Error, Result, Status};
use crate::runtime::Context;

impl<R: Values> Sparse<R> {
    /// Each row minus the combination of the rows of `reducers` that clears the columns in which those start.
    pub fn reduce(&self, cx: &Context, reducers: &Self, method: Option<Method>) -> Result<Self> {
        let refusal =
            |status, cause, values: [usize; 2]| Error::new(status, "pivots", cause).with(values.map(|x| x as u64));
        require_same_modulus("pivots", reducers.ring.order(), self.ring.order())?;
        self.require_field()?;
        if reducers.rows.width != self.rows.width {
            return Err(refusal(
                Status::Size,
                "it has {} columns, and S has {}",
                [reducers.rows.width, self.rows.width],
            ));
        }
        if reducers.rows.len() < reducers.height {
            let zero = reducers.labels.iter().zip(0..).take_while(|&(&label, i)| label == i).count();
            return Err(refusal(Status::Argument, "row {} is zero, so it starts in no column", [zero, 0]));
        }
        let mut matrix = Rows::stack(cx, self.rows.width, [&reducers.rows, &self.rows].into_iter())?;
        let names = matrix.compact(cx)?;
        let pivots = pivots::leading(cx, &matrix, reducers.height)?;
        if pivots.len() < reducers.height {
            let holder = |column| pivots[pivots.partition_point(|pivot| pivot.column > column)].row as usize;
            let rivals = (0..reducers.height).map(|i| [i, holder(matrix.row(i)[0].column)]).find(|[i, k]| i != k);
            return Err(refusal(
                Status::Argument,
                "rows {} and {} start in the same column",
                rivals.unwrap_or_default(),
            ));
        }
        let Complement { circuit, inputs, .. } = Circuit::complement(cx, &self.ring, &matrix, &pivots, usize::MAX)?;
        drop(matrix);
        let outlook = circuit.outlook(cx, method)?;
        cx.plan(outlook.nanoseconds * WORK_PER_NANOSECOND);
        let mut rows = circuit.matrix(cx, outlook)?;
        rows.rename(cx, &named(cx, inputs, &names)?, self.rows.width)?;
        Self::labelled(cx, &self.ring, self.height, self.labels.iter().copied(), rows)
    }
}
