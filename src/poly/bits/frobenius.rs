//! Frobenius' map on packed polynomials. A square only spreads the bits, so nothing beats repeating it.

use super::division::Divisor;
use super::words::Bits;
use crate::error::Result;
use crate::poly::algebra::Algebra;
use crate::poly::frobenius::Frobenius;
use crate::poly::polys::{copy_of, trim};
use crate::runtime::Draws;

const EVEN_BITS: u64 = 0x5555_5555_5555_5555;

/// The even bits of a word, side by side.
fn even_bits(word: u64) -> u64 {
    let masks = [0x3333_3333_3333_3333, 0x0f0f_0f0f_0f0f_0f0f, 0x00ff_00ff_00ff_00ff, 0xffff_0000_ffff, 0xffff_ffff];
    masks.iter().enumerate().fold(word & EVEN_BITS, |bits, (i, mask)| (bits | bits >> (1 << i)) & mask)
}

impl Frobenius for Bits<'_> {
    /// The number of squares.
    type Map = usize;

    fn characteristic(self) -> u64 {
        2
    }

    fn derivative(self, f: &[u64]) -> Result<Vec<u64>> {
        let mut derivative = self.cx.collect(f.iter().map(|word| word >> 1 & EVEN_BITS))?;
        trim(&mut derivative);
        Ok(derivative)
    }

    fn deflate(self, f: &[u64]) -> Result<Vec<u64>> {
        self.cx.collect(f.chunks(2).map(|pair| pair.iter().rfold(0, |high, &word| high << 32 | even_bits(word))))
    }

    fn random(self, len: usize, draws: &mut Draws) -> Result<Vec<u64>> {
        let mut f = self.cx.collect((0..len.div_ceil(64)).map(|_| draws.word()))?;
        self.truncate(&mut f, len);
        Ok(f)
    }

    fn map(self, _: &Divisor, k: usize, _: &[u64], _: usize) -> Result<usize> {
        Ok(k)
    }

    fn image(self, divisor: &Divisor, &squares: &usize, f: &[u64]) -> Result<Vec<u64>> {
        (0..squares).try_fold(copy_of(f)?, |power, _| self.multiply_mod(&power, &power, divisor))
    }

    /// Half of a product and of two reductions.
    fn work_per_degree(self, len: usize) -> f64 {
        2.5 * self.product_work(len, len)
    }
}
