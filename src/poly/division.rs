//! Division with remainder: coefficient by coefficient for short quotients, else by a reciprocal from Newton's iteration.

use super::coefficients::Working;
use super::convolution::{Convolution, Operand, Side, Spectrum, Sums};
use super::polys::{Poly, Polys, copy_of, trim};
use crate::blas::{self, Op};
use crate::element::Lane;
use crate::error::{Error, Result, Status};
use crate::view::{MatMut, Source};

impl<R: Working> Polys<'_, R> {
    /// The inverse of the leading coefficient.
    pub(super) fn leading_inverse(self, g: &[R::Cell]) -> Result<u64> {
        let lead = g.last().ok_or(Error::new(Status::Singular, "g", "division by zero"))?;
        let error = Error::new(Status::Singular, "g", "the leading coefficient {} has no inverse mod {}");
        self.ring.inv(lead.widen()).ok_or(error.with([lead.widen(), self.ring.order()]))
    }

    /// Replaces f with f mod g, and returns the quotient. Neither has leading zeros.
    pub(super) fn long_division(self, f: &mut Poly<R>, g: &[R::Cell]) -> Result<Poly<R>> {
        let inverse = self.leading_inverse(g)?;
        let mut quotient = self.zeros((f.len() + 1).saturating_sub(g.len()))?;
        if g.len() == 1 {
            quotient.copy_from_slice(f);
            blas::scale(self.ring, MatMut::vector(&mut quotient), inverse);
            f.clear();
        } else if quotient.len() <= self.ring.tuning().poly.row_quotient {
            self.divide_by_rows(f, g, inverse, &mut quotient)?;
        } else if quotient.len() <= self.ring.tuning().poly.short_quotient {
            self.divide_by_sums(f, g, inverse, &mut quotient)?;
        } else {
            // Blocks of equal length, at most as long as g: the reciprocal is the dearest part.
            let blocks = quotient.len().div_ceil((g.len() - 1).max(self.ring.tuning().poly.least_quotient_block));
            let blocks = if 2 * quotient.len() >= g.len() && self.prefers_transforms(quotient.len() / 2) {
                blocks.max(2)
            } else {
                blocks
            };
            Divisor::new(self, g, quotient.len().div_ceil(blocks))?.divide(f, Some(&mut quotient))?;
        }
        Ok(quotient)
    }

    /// The same by one row operation for each coefficient of the quotient, which is written as far as it reaches.
    /// `inverse` is that of the leading coefficient of g.
    fn divide_by_rows(self, f: &mut Poly<R>, g: &[R::Cell], inverse: u64, quotient: &mut [R::Cell]) -> Result<()> {
        for i in (0..(f.len() + 1).saturating_sub(g.len())).rev() {
            let digit = self.ring.mul(f[i + g.len() - 1].widen(), inverse);
            self.ring.apply(Op::ScaleAdd(self.ring.neg(digit)), &mut f[i..i + g.len()], g.into(), Source::Output);
            if let Some(cell) = quotient.get_mut(i) {
                *cell = Lane::truncate(digit);
            }
            self.cx.advance(g.len())?;
        }
        trim(f);
        Ok(())
    }

    /// The same from a sum for each coefficient of the quotient, and one product.
    fn divide_by_sums(self, f: &mut Poly<R>, g: &[R::Cell], inverse: u64, quotient: &mut [R::Cell]) -> Result<()> {
        let degree = g.len() - 1;
        quotient.copy_from_slice(&f[degree..]);
        self.divide_top(quotient, g, inverse);
        let mut multiple = self.zeros(degree)?;
        self.window(&mut multiple, 0, quotient, g)?;
        f.truncate(degree);
        self.accumulate(f, &multiple, true);
        trim(f);
        Ok(())
    }

    /// Replaces `top` with ⌊top·x^(deg g) / g⌋.
    #[inline(never)]
    fn divide_top(self, top: &mut [R::Cell], g: &[R::Cell], inverse: u64) {
        let (ring, degree) = (*self.ring, g.len() - 1);
        for i in (0..top.len()).rev() {
            // The newest coefficient comes last, so that the other terms need not wait for it.
            let count = degree.min(top.len() - 1 - i);
            let terms = top[i + 1..][..count].iter().rev().zip(&g[degree - count..]);
            let rest = ring.sub(top[i].widen(), ring.sum_of_products(terms.map(|(&x, &y)| (x, y))));
            top[i] = Lane::truncate(if inverse == 1 { rest } else { ring.mul(inverse, rest) });
        }
    }

    /// The `len` coefficients of ⌊x^(deg g + len − 1) / g⌋.
    pub(super) fn reciprocal(self, g: &[R::Cell], len: usize) -> Result<Poly<R>> {
        let (mut reciprocal, mut space) = (self.zeros(len)?, self.zeros(len + len / 2)?);
        let (top, error) = space.split_at_mut(len);
        top[len.saturating_sub(g.len())..].copy_from_slice(&g[g.len().saturating_sub(len)..]);
        // The iteration inverts g made monic.
        let (ring, inverse) = (self.ring, self.leading_inverse(g)?);
        let scale = |f: &mut [R::Cell], by| ring.apply(Op::Scale(by), f, Source::Output, Source::Output);
        if inverse != 1 {
            scale(top, inverse);
        }
        let steps = len.div_ceil(self.ring.tuning().poly.short_reciprocal.max(1)).next_power_of_two().ilog2();
        reciprocal[len - 1] = R::Cell::ONE;
        self.divide_top(&mut reciprocal[len - len.div_ceil(1 << steps)..], top, 1);
        ring.apply(Op::Neg, top, Source::Output, Source::Output);
        for halvings in (0..steps).rev() {
            // The top `known` coefficients of g times the reciprocal are 1, 0, 0, …, and the next ones its error.
            let (known, wanted) = (len.div_ceil(2 << halvings), len.div_ceil(1 << halvings));
            let (fresh, old) = reciprocal[len - wanted..].split_at_mut(wanted - known);
            let error = &mut error[..fresh.len()];
            self.window(error, known - 1, &top[len - wanted..], old)?;
            self.top_of_product(fresh, error, old)?;
        }
        if inverse != 1 {
            scale(&mut reciprocal, inverse);
        }
        Ok(reciprocal)
    }
}

