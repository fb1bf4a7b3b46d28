//! The products at which the shared recursion stops, and how threads divide them.

use super::classic;
use super::level1::apply_in_pieces;
use super::plan::{Kernel, Slabs};
use super::shares::Shares;
use super::winograd::{Blocks, Steps, Update, levels_for};
use super::word::Word;
use crate::element::Element;
use crate::error::Result;
use crate::kernels::blas::bits;
use crate::kernels::blas::op::{Op, Scalars};
use crate::modulus::Modulus;
use crate::runtime::Context;
use crate::view::{Mat, MatMut, Source};

/// The ring Z/pZ for the recursion. Every product is multiplied by α.
pub(super) struct Leaves<'a> {
    pub cx: &'a Context<'a>,
    pub modulus: &'a Modulus,
    pub kernel: Kernel<'a>,
    pub alpha: u64,
    /// Each thread's workspace, end to end.
    pub slots: &'a mut [u8],
    pub slot_bytes: usize,
    pub slabs: Option<Slabs>,
}

impl Leaves<'_> {
    /// C = α·A·B + β·C, without recursing.
    pub(super) fn run<E: Element>(&mut self, c: MatMut<E>, a: Mat<E>, b: Mat<E>, scalars: Scalars) -> Result<()> {
        let (kernel, modulus, (m, n)) = (&self.kernel, self.modulus, (c.rows(), c.cols()));
        let multiply = |cx: &Context, slot: &mut [u8], c: MatMut<E>, a: Mat<E>, b: Mat<E>| {
            let advance = &|work| cx.advance(work);
            match kernel {
                Kernel::Packed(product) => product.multiply(c, a, b, scalars, slot, advance),
                Kernel::Bits(1) => bits::multiply::<E, 1>(modulus, c, a, b, scalars, slot, advance),
                Kernel::Bits(_) => bits::multiply::<E, 2>(modulus, c, a, b, scalars, slot, advance),
                Kernel::Tiles(tiles) => tiles.multiply(modulus, c, [a, b], scalars, slot, advance),
                Kernel::Classic(reducer) => classic::multiply(reducer, c, a, b, scalars, advance),
            }
        };
        if self.slots.len() == self.slot_bytes {
            return multiply(self.cx, self.slots, c, a, b);
        }
        let nanoseconds = kernel.nanoseconds((m, n, a.cols()));
        let threads = self.cx.threads_for(nanoseconds).min(self.slots.len() / self.slot_bytes);
        let shares = Shares::new((m, n), threads, nanoseconds, kernel.grain());
        let slots = self.slots.chunks_exact_mut(self.slot_bytes).take(threads);
        self.cx.for_each_with(slots, shares.cut(c), |cx, slot, (i, j, c)| {
            let (a, b) = (a.block(i..i + c.rows(), ..), b.block(.., j..j + c.cols()));
            multiply(cx, slot, c, a, b)
        })
    }

    fn run_slabs<E: Element>(
        &mut self, slabs: Slabs, c: MatMut<E>, a: Mat<E>, b: Mat<E>, update: Update,
    ) -> Result<()> {
        let (modulus, kernel, alpha) = (self.modulus, self.kernel, self.alpha);
        self.cx.for_each_with(
            self.slots.chunks_exact_mut(self.slot_bytes),
            slabs.shares.cut(c),
            |cx, slot, (i, j, c)| {
                let (a, b) = (a.block(i..i + c.rows(), ..), b.block(.., j..j + c.cols()));
                let (slots, temporaries) = slot.split_at_mut(slabs.kernel_bytes);
                let mut alone =
                    Leaves { cx, modulus, kernel, alpha, slots, slot_bytes: slabs.kernel_bytes, slabs: None };
                let levels = levels_for((c.rows(), c.cols(), a.cols()), slabs.cutoff);
                let steps = Steps { levels: levels.min(slabs.steps.levels), ..slabs.steps };
                steps.multiply(&mut alone, c, a, b, update, bytemuck::cast_slice_mut(temporaries))
            },
        )
    }
}

impl<E: Element> Blocks<E> for Leaves<'_> {
    fn combine(&mut self, z: MatMut<E>, x: Source<Mat<E>>, y: Source<Mat<E>>, subtract: bool) -> Result<()> {
        apply_in_pieces(self.cx, &Word::new(self.modulus), if subtract { Op::Sub } else { Op::Add }, z, [x, y])
    }

    fn multiply(&mut self, c: MatMut<E>, a: Mat<E>, b: Mat<E>, update: Update) -> Result<()> {
        // The products that the shared steps set aside are thin.
        if let Some(slabs) = self.slabs.filter(|slabs| slabs.whole == (c.rows(), c.cols(), a.cols())) {
            return self.run_slabs(slabs, c, a, b, update);
        }
        self.run(c, a, b, update.scalars(&Word::<E>::new(self.modulus), self.alpha))
    }
}
