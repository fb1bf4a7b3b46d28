//! The Frobenius form over the rationals.
//!
//! The product of the first invariant factors is the gcd of the minors of x·I − A of one size. A prime can only raise its
//! degree. So if monic integer polynomials agree with the factors modulo primes whose product exceeds the remainder of
//! any minor by them, they divide those minors, and are the factors.

use super::charpoly::{monic, work};
use super::integers::Integers;
use super::primes::{EXHAUSTED, ManyPrimes};
use super::rationals::Rationals;
use super::solver::Solver;
use super::table::Table;
use crate::blas::Word;
use crate::error::{Error, Result, Status};
use crate::forms::frobenius;
use crate::residues::mixed_radix::MixedRadix;
use crate::residues::primes::{primes_below, word_primes};
use crate::runtime::{Draws, TryVec, require_memory, try_collect};
use crate::view::{Integer, Mat};
use dashu_int::IBig;
use std::cmp::Ordering;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

/// Ends the images for degrees that a later prime has bettered. It never leaves this file.
const UNLUCKY: Error = Error::new(Status::GaveUp, "A", "the first prime was unlucky");

/// log₂ of Fujiwara's bound on the roots of a monic f.
fn root_bits(f: &[IBig]) -> f64 {
    f.iter().rev().enumerate().skip(1).map(|(k, x)| 1.0 + Integer::of(x).bits() as f64 / k as f64).fold(0.0, f64::max)
}

impl Solver<'_> {
    /// The monic invariant factors, each dividing the next.
    pub fn invariant_factors(self, a: Mat<Integer>) -> Result<Vec<Vec<IBig>>> {
        let (cx, n, better) = (self.cx, a.rows(), AtomicU64::new(1 << 32));
        require_memory(n as f64 * n as f64 * size_of::<Integer>() as f64)?;
        if n == 0 {
            return Ok(Vec::new());
        }
        let whole = Integers::of(cx, a)?;
        cx.plan(work(n, whole.determinant_bits() + 2 * n));
        loop {
            let modulus = primes_below(self.cpu, better.load(Relaxed) + 1).next().ok_or(EXHAUSTED)?;
            let model =
                cx.inner(|| frobenius(cx, &Word::new(&modulus), whole.residues(cx, &modulus)?.view(), false))?.factors;
            if model.len() == 1 {
                return try_collect([self.characteristic_polynomial(a)?]);
            }
            match self.factors_like(&whole, &model, &better) {
                Err(UNLUCKY) => continue,
                found => return found,
            }
        }
    }

    /// The factors, if they have the degrees of the `model`. If not, a prime that shows it is left in `better`.
    fn factors_like(self, a: &Integers, model: &[Vec<u32>], better: &AtomicU64) -> Result<Vec<Vec<IBig>>> {
        let (cx, n) = (self.cx, a.rows());
        let (mut primes, mut digits) = (ManyPrimes::new(self.cpu, self.peers, a, None), MixedRadix::new(n));
        let mut bits = a.bits_on_circle(0.0);
        loop {
            primes.extend(cx, &mut digits, bits, &|cx, field, [a, _], row| {
                let factors = frobenius(cx, field, a, false)?.factors;
                let order = factors.iter().rev().map(Vec::len).cmp(model.iter().rev().map(Vec::len));
                if order == Ordering::Greater {
                    better.store(field.p(), Relaxed);
                    return Err(UNLUCKY);
                }
                row.iter_mut().zip(factors.iter().flat_map(|f| &f[..f.len() - 1])).for_each(|(cell, &x)| *cell = x);
                Ok(order == Ordering::Equal)
            })?;
            let (mut all, mut factors) = (monic(cx, &digits, 0..n)?.into_iter(), Vec::new());
            for f in model {
                factors.try_push(try_collect(all.by_ref().take(f.len() - 1).chain([IBig::ONE]))?)?;
            }
            // If the roots of g are at most R/8 in size, Cauchy's integral over |x| = R bounds the coefficients of P mod g by
            // (9/7)^n times the size of P there.
            let radius = 3.0 + factors.iter().map(|f| root_bits(f)).fold(0.0, f64::max);
            let needed = a.bits_on_circle(radius) + (0.363 * n as f64) as usize + 2;
            if needed <= bits {
                return Ok(factors);
            }
            // Coefficients that have not settled ask for far too much.
            bits = needed.min(2 * bits);
        }
    }

    /// An invertible V with A·V = V·F. A vector that an invariant factor annihilates starts its chain, and nearly all
    /// choices of those are independent.
    pub fn transformation(self, a: Mat<Integer>, factors: &[Vec<IBig>]) -> Result<Rationals> {
        let (cx, n, mut draws) = (self.cx, a.rows(), Draws::default());
        for (attempt, modulus) in word_primes(self.cpu).enumerate() {
            let (mut v, mut first) = (Table::from_fn(cx, n, n, |_, _| IBig::ZERO)?, 0);
            for equal in factors.chunk_by(|f, g| f.len() == g.len()) {
                let degree = equal[0].len() - 1;
                let mut vectors = Table::from_fn(cx, n, equal.len(), |_, _| {
                    (draws.word() as i64 >> 59_usize.saturating_sub(2 * attempt)).into()
                })?;
                if first + degree * equal.len() < n {
                    vectors = self.in_kernel(a, &equal[0], vectors)?;
                }
                for t in 0..degree {
                    let next = (t + 1 < degree)
                        .then(|| Table::product(cx, self.cpu, a, vectors.cells(cx)?.view()))
                        .transpose()?;
                    for (e, x) in vectors.values.drain(..).enumerate() {
                        v.values[e / equal.len() * n + first + e % equal.len() * degree + t] = x;
                    }
                    vectors = next.unwrap_or(vectors);
                }
                first += degree * equal.len();
            }
            if Integers::of(cx, v.cells(cx)?.view())?.factors(cx, &modulus)?.rank() == n {
                return Ok(Rationals::integers(n, n, v.values));
            }
        }
        Err(EXHAUSTED)
    }

    /// Vectors in the kernel of f(A), whose free variables are multiples of those of the `vectors`.
    fn in_kernel(self, a: Mat<Integer>, f: &[IBig], mut vectors: Table) -> Result<Table> {
        let (cx, mut value) = (self.cx, Table::identity(self.cx, a.rows())?);
        for coefficient in f.iter().rev().skip(1) {
            let next = Table::product(cx, self.cpu, a, value.cells(cx)?.view())?;
            value = next;
            value.add_to_diagonal(coefficient);
        }
        let value = value.cells(cx)?;
        let images = Table::product(cx, self.cpu, value.view(), vectors.cells(cx)?.view())?;
        let solutions = cx.inner(|| self.solve_integers(value.view(), images.cells(cx)?.view(), false))?;
        for j in 0..vectors.cols {
            let common = solutions.column_denominator(cx, j)?;
            for i in 0..vectors.rows {
                let ((numerator, denominator), cell) =
                    (solutions.fraction(i, j)?, &mut vectors.values[i * vectors.cols + j]);
                *cell = &*cell * &common - numerator.to_big() * (&common / denominator);
                cx.advance(0)?;
            }
        }
        Ok(vectors)
    }
}
