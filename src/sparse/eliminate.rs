//! The elimination behind rank, echelon form, nullspace, kernel and solving.
//!
//! Each round takes the pivots that need no arithmetic, and goes on with their Schur complement. Once that is dense, the
//! dense code or the method of Lanczos finishes. Independent blocks are always taken one by one, and the blocks of a block
//! triangle if a round would be dear.

use super::circuit::{Circuit, Complement};
use super::groups::{Cutter, Part, Piece};
use super::lanczos::Need;
use super::multiply::ARRANGING_NANOSECONDS;
use super::plan::{Action, Finish, Planner, Round, Strategy, need_of, round_nanoseconds};
use super::remainder::{self, dense_nanoseconds};
use super::rows::{Rows, named};
use super::span::dense_work;
use super::structure::{self, Groups};
use super::triangle::{Goal, Solutions, Solver, Triangle};
use super::units::WORK_PER_NANOSECOND;
use super::values::Values;
use crate::element::Lane;
use crate::error::{Error, Result, Status};
use crate::kernels::sparse::Entry;
use crate::runtime::{Context, TryVec};
use std::cell::Cell;

/// Ends an attempt that has a limit on its time. No caller sees it.
const TOO_DEAR: Error = Error::new(Status::GaveUp, "S", "the attempt would take too long");
/// A sparse round counts as no more than one of this many in the progress, since the later ones tend to fill in.
const LEAST_ROUNDS: f64 = 10.0;
/// Groups within groups, which take stack.
const MOST_DEPTH: usize = 8;

pub(super) struct Elimination<'a, R> {
    pub cx: &'a Context<'a>,
    ring: &'a R,
    strategy: Strategy<'a>,
    /// The estimated nanoseconds that the current attempt has left.
    budget: Cell<f64>,
    /// The entries that complements may still be written out to.
    room: Cell<f64>,
    /// What is left of the call, in units of the matrix at hand.
    parts: Cell<f64>,
    depth: Cell<usize>,
}

impl<'a, R: Values> Elimination<'a, R> {
    pub(super) fn new(cx: &'a Context<'a>, ring: &'a R, strategy: Strategy<'a>, room: f64) -> Self {
        let (budget, room, parts) = (Cell::new(f64::INFINITY), Cell::new(room), Cell::new(1.0));
        Self { cx, ring, strategy, budget, room, parts, depth: Cell::new(0) }
    }

    /// Is asked before a step of this many nanoseconds.
    fn charge(&self, nanoseconds: f64) -> Result<()> {
        if nanoseconds > self.budget.get() {
            return Err(TOO_DEAR);
        }
        self.budget.update(|budget| budget - nanoseconds);
        Ok(())
    }

    /// Runs `attempt` unless its steps come to more than `nanoseconds`.
    pub(super) fn within(&self, nanoseconds: f64, attempt: &mut dyn FnMut() -> Result<()>) -> Result<bool> {
        let (before, given) = (self.budget.get(), self.budget.get().min(nanoseconds).min(f64::MAX));
        self.budget.set(given);
        let outcome = attempt();
        self.budget.update(|left| before - (given - left));
        if outcome == Err(TOO_DEAR) { Ok(false) } else { outcome.map(|()| true) }
    }

    /// Tells the progress of the work that is left on the matrix at hand.
    fn expect(&self, work: f64) {
        self.cx.revise(|| self.parts.get() * work);
    }

    fn count_fill(&self, cells: usize) {
        self.strategy.fill.inspect(|fill| fill.update(|sum| sum + cells));
    }

    /// Eliminates a matrix with no empty row. The columns from `unordered` on become pivots as in an echelon form.
    pub(super) fn triangle(&self, rows: &Rows<R::Cell>, unordered: usize, goal: Goal) -> Result<Triangle<R::Cell>> {
        let (mut triangle, names) = (Triangle::new(goal, rows.width)?, self.cx.collect(0..rows.width as u32)?);
        self.eliminate(Part { rows, names: &names, unordered }, false, &mut triangle)?;
        Ok(triangle)
    }

