//! Pushing a block of vectors through a circuit at once, one in each lane of the vector kernel.

use super::circuit::Circuit;
use super::rows::{Rows, in_groups, workspaces};
use super::units::spend;
use crate::element::Element;
use crate::error::Result;
use crate::kernels::sparse::Entry;
use crate::kernels::sparse::{SLOT_BYTES, Slot, Steps, sweep};
use crate::modulus::Modulus;
use crate::runtime::{Buffer, Context, try_collect};
use bytemuck::{cast_slice, cast_slice_mut};
use std::ops::Range;

/// About the time of one entry and of one slot in a sweep.
const ENTRY_NANOSECONDS: f64 = 2.0;
const SLOT_NANOSECONDS: f64 = 8.0;

/// Evaluates `$body` with `$E` as the type of a lane for `$modulus`.
macro_rules! with_lane {
    ($modulus:expr, $E:ident => $body:expr) => {
        if $modulus.fits::<u16>() {
            type $E = u16;
            $body
        } else {
            type $E = u32;
            $body
        }
    };
}
pub(super) use with_lane;

pub(super) const fn lanes<E>() -> usize {
    SLOT_BYTES / size_of::<E>()
}

pub(super) fn is_zero(slot: &Slot) -> bool {
    cast_slice::<u8, u64>(slot).iter().fold(0, |any, word| any | word) == 0
}

/// Runs `rows` from row `from` on, where row i defines slot `first + i`.
fn run<E: Element>(
    cx: &Context, modulus: &Modulus, rows: &Rows, (first, from): (usize, usize), accumulate: bool, slots: &mut [Slot],
) -> Result<()> {
    /// Rows between two reports of progress.
    const STRETCH: usize = 1 << 12;
    for start in (from..rows.len()).step_by(STRETCH) {
        let starts = &rows.starts[start..=rows.len().min(start + STRETCH)];
        sweep::<E>(modulus, Steps { starts, entries: &rows.entries, first: first + start, accumulate }, slots);
        let entries = starts[starts.len() - 1] - starts[0];
        spend(cx, entries as f64 * ENTRY_NANOSECONDS + starts.len() as f64 * SLOT_NANOSECONDS)?;
    }
    Ok(())
}

/// The first `count` lanes of `slots`, each as a sparse row.
fn harvest<E: Element>(slots: &[Slot], count: usize) -> Result<Rows> {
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
            rows.entries[*place] = Entry { column, value: cell.widen() as u32 };
            *place += 1;
        }
    }
    Ok(rows)
}

impl Circuit {
    /// About the time to push `vectors` vectors through the circuit or its transpose.
    pub(crate) fn sweep_nanoseconds(&self, vectors: usize) -> f64 {
        let blocks = vectors.div_ceil(with_lane!(self.modulus, E => lanes::<E>())) as f64;
        blocks * (self.rows.entries.len() as f64 * ENTRY_NANOSECONDS + self.slots() as f64 * SLOT_NANOSECONDS)
    }

    /// A block for each thread that should share the work on `vectors` vectors.
    pub(super) fn blocks<E>(&self, cx: &Context, vectors: usize) -> Result<Vec<Buffer<Slot>>> {
        let (tasks, time) = (vectors.div_ceil(lanes::<E>()), self.sweep_nanoseconds(vectors));
        workspaces(cx, tasks, time, self.slots() * SLOT_BYTES, || Buffer::zeroed(self.slots()))
    }

    /// Computes all slots of `block` from its inputs, and returns the outputs.
    pub(super) fn apply<'a, E: Element>(&self, cx: &Context, block: &'a mut [Slot]) -> Result<&'a [Slot]> {
        run::<E>(cx, &self.modulus, &self.rows, (self.inputs, 0), false, block)?;
        Ok(&block[self.inputs + self.inner..])
    }

    /// Row j of the result holds what the slots of the `wanted` rows become when input j is 1 and the others are 0.
    pub(crate) fn responses(&self, cx: &Context, wanted: Range<usize>) -> Result<Rows> {
        // Most inputs of a block are zero. So the inputs get no slots, and their entries are put in place beforehand.
        let inputs = self.inputs as u32;
        let direct = || self.rows.cells().filter(|(_, entry)| entry.column < inputs);
        let turn = |(i, entry): (usize, Entry)| (entry.column as usize, Entry { column: i as u32, ..entry });
        let seeds = Rows::gather(cx, self.inputs, self.rows.len(), || direct().map(turn))?;
        let mut rest = Rows::with_room(self.inner, self.rows.len(), self.rows.entries.len() - seeds.entries.len())?;
        for row in self.rows.iter() {
            rest.push(
                row.iter().filter_map(|&entry| Some(Entry { column: entry.column.checked_sub(inputs)?, ..entry })),
            )?;
            cx.advance(0)?;
        }
        with_lane!(self.modulus, E => self.spread::<E>(cx, &seeds, &rest, wanted))
    }

    fn spread<E: Element>(&self, cx: &Context, seeds: &Rows, rest: &Rows, wanted: Range<usize>) -> Result<Rows> {
        let (mut blocks, groups) = (self.blocks::<E>(cx, self.inputs)?, self.inputs.div_ceil(lanes::<E>()));
        in_groups(cx, &mut blocks, groups, wanted.len(), |cx, block, group| {
            let inputs = group * lanes::<E>()..self.inputs.min((group + 1) * lanes::<E>());
            // Everything before the first slot that the inputs reach stays zero.
            let mut from = rest.len();
            for (lane, j) in inputs.clone().enumerate() {
                for entry in seeds.row(j) {
                    cast_slice_mut(&mut block[entry.column as usize])[lane] = E::truncate(entry.value.into());
                    from = from.min(entry.column as usize);
                }
            }
            run::<E>(cx, &self.modulus, rest, (0, from), true, block)?;
            let rows = harvest::<E>(&block[wanted.clone()], inputs.len());
            block[from..rest.len()].as_flattened_mut().fill(0);
            rows
        })
    }
}
