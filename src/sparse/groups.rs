//! Cutting groups of rows out of a matrix, each as a matrix of its own.

use super::rows::{Rows, sort_columns};
use super::substitute::Accumulator;
use super::triangle::Solutions;
use super::units::{MAX_DIMENSION, NONE};
use super::values::Values;
use crate::element::Lane;
use crate::error::{Error, Result};
use crate::kernels::sparse::Entry;
use crate::runtime::{Context, TryVec};

/// A matrix to eliminate, with no empty row.
#[derive(Clone, Copy)]
pub(super) struct Part<'a, V> {
    pub rows: &'a Rows<V>,
    /// What each column is called in the result.
    pub names: &'a [u32],
    /// The columns below this may become pivots in any order. A later one must be the first of its row.
    pub unordered: usize,
}

/// The same, owned.
pub(super) struct Piece<V> {
    pub rows: Rows<V>,
    pub names: Vec<u32>,
    pub unordered: usize,
}

impl<V> Piece<V> {
    pub(super) fn part(&self) -> Part<'_, V> {
        Part { rows: &self.rows, names: &self.names, unordered: self.unordered }
    }
}

/// The variables that earlier groups have determined.
struct Rules<R: Values> {
    /// Row t gives the t-th of them by the columns that were free at the time.
    rows: Rows<R::Cell>,
    /// Each column's place in `sum`: its own while it is free, and otherwise the further up the earlier it was determined.
    keys: Vec<u32>,
    sum: Accumulator<R>,
    /// Whether a column is of the border or of an earlier group. If such a one stays free, later groups need no rule for it.
    is_shared: Vec<bool>,
}

pub(super) struct Cutter<'a, R: Values> {
    whole: Part<'a, R::Cell>,
    /// [`NONE`] between two cuts.
    places: Vec<u32>,
    rules: Option<Rules<R>>,
}

impl<'a, R: Values> Cutter<'a, R> {
    /// With a `border`, the groups may share columns.
    pub(super) fn new(cx: &Context, ring: &R, whole: Part<'a, R::Cell>, border: Option<Vec<bool>>) -> Result<Self> {
        let width = whole.rows.width;
        let rules = |is_shared| {
            if 2 * width > MAX_DIMENSION {
                return Err(Error::NO_MEMORY);
            }
            let sum = Accumulator::new(ring, 2 * width)?;
            Ok(Rules { rows: Rows::new(width)?, keys: cx.collect(0..width as u32)?, sum, is_shared })
        };
        Ok(Self { whole, places: cx.filled(NONE, width)?, rules: border.map(rules).transpose()? })
    }

    /// The rows that are the columns of `members`, in the variables that are still free. The names of the result are
    /// columns of the whole. `charge` is told of the nanoseconds that substitution takes.
    pub(super) fn cut(
        &mut self, cx: &Context, members: &[Entry<R::Cell>], charge: &dyn Fn(f64) -> Result<()>,
    ) -> Result<Piece<R::Cell>> {
        let given = || members.iter().map(|member| self.whole.rows.row(member.column as usize));
        let mut rows = Rows::with_room(0, members.len(), given().map(<[_]>::len).sum())?;
        for row in given() {
            match &mut self.rules {
                Some(rules) => rules.reduce(row, &mut rows).and_then(|()| charge(rules.sum.lap())),
                None => rows.push(row.iter().copied()),
            }?;
            cx.advance(0)?;
        }
        rows.drop_empty();

        let mut parts = [Vec::new(), Vec::new()];
        for (k, entry) in rows.entries.iter().enumerate() {
            let j = entry.column as usize;
            if self.places[j] == NONE {
                let is_shared =
                    self.rules.as_mut().is_some_and(|rules| std::mem::replace(&mut rules.is_shared[j], true));
                parts[usize::from(is_shared || j >= self.whole.unordered)].try_push(entry.column)?;
                self.places[j] = 0;
            }
            cx.poll(k)?;
        }
        parts.iter_mut().try_for_each(|part| sort_columns(cx, part))?;
        let [mut names, ordered] = parts;
        let unordered = names.len();
        cx.append(&mut names, &ordered)?;
        cx.walk(names.iter().zip(0..), |(&j, place)| self.places[j as usize] = place)?;
        rows.rename(cx, &self.places, names.len())?;
        cx.walk(&names, |&j| self.places[j as usize] = NONE)?;
        // Shared columns have moved behind the others. Transposing sorts.
        let rows = if names.is_sorted() { rows } else { rows.transposed(cx)?.transposed(cx)? };
        Ok(Piece { rows, names, unordered })
    }

    /// Takes in the solutions of a piece with these `names`.
    pub(super) fn learn(&mut self, cx: &Context, solutions: &Solutions<R::Cell>, names: &[u32]) -> Result<()> {
        let rules = self.rules.as_mut().ok_or(Error::PANIC)?;
        for (&j, row) in solutions.bound.iter().zip(solutions.rows.iter()) {
            rules.keys[names[j as usize] as usize] = (2 * rules.rows.width - 1 - rules.rows.len()) as u32;
            let name = |k: u32| names[solutions.free[k as usize] as usize];
            rules.rows.push(row.iter().map(|&entry| Entry { column: name(entry.column), ..entry }))?;
            cx.advance(0)?;
        }
        Ok(())
    }
}

impl<R: Values> Rules<R> {
    fn reduce(&mut self, row: &[Entry<R::Cell>], rows: &mut Rows<R::Cell>) -> Result<()> {
        let (start, width, mut next) = (rows.entries.len(), self.rows.width, Some((Lane::ONE, row)));
        while let Some((factor, row)) = next.take() {
            self.sum.add_entries(factor, row.iter().map(|&it| Entry { column: self.keys[it.column as usize], ..it }));
            while let Some(entry) = self.sum.pop() {
                if entry.column as usize >= width {
                    next = Some((entry.value, self.rows.row(2 * width - 1 - entry.column as usize)));
                    break;
                }
                rows.entries.try_push(entry)?;
            }
        }
        rows.entries[start..].reverse();
        rows.end_row()
    }
}
