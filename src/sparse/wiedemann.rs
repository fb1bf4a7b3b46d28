//! Wiedemann's solver, which only multiplies the matrix by vectors.
//!
//! Let y = b − A·x be the residual. The recurrence f of a projection of y, A·y, A²·y, … divides the minimal polynomial
//! of y. If f(0) ≠ 0, then f(A)·y / f(0) is the residual of a better x, and its minimal polynomial has lost the factor
//! f. Projecting on a coordinate in which y is not zero gives deg f ≥ 1, so an invertible A is solved in any field.

use super::matrix::Sparse;
use super::rows::Rows;
use super::units::WORK_PER_NANOSECOND;
use super::values::{Lanes, Values, with_lanes};
use crate::blas::{self, Op};
use crate::element::Lane;
use crate::error::{Error, Result, Status};
use crate::kernels::sparse::Entry;
use crate::poly;
use crate::runtime::{Context, Draws, TryVec, require_memory};
use crate::view::{Mat, MatMut, Matrix, Source};

/// Evenly spaced vectors Aⁱ·y that are kept. They divide the products in f(A)·y by their number.
const CHECKPOINTS: usize = 32;
/// The first projections are on dense vectors, since a coordinate sees only one block of a reducible matrix.
const DENSE_PROJECTIONS: usize = 2;
/// A recurrence that predicts this many further terms is tried without waiting for the rest.
const CONFIRMING_TERMS: usize = 32;
/// Preconditioners that are tried on a singular matrix. Mod 2 about one in three serves.
const ATTEMPTS: usize = 24;

/// The product A·P of a square matrix and an invertible preconditioner.
struct System<'a, L, V> {
    cx: &'a Context<'a>,
    ring: &'a L,
    matrix: &'a Rows<V>,
    /// The factors of P, the rightmost first.
    layers: &'a [Rows<V>],
}

