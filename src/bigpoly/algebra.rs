//! Polynomials over a large modulus, as the algorithms on whole polynomials see them.

use super::polys::BigPolys;
use super::power::Powering;
use crate::error::{Error, Result, Status};
use crate::kernels::poly::euclid::Observer;
use crate::modulus::large::{Number, number_of, small};
use crate::poly::algebra::{Algebra, Chain, Cofactors, EuclidLimits, Pair, apply_by_products, follow_by_products};
use crate::poly::barrett::{self, Barrett, Newton};
use crate::poly::scalars::Scalars;
use crate::poly::{Method, copy_of, product_len};
use crate::residues::large::LONGEST;
use crate::runtime::{Context, TryVec};
use std::ops::Range;
use std::slice::from_ref;

impl BigPolys<'_> {
    /// The inverse of the leading coefficient.
    pub(super) fn leading_inverse(self, g: &[u64]) -> Result<Number> {
        let lead =
            g.rchunks(self.modulus.limbs()).next().ok_or(Error::new(Status::Singular, "g", "division by zero"))?;
        if number_of(lead) == small(1) {
            return Ok(small(1));
        }
        self.modulus.ring.inverse(lead).ok_or(NO_INVERSE)
    }

    /// The quotient of f, which is no shorter than g, with one sum for each coefficient of f from the top down to
    /// `lowest`. Those below the degree of g become the remainder's.
    fn divide_by_sums(self, f: &mut [u64], g: &[u64], lowest: usize) -> Result<Vec<u64>> {
        let (ring, limbs, degree) = (&self.modulus.ring, self.modulus.limbs(), self.len(g) - 1);
        let (len, inverse) = (self.len(f) - degree, ring.raised(&self.leading_inverse(g)?));
        // The quotient times −R.
        let (mut digits, factor) = (self.zeros(len)?, ring.minus(small(0), &ring.raised(&inverse)));
        let mut sum = small(0);
        for t in (lowest..self.len(f)).rev() {
            let (start, end) = ((t + 1).saturating_sub(degree), len.min(t + 1));
            let (own, known) = (&mut f[t * limbs..][..limbs], &digits[start * limbs..end * limbs]);
            ring.convolve(&mut sum, &g[(t + 1 - end) * limbs..][..known.len()], known);
            ring.accumulate(own, &sum[..limbs], false);
            if t >= degree {
                ring.convolve(&mut digits[(t - degree) * limbs..], own, &factor[..limbs]);
            }
            self.cx.advance((end - start) * limbs * limbs)?;
        }
        let minus_one = ring.minus(small(0), &small(1));
        self.modulus.in_steps(self.cx, digits.len(), |run| ring.scale(&mut digits[run], &minus_one))?;
        Ok(digits)
    }

    /// Whether transforms are fastest where they serve several products of this length, and results of `total` fit.
    fn shares_transforms(self, len: usize, total: usize) -> bool {
        let pays = len >= (self.modulus.transforms_from() * 3 / 4).max(5);
        self.method.map_or(pays, |method| method == Method::Transform) && total <= LONGEST
    }
}

pub(super) const NO_INVERSE: Error = Error::new(Status::Singular, "g", "the leading coefficient has no inverse");

impl Newton for BigPolys<'_> {
    const SHORT: usize = 24;

    fn short_reciprocal(self, g: &[u64], len: usize) -> Result<Vec<u64>> {
        let top = &g[g.len().saturating_sub(len * self.modulus.limbs())..];
        let degree = self.len(top) - 1;
        self.divide_by_sums(&mut self.monomial(degree + len - 1)?, top, degree)
    }
}

