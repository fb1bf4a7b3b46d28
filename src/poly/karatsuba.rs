//! Karatsuba's product over any ring of coefficients, commutative or not.

use crate::error::Result;
use crate::runtime::Buffer;
use bytemuck::Pod;

/// Coefficients that each take a fixed number of cells.
pub(crate) trait Terms {
    type Cell: Pod;
    /// The cells by which a product of two coefficients reaches into the next.
    const CARRY: usize = 0;

    /// The cells in a coefficient of the product, of the left factor and of the right factor.
    fn widths(&self) -> [usize; 3];
    /// Whether factors of these lengths are better split. If not, [`Self::multiply`] takes them.
    fn splits(&self, flen: usize, glen: usize) -> bool;
    fn multiply(&self, h: &mut [Self::Cell], f: &[Self::Cell], g: &[Self::Cell]) -> Result<()>;
    /// Adds x to the start of z, or subtracts it.
    fn accumulate(&self, z: &mut [Self::Cell], x: &[Self::Cell], subtract: bool);
}

/// h = f·g, for factors that are not empty.
pub(crate) fn multiply<R: Terms>(ring: &R, h: &mut [R::Cell], f: &[R::Cell], g: &[R::Cell]) -> Result<()> {
    let [_, f_width, g_width] = ring.widths();
    match ring.splits(f.len() / f_width, g.len() / g_width) {
        true => step(ring, h, f, g),
        false => ring.multiply(h, f, g),
    }
}

/// The same, splitting at least once if a factor has two coefficients.
#[inline(never)]
pub(crate) fn step<R: Terms>(ring: &R, h: &mut [R::Cell], f: &[R::Cell], g: &[R::Cell]) -> Result<()> {
    let [width, f_width, g_width] = ring.widths();
    let (flen, glen) = (f.len() / f_width, g.len() / g_width);
    let half = flen.max(glen).div_ceil(2);
    let ((f0, f1), (g0, g1)) = (f.split_at(half.min(flen) * f_width), g.split_at(half.min(glen) * g_width));
    if f1.is_empty() && g1.is_empty() {
        return ring.multiply(h, f, g);
    }
    let (low, high) = h.split_at_mut((half.min(flen) + half.min(glen) - 1) * width + R::CARRY);
    multiply(ring, low, f0, g0)?;
    let mut middle;
    if f1.is_empty() || g1.is_empty() {
        high.fill(bytemuck::Zeroable::zeroed());
        middle = Buffer::zeroed((flen + glen - 1 - half) * width + R::CARRY)?;
        if f1.is_empty() { multiply(ring, &mut middle, f, g1) } else { multiply(ring, &mut middle, f1, g) }?;
    } else {
        let (gap, high) = high.split_at_mut(width - R::CARRY);
        gap.fill(bytemuck::Zeroable::zeroed());
        multiply(ring, high, f1, g1)?;
        let (mut f_sum, mut g_sum) = (Buffer::copy_of(f0)?, Buffer::copy_of(g0)?);
        ring.accumulate(&mut f_sum, f1, false);
        ring.accumulate(&mut g_sum, g1, false);
        middle = Buffer::zeroed(low.len())?;
        multiply(ring, &mut middle, &f_sum, &g_sum)?;
        ring.accumulate(&mut middle, low, true);
        ring.accumulate(&mut middle, high, true);
    }
    ring.accumulate(&mut h[half * width..], &middle, false);
    Ok(())
}
