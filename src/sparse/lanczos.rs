//! The kernel of a circuit by the block Lanczos method, in memory that follows its entries.
//!
//! With an invertible L, let A = (L·S)ᵀ·(L·S). Montgomery's recurrence splits off subspaces W₀, W₁, … that are orthogonal
//! under A, and on which A is not degenerate. What is orthogonal to all of them has a known dimension, holds the kernel of
//! S, and is usually not much larger. Random vectors are projected into it, and dense elimination finds their combinations
//! that S maps to zero. If they span it, that is the whole kernel.

use super::basis::Basis;
use super::block::{lanes_of, sweep_nanoseconds};
use super::circuit::Circuit;
use super::packing::{PRODUCT_NANOSECONDS, Packing, Sweeper};
use super::rows::Rows;
use super::units::{MAX_DIMENSION, WORK_PER_NANOSECOND};
use super::values::{Lanes, Values, with_lanes};
use crate::blas;
use crate::dense::{self, Pluq};
use crate::element::Lane;
use crate::error::{Error, Result};
use crate::kernels::sparse::{Entry, SLOT_BYTES, Slot, bits};
use crate::ring::Field;
use crate::runtime::{Buffer, Context, Draws, STEP, TryVec, require_memory};
use crate::view::Matrix;

/// Runs before the method gives up. Each has new draws, and more spare vectors.
const ATTEMPTS: usize = 12;

/// How much of the kernel is wanted.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Need {
    All,
    /// This many vectors, or all if there are fewer.
    Vectors(usize),
    /// A vector for each of this many last inputs, or the proof that one has none.
    Sides(usize),
}

/// The settings of one run.
#[derive(Clone, Copy)]
struct Run {
    /// The vectors to project.
    vectors: usize,
    /// The factors of L.
    layers: usize,
    seed: u64,
}

impl<R: Values> Circuit<R> {
    fn lanczos_lanes(&self) -> usize {
        if self.ring.order() == 2 { bits::LANES } else { lanes_of(&self.ring) }
    }

    /// The vectors to project beyond those that are wanted. The recurrence ends a little early, above all mod 2.
    fn spare_vectors(&self) -> usize {
        self.lanczos_lanes().min(512) / 4
    }

    fn least_wanted(&self, need: Need) -> usize {
        match need {
            Need::All => self.inputs.saturating_sub(self.outputs()),
            Need::Vectors(count) | Need::Sides(count) => count.min(self.inputs),
        }
    }

    /// The nanoseconds of a run that projects this many vectors, and its work as the progress counts it.
    fn run_cost(&self, vectors: usize) -> (f64, f64) {
        let (lanes, is_bits) = (self.lanczos_lanes(), self.ring.order() == 2);
        let (steps, blocks) = ((self.inputs.min(self.outputs()) / lanes + 2) as f64, vectors.div_ceil(lanes));
        let sweeps = 2.0 * sweep_nanoseconds(self.rows.entries.len(), self.slots());
        let (rows, squares) = (((5 + 2 * blocks) * self.inputs) as f64, 5.0 * (lanes as f64).powi(3));
        let ending = (self.inputs + self.outputs()) as f64 * (vectors as f64).powi(2);
        let time = steps * (sweeps + rows * PRODUCT_NANOSECONDS + squares / 200.0) + ending / 20.0;
        let row_work = if is_bits { PRODUCT_NANOSECONDS * WORK_PER_NANOSECOND } else { (lanes * lanes) as f64 };
        (time, steps * (sweeps * WORK_PER_NANOSECOND + rows * row_work + squares) + ending)
    }

    /// As [`Self::run_cost`], for the first run of [`Self::lanczos`].
    pub(super) fn lanczos_cost(&self, need: Need) -> (f64, f64) {
        self.run_cost(self.least_wanted(need) + self.spare_vectors())
    }

