//! Products mod any p, modulo x^size + 1, from complex transforms whose rounding errors are proved to be harmless.

use crate::element::Element;
use crate::error::Result;
use crate::kernels::poly::floats::{self, Digits};
use crate::kernels::poly::fourier::{self, Factors, LONGEST, SHORTEST};
use crate::modulus::Modulus;
use crate::poly::convolution::{Operand, Side, Spectrum, Sums};
use crate::runtime::{Buffer, Context};
use bytemuck::{cast_slice, cast_slice_mut};

pub struct Fourier {
    pub modulus: Modulus,
    pub size: usize,
    pub digits: Digits,
}

/// The fewest digits that give exact results, if one or two do. The portable kernel has no fast fused multiply-add.
pub(crate) fn digits_for(modulus: &Modulus, size: usize, Sums { terms, pairs }: Sums) -> Option<Digits> {
    // Of each pair, one factor has at most `size` coefficients, and the other factors have `terms` in all.
    let lengths = (size as f64 * terms as f64 * pairs as f64).sqrt();
    let (half, bits) = ((modulus.p() / 2) as f64, (modulus.p() - 1).ilog2() + 1);
    // Neither digit exceeds half the radix in size. If both factors are cut, the middle row is a sum of two products.
    let radix = f64::from(1 << bits.div_ceil(2));
    // A square joins the transforms of its digits into that of the whole. It errs as if the residues were larger by the
    // radix, and rounds once more, as one more pair would.
    let choices = [([1, 1], half * half), ([1, 2], (half + radix) * radix / 2.0), ([2, 2], radix * radix / 2.0)];
    let usable = (SHORTEST..=LONGEST).contains(&size) && modulus.cpu().features.has_fma();
    let is_exact =
        |counts: [usize; 2], largest| fourier::is_exact(size, lengths * largest, pairs + counts[1] - counts[0]);
    let exact = choices.into_iter().find(|&(counts, largest)| usable && is_exact(counts, largest));
    exact.map(|(counts, _)| Digits { counts, radix })
}

impl Fourier {
    /// The progress that transforming one row makes: about two thirds of what a prime takes.
    pub(crate) fn row_work(size: usize) -> usize {
        size * size.ilog2() as usize * 2 / 3
    }

    /// Runs `task` on each row.
    fn for_each_row(&self, cx: &Context, rows: &mut [f64], task: &(dyn Fn(usize, &mut [f64]) + Sync)) -> Result<()> {
        /// Units of progress in a nanosecond.
        const SPEED: f64 = 25.0;
        let (work, count) = (Self::row_work(self.size), rows.len() / self.size);
        let threads = if count == 1 { 1 } else { cx.threads_for((count * work) as f64 / SPEED) };
        cx.for_each(threads, rows.chunks_mut(self.size).enumerate(), |cx, (i, row)| {
            task(i, row);
            cx.advance(work)
        })
    }

    /// Gives each of the `factors` that is present a row for each of its digits.
    fn forward<E: Element>(&self, cx: &Context, rows: &mut [f64], factors: [Option<&[E]>; 2]) -> Result<()> {
        let (modulus, Digits { counts, radix }) = (&self.modulus, self.digits);
        let present = [0, 1].map(|side| if factors[side].is_some() { counts[side] } else { 0 });
        self.for_each_row(cx, &mut rows[..(present[0] + present[1]) * self.size], &|i, row| {
            let (side, digit) = if i < present[0] { (0, i) } else { (1, i - present[0]) };
            floats::load(modulus, radix, (counts[side] > 1).then_some(digit), row, factors[side].unwrap_or_default());
            fourier::transform::<false>(modulus.cpu(), row);
        })
    }

    pub(crate) fn spectrum<E: Element>(&self, cx: &Context, side: Side, f: &[E]) -> Result<Spectrum> {
        let mut spectrum = Buffer::zeroed(2 * self.digits.counts[side as usize] * self.size)?;
        self.forward(
            cx,
            cast_slice_mut(&mut spectrum),
            [Side::Left, Side::Right].map(|each| (each == side).then_some(f)),
        )?;
        Ok(spectrum)
    }

    pub fn multiply<E: Element>(&self, cx: &Context, h: &mut [E], from: usize, f: &[E], g: Operand<E>) -> Result<()> {
        let (factors, sides) = match g {
            Operand::Coefficients(g) if std::ptr::eq(f, g) => (Factors::Square(self.digits.radix), [None, Some(f)]),
            Operand::Coefficients(g) => (Factors::Adjacent, [Some(f), Some(g)]),
            Operand::Spectrum(g) => (Factors::Times(cast_slice(g)), [Some(f), None]),
        };
        self.finish(cx, h, from, matches!(factors, Factors::Adjacent).into(), |rows| {
            self.forward(cx, rows, sides)?;
            fourier::multiply(self.modulus.cpu(), self.digits.counts, self.size, rows, factors);
            Ok(())
        })
    }

    pub fn dot<E: Element>(&self, cx: &Context, h: &mut [E], fs: &[Spectrum], gs: &[Spectrum]) -> Result<()> {
        self.finish(cx, h, 0, 0, |rows| {
            rows.fill(0.0);
            fs.iter().zip(gs).try_for_each(|(f, g)| {
                let factors = Factors::Add(cast_slice(f), cast_slice(g));
                fourier::multiply(self.modulus.cpu(), self.digits.counts, self.size, rows, factors);
                cx.advance(self.digits.of_product() * Self::row_work(self.size))
            })
        })
    }

    /// h = the coefficients from `from` on of the product that `task` leaves in its first rows.
    fn finish<E: Element>(
        &self, cx: &Context, h: &mut [E], from: usize, spare_rows: usize, task: impl FnOnce(&mut [f64]) -> Result<()>,
    ) -> Result<()> {
        let (modulus, len) = (&self.modulus, self.digits.of_product() * self.size);
        let mut scratch = cx.scratch((len + spare_rows * self.size) * size_of::<f64>())?;
        let rows = scratch.as_mut_slice();
        task(rows)?;
        self.for_each_row(cx, &mut rows[..len], &|_, row| fourier::transform::<true>(modulus.cpu(), row))?;
        floats::store(modulus, self.digits, h, from, rows, self.size);
        Ok(())
    }
}
