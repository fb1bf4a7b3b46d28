//! Rank, echelon form, nullspace and F4's reduction.
//!
//! Each round takes the pivots that need no arithmetic, and goes on with their Schur complement. Once that is dense,
//! the dense code finishes.

use super::circuit::Circuit;
use super::matrix::Sparse;
use super::pivots::{self, Pivot};
use super::rows::Rows;
use super::substitute::Forecast;
use super::units::{NONE, WORK_PER_NANOSECOND};
use super::values::Values;
use crate::element::Lane;
use crate::error::{Error, Result, Status};
use crate::kernels::sparse::Entry;
use crate::runtime::{Context, STEP, TryVec, require_memory};

/// A complement with fewer rows or columns is done in as many rounds, and would leave a block's lanes idle.
const LEAST_DENSE_SIDE: usize = 3;
/// A sparse round counts as no more than one of this many in the progress, since the later ones tend to fill in.
const LEAST_ROUNDS: f64 = 10.0;
/// About the time to rearrange one entry for a sweep.
const ARRANGING_NANOSECONDS: f64 = 8.0;

/// How a circuit is multiplied out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Method {
    /// One row at a time.
    Substitution,
    RowBlocks,
    ColumnBlocks,
}

/// The choices that decide the time of an elimination. `None` leaves one to estimates of the cost.
#[derive(Clone, Copy, Debug)]
pub struct Strategy {
    pub method: Option<Method>,
    /// The rounds before the dense code takes over.
    pub sparse_rounds: Option<usize>,
    /// A random sample of rows is put to the proof once it has this many rows more than its rank. It then fails with a
    /// chance of about p to the minus this.
    pub spare_rows: usize,
}

impl Default for Strategy {
    fn default() -> Self {
        Self { method: None, sparse_rounds: None, spare_rows: 16 }
    }
}

impl<R: Values> Circuit<R> {
    /// The matrix of the map, as one of an estimated `parts` equal parts of the call.
    fn matrix(&self, cx: &Context, method: Option<Method>, forecast: &Forecast, parts: f64) -> Result<Rows<R::Cell>> {
        let arranging = ARRANGING_NANOSECONDS * self.rows.entries.len() as f64;
        let time = |method| match method {
            Method::Substitution => forecast.nanoseconds,
            Method::RowBlocks => self.sweep_nanoseconds(self.outputs()) + 2.0 * arranging,
            Method::ColumnBlocks => {
                self.sweep_nanoseconds(self.inputs) + arranging + ARRANGING_NANOSECONDS * forecast.entries
            }
        };
        let faster = |a, b| if time(a) <= time(b) { a } else { b };
        let method = method.unwrap_or(faster(Method::Substitution, faster(Method::RowBlocks, Method::ColumnBlocks)));
        cx.revise(|| parts * time(method) * WORK_PER_NANOSECOND);
        let columns = |circuit: &Self| circuit.responses(cx, circuit.inner..circuit.rows.len());
        match method {
            Method::Substitution => self.substitute(cx, forecast.nanoseconds),
            Method::RowBlocks => columns(&self.transposed(cx)?),
            Method::ColumnBlocks => columns(self)?.transposed(cx),
        }
    }
}

/// Independent rows that span the row space, and their pivots, in the reverse of solving order.
struct Triangle<V> {
    rows: Rows<V>,
    pivots: Vec<Pivot>,
}

impl<V: Lane> Triangle<V> {
    /// Adds a row and its pivot's column, in which column j stands for `names[j]`.
    fn push(&mut self, cx: &Context, row: &[Entry<V>], column: u32, names: &[u32]) -> Result<()> {
        cx.advance(0)?;
        self.pivots.try_push(Pivot { row: self.rows.len() as u32, column: names[column as usize] })?;
        self.rows.push(row.iter().map(|&entry| Entry { column: names[entry.column as usize], ..entry }))
    }
}

/// The solutions of S·x = 0: `x[bound[i]]` = Σ value·`x[free[column]]` over row i of `rows`.
struct Solutions<V> {
    /// Ascending.
    free: Vec<u32>,
    bound: Vec<u32>,
    rows: Rows<V>,
}

impl<V: Lane> Solutions<V> {
    /// The bound columns, ascending, each with its row.
    fn by_column(&self, cx: &Context) -> Result<impl Iterator<Item = (u32, &[Entry<V>])>> {
        let mut places = cx.filled(NONE, self.free.len() + self.bound.len())?;
        self.bound.iter().zip(0..).for_each(|(&j, i)| places[j as usize] = i);
        let bound = (0..).zip(places).filter(|&(_, i)| i != NONE);
        Ok(bound.map(|(j, i)| (j, self.rows.row(i as usize))))
    }

    /// Each variable as a row over the free ones.
    fn into_columns(self, cx: &Context) -> Result<Rows<V>> {
        let (nullity, width) = (self.free.len(), self.free.len() + self.bound.len());
        let mut columns = Rows::with_room(nullity, width, nullity + self.rows.entries.len())?;
        let (mut bound, mut free) = (self.by_column(cx)?.peekable(), 0);
        for j in 0..width as u32 {
            if let Some((_, row)) = bound.next_if(|&(column, _)| column == j) {
                columns.push(row.iter().copied())?;
            } else {
                columns.push([Entry { column: free, value: Lane::ONE }])?;
                free += 1;
            }
            cx.advance(0)?;
        }
        Ok(columns)
    }
}

