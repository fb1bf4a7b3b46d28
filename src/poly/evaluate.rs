//! Values at many points, by Horner's rule across the points.
//!
//! A long polynomial is cut into pieces, whose values are one matrix product with the powers of the points.

use super::coefficients::{Coefficients, Working, WorkingCell};
use super::polys::{Poly, Polys};
use crate::blas;
use crate::element::Lane;
use crate::error::Result;
use crate::runtime::{Buffer, Context, TryVec, require_memory};
use crate::view::{Mat, MatMut, Matrix};

/// Points that are taken at once.
const POINTS: usize = 512;

/// z = f(x), for rows z and x.
pub fn evaluate<R: Coefficients>(
    cx: &Context, ring: &R, z: MatMut<R::Cell>, f: &[R::Cell], x: Mat<R::Cell>,
) -> Result<()> {
    require_memory(
        f.len() as f64 * size_of::<WorkingCell<R>>() as f64 + x.cols() as f64 * size_of::<R::Cell>() as f64,
    )?;
    let (f, mut cells) = (Polys::new(cx, ring).load(f)?, blas::copy_of(cx, x)?);
    cx.plan(f.len() as f64 * x.cols() as f64);
    let working = ring.working();
    let mut pieces = Pieces::new(Polys::new(cx, &working), f, x.cols().min(POINTS))?;
    for cells in cells.row_mut(0).chunks_mut(POINTS) {
        ring.widen(&mut pieces.rows[..cells.len()], cells);
        ring.narrow(cells, pieces.values(cells.len())?);
    }
    blas::copy_in_steps(cx, z, cells.view())
}

/// A polynomial in pieces, with workspace.
struct Pieces<'a, R: Working> {
    polys: Polys<'a, R>,
    /// The pieces end to end, each of as many coefficients as there are `powers`.
    coefficients: Poly<R>,
    powers: Matrix<R::Cell>,
    /// The values of the pieces, unless those are constants.
    values: Matrix<R::Cell>,
    /// Room for four rows, of which the first takes the points.
    rows: Buffer<R::Cell>,
}

impl<'a, R: Working> Pieces<'a, R> {
    #[inline(never)]
    fn new(polys: Polys<'a, R>, mut f: Poly<R>, points: usize) -> Result<Self> {
        let width = if f.len() < polys.ring.tuning().poly.evaluation_pieces_from { 1 } else { f.len().isqrt().max(1) };
        let count = f.len().div_ceil(width);
        f.try_extend(std::iter::repeat_n(R::Cell::ZERO, count * width - f.len()))?;
        let (powers, values) =
            (Matrix::zeroed(width, points)?, Matrix::zeroed(if width > 1 { count } else { 0 }, points)?);
        Ok(Self { polys, coefficients: f, powers, values, rows: Buffer::zeroed(4 * points)? })
    }

    /// The values at the first n points.
    #[inline(never)]
    fn values(&mut self, n: usize) -> Result<&[R::Cell]> {
        let (Polys { cx, ring }, width) = (self.polys, self.powers.rows());
        let count = self.coefficients.len() / width;
        let (first, second) = self.rows[..4 * n].split_at_mut(2 * n);
        let ((x, prepared), (sum, addend)) = (first.split_at_mut(n), second.split_at_mut(n));
        ring.prepare_points(prepared, x);
        if width > 1 {
            sum.fill(R::Cell::ONE);
            addend.fill(R::Cell::ZERO);
            for i in 0..width {
                self.powers.row_mut(i)[..n].copy_from_slice(sum);
                ring.horner_step(sum, x, prepared, addend);
            }
            let pieces = Mat::row_major(&self.coefficients, count, width, width);
            ring.multiply(cx, self.values.view_mut().into_block(.., ..n), pieces, self.powers.view().block(.., ..n))?;
            x.copy_from_slice(sum);
            ring.prepare_points(prepared, x);
        }
        sum.fill(R::Cell::ZERO);
        for i in (0..count).rev() {
            addend.fill(self.coefficients[i]);
            ring.horner_step(sum, x, prepared, if width > 1 { &self.values.row(i)[..n] } else { addend });
        }
        cx.advance(n * count)?;
        Ok(sum)
    }
}
