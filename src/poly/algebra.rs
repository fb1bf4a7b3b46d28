//! What the algorithms on whole polynomials need of a way to store them.
//!
//! There are three: a cell for each coefficient, packed bits mod 2, and several limbs for each coefficient. In all of
//! them a polynomial is a vector of cells without leading zeros, so 0 is empty, and equal polynomials have equal cells.

use super::polys::copy_of;
use crate::element::Lane;
use crate::error::Result;
use crate::kernels::poly::euclid::Observer;
use crate::runtime::Context;
use std::mem::take;
use std::ops::Range;

pub(crate) type Cells<A> = Vec<<A as Algebra>::Cell>;
/// Two consecutive remainders, or their cofactors of one input.
pub(crate) type Pair<A> = [Cells<A>; 2];
/// The cofactors of the first and of the second input: the columns of the matrix that leads to two remainders.
pub(crate) type Cofactors<A> = [Pair<A>; 2];

/// A step on the way to a power.
#[derive(Clone, Copy)]
pub(crate) enum Link {
    Square,
    SquareTimesX,
    /// By this entry of a table.
    Times(usize),
}

pub(crate) type Chain<'a> = &'a mut dyn Iterator<Item = Link>;

/// Where Euclid's kernel is fastest, in coefficients.
#[derive(Clone, Copy)]
pub(crate) struct EuclidLimits {
    /// The longest remainder within a half-gcd.
    pub with_cofactors: usize,
    /// The longest in a gcd.
    pub alone: usize,
    /// Quotients are shorter than this.
    pub long_quotient: usize,
}

/// The polynomials over a ring, within one call.
pub(crate) trait Algebra: Copy {
    type Cell: Lane;
    /// A polynomial of positive degree, prepared to reduce products of remainders.
    type Divisor;

    fn cx(&self) -> &Context<'_>;
    /// The number of coefficients.
    fn len(self, f: &[Self::Cell]) -> usize;
    fn monomial(self, degree: usize) -> Result<Cells<Self>>;
    /// The polynomial with these coefficients of f, as far as it has them.
    fn part(self, f: &[Self::Cell], range: Range<usize>) -> Result<Cells<Self>>;
    /// Replaces f with f mod x^len.
    fn truncate(self, f: &mut Cells<Self>, len: usize);
    /// f ± g·x^shift
    fn add_shifted(self, f: &mut Cells<Self>, g: &[Self::Cell], shift: usize, subtract: bool) -> Result<()>;

    fn product(self, f: &[Self::Cell], g: &[Self::Cell]) -> Result<Cells<Self>>;
    /// Roughly the progress that a product makes.
    fn product_work(self, flen: usize, glen: usize) -> f64;

    /// Replaces f with f mod g, and returns the quotient.
    fn divide(self, f: &mut Cells<Self>, g: &[Self::Cell]) -> Result<Cells<Self>>;
    fn divisor(self, g: &[Self::Cell]) -> Result<Self::Divisor>;
    /// Replaces f with its remainder.
    fn reduce(self, f: &mut Cells<Self>, divisor: &Self::Divisor) -> Result<()>;
    /// Divides f and the `others` by the leading coefficient of f, unless f is 0.
    fn make_monic(self, f: &mut [Self::Cell], others: &mut [Cells<Self>]) -> Result<()>;

    fn euclid_limits(self) -> EuclidLimits;
    /// Over a field, moves on in the remainder sequence of `pair` while its second has more than `stop` coefficients,
    /// as it has now. Remainders are found up to a unit. Only polynomials in cells heed the observer.
    fn euclid(
        self, pair: &mut Pair<Self>, stop: usize, cofactors: Option<&mut Cofactors<Self>>, observer: Observer,
    ) -> Result<()>;

    /// Multiplies `pair` and each of `others` by the matrix.
    fn apply(self, matrix: &Cofactors<Self>, pair: &mut Pair<Self>, others: &mut [Pair<Self>]) -> Result<()> {
        apply_by_products(self, matrix, pair, others)
    }

    /// Takes the remainder a along the chain. The table holds remainders.
    fn follow(
        self, divisor: &Self::Divisor, a: Cells<Self>, table: &[Cells<Self>], chain: Chain,
    ) -> Result<Cells<Self>> {
        follow_by_products(self, divisor, a, table, chain)
    }

    /// f/g, where g divides f.
    #[inline(never)]
    fn quotient(self, mut f: Cells<Self>, g: &[Self::Cell]) -> Result<Cells<Self>> {
        self.divide(&mut f, g)
    }

    #[inline(never)]
    fn remainder(self, f: &[Self::Cell], g: &[Self::Cell]) -> Result<Cells<Self>> {
        let mut rest = copy_of(f)?;
        self.divide(&mut rest, g)?;
        Ok(rest)
    }

    #[inline(never)]
    fn multiply_mod(self, a: &[Self::Cell], b: &[Self::Cell], divisor: &Self::Divisor) -> Result<Cells<Self>> {
        let mut product = self.product(a, b)?;
        self.reduce(&mut product, divisor)?;
        Ok(product)
    }

    /// f·g + u·v
    #[inline(never)]
    fn two_products(self, [f, g, u, v]: [&[Self::Cell]; 4]) -> Result<Cells<Self>> {
        let mut sum = self.product(f, g)?;
        self.add_shifted(&mut sum, &self.product(u, v)?, 0, false)?;
        Ok(sum)
    }

    fn identity(self) -> Result<Cofactors<Self>> {
        Ok([[self.monomial(0)?, Vec::new()], [Vec::new(), self.monomial(0)?]])
    }

    /// The most coefficients of any of these.
    fn longest(self, pairs: &[Pair<Self>]) -> usize {
        pairs.as_flattened().iter().map(|f| self.len(f)).max().unwrap_or(0)
    }
}

pub(crate) fn apply_by_products<A: Algebra>(
    algebra: A, matrix: &Cofactors<A>, pair: &mut Pair<A>, others: &mut [Pair<A>],
) -> Result<()> {
    for column in std::iter::once(pair).chain(others) {
        let [a, b] = take(column);
        for (row, result) in column.iter_mut().enumerate() {
            *result = algebra.two_products([&matrix[0][row], &a, &matrix[1][row], &b])?;
        }
    }
    Ok(())
}

pub(crate) fn follow_by_products<A: Algebra>(
    algebra: A, divisor: &A::Divisor, mut a: Cells<A>, table: &[Cells<A>], chain: Chain,
) -> Result<Cells<A>> {
    for link in chain {
        let product = algebra.product(&a, if let Link::Times(i) = link { &table[i] } else { &a })?;
        if matches!(link, Link::SquareTimesX) {
            a.clear();
            algebra.add_shifted(&mut a, &product, 1, false)?;
        } else {
            a = product;
        }
        algebra.reduce(&mut a, divisor)?;
    }
    Ok(a)
}
