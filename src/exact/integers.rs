//! Integer matrices whose entries are a 64-bit number times a power of two, and how an input is scaled to one.

use crate::blas::convert::{self, Format};
use crate::blas::{self, Word};
use crate::dense::Pluq;
use crate::error::Result;
use crate::modulus::Modulus;
use crate::runtime::{Buffer, Context, require_memory, try_filled};
use crate::view::{Mat, Matrix};
use dashu_int::IBig;

/// An input type whose values are integers times powers of two.
pub trait Dyadic: bytemuck::Pod {
    /// (m, e) for m·2^e, or `None` if the value is not finite.
    fn parts(self) -> Option<(i64, i64)>;
}

impl Dyadic for i64 {
    fn parts(self) -> Option<(i64, i64)> {
        Some((self, 0))
    }
}

impl Dyadic for f64 {
    fn parts(self) -> Option<(i64, i64)> {
        let (biased, fraction) = ((self.to_bits() >> 52 & 0x7ff) as i64, (self.to_bits() & ((1 << 52) - 1)) as i64);
        let size = if biased == 0 { fraction } else { fraction | 1 << 52 };
        self.is_finite().then_some((if self < 0.0 { -size } else { size }, biased.max(1) - 1075))
    }
}

/// (m, e) with m odd, or `None` for zero.
fn odd_parts<T: Dyadic>(x: T) -> Option<(i64, i64)> {
    let (m, e) = x.parts().filter(|&(m, _)| m != 0)?;
    Some((m >> m.trailing_zeros(), e + i64::from(m.trailing_zeros())))
}

/// For each row of `x`, the least exponent of its entries once `offsets[j]` is taken from those in column j.
fn least_exponents<T: Dyadic>(cx: &Context, x: Mat<T>, offsets: &[i64]) -> Result<Vec<i64>> {
    let mut least = try_filled(0, x.rows())?;
    for (i, least) in least.iter_mut().enumerate() {
        cx.advance(0)?;
        *least = (0..x.cols()).filter_map(|j| Some(odd_parts(x.get(i, j))?.1 - offsets[j])).min().unwrap_or(0);
    }
    Ok(least)
}

/// Input entry (i, j) is 2^(rows[i] + columns[j]) times the integer.
pub(super) struct Scaling {
    pub rows: Vec<i64>,
    pub columns: Vec<i64>,
}

pub(super) struct Integers {
    mantissas: Matrix<i64>,
    /// 0 wherever the entry fits its mantissa. The exponents of doubles keep it below 2^13.
    shifts: Matrix<u16>,
    largest_shift: usize,
    bits: usize,
    determinant_bits: usize,
}

fn bit_length(m: i64) -> usize {
    64 - m.unsigned_abs().leading_zeros() as usize
}

impl Integers {
    /// Room for the entries. Sizes that cannot be stored are refused here, before any pass over them.
    fn zeroed(rows: usize, cols: usize) -> Result<Self> {
        let (mantissas, shifts) = (Matrix::zeroed(rows, cols)?, Matrix::zeroed(rows, cols)?);
        Ok(Self { mantissas, shifts, largest_shift: 0, bits: 0, determinant_bits: 0 })
    }

    /// Sets entry (i, j) to m·2^shift, from `entry(i, j)`.
    fn filled(mut self, cx: &Context, entry: impl Fn(usize, usize) -> (i64, usize)) -> Result<Self> {
        let (mut rows, mut columns) = (try_filled(Norm::ZERO, self.rows())?, try_filled(Norm::ZERO, self.cols())?);
        for (i, row) in rows.iter_mut().enumerate() {
            cx.advance(0)?;
            for (j, column) in columns.iter_mut().enumerate() {
                let (m, shift) = entry(i, j);
                let (m, shift) = if bit_length(m) + shift < 64 { (m << shift, 0) } else { (m, shift) };
                (self.mantissas.row_mut(i)[j], self.shifts.row_mut(i)[j]) = (m, shift as u16);
                (self.bits, self.largest_shift) = (self.bits.max(bit_length(m) + shift), self.largest_shift.max(shift));
                row.add(m, shift);
                column.add(m, shift);
            }
        }
        // Hadamard's bound. The relative error of each norm is far below the margin.
        let bound = |norms: &[Norm]| norms.iter().map(|norm| norm.log2() + 1e-6).sum::<f64>();
        self.determinant_bits = bound(&rows).min(bound(&columns)) as usize + 2;
        Ok(self)
    }

    fn scaled<T: Dyadic>(self, cx: &Context, x: Mat<T>, rows: &[i64], columns: &[i64]) -> Result<Self> {
        self.filled(cx, |i, j| odd_parts(x.get(i, j)).map_or((0, 0), |(m, e)| (m, (e - rows[i] - columns[j]) as usize)))
    }

