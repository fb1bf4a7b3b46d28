//! The product in odd characteristic on planes of residues: one product mod p for each term of the field's formula.

use crate::blas::winograd::Shape;
use crate::blas::{Recursion, Scalars, Word, plan_product_of_copies};
use crate::element::Element;
use crate::error::Result;
use crate::kernels::galois::odd;
use crate::modulus::{Digits, Galois};
use crate::runtime::Context;
use crate::view::{Layout, Mat, MatMut};
use bytemuck::cast_slice_mut;

/// The planes of one block of an operand take at most about this much.
const BLOCK_BYTES: usize = 8 << 20;
/// Cells that are converted between two looks at the host.
const STEP_CELLS: usize = 1 << 14;

/// One thread's way through a product: block by block, all of nearly the same shape.
pub(super) struct Residues<'a> {
    field: &'a Galois,
    block: Shape,
}

impl<'a> Residues<'a> {
    pub(super) fn new<E>(field: &'a Galois, (m, n, k): Shape) -> Self {
        let most = (BLOCK_BYTES / size_of::<E>() / field.formula.len()).isqrt();
        let cut = |len: usize| len.div_ceil(len.div_ceil(most));
        Self { field, block: (cut(m), cut(n), cut(k)) }
    }

    /// The cells from one row's planes to the next's: an odd number of cache lines, so that rows do not share sets.
    fn stride<E>(&self, cols: usize) -> usize {
        ((self.field.formula.len() * Self::spacing::<E>(cols) * size_of::<E>()).div_ceil(64) | 1) * 64 / size_of::<E>()
    }

    fn spacing<E>(cols: usize) -> usize {
        cols.next_multiple_of(64 / size_of::<E>())
    }

    /// The rows and columns of a block of C, of A and of B.
    fn sides(&self) -> [(usize, usize); 3] {
        let (m, n, k) = self.block;
        [(m, n), (m, k), (k, n)]
    }

    fn layouts<E>(&self) -> [Layout; 3] {
        self.sides().map(|(rows, cols)| Layout {
            rows,
            cols,
            row_stride: self.stride::<E>(cols) as isize,
            col_stride: 1,
        })
    }

    pub(super) fn workspace_bytes<E: Element>(&self) -> usize {
        let plan = plan_product_of_copies::<E>(&self.field.plain.prime, Recursion::Never, self.layouts::<E>(), 1);
        let planes = self.sides().map(|(rows, cols)| rows * self.stride::<E>(cols) * size_of::<E>());
        planes.iter().sum::<usize>() + plan.workspace_bytes().next_multiple_of(64)
    }

    /// C = A·B with these `weights` for the formula's own, plus the old C if it `keeps` that. All have contiguous rows.
    pub(super) fn multiply<E: Element>(
        &self, cx: &Context, c: MatMut<E>, [a, b]: [Mat<E>; 2], (weights, keeps): (&[Digits], bool),
        mut workspace: &mut [u8],
    ) -> Result<()> {
        let (field, (height, width, depth)) = (self.field, self.block);
        let plan = plan_product_of_copies::<E>(&field.plain.prime, Recursion::Never, self.layouts::<E>(), 1);
        let [mut products, mut left, mut right] = self.sides().map(|(rows, cols)| {
            let stride = self.stride::<E>(cols);
            let bytes = workspace.split_off_mut(..rows * stride * size_of::<E>()).expect("enough workspace");
            MatMut::<E>::row_major(cast_slice_mut(bytes), rows, stride, stride)
        });
        let (across, along) = (Self::spacing::<E>(width), Self::spacing::<E>(depth));
        let convert = |mut planes: MatMut<E>, spacing: usize, x: Mat<E>| {
            cx.in_steps(x.rows(), STEP_CELLS / x.cols() + 1, |rows| {
                odd::to_planes(field, planes.block(rows.clone(), ..), spacing, x.block(rows, ..))
            })
        };
        for (i, j, mut c) in c.tiles(height, width) {
            let (m, n) = (c.rows(), c.cols());
            for l in (0..a.cols()).step_by(depth) {
                let k = depth.min(a.cols() - l);
                // A single block of terms serves all blocks along a row of C, or down a column.
                if j == 0 || k < a.cols() {
                    convert(left.reborrow(), along, a.block(i..i + m, l..l + k))?;
                }
                if i == 0 || (k, n) != (b.rows(), b.cols()) {
                    convert(right.reborrow(), across, b.block(l..l + k, j..j + n))?;
                }
                for t in 0..weights.len() {
                    let (columns, terms) = (t * across..t * across + n, t * along..t * along + k);
                    let (a, b) = (left.view().block(..m, terms), right.view().block(..k, columns.clone()));
                    let product = products.block(..m, columns);
                    Word::new(&field.plain.prime).run(cx, (&plan, workspace), product, a, b, Scalars::PLAIN)?;
                }
                cx.in_steps(m, STEP_CELLS / n + 1, |rows| {
                    let planes = (products.view().block(rows.clone(), ..), across);
                    odd::from_planes(field, c.block(rows, ..), planes, weights, keeps || l > 0)
                })?;
            }
        }
        Ok(())
    }
}
