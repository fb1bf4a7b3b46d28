//! The resultant, from the steps of a remainder sequence.
//!
//! A step to r = s·a − q·b gives Res(a, b) = (−1)^(deg a · deg b) · lead(b)^(deg a − deg r) · s^(−deg b) · Res(b, r).
//! The half-gcd sees only the tops of the remainders, so all exponents are made up from the degrees of the quotients.

use super::coefficients::Working;
use super::gcd::{Sequence, plan_gcd};
use super::polys::{Poly, Polys};
use super::scalars::Scalars;
use crate::error::Result;
use crate::kernels::poly::euclid::Step;
use std::cell::Cell;

/// What the steps so far contribute.
#[derive(Clone, Copy)]
struct Tally {
    /// The degree and the leading coefficient of the latest divisor.
    degree: usize,
    lead: u64,
    /// The product of the scales.
    scale: u64,
    numerator: u64,
    denominator: u64,
    is_negated: bool,
}

impl<R: Working> Polys<'_, R> {
    /// Over a field. It is 0 if f or g is.
    #[inline(never)]
    pub(super) fn resultant(self, f: Poly<R>, g: Poly<R>) -> Result<u64> {
        if f.is_empty() || g.is_empty() {
            return Ok(0);
        }
        plan_gcd(self, &f, &g, 1.0);
        let is_negated = f.len() < g.len() && f.len().is_multiple_of(2) && g.len().is_multiple_of(2);
        let (ring, pair) = (self.ring, if f.len() >= g.len() { [f, g] } else { [g, f] });
        let degree = pair[0].len() - 1;
        let tally = Cell::new(Tally { degree, lead: 1, scale: 1, numerator: 1, denominator: 1, is_negated });
        let observe = |step: Step| {
            let (old, raised) =
                (tally.get(), |x| if step.degree == 1 { x } else { self.pow(x, &[step.degree as u64]) });
            let degree = old.degree - step.degree;
            tally.set(Tally {
                degree,
                lead: step.lead,
                scale: ring.mul(old.scale, step.scale),
                numerator: ring.mul(old.numerator, raised(ring.mul(old.lead, step.lead))),
                denominator: ring.mul(old.denominator, raised(old.scale)),
                is_negated: old.is_negated ^ (old.degree & degree & 1 == 1),
            });
        };
        if (Sequence { algebra: self, observer: Some(&observe) }).last_remainder(pair)?.len() > 1 {
            return Ok(0);
        }
        let Tally { numerator, denominator, is_negated, .. } = tally.get();
        let size = ring.mul(numerator, ring.inv(denominator).expect("the scales are units"));
        Ok(if is_negated { ring.neg(size) } else { size })
    }
}
