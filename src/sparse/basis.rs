//! A dense reduced echelon form that grows by batches of vectors.
//!
//! Like the slots of a block, every matrix here has a row for each coordinate and a column for each vector.

use super::rows::Rows;
use super::units::NONE;
use crate::blas;
use crate::dense::{self, Pluq};
use crate::element::Lane;
use crate::error::Result;
use crate::kernels::sparse::Entry;
use crate::ring::Field;
use crate::runtime::{Context, TryVec};
use crate::view::Matrix;

/// Vector t starts with a 1 in coordinate `pivots[t]`, where the others have 0.
pub(super) struct Basis<F: Field> {
    field: F,
    pub pivots: Vec<u32>,
    /// The other coordinates, ascending.
    pub free: Vec<u32>,
    /// The vectors in those.
    pub cells: Matrix<F::Cell>,
}

impl<F: Field> Basis<F> {
    pub(super) fn empty(cx: &Context, field: &F, width: usize) -> Result<Self> {
        Ok(Self {
            field: *field,
            pivots: Vec::new(),
            free: cx.collect(0..width as u32)?,
            cells: Matrix::zeroed(width, 0)?,
        })
    }

    pub(super) fn of(cx: &Context, field: &F, vectors: Matrix<F::Cell>) -> Result<Self> {
        let mut basis = Self::empty(cx, field, vectors.rows())?;
        basis.absorb(cx, &Pluq::new(cx, field, vectors)?)?;
        Ok(basis)
    }

    /// Reduces and factors new vectors, which are given in the pivots' coordinates and in the free ones.
    pub(super) fn reduce(&self, cx: &Context, [at_pivots, mut rest]: [Matrix<F::Cell>; 2]) -> Result<Pluq<F>> {
        if !self.pivots.is_empty() {
            self.field.subtract_product(cx, rest.view_mut(), self.cells.view(), at_pivots.view())?;
        }
        Pluq::new(cx, &self.field, rest)
    }

    /// Adds the vectors that [`Self::reduce`] has factored. Their row rank profile gives the new pivots.
    pub(super) fn absorb(&mut self, cx: &Context, factors: &Pluq<F>) -> Result<()> {
        let (old, new, (order, _)) = (self.pivots.len(), factors.rank(), factors.permutations());
        if new == 0 {
            return Ok(());
        }
        let mut places = cx.filled(0, order.len())?;
        cx.walk(order.iter().enumerate(), |(place, &k)| places[k] = place)?;
        let (mut cells, mut cleared) = (Matrix::zeroed(order.len() - new, old + new)?, Matrix::zeroed(new, old)?);
        self.pivots.try_extend(order[..new].iter().map(|&k| self.free[k]))?;
        let mut kept = 0;
        for (k, &place) in places.iter().enumerate() {
            if place < new {
                cleared.row_mut(place).copy_from_slice(self.cells.row(k));
                continue;
            }
            let (before, added) = cells.row_mut(kept).split_at_mut(old);
            before.copy_from_slice(self.cells.row(k));
            added.copy_from_slice(&factors.packed().row(place)[..new]);
            self.free[kept] = self.free[k];
            kept += 1;
            cx.advance(0)?;
        }
        self.free.truncate(kept);
        self.cells = cells;
        if kept == 0 {
            return Ok(());
        }
        // The new vectors are L₂₁·L₁₁⁻¹.
        let (before, mut added) = self.cells.view_mut().split_cols(old);
        let lower = factors.packed().block(..new, ..new);
        dense::solve_triangular(cx, &self.field, added.reborrow().transposed(), lower.transposed(), true, true)?;
        self.field.subtract_product(cx, before, added.view(), cleared.view())
    }

    /// The vectors in the order of their pivots.
    pub(super) fn in_order(&self, cx: &Context) -> Result<Vec<u32>> {
        let mut owners = cx.filled(NONE, self.pivots.len() + self.free.len())?;
        self.pivots.iter().zip(0..).for_each(|(&j, t)| owners[j as usize] = t);
        owners.retain(|&t| t != NONE);
        Ok(owners)
    }

    /// The reduced row echelon form, or unless it is `whole`, the first entry of each row.
    pub(super) fn rows<V: Lane>(&self, cx: &Context, whole: bool) -> Result<Rows<V>> {
        let cells =
            blas::copy_of(cx, self.cells.view().block(..if whole { self.free.len() } else { 0 }, ..).transposed())?;
        let mut count = self.pivots.len();
        (0..cells.rows()).for_each(|t| count += cells.row(t).iter().filter(|&&cell| cell != Lane::ZERO).count());
        let mut rows = Rows::with_room(self.pivots.len() + self.free.len(), self.pivots.len(), count)?;
        for t in self.in_order(cx)? {
            rows.entries.try_push(Entry { column: self.pivots[t as usize], value: V::ONE })?;
            rows.push_cells(cells.row(t as usize), self.free.iter().copied())?;
            cx.advance(0)?;
        }
        Ok(rows)
    }
}
