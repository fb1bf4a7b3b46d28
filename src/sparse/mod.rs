//! Sparse matrices: storage, files, elimination, F4's reduction and Wiedemann's solver.
//!
//! Memory follows the entries and never the dimensions alone. Random draws are seeded, and decide only how long an answer
//! takes.

mod assemble;
mod block;
mod circuit;
mod eliminate;
pub mod file;
mod pivots;
mod remainder;
mod rows;
mod substitute;
mod wiedemann;

pub use crate::kernels::sparse::Entry;
pub use assemble::Assembly;
pub use eliminate::{Method, Strategy};

use crate::blas;
use crate::element::Element;
use crate::error::Result;
use crate::modulus::Modulus;
use crate::runtime::{Buffer, Context};
use crate::view::{Mat, MatMut};
use rows::Rows;

/// The most rows or columns. Indices then fit 32 bits, and leave [`NONE`] free.
pub const MAX_DIMENSION: usize = u32::MAX as usize;
/// No row, column or slot.
const NONE: u32 = u32::MAX;
/// Progress counts multiply-adds of the dense code, which does about this many in a nanosecond.
const WORK_PER_NANOSECOND: f64 = 100.0;

/// Counts the work of this many nanoseconds as done.
fn spend(cx: &Context, nanoseconds: f64) -> Result<()> {
    cx.advance((nanoseconds * WORK_PER_NANOSECOND) as usize)
}

/// Word `index` of a fixed pseudo-random sequence (SplitMix64). Unlike a recurrence, it can be drawn in any order.
#[inline]
fn draw(index: u64) -> u64 {
    let mixed = |x: u64, shift: u32, factor: u64| (x ^ x >> shift).wrapping_mul(factor);
    let x = index.wrapping_add(1).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    let x = mixed(mixed(x, 30, 0xbf58_476d_1ce4_e5b9), 27, 0x94d0_49bb_1331_11eb);
    x ^ x >> 31
}

/// A matrix held as its rows that are not zero, with columns ascending and no zero entries.
pub struct Sparse {
    modulus: Modulus,
    height: usize,
    /// The index of each stored row, ascending.
    labels: Vec<u32>,
    rows: Rows,
}

impl Sparse {
    /// The matrix whose row `labels[i]` is row i of `rows`, which may be empty.
    fn labelled(
        cx: &Context, modulus: &Modulus, height: usize, labels: impl Iterator<Item = u32>, mut rows: Rows,
    ) -> Result<Self> {
        let mut kept = Vec::new();
        kept.try_reserve_exact(rows.len().min(rows.entries.len()))?;
        cx.walk(labels.zip(rows.iter()), |(label, row)| kept.extend((!row.is_empty()).then_some(label)))?;
        if kept.len() < rows.len() {
            rows.drop_empty();
        }
        Ok(Self { modulus: *modulus, height, labels: kept, rows })
    }

    /// Fails unless the modulus is prime.
    fn require_field(&self) -> Result<()> {
        self.modulus.require_prime().map_err(|error| error.blaming("S"))
    }

    pub fn modulus(&self) -> &Modulus {
        &self.modulus
    }

    /// The numbers of rows, of columns and of entries.
    pub fn shape(&self) -> (usize, usize, usize) {
        (self.height, self.rows.width, self.rows.entries.len())
    }

    /// The rows that are not zero, each with its index.
    pub fn stored_rows(&self) -> impl Iterator<Item = (usize, &[Entry])> {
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
    pub fn entries(&self) -> &[Entry] {
        &self.rows.entries
    }

    /// z = S·x, for any bits in x.
    pub fn multiply<E: Element>(&self, cx: &Context, mut z: MatMut<E>, x: Mat<E>) -> Result<()> {
        assert!(self.modulus.fits::<E>() && z.cols() == self.height && x.cols() == self.rows.width);
        cx.plan(self.rows.product_nanoseconds() * WORK_PER_NANOSECOND);
        let mut stored = Buffer::zeroed(self.labels.len())?;
        match x.as_slice() {
            Some(x) => self.rows.multiply(cx, &self.modulus, &mut stored, |j| x[j]),
            None => self.rows.multiply(cx, &self.modulus, &mut stored, |j| x.get(0, j)),
        }?;
        if stored.len() == self.height {
            return blas::copy_in_steps(cx, z, Mat::vector(&stored));
        }
        blas::fill_in_steps(cx, z.reborrow(), E::ZERO)?;
        cx.walk(self.labels.iter().zip(&*stored), |(&i, &cell)| z.set(0, i as usize, cell))
    }
}
