//! Factoring degree by degree, in baby and giant steps (Kaltofen and Shoup), with traces to split equal degrees.

use super::berlekamp::PrimeField;
use super::coefficients::Working;
use super::division::Divisor;
use super::polys::{Poly, Polys, copy_of, trim, trimmed};
use crate::element::Lane;
use crate::error::Result;
use crate::runtime::{Draws, TryVec, try_collect};
use crate::view::{Mat, Matrix};

/// The most cells in a table of powers.
const TABLE_CELLS: usize = 1 << 26;

/// Substitutes one polynomial h into others, modulo a divisor (Brent and Kung).
struct Composer<'a, R: Working> {
    divisor: &'a Divisor<'a, R>,
    /// h^0, h^1, …
    powers: Matrix<R::Cell>,
    /// The first power that is not in the table.
    stride: Poly<R>,
}

impl<'a, R: Working> Composer<'a, R> {
    /// The table is as long as to cost as much as its `uses`.
    #[inline(never)]
    fn new(divisor: &'a Divisor<R>, h: &[R::Cell], uses: usize) -> Result<Self> {
        let n = divisor.degree();
        let mut powers = Matrix::zeroed((n * uses).isqrt().min(TABLE_CELLS / n).clamp(1, n), n)?;
        let mut stride = copy_of(&[R::Cell::ONE])?;
        for i in 0..powers.rows() {
            powers.row_mut(i)[..stride.len()].copy_from_slice(&stride);
            stride = divisor.multiply(&stride, h)?;
        }
        Ok(Self { divisor, powers, stride })
    }

    /// g(h)
    #[inline(never)]
    fn apply(&self, g: &[R::Cell]) -> Result<Poly<R>> {
        let (polys, width) = (self.divisor.polys, self.powers.rows());
        let count = g.len().div_ceil(width);
        let (mut pieces, mut values) = (polys.zeros(count * width)?, Matrix::zeroed(count, self.powers.cols())?);
        pieces[..g.len()].copy_from_slice(g);
        let pieces = Mat::row_major(&pieces, count, width, width);
        polys.ring.multiply(polys.cx, values.view_mut(), pieces, self.powers.view())?;
        (0..count).rev().try_fold(Vec::new(), |sum, i| {
            let mut sum = self.divisor.multiply(&sum, &self.stride)?;
            polys.add_shifted(&mut sum, trimmed(values.row(i)), 0, false)?;
            Ok(sum)
        })
    }
}

