//! The inverse, computed in the place of L and U.

use super::pluq::Pluq;
use super::triangle::{Blocks, Triangle};
use super::{SINGULAR, binary, small, sorting_exchanges, swap_columns, swap_rows};
use crate::blas::{self, Scalars};
use crate::element::Element;
use crate::error::Result;
use crate::modulus::Modulus;
use crate::runtime::Context;
use crate::view::{Mat, MatMut, Matrix};

/// X = A⁻¹
pub fn inverse<E: Element>(cx: &Context, modulus: &Modulus, x: MatMut<E>, a: Mat<E>) -> Result<()> {
    blas::copy_in_steps(cx, x, inverted(cx, modulus, a)?.view())
}

/// A⁻¹
pub fn inverted<E: Element>(cx: &Context, modulus: &Modulus, a: Mat<E>) -> Result<Matrix<E>> {
    modulus.require_prime()?;
    if let Some(outcome) = small::inverse(modulus, a) {
        return outcome;
    }
    cx.plan((a.rows() as f64).powi(3));
    if binary::serves(modulus, a) {
        return binary::inverse(cx, modulus.isa(), a);
    }
    Pluq::of(cx, modulus, a)?.into_inverse(cx)
}

impl<E: Element> Pluq<E> {
    /// The inverse of a square matrix.
    pub fn into_inverse(mut self, cx: &Context) -> Result<Matrix<E>> {
        let n = self.cells.rows();
        assert!(n == self.cells.cols());
        if self.rank() < n {
            return Err(SINGULAR);
        }
        if n > 0 {
            let blocks = [&self.lower_inverses, &self.upper_inverses].map(|each| Blocks::new(&self.bounds, each));
            invert_product(cx, &self.modulus, self.cells.view_mut(), blocks)?;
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
fn invert_product<E: Element>(
    cx: &Context, modulus: &Modulus, a: MatMut<E>, [lower, upper]: [Blocks<E>; 2],
) -> Result<()> {
    let Some(([l1, l2], [u1, u2])) = lower.halves().zip(upper.halves()) else {
        return blas::multiply(cx, modulus, a, upper.inverse(), lower.inverse());
    };
    let [mut a11, mut a12, mut a21, mut a22] = a.quarters(l1.size(), l1.size());
    Triangle { cells: a11.view(), upper: true, blocks: u1 }.solve_left(cx, modulus, a12.reborrow())?;
    Triangle { cells: a11.view(), upper: false, blocks: l1 }.solve_right(cx, modulus, a21.reborrow())?;
    invert_product(cx, modulus, a11.reborrow(), [l1, u1])?;
    invert_product(cx, modulus, a22.reborrow(), [l2, u2])?;

    let negated = Scalars { alpha: modulus.p() - 1, beta: 0 };
    let h = blas::copy_of(cx, a21.view())?;
    blas::add_product(cx, modulus, a21.reborrow(), a22.view(), h.view(), negated)?;
    drop(h);
    blas::subtract_product(cx, modulus, a11, a12.view(), a21.view())?;
    let g = blas::copy_of(cx, a12.view())?;
    blas::add_product(cx, modulus, a12, g.view(), a22.view(), negated)
}
