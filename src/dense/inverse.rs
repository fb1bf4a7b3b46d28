//! The inverse, computed in the place of L and U.

use super::factors::{Pluq, sorting_exchanges};
use super::small;
use super::triangle::{Blocks, Triangle};
use crate::blas::{self, Scalars, swap_columns, swap_rows};
use crate::error::{Error, Result};
use crate::ring::Field;
use crate::runtime::Context;
use crate::view::{Mat, MatMut, Matrix};

/// X = A⁻¹
pub fn inverse<F: Field>(cx: &Context, field: &F, x: MatMut<F::Cell>, a: Mat<F::Cell>) -> Result<()> {
    blas::copy_in_steps(cx, x, inverted(cx, field, a)?.view())
}

/// A⁻¹
pub fn inverted<F: Field>(cx: &Context, field: &F, a: Mat<F::Cell>) -> Result<Matrix<F::Cell>> {
    field.require_field()?;
    cx.plan((a.rows() as f64).powi(3));
    if a.rows() <= small::MAX_SIZE {
        let mut inverse = Matrix::zeroed(a.rows(), a.rows())?;
        if let Some(outcome) = small::invert(field, inverse.view_mut(), a) {
            return outcome.map(|()| inverse);
        }
    }
    if let Some(inverse) = field.direct_inverse(cx, a)? {
        return Ok(inverse);
    }
    Pluq::of(cx, field, a)?.into_inverse(cx)
}

impl<F: Field> Pluq<F> {
    /// The inverse of a square matrix.
    pub(crate) fn into_inverse(mut self, cx: &Context) -> Result<Matrix<F::Cell>> {
        let n = self.cells.rows();
        assert!(n == self.cells.cols());
        if self.rank() < n {
            return Err(Error::SINGULAR);
        }
        if n > 0 {
            let blocks = [&self.lower_inverses, &self.upper_inverses].map(|each| Blocks::new(&self.bounds, each));
            invert_product(cx, &self.field, self.cells.view_mut(), blocks)?;
        }
        // A⁻¹[Q[j]][P[i]] = (L·U)⁻¹[j][i]
        swap_columns(cx, self.cells.view_mut(), &sorting_exchanges(&mut self.rows)?)?;
        for (i, j) in sorting_exchanges(&mut self.columns)? {
            cx.advance(0)?;
            swap_rows(self.cells.view_mut(), i, j);
        }
        Ok(self.cells)
    }
}

/// Replaces packed L and U by (L·U)⁻¹. With G = U₁₁⁻¹·U₁₂, H = L₂₁·L₁₁⁻¹ and Sᵢ = (Lᵢᵢ·Uᵢᵢ)⁻¹, that is
/// [S₁ + G·S₂·H, −G·S₂; −S₂·H, S₂].
fn invert_product<F: Field>(
    cx: &Context, field: &F, a: MatMut<F::Cell>, [lower, upper]: [Blocks<F::Cell>; 2],
) -> Result<()> {
    let Some(([l1, l2], [u1, u2])) = lower.halves().zip(upper.halves()) else {
        return field.multiply(cx, a, upper.inverse(), lower.inverse());
    };
    let [mut a11, mut a12, mut a21, mut a22] = a.quarters(l1.size(), l1.size());
    Triangle { cells: a11.view(), upper: true, blocks: u1 }.solve_left(cx, field, a12.reborrow())?;
    Triangle { cells: a11.view(), upper: false, blocks: l1 }.solve_right(cx, field, a21.reborrow())?;
    invert_product(cx, field, a11.reborrow(), [l1, u1])?;
    invert_product(cx, field, a22.reborrow(), [l2, u2])?;

    let negated = Scalars { alpha: field.neg(1), beta: 0 };
    let h = blas::copy_of(cx, a21.view())?;
    field.add_product(cx, a21.reborrow(), a22.view(), h.view(), negated)?;
    drop(h);
    field.subtract_product(cx, a11, a12.view(), a21.view())?;
    let g = blas::copy_of(cx, a12.view())?;
    field.add_product(cx, a12, g.view(), a22.view(), negated)
}
