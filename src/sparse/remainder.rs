//! Handing what is dense to the dense code: a Schur complement, or a whole matrix.

use super::block::lanes_of;
use super::circuit::Circuit;
use super::packing::{Packing, Sweeper};
use super::rows::Rows;
use super::span::{Fill, Map, Search, Take, dense_work, row_space, weigh};
use super::triangle::Goal;
use super::values::{Lanes, Values, with_lanes};
use crate::dense::{self, Echelon};
use crate::element::Lane;
use crate::error::{Error, Result};
use crate::runtime::Context;
use crate::view::Matrix;
use std::ops::Range;

/// A circuit and its transpose.
struct BothWays<'a, R: Values> {
    sweeper: &'a dyn Sweeper<R::Cell>,
    circuits: [&'a Circuit<R>; 2],
}

impl<R: Values> BothWays<'_, R> {
    fn run(&self, cx: &Context, circuit: &Circuit<R>, count: usize, fill: Fill, take: Take) -> Result<()> {
        let (sweeper, mut blocks) = (self.sweeper, circuit.blocks(cx, count)?);
        cx.for_each_with(blocks.iter_mut(), (0..count).step_by(sweeper.lanes()), |cx, block, first| {
            fill(first, &mut block[..circuit.inputs]);
            take(first, circuit.apply(cx, sweeper, block)?)
        })
    }
}

impl<R: Values> Map for BothWays<'_, R> {
    fn shape(&self) -> (usize, usize) {
        (self.circuits[0].outputs(), self.circuits[0].inputs)
    }

    fn plain_share(&self) -> f64 {
        1.0
    }

    fn combine(&self, cx: &Context, vectors: Range<usize>, seed: Option<u64>, take: Take) -> Result<()> {
        let fill = |first, slots: &mut _| weigh(self.sweeper, seed, (vectors.start + first, 0), slots);
        self.run(cx, self.circuits[1], vectors.len(), &fill, take)
    }

    fn apply(&self, cx: &Context, count: usize, fill: Fill, take: Take) -> Result<()> {
        self.run(cx, self.circuits[0], count, fill, take)
    }
}

/// About the time of this many multiply-adds in the dense code. It is the same on every CPU, and so are the choices.
pub(super) fn dense_nanoseconds<R: Values>(ring: &R, work: f64) -> f64 {
    work / if ring.order() == 2 { 200.0 } else { lanes_of(ring).pow(2) as f64 / 100.0 }
}

impl<R: Values> Circuit<R> {
    /// The nanoseconds of the sweeps of [`Self::dense_form`] at full rank, and its dense multiply-adds.
    pub(super) fn dense_cost(&self, goal: Goal) -> (f64, f64) {
        (self.sweep_nanoseconds(self.inputs.min(self.outputs())), dense_work(self.outputs(), self.inputs, goal))
    }

    /// The rank of the map, and as much of its reduced row echelon form as the goal needs.
    pub(super) fn dense_form(&self, cx: &Context, goal: Goal, spare: usize) -> Result<(usize, Rows<R::Cell>)> {
        let transposed = self.transposed(cx)?;
        let turns = goal == Goal::Rank && self.inputs > self.outputs();
        let circuits = if turns { [&transposed, self] } else { [self, &transposed] };
        let search = Search { goal, seed: 0, spare, proves: true };
        with_lanes!(self.ring, ring => {
            row_space(cx, ring, &BothWays { sweeper: &Packing::cells(ring), circuits }, search, &mut |_| Ok(false))
        })?
        .ok_or(Error::PANIC)
    }
}

/// As [`Circuit::dense_form`], for a matrix.
pub(super) fn dense_form<R: Values>(
    cx: &Context, ring: &R, matrix: &Rows<R::Cell>, goal: Goal,
) -> Result<(usize, Rows<R::Cell>)> {
    with_lanes!(*ring, ring => written_out(cx, ring, matrix, goal))
}

fn written_out<V: Lane, L: Lanes<V>>(cx: &Context, ring: &L, matrix: &Rows<V>, goal: Goal) -> Result<(usize, Rows<V>)> {
    let (mut cells, mut rows) = (Matrix::zeroed(matrix.len(), matrix.width)?, Rows::new(matrix.width)?);
    for (i, row) in matrix.iter().enumerate() {
        let cells: &mut [L::Cell] = cells.row_mut(i);
        row.iter().for_each(|entry| cells[entry.column as usize] = Lane::truncate(entry.value.widen()));
        cx.advance(0)?;
    }
    if goal == Goal::Rank {
        return Ok((dense::rank(cx, ring, cells.view())?, rows));
    }
    let form = Echelon::of(cx, ring, cells.view())?;
    form.write_rows(cx, cells.view_mut().into_block(..form.rank(), ..))?;
    for i in 0..form.rank() {
        rows.push_cells(cells.row(i), 0..)?;
        cx.advance(0)?;
    }
    Ok((form.rank(), rows))
}
