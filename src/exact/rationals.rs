//! A matrix of exact fractions, and reading its entries as doubles or as text.

use super::reconstruct::Column;
use crate::error::{Error, Result};
use crate::runtime::TryVec;
use dashu_int::ops::{BitTest, DivRem, Gcd, UnsignedAbs};
use dashu_int::{Sign, UBig};

/// Entry (i, j) is entry i of column j times 2^(row_exponents[i] + column_exponents[j]).
/// Fractions are brought to lowest terms only when they are printed, since a gcd costs more than finding them.
pub struct Rationals {
    rows: usize,
    cols: usize,
    columns: Vec<Column>,
    row_exponents: Vec<i64>,
    column_exponents: Vec<i64>,
}

impl Rationals {
    pub(super) fn new(
        rows: usize, cols: usize, columns: Vec<Column>, row_exponents: Vec<i64>, column_exponents: Vec<i64>,
    ) -> Self {
        Self { rows, cols, columns, row_exponents, column_exponents }
    }

    /// The sign, numerator and denominator of an entry.
    fn fraction(&self, i: usize, j: usize) -> Result<(Sign, UBig, UBig)> {
        Error::check_index("i", i, self.rows)?;
        Error::check_index("j", j, self.cols)?;
        let ((numerator, denominator), exponent) =
            (self.columns[j].get(i), self.row_exponents[i] + self.column_exponents[j]);
        Ok((
            numerator.sign(),
            numerator.unsigned_abs() << exponent.max(0) as usize,
            denominator << (-exponent).max(0) as usize,
        ))
    }

    /// The nearest double, with ties to even.
    pub fn to_f64(&self, i: usize, j: usize) -> Result<f64> {
        let (sign, numerator, denominator) = self.fraction(i, j)?;
        let size = nearest_double(numerator, denominator);
        Ok(if sign == Sign::Negative { -size } else { size })
    }

    /// "-3/7" or "5", in lowest terms.
    pub fn to_text(&self, i: usize, j: usize) -> Result<Vec<u8>> {
        let (sign, numerator, denominator) = self.fraction(i, j)?;
        let (common, mut text) = ((&numerator).gcd(&denominator), Vec::new());
        text.try_extend((sign == Sign::Negative).then_some(b'-'))?;
        append_decimal(&mut text, numerator / &common)?;
        if denominator != common {
            text.try_push(b'/')?;
            append_decimal(&mut text, denominator / common)?;
        }
        Ok(text)
    }
}

fn nearest_double(numerator: UBig, denominator: UBig) -> f64 {
    const LEAST_UNIT: i64 = -1074;
    // The quotient is above 2^(size − 1) and below 2^(size + 1).
    let size = numerator.bit_len() as i64 - denominator.bit_len() as i64;
    if numerator.is_zero() || size > 1025 {
        return if numerator.is_zero() { 0.0 } else { f64::INFINITY };
    }
    // Counted in halves of this unit, it has 54 or 55 bits, or fewer if it is subnormal.
    let mut unit = (size - 53).max(LEAST_UNIT);
    let (halves, rest) = (numerator << (1 - unit).max(0) as usize).div_rem(denominator << (unit - 1).max(0) as usize);
    let (mut halves, mut inexact) = (halves.as_words().first().copied().unwrap_or(0), !rest.is_zero());
    if halves >> 54 != 0 {
        (halves, inexact, unit) = (halves >> 1, inexact || halves & 1 == 1, unit + 1);
    }
    let mantissa = (halves >> 1) + u64::from(halves & 1 == 1 && (inexact || halves & 2 == 2));
    // The mantissa's leading bit, or its carry, adds itself to the exponent.
    f64::from_bits(((((unit - LEAST_UNIT) as u64) << 52) + mantissa).min(f64::INFINITY.to_bits()))
}

/// The crate's own formatting would abort without memory.
fn append_decimal(text: &mut Vec<u8>, x: UBig) -> Result<()> {
    // powers[t] is 10^(19·2^t), and the square of the last exceeds x.
    let mut powers = Vec::new();
    let mut power = UBig::from(10_u64.pow(WORD_DIGITS));
    while power <= x {
        let square = power.sqr();
        powers.try_push(std::mem::replace(&mut power, square))?;
    }
    let start = text.len();
    text.try_reserve((WORD_DIGITS as usize) << powers.len())?;
    append_padded(text, x, &powers);
    let zeros = text[start..text.len() - 1].iter().take_while(|&&digit| digit == b'0').count();
    text.drain(start..start + zeros);
    Ok(())
}

/// The decimal digits that fit a word.
const WORD_DIGITS: u32 = 19;

/// Appends 19·2^len digits, for which there is room.
#[expect(clippy::disallowed_methods, reason = "the room is reserved")]
fn append_padded(text: &mut Vec<u8>, x: UBig, powers: &[UBig]) {
    if let Some((power, smaller)) = powers.split_last() {
        let (high, low) = x.div_rem(power);
        append_padded(text, high, smaller);
        append_padded(text, low, smaller);
    } else {
        let (mut word, mut digits) = (x.as_words().first().copied().unwrap_or(0), [0; WORD_DIGITS as usize]);
        for digit in digits.iter_mut().rev() {
            (*digit, word) = (b'0' + (word % 10) as u8, word / 10);
        }
        text.extend_from_slice(&digits);
    }
}
