//! Remainder sequences over a prime field: the half-gcd, the gcd, and minimal recurrences.
//!
//! Remainders are found only up to a unit, which spares an inversion for each.

use super::convolution::{Convolution, Side, Sums, longest};
use super::product::product_len;
use super::{Poly, Ring, accumulate, copy_of, trim};
use crate::blas;
use crate::error::Result;
use crate::kernels::poly::euclid::{self, PADDING, Padded};
use crate::runtime::{Buffer, TryVec};
use crate::view::MatMut;
use std::mem::{swap, take};

/// Up to this length the half-gcd runs Euclid's algorithm.
const HALF_GCD_FROM: usize = 300;
/// Up to this length the gcd does, which needs no cofactors.
const GCD_FROM: usize = 1500;
/// Euclid's kernel takes on quotients up to this long; a division is faster for longer ones.
const LONGEST_QUOTIENT: usize = 32;

/// Two consecutive remainders, or their cofactors of one input.
type Pair = [Poly; 2];
/// The cofactors of the first and of the second input: the columns of the matrix that leads to two remainders.
type Cofactors = [Pair; 2];

impl Ring<'_> {
    /// Roughly the progress that a gcd makes.
    pub(super) fn gcd_work(self, len: usize) -> f64 {
        2.0 * self.product_work(len, len) * f64::from((len / HALF_GCD_FROM + 2).ilog2())
    }

    pub(super) fn make_monic(self, f: &mut [u32]) -> Result<()> {
        if !f.is_empty() {
            let inverse = self.leading_inverse(f)?;
            blas::scale(self.modulus, MatMut::vector(f), inverse);
        }
        Ok(())
    }

    /// The monic gcd of polynomials without leading zeros.
    pub(super) fn gcd(self, f: Poly, g: Poly) -> Result<Poly> {
        let mut pair = if f.len() >= g.len() { [f, g] } else { [g, f] };
        while !pair[1].is_empty() {
            if pair[0].len() <= GCD_FROM && pair[0].len() - pair[1].len() < LONGEST_QUOTIENT {
                self.euclid(&mut pair, 0, None)?;
            } else {
                self.division_step(&mut pair, &mut [])?;
                if pair[0].len() > GCD_FROM {
                    self.half_gcd(&mut pair, None)?;
                }
            }
        }
        self.make_monic(&mut pair[0])?;
        Ok(take(&mut pair[0]))
    }

    /// The monic f of least degree with Σ f[j]·s[i + j] = 0.
    ///
    /// With S the sequence reversed, that says that f·S mod x^n has a lower degree than f. The first cofactor of S in
    /// the remainder sequence of x^n and S that does so is the least.
    pub(super) fn minimal_recurrence(self, mut sequence: Poly) -> Result<Poly> {
        let mut power = self.cx.filled(0, sequence.len() + 1)?;
        power[sequence.len()] = 1;
        sequence.reverse();
        trim(&mut sequence);
        let (mut pair, mut cofactors) = ([power, sequence], Cofactors::default());
        self.half_gcd(&mut pair, Some(&mut cofactors))?;
        while pair[1].len() >= cofactors[1][1].len() {
            self.division_step(&mut pair, &mut cofactors[1..])?;
        }
        self.make_monic(&mut cofactors[1][1])?;
        Ok(take(&mut cofactors[1][1]))
    }

    /// Moves on by one remainder.
    fn division_step(self, pair: &mut Pair, cofactors: &mut [Pair]) -> Result<()> {
        let [a, b] = pair;
        let quotient = self.divide(a, b)?;
        swap(a, b);
        for [u, v] in cofactors {
            self.add_shifted(u, &self.product(&quotient, v)?, 0, true)?;
            swap(u, v);
        }
        Ok(())
    }

    /// Moves on from a pair of falling degrees n > m to the first pair whose second degree is below n/2.
    fn half_gcd(self, pair: &mut Pair, mut cofactors: Option<&mut Cofactors>) -> Result<()> {
        let stop = pair[0].len() / 2;
        if pair[1].len() <= stop || pair[0].len() <= HALF_GCD_FROM {
            return self.euclid(pair, stop, cofactors);
        }
        let first = self.advance_by_top(pair, stop, &mut [])?;
        let columns: &mut [Pair] = match &mut cofactors {
            Some(cofactors) => {
                **cofactors = first;
                &mut cofactors[..]
            }
            None => &mut [],
        };
        if pair[1].len() > stop {
            self.division_step(pair, columns)?;
        }
        if pair[1].len() > stop {
            self.advance_by_top(pair, 2 * stop + 1 - pair[0].len(), columns)?;
        }
        Ok(())
    }

    /// Takes the steps that the half-gcd finds from the coefficients from `cut` on, and returns their matrix.
    fn advance_by_top(self, pair: &mut Pair, cut: usize, cofactors: &mut [Pair]) -> Result<Cofactors> {
        self.cx.advance(0)?;
        let (mut top, mut matrix) = ([copy_of(&pair[0][cut..])?, copy_of(&pair[1][cut..])?], Cofactors::default());
        self.half_gcd(&mut top, Some(&mut matrix))?;
        pair.iter_mut().for_each(|low| low.truncate(cut));
        self.apply(&matrix, pair, cofactors)?;
        for (low, top) in pair.iter_mut().zip(&top) {
            self.add_shifted(low, top, cut, false)?;
        }
        Ok(matrix)
    }

    /// Multiplies `pair` and each of `others` by the matrix.
    fn apply(self, matrix: &Cofactors, pair: &mut Pair, others: &mut [Pair]) -> Result<()> {
        let longest_of = |pairs: &[Pair]| pairs.as_flattened().iter().map(Vec::len).max().unwrap_or(0);
        let (entry_len, column_len) = (longest_of(matrix), longest_of(others).max(pair[0].len()));
        let (len, short) = (product_len(entry_len, column_len), entry_len.min(column_len));
        let mut columns = std::iter::once(pair).chain(others);
        // Each transform serves at least two products.
        if !self.prefers_transforms(short + short / 2) || len > longest(self.modulus.isa()) {
            return columns.try_for_each(|column| {
                let [a, b] = take(column);
                for (row, result) in column.iter_mut().enumerate() {
                    *result = self.product(&matrix[0][row], &a)?;
                    self.add_shifted(result, &self.product(&matrix[1][row], &b)?, 0, false)?;
                }
                Ok(())
            });
        }
        let convolution = Convolution::new(self, len, Sums { terms: 2 * short, pairs: 2 })?;
        let spectra =
            |side, a: &[u32], b: &[u32]| Result::Ok([convolution.spectrum(side, a)?, convolution.spectrum(side, b)?]);
        let rows =
            [spectra(Side::Left, &matrix[0][0], &matrix[1][0])?, spectra(Side::Left, &matrix[0][1], &matrix[1][1])?];
        columns.try_for_each(|column| {
            let transformed = spectra(Side::Right, &column[0], &column[1])?;
            for (result, row) in column.iter_mut().zip(&rows) {
                *result = self.cx.filled(0, len)?;
                convolution.dot(result, row, &transformed)?;
                trim(result);
            }
            Ok(())
        })
    }

    /// f ± g·x^shift, without leading zeros.
    pub(super) fn add_shifted(self, f: &mut Poly, g: &[u32], shift: usize, subtract: bool) -> Result<()> {
        f.try_extend(std::iter::repeat_n(0, (shift + g.len()).saturating_sub(f.len())))?;
        accumulate(self.modulus, &mut f[shift..], g, subtract);
        trim(f);
        Ok(())
    }

    /// Moves on until the second remainder has at most `stop` coefficients.
    ///
    /// The cofactors ride below the remainders, as u·x^k + v for a k that they do not reach, so one pass updates all.
    fn euclid(self, pair: &mut Pair, stop: usize, mut cofactors: Option<&mut Cofactors>) -> Result<()> {
        if pair[1].len() <= stop {
            if let Some(cofactors) = cofactors {
                *cofactors = [[copy_of(&[1])?, Poly::new()], [Poly::new(), copy_of(&[1])?]];
            }
            return Ok(());
        }
        let k = if cofactors.is_some() { pair[0].len() - stop } else { 0 };
        let room = (2 * k + pair[0].len()).next_multiple_of(PADDING) + 2 * PADDING;
        let mut cells = Buffer::<u32>::zeroed(2 * room)?;
        let (first, second) = cells.split_at_mut(room);
        let [mut a, mut b] = [(first, &pair[0], k), (second, &pair[1], 0)].map(|(cells, remainder, one)| {
            cells[PADDING + one] = 1;
            cells[PADDING + 2 * k..][..remainder.len()].copy_from_slice(remainder);
            Padded { cells, len: 2 * k + remainder.len() }
        });
        self.cx.advance(a.len * (pair[0].len() - stop))?;
        euclid::run(self.modulus, &mut a, &mut b, 2 * k + stop);
        for (row, Padded { cells, len }) in [a, b].into_iter().enumerate() {
            let part = |start: usize, end: usize| copy_of(super::trimmed(&cells[PADDING..][start..end]));
            pair[row] = part(2 * k, len.max(2 * k))?;
            if let Some([u, v]) = &mut cofactors {
                (u[row], v[row]) = (part(k, 2 * k)?, part(0, k)?);
            }
        }
        Ok(())
    }
}
