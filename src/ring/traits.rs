//! The traits, with plain defaults for all their kernels.

use crate::blas::{self, Arithmetic, Integers, Op, Scalars};
use crate::cpu::{Cpu, Tuning};
use crate::element::Lane;
use crate::error::Result;
use crate::kernels::ring::window::{Line, Pivots};
use crate::runtime::Context;
use crate::view::{Mat, MatMut, Matrix, Source};

/// A ring that multiplies matrices.
pub trait Ring: Arithmetic {
    /// The cut-offs by which algorithms choose their methods.
    fn tuning(&self) -> &'static Tuning {
        Cpu::chosen().tuning
    }

    /// C = α·A·B + β·C, for any layouts. C is not read if β = 0.
    fn add_product(
        &self, cx: &Context, c: MatMut<Self::Cell>, a: Mat<Self::Cell>, b: Mat<Self::Cell>, scalars: Scalars,
    ) -> Result<()> {
        blas::multiply_by_vectors(cx, self, c, a, b, scalars)
    }

    /// Subtracts from each row of `matrix` its own cell in `column` times `x`. All are reduced and contiguous.
    fn subtract_multiples(&self, mut matrix: MatMut<Self::Cell>, column: usize, x: &[Self::Cell]) {
        for i in 0..matrix.rows() {
            let row = matrix.row_mut(i);
            self.apply(Op::ScaleAdd(self.neg(row[column].widen())), row, x.into(), Source::Output);
        }
    }

    /// C = A·B
    #[inline(always)]
    fn multiply(&self, cx: &Context, c: MatMut<Self::Cell>, a: Mat<Self::Cell>, b: Mat<Self::Cell>) -> Result<()> {
        self.add_product(cx, c, a, b, Scalars::PLAIN)
    }

    /// C −= A·B
    #[inline(always)]
    fn subtract_product(
        &self, cx: &Context, c: MatMut<Self::Cell>, a: Mat<Self::Cell>, b: Mat<Self::Cell>,
    ) -> Result<()> {
        self.add_product(cx, c, a, b, Scalars { alpha: self.neg(1), beta: 1 })
    }
}

/// A ring that can be a field, with the kernels of elimination. They are called only after [`Self::require_field`].
pub trait Field: Ring {
    /// Fails unless every element but 0 has an inverse.
    fn require_field(&self) -> Result<()> {
        Ok(())
    }

    /// Eliminates the first `width` columns of the reduced `lines` from left to right, each by the first unused row
    /// that can, and leaves the multipliers in the cells that they clear. No row or column moves.
    fn factor_window(&self, lines: &mut [Line], width: usize) -> Pivots<Self::Cell> {
        let mut pivots = Pivots::none();
        for j in 0..width {
            let Some((row, inverse)) = pivots.take_and_invert(lines, j, |pivot| self.inv(pivot)) else { continue };
            let source = lines[row];
            for &i in &pivots.rows[pivots.count..lines.len()] {
                let cells = &mut lines[usize::from(i)].cells_mut::<Self::Cell>()[j..width];
                let multiplier = self.mul(cells[0].widen(), inverse);
                self.apply(Op::ScaleAdd(self.neg(multiplier)), cells, source.cells()[j..width].into(), Source::Output);
                cells[0] = Lane::truncate(multiplier);
            }
        }
        pivots
    }

    /// Turns `lines`, an identity matrix, into the inverse of the upper or lower triangle of `triangle`, which may have
    /// any layout and any bits. `diagonal` holds the inverses of its diagonal, or is `None` for ones.
    fn invert_triangle(
        &self, lines: &mut [Line], triangle: Mat<Self::Cell>, upper: bool, diagonal: Option<&[Self::Cell]>,
    ) {
        let n = lines.len();
        for j in (0..n).map(|step| if upper { n - 1 - step } else { step }) {
            let scale = Op::Scale(diagonal.map_or(1, |inverses| inverses[j].widen()));
            self.apply(scale, &mut lines[j].cells_mut()[..n], Source::Output, Source::Output);
            let source = lines[j];
            for i in if upper { 0..j } else { j + 1..n } {
                let op = Op::ScaleAdd(self.neg(self.reduce(triangle.get(i, j).widen())));
                self.apply(op, &mut lines[i].cells_mut()[..n], source.cells()[..n].into(), Source::Output);
            }
        }
    }

    /// The rank, and the determinant if `a` is square, where the field has a quicker way than PLUQ.
    fn direct_rank(&self, _cx: &Context, _a: Mat<Self::Cell>) -> Result<Option<(usize, u64)>> {
        Ok(None)
    }

    /// The same for the inverse.
    fn direct_inverse(&self, _cx: &Context, _a: Mat<Self::Cell>) -> Result<Option<Matrix<Self::Cell>>> {
        Ok(None)
    }
}

/// Z/NZ, whose cells also serve the divisors of N.
pub trait Quotients: Field + Integers {
    fn quotient(&self, divisor: u64) -> Result<Self>;
}