/// A basis for the `used` columns, whose rows have their 1 in the `free` ones, with a unit row for each other column.
fn with_unit_rows<V: Lane>(cx: &Context, basis: &Rows<V>, free: &[u32], used: &[u32]) -> Result<Rows<V>> {
    let unused = basis.width - used.len();
    let mut rows = Rows::with_room(basis.width, basis.len() + unused, basis.entries.len() + unused)?;
    let (mut used, mut known) = (used.iter().peekable(), free.iter().zip(basis.iter()).peekable());
    // The labels of the rows take a third as long again.
    cx.revise(|| 1.3 * basis.width as f64);
    for column in 0..basis.width as u32 {
        if used.next_if_eq(&&column).is_none() {
            rows.push([Entry { column, value: Lane::ONE }])?;
        } else if let Some((_, row)) = known.next_if(|&(&j, _)| j == column) {
            rows.push(row.iter().copied())?;
        }
        if (column as usize).is_multiple_of(STEP) {
            cx.advance(STEP)?;
        }
    }
    Ok(rows)
}

/// Fails unless the modulus of the reducers is that of the matrix.
pub(crate) fn require_same_modulus(of_reducers: u64, p: u64) -> Result<()> {
    let error = Error::new(Status::Modulus, "pivots", "its modulus is {}, and that of S is {}");
    if of_reducers == p { Ok(()) } else { Err(error.with([of_reducers, p])) }
}

impl<R: Values> Sparse<R> {
    /// A copy of the stored rows, for a routine that needs a field.
    fn working_copy(&self, cx: &Context) -> Result<Rows<R::Cell>> {
        self.require_field()?;
        Rows::stack(cx, self.rows.width, [&self.rows].into_iter())
    }

    /// The rank of `matrix`, whose pivot rows go to `triangle`. With `leading`, each of them starts at its pivot.
    fn eliminate(
        &self, cx: &Context, strategy: Strategy, mut matrix: Rows<R::Cell>, leading: bool,
        mut triangle: Option<&mut Triangle<R::Cell>>,
    ) -> Result<usize> {
        let (mut rank, mut rounds, mut names) = (0, 0, matrix.compact(cx)?);
        // Solving the triangle may take as long again.
        let stages = if triangle.is_some() { 2.0 } else { 1.0 };
        while matrix.len() > 0 {
            let pivots =
                if leading { pivots::leading(cx, &matrix, matrix.len()) } else { pivots::anywhere(cx, &matrix) }?;
            let found = pivots.len();
            rank += found;
            if let Some(triangle) = &mut triangle {
                pivots
                    .iter()
                    .rev()
                    .try_for_each(|p| triangle.push(cx, matrix.row(p.row as usize), p.column, &names))?;
            }
            let (circuit, inputs) = Circuit::complement(cx, &self.ring, &matrix, &pivots)?;
            drop((matrix, pivots));
            names = cx.collect(inputs.into_iter().map(|j| names[j as usize]))?;
            if circuit.inputs == 0 {
                break;
            }

            let (forecast, height, width) = (circuit.forecast(cx)?, circuit.outputs(), circuit.inputs);
            let side = height.min(width);
            let is_dense = side >= LEAST_DENSE_SIDE
                && forecast.entries >= self.ring.tuning().dense_share * height as f64 * width as f64;
            if strategy.sparse_rounds.map_or(is_dense, |most| rounds >= most) {
                cx.revise(|| stages * circuit.dense_work(triangle.is_some()));
                let Some(triangle) = triangle else { return Ok(rank + circuit.dense_rank(cx, strategy.spare_rows)?) };
                let rows = circuit.dense_echelon(cx, strategy.spare_rows)?;
                rows.iter().try_for_each(|row| triangle.push(cx, row, row[0].column, &names))?;
                return Ok(rank + rows.len());
            }
            // Later rounds are taken to find as many pivots as this one, in as much time.
            let parts = stages * (side as f64 / found as f64).max(LEAST_ROUNDS);
            matrix = circuit.matrix(cx, strategy.method, &forecast, parts)?;
            matrix.drop_empty();
            names = cx.collect(matrix.compact(cx)?.into_iter().map(|j| names[j as usize]))?;
            rounds += 1;
        }
        Ok(rank)
    }

