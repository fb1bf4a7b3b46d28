//! Level 3 over GF(p^k): running the plan for C = α·A·B + β·C.

use super::plan::{Method, plan};
use super::residues::Residues;
use crate::blas::{self, Arithmetic, Extension, Op, Scalars};
use crate::element::Element;
use crate::error::Result;
use crate::kernels::blas::bits::STRIP;
use crate::kernels::galois::bit_planes;
use crate::modulus::Digits;
use crate::runtime::{Context, try_collect};
use crate::view::{Mat, MatMut, Source};

impl<E: Element> Extension<'_, E> {
    /// For the narrowest cells, and a C that is not column-major.
    #[inline(never)]
    pub(super) fn multiply_along_rows(
        &self, cx: &Context, c: MatMut<E>, a: Mat<E>, b: Mat<E>, scalars: Scalars,
    ) -> Result<()> {
        let shape @ (m, n, k) = (c.rows(), c.cols(), a.cols());
        if c.layout().is_empty() || k == 0 || scalars.alpha == 0 {
            return blas::scale_or_clear(cx, self, c, scalars.beta);
        }
        let (method, nanoseconds) = plan(self, shape);
        if method == Method::Columns || m == 1 && !b.layout().has_contiguous_rows() {
            return blas::multiply_by_vectors(cx, self, c, a, b, scalars);
        }
        cx.plan(m as f64 * n as f64 * k as f64);
        // The kernels want contiguous rows.
        let again = |c: MatMut<E>, a: Mat<E>, b: Mat<E>| self.multiply_along_rows(cx, c, a, b, scalars);
        if !c.layout().has_contiguous_rows() {
            let mut copy = blas::copy_of(cx, c.view())?;
            return again(copy.view_mut(), a, b).and_then(|()| blas::copy_in_steps(cx, c, copy.view()));
        } else if !b.layout().has_contiguous_rows() {
            return again(c, a, blas::copy_of(cx, b)?.view());
        } else if method == Method::Planes && !a.layout().has_contiguous_rows() {
            return again(c, blas::copy_of(cx, a)?.view(), b);
        }
        let threads = cx.threads_for(nanoseconds);
        match method {
            Method::Planes => self.by_planes(cx, (threads, nanoseconds), c, [a, b], scalars),
            _ => self.by_rows(cx, threads, c, [a, b], scalars),
        }
    }

    /// Multiplies C by β, unless that is 0 or 1.
    fn scale_addend(&self, cx: &Context, c: MatMut<E>, beta: u64) -> Result<()> {
        if beta > 1 { blas::scale_or_clear(cx, self, c, beta) } else { Ok(()) }
    }

    fn by_rows(
        &self, cx: &Context, threads: usize, c: MatMut<E>, [a, b]: [Mat<E>; 2], Scalars { alpha, beta }: Scalars,
    ) -> Result<()> {
        /// A block of B of this size stays in the L2 cache for all rows of a block of C.
        const BLOCK_BYTES: usize = 256 << 10;
        const MOST_ROWS: usize = 64;
        const MOST_TERMS: usize = 256;
        let (m, n, k) = (c.rows(), c.cols(), a.cols());
        let (height, width) = blas::Shares::new((m, n), threads, 0.0, (4, 64)).largest();
        let widest = (BLOCK_BYTES / size_of::<E>() / k.min(MOST_TERMS)).next_multiple_of(64);
        // α·(A·B + (β/α)·C) needs no multiple of A.
        let ratio = if alpha == 1 { beta } else { self.mul(beta, self.inv(alpha).expect("α is not 0")) };
        cx.for_each(threads, c.tiles(height.min(MOST_ROWS), width.min(widest)), |cx, (i, j, mut c)| {
            let scale = |c: MatMut<E>, by: u64| {
                if by > 1 {
                    blas::apply(self, Op::Scale(by), c, Source::Output, Source::Output);
                }
            };
            scale(c.reborrow(), ratio);
            for l in (0..k).step_by(MOST_TERMS) {
                let terms = l..k.min(l + MOST_TERMS);
                let (a, b) = (a.block(i..i + c.rows(), terms.clone()), b.block(terms, j..j + c.cols()));
                self.combine_rows(c.reborrow(), a, b, beta != 0 || l > 0);
                cx.advance(a.rows() * a.cols() * b.cols())?;
            }
            scale(c, alpha);
            Ok(())
        })
    }

    fn by_planes(
        &self, cx: &Context, (threads, nanoseconds): (usize, f64), mut c: MatMut<E>, [a, b]: [Mat<E>; 2],
        Scalars { alpha, beta }: Scalars,
    ) -> Result<()> {
        let (field, (m, n, k)) = (self.field, (c.rows(), c.cols(), a.cols()));
        let weights: Vec<Digits> =
            try_collect(field.formula.iter().map(|term| field.plain.digits(self.mul(term.weight, alpha))))?;
        let sum = (&weights[..], beta != 0);
        let shares = blas::Shares::new((m, n), threads, nanoseconds, (64, if self.is_binary() { STRIP } else { 64 }));
        let (height, width) = shares.largest();
        let residues = (!self.is_binary()).then(|| Residues::new::<E>(field, (height, width, k)));
        let slot_bytes = match &residues {
            Some(residues) => residues.workspace_bytes::<E>(),
            None => size_of::<u64>() * bit_planes::workspace_words(field, height, k),
        };
        let mut scratch = cx.scratch(threads * slot_bytes)?;
        self.scale_addend(cx, c.reborrow(), beta)?;
        let slots = scratch.as_mut_slice::<u8>()[..threads * slot_bytes].chunks_exact_mut(slot_bytes);
        cx.for_each_with(slots, shares.cut(c), |cx, slot, (i, j, c)| {
            let factors = [a.block(i..i + c.rows(), ..), b.block(.., j..j + c.cols())];
            match &residues {
                Some(residues) => residues.multiply(cx, c, factors, sum, slot),
                None => {
                    bit_planes::multiply(field, c, factors, sum, bytemuck::cast_slice_mut(slot), &|w| cx.advance(w))
                }
            }
        })
    }
}
