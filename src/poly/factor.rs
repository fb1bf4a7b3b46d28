//! Factoring over a prime field: square-free parts, and splitting them with elements that Frobenius' map fixes.
//!
//! Such an element is a constant modulo each irreducible factor. The number of factors is always known beforehand, so
//! chance decides only how long the splitting takes.

use super::division::{Divisor, raise};
use super::{Poly, Ring, copy_of, trim};
use crate::dense::Draws;
use crate::error::Result;
use crate::runtime::{TryVec, try_collect};

/// Below this length, matrices are too small for their kernels.
const BERLEKAMP_FROM: usize = 128;

/// How the factors of a square-free polynomial are found.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Factoring {
    /// From the nullspace of an n × n matrix.
    Berlekamp,
    /// Degree by degree, in baby and giant steps (Kaltofen and Shoup).
    DistinctDegrees,
}

/// A monic irreducible factor, with its multiplicity.
pub struct Factor {
    pub coefficients: Poly,
    pub power: usize,
}

impl Ring<'_> {
    /// Up to this length Berlekamp's n³ operations win, since they run at the speed of the matrix product.
    fn berlekamp_limit(self) -> usize {
        match self.modulus.p() {
            0..256 => 1000,
            256..65536 => 750,
            _ => 400,
        }
    }

    /// The factors of a monic f, by degree and then by coefficients from the top.
    pub(super) fn factor(self, method: Option<Factoring>, f: Poly) -> Result<Vec<Factor>> {
        let mut factors = Vec::new();
        let parts = self.square_free_parts(f)?;
        let mut later: f64 = parts.iter().map(|(part, _)| self.search_work(part.len(), 0)).sum();
        for (part, power) in parts {
            self.cx.revise(|| later);
            later -= self.search_work(part.len(), 0);
            let irreducibles = match method {
                Some(Factoring::Berlekamp) => self.berlekamp(&part),
                None if (BERLEKAMP_FROM..=self.berlekamp_limit()).contains(&part.len()) => self.berlekamp(&part),
                _ => self.by_degrees(part, if method.is_none() { self.berlekamp_limit() } else { 0 }, later),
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

    /// f/g, where g divides f.
    pub(super) fn quotient(self, mut f: Poly, g: &[u32]) -> Result<Poly> {
        self.divide(&mut f, g)
    }

    pub(super) fn remainder(self, f: &[u32], g: &[u32]) -> Result<Poly> {
        let mut rest = copy_of(f)?;
        self.divide(&mut rest, g)?;
        Ok(rest)
    }

    fn derivative(self, f: &[u32]) -> Result<Poly> {
        let term = |(i, &c): (usize, &u32)| self.modulus.mul(self.modulus.reduce(i as u64), c.into()) as u32;
        let mut derivative = try_collect(f.iter().enumerate().skip(1).map(term))?;
        trim(&mut derivative);
        Ok(derivative)
    }

    /// Square-free polynomials with exponents, whose powers multiply to f. They may have common factors.
    ///
    /// Yun's algorithm sorts the factors by their multiplicity mod p. What it leaves is a p-th power, so each round
    /// finds one digit of the multiplicities in base p.
    fn square_free_parts(self, mut f: Poly) -> Result<Vec<(Poly, usize)>> {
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
            f = try_collect(f.into_iter().step_by(self.modulus.p() as usize))?;
            digit_value *= self.modulus.p() as usize;
        }
    }

    /// Splits f until `fixed`, a fixed element modulo f, is constant modulo each piece. Appends them to `pieces`.
    pub(super) fn split(self, pieces: &mut Vec<Poly>, f: Poly, fixed: &[u32], draws: &mut Draws) -> Result<()> {
        let mut pending = try_collect([(self.remainder(fixed, &f)?, f)])?;
        while let Some((fixed, g)) = pending.pop() {
            if fixed.len() <= 1 {
                pieces.try_push(g)?;
                continue;
            }
            let part = self.proper_factor(&g, copy_of(&fixed)?, draws)?;
            for piece in [self.quotient(g, &part)?, part] {
                pending.try_push((self.remainder(&fixed, &piece)?, piece))?;
            }
        }
        Ok(())
    }

    /// A proper factor of g, from a fixed element that is not constant. Mod 2 it is 0 modulo some factors and 1 modulo
    /// the others. Otherwise a random shift of it is a square modulo about half of them (Cantor and Zassenhaus).
    fn proper_factor(self, g: &[u32], mut fixed: Poly, draws: &mut Draws) -> Result<Poly> {
        if self.modulus.p() == 2 {
            return self.gcd(copy_of(g)?, fixed);
        }
        let divisor = Divisor::for_products(self, g)?;
        loop {
            draws.fill(self.modulus, &mut fixed[..1]);
            let mut character = divisor.power(&fixed, self.modulus.p() / 2)?;
            self.add_shifted(&mut character, &[1], 0, true)?;
            let part = self.gcd(copy_of(g)?, character)?;
            if part.len() > 1 && part.len() < g.len() {
                return Ok(part);
            }
        }
    }
}
