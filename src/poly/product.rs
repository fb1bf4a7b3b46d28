//! Choosing a method for a product.

use super::coefficients::{Coefficients, Working};
use super::convolution::{Convolution, Operand, Side, Sums};
use super::karatsuba::{self, Terms};
use super::polys::Polys;
use crate::element::Lane;
use crate::error::Result;
use crate::kernels::poly::schoolbook::MAX_SHORT;
use crate::residues::transform::MIN_SIZE;
use crate::runtime::Buffer;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Method {
    Schoolbook,
    /// One step; the parts are multiplied by the fastest method.
    Karatsuba,
    Transform,
}

/// A long factor is cut so that the transforms are this many times as long as the short one.
const BLOCK_RATIO: usize = 8;
/// Wrapping around beats doubling the size, and truncation, for an excess of up to these fractions of the size.
const WRAP_RATIOS: [usize; 2] = [4, 8];
/// Coefficients of a schoolbook product between two progress reports.
const STEP: usize = 1 << 16;
/// Schoolbook products of up to this many coefficients need neither memory nor a context.
pub(super) const ON_STACK: usize = 144;

/// h = f·g for such a product. The factors may hold any bits.
#[inline(never)]
pub(super) fn on_stack<R: Coefficients>(ring: &R, h: &mut [R::Cell], f: &[R::Cell], g: &[R::Cell]) {
    let (f, g) = if f.len() >= g.len() { (f, g) } else { (g, f) };
    let ([mut first, mut product], mut second) = ([[Lane::ZERO; ON_STACK]; 2], [Lane::ZERO; ON_STACK.div_ceil(2)]);
    let (first, second, product) = (&mut first[..f.len()], &mut second[..g.len()], &mut product[..h.len()]);
    ring.widen(first, f);
    ring.widen(second, g);
    ring.working().schoolbook(product, 0, first, second);
    ring.narrow(h, product);
}

impl<R: Coefficients> Polys<'_, R> {
    /// Whether transforms are fastest for two factors of this length.
    pub(super) fn prefers_transforms(self, len: usize) -> bool {
        len > R::Convolution::pays_above(self.ring)
    }

    pub(super) fn longest_transform(self) -> usize {
        R::Convolution::longest(self.ring)
    }

    /// The fastest method for `len` coefficients of a product.
    #[inline]
    pub(super) fn method_for(self, len: usize, flen: usize, glen: usize) -> Method {
        let (short, total) = (flen.min(glen), product_len(flen, glen));
        // A long factor's blocks share the transform of the short one, and waste less on padding.
        let like = if total > BLOCK_RATIO * short { 2 * short } else { short };
        if !self.prefers_transforms(like) && short <= MAX_SHORT {
            Method::Schoolbook
        } else if !self.prefers_transforms(like) && len == total || 2 * short > self.longest_transform() {
            Method::Karatsuba
        } else {
            Method::Transform
        }
    }

    /// Roughly the progress that a product makes.
    #[inline(never)]
    pub(super) fn work_of_product(self, flen: usize, glen: usize) -> f64 {
        let short = flen.min(glen);
        let work = || R::Convolution::cost(self.ring, flen + glen, Sums::one_product(short)).work;
        if self.prefers_transforms(short) { 3.0 * work() as f64 } else { flen as f64 * glen as f64 }
    }

    /// h = f·g by `method`, if one is given. The factors may hold any bits.
    pub(super) fn multiply(
        self, method: Option<Method>, h: &mut [R::Cell], f: &[R::Cell], g: &[R::Cell],
    ) -> Result<()> {
        assert!(h.len() == product_len(f.len(), g.len()));
        if h.is_empty() {
            return Ok(());
        }
        let method = method.unwrap_or_else(|| self.method_for(h.len(), f.len(), g.len()));
        if method == Method::Schoolbook && h.len() <= ON_STACK {
            on_stack(self.ring, h, f, g);
            return Ok(());
        }
        self.cx.plan(self.work_of_product(f.len(), g.len()));
        if method == Method::Transform {
            return self.by_transforms(h, 0, f, g);
        }
        let working = self.ring.working();
        let polys = Polys::new(self.cx, &working);
        let mut space = polys.zeros(h.len().saturating_mul(2).saturating_add(1))?;
        let (wide_f, rest) = space.split_at_mut(f.len());
        let (wide_g, wide_h) = rest.split_at_mut(g.len());
        self.widen(wide_f, f)?;
        self.widen(wide_g, g)?;
        polys.window_by(Some(method), wide_h, 0, wide_f, if std::ptr::eq(f, g) { wide_f } else { wide_g })?;
        self.deliver(h, wide_h).map(drop)
    }

    /// The power of two that a product of `total` coefficients is just past, if it had better wrap around there and have
    /// its top found apart.
    pub(super) fn wrapping_size(self, total: usize, short: usize) -> Option<usize> {
        let size = 1 << total.ilog2();
        let truncates = || R::Convolution::cost(self.ring, total, Sums::one_product(short)).truncates;
        let is_close = || total - size <= short.min(size / WRAP_RATIOS[usize::from(truncates())]);
        (size >= MIN_SIZE && total > size && is_close()).then_some(size)
    }

    /// The factors may hold any bits. Memory runs out only before the first write.
    #[inline(never)]
    fn by_transforms(self, h: &mut [R::Cell], from: usize, f: &[R::Cell], g: &[R::Cell]) -> Result<()> {
        let (f, g) = if f.len() >= g.len() { (f, g) } else { (g, f) };
        // Coefficients may wrap around onto those below the window.
        let (total, end) = (product_len(f.len(), g.len()), from + h.len());
        let len = total.max(end).min(end.max(total.saturating_sub(from)).next_power_of_two());
        let block = (BLOCK_RATIO * g.len()).next_power_of_two().min(self.longest_transform());
        let sums = Sums::one_product(g.len());
        if h.len() == total
            && total <= block
            && let Some(size) = self.wrapping_size(total, g.len()).filter(|&size| f.len() <= size)
        {
            let (excess, (low, high)) = (total - size, h.split_at_mut(size));
            let mut top = Buffer::zeroed(2 * excess - 1)?;
            self.multiply(None, &mut top, &f[f.len() - excess..], &g[g.len() - excess..])?;
            let convolution = R::Convolution::new(self.ring, size, sums)?;
            convolution.multiply(self.cx, low, 0, f, Operand::Coefficients(g))?;
            high.copy_from_slice(&top[excess - 1..]);
            self.accumulate(low, high, !convolution.wraps_negated());
            return Ok(());
        }
        let convolution = R::Convolution::new(self.ring, len.min(block), sums)?;
        if len <= block {
            return convolution.multiply(self.cx, h, from, f, Operand::Coefficients(g));
        }
        let spectrum = convolution.spectrum(self.cx, Side::Right, g)?;
        let stride = block - (g.len() - 1);
        h.chunks_mut(stride).enumerate().try_for_each(|(i, h)| {
            let first = from + i * stride;
            let start = first.saturating_sub(g.len() - 1);
            convolution.multiply(
                self.cx,
                h,
                first - start,
                &f[start..f.len().min(first + h.len())],
                Operand::Spectrum(&spectrum),
            )
        })
    }
}

