//! Pivots that need no arithmetic: their rows and columns form a triangle as they stand.
//!
//! A list of pivots is in solving order: the row of each has no entry in the columns of those after it.

use super::rows::Rows;
use super::units::NONE;
use crate::element::Lane;
use crate::error::Result;
use crate::kernels::sparse::Entry;
use crate::runtime::{Context, TryVec};
use std::cmp::Reverse;

#[derive(Clone, Copy)]
pub(super) struct Pivot {
    pub row: u32,
    pub column: u32,
}

/// One pivot in each column in which one of the first `count` rows starts (Faugère and Lachartre).
pub(crate) fn leading<V: Lane>(cx: &Context, matrix: &Rows<V>, count: usize) -> Result<Vec<Pivot>> {
    let mut pivots = at_ends(cx, matrix, count, false)?;
    pivots.reverse();
    Ok(pivots)
}

/// One pivot in each column in which a row ends.
pub(crate) fn trailing<V: Lane>(cx: &Context, matrix: &Rows<V>) -> Result<Vec<Pivot>> {
    at_ends(cx, matrix, matrix.len(), true)
}

/// The best row for each column that holds the first entry of a row, or the `last`. The columns ascend.
fn at_ends<V: Lane>(cx: &Context, matrix: &Rows<V>, count: usize, last: bool) -> Result<Vec<Pivot>> {
    let column =
        |row: &[Entry<V>], k: usize| row.get(if last { row.len().wrapping_sub(k + 1) } else { k }).map(|it| it.column);
    // Of two equally short rows, the one whose next entry is further off leaves more distinct ends in the others.
    let badness = |i: u32, end: u32| {
        let row = matrix.row(i as usize);
        (row.len(), Reverse(column(row, 1).map(|next| next.abs_diff(end))))
    };
    let mut best = cx.filled(NONE, matrix.width)?;
    for (row, i) in matrix.iter().zip(0..count as u32) {
        let Some(end) = column(row, 0) else { continue };
        let holder = &mut best[end as usize];
        if *holder == NONE || badness(i, end) < badness(*holder, end) {
            *holder = i;
        }
        cx.poll(i as usize)?;
    }
    let all = best.iter().zip(0..).map(|(&row, column)| Pivot { row, column });
    cx.collect(all.filter(|pivot| pivot.row != NONE))
}

/// The lists of pivots that take the transpose to find: by peeling, and at the ends of the columns.
pub(crate) fn by_columns<V: Lane>(cx: &Context, matrix: &Rows<V>) -> Result<[Vec<Pivot>; 3]> {
    let transposed = matrix.transposed(cx)?;
    let turned = |mut pivots: Vec<Pivot>| {
        pivots.iter_mut().for_each(|pivot| *pivot = Pivot { row: pivot.column, column: pivot.row });
        pivots.reverse();
        pivots
    };
    // The more rows there are, the more often one of them has a single unknown.
    let peeled = if matrix.len() >= matrix.width {
        peel(cx, matrix, &transposed)?
    } else {
        turned(peel(cx, &transposed, matrix)?)
    };
    Ok([peeled, turned(leading(cx, &transposed, matrix.width)?), turned(trailing(cx, &transposed)?)])
}

/// Rows sorted by a degree that falls one step at a time.
struct Queue {
    degrees: Vec<u32>,
    order: Vec<u32>,
    /// The inverse of `order`.
    places: Vec<u32>,
    /// Where each degree starts in `order`.
    starts: Vec<u32>,
}

impl Queue {
    fn new(cx: &Context, degrees: Vec<u32>) -> Result<Self> {
        let mut starts = cx.filled(0, degrees.iter().max().map_or(0, |&most| most as usize) + 2)?;
        degrees.iter().for_each(|&degree| starts[degree as usize] += 1);
        (1..starts.len()).for_each(|degree| starts[degree] += starts[degree - 1]);
        let (mut order, mut places) = (cx.filled(0, degrees.len())?, cx.filled(0, degrees.len())?);
        for (i, &degree) in degrees.iter().enumerate().rev() {
            starts[degree as usize] -= 1;
            places[i] = starts[degree as usize];
            order[places[i] as usize] = i as u32;
            cx.poll(i)?;
        }
        Ok(Self { degrees, order, places, starts })
    }

    /// Of the rows of least positive degree, one that has had it long.
    fn first(&self) -> Option<u32> {
        self.order.get(self.starts[1] as usize).copied()
    }

    /// Lowers the degree of row i unless it is 0.
    fn lower(&mut self, i: usize) {
        if self.degrees[i] > 0 {
            let start = &mut self.starts[self.degrees[i] as usize];
            let other = self.order[*start as usize] as usize;
            self.order.swap(*start as usize, self.places[i] as usize);
            self.places.swap(i, other);
            *start += 1;
            self.degrees[i] -= 1;
        }
    }
}

/// Reads the rows as equations. Again and again the one with the fewest unknowns determines the rarest of them, and
/// its others are taken as given.
fn peel<V: Lane>(cx: &Context, rows: &Rows<V>, columns: &Rows<V>) -> Result<Vec<Pivot>> {
    let lengths = |lines: &Rows<V>| cx.collect(lines.iter().map(|line| line.len() as u32));
    // The unknowns in each equation, and the equations of each unknown; 0 once it is settled.
    let (mut degrees, mut weights) = (lengths(rows)?, lengths(columns)?);

    // An unknown that is in one equation only can be solved for last, whatever else happens.
    let mut lonely = cx.collect((0..columns.len() as u32).filter(|&j| weights[j as usize] == 1))?;
    let mut last = Vec::new();
    while let Some(column) = lonely.pop() {
        let mut users = columns.row(column as usize).iter().map(|entry| entry.column);
        let Some(row) = users.find(|&i| degrees[i as usize] > 0) else { continue };
        degrees[row as usize] = 0;
        for entry in rows.row(row as usize) {
            weights[entry.column as usize] -= 1;
            if weights[entry.column as usize] == 1 {
                lonely.try_push(entry.column)?;
            }
        }
        last.try_push(Pivot { row, column })?;
        cx.advance(0)?;
    }

    let (mut queue, mut pivots) = (Queue::new(cx, degrees)?, Vec::new());
    while let Some(row) = queue.first() {
        let mut rarest = (u32::MAX, NONE);
        for entry in rows.row(row as usize) {
            let weight = std::mem::take(&mut weights[entry.column as usize]);
            if weight > 0 {
                rarest = rarest.min((weight, entry.column));
                columns.row(entry.column as usize).iter().for_each(|user| queue.lower(user.column as usize));
            }
        }
        pivots.try_push(Pivot { row, column: rarest.1 })?;
        cx.advance(0)?;
    }
    pivots.try_extend(last.into_iter().rev())?;
    Ok(pivots)
}
