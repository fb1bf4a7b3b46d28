//! A matrix of exact fractions, and reading its entries as doubles or as text.

use super::reconstruct::Column;
use crate::error::{Error, Result};
use crate::residues::integers::Packed;
use crate::runtime::{Context, TryVec, require_memory};
use crate::view::Integer;
use dashu_int::ops::{BitTest, DivRem, Gcd};
use dashu_int::{IBig, UBig};

static ONE: UBig = UBig::ONE;

/// Fractions are brought to lowest terms only when they are printed, since a gcd costs more than finding them.
pub struct Rationals {
    rows: usize,
    cols: usize,
    /// Row by row.
    numerators: Vec<IBig>,
    /// A product has its entries here instead.
    packed: Option<Packed>,
    denominators: Vec<UBig>,
    /// For each entry, one more than the index of its denominator, or 0 for none. Integer matrices have no list.
    under: Vec<usize>,
}

impl Rationals {
    pub fn integers(rows: usize, cols: usize, numerators: Vec<IBig>) -> Self {
        Self { rows, cols, numerators, packed: None, denominators: Vec::new(), under: Vec::new() }
    }

    pub fn of_product(rows: usize, cols: usize, entries: Packed) -> Self {
        Self { packed: Some(entries), ..Self::integers(rows, cols, Vec::new()) }
    }

    pub fn row(numerators: Vec<IBig>) -> Self {
        Self::integers(1, numerators.len(), numerators)
    }

    pub(super) fn require_room(rows: usize, cols: usize) -> Result<()> {
        require_memory(rows as f64 * cols as f64 * (size_of::<IBig>() + size_of::<usize>()) as f64)
    }

    pub(crate) fn zeros(cx: &Context, rows: usize, cols: usize) -> Result<Self> {
        Self::require_room(rows, cols)?;
        let numerators = cx.collect(std::iter::repeat_n(IBig::ZERO, rows * cols))?;
        Ok(Self { under: cx.filled(0, rows * cols)?, ..Self::integers(rows, cols, numerators) })
    }

    pub(super) fn set_one(&mut self, i: usize, j: usize) {
        self.numerators[i * self.cols + j] = IBig::ONE;
    }

    /// Puts entry i of the column at `place(i)`.
    pub(super) fn place(
        &mut self, cx: &Context, column: Column, place: impl Fn(usize) -> (usize, usize),
    ) -> Result<()> {
        let mut denominators = column.denominators.into_iter().peekable();
        for (t, numerator) in column.numerators.into_iter().enumerate() {
            while let Some((_, denominator)) = denominators.next_if(|(first, _)| *first <= t) {
                if self.denominators.last() != Some(&denominator) {
                    self.denominators.try_push(denominator)?;
                }
            }
            let at = place(t).0 * self.cols + place(t).1;
            self.under[at] = if numerator.is_zero() { 0 } else { self.denominators.len() };
            self.numerators[at] = numerator;
        }
        cx.advance(0)
    }

    /// Puts the columns of another solution from the `first` on.
    pub(crate) fn place_columns(&mut self, cx: &Context, first: usize, part: Self) -> Result<()> {
        cx.walk(part.numerators.into_iter().zip(part.under).enumerate(), |(t, (numerator, under))| {
            let at = t / part.cols * self.cols + first + t % part.cols;
            (self.numerators[at], self.under[at]) =
                (numerator, if under > 0 { under + self.denominators.len() } else { 0 });
        })?;
        self.denominators.try_extend(part.denominators)
    }

    /// Gives `write` a solution as words for [`Self::decode`]. Each number has its length and one more word before it.
    pub(crate) fn encode(&self, cx: &Context, write: &mut dyn FnMut(&[u64])) -> Result<()> {
        let numerators = self.numerators.iter().map(Integer::of).zip(&self.under);
        let numerators = numerators.map(|(x, under)| (x.limbs(), 2 * *under as u64 + u64::from(x.is_negative())));
        numerators.chain(self.denominators.iter().map(|x| (x.as_words(), 0))).try_for_each(|(limbs, note)| {
            write(&[limbs.len() as u64, note]);
            write(limbs);
            cx.advance(0)
        })
    }

