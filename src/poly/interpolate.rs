//! Lagrange's interpolation: f/M = Σ (y/M′(a))/(x − a), where M is the product of x − a over the points.

use super::coefficients::Working;
use super::frobenius::Frobenius;
use super::polys::{Poly, Polys};
use super::tree::{Tree, pass_work};
use crate::blas::invert_all;
use crate::element::Lane;
use crate::error::{Error, Result, Status};
use crate::runtime::STEP;

impl<R: Working> Polys<'_, R> {
    /// Over a field, the polynomial with these values at the points x, in as many coefficients.
    #[inline(never)]
    pub(super) fn interpolate(self, x: &[R::Cell], mut y: Poly<R>) -> Result<Poly<R>> {
        if x.is_empty() {
            return Ok(y);
        }
        self.cx.plan(5.0 * pass_work(self, x.len()) + 3.0 * self.work_of_product(x.len(), x.len()));
        let (ring, tree) = (self.ring, Tree::new(self, x)?);
        let slopes = tree.values(&self.derivative(&tree.root()?)?)?;
        if let Some(first) = slopes.iter().position(|&slope| slope == R::Cell::ZERO) {
            let second = x.iter().rposition(|&point| point == x[first]).unwrap_or(first);
            let error = Error::new(Status::Singular, "x", "the points {} and {} are equal mod {}");
            return Err(error.with([first as u64, second as u64, ring.order()]));
        }
        let mut inverses = self.zeros(x.len())?;
        self.cx.in_steps(x.len(), STEP, |run| {
            assert!(invert_all(ring, &mut inverses[run.clone()], &slopes[run.clone()]), "the ring is a field");
            for (y, inverse) in y[run.clone()].iter_mut().zip(&inverses[run]) {
                *y = Lane::truncate(ring.mul(y.widen(), inverse.widen()));
            }
        })?;
        tree.numerator(y)
    }
}
