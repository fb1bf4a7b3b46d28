//! Choosing a method for a product.

use super::convolution::{Convolution, longest, primes_for};
use super::karatsuba::{self, Coefficients};
use super::transform::Shape;
use super::{Poly, Ring, accumulate, zeros};
use crate::error::Result;
use crate::kernels::poly::schoolbook::{self, MAX_SHORT};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Method {
    Schoolbook,
    /// One step; the parts are multiplied by the fastest method.
    Karatsuba,
    Transform,
}

/// The length at which the fastest schoolbook kernel costs as much as the transforms modulo one prime.
const SCHOOLBOOK_PER_PRIME: usize = 192;
/// A long factor is cut so that the transforms are this many times as long as the short one.
const BLOCK_RATIO: usize = 8;
/// Coefficients of a schoolbook product between two progress reports.
const STEP: usize = 1 << 16;

impl Ring<'_> {
    /// Whether transforms beat the schoolbook method when the shorter factor has `short` coefficients.
    pub(super) fn prefers_transforms(self, short: usize) -> bool {
        let p = self.modulus.p();
        // The schoolbook method slows with wider lanes and with splitting, and the transforms with each prime.
        let slowdown = if p <= 1 << 16 { 1 } else { 3 } * if schoolbook::splits(p, short) { 2 } else { 1 };
        short > MAX_SHORT || short * slowdown > SCHOOLBOOK_PER_PRIME * primes_for(p, short)
    }

    fn method_for(self, long: usize, short: usize) -> Method {
        match self.prefers_transforms(short) {
            false => Method::Schoolbook,
            true if (long + short - 1).min(2 * short) <= longest(self.modulus.isa()) => Method::Transform,
            true => Method::Karatsuba,
        }
    }

    /// Roughly the progress that a product makes.
    pub(super) fn product_work(self, flen: usize, glen: usize) -> f64 {
        let short = flen.min(glen);
        let work = Shape::new(self.modulus.isa(), flen + glen).work() * primes_for(self.modulus.p(), short);
        if self.prefers_transforms(short) { 3.0 * work as f64 } else { flen as f64 * glen as f64 }
    }

    pub(super) fn product(self, f: &[u32], g: &[u32]) -> Result<Poly> {
        let mut h = zeros(product_len(f.len(), g.len()))?;
        self.window(&mut h, 0, f, g)?;
        Ok(h)
    }

    /// h = the coefficients of f·g from `from` on, which must exist.
    pub(super) fn window(self, h: &mut [u32], from: usize, f: &[u32], g: &[u32]) -> Result<()> {
        self.window_by(None, h, from, f, g)
    }

    /// The same by `method`, if one is given.
    pub(super) fn window_by(
        self, method: Option<Method>, h: &mut [u32], from: usize, f: &[u32], g: &[u32],
    ) -> Result<()> {
        if h.is_empty() {
            return Ok(());
        }
        let end = from + h.len();
        let (f, g) = (&f[..f.len().min(end)], &g[..g.len().min(end)]);
        let (f, g) = if f.len() >= g.len() { (f, g) } else { (g, f) };
        match method.unwrap_or_else(|| self.method_for(f.len(), g.len())) {
            Method::Schoolbook if g.len() <= MAX_SHORT => h.chunks_mut(STEP).enumerate().try_for_each(|(i, h)| {
                schoolbook::multiply(self.modulus, h, from + i * STEP, f, g);
                self.cx.advance(h.len() * g.len())
            }),
            Method::Transform => self.by_transforms(h, from, f, g),
            _ if h.len() == product_len(f.len(), g.len()) => karatsuba::step(&self, h, f, g),
            _ => {
                let mut whole = zeros(end.max(product_len(f.len(), g.len())))?;
                karatsuba::step(&self, &mut whole[..product_len(f.len(), g.len())], f, g)?;
                h.copy_from_slice(&whole[from..end]);
                Ok(())
            }
        }
    }

    /// For f at least as long as g.
    fn by_transforms(self, h: &mut [u32], from: usize, f: &[u32], g: &[u32]) -> Result<()> {
        // Coefficients may wrap around onto those below the window.
        let (total, end) = (product_len(f.len(), g.len()), from + h.len());
        let len = total.max(end).min(end.max(total.saturating_sub(from)).next_power_of_two());
        let block = (BLOCK_RATIO * g.len()).next_power_of_two().min(longest(self.modulus.isa()));
        let convolution = Convolution::new(self, len.min(block), g.len())?;
        let spectrum = if std::ptr::eq(f, g) { None } else { Some(convolution.spectrum(g)?) };
        if len <= block {
            return convolution.multiply(h, from, f, spectrum.as_ref());
        }
        let stride = block - (g.len() - 1);
        h.chunks_mut(stride).enumerate().try_for_each(|(i, h)| {
            let first = from + i * stride;
            let start = first.saturating_sub(g.len() - 1);
            convolution.multiply(h, first - start, &f[start..f.len().min(first + h.len())], spectrum.as_ref())
        })
    }
}

pub fn product_len(flen: usize, glen: usize) -> usize {
    if flen == 0 || glen == 0 { 0 } else { flen.saturating_add(glen - 1) }
}

impl Coefficients for Ring<'_> {
    type Cell = u32;

    fn widths(&self) -> [usize; 3] {
        [1; 3]
    }

    fn splits(&self, _: usize, _: usize) -> bool {
        false
    }

    fn multiply(&self, h: &mut [u32], f: &[u32], g: &[u32]) -> Result<()> {
        self.window(h, 0, f, g)
    }

    fn accumulate(&self, z: &mut [u32], x: &[u32], subtract: bool) {
        accumulate(self.modulus, z, x, subtract);
    }
}
