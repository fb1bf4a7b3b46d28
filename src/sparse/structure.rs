//! Groups of rows that are better eliminated one after another: independent blocks, and a block triangle with a border.
//!
//! Any grouping gives the right answer, so these searches may stop early.

use super::rows::Rows;
use super::units::NONE;
use crate::element::Lane;
use crate::error::Result;
use crate::kernels::sparse::Entry;
use crate::runtime::{Context, TryVec};

/// Groups pay only if the largest has at most this share of the matrix.
const LARGEST_SHARE: f64 = 0.7;

pub(super) struct Groups<V> {
    /// The columns of row g are the rows of group g.
    pub members: Rows<V>,
    /// If the groups share columns: the flags of those that most of them have.
    pub border: Option<Vec<bool>>,
}

/// Row i goes to group `labels[i]`.
fn gather<V: Lane>(cx: &Context, labels: &[u32], count: usize) -> Result<Rows<V>> {
    let items = || labels.iter().zip(0..).map(|(&group, column)| (group as usize, Entry { column, value: V::ZERO }));
    let mut members = Rows::gather(cx, count, labels.len(), items)?;
    members.drop_empty();
    Ok(members)
}

fn root(parents: &mut [u32], mut j: u32) -> u32 {
    while parents[j as usize] != j {
        parents[j as usize] = parents[parents[j as usize] as usize];
        j = parents[j as usize];
    }
    j
}

/// The blocks that share none of the first `width` columns. The smallest stay together, as they take few rounds.
pub(super) fn components<V: Lane>(cx: &Context, matrix: &Rows<V>, width: usize) -> Result<Option<Groups<V>>> {
    const LEAST_ENTRIES: usize = 64;
    if matrix.iter().any(|row| row.len() as f64 > LARGEST_SHARE * matrix.width as f64) {
        return Ok(None);
    }
    // The other columns are one block that joins no other.
    let mut parents = cx.collect(0..=width as u32)?;
    let first = |row: &[Entry<V>]| row[0].column.min(width as u32);
    for row in matrix.iter() {
        let mut own = root(&mut parents, first(row));
        for entry in row.iter().take_while(|entry| (entry.column as usize) < width) {
            if parents[entry.column as usize] != own {
                let other = root(&mut parents, entry.column);
                parents[own.max(other) as usize] = own.min(other);
                own = own.min(other);
            }
        }
        cx.advance(0)?;
    }
    let mut labels = cx.collect(matrix.iter().map(|row| root(&mut parents, first(row))))?;
    let mut sizes = cx.filled(0, width + 1)?;
    cx.walk(labels.iter().zip(matrix.iter()), |(&label, row)| sizes[label as usize] += row.len())?;
    let largest = sizes.iter().copied().max().unwrap_or(0);
    if largest < LEAST_ENTRIES || largest as f64 > LARGEST_SHARE * matrix.entries.len() as f64 {
        return Ok(None);
    }
    cx.walk(&mut labels, |label| *label = if sizes[*label as usize] < LEAST_ENTRIES { width as u32 } else { *label })?;
    Ok(Some(Groups { members: gather(cx, &labels, width + 1)?, border: None }))
}

/// A matrix without its border.
struct Graph<'a, V> {
    matrix: &'a Rows<V>,
    longest_row: usize,
    border: &'a [bool],
}

