//! Dixon's p-adic lifting. With the residual r, the next digit is x = A⁻¹·r mod p, and r becomes (r − A·x)/p.

use super::integers::Integers;
use crate::blas::{self, Word};
use crate::error::Result;
use crate::kernels::exact::exact_row_dots;
use crate::modulus::{Modulus, inverse_mod_word};
use crate::residues::integers::{add_multiple, negate};
use crate::residues::mixed_radix::MixedRadix;
use crate::ring::Ring;
use crate::runtime::{Context, TryVec, try_collect, try_filled};
use crate::view::{Integer, MatMut, Matrix};
use dashu_int::ops::BitTest;
use std::ops::Range;

/// Rows whose planes stay in the cache for all sides.
const BAND: usize = 32;

/// The bits of A in one plane, such that a row of a plane times 32-bit digits fits a signed 64-bit sum.
pub(super) fn plane_bits(n: usize) -> usize {
    31 - n.max(1).next_power_of_two().ilog2().min(30) as usize
}

/// A matrix with its inverse modulo a prime at which it is invertible.
#[derive(Clone, Copy)]
pub(super) struct Regular<'a> {
    pub a: &'a Integers<'a>,
    pub modulus: Modulus,
    pub inverse: &'a Matrix<u32>,
}

/// Where one row of A has its parts in its band.
struct Line {
    planes: Range<usize>,
    outliers: Range<usize>,
    limbs: Range<usize>,
}

struct Band<'a> {
    lines: Vec<Line>,
    /// Plane t of a row holds bits t·w up to (t + 1)·w of its sizes, with their signs.
    planes: Matrix<i32>,
    /// 2^31 times the sum of each plane: digits are multiplied less 2^31, to make them signed.
    offsets: Vec<i64>,
    sums: Vec<i64>,
    /// The few entries that are longer than their row's planes, with their columns.
    outliers: Vec<(usize, Integer<'a>)>,
    /// A row for each side, in two's complement. A residual never exceeds both |b| and 2·n·|A|.
    residuals: Matrix<u64>,
}

impl<'a> Band<'a> {
    fn new(cx: &Context, a: &'a Integers, sides: &Integers, rows: Range<usize>) -> Result<Self> {
        /// An outlier costs as much as a plane has in about this many cells.
        const OUTLIER_CELLS: usize = 48;
        let (n, width, mut lines) = (a.cols(), plane_bits(a.cols()), Vec::new());
        let (mut outliers, mut count, mut limbs) = (Vec::new(), 0, 0);
        for i in rows.clone() {
            let longer = |planes: usize| a.row(i).iter().enumerate().filter(move |(_, x)| x.bits() > planes * width);
            let bits = a.row(i).iter().map(|x| x.bits()).max().unwrap_or(0);
            let (mut least, mut enough) = (0, bits.div_ceil(width));
            while least < enough {
                let middle = (least + enough) / 2;
                let suffices = longer(middle).nth(n / OUTLIER_CELLS).is_none();
                (least, enough) = if suffices { (least, middle) } else { (middle + 1, enough) };
            }
            let first = outliers.len();
            outliers.try_extend(longer(enough).map(|(j, &x)| (j, x)))?;
            let bits = (0..sides.rows()).map(|side| sides.row(side)[i].bits()).fold(bits + n.bit_len() + 1, usize::max);
            let line = Line {
                planes: count..count + enough,
                outliers: first..outliers.len(),
                limbs: limbs..limbs + bits / 64 + 1,
            };
            (count, limbs) = (line.planes.end, line.limbs.end);
            lines.try_push(line)?;
        }
        let (mut planes, mut residuals) = (Matrix::zeroed(count, n)?, Matrix::zeroed(sides.rows(), limbs)?);
        for (i, line) in rows.zip(&lines) {
            for (plane, lowest) in line.planes.clone().zip((0..).step_by(width)) {
                for (cell, x) in planes.row_mut(plane).iter_mut().zip(a.row(i)) {
                    let limb = |at: usize| u128::from(x.limbs().get(at).copied().unwrap_or(0));
                    let bits = ((limb(lowest / 64) | limb(lowest / 64 + 1) << 64) >> (lowest % 64) & ((1 << width) - 1))
                        as i32;
                    *cell = if x.is_negative() { -bits } else { bits };
                }
                outliers[line.outliers.clone()].iter().for_each(|&(j, _)| planes.row_mut(plane)[j] = 0);
                cx.advance(0)?;
            }
            for (side, b) in (0..sides.rows()).map(|side| (side, sides.row(side)[i])) {
                let residual = &mut residuals.row_mut(side)[line.limbs.clone()];
                residual[..b.limbs().len()].copy_from_slice(b.limbs());
                if b.is_negative() {
                    negate(residual);
                }
            }
        }
        let offsets =
            try_collect((0..count).map(|t| planes.row(t).iter().map(|&cell| i64::from(cell)).sum::<i64>() << 31))?;
        Ok(Self { lines, planes, offsets, sums: try_filled(0, count)?, outliers, residuals })
    }