    fn eliminate(&self, first: Part<R::Cell>, is_connected: bool, out: &mut Triangle<R::Cell>) -> Result<()> {
        let (cx, goal, mut later) = (self.cx, out.goal, None::<Piece<R::Cell>>);
        let mut is_searched = self.room.get().is_finite();
        for rounds in 0.. {
            let part = later.as_ref().map_or(first, Piece::part);
            let (matrix, may_split) = (part.rows, self.depth.get() < MOST_DEPTH);
            if matrix.len() == 0 {
                break;
            }
            // Right sides join no blocks.
            let sides = if let Goal::Solve(first) = goal { first } else { usize::MAX };
            let unknowns = part.names.partition_point(|&name| (name as usize) < sides);
            if may_split
                && (rounds > 0 || !is_connected)
                && let Some(groups) = structure::components(cx, matrix, unknowns)?
            {
                return self.in_groups(part, groups, out);
            }

            let (strategy, room) = (self.strategy, self.room.get());
            let linear = round_nanoseconds(matrix);
            let round = Planner { cx, ring: self.ring, strategy, part, goal, rounds, room }.choose()?;
            let work = dense_work(matrix.len(), matrix.width, goal);
            let time = round.as_ref().map_or(dense_nanoseconds(self.ring, work), |round| round.nanoseconds);
            if may_split && (strategy.always_splits || !is_searched && self.is_dear(&round, time, linear)) {
                if self.by_block_triangle(part, self.outlook(&round, time), out)? {
                    break;
                }
                is_searched = true;
            }
            let Some(round) = round else {
                self.charge(time + linear / 8.0)?;
                self.expect(work + matrix.len() as f64 * matrix.width as f64);
                self.count_fill(matrix.len() * matrix.width);
                return self.add_form(remainder::dense_form(cx, self.ring, matrix, goal)?, part.names, out);
            };
            self.charge(time + linear)?;

            let Round { pivots, complement: Complement { circuit, inputs, dropped }, action, .. } = round;
            pivots.iter().rev().try_for_each(|it| out.push(cx, matrix.row(it.row as usize), it.column, part.names))?;
            dropped
                .iter()
                .try_for_each(|&column| out.push(cx, &[Entry { column, value: Lane::ONE }], column, part.names))?;
            let (need, unordered) =
                (need_of(goal, part, &inputs), inputs.partition_point(|&j| (j as usize) < part.unordered));
            let names = named(cx, inputs, part.names)?;
            drop(later.take());
            match action {
                Action::Stop => break,
                Action::Finish(finish) => {
                    return self.add_form(self.finish(&circuit, finish, goal, need)?, &names, out);
                }
                Action::MultiplyOut(outlook) => {
                    // Later rounds are taken to find as many pivots as this one, in as much time.
                    let rounds = circuit.inputs.min(circuit.outputs()) as f64 / pivots.len() as f64;
                    self.expect(rounds.max(LEAST_ROUNDS) * outlook.nanoseconds * WORK_PER_NANOSECOND);
                    let mut rows = circuit.matrix(cx, outlook)?;
                    self.count_fill(rows.entries.len());
                    self.room.update(|room| room - rows.entries.len() as f64);
                    rows.drop_empty();
                    let used = rows.compact(cx)?;
                    let unordered = used.partition_point(|&j| (j as usize) < unordered);
                    later = Some(Piece { rows, names: named(cx, used, &names)?, unordered });
                }
            }
        }
        Ok(())
    }

    /// About the time of all that is left, if the next step takes `time`.
    fn outlook(&self, round: &Option<Round<R>>, time: f64) -> f64 {
        match round {
            Some(Round { action: Action::MultiplyOut(_), .. }) => LEAST_ROUNDS * time,
            _ => time,
        }
    }

    /// Whether the search for a block triangle is cheap beside the rest, and groups could gain anything.
    fn is_dear(&self, round: &Option<Round<R>>, time: f64, linear: f64) -> bool {
        const LEAST_NANOSECONDS: f64 = 1e6;
        let outlook = self.outlook(round, time);
        outlook > LEAST_NANOSECONDS && time > 3.0 * linear && outlook > 6.0 * linear
    }

    fn add_form(&self, (rank, rows): (usize, Rows<R::Cell>), names: &[u32], out: &mut Triangle<R::Cell>) -> Result<()> {
        if out.goal == Goal::Rank {
            out.rank += rank;
            return Ok(());
        }
        out.append(self.cx, &rows, names)
    }

    fn finish(&self, circuit: &Circuit<R>, finish: Finish, goal: Goal, need: Need) -> Result<(usize, Rows<R::Cell>)> {
        let (sweeps, work) = circuit.dense_cost(goal);
        if finish == Finish::Lanczos {
            let transposed =
                (goal == Goal::Rank && circuit.inputs > circuit.outputs()).then(|| circuit.transposed(self.cx));
            let transposed = transposed.transpose()?;
            let (circuit, is_bound) = (transposed.as_ref().unwrap_or(circuit), self.room.get().is_finite());
            let allowed = match is_bound || self.strategy.finish.is_some() {
                true => f64::INFINITY,
                false => sweeps + dense_nanoseconds(self.ring, work),
            };
            self.expect(circuit.lanczos_cost(need).1);
            if let Some(rows) = circuit.lanczos(self.cx, need, allowed)? {
                return Ok((rows.len(), rows));
            }
        }
        self.expect(sweeps * WORK_PER_NANOSECOND + work);
        self.count_fill(circuit.inputs * circuit.outputs());
        circuit.dense_form(self.cx, goal, self.strategy.spare_rows)
    }

