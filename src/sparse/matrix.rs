//! A sparse matrix as its user holds it.

use super::rows::{Compact, Rows};
use super::units::WORK_PER_NANOSECOND;
use super::values::Values;
use crate::blas::{self, Arithmetic};
use crate::element::Lane;
use crate::error::{Error, Result, Status};
use crate::kernels::sparse::Entry;
use crate::runtime::{Buffer, Context};
use crate::view::{Mat, MatMut};

/// A matrix held as its rows that are not zero, with columns ascending and no zero entries.
pub struct Sparse<R: Values> {
    pub(super) ring: R,
    pub(super) height: usize,
    /// The index of each stored row, ascending.
    pub(super) labels: Vec<u32>,
    pub(super) rows: Rows<R::Cell>,
}

impl<R: Values> Sparse<R> {
    /// The matrix whose row `labels[i]` is row i of `rows`, which may be empty.
    pub(super) fn labelled(
        cx: &Context, ring: &R, height: usize, labels: impl Iterator<Item = u32>, mut rows: Rows<R::Cell>,
    ) -> Result<Self> {
        let mut kept = Vec::new();
        kept.try_reserve_exact(rows.len().min(rows.entries.len()))?;
        #[expect(clippy::disallowed_methods, reason = "the room is reserved")]
        cx.walk(labels.zip(rows.iter()), |(label, row)| kept.extend((!row.is_empty()).then_some(label)))?;
        if kept.len() < rows.len() {
            rows.drop_empty();
        }
        Ok(Self { ring: *ring, height, labels: kept, rows })
    }

    /// Fails unless the modulus is prime.
    pub(super) fn require_field(&self) -> Result<()> {
        self.ring.require_field().map_err(|error| error.blaming("S"))
    }

    /// The stored rows without the empty columns, for a routine that needs a field.
    pub(super) fn over_field(&self, cx: &Context) -> Result<Compact<'_, R::Cell>> {
        self.require_field()?;
        Compact::of(cx, &self.rows)
    }

    pub fn ring(&self) -> &R {
        &self.ring
    }

    /// The numbers of rows, of columns and of entries.
    pub fn shape(&self) -> (usize, usize, usize) {
        (self.height, self.rows.width, self.rows.entries.len())
    }

    /// The rows that are not zero, each with its index.
    pub fn stored_rows(&self) -> impl Iterator<Item = (usize, &[Entry<R::Cell>])> {
        self.labels.iter().map(|&label| label as usize).zip(self.rows.iter())
    }

    /// Where each row starts among the entries, then their number.
    pub fn starts(&self) -> impl Iterator<Item = usize> {
        (0..=self.height).scan(0, |stored, i| {
            *stored += usize::from(self.labels.get(*stored).is_some_and(|&label| (label as usize) < i));
            Some(self.rows.starts[*stored])
        })
    }

    /// The entries, row by row.
    pub fn entries(&self) -> &[Entry<R::Cell>] {
        &self.rows.entries
    }

    /// z = S·x, for any bits in x, which lie in cells of the same `ring`.
    pub fn multiply<L: Arithmetic>(
        &self, cx: &Context, ring: &L, mut z: MatMut<L::Cell>, x: Mat<L::Cell>,
    ) -> Result<()> {
        assert!(self.ring.order() == ring.order() && z.cols() == self.height && x.cols() == self.rows.width);
        cx.plan(self.rows.product_nanoseconds() * WORK_PER_NANOSECOND);
        let mut stored = Buffer::zeroed(self.labels.len())?;
        match x.as_slice() {
            Some(x) => self.rows.multiply(cx, ring, &mut stored, |j| x[j]),
            None => self.rows.multiply(cx, ring, &mut stored, |j| x.get(0, j)),
        }?;
        if stored.len() == self.height {
            return blas::copy_in_steps(cx, z, Mat::vector(&stored));
        }
        blas::fill_in_steps(cx, z.reborrow(), Lane::ZERO)?;
        cx.walk(self.labels.iter().zip(&*stored), |(&i, &cell)| z.set(0, i as usize, cell))
    }
}

/// Fails unless the modulus of `argument` is p, that of the other matrix.
pub(crate) fn require_same_modulus(argument: &'static str, its: u64, p: u64) -> Result<()> {
    let error = Error::new(Status::Modulus, argument, "its modulus is {}, and that of the other matrix is {}");
    if its == p { Ok(()) } else { Err(error.with([its, p])) }
}
