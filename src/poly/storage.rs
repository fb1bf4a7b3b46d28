//! Between the caller's cells and the polynomials of an algebra.

use super::algebra::{Algebra, Cells};
use super::coefficients::{Coefficients, WorkingCell};
use super::polys::{Poly, Polys};
use crate::error::Result;

/// An algebra that can hold the polynomials over `R`.
pub(super) trait Stores<R: Coefficients>: Algebra {
    /// From cells with any bits and leading zeros.
    fn read(self, ring: &R, f: &[R::Cell]) -> Result<Cells<Self>>;
    /// Writes f to the start of z, and returns its length.
    fn write(self, ring: &R, z: &mut [R::Cell], f: &[Self::Cell]) -> Result<usize>;
}

impl<R: Coefficients> Stores<R> for Polys<'_, R::Working> {
    fn read(self, ring: &R, f: &[R::Cell]) -> Result<Poly<R::Working>> {
        Polys::new(self.cx, ring).load(f)
    }

    fn write(self, ring: &R, z: &mut [R::Cell], f: &[WorkingCell<R>]) -> Result<usize> {
        Polys::new(self.cx, ring).deliver(z, f)
    }
}