    /// Eliminates by the blocks of a block triangle, if there is one and that takes well under `nanoseconds`.
    fn by_block_triangle(&self, part: Part<R::Cell>, nanoseconds: f64, out: &mut Triangle<R::Cell>) -> Result<bool> {
        // The solutions of a wide block are many, and all later blocks would have to carry them.
        let turns = out.goal == Goal::Rank && part.rows.len() < part.rows.width;
        let transposed = turns.then(|| part.rows.transposed(self.cx)).transpose()?;
        let part = transposed.as_ref().map_or(part, |rows| Part {
            rows,
            names: &part.names[..rows.width],
            unordered: rows.width,
        });
        let mut groups = structure::block_triangle(self.cx, part.rows)?;
        let (rank, allowed) = (out.rank, if self.strategy.always_splits { f64::INFINITY } else { nanoseconds / 2.0 });
        let is_done = self.within(allowed, &mut || self.in_groups(part, groups.take().ok_or(TOO_DEAR)?, out))?;
        if !is_done {
            out.truncate(rank);
        }
        Ok(is_done)
    }

    fn in_groups(&self, whole: Part<R::Cell>, groups: Groups<R::Cell>, out: &mut Triangle<R::Cell>) -> Result<()> {
        let (parts, depth) = (self.parts.get(), self.depth.replace(self.depth.get() + 1));
        let outcome = self.each_group(whole, groups, out);
        self.parts.set(parts);
        self.depth.set(depth);
        outcome
    }

    fn each_group(&self, whole: Part<R::Cell>, groups: Groups<R::Cell>, out: &mut Triangle<R::Cell>) -> Result<()> {
        let (cx, is_shared, Groups { members, border }) = (self.cx, groups.border.is_some(), groups);
        let mut cutter = Cutter::new(cx, self.ring, whole, border)?;
        // A group's share of the progress is that of its rows.
        let mut rows_left = self.parts.get() * whole.rows.len() as f64;
        for (g, group) in members.iter().enumerate() {
            self.parts.set(rows_left / group.len() as f64);
            rows_left -= group.len() as f64;
            let mut piece = cutter.cut(cx, group, &|time| self.charge(time))?;
            if !is_shared || g + 1 == members.len() {
                piece.names = named(cx, piece.names, whole.names)?;
                self.eliminate(piece.part(), !is_shared, out)?;
                continue;
            }
            let solutions =
                self.solutions(self.solver(self.triangle(&piece.rows, piece.unordered, Goal::Rows)?)?)?;
            cutter.learn(cx, &solutions, &piece.names)?;
            let (names, mut equation) = (named(cx, piece.names, whole.names)?, Vec::new());
            for (&column, row) in solutions.bound.iter().zip(solutions.rows.iter()) {
                equation.clear();
                equation.try_push(Entry { column, value: Lane::truncate(self.ring.neg(1)) })?;
                equation
                    .try_extend(row.iter().map(|&it| Entry { column: solutions.free[it.column as usize], ..it }))?;
                out.push(cx, &equation, column, &names)?;
            }
        }
        Ok(())
    }

    /// The solver for all solutions.
    pub(super) fn solver(&self, triangle: Triangle<R::Cell>) -> Result<Solver<R>> {
        let free = triangle.free_columns(self.cx)?;
        triangle.solver(self.cx, self.ring, free)
    }

    pub(super) fn solutions(&self, Solver { circuit, width, free, bound }: Solver<R>) -> Result<Solutions<R::Cell>> {
        if free.is_empty() {
            return Ok(Solutions { width, free, bound, rows: Rows { width: 0, ..circuit.rows } });
        }
        // The time of substitution follows the size of the result, which is unknown. It gets the time that blocks would
        // take, and they take over if that is not enough.
        let time = circuit.sweep_nanoseconds(free.len()) + ARRANGING_NANOSECONDS * circuit.rows.entries.len() as f64;
        self.expect(2.0 * time * WORK_PER_NANOSECOND);
        let allowed = match self.strategy.method {
            Some(method) if method.substitutes() => f64::MAX,
            Some(_) => 0.0,
            None => time.min(self.budget.get()),
        };
        let mut left = allowed;
        let rows = match circuit.unfold(self.cx, &mut left)? {
            Some(rows) => self.charge(allowed - left).map(|()| rows)?,
            None => {
                self.charge(allowed + time)?;
                circuit.responses(self.cx, 0..circuit.inner)?.transposed(self.cx)?
            }
        };
        Ok(Solutions { width, free, bound, rows })
    }
}
