//! The ring of polynomials within one call, and moving coefficients in and out of it.

use super::coefficients::{Coefficients, WorkingCell};
use crate::blas::{Arithmetic, Op};
use crate::element::Lane;
use crate::error::Result;
use crate::runtime::{Context, STEP, try_collect};
use crate::view::Source;

/// Reduced coefficients.
pub(crate) type Poly<R> = Vec<<R as Arithmetic>::Cell>;

/// The polynomials over a ring.
pub struct Polys<'a, R> {
    pub(super) cx: &'a Context<'a>,
    pub(super) ring: &'a R,
}

impl<R> Clone for Polys<'_, R> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<R> Copy for Polys<'_, R> {}

#[inline(never)]
pub(crate) fn copy_of<L: Lane>(f: &[L]) -> Result<Vec<L>> {
    try_collect(f.iter().copied())
}

pub(super) fn trimmed<L: Lane>(f: &[L]) -> &[L] {
    &f[..f.iter().rposition(|&c| c != L::ZERO).map_or(0, |top| top + 1)]
}

pub(super) fn trim<L: Lane>(f: &mut Vec<L>) {
    f.truncate(trimmed(f).len());
}

impl<'a, R: Coefficients> Polys<'a, R> {
    pub(crate) fn new(cx: &'a Context, ring: &'a R) -> Self {
        Self { cx, ring }
    }

    /// The entry of a cut-off for orders below 2^8, below 2^16, below 2^32, or above.
    pub(super) fn width_class(self) -> usize {
        [1 << 8, 1 << 16, 1 << 32].iter().filter(|&&bound| self.ring.order() >= bound).count()
    }

    #[inline(never)]
    pub(super) fn zeros(self, len: usize) -> Result<Poly<R>> {
        self.cx.filled(R::Cell::ZERO, len)
    }

    /// Adds x to the start of z, or subtracts it.
    #[inline(never)]
    pub(super) fn accumulate(self, z: &mut [R::Cell], x: &[R::Cell], subtract: bool) {
        self.ring.apply(if subtract { Op::Sub } else { Op::Add }, &mut z[..x.len()], Source::Output, x.into());
    }

    /// Writes the residues of f to the start of z.
    pub(super) fn widen(self, z: &mut [WorkingCell<R>], f: &[R::Cell]) -> Result<()> {
        self.cx.in_steps(f.len(), STEP, |run| self.ring.widen(&mut z[run.clone()], &f[run]))
    }

    /// The residues of f, without leading zeros.
    #[inline(never)]
    pub(crate) fn load(self, f: &[R::Cell]) -> Result<Poly<R::Working>> {
        let mut wide = Polys::new(self.cx, &self.ring.working()).zeros(f.len())?;
        self.widen(&mut wide, f)?;
        trim(&mut wide);
        Ok(wide)
    }

    /// Writes f to the start of z, and returns its length.
    pub(super) fn deliver(self, z: &mut [R::Cell], f: &[WorkingCell<R>]) -> Result<usize> {
        self.cx.in_steps(f.len(), STEP, |run| self.ring.narrow(&mut z[run.clone()], &f[run])).map(|()| f.len())
    }

    /// f in the ring's own cells.
    #[inline(never)]
    pub(crate) fn export(self, f: &[WorkingCell<R>]) -> Result<Poly<R>> {
        let mut cells = self.zeros(f.len())?;
        self.deliver(&mut cells, f).map(|_| cells)
    }
}
