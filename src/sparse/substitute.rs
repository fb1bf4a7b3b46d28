//! Multiplying a circuit out one row at a time, touching only the slots that the row depends on.

use super::circuit::Circuit;
use super::rows::{Rows, in_groups, workspaces};
use super::units::spend;
use super::values::Values;
use crate::element::Lane;
use crate::error::Result;
use crate::kernels::sparse::Entry;
use crate::runtime::{Buffer, Context, TryVec, draw};

/// About the time to add one entry to an [`Accumulator`], with its share of taking it out again.
pub(super) const STEP_NANOSECONDS: f64 = 3.0;

/// A sum of sparse rows that gives up its entries from the last column down.
pub(super) struct Accumulator<R> {
    ring: R,
    /// 2^64 mod p
    wrap: u64,
    sums: Buffer<u64>,
    /// A bit for each sum in use, a bit for each word of those that is not zero, and the same once more.
    marks: [Buffer<u64>; 3],
    /// Entries added so far.
    pub steps: usize,
}

impl<R: Values> Accumulator<R> {
    pub(super) fn new(ring: &R, width: usize) -> Result<Self> {
        let level = |bits: usize| Buffer::zeroed(width.div_ceil(1 << bits));
        let (marks, wrap) = ([level(6)?, level(12)?, level(18)?], ring.reduce_words(&[0, 1]));
        Ok(Self { ring: *ring, wrap, sums: Buffer::zeroed(width)?, marks, steps: 0 })
    }

    #[inline]
    fn add(&mut self, factor: R::Cell, row: &[Entry<R::Cell>]) {
        self.add_entries(factor, row.iter().copied())
    }

    #[inline]
    pub(super) fn add_entries(&mut self, factor: R::Cell, row: impl ExactSizeIterator<Item = Entry<R::Cell>>) {
        self.steps += row.len() + 1;
        for entry in row {
            let mut index = entry.column as usize;
            let old = self.sums[index];
            self.sums[index] = self.ring.accumulate(old, factor, entry.value, self.wrap);
            if old == 0 {
                for level in &mut self.marks {
                    level[index / 64] |= 1 << (index % 64);
                    index /= 64;
                }
            }
        }
    }

    /// Removes the last entry that is not zero.
    #[inline]
    pub(super) fn pop(&mut self) -> Option<Entry<R::Cell>> {
        loop {
            let top = self.marks[2].iter().rposition(|&word| word != 0)?;
            let column = self.marks.iter().rfold(top, |index, level| 64 * index + level[index].ilog2() as usize);
            let (mut index, mut emptied) = (column, true);
            for level in &mut self.marks {
                level[index / 64] &= !(u64::from(emptied) << (index % 64));
                index /= 64;
                emptied = level[index] == 0;
            }
            let value = self.ring.reduce(std::mem::take(&mut self.sums[column]));
            if value != 0 {
                return Some(Entry { column: column as u32, value: Lane::truncate(value) });
            }
        }
    }

    /// Substitutes for the inner slots in the sum, and moves what is left to a new row of `rows`.
    fn drain(&mut self, circuit: &Circuit<R>, rows: &mut Rows<R::Cell>) -> Result<()> {
        let start = rows.entries.len();
        while let Some(entry) = self.pop() {
            match (entry.column as usize).checked_sub(circuit.inputs) {
                Some(inner) => self.add(entry.value, circuit.rows.row(inner)),
                None => rows.entries.try_push(entry)?,
            }
        }
        rows.entries[start..].reverse();
        rows.end_row()
    }

    /// The time of the steps since this was last asked.
    pub(super) fn lap(&mut self) -> f64 {
        std::mem::take(&mut self.steps) as f64 * STEP_NANOSECONDS
    }
}

/// What a few rows of a circuit's matrix predict for all of it.
pub(super) struct Forecast {
    pub entries: f64,
    /// The time of [`Circuit::substitute`].
    pub nanoseconds: f64,
}

impl<R: Values> Circuit<R> {
    pub(crate) fn forecast(&self, cx: &Context) -> Result<Forecast> {
        /// The least and the most rows to try. A few dense ones must not pass for the rule.
        const TRIALS: [usize; 2] = [8, 256];
        /// The share of the time of all sweeps that the further trials may take.
        const SHARE: f64 = 0.05;
        let steps = (SHARE * self.sweep_nanoseconds(self.inputs.min(self.outputs())) / STEP_NANOSECONDS) as usize;
        let (mut sum, mut rows) = (Accumulator::new(&self.ring, self.rows.width)?, Rows::new(self.inputs)?);
        while rows.len() < self.outputs().min(TRIALS[usize::from(sum.steps < steps)]) {
            sum.add(Lane::ONE, self.output_row(draw(rows.len() as u64) as usize % self.outputs()));
            sum.drain(self, &mut rows)?;
            cx.advance(0)?;
        }
        let scale = self.outputs() as f64 / rows.len().max(1) as f64;
        Ok(Forecast { entries: scale * rows.entries.len() as f64, nanoseconds: scale * sum.lap() })
    }

    /// The matrix of the map, which is expected to take `nanoseconds`.
    pub(crate) fn substitute(&self, cx: &Context, nanoseconds: f64) -> Result<Rows<R::Cell>> {
        /// The time of one thread's share between two visits to the common list.
        const GROUP_NANOSECONDS: f64 = 1e6;
        let (outputs, width) = (self.outputs(), self.rows.width);
        let size = outputs.div_ceil(1 + (nanoseconds / GROUP_NANOSECONDS) as usize).max(1);
        let groups = outputs.div_ceil(size);
        let mut sums = workspaces(cx, groups, nanoseconds, 8 * width, || Accumulator::new(&self.ring, width))?;
        in_groups(cx, &mut sums, groups, self.inputs, |cx, sum, group| {
            let mut rows = Rows::new(self.inputs)?;
            for i in group * size..outputs.min((group + 1) * size) {
                sum.add(Lane::ONE, self.output_row(i));
                sum.drain(self, &mut rows)?;
                spend(cx, sum.lap())?;
            }
            Ok(rows)
        })
    }

    /// Every slot after the inputs as a row over the inputs, each made from the earlier ones. `None` if that would take
    /// more than `nanoseconds`, from which it subtracts its time.
    pub(crate) fn unfold(&self, cx: &Context, nanoseconds: &mut f64) -> Result<Option<Rows<R::Cell>>> {
        let (mut sum, mut rows) = (Accumulator::new(&self.ring, self.inputs)?, Rows::new(self.inputs)?);
        for row in self.rows.iter() {
            for &entry in row {
                match (entry.column as usize).checked_sub(self.inputs) {
                    Some(inner) => sum.add(entry.value, rows.row(inner)),
                    None => sum.add(Lane::ONE, &[entry]),
                }
            }
            sum.drain(self, &mut rows)?;
            let time = sum.lap();
            spend(cx, time)?;
            *nanoseconds -= time;
            if *nanoseconds < 0.0 {
                return Ok(None);
            }
        }
        Ok(Some(rows))
    }
}
