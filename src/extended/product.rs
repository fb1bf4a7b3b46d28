//! The product: blocked or by residues, or under steps of Strassen's recursion if those are asked for.

use super::residues::{self, Number};
use crate::blas::winograd::{self, Blocks, Update, Variant};
use crate::blas::{self, Piece};
use crate::cpu::Cpu;
use crate::error::Result;
use crate::kernels::extended::double_double;
use crate::kernels::extended::expansion::{self, LANES, Op};
use crate::runtime::Context;
use crate::view::{Mat, MatMut, Source};

/// Rows and columns of C in one task. That many rows of A stay in the L2 cache, and share the packing of B.
const BLOCK: (usize, usize) = (128, 16 * LANES);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Algorithm {
    /// By residues where that is faster than the blocked product, whose error bound it keeps.
    Fastest,
    Blocked,
    /// Its error bound does not hold cell by cell.
    Recursive(Variant),
}

/// How to multiply.
#[derive(Clone, Copy, Debug)]
pub struct Method {
    pub cpu: Cpu,
    pub algorithm: Algorithm,
}

/// Roughly the nanoseconds of one multiply-add.
const fn cost<const N: usize>() -> f64 {
    (N * N * N) as f64 / 40.0
}

pub(super) fn require_finite<const N: usize>(cx: &Context, a: Mat<Number<N>>, b: Mat<Number<N>>) -> Result<()> {
    let is_finite = |x: Number<N>| x.iter().all(|part| part.is_finite());
    a.require_finite(cx, "A", is_finite).and_then(|()| b.require_finite(cx, "B", is_finite))
}

/// C = A·B. A recursive method takes at least one step if the sizes allow it.
pub fn multiply<const N: usize>(
    cx: &Context, method: Method, c: MatMut<Number<N>>, a: Mat<Number<N>>, b: Mat<Number<N>>,
) -> Result<()> {
    require_finite(cx, a, b)?;
    cx.plan(c.rows() as f64 * c.cols() as f64 * a.cols() as f64);
    if a.cols() == 0 {
        return blas::fill_in_steps(cx, c, [0.0; N]);
    }
    update(cx, method, 1, c, a, b, Update::Set)
}

/// Updates C by A·B, with at least `least_levels` steps of the method's recursion.
pub(super) fn update<const N: usize>(
    cx: &Context, method: Method, least_levels: u32, c: MatMut<Number<N>>, a: Mat<Number<N>>, b: Mat<Number<N>>,
    update: Update,
) -> Result<()> {
    let shape @ (m, n, k) = (c.rows(), c.cols(), a.cols());
    let Some(most_levels) = m.min(n).min(k).checked_ilog2() else { return Ok(()) };
    let mut ring = Blocked { cx, cpu: method.cpu };
    // Conversions take a time in proportion to the cells of all three matrices.
    let side = 3.0 / (1.0 / m as f64 + 1.0 / n as f64 + 1.0 / k as f64);
    if method.algorithm == Algorithm::Fastest
        && side >= method.cpu.tuning.extended_residues_from[usize::from(N > 2)] as f64
    {
        let allowed = 1e6 + 2.0 * cost::<N>() * m as f64 * n as f64 * k as f64;
        if let Some(product) = residues::product(cx, method.cpu, a, b, allowed)? {
            return match update {
                Update::Set => blas::copy_in_steps(cx, c, product.view()),
                _ => ring.combine(c, Source::Output, product.view().into(), update == Update::Subtract),
            };
        }
    }
    let Algorithm::Recursive(variant) = method.algorithm else { return ring.multiply(c, a, b, update) };
    let steps = winograd::Steps {
        variant,
        levels: winograd::levels_for(shape, method.cpu.tuning.extended_recursion_from[usize::from(N > 2)])
            .max(least_levels.min(most_levels)),
    };
    let mut scratch = cx.scratch(steps.workspace_len(shape, update).saturating_mul(size_of::<Number<N>>()))?;
    steps.multiply(&mut ring, c, a, b, update, scratch.as_mut_slice())
}

/// The blocked product and the sums, on all threads.
pub(super) struct Blocked<'a> {
    pub cx: &'a Context<'a>,
    pub cpu: Cpu,
}

impl Blocked<'_> {
    pub(super) fn apply<const N: usize>(
        &self, op: Op, z: MatMut<Number<N>>, inputs: [Source<Mat<Number<N>>>; 2],
    ) -> Result<()> {
        let (cx, cpu) = (self.cx, self.cpu);
        let threads = cx.threads_for((z.rows() * z.cols()) as f64 * 4.0 * cost::<N>());
        cx.for_each(threads, z.tiles(BLOCK.0, 4 * BLOCK.1), |cx, (i, j, z)| {
            let piece = Piece::of(i, j, &z);
            expansion::apply(cpu, op, z, inputs.map(|x| x.map(|x| piece.cut(x))));
            cx.advance(0)
        })
    }
}

impl<const N: usize> Blocks<Number<N>> for Blocked<'_> {
    fn combine(
        &mut self, z: MatMut<Number<N>>, x: Source<Mat<Number<N>>>, y: Source<Mat<Number<N>>>, subtract: bool,
    ) -> Result<()> {
        self.apply(if subtract { Op::Sub } else { Op::Add }, z, [x, y])
    }

    fn multiply(&mut self, c: MatMut<Number<N>>, a: Mat<Number<N>>, b: Mat<Number<N>>, update: Update) -> Result<()> {
        // Lanes run along the rows of C, so a narrow C is computed as its transpose.
        let turn = c.cols() < LANES && c.cols() < c.rows();
        let (c, a, b) = if turn { (c.transposed(), b.transposed(), a.transposed()) } else { (c, a, b) };
        let (cpu, k, depth) = (self.cpu, a.cols(), expansion::MAX_DEPTH);
        let threads = self.cx.threads_for(c.rows() as f64 * c.cols() as f64 * k as f64 * cost::<N>());
        let width = c.cols().div_ceil(threads).next_multiple_of(2 * LANES).min(BLOCK.1);
        self.cx.for_each(threads, c.tiles(BLOCK.0, width), |cx, (i, j, mut c)| {
            (0..k).step_by(depth).try_for_each(|l| {
                let terms = l..k.min(l + depth);
                let (a, b) = (a.block(i..i + c.rows(), terms.clone()), b.block(terms, j..j + c.cols()));
                let (accumulate, negate) = (l > 0 || update != Update::Set, update == Update::Subtract);
                match N {
                    2 => double_double::multiply(cpu, c.reborrow().cast(), a.cast(), b.cast(), accumulate, negate),
                    _ => expansion::multiply(cpu, c.reborrow(), a, b, accumulate, negate),
                }
                cx.advance(c.rows() * c.cols() * a.cols())
            })
        })
    }
}
