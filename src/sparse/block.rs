//! Pushing a block of vectors through a circuit at once, one in each lane of the vector kernel.

use super::circuit::Circuit;
use super::rows::{Rows, in_groups, workspaces};
use super::units::spend;
use super::values::{Lanes, Values, with_lanes};
use crate::blas::Arithmetic;
use crate::element::Lane;
use crate::error::Result;
use crate::kernels::sparse::{Entry, SLOT_BYTES, Slot, Steps};
use crate::runtime::{Buffer, Context, try_collect};
use bytemuck::{cast_slice, cast_slice_mut};
use std::ops::Range;

/// About the time of one entry and of one slot in a sweep.
const ENTRY_NANOSECONDS: f64 = 2.0;
const SLOT_NANOSECONDS: f64 = 8.0;

pub(super) const fn lanes<E>() -> usize {
    SLOT_BYTES / size_of::<E>()
}

fn lanes_of<L: Arithmetic>(_: &L) -> usize {
    lanes::<L::Cell>()
}

pub(super) fn is_zero(slot: &Slot) -> bool {
    cast_slice::<u8, u64>(slot).iter().fold(0, |any, word| any | word) == 0
}

/// Runs `rows` from row `from` on, where row i defines slot `first + i`.
fn run<V: Lane>(
    cx: &Context, ring: &impl Lanes<V>, rows: &Rows<V>, (first, from): (usize, usize), accumulate: bool,
    slots: &mut [Slot],
) -> Result<()> {
    /// Rows between two reports of progress.
    const STRETCH: usize = 1 << 12;
    for start in (from..rows.len()).step_by(STRETCH) {
        let starts = &rows.starts[start..=rows.len().min(start + STRETCH)];
        ring.sweep(Steps { starts, entries: &rows.entries, first: first + start, accumulate }, slots);
        let entries = starts[starts.len() - 1] - starts[0];
        spend(cx, entries as f64 * ENTRY_NANOSECONDS + starts.len() as f64 * SLOT_NANOSECONDS)?;
    }
    Ok(())
}

/// The first `count` lanes of `slots`, each as a sparse row.
fn harvest<E: Lane, V: Lane>(slots: &[Slot], count: usize) -> Result<Rows<V>> {
    let live = try_collect((0..slots.len() as u32).filter(|&j| !is_zero(&slots[j as usize])))?;
    let cells = |j: u32| &cast_slice::<u8, E>(&slots[j as usize])[..count];
    let mut lengths = [0_u32; lanes::<u16>()];
    for &j in &live {
        lengths.iter_mut().zip(cells(j)).for_each(|(length, &cell)| *length += u32::from(cell != E::ZERO));
    }
    let (mut rows, mut next) = (Rows::with_room(slots.len(), count, 0)?, [0; lanes::<u16>()]);
    rows.entries.try_reserve_exact(lengths.iter().map(|&length| length as usize).sum())?;
    for (start, &length) in next.iter_mut().zip(&lengths[..count]) {
        *start = rows.entries.len();
        rows.push(std::iter::repeat_n(Entry::default(), length as usize))?;
    }
    for &column in &live {
        for (place, &cell) in next.iter_mut().zip(cells(column)).filter(|(_, cell)| **cell != E::ZERO) {
            rows.entries[*place] = Entry { column, value: V::truncate(cell.widen()) };
            *place += 1;
        }
    }
    Ok(rows)
}

impl<R: Values> Circuit<R> {
    /// About the time to push `vectors` vectors through the circuit or its transpose.
    pub(crate) fn sweep_nanoseconds(&self, vectors: usize) -> f64 {
        let blocks = vectors.div_ceil(with_lanes!(self.ring, ring => lanes_of(ring))) as f64;
        blocks * (self.rows.entries.len() as f64 * ENTRY_NANOSECONDS + self.slots() as f64 * SLOT_NANOSECONDS)
    }

    /// A block for each thread that should share the work on `vectors` vectors.
    pub(super) fn blocks<E>(&self, cx: &Context, vectors: usize) -> Result<Vec<Buffer<Slot>>> {
        let (tasks, time) = (vectors.div_ceil(lanes::<E>()), self.sweep_nanoseconds(vectors));
        workspaces(cx, tasks, time, self.slots() * SLOT_BYTES, || Buffer::zeroed(self.slots()))
    }

    /// Computes all slots of `block` from its inputs, and returns the outputs.
    pub(super) fn apply<'a>(
        &self, cx: &Context, ring: &impl Lanes<R::Cell>, block: &'a mut [Slot],
    ) -> Result<&'a [Slot]> {
        run(cx, ring, &self.rows, (self.inputs, 0), false, block)?;
        Ok(&block[self.inputs + self.inner..])
    }

    /// Row j of the result holds what the slots of the `wanted` rows become when input j is 1 and the others are 0.
    pub(crate) fn responses(&self, cx: &Context, wanted: Range<usize>) -> Result<Rows<R::Cell>> {
        // Most inputs of a block are zero. So the inputs get no slots, and their entries are put in place beforehand.
        let inputs = self.inputs as u32;
        let direct = || self.rows.cells().filter(|(_, entry)| entry.column < inputs);
        let turn = |(i, entry): (usize, Entry<R::Cell>)| (entry.column as usize, Entry { column: i as u32, ..entry });
        let seeds = Rows::gather(cx, self.inputs, self.rows.len(), || direct().map(turn))?;
        let mut rest = Rows::with_room(self.inner, self.rows.len(), self.rows.entries.len() - seeds.entries.len())?;
        for row in self.rows.iter() {
            rest.push(
                row.iter().filter_map(|&entry| Some(Entry { column: entry.column.checked_sub(inputs)?, ..entry })),
            )?;
            cx.advance(0)?;
        }
        with_lanes!(self.ring, ring => self.spread(cx, ring, &seeds, &rest, wanted))
    }

    fn spread<E: Lane>(
        &self, cx: &Context, ring: &impl Lanes<R::Cell, Cell = E>, seeds: &Rows<R::Cell>, rest: &Rows<R::Cell>,
        wanted: Range<usize>,
    ) -> Result<Rows<R::Cell>> {
        let (mut blocks, groups) = (self.blocks::<E>(cx, self.inputs)?, self.inputs.div_ceil(lanes::<E>()));
        in_groups(cx, &mut blocks, groups, wanted.len(), |cx, block, group| {
            let inputs = group * lanes::<E>()..self.inputs.min((group + 1) * lanes::<E>());
            // Everything before the first slot that the inputs reach stays zero.
            let mut from = rest.len();
            for (lane, j) in inputs.clone().enumerate() {
                for entry in seeds.row(j) {
                    cast_slice_mut(&mut block[entry.column as usize])[lane] = E::truncate(entry.value.widen());
                    from = from.min(entry.column as usize);
                }
            }
            run(cx, ring, rest, (0, from), true, block)?;
            let rows = harvest::<E, _>(&block[wanted.clone()], inputs.len());
            block[from..rest.len()].as_flattened_mut().fill(0);
            rows
        })
    }
}
