//! Choosing a method for a product.

use super::convolution::{Choice, Convolution, Operand, Side, Sums, longest};
use super::karatsuba::{self, Coefficients};
use super::transform::MIN_SIZE;
use super::{Poly, Ring, accumulate};
use crate::element::Element;
use crate::error::Result;
use crate::kernels::poly::schoolbook::{self, MAX_SHORT};
use crate::runtime::Buffer;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Method {
    Schoolbook,
    /// One step; the parts are multiplied by the fastest method.
    Karatsuba,
    Transform,
}

/// Transforms win for factors of equal length above these: for p up to 2^12, up to 2^16 and above. The second row is
/// for cores with one integer multiplier.
const TRANSFORMS_ABOVE: [[usize; 3]; 2] = [[352, 352, 160], [352, 180, 100]];
/// A long factor is cut so that the transforms are this many times as long as the short one.
const BLOCK_RATIO: usize = 8;
/// Wrapping around beats doubling the size, and truncation, for an excess of up to these fractions of the size.
const WRAP_RATIOS: [usize; 2] = [4, 8];
/// Coefficients of a schoolbook product between two progress reports.
const STEP: usize = 1 << 16;

impl Ring<'_> {
    /// Whether transforms are fastest for two factors of this length.
    pub(super) fn prefers_transforms(self, len: usize) -> bool {
        let (p, one_multiplier) = (self.modulus.p(), self.modulus.isa().has_one_multiplier());
        len > TRANSFORMS_ABOVE[usize::from(one_multiplier)][usize::from(p > 1 << 12) + usize::from(p > 1 << 16)]
    }

    /// The fastest method for `len` coefficients of a product.
    #[inline]
    pub(super) fn method_for(self, len: usize, flen: usize, glen: usize) -> Method {
        let (short, total) = (flen.min(glen), product_len(flen, glen));
        // A long factor's blocks share the transform of the short one, and waste less on padding.
        let like = if total > BLOCK_RATIO * short { 2 * short } else { short };
        if !self.prefers_transforms(like) && short <= MAX_SHORT {
            Method::Schoolbook
        } else if !self.prefers_transforms(like) && len == total || 2 * short > longest(self.modulus.isa()) {
            Method::Karatsuba
        } else {
            Method::Transform
        }
    }

    /// Roughly the progress that a product makes.
    pub(super) fn product_work(self, flen: usize, glen: usize) -> f64 {
        let short = flen.min(glen);
        let work = || Choice::new(self.modulus, flen + glen, Sums::one_product(short)).work;
        if self.prefers_transforms(short) { 3.0 * work() as f64 } else { flen as f64 * glen as f64 }
    }

    pub(super) fn product(self, f: &[u32], g: &[u32]) -> Result<Poly> {
        let mut h = self.cx.filled(0, product_len(f.len(), g.len()))?;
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
        match method.unwrap_or_else(|| self.method_for(h.len(), f.len(), g.len())) {
            Method::Schoolbook if g.len() <= MAX_SHORT => h.chunks_mut(STEP).enumerate().try_for_each(|(i, h)| {
                schoolbook::multiply(self.modulus, h, from + i * STEP, f, g);
                self.cx.advance(h.len() * g.len())
            }),
            Method::Transform => self.by_transforms(h, from, f, g),
            _ if h.len() == product_len(f.len(), g.len()) => karatsuba::step(&self, h, f, g),
            _ => {
                let mut whole = self.cx.filled(0, end.max(product_len(f.len(), g.len())))?;
                karatsuba::step(&self, &mut whole[..product_len(f.len(), g.len())], f, g)?;
                h.copy_from_slice(&whole[from..end]);
                Ok(())
            }
        }
    }

    /// The factors may hold any bits. Memory runs out only before the first write.
    pub(super) fn by_transforms<E: Element>(self, h: &mut [E], from: usize, f: &[E], g: &[E]) -> Result<()> {
        let (f, g) = if f.len() >= g.len() { (f, g) } else { (g, f) };
        // Coefficients may wrap around onto those below the window.
        let (total, end) = (product_len(f.len(), g.len()), from + h.len());
        let len = total.max(end).min(end.max(total.saturating_sub(from)).next_power_of_two());
        let block = (BLOCK_RATIO * g.len()).next_power_of_two().min(longest(self.modulus.isa()));
        // A product just past a power of two wraps around, and its top is found apart.
        let (size, sums) = (1 << total.ilog2(), Sums::one_product(g.len()));
        let most_excess = || size / WRAP_RATIOS[usize::from(Choice::new(self.modulus, total, sums).truncates())];
        if h.len() == total
            && total <= block
            && f.len() <= size
            && size >= MIN_SIZE
            && total > size
            && total - size <= most_excess().min(g.len())
        {
            let (excess, (low, high)) = (total - size, h.split_at_mut(size));
            let mut top = Buffer::zeroed(2 * excess - 1)?;
            super::multiply(self.cx, self.modulus, &mut top, &f[f.len() - excess..], &g[g.len() - excess..])?;
            let convolution = Convolution::new(self, size, sums)?;
            convolution.multiply(low, 0, f, Operand::Coefficients(g))?;
            high.copy_from_slice(&top[excess - 1..]);
            accumulate(self.modulus, low, high, !convolution.wraps_negated());
            return Ok(());
        }
        let convolution = Convolution::new(self, len.min(block), sums)?;
        if len <= block {
            return convolution.multiply(h, from, f, Operand::Coefficients(g));
        }
        let spectrum = convolution.spectrum(Side::Right, g)?;
        let stride = block - (g.len() - 1);
        h.chunks_mut(stride).enumerate().try_for_each(|(i, h)| {
            let first = from + i * stride;
            let start = first.saturating_sub(g.len() - 1);
            convolution.multiply(
                h,
                first - start,
                &f[start..f.len().min(first + h.len())],
                Operand::Spectrum(&spectrum),
            )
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
        self.cx.advance(0)?;
        self.window(h, 0, f, g)
    }

    fn accumulate(&self, z: &mut [u32], x: &[u32], subtract: bool) {
        accumulate(self.modulus, z, x, subtract);
    }
}
