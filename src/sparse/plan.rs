//! Choosing the pivots of a round, and what to do with their Schur complement.

use super::block::{lanes_of, sweep_nanoseconds};
use super::circuit::{Circuit, Complement};
use super::groups::Part;
use super::lanczos::Need;
use super::multiply::{Method, Outlook};
use super::pivots::{self, Pivot};
use super::remainder::dense_nanoseconds;
use super::rows::Rows;
use super::span::dense_work;
use super::triangle::Goal;
use super::values::Values;
use crate::element::Lane;
use crate::error::{Error, Result};
use crate::runtime::Context;

/// About the time of a round for each entry, without multiplying out.
pub(super) const ROUND_NANOSECONDS: f64 = 60.0;

/// The same for a whole matrix, whose long rows take less for each entry.
pub(super) fn round_nanoseconds<V: Lane>(matrix: &Rows<V>) -> f64 {
    ROUND_NANOSECONDS / 3.0 * (matrix.entries.len() + 5 * (matrix.len() + matrix.width)) as f64
}

/// A complement with fewer rows or columns is done in as many rounds, and would leave a block's lanes idle.
const LEAST_DENSE_SIDE: usize = 3;

/// How the last Schur complement is dealt with.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Finish {
    Dense,
    Lanczos,
}

/// The choices that decide the time of an elimination. `None` leaves one to estimates of the cost.
#[derive(Clone, Copy, Debug)]
pub struct Strategy<'a> {
    pub method: Option<Method>,
    /// The rounds before the finish.
    pub sparse_rounds: Option<usize>,
    pub finish: Option<Finish>,
    /// Whether a block triangle is looked for in each round, and always used.
    pub always_splits: bool,
    /// Random combinations of rows are put to the proof once this many are dependent. That then fails with a chance of
    /// about p to the minus this.
    pub spare_rows: usize,
    /// Counts the entries of the complements that are multiplied out, and the cells of the dense ones.
    pub fill: Option<&'a std::cell::Cell<usize>>,
}

impl Default for Strategy<'_> {
    fn default() -> Self {
        Self { method: None, sparse_rounds: None, finish: None, always_splits: false, spare_rows: 16, fill: None }
    }
}

#[derive(Clone, Copy)]
pub(super) enum Action {
    /// No row or no column is left.
    Stop,
    MultiplyOut(Outlook),
    Finish(Finish),
}

pub(super) struct Round<R: Values> {
    pub pivots: Vec<Pivot>,
    pub complement: Complement<R>,
    pub action: Action,
    /// The time of the action, and of looking at what it leaves.
    pub nanoseconds: f64,
}

/// What the choice of a round depends on.
pub(super) struct Planner<'a, R: Values> {
    pub cx: &'a Context<'a>,
    pub ring: &'a R,
    pub strategy: Strategy<'a>,
    pub part: Part<'a, R::Cell>,
    pub goal: Goal,
    /// The rounds before this one.
    pub rounds: usize,
    /// The most entries or cells that a complement may be written out to.
    pub room: f64,
}

/// What a goal needs of a circuit whose inputs are these columns of `part`.
pub(super) fn need_of<V>(goal: Goal, part: Part<V>, inputs: &[u32]) -> Need {
    match goal {
        Goal::Rank | Goal::Columns | Goal::Rows => Need::All,
        Goal::Kernel(count) => Need::Vectors(count),
        Goal::Solve(first) => {
            Need::Sides(inputs.iter().rev().take_while(|&&j| part.names[j as usize] as usize >= first).count())
        }
    }
}