    fn solutions(
        &self, cx: &Context, strategy: Strategy, matrix: Rows<R::Cell>, leading: bool,
    ) -> Result<Solutions<R::Cell>> {
        let width = matrix.width;
        let mut triangle = Triangle { rows: Rows::new(width)?, pivots: Vec::new() };
        self.eliminate(cx, strategy, matrix, leading, Some(&mut triangle))?;
        let Triangle { rows, mut pivots } = triangle;
        pivots.reverse();
        let (circuit, free) = Circuit::new(cx, &self.ring, &rows, &pivots, &[], cx.filled(true, width)?)?;
        drop(rows);

        // The time of substitution follows the size of the result, which is unknown. It gets the time that blocks
        // would take, and they take over if that is not enough.
        let time = circuit.sweep_nanoseconds(free.len()) + ARRANGING_NANOSECONDS * circuit.rows.entries.len() as f64;
        cx.revise(|| 2.0 * time * WORK_PER_NANOSECOND);
        let allowed = strategy.method.map_or(time, |m| if m == Method::Substitution { f64::INFINITY } else { 0.0 });
        let rows = match circuit.unfold(cx, allowed)? {
            Some(rows) => rows,
            None => circuit.responses(cx, 0..circuit.inner)?.transposed(cx)?,
        };
        Ok(Solutions { free, bound: cx.collect(pivots.iter().map(|pivot| pivot.column))?, rows })
    }

    pub fn rank(&self, cx: &Context, strategy: Strategy) -> Result<usize> {
        self.eliminate(cx, strategy, self.working_copy(cx)?, false, None)
    }

    /// The reduced row echelon form without its zero rows.
    pub fn rref(&self, cx: &Context, strategy: Strategy) -> Result<Self> {
        let mut matrix = self.working_copy(cx)?;
        let names = matrix.compact(cx)?;
        let solutions = self.solutions(cx, strategy, matrix, true)?;
        let rank = solutions.bound.len();
        let mut rows = Rows::with_room(names.len(), rank, rank + solutions.rows.entries.len())?;
        for (column, row) in solutions.by_column(cx)? {
            cx.advance(0)?;
            rows.entries.try_push(Entry { column, value: Lane::ONE })?;
            rows.push(row.iter().map(|entry| Entry {
                column: solutions.free[entry.column as usize],
                value: Lane::truncate(self.ring.neg(entry.value.widen())),
            }))?;
        }
        rows.rename(cx, &names, self.rows.width)?;
        Self::labelled(cx, &self.ring, rank, 0..rank as u32, rows)
    }

    /// A basis of S·row = 0. Each row has a 1 in a column in which the others have 0.
    pub fn nullspace(&self, cx: &Context, strategy: Strategy) -> Result<Self> {
        // What a row of one entry takes.
        let row_bytes = size_of::<Entry<R::Cell>>() + size_of::<usize>() + size_of::<u32>();
        self.require_field()?;
        let width = self.rows.width;
        require_memory((width.saturating_sub(self.rows.len()) * row_bytes) as f64)?;
        let mut matrix = self.working_copy(cx)?;
        let names = matrix.compact(cx)?;
        let solutions = self.solutions(cx, strategy, matrix, false)?;
        let free = cx.collect(solutions.free.iter().map(|&j| names[j as usize]))?;
        let mut basis = solutions.into_columns(cx)?.transposed(cx)?;
        if names.len() < width {
            basis.rename(cx, &names, width)?;
            basis = with_unit_rows(cx, &basis, &free, &names)?;
        }
        Self::labelled(cx, &self.ring, basis.len(), 0.., basis)
    }

    /// Each row minus the combination of the rows of `reducers` that clears the columns in which those start.
    pub fn reduce(&self, cx: &Context, reducers: &Self, method: Option<Method>) -> Result<Self> {
        let refusal =
            |status, cause, values: [usize; 2]| Error::new(status, "pivots", cause).with(values.map(|x| x as u64));
        require_same_modulus(reducers.ring.order(), self.ring.order())?;
        self.require_field()?;
        if reducers.rows.width != self.rows.width {
            return Err(refusal(
                Status::Size,
                "it has {} columns, and S has {}",
                [reducers.rows.width, self.rows.width],
            ));
        }
        if reducers.rows.len() < reducers.height {
            let zero = reducers.labels.iter().zip(0..).take_while(|&(&label, i)| label == i).count();
            return Err(refusal(Status::Argument, "row {} is zero, so it starts in no column", [zero, 0]));
        }
        let mut matrix = Rows::stack(cx, self.rows.width, [&reducers.rows, &self.rows].into_iter())?;
        let names = matrix.compact(cx)?;
        let pivots = pivots::leading(cx, &matrix, reducers.height)?;
        if pivots.len() < reducers.height {
            let holder = |column| pivots[pivots.partition_point(|pivot| pivot.column > column)].row as usize;
            let rivals = (0..reducers.height).map(|i| [i, holder(matrix.row(i)[0].column)]).find(|[i, k]| i != k);
            return Err(refusal(
                Status::Argument,
                "rows {} and {} start in the same column",
                rivals.unwrap_or_default(),
            ));
        }
        let (circuit, inputs) = Circuit::complement(cx, &self.ring, &matrix, &pivots)?;
        drop(matrix);
        let mut rows = circuit.matrix(cx, method, &circuit.forecast(cx)?, 1.0)?;
        rows.rename(cx, &cx.collect(inputs.into_iter().map(|j| names[j as usize]))?, self.rows.width)?;
        Self::labelled(cx, &self.ring, self.height, self.labels.iter().copied(), rows)
    }
}
