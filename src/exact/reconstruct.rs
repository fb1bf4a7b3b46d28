//! From residues to fractions, with proof.
//!
//! The digits give x with A·x ≡ b mod M. If y ≡ e·x for some e > 0, then A·y − e·b is a multiple of M. If y and e are
//! so small that it is also less than M in size, it is zero, and y/e is the solution. Nothing else needs to be right:
//! all the rest only guesses e.

use super::integers::Integers;
use crate::error::Result;
use crate::residues::mixed_radix::{MixedRadix, Reader};
use crate::runtime::{Context, TryVec, try_collect};
use dashu_int::ops::{BitTest, DivRem, UnsignedAbs};
use dashu_int::{IBig, UBig};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

/// Entries from which the common denominator is guessed.
const PROBES: usize = 3;

/// A fraction is believed if it is this many bits shorter than the modulus. The margin grows with the modulus, so that
/// no false fraction is believed for ever.
fn margin(bits: usize) -> usize {
    32 + bits / 256
}

/// The bits of a modulus in which an answer of this many bits is believed and proved, with room for larger entries.
pub(crate) fn with_slack(bits: usize) -> usize {
    bits + margin(2 * bits) + 96
}

/// |A·y| < 2^matrix·max|y|, and |b| < 2^side.
pub(super) struct Bounds {
    matrix: usize,
    side: usize,
}

impl Bounds {
    /// For the sides times `scale`.
    pub(super) fn new(a: &Integers, sides: &Integers, scale: &UBig) -> Self {
        Self { matrix: a.bits() + a.cols().bit_len(), side: sides.bits() + scale.bit_len() }
    }
}

/// One solution. Each denominator is a multiple of those before it.
#[derive(Default)]
pub(super) struct Column {
    pub numerators: Vec<IBig>,
    /// Each with the index of the first numerator that stands over it.
    pub denominators: Vec<(usize, UBig)>,
}

impl Column {
    pub(super) fn new(numerators: Vec<IBig>, denominator: UBig) -> Result<Self> {
        Ok(Self { numerators, denominators: try_collect([(0, denominator)])? })
    }

    /// Entry i, not in lowest terms.
    pub(super) fn get(&self, i: usize) -> (&IBig, &UBig) {
        let after = self.denominators.partition_point(|(first, _)| *first <= i);
        (&self.numerators[i], &self.denominators[after - 1].1)
    }

    pub(super) fn common_denominator(&self) -> &UBig {
        static ONE: UBig = UBig::ONE;
        self.denominators.last().map_or(&ONE, |(_, denominator)| denominator)
    }

    pub(crate) fn over_one_denominator(&self, cx: &Context) -> Result<(Vec<IBig>, UBig)> {
        let (common, mut numerators) = (self.common_denominator(), Vec::new());
        for (numerator, denominator) in (0..self.numerators.len()).map(|i| self.get(i)) {
            cx.advance(0)?;
            numerators.try_push(numerator * (common / denominator))?;
        }
        Ok((numerators, common.clone()))
    }

    pub(super) fn divide(&mut self, cx: &Context, divisor: &UBig) -> Result<()> {
        self.denominators.iter_mut().try_for_each(|(_, denominator)| {
            *denominator *= divisor;
            cx.advance(0)
        })
    }

    /// The most bits of the common denominator and of the numerators over it.
    pub(super) fn bits(&self) -> usize {
        self.bits_of_proof(&Bounds { matrix: 0, side: 0 })
    }

    /// Whether a modulus of this many bits leaves no other fractions below 2^numerator over 2^denominator.
    pub(super) fn is_unique(&self, bits: usize, [numerator, denominator]: [usize; 2]) -> bool {
        let longest = self.numerators.iter().map(IBig::bit_len).max().unwrap_or(0) + 1;
        (longest + denominator).max(self.common_denominator().bit_len() + numerator) + 2 <= bits
    }

    /// The bits of a modulus that proves this column: one more than those of |A·y| + |e·b|.
    fn bits_of_proof(&self, bounds: &Bounds) -> usize {
        let common = self.common_denominator().bit_len();
        let entries = (0..self.numerators.len()).map(|i| self.get(i));
        let sizes =
            entries.map(|(numerator, denominator)| numerator.bit_len() + 1 + common - denominator.bit_len() + 1);
        (sizes.max().unwrap_or(0) + bounds.matrix).max(common + bounds.side) + 2
    }

    /// Fractions for these numbers, whose denominators are multiples of `start`.
    fn guess(
        cx: &Context, reader: &Reader, numbers: impl Iterator<Item = usize>, start: &UBig,
    ) -> Result<Option<Self>> {
        let mut column = Self { numerators: Vec::new(), denominators: try_collect([(0, start.clone())])? };
        column.numerators.try_reserve_exact(numbers.size_hint().0)?;
        for (i, number) in numbers.enumerate() {
            let (mut residue, denominator) =
                (reader.unsigned(number), &column.denominators[column.denominators.len() - 1].1);
            if *denominator != UBig::ONE {
                residue = residue * denominator % &reader.modulus;
            }
            let Some((numerator, factor)) = short_fraction(cx, reader.centred(residue), &reader.modulus)? else {
                return Ok(None);
            };
            if factor != UBig::ONE {
                let denominator = factor * denominator;
                column.denominators.try_push((i, denominator))?;
            }
            column.numerators.try_push(numerator)?;
            cx.advance(0)?;
        }
        Ok(Some(column))
    }
}

