//! The row space of a dense Schur complement S, found without forming S.
//!
//! Random combinations of the rows of S span a subspace of its row space. They span all of it if S maps their kernel to
//! zero, which is checked on a whole basis. So memory follows the rank of S, and bad luck costs only time.

use super::block::{is_zero, lanes};
use super::circuit::Circuit;
use super::rows::Rows;
use super::units::WORK_PER_NANOSECOND;
use super::values::{Lanes, Values, with_lanes};
use crate::blas::{self, Op};
use crate::dense::{self, Pluq};
use crate::element::Lane;
use crate::error::{Error, Result};
use crate::kernels::sparse::{Entry, Slot};
use crate::ring::Field;
use crate::runtime::{Context, Draws, TryVec, sort_indices, try_collect};
use crate::view::{Mat, MatMut, Matrix, Source};
use bytemuck::{cast_slice, cast_slice_mut};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

/// Each sample has this many times the rows of the one before, so all that are too small add a tenth to the last.
const GROWTH: usize = 4;
/// A smaller sample is hardly cheaper.
const LEAST_SAMPLE: usize = 64;

/// A reduced row echelon form, with its rows in any order.
struct Form<E> {
    pivots: Vec<usize>,
    free: Vec<usize>,
    /// The cells in the free columns.
    cells: Matrix<E>,
}

impl<E: Lane> Form<E> {
    fn new<F: Field<Cell = E>>(cx: &Context, ring: &F, factors: Pluq<F>) -> Result<Self> {
        let (rank, (_, columns)) = (factors.rank(), factors.permutations());
        let [triangle, rest, ..] = factors.packed().quarters(rank, rank);
        let mut cells = blas::copy_of(cx, rest)?;
        if !rest.layout().is_empty() {
            dense::solve_triangular(cx, ring, cells.view_mut(), triangle, true, false)?;
        }
        let list = |columns: &[usize]| try_collect(columns.iter().copied());
        Ok(Self { pivots: list(&columns[..rank])?, free: list(&columns[rank..])?, cells })
    }

    /// Whether the circuit maps the whole kernel of this form to zero.
    fn spans<R: Values>(&self, cx: &Context, ring: &impl Lanes<R::Cell>, circuit: &Circuit<R>) -> Result<bool> {
        let (mut blocks, refuted) = (circuit.blocks::<E>(cx, self.free.len())?, AtomicBool::new(false));
        let groups = self.free.chunks(lanes::<E>()).enumerate().take_while(|_| !refuted.load(Relaxed));
        cx.for_each_with(blocks.iter_mut(), groups, |cx, block, (group, free)| {
            block[..circuit.inputs].as_flattened_mut().fill(0);
            for (lane, &j) in free.iter().enumerate() {
                cast_slice_mut(&mut block[j])[lane] = E::truncate(circuit.ring.order() - 1);
            }
            for (i, &j) in self.pivots.iter().enumerate() {
                let cells = &self.cells.row(i)[group * lanes::<E>()..][..free.len()];
                cast_slice_mut(&mut block[j])[..free.len()].copy_from_slice(cells);
            }
            refuted.fetch_or(!circuit.apply(cx, ring, block)?.iter().all(is_zero), Relaxed);
            Ok(())
        })?;
        Ok(!refuted.into_inner())
    }

    /// Each row starts at its pivot, as these are the column rank profile.
    fn rows<V: Lane>(&self, cx: &Context, width: usize) -> Result<Rows<V>> {
        let mut order = try_collect(0..self.free.len())?;
        sort_indices(&mut order, &self.free);
        let mut rows = Rows::new(width)?;
        for (i, &pivot) in self.pivots.iter().enumerate() {
            let cells = self.cells.row(i);
            let entries =
                order.iter().map(|&k| Entry { column: self.free[k] as u32, value: V::truncate(cells[k].widen()) });
            rows.entries.try_push(Entry { column: pivot as u32, value: V::ONE })?;
            rows.push(entries.filter(|entry| entry.value != V::ZERO))?;
            cx.advance(0)?;
        }
        Ok(rows)
    }
}

