//! Pivots that need no arithmetic: their rows and columns form a triangle as they stand.
//!
//! A list of pivots is in solving order: the row of each has no entry in the columns of those after it.

use super::rows::Rows;
use super::units::NONE;
use crate::element::Lane;
use crate::error::Result;
use crate::runtime::{Context, TryVec};
use std::cmp::Reverse;

#[derive(Clone, Copy)]
pub(super) struct Pivot {
    pub row: u32,
    pub column: u32,
}

/// One pivot in each column in which one of the first `count` rows starts (Faugère and Lachartre). No row is empty.
pub(crate) fn leading<V: Lane>(cx: &Context, matrix: &Rows<V>, count: usize) -> Result<Vec<Pivot>> {
    // Of two equally short rows, the one that goes on further to the right leaves more distinct starts in the others.
    let badness = |i: u32| {
        let row = matrix.row(i as usize);
        (row.len(), Reverse(row.get(1).map(|entry| entry.column)))
    };
    let mut best = cx.filled(NONE, matrix.width)?;
    for (row, i) in matrix.iter().zip(0..count as u32) {
        let holder = &mut best[row[0].column as usize];
        if *holder == NONE || badness(i) < badness(*holder) {
            *holder = i;
        }
        cx.poll(i as usize)?;
    }
    let all = (0..matrix.width as u32).rev().map(|column| Pivot { row: best[column as usize], column });
    cx.collect(all.filter(|pivot| pivot.row != NONE))
}

/// Many pivots in any columns, in linear time.
pub(crate) fn anywhere<V: Lane>(cx: &Context, matrix: &Rows<V>) -> Result<Vec<Pivot>> {
    let transposed = matrix.transposed(cx)?;
    // The more rows there are, the more often one of them has a single unknown.
    if matrix.len() >= matrix.width {
        return peel(cx, matrix, &transposed);
    }
    let mut pivots = peel(cx, &transposed, matrix)?;
    pivots.iter_mut().for_each(|pivot| *pivot = Pivot { row: pivot.column, column: pivot.row });
    pivots.reverse();
    Ok(pivots)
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