    /// A with its rows and then its columns scaled to the smallest integers that powers of two can give.
    pub(crate) fn of_matrix<T: Dyadic>(cx: &Context, a: Mat<T>) -> Result<(Self, Scaling)> {
        /// An entry's mantissa, its shift and one residue.
        const ENTRY_BYTES: f64 = 14.0;
        require_memory(a.rows() as f64 * a.cols() as f64 * ENTRY_BYTES)?;
        let room = Self::zeroed(a.rows(), a.cols())?;
        a.require_finite(cx, "A", |x| x.parts().is_some())?;
        let rows = least_exponents(cx, a, &try_filled(0, a.cols())?)?;
        let columns = least_exponents(cx, a.transposed(), &rows)?;
        Ok((room.scaled(cx, a, &rows, &columns)?, Scaling { rows, columns }))
    }

    /// The columns of B as rows, scaled as the rows of A were and then each by its own exponent, which is returned.
    pub(crate) fn of_sides<T: Dyadic>(cx: &Context, b: Mat<T>, scaling: &Scaling) -> Result<(Self, Vec<i64>)> {
        let room = Self::zeroed(b.cols(), b.rows())?;
        b.require_finite(cx, "B", |x| x.parts().is_some())?;
        let exponents = least_exponents(cx, b.transposed(), &scaling.rows)?;
        Ok((room.scaled(cx, b.transposed(), &exponents, &scaling.rows)?, exponents))
    }

    /// One row of 16-bit numbers without a pattern that an input is likely to share.
    pub(super) fn arbitrary(cx: &Context, len: usize) -> Result<Self> {
        Self::zeroed(1, len)?
            .filled(cx, |_, j| ((j as i64 + 1).wrapping_pow(3).wrapping_mul(0x5851_f42d_4c95_7f2d) >> 48, 0))
    }

    /// The matrix whose entry (i, j) is ours at `place(i, j)`.
    pub(super) fn select(
        &self, cx: &Context, rows: usize, cols: usize, place: impl Fn(usize, usize) -> (usize, usize),
    ) -> Result<Self> {
        Self::zeroed(rows, cols)?.filled(cx, |i, j| {
            let (i, j) = place(i, j);
            self.parts(i, j)
        })
    }

    pub(super) fn rows(&self) -> usize {
        self.mantissas.rows()
    }

    pub(super) fn cols(&self) -> usize {
        self.mantissas.cols()
    }

    /// Every entry is below 2^bits in size.
    pub(super) fn bits(&self) -> usize {
        self.bits
    }

    /// The determinant of a square matrix is below 2^this in size.
    pub(crate) fn determinant_bits(&self) -> usize {
        self.determinant_bits
    }

    /// Whether every entry fits 64 bits.
    pub(crate) fn is_small(&self) -> bool {
        self.largest_shift == 0
    }

    /// (m, shift) for the entry m·2^shift.
    pub(super) fn parts(&self, i: usize, j: usize) -> (i64, usize) {
        (self.mantissas.row(i)[j], self.shifts.row(i)[j].into())
    }

    pub(super) fn get(&self, i: usize, j: usize) -> IBig {
        let (m, shift) = self.parts(i, j);
        IBig::from(m) << shift
    }

    /// The factorisation modulo a prime.
    pub(super) fn factors(&self, cx: &Context, modulus: &Modulus) -> Result<Pluq<Word<u32>>> {
        Pluq::new(cx, &Word::new(modulus), self.residues(cx, modulus)?)
    }

    pub(super) fn residues(&self, cx: &Context, modulus: &Modulus) -> Result<Matrix<u32>> {
        let mut residues = Matrix::zeroed(self.rows(), self.cols())?;
        let mantissas = self.mantissas.view().cast::<u64>();
        blas::in_steps(cx, residues.view_mut(), &mut |z, piece| {
            convert::reduce(&blas::Word::new(modulus), Format::Signed, z, piece.cut(mantissas).into())
        })?;
        if self.is_small() {
            return Ok(residues);
        }
        let mut powers = Buffer::<u32>::zeroed(self.largest_shift + 1)?;
        powers.iter_mut().fold(1, |power, place| {
            *place = power as u32;
            modulus.add(power, power)
        });
        for i in 0..self.rows() {
            cx.advance(0)?;
            for (residue, &shift) in residues.row_mut(i).iter_mut().zip(self.shifts.row(i)) {
                *residue = modulus.mul((*residue).into(), powers[usize::from(shift)].into()) as u32;
            }
        }
        Ok(residues)
    }
}

/// A Euclidean norm √squares·2^shift, whose range exceeds that of a double.
#[derive(Clone, Copy)]
struct Norm {
    squares: f64,
    shift: usize,
}

impl Norm {
    const ZERO: Self = Self { squares: 0.0, shift: 0 };

    fn add(&mut self, m: i64, shift: usize) {
        // 4^−gap, but no less than 2^−1000, which only raises the bound.
        let lowered = |gap: usize| f64::from_bits((1023 - 2 * gap.min(500) as u64) << 52);
        let top = self.shift.max(shift);
        self.squares = self.squares * lowered(top - self.shift) + (m as f64).powi(2) * lowered(top - shift);
        self.shift = top;
    }

    /// Not below 0.
    fn log2(self) -> f64 {
        self.squares.max(1.0).log2() / 2.0 + self.shift as f64
    }
}
