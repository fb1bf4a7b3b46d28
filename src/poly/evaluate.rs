//! Values at many points: by Horner's rule across the points, by a tree, or from a table of all values.
//!
//! Between the first two, a polynomial is cut into pieces, whose values are one matrix product with the powers of the
//! points.

use super::algebra::Algebra;
use super::coefficients::Working;
use super::polys::{Poly, Polys};
use super::tree::{Tree, pass_work};
use crate::element::Lane;
use crate::error::Result;
use crate::runtime::{Buffer, TryVec};
use crate::view::{Mat, Matrix};

/// Points that are taken at once.
const POINTS: usize = 512;

impl<R: Working> Polys<'_, R> {
    /// Replaces each point with the value of f there.
    #[inline(never)]
    pub(super) fn evaluate(self, points: &mut [R::Cell], f: Poly<R>, is_field: bool) -> Result<()> {
        let (tuning, class, n) = (&self.ring.tuning().poly, self.width_class(), points.len());
        let (short, long) = (n.min(f.len()), n.max(f.len()));
        // What the other ways take, in points of the tree.
        let cost = long as f64 * (short as f64 / tuning.evaluation_tree_from[class] as f64).min(1.0);
        if is_field && cost * tuning.table_ratio as f64 >= self.ring.order().max(tuning.least_table as u64) as f64 {
            let values = self.values_everywhere(&f)?;
            return self.cx.walk(points, |point| *point = values[point.widen() as usize]);
        }
        if short >= tuning.evaluation_tree_from[class] {
            // Larger trees than f is long would only pass it down unchanged.
            let size = f.len().next_power_of_two().min(n);
            let work = 3.0 * (pass_work(self, size) + self.product_work(f.len(), size));
            self.cx.plan(work * n as f64 / size as f64);
            return points.chunks_mut(size).try_for_each(|points| {
                let values = Tree::new(self, points)?.values(&f)?;
                points.copy_from_slice(&values);
                Ok(())
            });
        }
        self.cx.plan(f.len() as f64 * n as f64);
        if f.len() < tuning.evaluation_pieces_from[class] {
            return points.chunks_mut(POINTS).try_for_each(|points| {
                self.ring.values(points, &f);
                self.cx.advance(points.len() * f.len())
            });
        }
        let mut pieces = Pieces::new(self, f, n.min(POINTS))?;
        points.chunks_mut(POINTS).try_for_each(|points| pieces.evaluate(points))
    }
}

/// A polynomial in pieces, with workspace.
struct Pieces<'a, R: Working> {
    polys: Polys<'a, R>,
    /// The pieces end to end, each of as many coefficients as there are `powers`.
    coefficients: Poly<R>,
    powers: Matrix<R::Cell>,
    /// The values of the pieces.
    values: Matrix<R::Cell>,
    /// Room for three rows.
    rows: Buffer<R::Cell>,
}

impl<'a, R: Working> Pieces<'a, R> {
    #[inline(never)]
    fn new(polys: Polys<'a, R>, mut f: Poly<R>, points: usize) -> Result<Self> {
        let width = f.len().isqrt();
        let count = f.len().div_ceil(width);
        f.try_extend(std::iter::repeat_n(R::Cell::ZERO, count * width - f.len()))?;
        let (powers, values) = (Matrix::zeroed(width, points)?, Matrix::zeroed(count, points)?);
        Ok(Self { polys, coefficients: f, powers, values, rows: Buffer::zeroed(3 * points)? })
    }

    #[inline(never)]
    fn evaluate(&mut self, points: &mut [R::Cell]) -> Result<()> {
        let (Polys { cx, ring }, n) = (self.polys, points.len());
        let (width, count) = (self.powers.rows(), self.values.rows());
        let (power, rest) = self.rows[..3 * n].split_at_mut(n);
        let (prepared, zeros) = rest.split_at_mut(n);
        ring.prepare_points(prepared, points);
        power.fill(R::Cell::ONE);
        zeros.fill(R::Cell::ZERO);
        for i in 0..width {
            self.powers.row_mut(i)[..n].copy_from_slice(power);
            ring.horner_step(power, points, prepared, zeros);
        }
        let pieces = Mat::row_major(&self.coefficients, count, width, width);
        ring.multiply(cx, self.values.view_mut().into_block(.., ..n), pieces, self.powers.view().block(.., ..n))?;
        ring.prepare_points(prepared, power);
        points.fill(R::Cell::ZERO);
        (0..count).rev().for_each(|i| ring.horner_step(points, power, prepared, &self.values.row(i)[..n]));
        cx.advance(n * count)
    }
}
