//! The product of two sparse matrices, and the transpose.

use super::circuit::Circuit;
use super::matrix::{Sparse, require_same_modulus};
use super::multiply::Method;
use super::rows::{Compact, INDICES_PER_ENTRY, Rows};
use super::units::{MAX_DIMENSION, NONE, WORK_PER_NANOSECOND};
use super::values::Values;
use crate::error::{Error, Result, Status};
use crate::kernels::sparse::Entry;
use crate::runtime::Context;

impl<R: Values> Circuit<R> {
    /// The map A·B. Column j of A meets row `row_of(j)` of B, or a zero row if that is [`NONE`].
    pub(super) fn of_product(
        cx: &Context, ring: &R, [a, b]: [&Rows<R::Cell>; 2], row_of: &dyn Fn(u32) -> u32,
    ) -> Result<Self> {
        let width = b.width + b.len();
        if width + a.len() > MAX_DIMENSION {
            return Err(Error::NO_MEMORY);
        }
        let mut rows = Rows::stack(cx, width, [b].into_iter())?;
        rows.entries.try_reserve_exact(a.entries.len())?;
        for row in a.iter() {
            let met = row.iter().map(|entry| (row_of(entry.column), entry.value)).filter(|&(i, _)| i != NONE);
            rows.push(met.map(|(i, value)| Entry { column: b.width as u32 + i, value }))?;
            cx.advance(0)?;
        }
        Ok(Self { ring: *ring, inputs: b.width, inner: b.len(), rows })
    }
}

impl<R: Values> Sparse<R> {
    pub fn transposed(&self, cx: &Context) -> Result<Self> {
        let compact = Compact::of(cx, &self.rows)?;
        let mut rows = compact.rows().transposed(cx)?;
        rows.rename(cx, &self.labels, self.height)?;
        Self::labelled(cx, &self.ring, self.rows.width, compact.names.iter().copied(), rows)
    }

    /// This matrix times `b`, in any ring.
    pub fn product(&self, cx: &Context, b: &Self, method: Option<Method>) -> Result<Self> {
        require_same_modulus("B", b.ring.order(), self.ring.order())?;
        if b.height != self.rows.width {
            let error = Error::new(Status::Size, "B", "it has {} rows, and A has {} columns");
            return Err(error.with([b.height as u64, self.rows.width as u64]));
        }
        let has_table = b.height <= INDICES_PER_ENTRY * (self.rows.entries.len() + b.rows.entries.len());
        let mut table = cx.filled(NONE, if has_table { b.height } else { 0 })?;
        cx.walk(b.labels.iter().zip(0..table.len()), |(&label, i)| table[label as usize] = i as u32)?;
        let row_of = |j: u32| match has_table {
            true => table[j as usize],
            false => b.labels.binary_search(&j).map_or(NONE, |i| i as u32),
        };
        let compact = Compact::of(cx, &b.rows)?;
        let circuit = Circuit::of_product(cx, &self.ring, [&self.rows, compact.rows()], &row_of)?;
        let outlook = circuit.outlook(cx, method)?;
        cx.plan(outlook.nanoseconds * WORK_PER_NANOSECOND);
        let mut rows = circuit.matrix(cx, outlook)?;
        rows.rename(cx, &compact.names, b.rows.width)?;
        Self::labelled(cx, &self.ring, self.height, self.labels.iter().copied(), rows)
    }
}
