//! Roots modulo an odd prime, sorted into classes by characters of a smooth order.
//!
//! For m dividing p − 1, h = (x + a)^((p − 1)/m) is an m-th root of unity at each root but −a. So one long power splits a
//! polynomial into as many as m pieces, by a gcd for each value of h^(m/ℓ), prime by prime. With m = 2 that is the
//! method of Cantor and Zassenhaus. Every piece divides x^p − x, so chance decides only how long it takes.

use super::algebra::Cells;
use super::coefficients::Working;
use super::gcd::{gcd_of, gcd_work};
use super::polys::{Poly, Polys, copy_of};
use super::power::{power, power_work};
use super::scalars::{Scalars, SquareRoots, divide_number};
use crate::element::Lane;
use crate::error::{Error, Result, Status};
use crate::kernels::poly::bits::bit_len;
use crate::modulus::large::Number;
use crate::runtime::{Draws, TryVec, try_collect};

/// A prime ℓ takes up to ℓ − 1 gcds. They beat the powers that they save for ℓ up to 2 and the bits of p over this.
const BITS_PER_PRIME: usize = 4;

pub(crate) const ZERO: Error = Error::new(Status::Argument, "f", "every element is a root of zero");

/// The search for the roots of one polynomial.
pub(crate) struct Search<A: Scalars> {
    algebra: A,
    p_minus_one: Number,
    /// Rising prime factors of p − 1, and their product.
    primes: Vec<u64>,
    order: u64,
    /// An element of that order, once one was needed.
    unit: Option<A::Scalar>,
    /// The same for square roots, with −1/2.
    quadratics: Option<(SquareRoots<A>, A::Scalar)>,
    draws: Draws,
    /// Pieces that need another power.
    pending: Vec<Cells<A>>,
    roots: Vec<A::Scalar>,
}

/// The monic product of x − r over the roots r ≠ 0, and x^((p − 1)/order) modulo a multiple of that.
pub(crate) struct Distinct<A: Scalars> {
    pub product: Cells<A>,
    character: Cells<A>,
}

/// The first of `primes`, as many as part this many roots well.
fn enough(primes: &[u64], roots: usize) -> &[u64] {
    let mut classes = 1;
    let is_enough = |&prime: &u64| {
        classes *= prime;
        classes >= roots as u64
    };
    &primes[..primes.iter().position(is_enough).map_or(primes.len(), |last| last + 1)]
}

impl<R: Working> Polys<'_, R> {
    /// Over a prime field, the distinct roots of f in rising order. Among few elements it is quicker to try all.
    #[inline(never)]
    pub(super) fn roots(self, f: &[R::Cell]) -> Result<Poly<R>> {
        let ([for_degree, for_roots], p) = (self.ring.tuning().poly.roots_by_trial, self.ring.order());
        let by_trial = |f: &[R::Cell], zero: bool| {
            let values = self.values_everywhere(f)?;
            let is_root = |&x: &usize| values[x] == R::Cell::ZERO || x == 0 && zero;
            self.cx.collect((0..values.len()).filter(is_root).map(|x| Lane::truncate(x as u64)))
        };
        let has_zero = *f.first().ok_or(ZERO)? == R::Cell::ZERO;
        if p == 2 || p <= f.len() as u64 * for_degree {
            return by_trial(f, has_zero);
        }
        let (search, distinct) = Search::start(self, f)?;
        if p <= (distinct.product.len() as u64).saturating_sub(3) * for_roots {
            return by_trial(&distinct.product, has_zero);
        }
        let mut roots = search.finish(distinct)?;
        roots.sort_unstable();
        try_collect(roots.into_iter().map(Lane::truncate))
    }
}

impl<A: Scalars> Search<A> {
    /// Finds out how many roots f has, which is not 0.
    #[inline(never)]
    pub(crate) fn start(algebra: A, f: &[A::Cell]) -> Result<(Self, Distinct<A>)> {
        let (mut p_minus_one, len) = (algebra.p(), algebra.len(f));
        p_minus_one[0] -= 1;
        algebra.cx().plan(1.2 * (power_work(algebra, len, &p_minus_one) + gcd_work(algebra, len)));
        let (mut rest, mut primes) = (p_minus_one, Vec::new());
        for prime in 2..=2 + (bit_len(&rest) / BITS_PER_PRIME) as u64 {
            while let (quotient, 0) = divide_number(rest, prime)
                && primes.iter().product::<u64>() < len.max(2) as u64
            {
                rest = quotient;
                primes.try_push(prime)?;
            }
        }
        let (order, mut roots) = (primes.iter().product(), Vec::new());
        let mut distinct = Distinct { product: algebra.monomial(0)?, character: Vec::new() };
        if len > 1 {
            let (divisor, x) = (algebra.divisor(f)?, algebra.remainder(&algebra.monomial(1)?, f)?);
            distinct.character = power(algebra, &x, &rest, &divisor, len - 1)?;
            let mut multiple = power(algebra, &distinct.character, &[order], &divisor, len - 1)?;
            algebra.add_shifted(&mut multiple, &distinct.product, 0, true)?;
            distinct.product = gcd_of(algebra, copy_of(f)?, multiple)?;
        }
        if algebra.coefficient(f, 0) == algebra.scalar(0) {
            roots.try_push(algebra.scalar(0))?;
        }
        let (draws, pending) = (Draws::default(), Vec::new());
        let search = Self { algebra, p_minus_one, primes, order, unit: None, quadratics: None, draws, pending, roots };
        Ok((search, distinct))
    }

