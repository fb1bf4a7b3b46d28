//! Blocks of vectors through the caller's rows, a panel of rows at a time.
//!
//! A block has a slot for each column, and spare ones after those. Only the panel at hand is copied, into the form that
//! the sweep takes, and then serves several blocks. To reduce rows, a panel is transposed: each column that it touches
//! sums its entries times the multipliers of their rows, so sums stay in registers. Half a block does not pay for
//! that, and takes the rows one by one.

use super::input::{Checked, Row};
use crate::element::Lane;
use crate::error::{Error, Result};
use crate::kernels::sparse::{Entry, SLOT_BYTES, Scatter, Slot, Steps, Targets};
use crate::runtime::{Buffer, Context, TryVec};
use crate::sparse::block::{is_zero, sweep_nanoseconds};
use crate::sparse::packing::{Sweeper, set_lane};
use crate::sparse::rows::{Rows, workspaces};
use crate::sparse::span::{Fill, Map, Take, weigh};
use crate::sparse::units::{MAX_DIMENSION, spend};
use crate::sparse::values::Values;
use std::ops::Range;

/// The most rows in a panel. Their multipliers fill the L1 cache.
const PANEL_ROWS: usize = 384;
/// A panel ends once it has this many entries.
const PANEL_ENTRIES: usize = 1 << 17;

/// Calls `visit` with the ranges of the panels of `count` rows.
fn in_panels(
    count: usize, length: &dyn Fn(usize) -> usize, visit: &mut dyn FnMut(Range<usize>) -> Result<()>,
) -> Result<()> {
    let (mut first, mut entries) = (0, 0);
    for i in 0..count {
        entries += length(i);
        if i + 1 == count || i + 1 - first == PANEL_ROWS || entries >= PANEL_ENTRIES {
            visit(first..i + 1)?;
            (first, entries) = (i + 1, 0);
        }
    }
    Ok(())
}

/// A panel as steps.
struct Panel<V> {
    steps: Rows<V>,
    targets: Vec<u32>,
    /// For each column: its entries, until it has a step, and then the place for the next of them.
    counts: Buffer<u32>,
    places: Buffer<u32>,
    values: Buffer<V>,
}

impl<V: Lane> Panel<V> {
    fn clear(&mut self) {
        self.steps.starts.truncate(1);
        self.targets.clear();
    }

    /// Adds a step of `count` entries, and returns their place.
    #[inline]
    fn add_step(&mut self, target: usize, count: usize) -> Result<usize> {
        let start = self.steps.starts[self.steps.len()];
        self.targets.try_push(target as u32)?;
        self.steps.starts.try_push(start + count).map(|()| start)
    }

    /// Gives column j its step, unless it has one or needs none.
    #[inline]
    fn add_column(&mut self, j: usize) -> Result<()> {
        match std::mem::take(&mut self.counts[j]) {
            0 => Ok(()),
            count => self.add_step(j, count as usize).map(|start| self.places[j] = start as u32),
        }
    }

    fn make_room(&mut self, entries: usize) -> Result<()> {
        let missing = entries.saturating_sub(self.steps.entries.len());
        self.steps.entries.try_extend(std::iter::repeat_n(Entry::default(), missing))
    }

    /// The steps that add multiples of the `rows` to a block. The multiplier of row k is in the k-th spare slot. If the
    /// rows are pivots, it is found from their first columns and their `factors`.
    fn transpose<R: Values<Cell = V>>(&mut self, ring: &R, rows: &[Row], factors: &[V]) -> Result<()> {
        let (width, skipped) = (self.counts.len(), usize::from(!factors.is_empty()));
        let entries: usize = rows.iter().map(|row| row.columns().len()).sum();
        self.clear();
        self.make_room(entries)?;
        for row in rows {
            let counts = &mut self.counts[..];
            row.columns()[skipped..].iter().for_each(|&j| counts[j as usize] += 1);
        }
        for (k, (row, &value)) in rows.iter().zip(factors).enumerate() {
            let column = row.columns()[0];
            self.add_column(column as usize)?;
            let place = self.add_step(width + k, 1)?;
            self.steps.entries[place] = Entry { column, value };
        }
        // In order if that is cheap, so that the slots are read in order.
        let least = if skipped == 0 { 0 } else { rows[0].columns()[0] as usize };
        if width - least <= 2 * entries {
            (least..width).try_for_each(|j| self.add_column(j))?;
        } else {
            rows.iter().flat_map(|row| row.columns()).try_for_each(|&j| self.add_column(j as usize))?;
        }
        for (column, row) in (width as u32..).zip(rows) {
            let (columns, places, entries) = (row.columns(), &mut self.places[..], &mut self.steps.entries[..]);
            for (&j, &value) in columns.iter().zip(row.values(ring, columns.len(), &mut self.values)).skip(skipped) {
                let place = &mut places[j as usize];
                entries[*place as usize] = Entry { column, value };
                *place += 1;
            }
        }
        Ok(())
    }