impl<R: PrimeField> Polys<'_, R> {
    /// Roughly the progress of the search beyond degree `done` in a polynomial of this length, if it lasts to the end:
    /// two products mod f for each degree up to half the length, and the compositions' matrices.
    pub(super) fn search_work(self, len: usize, done: usize) -> f64 {
        len.saturating_sub(2 * done) as f64 * (2.0 * self.product_work(len, len) + len as f64 * (len as f64).sqrt())
    }

    /// The same for splitting products of factors of one degree. Each round halves the pieces by a power and a gcd, and
    /// a trace lasts until they have taken all its values.
    fn splitting_work(self, parts: &[(Poly<R>, usize)]) -> f64 {
        let p = self.ring.order();
        let round = |len: usize, degree: usize, halvings: u32| {
            let piece = (len >> halvings) + 1;
            let trace =
                if halvings.is_multiple_of(p.ilog2()) { 4 * piece.isqrt() * degree.ilog2() as usize } else { 0 };
            let products = (p.ilog2() + p.count_ones() - 1) as usize + trace;
            (2.0 * products as f64 * self.product_work(piece, piece) + self.gcd_work(piece))
                * (1_u64 << halvings) as f64
        };
        let all_rounds = |(f, degree): &(Poly<R>, usize)| -> f64 {
            let rounds = ((f.len() - 1) / degree).next_power_of_two().ilog2();
            (0..rounds).map(|halvings| round(f.len(), *degree, halvings)).sum()
        };
        parts.iter().map(all_rounds).sum()
    }

    /// The irreducible factors of a monic square-free f. Products of factors of one degree go to Berlekamp's algorithm
    /// if they have at most `berlekamp_limit` coefficients. The call has `later` work to do after this.
    pub(super) fn by_degrees(self, f: Poly<R>, berlekamp_limit: usize, later: f64) -> Result<Vec<Poly<R>>> {
        let (mut factors, draws) = (Vec::new(), &mut Draws::default());
        let parts = self.distinct_degrees(f, later)?;
        self.cx.revise(|| self.splitting_work(&parts) + later);
        for (part, degree) in parts {
            let mut pending = try_collect([part])?;
            while let Some(g) = pending.pop() {
                if g.len() == degree + 1 {
                    factors.try_push(g)?;
                } else if degree > 1 && g.len() <= berlekamp_limit {
                    factors.try_extend(self.berlekamp(&g)?)?;
                } else {
                    let fixed = self.random_trace(&g, degree, draws)?;
                    self.split(&mut pending, g, &fixed, draws)?;
                }
            }
        }
        Ok(factors)
    }

    /// x^(p^i) for i up to `last`, or until that is x again: then the degrees of all factors divide i.
    fn baby_steps(self, divisor: &Divisor<R>, last: usize) -> Result<Vec<Poly<R>>> {
        let (p, x) = (self.ring.order(), divisor.multiply(&[R::Cell::ZERO, R::Cell::ONE], &[R::Cell::ONE])?);
        let first = divisor.power(&x, p)?;
        // Both sides count products: those of a p-th power, and those of a composition with its share of the table.
        let by_powers = (p.ilog2() + p.count_ones()) as usize <= 2 * (divisor.degree() / last).isqrt();
        let composer = if by_powers || first == x { None } else { Some(Composer::new(divisor, &first, last)?) };
        let mut steps = try_collect([x, first])?;
        for i in 1..last {
            if steps[i] == steps[0] {
                break;
            }
            steps.try_push(composer.as_ref().map_or_else(|| divisor.power(&steps[i], p), |c| c.apply(&steps[i]))?)?;
        }
        Ok(steps)
    }

    /// The products of the factors of each degree, with that degree.
    ///
    /// An irreducible polynomial divides x^(p^j) − x^(p^i) just when its degree divides j − i.
    fn distinct_degrees(self, mut rest: Poly<R>, later: f64) -> Result<Vec<(Poly<R>, usize)>> {
        let whole = Divisor::for_products(self, &rest)?;
        let (mut babies, mut parts) = (self.baby_steps(&whole, (rest.len() / 2).isqrt())?, Vec::new());
        let width = babies.len() - 1;
        let (mut giant, mut composer) = (babies.remove(width), None);
        let mut divisor = Divisor::for_products(self, &rest)?;
        // Factors up to degree `done` are gone.
        let mut done = 0;
        while rest.len() > 2 * (done + 1) {
            if done > 0 {
                let composer = match &mut composer {
                    Some(composer) => composer,
                    // The search usually ends halfway.
                    none => none.insert(Composer::new(&whole, &giant, (rest.len() / width).div_ceil(4))?),
                };
                giant = composer.apply(&giant)?;
            }
            let reduced = self.remainder(&giant, &rest)?;
            let differences = babies.iter().rev().map(|baby| {
                let mut difference = copy_of(&reduced)?;
                self.add_shifted(&mut difference, baby, 0, true).map(|()| difference)
            });
            let product = differences
                .clone()
                .try_fold(copy_of(&[R::Cell::ONE])?, |product, next| divisor.multiply(&product, &next?))?;
            let found = self.gcd(copy_of(&rest)?, product)?;
            if found.len() > 1 {
                rest = self.quotient(rest, &found)?;
                self.sort_by_degree(&mut parts, found, (done + 1..).zip(differences))?;
                if rest.len() == 1 {
                    return Ok(parts);
                }
                divisor = Divisor::for_products(self, &rest)?;
                babies.iter_mut().try_for_each(|baby| divisor.divide(baby, None))?;
                self.cx.revise(|| self.search_work(rest.len(), done + width) + self.splitting_work(&parts) + later);
            }
            done += width;
        }
        let degree = rest.len() - 1;
        parts.try_push((rest, degree))?;
        Ok(parts)
    }

    /// Takes `found` apart. Each of the rising degrees comes with a multiple of the factors of that degree.
    fn sort_by_degree(
        self, parts: &mut Vec<(Poly<R>, usize)>, mut found: Poly<R>,
        multiples: impl Iterator<Item = (usize, Result<Poly<R>>)>,
    ) -> Result<()> {
        for (degree, multiple) in multiples {
            if found.len() <= 2 * degree {
                break;
            }
            let part = self.gcd(copy_of(&found)?, multiple?)?;
            if part.len() > 1 {
                found = self.quotient(found, &part)?;
                parts.try_push((part, degree))?;
            }
        }
        // What is left has no room for two factors.
        let degree = found.len() - 1;
        if degree > 0 { parts.try_push((found, degree)) } else { Ok(()) }
    }

    /// Σ a^(p^i) mod f over i < `degree`, for a random a. It is fixed if all factors of f have that degree.
    fn random_trace(self, f: &[R::Cell], degree: usize, draws: &mut Draws) -> Result<Poly<R>> {
        let mut a = self.zeros(f.len() - 1)?;
        draws.fill(self.ring.order(), &mut a);
        trim(&mut a);
        if degree == 1 {
            return Ok(a);
        }
        let divisor = Divisor::for_products(self, f)?;
        // The sum has k terms, and `image` is x^(p^k), for k the leading bits of the degree.
        let (mut sum, mut image) = (copy_of(&a)?, divisor.power(&[R::Cell::ZERO, R::Cell::ONE], self.ring.order())?);
        let one_step = Composer::new(&divisor, &image, 2 * degree.count_ones() as usize - 2)?;
        for bit in (0..degree.ilog2()).rev() {
            let k_steps = Composer::new(&divisor, &image, 2)?;
            let later = k_steps.apply(&sum)?;
            self.add_shifted(&mut sum, &later, 0, false)?;
            image = k_steps.apply(&image)?;
            if degree >> bit & 1 == 1 {
                (sum, image) = (one_step.apply(&sum)?, one_step.apply(&image)?);
                self.add_shifted(&mut sum, &a, 0, false)?;
            }
        }
        Ok(sum)
    }
}