/// The first (r, t) in Euclid's algorithm with r ≡ t·x and t > 0 that is shorter than the modulus by the margin.
fn short_fraction(cx: &Context, x: IBig, modulus: &UBig) -> Result<Option<(IBig, UBig)>> {
    let longest = modulus.bit_len().saturating_sub(margin(modulus.bit_len()));
    if x.bit_len() < longest {
        return Ok(Some((x, UBig::ONE)));
    }
    // The signs of the cofactors alternate, so only their sizes are kept.
    let mut sign = x.sign();
    let (mut before, mut r, mut t_before, mut t) = (modulus.clone(), x.unsigned_abs(), UBig::ZERO, UBig::ONE);
    while r.bit_len() + t.bit_len() > longest {
        if r.is_zero() {
            return Ok(None);
        }
        let (steps, rows) = leading_steps(&before, &r);
        if steps == 0 {
            let (quotient, remainder) = before.div_rem(&r);
            t_before += quotient * &t;
            (before, r, t_before, t, sign) = (r, remainder, t, t_before, -sign);
        } else {
            [before, r] = rows.map(|[x, y]| (IBig::from(&before * x) - &r * y).unsigned_abs());
            [t_before, t] = rows.map(|[x, y]| &t_before * x + &t * y);
            sign = if steps % 2 == 1 { -sign } else { sign };
        }
        cx.advance(0)?;
    }
    Ok(Some((IBig::from_parts(sign, r), t)))
}

/// The steps of Euclid's algorithm that the leading bits of a > b decide (Lehmer): their number, and the sizes of the
/// entries of their matrix. They stop before a large quotient, which is what follows a short fraction.
fn leading_steps(a: &UBig, b: &UBig) -> (usize, [[u64; 2]; 2]) {
    let head = |x: &UBig| i64::try_from(x >> a.bit_len().saturating_sub(61)).unwrap_or(0);
    let (mut steps, mut u, mut v, mut first, mut second) = (0, head(a), head(b), [1, 0], [0, 1]);
    while v + second[0].min(second[1]) > 0 {
        let quotient = (u + first[0]) / (v + second[0]);
        if quotient >= 1 << 24 || quotient != (u + first[1]) / (v + second[1]) {
            break;
        }
        (first, second) = (second, [0, 1].map(|i| first[i] - quotient * second[i]));
        (steps, u, v) = (steps + 1, v, u - quotient * v);
    }
    (steps, [first, second].map(|row| row.map(i64::unsigned_abs)))
}

/// Likely fractions for a few of the numbers, with the reader of all digits.
pub(super) struct Probed<'a> {
    digits: &'a MixedRadix,
    pub all: Reader<'a>,
    pub fractions: Column,
}

pub(super) fn probe<'a>(cx: &Context, digits: &'a MixedRadix) -> Result<Option<Probed<'a>>> {
    let all = digits.reader(digits.len())?;
    let probes = (0..PROBES).map(|probe| probe * (digits.numbers() - 1) / (PROBES - 1));
    Ok(Column::guess(cx, &all, probes, &UBig::ONE)?.map(|fractions| Probed { digits, all, fractions }))
}

/// The solutions, of n entries each, if the digits so far prove them.
pub(super) fn prove(cx: &Context, probed: Probed, n: usize, bounds: &Bounds) -> Result<Option<Vec<Column>>> {
    let (numbers, Probed { digits, all, fractions: probed }) = (probed.digits.numbers(), probed);
    // With the denominator known, fewer digits usually do, and cost a quarter as much to read.
    let (start, fewer) = (probed.common_denominator(), digits.len_for(with_slack(probed.bits_of_proof(bounds))));
    if 4 * fewer <= 3 * digits.len()
        && let Some(columns) = prove_all(cx, &digits.reader(fewer)?, (n, numbers / n), start, bounds)?
    {
        return Ok(Some(columns));
    }
    prove_all(cx, &all, (n, numbers / n), start, bounds)
}

fn prove_all(
    cx: &Context, reader: &Reader, (n, sides): (usize, usize), start: &UBig, bounds: &Bounds,
) -> Result<Option<Vec<Column>>> {
    let (mut columns, failed) = (try_collect((0..sides).map(|_| Column::default()))?, AtomicBool::new(false));
    let bits = reader.modulus.bit_len();
    let threads = cx.threads_for((n * sides) as f64 * (100.0 + (bits as f64 / 64.0).powi(2)));
    let pending = columns.iter_mut().enumerate().take_while(|_| !failed.load(Relaxed));
    cx.for_each(threads, pending, |cx, (side, place)| {
        match Column::guess(cx, reader, side * n..(side + 1) * n, start)? {
            Some(column) if column.bits_of_proof(bounds) <= bits => *place = column,
            _ => failed.store(true, Relaxed),
        }
        Ok(())
    })?;
    Ok((!failed.into_inner()).then_some(columns))
}
