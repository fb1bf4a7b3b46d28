//! Decimal numbers of any length, read exactly.

use super::common::fault;
use super::lines::{Words, is_space};
use crate::blas::Integers;
use crate::error::{Error, Result};

/// This many digits always fit 63 bits.
const SAFE_DIGITS: usize = 18;
const NOT_A_NUMBER: Error = fault("the value is not a decimal number");

impl Words<'_> {
    /// Takes the next word if it is nothing but a few digits, as nearly all are.
    #[inline]
    fn short_number(&mut self) -> Option<u64> {
        let (mut number, mut len) = (0_u64, 0);
        while let Some(digit) = self.0.get(len).filter(|byte| byte.is_ascii_digit()) {
            (number, len) = (number.wrapping_mul(10).wrapping_add(u64::from(digit - b'0')), len + 1);
        }
        let whole = (1..=SAFE_DIGITS).contains(&len) && self.0.get(len).is_none_or(|&byte| is_space(byte));
        whole.then(|| self.0 = &self.0[len..]).map(|()| number)
    }

    /// The next word as a size or an index, if it is one. What is too large becomes `u64::MAX`.
    #[inline]
    pub(crate) fn natural(&mut self) -> Option<u64> {
        self.at_end();
        self.short_number().or_else(|| self.next().and_then(|word| saturating(word.strip_prefix(b"+").unwrap_or(word))))
    }

    /// The residue of the next word, and whether the number itself is 0. Only a `real` may have a point or an exponent.
    #[inline]
    pub(super) fn value(&mut self, ring: &impl Integers, real: bool) -> Result<(u64, bool)> {
        if self.at_end() {
            return Err(fault("the value is missing"));
        }
        let (negative, rest) = signed(self.0);
        let mut digits = Words(rest);
        let (residue, zero) = match digits.short_number() {
            Some(number) => {
                *self = digits;
                (ring.reduce(number), number == 0)
            }
            None => magnitude(ring, signed(self.next().unwrap_or_default()).1, real)?,
        };
        Ok((if negative { ring.neg(residue) } else { residue }, zero))
    }
}

#[inline]
fn signed(word: &[u8]) -> (bool, &[u8]) {
    let negative = word.first() == Some(&b'-');
    (negative, &word[usize::from(negative | (word.first() == Some(&b'+')))..])
}

fn saturating(digits: &[u8]) -> Option<u64> {
    let append = |number: u64, digit: &u8| number.saturating_mul(10).saturating_add(u64::from(digit - b'0'));
    (!digits.is_empty() && digits.iter().all(u8::is_ascii_digit)).then(|| digits.iter().fold(0, append))
}

/// What is before the first of `marks`, and what is after it.
fn split<'a>(word: &'a [u8], marks: &[u8]) -> (&'a [u8], Option<&'a [u8]>) {
    word.iter().position(|byte| marks.contains(byte)).map_or((word, None), |at| (&word[..at], Some(&word[at + 1..])))
}

fn without_final_zeros(digits: &[u8]) -> &[u8] {
    &digits[..digits.iter().rposition(|&digit| digit != b'0').map_or(0, |last| last + 1)]
}

/// As [`Words::value`], for a word without its sign. Fortran writes D for E.
fn magnitude(ring: &impl Integers, word: &[u8], real: bool) -> Result<(u64, bool)> {
    let (mantissa, exponent) = split(word, b"eEdD");
    let (whole, point) = split(mantissa, b".");
    let fraction = point.unwrap_or_default();
    if whole.len() + fraction.len() == 0 || !whole.iter().chain(fraction).all(u8::is_ascii_digit) {
        return Err(NOT_A_NUMBER);
    }
    let (shrinks, shift) = exponent.map_or((false, &b"0"[..]), signed);
    let shift = saturating(shift).ok_or(NOT_A_NUMBER)?;
    if shift >= 10_u64.pow(SAFE_DIGITS as u32) {
        return Err(fault("the exponent has more than 18 digits"));
    }

    // The number is the digits of `head` and `tail`, which do not end in 0, times 10^power.
    let tail = without_final_zeros(fraction);
    let head = if tail.is_empty() { without_final_zeros(whole) } else { whole };
    let power =
        if shrinks { -(shift as i64) } else { shift as i64 } + (whole.len() - head.len()) as i64 - tail.len() as i64;
    let zero = head.is_empty() && tail.is_empty();
    if power < 0 && !zero {
        return Err(fault("the value is not a whole number"));
    }
    if !real && (point.is_some() || exponent.is_some()) {
        return Err(fault("a value with a point or an exponent needs a Matrix Market file of the field real"));
    }
    let append = |residue: u64, digits: &[u8]| {
        let number = digits.iter().fold(0, |number, digit| 10 * number + u64::from(digit - b'0'));
        ring.add(ring.mul(residue, ring.reduce(10_u64.pow(digits.len() as u32))), ring.reduce(number))
    };
    let residue = head.chunks(SAFE_DIGITS).chain(tail.chunks(SAFE_DIGITS)).fold(0, append);
    Ok((ring.mul(residue, ring.pow(ring.reduce(10), power.max(0) as u64)), zero))
}