    /// Adds the step that sets slot `target` to the sum over a row, without its first `skipped` entries.
    fn add_row<R: Values<Cell = V>>(&mut self, ring: &R, target: usize, row: Row, skipped: usize) -> Result<()> {
        let columns = row.columns();
        let start = self.add_step(target, columns.len() - skipped)?;
        self.make_room(start + columns.len())?;
        let given = columns.iter().zip(row.values(ring, columns.len(), &mut self.values)).skip(skipped);
        self.steps.entries[start..]
            .iter_mut()
            .zip(given)
            .for_each(|(entry, (&column, &value))| *entry = Entry { column, value });
        Ok(())
    }

    fn run(&self, cx: &Context, sweeper: &dyn Sweeper<V>, accumulate: bool, block: &mut [Slot]) -> Result<()> {
        let Rows { starts, entries, .. } = &self.steps;
        sweeper.sweep(Steps { starts, entries, targets: Targets::Listed(&self.targets), accumulate }, block);
        spend(cx, sweep_nanoseconds(starts[self.steps.len()], self.steps.len()))
    }
}

/// The rows as they are after reduction, in the free columns.
pub(super) struct Reduced<'a, R: Values> {
    pub checked: &'a Checked<'a, R>,
    pub sweeper: &'a dyn Sweeper<R::Cell>,
    /// Those of the reducers, and of the rows.
    pub entries: [usize; 2],
}

/// Does one pass. It is given the first vector of each block.
type Pass<'a, V> = &'a (dyn Fn(&Context, &mut Panel<V>, &mut [(usize, Buffer<Slot>)]) -> Result<()> + Sync);

impl<R: Values> Reduced<'_, R> {
    /// About the time of one block of combinations.
    pub(super) fn block_nanoseconds(&self) -> f64 {
        sweep_nanoseconds(self.entries[0] + self.entries[1], self.checked.input.width)
    }

    /// As [`Map::combine`], for at most half a block.
    fn combine_few(&self, cx: &Context, vectors: Range<usize>, seed: Option<u64>, take: Take) -> Result<()> {
        let (checked @ Checked { ring, input, reducers, free, .. }, sweeper) = (self.checked, self.sweeper);
        let (mut block, mut room) =
            (Buffer::zeroed(input.width + PANEL_ROWS)?, Buffer::arbitrary(input.longest_row())?);
        let (block, all_weights) = block.split_at_mut(input.width);
        let mut add = |block: &mut [Slot], row: Row, weights: &Slot, factor| {
            let (columns, values) = (row.columns(), row.values(ring, row.columns().len(), &mut room));
            sweeper.scatter(Scatter { weights, factor, columns, values }, block);
            spend(cx, sweep_nanoseconds(columns.len(), 1))
        };
        let rows = &input.rows[vectors.start..if seed.is_some() { input.rows.len() } else { vectors.end }];
        for (rows, first) in rows.chunks(PANEL_ROWS).zip((vectors.start..).step_by(PANEL_ROWS)) {
            weigh(sweeper, seed, (vectors.start, first), &mut all_weights[..rows.len()]);
            rows.iter().zip(&*all_weights).try_for_each(|(&row, weights)| add(block, row, weights, Lane::ONE))?;
        }
        for (i, reducer) in reducers.iter().enumerate() {
            let (row, weights) = (checked.row_of(reducer), block[checked.row_of(reducer).columns()[0] as usize]);
            if !is_zero(&weights) {
                add(block, row, &weights, reducer.factor)?;
            }
            cx.poll(i)?;
        }
        cx.walk(free.iter().enumerate(), |(k, &j)| block[k] = block[j as usize])?;
        take(0, &block[..free.len()])
    }

    /// Shares the blocks of `count` vectors, each with `spare` spare slots, among passes and threads.
    fn in_passes(&self, cx: &Context, count: usize, spare: usize, pass: Pass<R::Cell>) -> Result<()> {
        /// Copying a panel takes about as long as one block does, so more blocks than this gain little.
        const MOST_BLOCKS: usize = 8;
        let (input, lanes) = (self.checked.input, self.sweeper.lanes());
        let (slots, blocks) = (input.width + spare, count.div_ceil(lanes));
        if slots > MAX_DIMENSION {
            return Err(Error::NO_MEMORY);
        }
        // A thread's blocks take about half the memory of the caller's columns.
        let most = ((self.entries[0] + self.entries[1]) * size_of::<u32>() / 2 / (slots * SLOT_BYTES).max(1))
            .clamp(2, MOST_BLOCKS);
        let time = blocks as f64 * self.block_nanoseconds();
        let threads = cx.threads_for(time).min(blocks).max(1);
        let size = blocks.div_ceil(blocks.div_ceil(threads * most).max(1) * threads).max(1);
        let mut states = workspaces(cx, blocks.div_ceil(size), time, size * slots * SLOT_BYTES, || {
            let (counts, places) = (Buffer::zeroed(input.width)?, Buffer::arbitrary(input.width)?);
            let values = Buffer::arbitrary(input.longest_row())?;
            let mut own = Vec::new();
            (0..size).try_for_each(|_| own.try_push((0, Buffer::arbitrary(slots)?)))?;
            Ok((Panel { steps: Rows::new(slots)?, targets: Vec::new(), counts, places, values }, own))
        })?;
        cx.for_each_with(states.iter_mut(), (0..blocks).step_by(size), |cx, (panel, own), first| {
            let own = &mut own[..size.min(blocks - first)];
            own.iter_mut().zip(first..).for_each(|((vector, _), block)| *vector = block * lanes);
            pass(cx, panel, own)
        })
    }
}

