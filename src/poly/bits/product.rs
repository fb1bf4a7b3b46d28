//! Choosing a method for a product of packed polynomials.

use super::words::Bits;
use crate::blas::Word;
use crate::error::Result;
use crate::kernels::poly::bits::{self, add_lowered};
use crate::modulus::Modulus;
use crate::poly::algebra::Algebra;
use crate::poly::karatsuba::{self, Terms};
use crate::poly::polys::{Polys, trim};
use crate::runtime::STEP;

/// The progress that a product of two words makes.
pub(super) const WORD_WORK: usize = 4;

impl Bits<'_> {
    fn karatsuba_from(self) -> usize {
        self.cut_off(self.cpu.tuning.poly.bit_karatsuba_from).max(2)
    }

    /// Whether transforms on cells are fastest, where the shorter factor has this many words.
    fn prefers_transforms(self, short: usize) -> bool {
        short >= self.cut_off(self.cpu.tuning.poly.bit_transforms_from) * 2 / self.cpu.features.words()
    }

    fn field(self) -> Word<u32> {
        Word::new(&Modulus::of_prime(2, self.cpu))
    }

    /// Roughly the progress that a product of so many coefficients makes.
    pub(super) fn work(self, flen: usize, glen: usize) -> f64 {
        let (short, long) = (flen.min(glen).div_ceil(64), flen.max(glen).div_ceil(64));
        if self.prefers_transforms(short) {
            return Polys::new(self.cx, &self.field()).product_work(flen, glen);
        }
        let halvings = (2 * short / self.karatsuba_from()).max(1).ilog2();
        (WORD_WORK * short) as f64 * long as f64 * 0.75_f64.powi(halvings as i32)
    }

    #[inline(never)]
    pub(super) fn times(self, f: &[u64], g: &[u64]) -> Result<Vec<u64>> {
        if f.is_empty() || g.is_empty() {
            return Ok(Vec::new());
        }
        let (mut h, short) = (self.zeros(f.len() + g.len())?, f.len().min(g.len()));
        if std::ptr::eq(f, g) {
            self.cx.in_steps(f.len(), STEP, |run| bits::square(self.cpu, &mut h[2 * run.start..], &f[run]))?;
        } else if short >= self.karatsuba_from() && self.prefers_transforms(short) {
            self.by_transforms(&mut h, f, g)?;
        } else {
            karatsuba::multiply(&self, &mut h, f, g)?;
        }
        trim(&mut h);
        Ok(h)
    }

    fn by_transforms(self, h: &mut [u64], f: &[u64], g: &[u64]) -> Result<()> {
        let field = self.field();
        let polys = Polys::new(self.cx, &field);
        let (mut first, mut second) = (polys.zeros(64 * f.len())?, polys.zeros(64 * g.len())?);
        bits::unpack(self.cpu, &mut first, f);
        bits::unpack(self.cpu, &mut second, g);
        bits::pack(self.cpu, h, &polys.product(&first, &second)?);
        Ok(())
    }
}

impl Terms for Bits<'_> {
    type Cell = u64;
    const CARRY: usize = 1;

    fn widths(&self) -> [usize; 3] {
        [1; 3]
    }

    /// A very long factor is halved too, so that progress is reported.
    fn splits(&self, flen: usize, glen: usize) -> bool {
        flen.min(glen) >= self.karatsuba_from() || flen.max(glen) > STEP
    }

    fn multiply(&self, h: &mut [u64], f: &[u64], g: &[u64]) -> Result<()> {
        h.fill(0);
        bits::add_product(self.cpu, h, f, g);
        self.cx.advance(WORD_WORK * f.len() * g.len())
    }

    fn accumulate(&self, z: &mut [u64], x: &[u64], _: bool) {
        add_lowered(self.cpu, z, x, 0);
    }
}
