//! Division with remainder: by row operations for short quotients, else by a reciprocal from Newton's iteration.

use super::convolution::{Convolution, Operand, Side, Spectrum, Sums, longest};
use super::{Poly, Ring, accumulate, copy_of, trim};
use crate::blas;
use crate::error::{Error, Result, Status};
use crate::view::{Mat, MatMut};

/// Quotients of up to this many coefficients take one row operation for each.
const SHORT_QUOTIENT: usize = 12;
/// Newton's iteration starts from up to this many coefficients, which are found one by one.
const SHORT_RECIPROCAL: usize = 20;
/// The fewest quotient coefficients that are found at once; fewer would not pay for the calls.
const MIN_BLOCK: usize = 64;

impl Ring<'_> {
    /// The inverse of the leading coefficient.
    pub(super) fn leading_inverse(self, g: &[u32]) -> Result<u64> {
        let lead = g.last().ok_or(Error::new(Status::Singular, "g", "division by zero"))?;
        let error = Error::new(Status::Singular, "g", "the leading coefficient {} has no inverse mod {}");
        self.modulus.inv((*lead).into()).ok_or(error.with([(*lead).into(), self.modulus.p()]))
    }

    /// Replaces f with f mod g, and returns the quotient. Neither has leading zeros.
    pub(super) fn divide(self, f: &mut Poly, g: &[u32]) -> Result<Poly> {
        let inverse = self.leading_inverse(g)?;
        let mut quotient = self.cx.filled(0, (f.len() + 1).saturating_sub(g.len()))?;
        if g.len() == 1 {
            quotient.copy_from_slice(f);
            blas::scale(self.modulus, MatMut::vector(&mut quotient), inverse);
            f.clear();
        } else if quotient.len() <= SHORT_QUOTIENT {
            for (i, digit) in quotient.iter_mut().enumerate().rev() {
                *digit = self.modulus.mul(f[i + g.len() - 1].into(), inverse) as u32;
                let row = MatMut::vector(&mut f[i..i + g.len()]);
                blas::axpy(self.modulus, row, self.modulus.neg((*digit).into()), Mat::vector(g));
                self.cx.advance(g.len())?;
            }
            trim(f);
        } else {
            // Blocks of equal length, at most as long as g: the reciprocal is the dearest part.
            let blocks = quotient.len().div_ceil((g.len() - 1).max(MIN_BLOCK));
            let blocks = if 2 * quotient.len() >= g.len() && self.prefers_transforms(quotient.len() / 2) {
                blocks.max(2)
            } else {
                blocks
            };
            Divisor::new(self, g, quotient.len().div_ceil(blocks))?.divide(f, Some(&mut quotient))?;
        }
        Ok(quotient)
    }

    /// The `len` coefficients of ⌊x^(deg g + len − 1) / g⌋.
    fn reciprocal(self, g: &[u32], len: usize) -> Result<Poly> {
        let (mut reciprocal, mut space) = (self.cx.filled(0, len)?, self.cx.filled(0, len + len / 2)?);
        let (top, error) = space.split_at_mut(len);
        top[len.saturating_sub(g.len())..].copy_from_slice(&g[g.len().saturating_sub(len)..]);
        // The iteration inverts g made monic.
        let (modulus, inverse) = (self.modulus, self.leading_inverse(g)?);
        blas::scale(modulus, MatMut::vector(top), modulus.neg(inverse));
        let steps = len.div_ceil(SHORT_RECIPROCAL).next_power_of_two().ilog2();
        reciprocal[len - 1] = 1;
        for i in (len - len.div_ceil(1 << steps)..len - 1).rev() {
            // The newest coefficient comes last, so that the other terms need not wait for it.
            let terms = reciprocal[i + 1..].iter().rev().zip(&top[i..len - 1]);
            let sum = terms.map(|(&x, &y)| u128::from(u64::from(x) * u64::from(y))).sum();
            reciprocal[i] = modulus.reduce_sum(sum) as u32;
        }
        for halvings in (0..steps).rev() {
            // The top `known` coefficients of g times the reciprocal are 1, 0, 0, …, and the next ones its error.
            let (known, wanted) = (len.div_ceil(2 << halvings), len.div_ceil(1 << halvings));
            let (fresh, old) = reciprocal[len - wanted..].split_at_mut(wanted - known);
            let error = &mut error[..fresh.len()];
            self.window(error, known - 1, &top[len - wanted..], old)?;
            self.window(fresh, error.len() - 1, error, &old[known - error.len()..])?;
        }
        blas::scale(modulus, MatMut::vector(&mut reciprocal), inverse);
        Ok(reciprocal)
    }
}