    /// Independent rows, each with its pivot first, whose kernel is the part of the map's kernel that is needed. If that
    /// is all of it, they are its reduced echelon form. `None` if that takes more than about `nanoseconds`.
    pub(super) fn lanczos(&self, cx: &Context, need: Need, nanoseconds: f64) -> Result<Option<Rows<R::Cell>>> {
        let is_bits = self.ring.order() == 2;
        with_lanes!(self.ring, ring => self.attempts(cx, &Packing { ring: *ring, is_bits }, need, nanoseconds))
    }

    fn attempts<L: Lanes<R::Cell>>(
        &self, cx: &Context, packing: &Packing<L>, need: Need, mut nanoseconds: f64,
    ) -> Result<Option<Rows<R::Cell>>> {
        let (mut wanted, mut spare, mut layers, height) =
            (self.least_wanted(need), self.spare_vectors(), 1, self.outputs());
        for attempt in 0..ATTEMPTS {
            let run =
                Run { vectors: (wanted + spare).next_multiple_of(self.spare_vectors()), layers, seed: attempt as u64 };
            let (time, work) = self.run_cost(run.vectors);
            nanoseconds -= time;
            if attempt > 0 {
                if nanoseconds < 0.0 {
                    break;
                }
                cx.revise(|| 2.0 * work);
            }
            let (blocks, dimension) = self.project(cx, packing, height, run)?;
            let basis = self.images(cx, packing, &blocks, run.vectors, true)?;
            drop(blocks);
            // A vector that starts after the outputs is in the kernel.
            let mut kernel = basis.in_order(cx)?;
            kernel.retain(|&t| basis.pivots[t as usize] as usize >= height);
            let (found, is_complete) = (kernel.len(), basis.pivots.len() == dimension);
            let has_side = |k: usize| kernel.get(k).is_some_and(|&t| basis.pivots[t as usize] as usize == height + k);
            let enough = match need {
                Need::Vectors(count) if found >= count => Some(count),
                Need::Sides(count) if (0..count).all(has_side) => Some(count),
                _ => is_complete.then_some(found),
            };
            if let Some(count) = enough {
                return self.equations(cx, &basis, &kernel[..count]).map(Some);
            }
            let shortfall = basis.pivots.len() - found;
            if let Need::Sides(count) = need
                && let Some(rows) = self.refute(cx, packing, count, Run { vectors: 2 * spare, ..run })?
            {
                return Ok(Some(rows));
            }
            if need == Need::All && found > 0 {
                wanted = dimension - shortfall;
            }
            layers += usize::from(2 * shortfall > spare);
            spare += spare / 2;
        }
        Ok(None)
    }

    /// A combination of the outputs in which only the last `sides` inputs are left, if one is found.
    fn refute<L: Lanes<R::Cell>>(
        &self, cx: &Context, packing: &Packing<L>, sides: usize, run: Run,
    ) -> Result<Option<Rows<R::Cell>>> {
        let (transposed, unknowns) = (self.transposed(cx)?, self.inputs - sides);
        let (blocks, _) = transposed.project(cx, packing, unknowns, run)?;
        let all = transposed.images(cx, packing, &blocks, run.vectors, false)?.rows(cx, true)?;
        let Some(row) = all.iter().find(|row| row[0].column as usize >= unknowns) else { return Ok(None) };
        let mut rows = Rows::new(self.inputs)?;
        rows.push(row.iter().copied()).map(|()| Some(rows))
    }

    /// The circuit of L times the first `outputs` outputs. Each layer is a bidiagonal matrix with its columns shuffled.
    fn preconditioned(&self, cx: &Context, outputs: usize, layers: usize, draws: &mut Draws) -> Result<Self> {
        if self.slots() + layers * outputs > MAX_DIMENSION {
            return Err(Error::NO_MEMORY);
        }
        let (mut rows, mut order) = (self.rows.copy(cx)?, cx.collect(0..outputs as u32)?);
        rows.truncate(self.inner + outputs);
        rows.entries.try_reserve_exact(2 * layers * outputs)?;
        for _ in 0..layers {
            cx.walk(1..outputs, |i| order.swap(i, draws.below(i as u64 + 1) as usize))?;
            let first = rows.width as u32;
            rows.width += outputs;
            for i in 0..outputs {
                let mut value = || Lane::truncate(1 + draws.below(self.ring.order() - 1));
                rows.push(order[i..outputs.min(i + 2)].iter().map(|&k| Entry { column: first + k, value: value() }))?;
                cx.poll(i)?;
            }
        }
        Ok(Self { inner: self.inner + layers * outputs, rows, ..*self })
    }