impl<R: Working> Polys<'_, R> {
    /// h = the coefficients of f·g from `from` on, which must exist.
    pub(super) fn window(self, h: &mut [R::Cell], from: usize, f: &[R::Cell], g: &[R::Cell]) -> Result<()> {
        self.window_by(None, h, from, f, g)
    }

    /// h = the top coefficients of f·g, of which neither is shorter.
    pub(super) fn top_of_product(self, h: &mut [R::Cell], f: &[R::Cell], g: &[R::Cell]) -> Result<()> {
        self.window(h, h.len().saturating_sub(1), &f[f.len() - h.len()..], &g[g.len() - h.len()..])
    }

    /// [`Self::window`] by `method`, if one is given.
    #[inline(never)]
    fn window_by(
        self, method: Option<Method>, h: &mut [R::Cell], from: usize, f: &[R::Cell], g: &[R::Cell],
    ) -> Result<()> {
        if h.is_empty() {
            return Ok(());
        }
        let end = from + h.len();
        let (f, g) = (&f[..f.len().min(end)], &g[..g.len().min(end)]);
        let (f, g) = if f.len() >= g.len() { (f, g) } else { (g, f) };
        match method.unwrap_or_else(|| self.method_for(h.len(), f.len(), g.len())) {
            Method::Schoolbook if g.len() <= MAX_SHORT => h.chunks_mut(STEP).enumerate().try_for_each(|(i, h)| {
                self.ring.schoolbook(h, from + i * STEP, f, g);
                self.cx.advance(h.len() * g.len())
            }),
            Method::Transform => self.by_transforms(h, from, f, g),
            _ if h.len() == product_len(f.len(), g.len()) => karatsuba::step(&self, h, f, g),
            _ => {
                let mut whole = self.zeros(end.max(product_len(f.len(), g.len())))?;
                karatsuba::step(&self, &mut whole[..product_len(f.len(), g.len())], f, g)?;
                h.copy_from_slice(&whole[from..end]);
                Ok(())
            }
        }
    }
}

pub fn product_len(flen: usize, glen: usize) -> usize {
    if flen == 0 || glen == 0 { 0 } else { flen.saturating_add(glen - 1) }
}

impl<R: Working> Terms for Polys<'_, R> {
    type Cell = R::Cell;

    fn widths(&self) -> [usize; 3] {
        [1; 3]
    }

    fn splits(&self, _: usize, _: usize) -> bool {
        false
    }

    fn multiply(&self, h: &mut [R::Cell], f: &[R::Cell], g: &[R::Cell]) -> Result<()> {
        self.cx.advance(0)?;
        self.window(h, 0, f, g)
    }

    fn accumulate(&self, z: &mut [R::Cell], x: &[R::Cell], subtract: bool) {
        Polys::accumulate(*self, z, x, subtract);
    }
}
