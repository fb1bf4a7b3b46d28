//! Rank, independent rows, the reduced echelon form and the nullspace.
//!
//! Free choice of the pivots keeps an elimination sparse. The echelon form needs the first entries of rows instead, and
//! those may also give the sparser nullspace. So both start with free pivots, estimate what is left to do from there, and
//! give an elimination by first entries that much time.

use super::eliminate::Elimination;
use super::matrix::Sparse;
use super::multiply::ARRANGING_NANOSECONDS;
use super::plan::{ROUND_NANOSECONDS, Strategy};
use super::remainder::dense_nanoseconds;
use super::rows::{Rows, named, sort_columns};
use super::triangle::{Goal, Solutions, Solver};
use super::values::Values;
use crate::element::Lane;
use crate::error::Result;
use crate::kernels::sparse::Entry;
use crate::runtime::{Context, STEP, TryVec, require_memory};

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

impl<R: Values> Elimination<'_, R> {
    fn leading_solver(&self, matrix: &Rows<R::Cell>) -> Result<Solver<R>> {
        self.solver(self.triangle(matrix, 0, Goal::Rows)?)
    }

    /// All solutions. If they are to be `canonical`, the bound columns are the pivots of the echelon form.
    fn all_solutions(&self, ring: &R, matrix: &Rows<R::Cell>, canonical: bool) -> Result<Solutions<R::Cell>> {
        let (cx, triangle) = (self.cx, self.triangle(matrix, matrix.width, Goal::Rows)?);
        let is_canonical = triangle.rank == matrix.width || triangle.starts_at_pivots();
        let mut solver = self.solver(triangle)?;
        if is_canonical {
            return self.solutions(solver);
        }
        let entries = solver.circuit.unfolded_entries(cx)?;
        let mut time = 4.0 * ARRANGING_NANOSECONDS * entries;
        if canonical {
            time += ROUND_NANOSECONDS * entries + dense_nanoseconds(ring, entries * solver.free.len() as f64);
        }
        let mut other = None;
        if time > ROUND_NANOSECONDS * matrix.entries.len() as f64 {
            self.within(time, &mut || self.leading_solver(matrix).map(|leading| other = Some(leading)))?;
        }
        match other {
            Some(leading) if canonical || leading.circuit.unfolded_entries(cx)? < entries => solver = leading,
            _ if canonical => return self.canonical(ring, self.solutions(solver)?),
            _ => {}
        }
        self.solutions(solver)
    }

    /// The same space with the last free columns that it can have. They are the pivots of its basis from the right.
    fn canonical(&self, ring: &R, solutions: Solutions<R::Cell>) -> Result<Solutions<R::Cell>> {
        let (cx, width) = (self.cx, solutions.width);
        let mut basis = solutions.into_columns(cx)?.transposed(cx)?;
        basis.mirror(cx)?;
        let dual = self.solutions(self.leading_solver(&basis)?)?;
        drop(basis);
        let (last, mut rows) =
            (width as u32 - 1, Rows::with_room(dual.free.len(), dual.bound.len(), dual.rows.entries.len())?);
        let mut free = Vec::new();
        for (column, row) in cx.collect(dual.by_column(cx)?)?.into_iter().rev() {
            free.try_push(last - column)?;
            rows.push(row.iter().map(|&it| Entry { value: Lane::truncate(ring.neg(it.value.widen())), ..it }))?;
            cx.advance(0)?;
        }
        Ok(Solutions {
            width,
            free,
            bound: cx.collect(dual.free.iter().map(|&j| last - j))?,
            rows: rows.transposed(cx)?,
        })
    }
}

impl<R: Values> Sparse<R> {
    pub(super) fn elimination<'a>(&'a self, cx: &'a Context<'a>, strategy: Strategy<'a>) -> Elimination<'a, R> {
        Elimination::new(cx, &self.ring, strategy, f64::INFINITY)
    }

    pub fn rank(&self, cx: &Context, strategy: Strategy) -> Result<usize> {
        let compact = self.over_field(cx)?;
        Ok(self.elimination(cx, strategy).triangle(compact.rows(), compact.names.len(), Goal::Rank)?.rank)
    }

    /// The indices of as many independent rows as there are, ascending.
    pub fn row_basis(&self, cx: &Context, strategy: Strategy) -> Result<Vec<u32>> {
        let columns = self.over_field(cx)?.rows().transposed(cx)?;
        let mut rows = self.elimination(cx, strategy).triangle(&columns, columns.width, Goal::Columns)?.columns;
        sort_columns(cx, &mut rows)?;
        named(cx, rows, &self.labels)
    }

    /// The reduced row echelon form without its zero rows.
    pub fn rref(&self, cx: &Context, strategy: Strategy) -> Result<Self> {
        let compact = self.over_field(cx)?;
        let solutions = self.elimination(cx, strategy).all_solutions(&self.ring, compact.rows(), true)?;
        let rank = solutions.bound.len();
        let mut rows = Rows::with_room(self.rows.width, rank, rank + solutions.rows.entries.len())?;
        let free = cx.collect(solutions.free.iter().map(|&j| compact.names[j as usize]))?;
        for (column, row) in solutions.by_column(cx)? {
            cx.advance(0)?;
            rows.entries.try_push(Entry { column: compact.names[column as usize], value: Lane::ONE })?;
            rows.push(row.iter().map(|entry| Entry {
                column: free[entry.column as usize],
                value: Lane::truncate(self.ring.neg(entry.value.widen())),
            }))?;
        }
        Self::labelled(cx, &self.ring, rank, 0..rank as u32, rows)
    }

    /// A basis of S·row = 0. Each row has a 1 in a column in which the others have 0.
    pub fn nullspace(&self, cx: &Context, strategy: Strategy) -> Result<Self> {
        self.require_field()?;
        let width = self.rows.width;
        self.require_rows(width.saturating_sub(self.rows.len()))?;
        let compact = self.over_field(cx)?;
        let solutions = self.elimination(cx, strategy).all_solutions(&self.ring, compact.rows(), false)?;
        let free = cx.collect(solutions.free.iter().map(|&j| compact.names[j as usize]))?;
        let mut basis = solutions.into_columns(cx)?.transposed(cx)?;
        if compact.names.len() < width {
            basis.rename(cx, &compact.names, width)?;
            basis = with_unit_rows(cx, &basis, &free, &compact.names)?;
        }
        Self::labelled(cx, &self.ring, basis.len(), 0.., basis)
    }

    /// Fails unless there is memory for this many rows of one entry.
    pub(super) fn require_rows(&self, count: usize) -> Result<()> {
        require_memory(count as f64 * (size_of::<Entry<R::Cell>>() + size_of::<usize>() + size_of::<u32>()) as f64)
    }
}