    /// Blocks of random vectors from a space that holds the kernel of the first `outputs` outputs, and its dimension.
    fn project<L: Lanes<R::Cell>>(
        &self, cx: &Context, packing: &Packing<L>, outputs: usize, run: Run,
    ) -> Result<(Vec<Buffer<Slot>>, usize)> {
        let (n, ring, lanes, mut draws) = (self.inputs, &packing.ring, packing.lanes(), Draws::seeded(run.seed));
        let count = run.vectors.div_ceil(lanes);
        require_memory(((count + 3) as f64 * n as f64 + self.slots() as f64) * SLOT_BYTES as f64)?;
        let forward = self.preconditioned(cx, outputs, run.layers, &mut draws)?;
        let (backward, mut slots) = (forward.transposed(cx)?, Buffer::<Slot>::zeroed(forward.slots())?);
        let mut random = || -> Result<_> {
            let mut block = Buffer::zeroed(n)?;
            cx.in_steps(n, STEP, |some| packing.draw(&mut draws, &mut block[some])).map(|()| block)
        };
        let (mut v, mut p, mut q) = (random()?, Buffer::zeroed(n)?, Buffer::<Slot>::zeroed(n)?);
        let mut blocks = Vec::new();
        (0..count).try_for_each(|_| blocks.try_push(random()?))?;

        let (minus_one, mut dimension) = (ring.neg(1), n);
        loop {
            slots[..n].copy_from_slice(&v);
            forward.apply(cx, packing, &mut slots)?;
            slots.copy_within(forward.slots() - outputs.., 0);
            backward.apply(cx, packing, &mut slots)?;
            let av = &mut slots[backward.slots() - n..];
            let mut form = packing.inner_product(cx, &v, av)?;
            let Some((chosen, inverse)) = invert_in_part(cx, ring, &form)? else { return Ok((blocks, dimension)) };
            let taken = chosen.iter().filter(|&&is_chosen| is_chosen).count();
            dimension = dimension.checked_sub(taken).ok_or(Error::PANIC)?;

            // W is the chosen lanes of V, and Q·(A·V)ᵀ projects onto it.
            q.as_flattened_mut().fill(0);
            packing.add_product(cx, &mut q, 1, &v, inverse.view())?;
            for block in &mut blocks {
                let weights = packing.inner_product(cx, av, block)?;
                packing.add_product(cx, block, minus_one, &q, weights.view())?;
            }

            // The next V has A·V in the chosen lanes and V in the others, less their parts in all W so far. P sums what
            // earlier steps leave of those.
            let mut against = packing.inner_product(cx, av, av)?;
            if taken < lanes {
                for k in (0..lanes).filter(|&k| !chosen[k]) {
                    (0..lanes).for_each(|i| against.row_mut(i)[k] = std::mem::take(&mut form.row_mut(i)[k]));
                }
                packing.keep_lanes(cx, av, &chosen, true)?;
                packing.keep_lanes(cx, &mut v, &chosen, false)?;
                add(av, &v);
            }
            packing.add_product(cx, av, minus_one, &q, against.view())?;
            packing.add_product(cx, av, minus_one, &p, form.view())?;
            v.copy_from_slice(av);
            if taken < lanes {
                packing.keep_lanes(cx, &mut p, &chosen, false)?;
                add(&mut q, &p);
            }
            std::mem::swap(&mut p, &mut q);
        }
    }

