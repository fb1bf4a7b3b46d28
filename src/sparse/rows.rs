//! Compressed rows, the working form of every algorithm here.

use super::units::{NONE, spend};
use crate::blas::Arithmetic;
use crate::element::Lane;
use crate::error::Result;
use crate::kernels::sparse::Entry;
use crate::runtime::{Context, STEP, TryVec, try_filled};

/// A table with a cell for each index is affordable while there are at most this many indices to an entry.
pub(crate) const INDICES_PER_ENTRY: usize = 4;

pub(super) struct Rows<V> {
    /// Every column is below this.
    pub width: usize,
    /// Row i is `entries[starts[i]..starts[i + 1]]`. Entries beyond the last start belong to a row under construction.
    pub starts: Vec<usize>,
    pub entries: Vec<Entry<V>>,
}

impl<V: Lane> Rows<V> {
    pub(super) fn new(width: usize) -> Result<Self> {
        Ok(Self { width, starts: try_filled(0, 1)?, entries: Vec::new() })
    }

    /// No rows yet, and room for this many rows and entries.
    pub(crate) fn with_room(width: usize, rows: usize, entries: usize) -> Result<Self> {
        let mut new = Self::new(width)?;
        new.starts.try_reserve_exact(rows)?;
        new.entries.try_reserve_exact(entries)?;
        Ok(new)
    }

    /// Sorts entries, each given with its row, into `height` rows, keeping their order within each.
    pub(crate) fn gather<I: Iterator<Item = (usize, Entry<V>)>>(
        cx: &Context, height: usize, width: usize, items: impl Fn() -> I,
    ) -> Result<Self> {
        // While the entries are placed, `starts[i + 1]` moves from the start of row i to its end.
        let mut starts = cx.filled(0, height + 2)?;
        cx.walk(items(), |(i, _)| starts[i + 2] += 1)?;
        cx.walk(2..height + 2, |i| starts[i] += starts[i - 1])?;
        let mut entries = cx.filled(Entry::default(), starts[height + 1])?;
        cx.walk(items(), |(i, entry)| {
            entries[starts[i + 1]] = entry;
            starts[i + 1] += 1;
        })?;
        starts.pop();
        Ok(Self { width, starts, entries })
    }

