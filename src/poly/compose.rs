//! Frobenius' map on polynomials in cells, by modular composition (Brent and Kung).

use super::algebra::Algebra;
use super::coefficients::Working;
use super::division::Divisor;
use super::frobenius::Frobenius;
use super::polys::{Poly, Polys, trim, trimmed};
use super::power::power;
use crate::element::Lane;
use crate::error::Result;
use crate::runtime::{Draws, try_collect};
use crate::view::{Mat, Matrix};

/// The most cells in a table of powers.
const TABLE_CELLS: usize = 1 << 26;

/// Substitutes one polynomial h into others, modulo a divisor.
pub(super) struct Composer<R: Working> {
    /// h^0, h^1, …
    powers: Matrix<R::Cell>,
    /// The first power that is not in the table.
    stride: Poly<R>,
}

impl<R: Working> Composer<R> {
    /// The table is as long as to cost as much as its `uses`.
    #[inline(never)]
    fn new(polys: Polys<R>, divisor: &Divisor<R>, h: &[R::Cell], uses: usize) -> Result<Self> {
        let n = divisor.degree();
        let mut powers = Matrix::zeroed((n * uses).isqrt().min(TABLE_CELLS / n).clamp(1, n), n)?;
        let mut stride = polys.monomial(0)?;
        for i in 0..powers.rows() {
            powers.row_mut(i)[..stride.len()].copy_from_slice(&stride);
            stride = polys.multiply_mod(&stride, h, divisor)?;
        }
        Ok(Self { powers, stride })
    }

    /// g(h)
    #[inline(never)]
    fn apply(&self, polys: Polys<R>, divisor: &Divisor<R>, g: &[R::Cell]) -> Result<Poly<R>> {
        let width = self.powers.rows();
        let count = g.len().div_ceil(width);
        let (mut pieces, mut values) = (polys.zeros(count * width)?, Matrix::zeroed(count, self.powers.cols())?);
        pieces[..g.len()].copy_from_slice(g);
        let pieces = Mat::row_major(&pieces, count, width, width);
        polys.ring.multiply(polys.cx, values.view_mut(), pieces, self.powers.view())?;
        (0..count).rev().try_fold(Vec::new(), |sum, i| {
            let mut sum = polys.multiply_mod(&sum, &self.stride, divisor)?;
            polys.add_shifted(&mut sum, trimmed(values.row(i)), 0, false)?;
            Ok(sum)
        })
    }
}

impl<R: Working> Frobenius for Polys<'_, R> {
    /// `None` takes the p-th power.
    type Map = Option<Composer<R>>;

    fn characteristic(self) -> u64 {
        self.ring.order()
    }

    fn derivative(self, f: &[R::Cell]) -> Result<Poly<R>> {
        let term = |(i, c): (usize, &R::Cell)| Lane::truncate(self.ring.mul(self.ring.reduce(i as u64), c.widen()));
        let mut derivative = self.cx.collect(f.iter().enumerate().skip(1).map(term))?;
        trim(&mut derivative);
        Ok(derivative)
    }

    fn deflate(self, f: &[R::Cell]) -> Result<Poly<R>> {
        try_collect(f.iter().copied().step_by(self.ring.order() as usize))
    }

    fn random(self, len: usize, draws: &mut Draws) -> Result<Poly<R>> {
        let mut f = self.zeros(len)?;
        draws.fill(self.ring.order(), &mut f);
        trim(&mut f);
        Ok(f)
    }

    fn map(self, divisor: &Divisor<R>, k: usize, image: &[R::Cell], uses: usize) -> Result<Self::Map> {
        // Both sides count products: those of a p-th power, and those of a composition with its share of the table.
        let (p, per_use) = (self.ring.order(), divisor.degree() / uses.max(1));
        let by_powers = k == 1 && (p.ilog2() + p.count_ones()) as usize <= 2 * per_use.isqrt();
        if by_powers { Ok(None) } else { Composer::new(self, divisor, image, uses).map(Some) }
    }

    fn image(self, divisor: &Divisor<R>, map: &Self::Map, f: &[R::Cell]) -> Result<Poly<R>> {
        match map {
            Some(composer) => composer.apply(self, divisor, f),
            None => power(self, f, &[self.ring.order()], divisor, divisor.degree()),
        }
    }

    /// Two products mod f, and the compositions' matrices.
    fn work_per_degree(self, len: usize) -> f64 {
        2.0 * self.product_work(len, len) + len as f64 * (len as f64).sqrt()
    }
}
