//! Remainder sequences over a field: the half-gcd, the gcd, and minimal recurrences.
//!
//! Remainders are found only up to a unit, which spares an inversion for each.

use super::coefficients::Working;
use super::convolution::{Convolution, Side, Sums};
use super::polys::{Poly, Polys, copy_of, trim, trimmed};
use super::product::product_len;
use crate::blas;
use crate::cpu::PolyTuning;
use crate::element::Lane;
use crate::error::Result;
use crate::kernels::poly::euclid::{PADDING, Padded};
use crate::runtime::Buffer;
use crate::view::MatMut;
use std::mem::{swap, take};

/// Two consecutive remainders, or their cofactors of one input.
type Pair<R> = [Poly<R>; 2];
/// The cofactors of the first and of the second input: the columns of the matrix that leads to two remainders.
type Cofactors<R> = [Pair<R>; 2];

impl<R: Working> Polys<'_, R> {
    /// Roughly the progress that a gcd makes.
    pub(super) fn gcd_work(self, len: usize) -> f64 {
        2.0 * self.product_work(len, len) * f64::from((len / self.ring.tuning().poly.half_gcd_above.max(1) + 2).ilog2())
    }

    pub(super) fn make_monic(self, f: &mut [R::Cell]) -> Result<()> {
        if !f.is_empty() {
            let inverse = self.leading_inverse(f)?;
            blas::scale(self.ring, MatMut::vector(f), inverse);
        }
        Ok(())
    }

    /// The monic gcd of polynomials without leading zeros.
    #[inline(never)]
    pub(crate) fn gcd(self, f: Poly<R>, g: Poly<R>) -> Result<Poly<R>> {
        let PolyTuning { gcd_above, long_quotient, .. } = self.ring.tuning().poly;
        let mut pair = if f.len() >= g.len() { [f, g] } else { [g, f] };
        while !pair[1].is_empty() {
            if pair[0].len() <= gcd_above && pair[0].len() - pair[1].len() < long_quotient {
                self.euclid(&mut pair, 0, None)?;
            } else {
                self.division_step(&mut pair, &mut [])?;
                if pair[0].len() > gcd_above {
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
    pub(super) fn minimal_recurrence(self, mut sequence: Poly<R>) -> Result<Poly<R>> {
        let mut power = self.zeros(sequence.len() + 1)?;
        power[sequence.len()] = R::Cell::ONE;
        sequence.reverse();
        trim(&mut sequence);
        let (mut pair, mut cofactors) = ([power, sequence], Cofactors::<R>::default());
        self.half_gcd(&mut pair, Some(&mut cofactors))?;
        while pair[1].len() >= cofactors[1][1].len() {
            self.division_step(&mut pair, &mut cofactors[1..])?;
        }
        self.make_monic(&mut cofactors[1][1])?;
        Ok(take(&mut cofactors[1][1]))
    }

    /// Moves on by one remainder.
    fn division_step(self, pair: &mut Pair<R>, cofactors: &mut [Pair<R>]) -> Result<()> {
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
    fn half_gcd(self, pair: &mut Pair<R>, mut cofactors: Option<&mut Cofactors<R>>) -> Result<()> {
        let stop = pair[0].len() / 2;
        if pair[1].len() <= stop || pair[0].len() <= self.ring.tuning().poly.half_gcd_above {
            return self.euclid(pair, stop, cofactors);
        }
        let first = self.advance_by_top(pair, stop, &mut [])?;
        let columns: &mut [Pair<R>] = match &mut cofactors {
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
    fn advance_by_top(self, pair: &mut Pair<R>, cut: usize, cofactors: &mut [Pair<R>]) -> Result<Cofactors<R>> {
        self.cx.advance(0)?;
        let (mut top, mut matrix) = ([copy_of(&pair[0][cut..])?, copy_of(&pair[1][cut..])?], Cofactors::<R>::default());
        self.half_gcd(&mut top, Some(&mut matrix))?;
        pair.iter_mut().for_each(|low| low.truncate(cut));
        self.apply(&matrix, pair, cofactors)?;
        for (low, top) in pair.iter_mut().zip(&top) {
            self.add_shifted(low, top, cut, false)?;
        }
        Ok(matrix)
    }

    /// Multiplies `pair` and each of `others` by the matrix.
    fn apply(self, matrix: &Cofactors<R>, pair: &mut Pair<R>, others: &mut [Pair<R>]) -> Result<()> {
        let longest_of = |pairs: &[Pair<R>]| pairs.as_flattened().iter().map(Vec::len).max().unwrap_or(0);
        let (entry_len, column_len) = (longest_of(matrix), longest_of(others).max(pair[0].len()));
        let (len, short) = (product_len(entry_len, column_len), entry_len.min(column_len));
        let mut columns = std::iter::once(pair).chain(others);
        // Each transform serves at least two products.
        if !self.prefers_transforms(short + short / 2) || len > self.longest_transform() {
            return columns.try_for_each(|column| {
                let [a, b] = take(column);
                for (row, result) in column.iter_mut().enumerate() {
                    *result = self.product(&matrix[0][row], &a)?;
                    self.add_shifted(result, &self.product(&matrix[1][row], &b)?, 0, false)?;
                }
                Ok(())
            });
        }
        let convolution = R::Convolution::new(self.ring, len, Sums { terms: 2 * short, pairs: 2 })?;
        let spectra = |side, a: &[R::Cell], b: &[R::Cell]| {
            Result::Ok([convolution.spectrum(self.cx, side, a)?, convolution.spectrum(self.cx, side, b)?])
        };
        let rows =
            [spectra(Side::Left, &matrix[0][0], &matrix[1][0])?, spectra(Side::Left, &matrix[0][1], &matrix[1][1])?];
        columns.try_for_each(|column| {
            let transformed = spectra(Side::Right, &column[0], &column[1])?;
            for (result, row) in column.iter_mut().zip(&rows) {
                *result = self.zeros(len)?;
                convolution.dot(self.cx, result, row, &transformed)?;
                trim(result);
            }
            Ok(())
        })
    }

    /// Moves on until the second remainder has at most `stop` coefficients.
    ///
    /// The cofactors ride below the remainders, as u·x^k + v for a k that they do not reach, so one pass updates all.
    fn euclid(self, pair: &mut Pair<R>, stop: usize, mut cofactors: Option<&mut Cofactors<R>>) -> Result<()> {
        if pair[1].len() <= stop {
            if let Some(cofactors) = cofactors {
                *cofactors = [[copy_of(&[R::Cell::ONE])?, Vec::new()], [Vec::new(), copy_of(&[R::Cell::ONE])?]];
            }
            return Ok(());
        }
        let k = if cofactors.is_some() { pair[0].len() - stop } else { 0 };
        let room = (2 * k + pair[0].len()).next_multiple_of(PADDING) + 2 * PADDING;
        let mut cells = Buffer::<R::Cell>::zeroed(2 * room)?;
        let (first, second) = cells.split_at_mut(room);
        let [mut a, mut b] = [(first, &pair[0], k), (second, &pair[1], 0)].map(|(cells, remainder, one)| {
            cells[PADDING + one] = R::Cell::ONE;
            cells[PADDING + 2 * k..][..remainder.len()].copy_from_slice(remainder);
            Padded { cells, len: 2 * k + remainder.len() }
        });
        self.cx.advance(a.len * (pair[0].len() - stop))?;
        self.ring.euclid(&mut a, &mut b, 2 * k + stop);
        for (row, Padded { cells, len }) in [a, b].into_iter().enumerate() {
            let part = |start: usize, end: usize| copy_of(trimmed(&cells[PADDING..][start..end]));
            pair[row] = part(2 * k, len.max(2 * k))?;
            if let Some([u, v]) = &mut cofactors {
                (u[row], v[row]) = (part(k, 2 * k)?, part(0, k)?);
            }
        }
        Ok(())
    }
}
