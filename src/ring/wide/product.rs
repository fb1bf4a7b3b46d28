//! Level 3 in 64-bit cells: running the plan for C = α·A·B + β·C.

use super::plan::{Plan, plan};
use crate::blas::winograd::{Blocks, Steps, Update};
use crate::blas::{self, Op, Recursion, Scalars, along_rows};
use crate::error::Result;
use crate::kernels::blas::wide::cells;
use crate::kernels::blas::wide::packed::Direct;
use crate::modulus::Wide;
use crate::residues::matrices;
use crate::runtime::Context;
use crate::view::{Mat, MatMut, Source};

impl Wide {
    /// C = α·A·B + β·C, with a choice of recursion.
    #[inline(never)]
    pub fn multiply_with(
        &self, cx: &Context, recursion: Recursion, c: MatMut<u64>, a: Mat<u64>, b: Mat<u64>, scalars: Scalars,
    ) -> Result<()> {
        let (c, a, b) = along_rows(c, a, b);
        match plan(self, recursion, [c.layout(), a.layout(), b.layout()], scalars) {
            Plan::Scale => blas::scale_or_clear(cx, self, c, scalars.beta),
            Plan::Cells => {
                cells::multiply(self, c, a, b, scalars);
                cx.advance(a.rows() * a.cols() * b.cols())
            }
            Plan::Vectors => blas::multiply_by_vectors(cx, self, c, a, b, scalars),
            Plan::Terms => blas::multiply_by_terms(cx, self, c, a, b, scalars),
            Plan::Images => matrices::multiply(cx, self, recursion, c, a, b, scalars),
            Plan::Direct(direct, steps) => self.multiply_directly(cx, (direct, steps), c, a, b, scalars),
        }
    }

    fn multiply_directly(
        &self, cx: &Context, (direct, steps): (Direct, Steps), mut c: MatMut<u64>, a: Mat<u64>, b: Mat<u64>,
        scalars: Scalars,
    ) -> Result<()> {
        let shape @ (m, n, k) = (c.rows(), c.cols(), a.cols());
        let work = m as f64 * n as f64 * k as f64 * 0.875_f64.powi(steps.levels as i32);
        cx.plan(work);
        let update = if scalars.beta == 0 { Update::Set } else { Update::Add };
        let (threads, slot_bytes) = (cx.threads_for(work / direct.rate()), direct.workspace_bytes(shape));
        let temporary_bytes = steps.workspace_len(shape, update).saturating_mul(size_of::<u64>());
        let mut scratch = cx.scratch(temporary_bytes.saturating_add(threads * slot_bytes))?;
        let (slots, temporaries) = scratch.as_mut_slice().split_at_mut(threads * slot_bytes);
        let mut leaves = Leaves { cx, ring: self, direct, alpha: scalars.alpha, slots, slot_bytes };
        if steps.levels == 0 {
            return leaves.run(c, a, b, scalars);
        }
        if scalars.beta > 1 {
            blas::scale_or_clear(cx, self, c.reborrow(), scalars.beta)?;
        }
        steps.multiply(&mut leaves, c, a, b, update, bytemuck::cast_slice_mut(temporaries))
    }
}

/// The blocks at which the recursion stops. Every product is multiplied by α.
struct Leaves<'a> {
    cx: &'a Context<'a>,
    ring: &'a Wide,
    direct: Direct<'a>,
    alpha: u64,
    /// Each thread's workspace, end to end.
    slots: &'a mut [u8],
    slot_bytes: usize,
}

impl Leaves<'_> {
    fn run(&mut self, c: MatMut<u64>, a: Mat<u64>, b: Mat<u64>, scalars: Scalars) -> Result<()> {
        let (cx, direct, (m, n)) = (self.cx, &self.direct, (c.rows(), c.cols()));
        if self.slots.len() == self.slot_bytes {
            return direct.multiply(c, a, b, scalars, self.slots, &|work| cx.advance(work));
        }
        let nanoseconds = m as f64 * n as f64 * a.cols() as f64 / direct.rate();
        let slots = self.slots.chunks_exact_mut(self.slot_bytes).take(cx.threads_for(nanoseconds));
        let shares = blas::Shares::new((m, n), slots.len(), nanoseconds, direct.tile);
        cx.for_each_with(slots, shares.cut(c), |cx, slot, (i, j, c)| {
            let (a, b) = (a.block(i..i + c.rows(), ..), b.block(.., j..j + c.cols()));
            direct.multiply(c, a, b, scalars, slot, &|work| cx.advance(work))
        })
    }
}

impl Blocks<u64> for Leaves<'_> {
    fn combine(&mut self, z: MatMut<u64>, x: Source<Mat<u64>>, y: Source<Mat<u64>>, subtract: bool) -> Result<()> {
        blas::apply_in_pieces(self.cx, self.ring, if subtract { Op::Sub } else { Op::Add }, z, [x, y])
    }

    fn multiply(&mut self, c: MatMut<u64>, a: Mat<u64>, b: Mat<u64>, update: Update) -> Result<()> {
        self.run(c, a, b, update.scalars(self.ring, self.alpha))
    }
}