    /// Updates the residuals of one side from its digits, each less 2^31, and writes their residues.
    fn step(&mut self, divisor: &Divisor, side: usize, x: &[i32], residues: &mut [u32]) {
        exact_row_dots(divisor.modulus.cpu(), &mut self.sums, self.planes.view(), x);
        let (width, residuals) = (plane_bits(x.len()), self.residuals.row_mut(side));
        for (line, residue) in self.lines.iter().zip(residues) {
            let residual = &mut residuals[line.limbs.clone()];
            for &(j, entry) in &self.outliers[line.outliers.clone()] {
                add_multiple(residual, entry.limbs(), (x[j] as u32 ^ 1 << 31).into(), !entry.is_negative());
            }
            let (mut planes, mut place, mut carry) = (line.planes.clone(), 0, 0);
            for limb in residual.iter_mut() {
                carry += i128::from(*limb);
                while place < 64
                    && let Some(t) = planes.next()
                {
                    carry -= i128::from(self.sums[t] + self.offsets[t]) << place;
                    place += width;
                }
                (*limb, carry, place) = (carry as u64, carry >> 64, place.saturating_sub(64));
            }
            *residue = divisor.divide(residual) as u32;
        }
    }
}

/// The prime, with what exact division by it takes.
struct Divisor {
    modulus: Modulus,
    /// 1/p mod 2^64
    inverse: u64,
    /// The powers of 2^64 mod p.
    powers: Vec<u64>,
}

impl Divisor {
    fn new(modulus: Modulus, limbs: usize) -> Result<Self> {
        let (p, base) = (modulus.p(), modulus.reduce_words(&[0, 1]));
        let powers =
            try_collect(std::iter::successors(Some(1), |&power| Some(modulus.mul(power, base))).take(limbs + 1))?;
        Ok(Self { modulus, inverse: inverse_mod_word(p), powers })
    }

    /// Divides a multiple of p, of which the limbs are only the low ones, and returns the residue of the quotient.
    #[inline]
    fn divide(&self, limbs: &mut [u64]) -> u64 {
        let (modulus, mut borrow, mut sum) = (&self.modulus, 0, 0);
        for (limb, &power) in limbs.iter_mut().zip(&self.powers) {
            let (rest, wraps) = limb.overflowing_sub(borrow);
            *limb = rest.wrapping_mul(self.inverse);
            borrow = limb.carrying_mul(modulus.p(), 0).1 + u64::from(wraps);
            sum += u128::from(*limb) * u128::from(power);
        }
        sum += u128::from((limbs[limbs.len() - 1] >> 63) * (modulus.p() - self.powers[limbs.len()]));
        modulus.reduce_words(&[sum as u64, (sum >> 64) as u64])
    }
}

pub(super) struct Lifting<'a> {
    regular: Regular<'a>,
    divisor: Divisor,
    bands: Vec<Band<'a>>,
    /// The residuals mod p, side after side.
    residues: Matrix<u32>,
}

impl<'a> Lifting<'a> {
    pub(super) fn new(cx: &Context, regular: Regular<'a>, sides: &Integers) -> Result<Self> {
        let (n, mut bands) = (regular.a.rows(), Vec::new());
        for first in (0..n).step_by(BAND) {
            bands.try_push(Band::new(cx, regular.a, sides, first..n.min(first + BAND))?)?;
        }
        let limbs = bands.iter().flat_map(|band| &band.lines).map(|line| line.limbs.len()).max().unwrap_or(0);
        let (divisor, residues) = (Divisor::new(regular.modulus, limbs)?, sides.residues(cx, &regular.modulus)?);
        Ok(Self { regular, divisor, bands, residues })
    }

    /// Adds digits until the power of p reaches 2^bits.
    pub(super) fn extend(&mut self, cx: &Context, digits: &mut MixedRadix, bits: usize) -> Result<()> {
        let (modulus, sides, n) = (&self.regular.modulus, self.residues.rows(), self.residues.cols());
        let (mut x, divisor) = (Matrix::<u32>::zeroed(sides, n)?, &self.divisor);
        let work = |band: &Band| band.planes.rows() * n + 60 * band.residuals.cols();
        let nanoseconds = (sides * self.bands.iter().map(work).sum::<usize>()) as f64 / 12.0;
        while let missing @ 1.. = digits.len_for(bits).saturating_sub(digits.len()) {
            Word::new(modulus).multiply(
                cx,
                x.view_mut(),
                self.residues.view(),
                self.regular.inverse.view().transposed(),
            )?;
            let row = digits.spare_rows(missing)?;
            blas::copy(MatMut::row_major(row, sides, n, n), x.view());
            digits.accept(modulus.p(), 0)?;
            (0..sides).for_each(|side| x.row_mut(side).iter_mut().for_each(|digit| *digit ^= 1 << 31));
            let bands = self.bands.iter_mut().zip(self.residues.view_mut().tiles(sides, BAND));
            cx.for_each(cx.threads_for(nanoseconds), bands, |cx, (band, (_, _, mut residues))| {
                (0..sides).try_for_each(|side| {
                    band.step(divisor, side, bytemuck::cast_slice(x.row(side)), residues.row_mut(side));
                    cx.advance(band.planes.rows() * n)
                })
            })?;
        }
        Ok(())
    }
}
