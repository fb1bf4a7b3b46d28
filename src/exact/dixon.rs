//! Dixon's p-adic lifting. With the residual r, the next digit is x = A⁻¹·r mod p, and r becomes (r − A·x)/p.

use super::integers::Integers;
use crate::blas::{self, Word};
use crate::error::Result;
use crate::kernels::exact::exact_row_dots;
use crate::modulus::Modulus;
use crate::residues::mixed_radix::MixedRadix;
use crate::ring::Ring;
use crate::runtime::{Buffer, Context, try_collect, try_filled};
use crate::view::{MatMut, Matrix};
use dashu_int::ops::UnsignedAbs;
use dashu_int::{IBig, Sign};

/// The bits of A in one plane, such that a row of a plane times 32-bit digits fits a signed 64-bit sum.
fn plane_bits(n: usize) -> usize {
    31 - n.max(1).next_power_of_two().ilog2().min(30) as usize
}

/// How many planes A is split into.
pub(crate) fn planes(a: &Integers) -> usize {
    a.bits().div_ceil(plane_bits(a.cols())).max(1)
}

/// A matrix with its inverse modulo a prime at which it is invertible.
pub(super) struct Regular<'a> {
    pub a: &'a Integers,
    pub modulus: Modulus,
    pub inverse: Matrix<u32>,
}

pub(super) struct Lifting<'a> {
    regular: &'a Regular<'a>,
    /// Row i·planes + t holds bits t·w up to (t + 1)·w of the sizes in row i of A, with their signs.
    planes: Matrix<i32>,
    /// 2^31 times the sum of each row of `planes`: digits are multiplied less 2^31, to make them signed.
    offsets: Vec<i64>,
    /// The residuals, side after side, and their residues mod p.
    residuals: Vec<IBig>,
    residues: Matrix<u32>,
}

impl<'a> Lifting<'a> {
    pub(super) fn new(cx: &Context, regular: &'a Regular<'a>, sides: &Integers) -> Result<Self> {
        let (a, n) = (regular.a, regular.a.rows());
        let (count, width) = (planes(a), plane_bits(n));
        let mut planes = Matrix::zeroed(n * count, n)?;
        let mut offsets = try_filled(0, n * count)?;
        for (row, offset) in offsets.iter_mut().enumerate() {
            cx.advance(0)?;
            let lowest = row % count * width;
            for (j, cell) in planes.row_mut(row).iter_mut().enumerate() {
                let (m, shift) = a.parts(row / count, j);
                let size = m.unsigned_abs().unbounded_shl(shift.saturating_sub(lowest) as u32);
                let bits = size.unbounded_shr(lowest.saturating_sub(shift) as u32) & ((1 << width) - 1);
                *cell = bits as i32 * m.signum() as i32;
            }
            *offset = planes.row(row).iter().map(|&cell| i64::from(cell)).sum::<i64>() << 31;
        }
        Ok(Self {
            regular,
            offsets,
            planes,
            residuals: try_collect((0..sides.rows() * n).map(|entry| sides.get(entry / n, entry % n)))?,
            residues: sides.residues(cx, &regular.modulus)?,
        })
    }

    /// Adds digits until the power of p reaches 2^bits.
    pub(super) fn extend(&mut self, cx: &Context, digits: &mut MixedRadix, bits: usize) -> Result<()> {
        let (modulus, sides, n) = (&self.regular.modulus, self.residues.rows(), self.residues.cols());
        let mut x = Matrix::<u32>::zeroed(sides, n)?;
        while let missing @ 1.. = digits.len_for(bits).saturating_sub(digits.len()) {
            Word::new(modulus).multiply(
                cx,
                x.view_mut(),
                self.residues.view(),
                self.regular.inverse.view().transposed(),
            )?;
            let row = digits.spare_rows(missing)?.next().unwrap_or_default();
            blas::copy(MatMut::row_major(row, sides, n, n), x.view());
            digits.accept(modulus.p(), 0)?;
            for side in 0..sides {
                x.row_mut(side).iter_mut().for_each(|digit| *digit ^= 1 << 31);
                self.step(cx, side, bytemuck::cast_slice(x.row(side)))?;
            }
        }
        Ok(())
    }

    /// Updates the residual of one side from its digits, each less 2^31.
    fn step(&mut self, cx: &Context, side: usize, x: &[i32]) -> Result<()> {
        let (modulus, n, planes, offsets) = (&self.regular.modulus, x.len(), self.planes.view(), &self.offsets);
        let (count, width) = (planes.rows() / n, plane_bits(n));
        let threads = cx.threads_for((planes.rows() * (n + 400)) as f64 / 12.0);
        let share = n.div_ceil(threads);
        let rows = self.residuals[side * n..][..n].chunks_mut(share).zip(self.residues.row_mut(side).chunks_mut(share));
        cx.for_each(threads, rows.enumerate(), |cx, (piece, (residuals, residues))| {
            let lines = piece * share * count..(piece * share + residuals.len()) * count;
            let mut sums = Buffer::zeroed(lines.len())?;
            exact_row_dots(modulus.cpu(), &mut sums, planes.block(lines.clone(), ..), x);
            sums.iter_mut().zip(&offsets[lines]).for_each(|(sum, offset)| *sum += offset);
            for ((residual, residue), sums) in residuals.iter_mut().zip(residues).zip(sums.chunks(count)) {
                let product = sums.iter().rfold(IBig::ZERO, |product, &sum| (product << width) + sum);
                *residual = (std::mem::take(residual) - product) / modulus.p();
                let size = (&*residual).unsigned_abs() % modulus.p();
                *residue = if residual.sign() == Sign::Negative { modulus.neg(size) } else { size } as u32;
            }
            cx.advance(sums.len() * n)
        })
    }
}
