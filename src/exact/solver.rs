//! The choice of a route, and the proofs of singularity.

use super::dixon::{self, Lifting, Regular};
use super::integers::{Dyadic, Integers, Scaling};
use super::primes;
use super::rationals::Rationals;
use super::reconstruct::{self, Bounds, Column};
use crate::blas::Word;
use crate::cpu::Cpu;
use crate::dense::Pluq;
use crate::error::{Error, Result};
use crate::modulus::Modulus;
use crate::residues::mixed_radix::MixedRadix;
use crate::residues::primes::word_primes;
use crate::runtime::{Context, try_collect};
use crate::view::Mat;
use dashu_int::ops::{BitTest, Gcd, UnsignedAbs};
use dashu_int::{IBig, UBig};

/// How to find the digits of a solution.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Route {
    /// Whichever should be faster.
    Auto,
    Lifting,
    ManyPrimes,
}

#[derive(Clone, Copy)]
pub struct Solver<'a> {
    pub cx: &'a Context<'a>,
    pub cpu: Cpu,
    pub route: Route,
}

impl Solver<'_> {
    /// X = A⁻¹·B
    pub fn solve<T: Dyadic>(self, a: Mat<T>, b: Mat<T>) -> Result<Rationals> {
        if a.rows() == 0 {
            return Ok(Rationals::new(0, b.cols(), Vec::new(), Vec::new(), Vec::new()));
        }
        let (a, scaling) = Integers::of_matrix(self.cx, a)?;
        let (sides, side_exponents) = Integers::of_sides(self.cx, b, &scaling)?;
        self.plan(&a, sides.rows());
        let regular = self.regular(&a)?.ok_or(Error::SINGULAR)?;
        let columns = self.solve_regular(&regular, &sides)?;
        let row_exponents = try_collect(scaling.columns.iter().map(|&exponent| -exponent))?;
        Ok(Rationals::new(a.rows(), b.cols(), columns, row_exponents, side_exponents))
    }

    /// det A, as a 1 × 1 matrix.
    pub fn determinant<T: Dyadic>(self, a: Mat<T>) -> Result<Rationals> {
        let (a, Scaling { rows, columns }) = Integers::of_matrix(self.cx, a)?;
        self.plan(&a, 1);
        let value = match a.rows() {
            0 => IBig::ONE,
            _ => self.regular(&a)?.map_or(Ok(IBig::ZERO), |regular| self.regular_determinant(&regular))?,
        };
        let exponent = rows.iter().chain(&columns).sum();
        Ok(Rationals::new(1, 1, try_collect([Column::integer(value)?])?, try_collect([0])?, try_collect([exponent])?))
    }

    /// Nanoseconds for each bit of the determinant, by lifting and by many primes. The constants are measured.
    fn costs(a: &Integers, sides: usize) -> (f64, f64) {
        let (n, sides, planes) = (a.rows() as f64, sides as f64, dixon::planes(a) as f64);
        let step = sides * n * (0.08 * n * (1.0 + planes) + 40.0 * (1.0 + planes));
        let prime = n * n * (n / 100.0 + sides / 30.0 + if a.is_small() { 2.0 } else { 5.0 }) + 300.0 * n;
        // Lifting must reach numerator times denominator.
        (2.0 * step / 32.0, prime / 32.0)
    }

    fn lifts(self, a: &Integers, sides: usize) -> bool {
        let (lifting, many_primes) = Self::costs(a, sides);
        self.route == Route::Lifting || (self.route == Route::Auto && lifting < many_primes)
    }

    /// Counts the multiply-adds of the likely route. Finding the fractions counts none, so it is left a third.
    fn plan(self, a: &Integers, sides: usize) {
        let (n, words) = (a.rows() as f64, a.determinant_bits() as f64 / 32.0);
        let each = if self.lifts(a, sides) {
            2.0 * (1 + dixon::planes(a)) as f64 * sides as f64
        } else {
            // An elimination, and Garner's method on every entry.
            n / 3.0 + sides as f64 * (1.0 + words / (2.0 * n))
        };
        self.cx.plan(1.5 * n * n * (n + words * each));
    }

    /// Finds a prime at which A is invertible, or proves that A is singular. Only the primes that divide one minor can
    /// fail at both, so this ends.
    fn regular(self, a: &Integers) -> Result<Option<Regular<'_>>> {
        for modulus in word_primes(self.cpu) {
            let factors = a.factors(self.cx, &modulus)?;
            if factors.rank() == a.rows() {
                return Ok(Some(Regular { a, modulus, inverse: factors.into_inverse(self.cx)? }));
            }
            if self.has_dependent_column(a, &modulus, &factors)? {
                return Ok(None);
            }
        }
        Err(primes::EXHAUSTED)
    }

    /// Solves for one column without a pivot in the rows with pivots, and multiplies back in the other rows.
    fn has_dependent_column(self, a: &Integers, modulus: &Modulus, factors: &Pluq<Word<u32>>) -> Result<bool> {
        let ((rows, columns), rank) = (factors.permutations(), factors.rank());
        let (pivots, free) = (&columns[..rank], columns[rank]);
        let (mut numerators, mut denominator) = (Vec::new(), UBig::ONE);
        if rank > 0 {
            let minor = a.select(self.cx, rank, rank, |i, j| (rows[i], pivots[j]))?;
            let inverse = minor.factors(self.cx, modulus)?.into_inverse(self.cx)?;
            let side = a.select(self.cx, 1, rank, |_, i| (rows[i], free))?;
            let solution = self.solve_regular(&Regular { a: &minor, modulus: *modulus, inverse }, &side)?;
            (numerators, denominator) = solution[0].over_one_denominator(self.cx)?;
        }
        for &i in &rows[rank..] {
            let sum: IBig = pivots.iter().zip(&numerators).map(|(&j, numerator)| a.get(i, j) * numerator).sum();
            if sum != a.get(i, free) * &denominator {
                return Ok(false);
            }
            self.cx.advance(rank)?;
        }
        Ok(true)
    }

    /// Solves for each row of `sides`.
    fn solve_regular(self, regular: &Regular, sides: &Integers) -> Result<Vec<Column>> {
        let (a, cx) = (regular.a, self.cx);
        let size = a.determinant_bits() + sides.bits();
        if sides.rows() == 0 {
            return Ok(Vec::new());
        }
        if self.lifts(a, sides.rows()) {
            let mut lifting = Lifting::new(cx, regular, sides)?;
            let bounds = Bounds::new(a, sides, &UBig::ONE);
            return self.prove(a.rows(), sides.rows(), &bounds, (0, 2 * size), |digits, bits| {
                lifting.extend(cx, digits, bits)
            });
        }
        // Times the denominator of one solution, the others are nearly integers, and take half the primes.
        let (mut scale, mut expected) = (UBig::ONE, (0, 2 * size));
        if self.route == Route::Auto && self.lifts(a, 1) {
            let (numerators, denominator) = self
                .solve_regular(regular, &sides.select(self.cx, 1, a.rows(), |_, i| (0, i))?)?[0]
                .over_one_denominator(self.cx)?;
            let bits = numerators.iter().map(IBig::bit_len).fold(denominator.bit_len(), usize::max)
                + a.bits().max(sides.bits());
            (scale, expected) = (denominator, (bits, 2 * size));
        }
        let mut supply = word_primes(self.cpu);
        let extend =
            |digits: &mut MixedRadix, bits| primes::extend_solution(cx, &mut supply, digits, bits, (a, sides), &scale);
        let mut columns = self.prove(a.rows(), sides.rows(), &Bounds::new(a, sides, &scale), expected, extend)?;
        columns.iter_mut().try_for_each(|column| column.divide(cx, &scale))?;
        Ok(columns)
    }

    /// Extends the digits until fractions can be proved from them. The first attempt is at about `least` bits, so that
    /// small solutions are found early, and `most` bits should be enough.
    fn prove(
        self, n: usize, sides: usize, bounds: &Bounds, (least, most): (usize, usize),
        mut extend: impl FnMut(&mut MixedRadix, usize) -> Result<()>,
    ) -> Result<Vec<Column>> {
        let mut digits = MixedRadix::new(n * sides);
        let (mut bits, most) = (reconstruct::with_slack(least), reconstruct::with_slack(most));
        loop {
            extend(&mut digits, bits)?;
            if let Some(columns) = reconstruct::attempt(self.cx, &digits, n, bounds)? {
                return Ok(columns);
            }
            // Attempts cost about the square of the size; one just short of the estimate would be wasted.
            let next = if least > 0 || bits >= most { bits + bits / 4 } else { 3 * bits };
            bits = if bits < most && next + next / 2 > most { most } else { next };
        }
    }

    fn regular_determinant(self, regular: &Regular) -> Result<IBig> {
        // The denominator of a solution divides the determinant, and is most of it for most right sides.
        let (a, mut divisor) = (regular.a, UBig::ONE);
        if self.lifts(a, 1) {
            let (numerators, denominator) = self.solve_regular(regular, &Integers::arbitrary(self.cx, a.rows())?)?[0]
                .over_one_denominator(self.cx)?;
            let mut common = denominator.clone();
            for numerator in numerators {
                if common != UBig::ONE {
                    self.cx.advance(0)?;
                    common = common.gcd(numerator.unsigned_abs());
                }
            }
            divisor = denominator / common;
        }
        // |det|/divisor < 2^(bound − bit_len + 1), and its sign takes one more bit.
        let bits = (a.determinant_bits() + 2).saturating_sub(divisor.bit_len());
        let n = a.rows() as f64;
        self.cx.revise(|| (bits / 32 + 1) as f64 * n * n * (n / 3.0 + 2.0));
        let mut digits = MixedRadix::new(1);
        primes::extend_determinant(self.cx, &mut word_primes(self.cpu), &mut digits, bits, a, &divisor)?;
        Ok(digits.reader(digits.len())?.signed(0) * divisor)
    }
}
