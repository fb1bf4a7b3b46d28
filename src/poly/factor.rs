//! Factoring over a prime field: square-free parts, and the choice of a method for each.

use super::berlekamp::PrimeField;
use super::division::raise;
use super::polys::{Poly, Polys, copy_of, trim};
use crate::element::Lane;
use crate::error::Result;
use crate::runtime::{TryVec, try_collect};

/// How the factors of a square-free polynomial are found.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Factoring {
    /// From the nullspace of an n × n matrix.
    Berlekamp,
    /// Degree by degree, in baby and giant steps (Kaltofen and Shoup).
    DistinctDegrees,
}

/// A monic irreducible factor, with its multiplicity.
pub struct Factor<L> {
    pub coefficients: Vec<L>,
    pub power: usize,
}

impl<R: PrimeField> Polys<'_, R> {
    /// The factors of a monic f, by degree and then by coefficients from the top.
    pub(super) fn factor(self, method: Option<Factoring>, f: Poly<R>) -> Result<Vec<Factor<R::Cell>>> {
        let (mut factors, tuning) = (Vec::new(), self.ring.tuning());
        let width_class = [1 << 8, 1 << 16, 1 << 32].iter().filter(|&&bound| self.ring.order() >= bound).count();
        let berlekamp_limit = tuning.poly.berlekamp_up_to[width_class];
        let parts = self.square_free_parts(f)?;
        let mut later: f64 = parts.iter().map(|(part, _)| self.search_work(part.len(), 0)).sum();
        for (part, power) in parts {
            self.cx.revise(|| later);
            later -= self.search_work(part.len(), 0);
            let irreducibles = match method {
                Some(Factoring::Berlekamp) => self.berlekamp(&part),
                None if (tuning.poly.berlekamp_from..=berlekamp_limit).contains(&part.len()) => self.berlekamp(&part),
                _ => self.by_degrees(part, if method.is_none() { berlekamp_limit } else { 0 }, later),
            };
            factors.try_extend(irreducibles?.into_iter().map(|coefficients| Factor { coefficients, power }))?;
        }
        factors.sort_unstable_by(|Factor { coefficients: f, .. }, Factor { coefficients: g, .. }| {
            f.len().cmp(&g.len()).then_with(|| f.iter().rev().cmp(g.iter().rev()))
        });
        factors.dedup_by(|later, first| {
            let same = later.coefficients == first.coefficients;
            first.power += if same { later.power } else { 0 };
            same
        });
        Ok(factors)
    }

    fn derivative(self, f: &[R::Cell]) -> Result<Poly<R>> {
        let term = |(i, c): (usize, &R::Cell)| Lane::truncate(self.ring.mul(self.ring.reduce(i as u64), c.widen()));
        let mut derivative = try_collect(f.iter().enumerate().skip(1).map(term))?;
        trim(&mut derivative);
        Ok(derivative)
    }

    /// Square-free polynomials with exponents, whose powers multiply to f. They may have common factors.
    ///
    /// Yun's algorithm sorts the factors by their multiplicity mod p. What it leaves is a p-th power, so each round
    /// finds one digit of the multiplicities in base p.
    fn square_free_parts(self, mut f: Poly<R>) -> Result<Vec<(Poly<R>, usize)>> {
        let (mut parts, mut digit_value) = (Vec::new(), 1);
        loop {
            let (first, derivative) = (parts.len(), self.derivative(&f)?);
            let repeated = self.gcd(copy_of(&f)?, copy_of(&derivative)?)?;
            let (mut b, mut c) = (self.quotient(copy_of(&f)?, &repeated)?, self.quotient(derivative, &repeated)?);
            let (mut digit, mut degree_left) = (0, f.len() - 1);
            while b.len() > 1 {
                digit += 1;
                self.add_shifted(&mut c, &self.derivative(&b)?, 0, true)?;
                let part = self.gcd(copy_of(&b)?, copy_of(&c)?)?;
                if part.len() > 1 {
                    (b, c) = (self.quotient(b, &part)?, self.quotient(c, &part)?);
                    degree_left -= digit * (part.len() - 1);
                    parts.try_push((part, digit * digit_value))?;
                }
            }
            if degree_left == 0 {
                return Ok(parts);
            }
            for (part, power) in &parts[first..] {
                f = self.quotient(f, &raise(part, (power / digit_value) as u64, &|a, b| self.product(a, b))?)?;
            }
            f = try_collect(f.into_iter().step_by(self.ring.order() as usize))?;
            digit_value *= self.ring.order() as usize;
        }
    }
}
