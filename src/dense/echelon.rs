//! The reduced row echelon form and the nullspace.

use super::pluq::{Pluq, factoring_work, sample};
use super::triangle::{Blocks, Triangle};
use crate::blas;
use crate::element::Element;
use crate::error::Result;
use crate::modulus::Modulus;
use crate::runtime::{Buffer, Context};
use crate::view::{Mat, MatMut};

/// A reduced row echelon form, held as the cells outside its pivot columns. Reading it cannot fail.
pub struct Echelon<E> {
    /// U₁₂ has become U₁₁⁻¹·U₁₂.
    factors: Pluq<E>,
    /// Room for one row of a result.
    row: Buffer<E>,
}

impl<E: Element> Pluq<E> {
    pub fn into_echelon(mut self, cx: &Context) -> Result<Echelon<E>> {
        let rank = self.rank();
        let [u11, u12, ..] = self.cells.view_mut().quarters(rank, rank);
        let blocks = Blocks::new(&self.bounds, &self.upper_inverses);
        Triangle { cells: u11.view(), upper: true, blocks }.solve_left(cx, &self.modulus, u12)?;
        Ok(Echelon { row: Buffer::zeroed(self.cells.cols())?, factors: self })
    }
}

impl<E: Element> Echelon<E> {
    pub fn of(cx: &Context, modulus: &Modulus, a: Mat<E>) -> Result<Self> {
        let most = a.rows().min(a.cols()) as f64;
        cx.plan(factoring_work(a) + most * most * (a.cols() as f64 - most) / 2.0);
        // Once every column has a pivot, further rows change nothing.
        if let Some(top) = sample(a).filter(|top| top.cols() == a.cols()) {
            let factors = Pluq::of(cx, modulus, top)?;
            if factors.rank() == a.cols() {
                return factors.into_echelon(cx);
            }
        }
        Pluq::of(cx, modulus, a)?.into_echelon(cx)
    }

    pub fn rank(&self) -> usize {
        self.factors.rank()
    }

    pub fn nullity(&self) -> usize {
        self.row.len() - self.rank()
    }

    /// The pivot columns, ascending.
    pub fn pivots(&self) -> impl Iterator<Item = usize> {
        (0..self.row.len()).filter(|&j| self.factors.places[j] < self.rank())
    }

    /// Writes the form to `z`, which has at least `rank` rows. The others become zero.
    pub fn write_rows(&mut self, mut z: MatMut<E>) {
        let (rank, Pluq { cells, columns, places, .. }) = (self.rank(), &self.factors);
        for (t, &i) in places.iter().filter(|&&i| i < rank).enumerate() {
            columns[rank..].iter().zip(&cells.row(i)[rank..]).for_each(|(&j, &cell)| self.row[j] = cell);
            self.row[columns[i]] = E::ONE;
            blas::copy(z.block(t..=t, ..), Mat::vector(&self.row));
            self.row[columns[i]] = E::ZERO;
        }
        self.row.fill(E::ZERO);
        blas::fill(z.into_block(rank.., ..), E::ZERO);
    }

    /// Writes a basis of A·row = 0 to the first `nullity` rows of `z`. Row t has 1 in the t-th free column, and 0 in the
    /// other free columns.
    pub fn write_nullspace(&mut self, mut z: MatMut<E>) {
        let (rank, Pluq { modulus, cells, columns, places, .. }) = (self.rank(), &self.factors);
        for (t, &free) in places.iter().filter(|&&j| j >= rank).enumerate() {
            for (i, &j) in columns[..rank].iter().enumerate() {
                self.row[j] = E::truncate(modulus.neg(cells.row(i)[free].widen()));
            }
            self.row[columns[free]] = E::ONE;
            blas::copy(z.block(t..=t, ..), Mat::vector(&self.row));
            self.row[columns[free]] = E::ZERO;
        }
        self.row.fill(E::ZERO);
    }
}

/// Replaces `a` by its reduced row echelon form. The result tells the rank and the pivot columns.
pub fn rref<E: Element>(cx: &Context, modulus: &Modulus, a: MatMut<E>) -> Result<Echelon<E>> {
    let mut echelon = Echelon::of(cx, modulus, a.view())?;
    echelon.write_rows(a);
    Ok(echelon)
}

/// As [`Echelon::write_nullspace`]. Returns the nullity.
pub fn nullspace<E: Element>(cx: &Context, modulus: &Modulus, z: MatMut<E>, a: Mat<E>) -> Result<usize> {
    let mut echelon = Echelon::of(cx, modulus, a)?;
    echelon.write_nullspace(z);
    Ok(echelon.nullity())
}
