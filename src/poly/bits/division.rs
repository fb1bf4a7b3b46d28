//! Division of packed polynomials: word by word, by the terms of a sparse divisor, or by a long reciprocal.

use super::product::WORD_WORK;
use super::words::Bits;
use crate::error::{Error, Result, Status};
use crate::kernels::poly::bits::{self, bit_len, word_at};
use crate::poly::barrett::{self, Barrett, Newton};
use crate::poly::polys::{copy_of, trim};
use crate::runtime::{STEP, try_collect};

/// The most terms of a sparse divisor. Each costs about as much as a word of a dense one.
const FEW_TERMS: usize = 9;

pub(crate) enum Divisor {
    /// With the first word of its reciprocal.
    Short(Vec<u64>, u64),
    /// The degree, and the other exponents, which are at least 64 less.
    Sparse(usize, Vec<usize>),
    Long(Barrett<u64>),
}

impl Newton for Bits<'_> {
    const SHORT: usize = 64;

    fn short_reciprocal(self, g: &[u64], len: usize) -> Result<Vec<u64>> {
        copy_of(&[bits::reciprocal(g, len) >> (64 - len)])
    }
}

impl Bits<'_> {
    /// Replaces f with f mod g, and returns the quotient.
    pub(super) fn long_division(self, f: &mut Vec<u64>, g: &[u64]) -> Result<Vec<u64>> {
        if g.is_empty() {
            return Err(Error::new(Status::Singular, "g", "division by zero"));
        }
        let len = (bit_len(f) + 1).saturating_sub(bit_len(g));
        // One division also pays for the reciprocal.
        if len.div_ceil(64).min(g.len()) > 2 * self.cpu.tuning.poly.bit_reciprocal_above {
            return barrett::divide(self, f, g, 0);
        }
        let mut quotient = self.zeros(len.div_ceil(64))?;
        self.divide_by_words(f, g, bits::reciprocal(g, len), &mut quotient)?;
        Ok(quotient)
    }

    /// Writes the quotient as far as it reaches.
    fn divide_by_words(self, f: &mut Vec<u64>, g: &[u64], inverse: u64, quotient: &mut [u64]) -> Result<()> {
        let words = (f.len() + 1).saturating_sub(g.len());
        for start in (0..words).step_by(STEP).rev() {
            bits::divide(self.cpu, quotient.get_mut(start..).unwrap_or_default(), &mut f[start..], g, inverse);
            trim(f);
            self.cx.advance(WORD_WORK * STEP.min(words - start) * g.len())?;
        }
        Ok(())
    }

    pub(super) fn prepare(self, g: &[u64]) -> Result<Divisor> {
        let degree = bit_len(g) - 1;
        let ones = |(i, &word): (usize, &u64)| {
            let rests = std::iter::successors(Some(word), |rest| Some(rest & rest.wrapping_sub(1)));
            rests.take_while(|&rest| rest != 0).map(move |rest| 64 * i + rest.trailing_zeros() as usize)
        };
        let lower = g.iter().enumerate().flat_map(ones).filter(|&exponent| exponent < degree);
        if lower.clone().enumerate().all(|(i, exponent)| i + 1 < FEW_TERMS && exponent + 64 <= degree) && degree >= 64 {
            Ok(Divisor::Sparse(degree, try_collect(lower)?))
        } else if g.len() <= self.cpu.tuning.poly.bit_reciprocal_above {
            Ok(Divisor::Short(copy_of(g)?, bits::reciprocal(g, 64)))
        } else {
            Barrett::new(self, g, degree).map(Divisor::Long)
        }
    }

    pub(super) fn reduce_by(self, f: &mut Vec<u64>, divisor: &Divisor) -> Result<()> {
        match divisor {
            Divisor::Short(g, inverse) => self.divide_by_words(f, g, *inverse, &mut []),
            Divisor::Long(barrett) => barrett.divide(self, f, None),
            Divisor::Sparse(degree, lower) => {
                let words = bit_len(f).saturating_sub(*degree).div_ceil(64);
                self.cx.walk((0..words).rev(), |i| {
                    let digit = word_at(f, degree + 64 * i);
                    for exponent in lower.iter().chain([degree]) {
                        let (at, both) = (i + exponent / 64, u128::from(digit) << (exponent % 64));
                        f[at] ^= both as u64;
                        if let Some(above) = f.get_mut(at + 1) {
                            *above ^= (both >> 64) as u64;
                        }
                    }
                })?;
                trim(f);
                self.cx.advance(WORD_WORK * words * (lower.len() + 1))
            }
        }
    }
}
