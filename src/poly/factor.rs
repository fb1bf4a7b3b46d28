//! Factoring over a prime field: square-free parts, and the choice of a method for each.

use super::algebra::Cells;
use super::berlekamp::PrimeField;
use super::bits::Bits;
use super::degrees::{Shortcut, by_degrees, search_work};
use super::frobenius::Frobenius;
use super::gcd::gcd_of;
use super::polys::{Poly, Polys, copy_of};
use super::storage::Stores;
use crate::element::Lane;
use crate::error::Result;
use crate::runtime::TryVec;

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
    /// The factors of a monic f, by degree and then by coefficients from the top. A given method works on cells.
    pub(super) fn factor(self, method: Option<Factoring>, f: Poly<R>) -> Result<Vec<Factor<R::Cell>>> {
        if let Some(bits) = Bits::of(self.cx, self.ring).filter(|_| method.is_none()) {
            let mut factors = Vec::new();
            for Factor { coefficients, power } in factors_of(bits, bits.read(self.ring, &f)?, [&|_| None; 2])? {
                factors.try_push(Factor { coefficients: bits.unpacked(self.ring, &coefficients)?, power })?;
            }
            return Ok(factors);
        }
        let tuning = &self.ring.tuning().poly;
        let (least, most) = match method {
            Some(Factoring::Berlekamp) => (0, usize::MAX),
            Some(Factoring::DistinctDegrees) => (0, 0),
            None => (tuning.berlekamp_from, tuning.berlekamp_up_to[self.width_class()]),
        };
        let from = |least: usize| move |g: &Poly<R>| (least..=most).contains(&g.len()).then(|| self.berlekamp(g));
        factors_of(self, f, [&from(least), &from(0)])
    }
}

/// The first shortcut is for square-free parts, and the second for products of factors of one degree.
fn factors_of<A: Frobenius>(algebra: A, f: Cells<A>, shortcuts: [Shortcut<A>; 2]) -> Result<Vec<Factor<A::Cell>>> {
    let work = |f: &[A::Cell]| search_work(algebra, algebra.len(f), 0);
    algebra.cx().plan(work(&f));
    let (parts, mut factors) = (square_free_parts(algebra, f)?, Vec::new());
    let mut later: f64 = parts.iter().map(|(part, _)| work(part)).sum();
    for (part, power) in parts {
        algebra.cx().revise(|| later);
        later -= work(&part);
        let irreducibles = shortcuts[0](&part).unwrap_or_else(|| by_degrees(algebra, part, shortcuts[1], later))?;
        factors.try_extend(irreducibles.into_iter().map(|coefficients| Factor { coefficients, power }))?;
    }
    sort_and_merge(&mut factors);
    Ok(factors)
}

fn sort_and_merge<L: Lane>(factors: &mut Vec<Factor<L>>) {
    factors.sort_unstable_by(|Factor { coefficients: f, .. }, Factor { coefficients: g, .. }| {
        f.len().cmp(&g.len()).then_with(|| f.iter().rev().cmp(g.iter().rev()))
    });
    factors.dedup_by(|later, first| {
        let same = later.coefficients == first.coefficients;
        first.power += if same { later.power } else { 0 };
        same
    });
}

/// Square-free polynomials with exponents, whose powers multiply to f. They may have common factors.
///
/// Yun's algorithm sorts the factors by their multiplicity mod p. What it leaves is a p-th power, so each round finds
/// one digit of the multiplicities in base p.
fn square_free_parts<A: Frobenius>(algebra: A, mut f: Cells<A>) -> Result<Vec<(Cells<A>, usize)>> {
    let (mut parts, mut digit_value) = (Vec::new(), 1);
    loop {
        let (first, derivative) = (parts.len(), algebra.derivative(&f)?);
        let repeated = gcd_of(algebra, copy_of(&f)?, copy_of(&derivative)?)?;
        let (mut b, mut c) = (algebra.quotient(copy_of(&f)?, &repeated)?, algebra.quotient(derivative, &repeated)?);
        let (mut digit, mut degree_left) = (0, algebra.len(&f) - 1);
        while algebra.len(&b) > 1 {
            digit += 1;
            algebra.add_shifted(&mut c, &algebra.derivative(&b)?, 0, true)?;
            let part = gcd_of(algebra, copy_of(&b)?, copy_of(&c)?)?;
            if algebra.len(&part) > 1 {
                (b, c) = (algebra.quotient(b, &part)?, algebra.quotient(c, &part)?);
                degree_left -= digit * (algebra.len(&part) - 1);
                parts.try_push((part, digit * digit_value))?;
            }
        }
        if degree_left == 0 {
            return Ok(parts);
        }
        for (part, power) in &parts[first..] {
            f = algebra.quotient(f, &raised(algebra, part, power / digit_value)?)?;
        }
        f = algebra.deflate(&f)?;
        digit_value *= algebra.characteristic() as usize;
    }
}

/// `base` to a positive power.
fn raised<A: Frobenius>(algebra: A, base: &[A::Cell], exponent: usize) -> Result<Cells<A>> {
    (0..exponent.ilog2()).rev().try_fold(copy_of(base)?, |power, bit| {
        let square = algebra.product(&power, &power)?;
        if exponent >> bit & 1 == 1 { algebra.product(&square, base) } else { Ok(square) }
    })
}