impl<V: Lane> Graph<'_, V> {
    /// The next column of row i from `*place` on that is `wanted`.
    fn next(&self, i: u32, place: &mut u32, wanted: impl Fn(usize) -> bool) -> Option<usize> {
        for entry in &self.matrix.row(i as usize)[*place as usize..] {
            *place += 1;
            if !self.border[entry.column as usize] && wanted(entry.column as usize) {
                return Some(entry.column as usize);
            }
        }
        None
    }

    fn rows(&self) -> impl Iterator<Item = u32> {
        (0..self.matrix.len() as u32).filter(|&i| self.matrix.row(i as usize).len() <= self.longest_row)
    }

    /// A row for as many columns as a limited auction finds. A row takes its cheapest column from the owner, and raises
    /// the price above that of its next choice. Searches for augmenting paths take several times as long on a shuffled
    /// block triangle.
    fn matching(&self, cx: &Context) -> Result<Vec<u32>> {
        /// In passes over the entries: the most in all, and the least that may go by without a gain.
        const MOST_PASSES: usize = 400;
        const PATIENCE: usize = 8;
        let (n, entries) = (self.matrix.width, self.matrix.entries.len());
        let mut prices = cx.collect(self.border.iter().map(|&is_border| if is_border { NONE } else { 0 }))?;
        let (mut row_of, mut bidders) = (cx.filled(NONE, n)?, cx.collect(self.rows())?);
        let (mut free, mut work, mut last_gain) = (prices.iter().filter(|&&price| price == 0).count(), 0, 0);
        while free > 0 && !bidders.is_empty() && work < (MOST_PASSES * entries).min(2 * last_gain + PATIENCE * entries)
        {
            for bidder in &mut bidders {
                let (row, mut column, mut least, mut next) = (self.matrix.row(*bidder as usize), 0, NONE, NONE);
                for (j, price) in row.iter().map(|entry| (entry.column as usize, prices[entry.column as usize])) {
                    (column, least, next) =
                        if price < least { (j, price, least) } else { (column, least, next.min(price)) };
                }
                let i = std::mem::replace(bidder, NONE);
                work += row.len();
                if least != NONE {
                    (prices[column], *bidder) = (next.saturating_add(1), std::mem::replace(&mut row_of[column], i));
                    (free, last_gain) = if *bidder == NONE { (free - 1, work) } else { (free, last_gain) };
                }
                cx.advance(0)?;
            }
            bidders.retain(|&i| i != NONE);
        }
        Ok(row_of)
    }

    /// Gives `visit` the strongly connected sets of matched rows, each after those that own its columns (Tarjan).
    fn strong_sets(&self, cx: &Context, row_of: &[u32], visit: &mut dyn FnMut(&[u32])) -> Result<()> {
        const DONE: u32 = NONE - 1;
        // For an open row, the lowest place in `open` that it is known to reach.
        let mut lowest = cx.filled(NONE, self.matrix.len())?;
        let (mut open, mut path) = (Vec::new(), Vec::<(u32, u32, u32)>::new());
        for &start in row_of.iter().filter(|&&i| i != NONE) {
            let mut entered = (lowest[start as usize] == NONE).then_some(start);
            loop {
                cx.advance(0)?;
                if let Some(i) = entered.take() {
                    lowest[i as usize] = open.len() as u32;
                    path.try_push((i, 0, open.len() as u32))?;
                    open.try_push(i)?;
                }
                let Some((i, place, own)) = path.last_mut() else { break };
                let (i, own) = (*i, *own);
                let reached = match self.next(i, place, |j| row_of[j] != NONE).map(|j| row_of[j]) {
                    Some(other) if lowest[other as usize] == NONE => {
                        entered = Some(other);
                        continue;
                    }
                    Some(other) => other,
                    None => {
                        if lowest[i as usize] == own {
                            visit(&open[own as usize..]);
                            open.drain(own as usize..).for_each(|k| lowest[k as usize] = DONE);
                        }
                        path.pop();
                        i
                    }
                };
                if let Some(&(i, ..)) = path.last() {
                    lowest[i as usize] = lowest[i as usize].min(lowest[reached as usize]);
                }
            }
        }
        Ok(())
    }
}

/// The blocks of a block triangle, after rows and columns far above the mean length are set aside as a border. The
/// border's rows come last.
pub(super) fn block_triangle<V: Lane>(cx: &Context, matrix: &Rows<V>) -> Result<Option<Groups<V>>> {
    /// Smaller blocks are joined to their neighbours.
    const LEAST_ROWS: usize = 64;
    let longest = |lines: usize| 4 * matrix.entries.len() / lines + 8;
    let mut lengths = cx.filled(0, matrix.width)?;
    cx.walk(&matrix.entries, |entry| lengths[entry.column as usize] += 1)?;
    let border = cx.collect(lengths.into_iter().map(|length: usize| length > longest(matrix.width)))?;
    let graph = Graph { matrix, longest_row: longest(matrix.len()), border: &border };

    let (mut labels, mut group, mut size, mut largest) = (cx.filled(NONE, matrix.len())?, 0, 0, 0);
    let row_of = graph.matching(cx)?;
    graph.strong_sets(cx, &row_of, &mut |rows| {
        if size.max(rows.len()) >= LEAST_ROWS && size > 0 {
            (group, size) = (group + 1, 0);
        }
        size += rows.len();
        largest = largest.max(size);
        rows.iter().for_each(|&i| labels[i as usize] = group);
    })?;
    if largest as f64 > LARGEST_SHARE * matrix.len().min(matrix.width) as f64 {
        return Ok(None);
    }
    // A row without a column of its own joins the last block that it needs.
    for i in graph.rows() {
        let owners =
            matrix.row(i as usize).iter().filter_map(|entry| labels.get(row_of[entry.column as usize] as usize));
        labels[i as usize] = owners.max().copied().unwrap_or(NONE);
        cx.advance(0)?;
    }
    cx.walk(&mut labels, |label| *label = (*label).min(group + 1))?;
    Ok(Some(Groups { members: gather(cx, &labels, group as usize + 2)?, border: Some(border) }))
}
