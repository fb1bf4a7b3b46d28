//! Lagrange's interpolation: f/M = Σ (y/M′(a))/(x − a), where M is the product of x − a over the points.

use super::coefficients::Working;
use super::frobenius::Frobenius;
use super::polys::{Poly, Polys};
use super::tree::{Tree, pass_work};
use crate::element::Lane;
use crate::error::{Error, Result, Status};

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
        // One inversion serves all (Montgomery): each value is multiplied by the slopes before it, and then divided by
        // those and its own.
        let mut product = 1;
        self.cx.walk(y.iter_mut().zip(&slopes), |(y, slope)| {
            *y = Lane::truncate(ring.mul(y.widen(), product));
            product = ring.mul(slope.widen(), product);
        })?;
        let mut inverse = ring.inv(product).expect("the ring is a field");
        self.cx.walk(y.iter_mut().zip(&slopes).rev(), |(y, slope)| {
            *y = Lane::truncate(ring.mul(y.widen(), inverse));
            inverse = ring.mul(slope.widen(), inverse);
        })?;
        tree.numerator(y)
    }
}