impl<E: Lane, V: Lane, L: Lanes<V, Cell = E>> System<'_, L, V> {
    /// Lets the next solution fill its share of the progress. The first usually ends the call, so it gets most. The
    /// number of the later ones is a matter of luck.
    fn announce(&self, is_first: bool) {
        const PRODUCTS_PER_UNKNOWN: f64 = 2.25;
        let parts = if is_first { 1.5 } else { (8 + 2 * self.layers.len()) as f64 };
        let step: f64 = self.layers.iter().chain([self.matrix]).map(Rows::product_nanoseconds).sum();
        self.cx.revise(|| parts * PRODUCTS_PER_UNKNOWN * self.matrix.len() as f64 * step * WORK_PER_NANOSECOND);
    }

    /// v = factor·v
    fn times(&self, factor: &Rows<V>, v: &mut Vec<E>, spare: &mut Vec<E>) -> Result<()> {
        let x = &v[..];
        factor.multiply(self.cx, self.ring, spare, move |j| x[j])?;
        std::mem::swap(v, spare);
        Ok(())
    }

    /// v = A·P·v
    fn step(&self, v: &mut Vec<E>, spare: &mut Vec<E>) -> Result<()> {
        self.layers.iter().chain([self.matrix]).try_for_each(|factor| self.times(factor, v, spare))
    }

    /// The recurrence of the projected sequence of y, whose degree is at most `bound`, and whether it is certain. If
    /// `guess` is set, an uncertain one with f(0) ≠ 0 may be returned. Keeps every `spacing`-th vector in `kept`.
    fn recurrence(
        &self, y: &[E], project: &dyn Fn(&[E]) -> E, (bound, guess): (usize, bool), kept: &mut Matrix<E>,
    ) -> Result<(Vec<E>, bool)> {
        let (mut v, mut spare, spacing) =
            (self.cx.collect(y.iter().copied())?, self.cx.filled(E::ZERO, y.len())?, bound.div_ceil(CHECKPOINTS));
        let (mut sequence, mut goal) = (Vec::new(), if guess { CONFIRMING_TERMS + 8 } else { 2 * bound });
        loop {
            goal = goal.min(2 * bound);
            for i in sequence.len()..goal {
                if i < bound && i % spacing == 0 {
                    kept.row_mut(i / spacing).copy_from_slice(&v);
                }
                sequence.try_push(project(&v))?;
                self.step(&mut v, &mut spare)?;
            }
            let mut f = self.cx.filled(E::ZERO, goal + 1)?;
            let len = poly::berlekamp_massey(self.cx, self.ring, &mut f, Mat::vector(&sequence))?;
            f.truncate(len);
            if goal == 2 * bound || f[0] != E::ZERO && 2 * len + CONFIRMING_TERMS <= goal {
                return Ok((f, goal == 2 * bound));
            }
            goal += goal / 2;
        }
    }

    /// g(A·P)·y by Horner's rule, from the vectors that [`Self::recurrence`] has kept.
    fn evaluate(&self, g: &[E], spacing: usize, kept: &Matrix<E>) -> Result<Vec<E>> {
        let (mut sum, mut spare) = (self.cx.filled(E::ZERO, kept.cols())?, self.cx.filled(E::ZERO, kept.cols())?);
        for i in (0..spacing.min(g.len())).rev() {
            self.step(&mut sum, &mut spare)?;
            for (j, weight) in g[i..].iter().step_by(spacing).enumerate() {
                blas::axpy(self.ring, MatMut::vector(&mut sum), weight.widen(), Mat::vector(kept.row(j)));
            }
        }
        Ok(sum)
    }

    /// An x with A·x = b, or `None` if b is outside the part of the space on which A·P is invertible.
    fn solve(&self, b: &[E]) -> Result<Option<Vec<E>>> {
        let (ring, n) = (self.ring, b.len());
        let (mut x, mut spare, mut weights) =
            (self.cx.filled(E::ZERO, n)?, self.cx.filled(E::ZERO, n)?, self.cx.filled(E::ZERO, n)?);
        let (mut kept, mut draws, mut bound) = (Matrix::zeroed(CHECKPOINTS.min(n), n)?, Draws::default(), n);
        for round in 0.. {
            let mut y = self.cx.collect(x.iter().copied())?;
            self.times(self.matrix, &mut y, &mut spare)?;
            blas::apply(ring, Op::Sub, MatMut::vector(&mut y), Mat::vector(b).into(), Source::Output);
            let Some(coordinate) = y.iter().position(|&cell| cell != E::ZERO) else { break };

            if round < DENSE_PROJECTIONS {
                draws.fill(ring.order(), &mut weights);
            }
            let project = |v: &[E]| match round < DENSE_PROJECTIONS {
                true => E::truncate(blas::dot(ring, Mat::vector(&weights), Mat::vector(v))),
                false => v[coordinate],
            };
            // A wrong guess does no harm but may gain nothing, so guessing ends when right ones would have sufficed.
            let (f, certain) = self.recurrence(&y, &project, (bound, round < n), &mut kept)?;
            let Some(inverse) = ring.inv(f[0].widen()) else { return Ok(None) };
            let mut change = self.evaluate(&f[1..], bound.div_ceil(CHECKPOINTS), &kept)?;
            self.layers.iter().try_for_each(|layer| self.times(layer, &mut change, &mut spare))?;
            blas::axpy(ring, MatMut::vector(&mut x), ring.neg(inverse), Mat::vector(&change));
            bound -= if certain { f.len() - 1 } else { 0 };
        }
        Ok(Some(x))
    }

    /// Whether a random u with A·u = 0 was found that is not orthogonal to b.
    fn refutes(&self, b: &[E], draws: &mut Draws) -> Result<bool> {
        let (mut w, mut spare) = (self.cx.filled(E::ZERO, b.len())?, self.cx.filled(E::ZERO, b.len())?);
        draws.fill(self.ring.order(), &mut w);
        let dot = |v: &[E]| blas::dot(self.ring, Mat::vector(v), Mat::vector(b));
        let of_w = dot(&w);
        self.times(self.matrix, &mut w, &mut spare)?;
        // u = w − z, where A·z = A·w.
        Ok(self.solve(&w)?.is_some_and(|z| dot(&z) != of_w))
    }
}

