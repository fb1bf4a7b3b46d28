//! Level 3 mod p ≤ 2^32: running the plan for C = α·A·B + β·C.

use super::leaves::Leaves;
use super::level2::{multiply_by_terms, multiply_by_vectors, scale_or_clear};
use super::plan::{Blocked, Plan, Recursion, Task, plan, plan_small};
use super::traverse::in_pieces;
use super::winograd::Update;
use super::word::Word;
use crate::element::Element;
use crate::error::Result;
use crate::kernels::blas::op::Scalars;
use crate::kernels::blas::product::multiply_strip;
use crate::modulus::Reducer;
use crate::runtime::Context;
use crate::view::{Mat, MatMut};

/// Kernels write along rows, so for a column-major C they are given Cᵀ = Bᵀ·Aᵀ.
#[inline(always)]
pub(crate) fn along_rows<'a, 'b, T: Copy>(
    c: MatMut<'a, T>, a: Mat<'b, T>, b: Mat<'b, T>,
) -> (MatMut<'a, T>, Mat<'b, T>, Mat<'b, T>) {
    if c.layout().is_column_major() { (c.transposed(), b.transposed(), a.transposed()) } else { (c, a, b) }
}

impl<E: Element> Word<E> {
    /// C = α·A·B + β·C, if the operands are so small that this needs no context. Returns whether they are.
    #[inline(always)]
    pub(crate) fn multiply_without_context(&self, c: MatMut<E>, a: Mat<E>, b: Mat<E>, scalars: Scalars) -> bool {
        let (c, a, b) = along_rows(c, a, b);
        let small = plan_small::<E>(self, [c.layout(), a.layout(), b.layout()]);
        small.map(|small| small.run(self, c, a, b, scalars)).is_some()
    }

    /// C = α·A·B + β·C, with a choice of recursion, and by a named reduction method if one is given.
    #[inline(never)]
    pub fn multiply_with(
        &self, cx: &Context, (reducer, recursion): (Option<&Reducer>, Recursion), c: MatMut<E>, a: Mat<E>, b: Mat<E>,
        scalars: Scalars,
    ) -> Result<()> {
        let (c, a, b) = along_rows(c, a, b);
        let task = Task { modulus: self, reducer, recursion, layouts: [c.layout(), a.layout(), b.layout()], scalars };
        let plan = plan::<E>(task, &|nanoseconds| cx.threads_for(nanoseconds));
        match plan.workspace_bytes() {
            0 => self.run(cx, (&plan, &mut []), c, a, b, scalars),
            bytes => self.run(cx, (&plan, cx.scratch(bytes)?.as_mut_slice()), c, a, b, scalars),
        }
    }

    /// Runs a plan in its workspace.
    pub(crate) fn run(
        &self, cx: &Context, (plan, workspace): (&Plan, &mut [u8]), c: MatMut<E>, a: Mat<E>, b: Mat<E>,
        scalars: Scalars,
    ) -> Result<()> {
        match plan {
            Plan::Scale => scale_or_clear(cx, self, c, scalars.beta),
            Plan::Small(small) => {
                small.run(self, c, a, b, scalars);
                cx.advance(a.rows() * a.cols() * b.cols())
            }
            Plan::Vectors => multiply_by_vectors(cx, self, c, a, b, scalars),
            Plan::Terms => multiply_by_terms(cx, self, c, a, b, scalars),
            Plan::Strip => in_pieces(cx, c, &|c, piece| {
                let (a, b) = (a.block(piece.i..piece.i + piece.rows, ..), b.block(.., piece.j..piece.j + piece.cols));
                multiply_strip(self, c, a, b, scalars)
            }),
            Plan::Blocked(blocked) => self.run_blocked(cx, (blocked, workspace), c, a, b, scalars),
        }
    }

    #[inline(never)]
    fn run_blocked(
        &self, cx: &Context, (plan, workspace): (&Blocked, &mut [u8]), mut c: MatMut<E>, a: Mat<E>, b: Mat<E>,
        scalars: Scalars,
    ) -> Result<()> {
        let &Blocked { kernel, threads, shared, slabs, slot_bytes, .. } = plan;
        cx.plan(c.rows() as f64 * c.cols() as f64 * a.cols() as f64 * 0.875_f64.powi(plan.levels() as i32));
        let (slots, temporaries) = workspace.split_at_mut(threads * slot_bytes);
        let mut leaves = Leaves { cx, modulus: self, kernel, alpha: scalars.alpha, slots, slot_bytes, slabs };
        if plan.levels() == 0 {
            return leaves.run(c, a, b, scalars);
        }
        if scalars.beta > 1 {
            scale_or_clear(cx, self, c.reborrow(), scalars.beta)?;
        }
        let update = if scalars.beta == 0 { Update::Set } else { Update::Add };
        shared.multiply(&mut leaves, c, a, b, update, bytemuck::cast_slice_mut(temporaries))
    }
}