/// A polynomial of positive degree, prepared for many divisions.
pub(crate) struct Divisor<'a, R: Working> {
    polys: Polys<'a, R>,
    g: Poly<R>,
    reciprocal: Poly<R>,
    /// Those of the reciprocal, and of g modulo x^n ± 1 for the least power of two n that holds a remainder.
    transforms: Option<[(R::Convolution, Spectrum); 2]>,
}

impl<'a, R: Working> Divisor<'a, R> {
    /// Finds `block` coefficients of a quotient at a time.
    pub(super) fn new(polys: Polys<'a, R>, g: &[R::Cell], block: usize) -> Result<Self> {
        let (reciprocal, degree) = (polys.reciprocal(g, block)?, g.len() - 1);
        let mut transforms = None;
        // With one factor transformed already, transforms pay earlier.
        if block <= degree && polys.prefers_transforms(block + block / 2) && 2 * degree <= polys.longest_transform() {
            let len = polys.wrapping_size(2 * block - 1, block).unwrap_or(2 * block - 1);
            let quotient = R::Convolution::new(polys.ring, len, Sums::one_product(block))?;
            let remainder = R::Convolution::new(polys.ring, degree.next_power_of_two(), Sums::one_product(block))?;
            let mut folded = copy_of(g)?;
            let folded = fold(polys, &mut folded, &remainder);
            let spectra = (
                quotient.spectrum(polys.cx, Side::Right, &reciprocal[..])?,
                remainder.spectrum(polys.cx, Side::Right, folded)?,
            );
            transforms = Some([(quotient, spectra.0), (remainder, spectra.1)]);
        }
        Ok(Self { polys, g: copy_of(g)?, reciprocal, transforms })
    }

    pub(super) fn degree(&self) -> usize {
        self.g.len() - 1
    }

    /// Replaces f with f mod g, and fills in the quotient if it is wanted.
    pub(super) fn divide(&self, f: &mut Poly<R>, mut quotient: Option<&mut [R::Cell]>) -> Result<()> {
        let (polys, degree, block) = (self.polys, self.degree(), self.reciprocal.len());
        if f.len() <= degree + polys.ring.tuning().poly.row_quotient / 2 {
            let inverse = self.reciprocal[block - 1].widen();
            return polys.divide_by_rows(f, &self.g, inverse, quotient.unwrap_or_default());
        }
        let mut space = polys.zeros(block + degree)?;
        let (digits, multiple) = space.split_at_mut(block);
        while f.len() > degree {
            let start = (f.len() - degree).saturating_sub(block);
            let part = &mut f[start..];
            let digits = &mut digits[..part.len() - degree];
            if let Some([(first, reciprocal), (second, g)]) = &self.transforms {
                // The digits that wrap around are found apart.
                let (low, high) = digits.split_at_mut(digits.len().min(first.size() + 1 - block));
                first.multiply(polys.cx, low, block - 1, &part[degree..], Operand::Spectrum(reciprocal))?;
                polys.top_of_product(high, &part[degree..], &self.reciprocal)?;
                second.multiply(polys.cx, multiple, 0, digits, Operand::Spectrum(g))?;
                fold(polys, part, second);
            } else {
                polys.window(digits, block - 1, &part[degree..], &self.reciprocal)?;
                polys.window(multiple, 0, digits, &self.g)?;
            }
            polys.accumulate(part, multiple, true);
            if let Some(quotient) = &mut quotient {
                quotient[start..][..digits.len()].copy_from_slice(digits);
            }
            f.truncate(start + degree);
        }
        trim(f);
        Ok(())
    }
}

/// Wraps f around in place as `convolution` does, at most once.
fn fold<'f, R: Working>(polys: Polys<R>, f: &'f mut [R::Cell], convolution: &R::Convolution) -> &'f [R::Cell] {
    let (low, high) = f.split_at_mut(convolution.size().min(f.len()));
    polys.accumulate(low, high, convolution.wraps_negated());
    low
}
