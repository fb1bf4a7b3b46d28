//! Building a matrix from entries in any order.

use super::matrix::Sparse;
use super::rows::{INDICES_PER_ENTRY, Rows};
use super::units::MAX_DIMENSION;
use super::values::Values;
use crate::element::Lane;
use crate::error::{Error, Result, Status};
use crate::kernels::sparse::Entry;
use crate::runtime::{Context, TryVec};

/// The entries of a matrix so far. Those of one cell add up.
pub struct Assembly<R: Values> {
    ring: R,
    height: usize,
    width: usize,
    /// Each with its row.
    entries: Vec<(u32, Entry<R::Cell>)>,
}

impl<R: Values> Assembly<R> {
    pub fn new(ring: &R, height: usize, width: usize) -> Result<Self> {
        for (name, size) in [("m", height), ("n", width)] {
            if size > MAX_DIMENSION {
                return Err(Error::new(Status::Size, name, "a dimension must be below 2^32, and this is {}")
                    .with([size as u64]));
            }
        }
        Ok(Self { ring: *ring, height, width, entries: Vec::new() })
    }

    /// Adds a reduced value to cell (i, j).
    #[inline]
    pub fn add(&mut self, i: usize, j: usize, value: u64) -> Result<()> {
        Error::check_index("row", i, self.height)?;
        Error::check_index("col", j, self.width)?;
        match value {
            0 => Ok(()),
            _ => self.entries.try_push((i as u32, Entry { column: j as u32, value: Lane::truncate(value) })),
        }
    }

    /// The entries by rows, and the index of each row.
    fn into_rows(mut self, cx: &Context) -> Result<(Vec<u32>, Rows<R::Cell>)> {
        if self.height <= INDICES_PER_ENTRY * self.entries.len() {
            let items = || self.entries.iter().map(|&(i, entry)| (i as usize, entry));
            return Ok((cx.collect(0..self.height as u32)?, Rows::gather(cx, self.height, self.width, items)?));
        }
        cx.sort(&mut self.entries, u32::BITS, |&(i, _)| i)?;
        let (mut labels, mut rows) = (Vec::new(), Rows::with_room(self.width, 0, self.entries.len())?);
        for row in self.entries.chunk_by(|a, b| a.0 == b.0) {
            labels.try_push(row[0].0)?;
            rows.push(row.iter().map(|&(_, entry)| entry))?;
            cx.advance(0)?;
        }
        Ok((labels, rows))
    }

    pub fn finish(self, cx: &Context) -> Result<Sparse<R>> {
        let (ring, height) = (self.ring, self.height);
        let (labels, mut rows) = self.into_rows(cx)?;
        let (mut next, mut kept) = (0, 0);
        for end in &mut rows.starts[1..] {
            cx.sort(&mut rows.entries[next..*end], u32::BITS, |entry| entry.column)?;
            while next < *end {
                let mut sum = rows.entries[next];
                next += 1;
                while next < *end && rows.entries[next].column == sum.column {
                    sum.value = Lane::truncate(ring.add(sum.value.widen(), rows.entries[next].value.widen()));
                    next += 1;
                }
                rows.entries[kept] = sum;
                kept += usize::from(sum.value != Lane::ZERO);
            }
            *end = kept;
        }
        rows.entries.truncate(kept);
        Sparse::labelled(cx, &ring, height, labels.into_iter(), rows)
    }

    pub(crate) fn add_triplets(
        &mut self, cx: &Context, rows: &[usize], columns: &[usize], values: &[i64],
    ) -> Result<()> {
        cx.plan(values.len() as f64);
        self.entries.try_reserve_exact(values.len())?;
        for (step, ((&i, &j), &value)) in rows.iter().zip(columns).zip(values).enumerate() {
            self.add(i, j, self.ring.reduce_signed(value))?;
            cx.poll(step)?;
        }
        cx.advance(values.len() / 2)
    }

    /// Adds compressed rows, whose `starts` ascend to the number of entries. The values may hold any bits.
    pub(crate) fn add_rows<E: Lane>(
        &mut self, cx: &Context, starts: &[usize], columns: &[usize], values: &[E],
    ) -> Result<()> {
        cx.plan(values.len() as f64);
        self.entries.try_reserve_exact(values.len())?;
        for (i, ends) in starts.windows(2).enumerate() {
            for k in ends[0]..ends[1] {
                self.add(i, columns[k], self.ring.reduce(values[k].widen()))?;
                cx.poll(k)?;
            }
            cx.poll(i)?;
        }
        cx.advance(values.len() / 2)
    }
}

/// Fails unless the starts of compressed rows begin with 0 and never fall.
pub(crate) fn check_starts(cx: &Context, starts: &[usize]) -> Result<()> {
    let error = Error::new(Status::Argument, "start", "it must begin with 0 and never fall, but start[{}] is {}");
    starts.iter().enumerate().try_for_each(|(i, &start)| {
        let is_in_order = if i == 0 { start == 0 } else { starts[i - 1] <= start };
        if is_in_order { cx.poll(i) } else { Err(error.with([i as u64, start as u64])) }
    })
}