    /// The rows of all `parts`, in order.
    pub(super) fn stack<'a>(cx: &Context, width: usize, parts: impl Iterator<Item = &'a Self> + Clone) -> Result<Self> {
        let (rows, entries) = parts.clone().fold((0, 0), |(r, e), part| (r + part.len(), e + part.entries.len()));
        let mut all = Self::with_room(width, rows, entries)?;
        for part in parts {
            let before = all.entries.len();
            #[expect(clippy::disallowed_methods, reason = "the room is reserved")]
            cx.walk(&part.starts[1..], |end| all.starts.push(before + end))?;
            cx.append(&mut all.entries, &part.entries)?;
        }
        Ok(all)
    }

    pub(super) fn len(&self) -> usize {
        self.starts.len() - 1
    }

    #[inline]
    pub(super) fn row(&self, i: usize) -> &[Entry<V>] {
        &self.entries[self.starts[i]..self.starts[i + 1]]
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = &[Entry<V>]> {
        self.starts.windows(2).map(|ends| &self.entries[ends[0]..ends[1]])
    }

    /// Every entry with its row.
    pub(super) fn cells(&self) -> impl Iterator<Item = (usize, Entry<V>)> {
        self.iter().enumerate().flat_map(|(i, row)| row.iter().map(move |&entry| (i, entry)))
    }

    #[inline]
    pub(crate) fn end_row(&mut self) -> Result<()> {
        self.starts.try_push(self.entries.len())
    }

    #[inline]
    pub(super) fn push(&mut self, row: impl IntoIterator<Item = Entry<V>>) -> Result<()> {
        self.entries.try_extend(row)?;
        self.end_row()
    }

    /// Ends a row with those of `cells` that are not zero.
    pub(super) fn push_cells<E: Lane>(&mut self, cells: &[E], columns: impl Iterator<Item = u32>) -> Result<()> {
        let (start, count) = (self.entries.len(), cells.iter().filter(|&&cell| cell != E::ZERO).count());
        self.entries.try_extend(std::iter::repeat_n(Entry::default(), count))?;
        // Without a branch on each cell, half of which are zero mod 2.
        let (room, mut next) = (&mut self.entries[start..], 0);
        for (&cell, column) in cells.iter().zip(columns) {
            let Some(entry) = room.get_mut(next) else { break };
            *entry = Entry { column, value: V::truncate(cell.widen()) };
            next += usize::from(cell != E::ZERO);
        }
        self.end_row()
    }

    /// Keeps the first `count` rows.
    pub(super) fn truncate(&mut self, count: usize) {
        self.starts.truncate(count + 1);
        self.entries.truncate(self.starts[count]);
    }

    pub(crate) fn drop_empty(&mut self) {
        self.starts.dedup();
    }

    /// The transpose, whose columns ascend.
    #[inline(never)]
    pub(super) fn transposed(&self, cx: &Context) -> Result<Self> {
        let turn = |(i, entry): (usize, Entry<V>)| (entry.column as usize, Entry { column: i as u32, ..entry });
        Self::gather(cx, self.width, self.len(), || self.cells().map(turn))
    }

    /// Column j becomes column `names[j]` of `width`.
    pub(super) fn rename(&mut self, cx: &Context, names: &[u32], width: usize) -> Result<()> {
        self.width = width;
        self.map_columns(cx, |j| names[j as usize])
    }

    fn map_columns(&mut self, cx: &Context, name: impl Fn(u32) -> u32) -> Result<()> {
        let entries = &mut self.entries;
        cx.in_steps(entries.len(), STEP, |run| {
            entries[run].iter_mut().for_each(|entry| entry.column = name(entry.column))
        })
    }

    /// The columns that are not empty, ascending.
    fn used_columns(&self, cx: &Context) -> Result<Vec<u32>> {
        if self.width > INDICES_PER_ENTRY * self.entries.len() {
            let mut used = cx.collect(self.entries.iter().map(|entry| entry.column))?;
            sort_columns(cx, &mut used)?;
            used.dedup();
            return Ok(used);
        }
        let (mut is_used, entries) = (cx.filled(false, self.width)?, &self.entries);
        cx.in_steps(entries.len(), STEP, |run| entries[run].iter().for_each(|it| is_used[it.column as usize] = true))?;
        cx.collect((0..self.width as u32).filter(|&j| is_used[j as usize]))
    }

    /// Numbers the columns by their places in `used`.
    fn keep_columns(&mut self, cx: &Context, used: &[u32]) -> Result<()> {
        if self.width > INDICES_PER_ENTRY * self.entries.len() {
            self.width = used.len();
            return self.map_columns(cx, |column| used.partition_point(|&j| j < column) as u32);
        }
        let mut places = cx.filled(NONE, self.width)?;
        cx.walk(used.iter().zip(0..), |(&j, place)| places[j as usize] = place)?;
        self.rename(cx, &places, used.len())
    }

    /// Removes the empty columns, and returns the former index of each that remains.
    pub(crate) fn compact(&mut self, cx: &Context) -> Result<Vec<u32>> {
        let used = self.used_columns(cx)?;
        if used.len() < self.width {
            self.keep_columns(cx, &used)?;
        }
        Ok(used)
    }

    pub(super) fn copy(&self, cx: &Context) -> Result<Self> {
        Self::stack(cx, self.width, [self].into_iter())
    }

    /// Reverses the order of the columns, and of each row's entries.
    pub(super) fn mirror(&mut self, cx: &Context) -> Result<()> {
        let (last, entries) = ((self.width as u32).wrapping_sub(1), &mut self.entries);
        cx.walk(self.starts.windows(2), |ends| entries[ends[0]..ends[1]].reverse())?;
        self.map_columns(cx, |j| last - j)
    }

    /// About how long [`Self::multiply`] takes.
    pub(crate) fn product_nanoseconds(&self) -> f64 {
        0.4 * self.entries.len() as f64 + self.len() as f64
    }

    /// z[i] = row i times the vector whose cells `x` gives.
    pub(super) fn multiply<L: Arithmetic>(
        &self, cx: &Context, ring: &L, z: &mut [L::Cell], x: impl Fn(usize) -> L::Cell + Sync + Copy,
    ) -> Result<()> {
        /// The longest time between two reports of progress.
        const PIECE_NANOSECONDS: f64 = 5e6;
        let time = self.product_nanoseconds();
        let threads = cx.threads_for(time);
        let pieces = threads.max((time / PIECE_NANOSECONDS) as usize);
        let size = z.len().div_ceil(pieces).max(1);
        cx.for_each(threads, z.chunks_mut(size).enumerate(), |cx, (piece, z)| {
            let (ring, entries, x) = (*ring, &self.entries[..], x);
            for (cell, ends) in z.iter_mut().zip(self.starts[piece * size..].windows(2)) {
                let term = |entry: &Entry<V>| (Lane::truncate(entry.value.widen()), x(entry.column as usize));
                *cell = Lane::truncate(ring.sum_of_products(entries[ends[0]..ends[1]].iter().map(term)));
            }
            spend(cx, time / pieces as f64)
        })
    }
}

