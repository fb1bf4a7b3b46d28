//! Pushing a block of vectors through a circuit at once, one in each lane of the vector kernel.

use super::circuit::Circuit;
use super::packing::{Packing, Sweeper, lanes, set_lane};
use super::rows::{Rows, in_groups, workspaces};
use super::units::spend;
use super::values::{Lanes, Values, with_lanes};
use crate::blas::Arithmetic;
use crate::element::Lane;
use crate::error::Result;
use crate::kernels::sparse::{Entry, SLOT_BYTES, Slot, Steps, Targets};
use crate::runtime::{Buffer, Context, try_collect};
use bytemuck::{cast_slice, cast_slice_mut};
use std::ops::Range;

/// About the time of one entry and of one slot in a sweep.
const ENTRY_NANOSECONDS: f64 = 2.0;
const SLOT_NANOSECONDS: f64 = 8.0;

/// About the time of a sweep over this many entries and slots.
pub(super) fn sweep_nanoseconds(entries: usize, slots: usize) -> f64 {
    entries as f64 * ENTRY_NANOSECONDS + slots as f64 * SLOT_NANOSECONDS
}

fn lanes_in<L: Arithmetic>(_: &L) -> usize {
    lanes::<L::Cell>()
}

/// The vectors in a block whose lanes are cells.
pub(super) fn lanes_of<R: Values>(ring: &R) -> usize {
    with_lanes!(*ring, ring => lanes_in(ring))
}

pub(super) fn is_zero(slot: &Slot) -> bool {
    cast_slice::<u8, u64>(slot).iter().fold(0, |any, word| any | word) == 0
}

/// The lanes that are not zero.
fn count_cells<L: Arithmetic>(cx: &Context, _: &L, slots: &[Slot]) -> Result<usize> {
    let mut count = 0;
    cx.walk(slots, |slot| count += cast_slice::<u8, L::Cell>(slot).iter().filter(|&&cell| cell != Lane::ZERO).count())?;
    Ok(count)
}

/// Runs `rows` from row `from` on, where row i defines slot `first + i`.
fn run<V: Lane>(
    cx: &Context, sweeper: &dyn Sweeper<V>, rows: &Rows<V>, (first, from): (usize, usize), accumulate: bool,
    slots: &mut [Slot],
) -> Result<()> {
    /// Rows between two reports of progress.
    const STRETCH: usize = 1 << 12;
    for start in (from..rows.len()).step_by(STRETCH) {
        let starts = &rows.starts[start..=rows.len().min(start + STRETCH)];
        sweeper
            .sweep(Steps { starts, entries: &rows.entries, targets: Targets::From(first + start), accumulate }, slots);
        spend(cx, sweep_nanoseconds(starts[starts.len() - 1] - starts[0], starts.len()))?;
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
        vectors.div_ceil(lanes_of(&self.ring)) as f64 * sweep_nanoseconds(self.rows.entries.len(), self.slots())
    }

    /// A block for each thread that should share the work on `vectors` vectors.
    pub(super) fn blocks(&self, cx: &Context, vectors: usize) -> Result<Vec<Buffer<Slot>>> {
        let (tasks, time) = (vectors.div_ceil(lanes_of(&self.ring)), self.sweep_nanoseconds(vectors));
        workspaces(cx, tasks, time, self.slots() * SLOT_BYTES, || Buffer::zeroed(self.slots()))
    }

    /// Computes all slots of `block` from its inputs, and returns the outputs.
    pub(super) fn apply<'a>(
        &self, cx: &Context, sweeper: &dyn Sweeper<R::Cell>, block: &'a mut [Slot],
    ) -> Result<&'a [Slot]> {
        run(cx, sweeper, &self.rows, (self.inputs, 0), false, block)?;
        Ok(&block[self.inputs + self.inner..self.slots()])
    }

    /// About the entries of all slots as rows over the inputs, from one block of evenly spaced inputs.
    pub(super) fn unfolded_entries(&self, cx: &Context) -> Result<f64> {
        let (lanes, mut block) = (lanes_of(&self.ring), Buffer::<Slot>::zeroed(self.slots())?);
        let count = lanes.min(self.inputs);
        (0..count).for_each(|lane| set_lane(&mut block[lane * self.inputs / count], lanes, lane, 1));
        let entries = with_lanes!(self.ring, ring => {
            self.apply(cx, &Packing::cells(ring), &mut block)?;
            count_cells(cx, ring, &block)
        })?;
        Ok(entries as f64 * self.inputs as f64 / count.max(1) as f64)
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
        let (mut blocks, groups) = (self.blocks(cx, self.inputs)?, self.inputs.div_ceil(lanes::<E>()));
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
            run(cx, &Packing::cells(ring), rest, (0, from), true, block)?;
            let rows = harvest::<E, _>(&block[wanted.clone()], inputs.len());
            block[from..rest.len()].as_flattened_mut().fill(0);
            rows
        })
    }
}
