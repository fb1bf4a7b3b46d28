//! Packed polynomials, as the algorithms on whole polynomials see them.

use super::division::Divisor;
use super::product::WORD_WORK;
use super::words::Bits;
use crate::error::Result;
use crate::kernels::poly::bits::{self, VECTOR, add_lowered, bit_len};
use crate::kernels::poly::euclid::Observer;
use crate::poly::algebra::{Algebra, Cofactors, EuclidLimits, Pair};
use crate::poly::polys::{copy_of, trim, trimmed};
use crate::runtime::{Buffer, Context};
use std::ops::Range;

impl Algebra for Bits<'_> {
    type Cell = u64;
    type Divisor = Divisor;

    #[inline(always)]
    fn cx(&self) -> &Context<'_> {
        self.cx
    }

    #[inline(always)]
    fn len(self, f: &[u64]) -> usize {
        bit_len(f)
    }

    fn monomial(self, degree: usize) -> Result<Vec<u64>> {
        let mut f = self.zeros(degree / 64 + 1)?;
        f[degree / 64] = 1 << (degree % 64);
        Ok(f)
    }

    fn part(self, f: &[u64], Range { start, end }: Range<usize>) -> Result<Vec<u64>> {
        let len = end.min(bit_len(f)).saturating_sub(start);
        let mut part = self.zeros(len.div_ceil(64))?;
        add_lowered(self.cpu, &mut part, f.get(start / 64..).unwrap_or_default(), start % 64);
        self.truncate(&mut part, len);
        Ok(part)
    }

    fn truncate(self, f: &mut Vec<u64>, len: usize) {
        f.truncate(len / 64 + 1);
        if let Some(top) = f.get_mut(len / 64) {
            *top &= (1 << (len % 64)) - 1;
        }
        trim(f);
    }

    fn add_shifted(self, f: &mut Vec<u64>, g: &[u64], shift: usize, _: bool) -> Result<()> {
        self.add(f, g, shift)
    }

    fn product(self, f: &[u64], g: &[u64]) -> Result<Vec<u64>> {
        self.times(f, g)
    }

    fn product_work(self, flen: usize, glen: usize) -> f64 {
        self.work(flen, glen)
    }

    fn divide(self, f: &mut Vec<u64>, g: &[u64]) -> Result<Vec<u64>> {
        self.long_division(f, g)
    }

    fn divisor(self, g: &[u64]) -> Result<Divisor> {
        self.prepare(g)
    }

    fn reduce(self, f: &mut Vec<u64>, divisor: &Divisor) -> Result<()> {
        self.reduce_by(f, divisor)
    }

    fn make_monic(self, _: &mut [u64], _: &mut [Vec<u64>]) -> Result<()> {
        Ok(())
    }

    fn euclid_limits(self) -> EuclidLimits {
        let tuning = &self.cpu.tuning.poly;
        let (with_cofactors, alone) = (self.cut_off(tuning.bit_half_gcd_above), self.cut_off(tuning.bit_gcd_above));
        EuclidLimits { with_cofactors, alone, long_quotient: 128 * tuning.bit_reciprocal_above }
    }

    /// As in cells, the cofactors ride below the remainders, here in k words each.
    fn euclid(
        self, pair: &mut Pair<Self>, stop: usize, mut cofactors: Option<&mut Cofactors<Self>>, _: Observer,
    ) -> Result<()> {
        let steps = (bit_len(&pair[0]) - stop).div_ceil(64);
        let k = if cofactors.is_some() { steps } else { 0 };
        let room = (2 * k + pair[0].len()).next_multiple_of(VECTOR);
        let mut words = Buffer::<u64>::zeroed(2 * room)?;
        let mut rows: [&mut [u64]; 2] = words.split_at_mut(room).into();
        for ((row, remainder), one) in rows.iter_mut().zip(&*pair).zip([k, 0]) {
            row[one] = u64::from(k > 0);
            row[2 * k..][..remainder.len()].copy_from_slice(remainder);
        }
        self.cx.advance(2 * WORD_WORK * room * steps)?;
        bits::euclid(self.cpu, &mut rows, 128 * k + stop);
        for (i, row) in rows.into_iter().enumerate() {
            pair[i] = copy_of(trimmed(&row[2 * k..]))?;
            if let Some([u, v]) = &mut cofactors {
                (u[i], v[i]) = (copy_of(trimmed(&row[k..2 * k]))?, copy_of(trimmed(&row[..k]))?);
            }
        }
        Ok(())
    }
}