/// A polynomial of positive degree, prepared for many divisions.
pub struct Divisor<'a> {
    pub ring: Ring<'a>,
    g: Poly,
    reciprocal: Poly,
    /// Those of the reciprocal, and of g modulo x^n ± 1 for the least power of two n that holds a remainder.
    transforms: Option<[(Convolution<'a>, Spectrum); 2]>,
}

impl<'a> Divisor<'a> {
    /// Finds `block` coefficients of a quotient at a time.
    pub fn new(ring: Ring<'a>, g: &[u32], block: usize) -> Result<Self> {
        let (reciprocal, degree) = (ring.reciprocal(g, block)?, g.len() - 1);
        let mut transforms = None;
        // With one factor transformed already, transforms pay earlier.
        if block <= degree && ring.prefers_transforms(block + block / 2) && 2 * degree <= longest(ring.modulus.isa()) {
            let quotient = Convolution::new(ring, 2 * block - 1, Sums::one_product(block))?;
            let remainder = Convolution::new(ring, degree.next_power_of_two(), Sums::one_product(block))?;
            let mut folded = copy_of(g)?;
            let folded = fold(ring, &mut folded, &remainder);
            let spectra = (quotient.spectrum(Side::Right, &reciprocal[..])?, remainder.spectrum(Side::Right, folded)?);
            transforms = Some([(quotient, spectra.0), (remainder, spectra.1)]);
        }
        Ok(Self { ring, g: copy_of(g)?, reciprocal, transforms })
    }

    /// Reduces a product of two remainders in one step.
    pub fn for_products(ring: Ring<'a>, g: &[u32]) -> Result<Self> {
        Self::new(ring, g, g.len() - 1)
    }

    pub fn degree(&self) -> usize {
        self.g.len() - 1
    }

    /// Replaces f with f mod g, and fills in the quotient if it is wanted.
    pub fn divide(&self, f: &mut Poly, mut quotient: Option<&mut [u32]>) -> Result<()> {
        let (ring, degree, block) = (self.ring, self.degree(), self.reciprocal.len());
        let mut space = ring.cx.filled(0, block + degree)?;
        let (digits, multiple) = space.split_at_mut(block);
        while f.len() > degree {
            let start = (f.len() - degree).saturating_sub(block);
            let part = &mut f[start..];
            let digits = &mut digits[..part.len() - degree];
            if let Some([(first, reciprocal), (second, g)]) = &self.transforms {
                first.multiply(digits, block - 1, &part[degree..], Operand::Spectrum(reciprocal))?;
                second.multiply(multiple, 0, digits, Operand::Spectrum(g))?;
                fold(ring, part, second);
            } else {
                ring.window(digits, block - 1, &part[degree..], &self.reciprocal)?;
                ring.window(multiple, 0, digits, &self.g)?;
            }
            accumulate(ring.modulus, part, multiple, true);
            if let Some(quotient) = &mut quotient {
                quotient[start..][..digits.len()].copy_from_slice(digits);
            }
            f.truncate(start + degree);
        }
        trim(f);
        Ok(())
    }

    /// a·b mod g
    pub fn multiply(&self, a: &[u32], b: &[u32]) -> Result<Poly> {
        let mut product = self.ring.product(a, b)?;
        self.divide(&mut product, None)?;
        Ok(product)
    }

    /// A remainder to a positive power, mod g.
    pub fn power(&self, base: &[u32], exponent: u64) -> Result<Poly> {
        raise(base, exponent, &|a, b| self.multiply(a, b))
    }
}

/// Wraps f around in place as `convolution` does, at most once.
fn fold<'f>(ring: Ring, f: &'f mut [u32], convolution: &Convolution) -> &'f [u32] {
    let (low, high) = f.split_at_mut(convolution.size().min(f.len()));
    accumulate(ring.modulus, low, high, convolution.wraps_negated());
    low
}

/// A product of two polynomials, in some ring.
type Multiply<'a> = dyn Fn(&[u32], &[u32]) -> Result<Poly> + 'a;

/// `base` to a positive power.
pub fn raise(base: &[u32], exponent: u64, multiply: &Multiply) -> Result<Poly> {
    (0..exponent.ilog2()).rev().try_fold(copy_of(base)?, |power, bit| {
        let square = multiply(&power, &power)?;
        if exponent >> bit & 1 == 1 { multiply(&square, base) } else { Ok(square) }
    })
}