    /// The echelon form of the first `count` vectors of `blocks`, with their outputs as coordinates. `with_inputs` adds
    /// the inputs after those, from the last one down.
    fn images<L: Lanes<R::Cell>>(
        &self, cx: &Context, packing: &Packing<L>, blocks: &[Buffer<Slot>], count: usize, with_inputs: bool,
    ) -> Result<Basis<L>> {
        let (inputs, lanes) = (if with_inputs { self.inputs } else { 0 }, packing.lanes());
        let (mut vectors, mut slots) = (Matrix::zeroed(self.outputs() + inputs, count)?, Buffer::zeroed(self.slots())?);
        for (block, first) in blocks.iter().zip((0..count).step_by(lanes)) {
            slots[..self.inputs].copy_from_slice(block);
            let coordinates = self.apply(cx, packing, &mut slots)?.iter().chain(block[..inputs].iter().rev());
            cx.walk(coordinates.enumerate(), |(i, slot)| {
                packing.unpack(&mut vectors.row_mut(i)[first..count.min(first + lanes)], slot)
            })?;
        }
        drop(slots);
        Basis::of(cx, &packing.ring, vectors)
    }

    /// The equations of the span of these vectors of a basis from [`Self::images`], which are in order.
    fn equations<L: Lanes<R::Cell>>(&self, cx: &Context, basis: &Basis<L>, vectors: &[u32]) -> Result<Rows<R::Cell>> {
        let last = (self.outputs() + self.inputs - 1) as u32;
        let columns = cx.collect(vectors.iter().map(|&t| last - basis.pivots[t as usize]))?;
        let (mut rows, mut cells) = (Rows::new(self.inputs)?, cx.filled(L::Cell::ZERO, vectors.len())?);
        let mut free = basis.free.iter().enumerate().rev().peekable();
        let mut own = columns.iter().rev().peekable();
        for column in 0..self.inputs as u32 {
            if own.next_if_eq(&&column).is_some() {
                continue;
            }
            rows.entries.try_push(Entry { column, value: Lane::truncate(self.ring.neg(1)) })?;
            // The pivots of the vectors that are left out are 0 in the others.
            let row = free.next_if(|&(_, &j)| last - j == column).map(|(k, _)| basis.cells.row(k));
            cells.iter_mut().zip(vectors).for_each(|(cell, &t)| *cell = row.map_or(Lane::ZERO, |row| row[t as usize]));
            rows.push_cells(&cells, columns.iter().copied())?;
            cx.advance(0)?;
        }
        Ok(rows)
    }
}

/// Z += X, where no lane is in use in both.
fn add(z: &mut [Slot], x: &[Slot]) {
    z.as_flattened_mut().iter_mut().zip(x.as_flattened()).for_each(|(z, x)| *z |= x);
}

/// The flags of independent rows of a symmetric matrix, as many as there are, and the inverse of those rows and columns
/// in their places. `None` for the zero matrix.
fn invert_in_part<F: Field>(cx: &Context, field: &F, form: &Matrix<F::Cell>) -> Result<Option<Part<F::Cell>>> {
    let (factors, n) = (Pluq::of(cx, field, form.view())?, form.rows());
    if factors.rank() == 0 {
        return Ok(None);
    }
    let (mut chosen, mut padded) = (cx.filled(false, n)?, blas::copy_of(cx, form.view())?);
    factors.pivot_rows().iter().for_each(|&k| chosen[k] = true);
    // The other rows and columns are those of the identity, and become zero afterwards.
    let others = || (0..n).filter(|&k| !chosen[k]);
    for k in others() {
        padded.row_mut(k).fill(Lane::ZERO);
        (0..n).for_each(|i| padded.row_mut(i)[k] = Lane::truncate((i == k).into()));
    }
    let mut inverse = dense::inverted(cx, field, padded.view())?;
    others().for_each(|k| inverse.row_mut(k)[k] = Lane::ZERO);
    Ok(Some((chosen, inverse)))
}

type Part<E> = (Vec<bool>, Matrix<E>);