impl Algebra for BigPolys<'_> {
    type Cell = u64;
    type Divisor = Barrett<u64>;

    fn cx(&self) -> &Context<'_> {
        self.cx
    }

    fn len(self, f: &[u64]) -> usize {
        f.len() / self.modulus.limbs()
    }

    fn monomial(self, degree: usize) -> Result<Vec<u64>> {
        let mut f = self.zeros(degree + 1)?;
        f[degree * self.modulus.limbs()] = 1;
        Ok(f)
    }

    fn part(self, f: &[u64], range: Range<usize>) -> Result<Vec<u64>> {
        let [start, end] = [range.start, range.end].map(|i| i.min(self.len(f)) * self.modulus.limbs());
        let mut part = copy_of(&f[start..end])?;
        self.trim(&mut part);
        Ok(part)
    }

    fn truncate(self, f: &mut Vec<u64>, len: usize) {
        f.truncate(len * self.modulus.limbs());
        self.trim(f);
    }

    fn add_shifted(self, f: &mut Vec<u64>, g: &[u64], shift: usize, subtract: bool) -> Result<()> {
        let start = shift * self.modulus.limbs();
        f.try_extend(std::iter::repeat_n(0, (start + g.len()).saturating_sub(f.len())))?;
        self.accumulate(&mut f[start..], g, subtract)?;
        self.trim(f);
        Ok(())
    }

    fn product(self, f: &[u64], g: &[u64]) -> Result<Vec<u64>> {
        let mut h = self.times(f, g)?;
        self.trim(&mut h);
        Ok(h)
    }

    fn product_work(self, flen: usize, glen: usize) -> f64 {
        self.work(flen, glen)
    }

    fn divide(self, f: &mut Vec<u64>, g: &[u64]) -> Result<Vec<u64>> {
        if f.len() < g.len() || g.is_empty() {
            return self.leading_inverse(g).map(|_| Vec::new());
        }
        let newton_from = self.modulus.transforms_from() * self.modulus.primes.cpu().tuning.poly.large_newton_ratio;
        if self.len(g).min(self.len(f) - self.len(g) + 1) >= newton_from {
            return barrett::divide(self, f, g, 0);
        }
        let quotient = self.divide_by_sums(f, g, 0)?;
        self.truncate(f, self.len(g) - 1);
        Ok(quotient)
    }

    fn divisor(self, g: &[u64]) -> Result<Barrett<u64>> {
        Barrett::new(self, g, self.len(g) - 1)
    }

    fn reduce(self, f: &mut Vec<u64>, divisor: &Barrett<u64>) -> Result<()> {
        divisor.divide(self, f, None)
    }

    fn make_monic(self, f: &mut [u64], others: &mut [Vec<u64>]) -> Result<()> {
        if f.is_empty() {
            return Ok(());
        }
        let (ring, inverse) = (&self.modulus.ring, self.modulus.ring.raised(&self.leading_inverse(f)?));
        let mut all = others.iter_mut().map(Vec::as_mut_slice).chain([f]);
        all.try_for_each(|g| self.modulus.in_steps(self.cx, g.len(), |run| ring.scale(&mut g[run], &inverse)))
    }

    /// A pass without an inversion clears two coefficients, at the price of three products for each that is left.
    fn euclid_limits(self) -> EuclidLimits {
        let [with_cofactors, alone] = self.modulus.primes.cpu().tuning.poly.large_euclid_up_to;
        EuclidLimits { with_cofactors, alone, long_quotient: with_cofactors / 2 }
    }

    fn euclid(
        self, pair: &mut Pair<Self>, stop: usize, cofactors: Option<&mut Cofactors<Self>>, _: Observer,
    ) -> Result<()> {
        let Some(cofactors) = cofactors else { return self.run_euclid(pair, stop, &mut []) };
        *cofactors = self.identity()?;
        self.run_euclid(pair, stop, cofactors)
    }

    fn apply(self, matrix: &Cofactors<Self>, pair: &mut Pair<Self>, others: &mut [Pair<Self>]) -> Result<()> {
        let (entry_len, column_len) = (self.longest(matrix), self.longest(others).max(self.longest(from_ref(pair))));
        let len = product_len(entry_len, column_len);
        // The sums have twice as many terms as a product.
        match len > 0 && self.shares_transforms(entry_len.min(column_len), 2 * len) {
            true => self.apply_by_transforms(matrix, std::iter::once(pair).chain(others), len),
            false => apply_by_products(self, matrix, pair, others),
        }
    }

    fn follow(self, divisor: &Barrett<u64>, mut a: Vec<u64>, table: &[Vec<u64>], chain: Chain) -> Result<Vec<u64>> {
        let (n, chain) = (self.len(&divisor.reciprocal), &mut chain.peekable());
        let transforms = self.shares_transforms(n, 2 * n);
        if chain.peek().is_none() || !transforms && (2 * n > LONGEST || self.method == Some(Method::Karatsuba)) {
            return follow_by_products(self, divisor, a, table, chain);
        }
        a.try_extend(std::iter::repeat_n(0, divisor.reciprocal.len() - a.len()))?;
        let powering = Powering::new(self, divisor, table)?;
        if transforms { powering.by_transforms(&mut a, chain) } else { powering.by_schoolbook(&mut a, chain) }?;
        self.trim(&mut a);
        Ok(a)
    }
}

/// Scalars are held times Montgomery's R.
impl Scalars for BigPolys<'_> {
    type Scalar = Number;

    fn p(self) -> Number {
        number_of(self.modulus.ring.p())
    }

    fn number(self, number: Number) -> Number {
        self.modulus.ring.raised(&number)
    }

    fn coefficient(self, f: &[u64], i: usize) -> Number {
        self.number(number_of(self.limbs_of(f, i)))
    }

    fn constant(self, c: Number) -> Result<Vec<u64>> {
        self.part(&self.mul(c, small(1)), 0..1)
    }

    fn sub(self, a: Number, b: Number) -> Number {
        self.modulus.ring.minus(a, &b)
    }

    fn mul(self, a: Number, b: Number) -> Number {
        self.modulus.ring.times(&a, &b)
    }
}