/// `count` random combinations of the rows of S, from the circuit of its transpose; or S itself if it has no more rows.
fn sample<R: Values, E: Lane>(
    cx: &Context, ring: &impl Lanes<R::Cell, Cell = E>, transposed: &Circuit<R>, count: usize,
) -> Result<Matrix<E>> {
    let (height, width) = (transposed.inputs, transposed.outputs());
    let (mut matrix, mut blocks) = (Matrix::zeroed(count, width)?, transposed.blocks::<E>(cx, count)?);
    cx.for_each_with(
        blocks.iter_mut(),
        matrix.view_mut().tiles(lanes::<E>(), width),
        |cx, block, (first, _, rows)| {
            let weights: &mut [Slot] = &mut block[..height];
            if count == height {
                weights.as_flattened_mut().fill(0);
                (0..rows.rows()).for_each(|lane| cast_slice_mut(&mut weights[first + lane])[lane] = E::ONE);
            } else {
                let mut draws = Draws::seeded((count as u64) << 32 | first as u64);
                cast_slice_mut::<Slot, u64>(weights).fill_with(|| draws.word());
                let cells = MatMut::<E>::vector(cast_slice_mut(weights));
                blas::apply(ring, Op::Reduce, cells, Source::Output, Source::Output);
            }
            let images =
                Mat::row_major(cast_slice(transposed.apply(cx, ring, block)?), width, rows.rows(), lanes::<E>());
            blas::copy(rows, images.transposed());
            Ok(())
        },
    )?;
    Ok(matrix)
}

/// The rank of S, and its reduced echelon rows if they are wanted.
fn row_space<R: Values>(
    cx: &Context, ring: &impl Lanes<R::Cell>, [circuit, transposed]: [&Circuit<R>; 2], spare: usize, rows_wanted: bool,
) -> Result<(usize, Option<Rows<R::Cell>>)> {
    let (height, width) = (circuit.outputs(), circuit.inputs);
    let (most, mut shrink) = (height.min(width + spare), 1);
    while most / (shrink * GROWTH) >= LEAST_SAMPLE {
        shrink *= GROWTH;
    }
    let mut count = most / shrink;
    loop {
        let factors = Pluq::new(cx, ring, sample(cx, ring, transposed, count)?)?;
        let rank = factors.rank();
        let certain = count == height || rank == width;
        if certain && !rows_wanted {
            return Ok((rank, None));
        }
        // Wide rows have a large kernel, which takes longer to check than the rest of the rows take to compute.
        if certain || rank + spare <= count && width - rank <= GROWTH * height {
            let form = Form::new(cx, ring, factors)?;
            if certain || form.spans(cx, ring, circuit)? {
                return Ok((rank, rows_wanted.then(|| form.rows(cx, width)).transpose()?));
            }
        }
        shrink = (shrink / GROWTH).max(1);
        count = if count < most { most / shrink } else { height.min(count + count / GROWTH + 1) };
    }
}

impl<R: Values> Circuit<R> {
    /// The progress that finding the rank, or the `echelon` form, makes if the map has full rank.
    pub(crate) fn dense_work(&self, echelon: bool) -> f64 {
        let side = self.inputs.min(self.outputs());
        let width = if echelon { self.inputs } else { side };
        let sweeps = 2.0 * self.sweep_nanoseconds(side) * WORK_PER_NANOSECOND;
        sweeps + (side as f64).powi(2) * (width as f64 - side as f64 * 2.0 / 3.0)
    }

    /// The rank of the map. A sample is checked once it has `spare` rows more than its rank.
    pub(crate) fn dense_rank(&self, cx: &Context, spare: usize) -> Result<usize> {
        let transposed = self.transposed(cx)?;
        let (tall, wide) = if self.inputs <= self.outputs() { (self, &transposed) } else { (&transposed, self) };
        Ok(with_lanes!(self.ring, ring => row_space(cx, ring, [tall, wide], spare, false))?.0)
    }

    /// The rows of the map's reduced echelon form, in any order.
    pub(crate) fn dense_echelon(&self, cx: &Context, spare: usize) -> Result<Rows<R::Cell>> {
        let transposed = self.transposed(cx)?;
        let (_, rows) = with_lanes!(self.ring, ring => row_space(cx, ring, [self, &transposed], spare, true))?;
        rows.ok_or(Error::PANIC)
    }
}