#[inline(never)]
pub(super) fn sort_columns(cx: &Context, columns: &mut [u32]) -> Result<()> {
    cx.sort(columns, u32::BITS, |&j| j)
}

/// The `names` of these columns.
pub(super) fn named(cx: &Context, mut columns: Vec<u32>, names: &[u32]) -> Result<Vec<u32>> {
    cx.walk(&mut columns, |j| *j = names[*j as usize])?;
    Ok(columns)
}

/// Rows without their empty columns, which are copied only if there are any.
pub(super) struct Compact<'a, V> {
    original: &'a Rows<V>,
    copy: Option<Rows<V>>,
    /// The former index of each column.
    pub names: Vec<u32>,
}

impl<'a, V: Lane> Compact<'a, V> {
    pub(super) fn of(cx: &Context, original: &'a Rows<V>) -> Result<Self> {
        let (names, mut copy) = (original.used_columns(cx)?, None);
        if names.len() < original.width {
            copy.insert(original.copy(cx)?).keep_columns(cx, &names)?;
        }
        Ok(Self { original, copy, names })
    }

    pub(super) fn rows(&self) -> &Rows<V> {
        self.copy.as_ref().unwrap_or(self.original)
    }
}

/// Builds `count` groups of rows with `make`, on a thread for each of `states`, and stacks them.
pub(crate) fn in_groups<S: Send, V: Lane>(
    cx: &Context, states: &mut [S], count: usize, width: usize,
    make: impl Fn(&Context, &mut S, usize) -> Result<Rows<V>> + Sync,
) -> Result<Rows<V>> {
    let mut groups = cx.collect((0..count).map(|_| None))?;
    cx.for_each_with(states.iter_mut(), groups.iter_mut().enumerate(), |cx, state, (index, group)| {
        make(cx, state, index).map(|rows| *group = Some(rows))
    })?;
    Rows::stack(cx, width, groups.iter().flatten())
}

/// Workspace of `bytes` bytes from `make` for each thread that should share `tasks` tasks of `nanoseconds` in all.
pub(crate) fn workspaces<S>(
    cx: &Context, tasks: usize, nanoseconds: f64, bytes: usize, make: impl Fn() -> Result<S>,
) -> Result<Vec<S>> {
    /// Further threads may take this much memory together.
    const SPARE_BYTES: usize = 1 << 30;
    let threads = cx.threads_for(nanoseconds).min(tasks).min(1 + SPARE_BYTES / bytes.max(1));
    let mut states = cx.collect([make()?])?;
    // Less memory means fewer threads.
    states.try_extend((1..threads).map_while(|_| make().ok()))?;
    Ok(states)
}