/// A random invertible matrix: a bidiagonal one with its columns shuffled.
fn layer<V: Lane>(cx: &Context, p: u64, n: usize, seed: u64) -> Result<Rows<V>> {
    let mut draws = Draws::seeded(seed);
    let (mut order, mut rows) = (cx.collect(0..n as u32)?, Rows::with_room(n, n, 2 * n)?);
    (1..n).for_each(|i| order.swap(i, draws.below(i as u64 + 1) as usize));
    for i in 0..n {
        rows.push(
            order[i..n.min(i + 2)].iter().map(|&column| Entry { column, value: V::truncate(1 + draws.below(p - 1)) }),
        )?;
    }
    Ok(rows)
}

fn solve<V: Lane>(cx: &Context, ring: &impl Lanes<V>, matrix: &Rows<V>, b: &[V]) -> Result<Vec<V>> {
    let b = cx.collect(b.iter().map(|&cell| Lane::truncate(cell.widen())))?;
    let (mut layers, mut transposed, mut draws) = (Vec::new(), None, Draws::default());
    for attempt in 0..=ATTEMPTS {
        let system = System { cx, ring, matrix, layers: &layers };
        system.announce(attempt == 0);
        if let Some(x) = system.solve(&b)? {
            return cx.collect(x.iter().map(|cell| V::truncate(cell.widen())));
        }
        // A is singular. Both questions can be answered once P keeps the kernel of A·P apart from its range.
        let matrix = match &transposed {
            Some(matrix) => matrix,
            None => transposed.insert(matrix.transposed(cx)?),
        };
        let system = System { matrix, ..system };
        system.announce(false);
        if system.refutes(&b, &mut draws)? {
            return Err(Error::new(Status::Inconsistent, "b", "the system has no solution"));
        }
        layers.try_push(layer(cx, ring.order(), b.len(), attempt as u64)?)?;
    }
    Err(Error::new(Status::GaveUp, "S", "the matrix is singular, and neither a solution nor a refutation was found"))
}

impl<R: Values> Sparse<R> {
    /// An x with S·x = b, for any bits in b.
    pub fn wiedemann<E: Lane>(&self, cx: &Context, mut x: MatMut<E>, b: Mat<E>) -> Result<()> {
        let (ring, n) = (&self.ring, self.height);
        self.require_square()?;
        assert!(E::truncate(ring.order() - 1).widen() == ring.order() - 1 && x.cols() == n && b.cols() == n);
        // For each unknown: its row's start, its right side, and half a value or more for each vector that is kept.
        let unknown_bytes = 8 + size_of::<R::Cell>() * (3 + CHECKPOINTS / 2);
        require_memory((n * unknown_bytes + size_of_val(self.entries())) as f64)?;
        let (starts, entries) = (cx.collect(self.starts())?, cx.collect(self.entries().iter().copied())?);
        let matrix = Rows { width: n, starts, entries };
        let b = cx.collect((0..n).map(|i| Lane::truncate(ring.reduce(b.get(0, i).widen()))))?;
        let solution = with_lanes!(self.ring, lanes => solve(cx, lanes, &matrix, &b))?;
        cx.walk(solution.iter().enumerate(), |(i, &cell)| x.set(0, i, E::truncate(cell.widen())))
    }

    /// Checks that the matrix is square, over a field.
    pub(crate) fn require_square(&self) -> Result<()> {
        self.require_field()?;
        let sizes = [self.height as u64, self.rows.width as u64];
        match self.height == self.rows.width {
            true => Ok(()),
            false => Err(Error::new(Status::Size, "S", "the matrix is not square, but {} x {}").with(sizes)),
        }
    }
}
