//! The product with a triangular matrix, in half the work of a full one.

use crate::blas::{self, Scalars};
use crate::element::Lane;
use crate::error::Result;
use crate::ring::Ring;
use crate::runtime::Context;
use crate::view::{Mat, MatMut, Matrix};

/// Diagonal blocks of up to this size are multiplied as squares, with their zeros.
const BASE: usize = 64;

/// B = A·B, reading only the upper or the lower triangle of A, and not its diagonal if that is `unit`.
pub fn multiply_triangular<R: Ring>(
    cx: &Context, ring: &R, b: MatMut<R::Cell>, a: Mat<R::Cell>, upper: bool, unit: bool,
) -> Result<()> {
    let (n, sides) = (b.rows(), b.cols());
    if b.layout().is_empty() {
        return Ok(());
    }
    cx.plan(n as f64 * (n + BASE) as f64 / 2.0 * sides as f64);
    let (mut product, square) = (Matrix::zeroed(n, sides)?, Matrix::zeroed(n.min(BASE), n.min(BASE))?);
    Triangular { cx, ring, upper, unit, square }.multiply(product.view_mut(), a, b.view())?;
    blas::copy_in_steps(cx, b, product.view())
}

struct Triangular<'a, R: Ring> {
    cx: &'a Context<'a>,
    ring: &'a R,
    upper: bool,
    unit: bool,
    /// The copy of a diagonal block. Its other triangle stays zero.
    square: Matrix<R::Cell>,
}

impl<R: Ring> Triangular<'_, R> {
    fn multiply(&mut self, c: MatMut<R::Cell>, a: Mat<R::Cell>, b: Mat<R::Cell>) -> Result<()> {
        let n = a.rows();
        if n <= BASE {
            for i in 0..n {
                let (row, beside) = (self.square.row_mut(i), if self.upper { i + 1..n } else { 0..i });
                blas::copy(MatMut::vector(&mut row[beside.clone()]), a.block(i..=i, beside));
                row[i] = if self.unit { Lane::ONE } else { a.get(i, i) };
            }
            return self.ring.multiply(self.cx, c, self.square.view().block(..n, ..n), b);
        }
        let half = (n / 2).next_multiple_of(BASE);
        let ([a11, a12, a21, a22], (mut c1, mut c2)) = (a.quarters(half, half), c.split_rows(half));
        let (b1, b2) = (b.block(..half, ..), b.block(half.., ..));
        self.multiply(c1.reborrow(), a11, b1)?;
        self.multiply(c2.reborrow(), a22, b2)?;
        let (c, link, b) = if self.upper { (c1, a12, b2) } else { (c2, a21, b1) };
        self.ring.add_product(self.cx, c, link, b, Scalars::PLAIN.accumulating())
    }
}