    pub(crate) fn decode(cx: &Context, (rows, cols): (usize, usize), mut words: &[u64]) -> Result<Self> {
        let (mut x, mut at) = (Self::zeros(cx, rows, cols)?, 0);
        while let Some((&[len, note], rest)) = words.split_first_chunk() {
            let size = UBig::from_words(&rest[..len as usize]);
            match at < x.under.len() {
                true => {
                    (x.numerators[at], x.under[at]) =
                        (IBig::from_parts((note % 2 == 1).into(), size), note as usize / 2)
                }
                false => x.denominators.try_push(size)?,
            }
            (words, at) = (&rest[len as usize..], at + 1);
            cx.advance(0)?;
        }
        Ok(x)
    }

    /// Multiplies entry (i, j) by 2^exponent(i, j).
    pub(super) fn scale(&mut self, cx: &Context, exponent: &dyn Fn(usize, usize) -> i64) -> Result<()> {
        if self.under.is_empty() {
            self.denominators.try_push(UBig::ONE)?;
            self.under = cx.filled(1, self.numerators.len())?;
        }
        let (cols, mut shifts) = (self.cols, cx.filled(0, self.denominators.len())?);
        let entries = || {
            self.under
                .iter()
                .enumerate()
                .filter(|it| *it.1 > 0)
                .map(|(at, under)| (at, under - 1, exponent(at / cols, at % cols)))
        };
        cx.walk(entries(), |(_, under, exponent)| shifts[under] = shifts[under].max(-exponent))?;
        for (at, under, exponent) in entries() {
            self.numerators[at] <<= (exponent + shifts[under]) as usize;
            cx.advance(0)?;
        }
        cx.walk(self.denominators.iter_mut().zip(shifts), |(denominator, shift)| *denominator <<= shift as usize)
    }

    pub fn shape(&self) -> (usize, usize) {
        (self.rows, self.cols)
    }

    /// The numerator and the denominator of an entry.
    pub fn fraction(&self, i: usize, j: usize) -> Result<(Integer<'_>, &UBig)> {
        Error::check_index("i", i, self.rows)?;
        Error::check_index("j", j, self.cols)?;
        let at = i * self.cols + j;
        let numerator = self.packed.as_ref().map_or_else(|| Integer::of(&self.numerators[at]), |packed| packed.get(at));
        let under = self.under.get(at).and_then(|under| under.checked_sub(1));
        Ok((numerator, under.map_or(&ONE, |under| &self.denominators[under])))
    }

    /// The least common multiple of those that column j is stored over.
    pub(super) fn column_denominator(&self, cx: &Context, j: usize) -> Result<UBig> {
        (0..self.rows).try_fold(UBig::ONE, |common, i| {
            let denominator = self.fraction(i, j)?.1;
            cx.advance(0).map(|()| denominator / denominator.gcd(&common) * common)
        })
    }

    /// The nearest double, with ties to even.
    pub fn to_f64(&self, i: usize, j: usize) -> Result<f64> {
        let (numerator, denominator) = self.fraction(i, j)?;
        let size = nearest_double(UBig::from_words(numerator.limbs()), denominator.clone());
        Ok(if numerator.is_negative() { -size } else { size })
    }

    /// "-3/7" or "5", in lowest terms.
    pub fn to_text(&self, i: usize, j: usize) -> Result<Vec<u8>> {
        let (numerator, denominator) = self.fraction(i, j)?;
        let (common, mut text) = (UBig::from_words(numerator.limbs()).gcd(denominator), Vec::new());
        text.try_extend(numerator.is_negative().then_some(b'-'))?;
        append_decimal(&mut text, UBig::from_words(numerator.limbs()) / &common)?;
        if *denominator != common {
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