impl<R: Values> Planner<'_, R> {
    /// The best round, or `None` if the matrix is better written out as it is.
    pub(super) fn choose(&self) -> Result<Option<Round<R>>> {
        /// A matrix with this share of entries takes no more memory dense.
        const DENSE_SHARE: f64 = 1.0 / 8.0;
        /// Lists of pivots whose complements are tried.
        const MOST_TRIALS: usize = 3;
        let (cx, Part { rows: matrix, unordered, .. }) = (self.cx, self.part);
        let (side, entries) = (matrix.len().min(matrix.width), matrix.entries.len() as f64);
        let mut lists: [Vec<Pivot>; 5] = Default::default();
        lists[0] = pivots::leading(cx, matrix, matrix.len())?;
        let cut_off;
        let open = if unordered == 0 || unordered == matrix.width {
            matrix
        } else {
            cut_off = self.first_columns(unordered)?;
            &cut_off
        };
        if unordered > 0 && lists[0].len() < side {
            lists[1] = pivots::trailing(cx, open)?;
        }
        let found = lists[0].len().max(lists[1].len());
        let is_dense = entries >= DENSE_SHARE * matrix.len() as f64 * matrix.width as f64;
        if is_dense && 4 * found <= side && self.strategy.sparse_rounds.is_none() {
            return Ok(None);
        }

        // If those pivots leave so little, better ones would not pay for the transpose.
        let blocks = (side - found).div_ceil(lanes_of(self.ring)) as f64;
        let dense = dense_nanoseconds(self.ring, dense_work(matrix.len() - found, matrix.width - found, self.goal));
        let sweeps = blocks * sweep_nanoseconds(matrix.entries.len(), matrix.len() + matrix.width);
        if unordered > 0 && (sweeps + dense / 4.0 > ROUND_NANOSECONDS * entries || 8 * (side - found) > side) {
            [lists[2], lists[3], lists[4]] = pivots::by_columns(cx, open)?;
        }

        let mut best: Option<Round<R>> = None;
        for _ in 0..MOST_TRIALS {
            let longest = lists.iter_mut().rev().max_by_key(|list| list.len()).map(std::mem::take).unwrap_or_default();
            // Fewer pivots may fill in less, which is worth finding out if the round is dear.
            let is_worth = |best: &Round<R>| {
                best.nanoseconds > 8.0 * ROUND_NANOSECONDS * entries
                    && side - longest.len() <= 2 * (side - best.pivots.len())
            };
            if longest.is_empty() || !best.as_ref().is_none_or(is_worth) {
                break;
            }
            let round = self.assess(longest)?;
            if best.as_ref().is_none_or(|best| round.nanoseconds < best.nanoseconds) {
                best = Some(round);
            }
        }
        best.map(Some).ok_or(Error::PANIC)
    }

    fn first_columns(&self, width: usize) -> Result<Rows<R::Cell>> {
        let matrix = self.part.rows;
        let mut rows = Rows::with_room(width, matrix.len(), 0)?;
        for row in matrix.iter() {
            rows.push(row[..row.partition_point(|entry| (entry.column as usize) < width)].iter().copied())?;
            self.cx.advance(0)?;
        }
        Ok(rows)
    }

    fn assess(&self, pivots: Vec<Pivot>) -> Result<Round<R>> {
        let excess = if let Goal::Kernel(count) = self.goal { count } else { usize::MAX };
        let complement = Circuit::complement(self.cx, self.ring, self.part.rows, &pivots, excess)?;
        let (action, nanoseconds) = self.action(&complement)?;
        Ok(Round { pivots, complement, action, nanoseconds })
    }

    fn action(&self, Complement { circuit, inputs, .. }: &Complement<R>) -> Result<(Action, f64)> {
        /// The method of Lanczos must promise to be this much faster, since it may have to be run again.
        const MARGIN: f64 = 1.5;
        let (height, width) = (circuit.outputs(), circuit.inputs);
        if width == 0 {
            return Ok((Action::Stop, 0.0));
        }
        let (sweeps, work) = circuit.dense_cost(self.goal);
        let dense = sweeps + dense_nanoseconds(self.ring, work);
        let (lanczos, _) = match self.goal == Goal::Rank && width > height {
            true => circuit.lanczos_cost(Need::Vectors(0)),
            false => circuit.lanczos_cost(need_of(self.goal, self.part, inputs)),
        };
        let fits = height.min(width) as f64 * width as f64 <= self.room;
        let finish = self.strategy.finish.unwrap_or(if MARGIN * lanczos < dense || !fits {
            Finish::Lanczos
        } else {
            Finish::Dense
        });
        let finishing = (Action::Finish(finish), if finish == Finish::Dense { dense } else { lanczos });
        let is_wide = height.min(width) >= LEAST_DENSE_SIDE;
        // No forecast is needed where finishing takes no longer than a round.
        let is_quick = is_wide && finishing.1 <= ROUND_NANOSECONDS / 2.0 * circuit.rows.entries.len() as f64;
        if self.strategy.sparse_rounds.map_or(is_quick, |most| self.rounds >= most) {
            return Ok(finishing);
        }

        let outlook = circuit.outlook(self.cx, self.strategy.method)?;
        let time = outlook.nanoseconds + ROUND_NANOSECONDS * outlook.entries;
        let is_over = circuit.is_dense(outlook.entries) || finishing.1 < time || outlook.entries > self.room;
        let finishes = is_wide && is_over && self.strategy.sparse_rounds.is_none();
        Ok(if finishes { finishing } else { (Action::MultiplyOut(outlook), time) })
    }
}
