//! Polynomials with a cell for each coefficient, as the algorithms on whole polynomials see them.

use super::algebra::{Algebra, Cofactors, EuclidLimits, Pair};
use super::coefficients::Working;
use super::division::Divisor;
use super::polys::{Poly, Polys, copy_of, trim, trimmed};
use super::product::product_len;
use super::scalars::Scalars;
use crate::blas::Op;
use crate::element::Lane;
use crate::error::Result;
use crate::kernels::poly::euclid::Observer;
use crate::modulus::large::{Number, small};
use crate::runtime::{Context, TryVec};
use crate::view::Source;
use std::ops::Range;

impl<'a, R: Working> Algebra for Polys<'a, R> {
    type Cell = R::Cell;
    type Divisor = Divisor<'a, R>;

    #[inline(always)]
    fn cx(&self) -> &Context<'_> {
        self.cx
    }

    #[inline(always)]
    fn len(self, f: &[R::Cell]) -> usize {
        f.len()
    }

    fn monomial(self, degree: usize) -> Result<Poly<R>> {
        let mut f = self.zeros(degree + 1)?;
        f[degree] = R::Cell::ONE;
        Ok(f)
    }

    fn part(self, f: &[R::Cell], range: Range<usize>) -> Result<Poly<R>> {
        copy_of(trimmed(&f[range.start.min(f.len())..range.end.min(f.len())]))
    }

    fn truncate(self, f: &mut Poly<R>, len: usize) {
        f.truncate(len);
        trim(f);
    }

    #[inline(never)]
    fn add_shifted(self, f: &mut Poly<R>, g: &[R::Cell], shift: usize, subtract: bool) -> Result<()> {
        f.try_extend(std::iter::repeat_n(R::Cell::ZERO, (shift + g.len()).saturating_sub(f.len())))?;
        self.accumulate(&mut f[shift..], g, subtract);
        trim(f);
        Ok(())
    }

    #[inline(never)]
    fn product(self, f: &[R::Cell], g: &[R::Cell]) -> Result<Poly<R>> {
        let mut h = self.zeros(product_len(f.len(), g.len()))?;
        self.window(&mut h, 0, f, g)?;
        trim(&mut h);
        Ok(h)
    }

    fn product_work(self, flen: usize, glen: usize) -> f64 {
        self.work_of_product(flen, glen)
    }

    fn divide(self, f: &mut Poly<R>, g: &[R::Cell]) -> Result<Poly<R>> {
        self.long_division(f, g)
    }

    fn divisor(self, g: &[R::Cell]) -> Result<Divisor<'a, R>> {
        Divisor::new(self, g, g.len() - 1)
    }

    fn reduce(self, f: &mut Poly<R>, divisor: &Divisor<R>) -> Result<()> {
        divisor.divide(f, None)
    }

    fn make_monic(self, f: &mut [R::Cell], others: &mut [Poly<R>]) -> Result<()> {
        if f.last().is_some_and(|&lead| lead != R::Cell::ONE) {
            let scale = Op::Scale(self.leading_inverse(f)?);
            for g in others.iter_mut().map(Vec::as_mut_slice).chain([f]) {
                self.ring.apply(scale, g, Source::Output, Source::Output);
            }
        }
        Ok(())
    }

    fn euclid_limits(self) -> EuclidLimits {
        let tuning = &self.ring.tuning().poly;
        let (with_cofactors, alone) = (tuning.half_gcd_above, tuning.gcd_above);
        EuclidLimits { with_cofactors, alone, long_quotient: tuning.long_quotient }
    }

    fn euclid(
        self, pair: &mut Pair<Self>, stop: usize, cofactors: Option<&mut Cofactors<Self>>, observer: Observer,
    ) -> Result<()> {
        self.run_euclid(pair, stop, cofactors, observer)
    }

    fn apply(self, matrix: &Cofactors<Self>, pair: &mut Pair<Self>, others: &mut [Pair<Self>]) -> Result<()> {
        self.apply_matrix(matrix, pair, others)
    }
}

impl<R: Working> Scalars for Polys<'_, R> {
    type Scalar = u64;

    fn p(self) -> Number {
        small(self.ring.order())
    }

    #[inline(always)]
    fn number(self, number: Number) -> u64 {
        self.ring.reduce(number[0])
    }

    fn coefficient(self, f: &[R::Cell], i: usize) -> u64 {
        f[i].widen()
    }

    fn constant(self, c: u64) -> Result<Poly<R>> {
        copy_of(trimmed(&[Lane::truncate(c)]))
    }

    #[inline(always)]
    fn sub(self, a: u64, b: u64) -> u64 {
        self.ring.sub(a, b)
    }

    #[inline(always)]
    fn mul(self, a: u64, b: u64) -> u64 {
        self.ring.mul(a, b)
    }
}
