//! Some vectors of the kernel, and solutions of systems. Both are multiplied back before they are returned.

use super::circuit::Circuit;
use super::eliminate::Elimination;
use super::matrix::Sparse;
use super::plan::Strategy;
use super::rows::Rows;
use super::triangle::{Goal, Triangle};
use super::units::MAX_DIMENSION;
use super::values::Values;
use crate::blas;
use crate::element::Lane;
use crate::error::{Error, Result, Status};
use crate::kernels::sparse::Entry;
use crate::runtime::{Context, TryVec};
use crate::view::{Mat, MatMut};

impl<R: Values> Sparse<R> {
    /// Each variable of `matrix` as a row over the `free` ones, after the check that these solve it.
    fn checked(
        &self, job: &Elimination<R>, matrix: &Rows<R::Cell>, triangle: Triangle<R::Cell>, free: Vec<u32>,
    ) -> Result<Rows<R::Cell>> {
        let cx = job.cx;
        let columns = job.solutions(triangle.solver(cx, &self.ring, free)?)?.into_columns(cx)?;
        let product = Circuit::of_product(cx, &self.ring, [matrix, &columns], &|j| j)?;
        let is_zero = product.matrix(cx, product.outlook(cx, None)?)?.entries.is_empty();
        if is_zero { Ok(columns) } else { Err(Error::PANIC) }
    }

    /// As many independent rows with S·row = 0 as there are, up to `count`.
    pub fn kernel(&self, cx: &Context, strategy: Strategy, count: usize) -> Result<Self> {
        let width = self.rows.width;
        if count >= width {
            return self.nullspace(cx, strategy);
        }
        let compact = self.over_field(cx)?;
        // An empty column is a solution as it stands.
        let units = count.min(width - compact.names.len());
        self.require_rows(units)?;
        let (mut basis, mut used) = (Rows::with_room(width, units, units)?, compact.names.iter().peekable());
        for (k, column) in (0..width as u32).filter(|j| used.next_if_eq(&j).is_none()).take(units).enumerate() {
            basis.push([Entry { column, value: Lane::ONE }])?;
            cx.poll(k)?;
        }
        if units < count {
            let (job, matrix) = (self.elimination(cx, strategy), compact.rows());
            let triangle = job.triangle(matrix, matrix.width, Goal::Kernel(count - units))?;
            let mut free = triangle.free_columns(cx)?;
            free.truncate(count - units);
            let mut others = self.checked(&job, matrix, triangle, free)?.transposed(cx)?;
            others.rename(cx, &compact.names, width)?;
            basis = if units == 0 { others } else { Rows::stack(cx, width, [&basis, &others].into_iter())? };
        }
        Self::labelled(cx, &self.ring, basis.len(), 0.., basis)
    }

    /// [S −B] without its empty rows, and without the empty columns of S. Also returns the other columns of S.
    fn augmented(
        &self, cx: &Context, sides: usize, b: &dyn Fn(usize, usize) -> u64,
    ) -> Result<(Rows<R::Cell>, Vec<u32>)> {
        let compact = self.over_field(cx)?;
        let (matrix, mut stored) = (compact.rows(), self.labels.iter().zip(0..).peekable());
        if matrix.width + sides > MAX_DIMENSION {
            let error =
                Error::new(Status::Size, "r", "the right sides and the unknowns must be fewer than 2^32, and are {}");
            return Err(error.with([(matrix.width + sides) as u64]));
        }
        let mut rows = Rows::with_room(matrix.width + sides, matrix.len(), matrix.entries.len() + matrix.len())?;
        for i in 0..self.height {
            let row = stored.next_if(|&(&label, _)| label as usize == i).map_or(&[][..], |(_, k)| matrix.row(k));
            rows.entries.try_extend(row.iter().copied())?;
            for k in 0..sides {
                let (column, value) = ((matrix.width + k) as u32, self.ring.neg(self.ring.reduce(b(i, k))));
                if value != 0 && row.is_empty() {
                    return Err(Error::inconsistent(k));
                } else if value != 0 {
                    rows.entries.try_push(Entry { column, value: Lane::truncate(value) })?;
                }
            }
            if !row.is_empty() {
                rows.end_row()?;
            }
            cx.advance(0)?;
        }
        Ok((rows, compact.names))
    }

    /// The unknowns that are not 0, and a row of X for each. No complement takes more than `room` cells.
    fn solution(
        &self, cx: &Context, strategy: Strategy, room: f64, sides: usize, b: &dyn Fn(usize, usize) -> u64,
    ) -> Result<(Vec<u32>, Rows<R::Cell>)> {
        let ((matrix, names), job) = (self.augmented(cx, sides, b)?, Elimination::new(cx, &self.ring, strategy, room));
        let triangle = job.triangle(&matrix, names.len(), Goal::Solve(names.len()))?;
        let rows = self.checked(&job, &matrix, triangle, cx.collect(names.len() as u32..matrix.width as u32)?)?;
        Ok((names, rows))
    }

    /// An X with S·X = B, for any bits in B. If it is `frugal`, memory follows the entries and the size of S.
    pub fn solve<E: Lane>(
        &self, cx: &Context, strategy: Strategy, frugal: bool, mut x: MatMut<E>, b: Mat<E>,
    ) -> Result<()> {
        /// Cells for each entry, and besides, that count as little.
        const ROOM: [f64; 2] = [4.0, 1e6];
        assert!(E::truncate(self.ring.order() - 1).widen() == self.ring.order() - 1);
        assert!((x.rows(), b.rows(), b.cols()) == (self.rows.width, self.height, x.cols()));
        if x.cols() == 0 {
            return self.require_field();
        }
        let room = if frugal { ROOM[0] * self.rows.entries.len() as f64 + ROOM[1] } else { f64::INFINITY };
        let (names, rows) = self.solution(cx, strategy, room, b.cols(), &|i, k| b.get(i, k).widen())?;
        blas::fill_in_steps(cx, x.reborrow(), E::ZERO)?;
        for (&j, row) in names.iter().zip(rows.iter()) {
            row.iter().for_each(|entry| x.set(j as usize, entry.column as usize, E::truncate(entry.value.widen())));
            cx.advance(0)?;
        }
        Ok(())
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