impl<R: Values> Map for Reduced<'_, R> {
    fn shape(&self) -> (usize, usize) {
        (self.checked.input.rows.len(), self.checked.free.len())
    }

    fn gains_by_half_blocks(&self) -> bool {
        self.checked.ring.order() != 2
    }

    fn plain_share(&self) -> f64 {
        sweep_nanoseconds(self.entries[0], self.checked.input.width) / self.block_nanoseconds()
    }

    fn combine(&self, cx: &Context, vectors: Range<usize>, seed: Option<u64>, take: Take) -> Result<()> {
        let (checked @ Checked { ring, input, reducers, free, .. }, sweeper) = (self.checked, self.sweeper);
        let (width, lanes) = (input.width, sweeper.lanes());
        if vectors.len() <= lanes / 2 && self.gains_by_half_blocks() {
            return self.combine_few(cx, vectors, seed, take);
        }
        self.in_passes(cx, vectors.len(), PANEL_ROWS, &|cx, panel, blocks| {
            for (first, block) in &mut *blocks {
                cx.walk(&mut block[..width], |slot| slot.fill(0))?;
                let plain = if seed.is_none() { &input.rows[vectors.start + *first..vectors.end] } else { &[] };
                for (lane, row) in plain.iter().take(lanes).enumerate() {
                    let given = row.columns().iter().zip(row.values(ring, row.columns().len(), &mut panel.values));
                    given.for_each(|(&j, value)| set_lane(&mut block[j as usize], lanes, lane, value.widen()));
                }
            }
            let mixed = if seed.is_some() { input.rows } else { &[] };
            in_panels(mixed.len(), &|i| mixed[i].columns().len(), &mut |some| {
                if some.end <= vectors.start + blocks[0].0 {
                    return Ok(());
                }
                panel.transpose(ring, &mixed[some.clone()], &[])?;
                blocks.iter_mut().try_for_each(|(first, block)| {
                    weigh(sweeper, seed, (vectors.start + *first, some.start), &mut block[width..][..some.len()]);
                    panel.run(cx, sweeper, true, block)
                })
            })?;
            in_panels(reducers.len(), &|i| checked.row_of(&reducers[i]).columns().len(), &mut |some| {
                let (mut rows, mut factors) = ([checked.row_of(&reducers[0]); PANEL_ROWS], [Lane::ZERO; PANEL_ROWS]);
                for (k, reducer) in reducers[some.clone()].iter().enumerate() {
                    (rows[k], factors[k]) = (checked.row_of(reducer), reducer.factor);
                }
                panel.transpose(ring, &rows[..some.len()], &factors[..some.len()])?;
                blocks.iter_mut().try_for_each(|(_, block)| {
                    block[width..][..some.len()].as_flattened_mut().fill(0);
                    panel.run(cx, sweeper, true, block)
                })
            })?;
            blocks.iter_mut().try_for_each(|(first, block)| {
                cx.walk(free.iter().enumerate(), |(k, &j)| block[k] = block[j as usize])?;
                take(*first, &block[..free.len()])
            })
        })
    }

    fn apply(&self, cx: &Context, count: usize, fill: Fill, take: Take) -> Result<()> {
        let (checked @ Checked { ring, input, reducers, free, .. }, sweeper) = (self.checked, self.sweeper);
        let reducer = |i: usize| &reducers[reducers.len() - 1 - i];
        self.in_passes(cx, count, input.rows.len(), &|cx, panel, blocks| {
            for (first, block) in &mut *blocks {
                fill(*first, &mut block[..free.len()]);
                cx.walk(free.iter().enumerate().rev(), |(k, &j)| block[j as usize] = block[k])?;
            }
            let row =
                |i: usize| i.checked_sub(reducers.len()).map_or_else(|| checked.row_of(reducer(i)), |i| input.rows[i]);
            in_panels(reducers.len() + input.rows.len(), &|i| row(i).columns().len(), &mut |some| {
                panel.clear();
                for i in some {
                    if i >= reducers.len() {
                        panel.add_row(ring, input.width + i - reducers.len(), row(i), 0)?;
                        continue;
                    }
                    let column = row(i).columns()[0];
                    panel.add_row(ring, column as usize, row(i), 1)?;
                    let place = panel.add_step(column as usize, 1)?;
                    panel.steps.entries[place] = Entry { column, value: reducer(i).factor };
                }
                blocks.iter_mut().try_for_each(|(_, block)| panel.run(cx, sweeper, false, block))
            })?;
            blocks.iter().try_for_each(|(first, block)| take(*first, &block[input.width..]))
        })
    }
}