    /// The roots in any order.
    #[inline(never)]
    pub(crate) fn finish(mut self, Distinct { product, character }: Distinct<A>) -> Result<Vec<A::Scalar>> {
        let (algebra, primes) = (self.algebra, copy_of(&self.primes)?);
        algebra.cx().revise(|| self.splitting_work(algebra.len(&product)));
        self.split(product, &character, &primes, 0)?;
        while let Some(g) = self.pending.pop() {
            let degree = algebra.len(&g) - 1;
            let (primes, mut base) = (enough(&primes, degree), algebra.monomial(1)?);
            algebra.add_shifted(&mut base, &algebra.constant(algebra.scalar(self.draws.word()))?, 0, false)?;
            let (exponent, _) = divide_number(self.p_minus_one, primes.iter().product());
            let character = power(algebra, &base, &exponent, &algebra.divisor(&g)?, degree)?;
            self.split(g, &character, primes, 0)?;
        }
        Ok(self.roots)
    }

    /// Each halving takes gcds and short powers, and every so many a long one.
    fn splitting_work(&self, len: usize) -> f64 {
        let (algebra, period) = (self.algebra, self.order.ilog2());
        let level = |halvings: u32| {
            let (piece, is_long) = ((len >> halvings) + 1, halvings > 0 && halvings.is_multiple_of(period));
            let exponent = if is_long { &self.p_minus_one[..] } else { &[self.order] };
            (power_work(algebra, piece, exponent) + 2.0 * gcd_work(algebra, piece)) * (1_u64 << halvings) as f64
        };
        (0..len.ilog2()).map(level).sum()
    }

    fn unit(&mut self) -> Result<A::Scalar> {
        let algebra = self.algebra;
        loop {
            if let Some(unit) = self.unit {
                return Ok(unit);
            }
            algebra.cx().advance(0)?;
            let c = algebra.pow(algebra.scalar(self.draws.word()), &divide_number(self.p_minus_one, self.order).0);
            let is_one = |exponent: u64| algebra.pow(c, &[exponent]) == algebra.scalar(1);
            let is_primitive = is_one(self.order) && !self.primes.iter().any(|prime| is_one(self.order / prime));
            self.unit = is_primitive.then_some(c);
        }
    }

    /// Splits a monic g, at whose roots h to the product of `primes` is the unit to the power `class`.
    fn split(&mut self, mut g: Cells<A>, h: &[A::Cell], primes: &[u64], class: u64) -> Result<()> {
        let algebra = self.algebra;
        if algebra.len(&g) <= 3 {
            return self.solve(&g);
        }
        let Some((&prime, later)) = primes.split_first() else { return self.pending.try_push(g) };
        let h = algebra.remainder(h, &g)?;
        let mut values = match later {
            [] => copy_of(&h)?,
            _ => power(algebra, &h, &[later.iter().product()], &algebra.divisor(&g)?, algebra.len(&g) - 1)?,
        };
        let step = self.order / prime;
        let mut class = class / prime;
        for _ in 1..prime {
            let (mut difference, value) = (copy_of(&values)?, algebra.pow(self.unit()?, &[class]));
            algebra.add_shifted(&mut difference, &algebra.constant(value)?, 0, true)?;
            let part = gcd_of(algebra, copy_of(&g)?, difference)?;
            if algebra.len(&part) > 1 {
                g = algebra.quotient(g, &part)?;
                self.split(part, &h, later, class)?;
                if algebra.len(&g) <= 3 {
                    break;
                } else if prime > 2 {
                    algebra.divide(&mut values, &g)?;
                }
            }
            class += step;
        }
        self.split(g, &h, later, class)
    }

    /// Takes the roots of a monic g of degree up to 2.
    fn solve(&mut self, g: &[A::Cell]) -> Result<()> {
        let algebra = self.algebra;
        let minus = |i: usize| algebra.sub(algebra.scalar(0), algebra.coefficient(g, i));
        match algebra.len(g) {
            ..2 => Ok(()),
            2 => self.roots.try_push(minus(0)),
            _ => {
                let (square_roots, minus_half) = self.quadratics.get_or_insert_with(|| {
                    (SquareRoots::new(algebra), algebra.number(divide_number(self.p_minus_one, 2).0))
                });
                let middle = algebra.mul(algebra.coefficient(g, 1), *minus_half);
                let square = algebra.sub(algebra.mul(middle, middle), algebra.coefficient(g, 0));
                let first = algebra.sub(middle, square_roots.of(algebra, square)?);
                self.roots.try_extend([first, algebra.sub(minus(1), first)])
            }
        }
    }
}
