//! What levels 1 and 2 need of a ring.

use crate::element::Lane;
use crate::error::{Error, Result, Status};
use crate::kernels::blas::op::Op;
use crate::view::{Mat, MatMut, Source};

/// A finite commutative ring, with its arithmetic on scalars and on contiguous runs of cells.
///
/// Its elements are the numbers below its order, and 0 and 1 are themselves. Scalars are such `u64`. Cells may hold any
/// bits, except where a method asks for reduced ones. The methods on runs have plain defaults, which a ring replaces
/// with its kernels.
pub trait Arithmetic: Copy + Send + Sync {
    type Cell: Lane;

    fn order(&self) -> u64;
    /// The element that these bits stand for.
    fn reduce(&self, bits: u64) -> u64;
    fn add(&self, a: u64, b: u64) -> u64;
    fn neg(&self, a: u64) -> u64;
    fn mul(&self, a: u64, b: u64) -> u64;
    /// The inverse, if there is one.
    fn inv(&self, a: u64) -> Option<u64>;

    #[inline]
    fn sub(&self, a: u64, b: u64) -> u64 {
        self.add(a, self.neg(b))
    }

    /// The determinant of two rows.
    #[inline]
    fn minor(&self, [a, b]: [u64; 2], [c, d]: [u64; 2]) -> u64 {
        self.sub(self.mul(a, d), self.mul(b, c))
    }

    /// The inverse of `a`, which is the residue of `argument`.
    fn require_inverse(&self, argument: &'static str, a: u64) -> Result<u64> {
        let error = || Error::new(Status::Singular, argument, "its residue {} has no inverse mod {}");
        self.inv(a).ok_or_else(|| error().with([a, self.order()]))
    }

    /// Σ x·y over fewer than 2^32 terms.
    #[inline]
    fn sum_of_products(&self, terms: impl Iterator<Item = (Self::Cell, Self::Cell)>) -> u64 {
        terms.fold(0, |sum, (x, y)| self.add(sum, self.mul(self.reduce(x.widen()), self.reduce(y.widen()))))
    }

    /// w·(first + x·y), for a few terms.
    #[inline(always)]
    fn scaled_sum(&self, w: u64, first: Self::Cell, x: &[Self::Cell], y: &[Self::Cell]) -> u64 {
        let sum = self.add(self.sum_of_products(x.iter().copied().zip(y.iter().copied())), self.reduce(first.widen()));
        if w == self.neg(1) { self.neg(sum) } else { self.mul(w, sum) }
    }

    /// z = op(x, y). An operation without y ignores it.
    fn apply(&self, op: Op, z: &mut [Self::Cell], x: Source<&[Self::Cell]>, y: Source<&[Self::Cell]>) {
        for (i, z) in z.iter_mut().enumerate() {
            let [x, y] = [x, y].map(|input| self.reduce(input.other().map_or(*z, |cells| cells[i]).widen()));
            *z = Lane::truncate(match op {
                Op::Reduce => x,
                Op::Neg => self.neg(x),
                Op::Add => self.add(x, y),
                Op::Sub => self.sub(x, y),
                Op::Scale(alpha) => self.mul(alpha, x),
                Op::ScaleAdd(alpha) => self.add(self.mul(alpha, x), y),
            });
        }
    }

    /// The same on matrices with contiguous rows.
    fn apply_by_rows(&self, op: Op, mut z: MatMut<Self::Cell>, [x, y]: [Source<Mat<Self::Cell>>; 2]) {
        (0..z.rows()).for_each(|i| self.apply(op, z.row_mut(i), x.map(|x| x.row(i)), y.map(|y| y.row(i))));
    }

    /// x·y
    fn dot(&self, x: &[Self::Cell], y: &[Self::Cell]) -> u64 {
        self.sum_of_products(x.iter().copied().zip(y.iter().copied()))
    }

    /// z += M·x, for a reduced z and M with contiguous rows.
    fn add_row_dots(&self, z: &mut [Self::Cell], matrix: Mat<Self::Cell>, x: &[Self::Cell]) {
        for (i, z) in z.iter_mut().enumerate() {
            *z = Lane::truncate(self.add(z.widen(), self.dot(matrix.row(i), x)));
        }
    }

    /// z += xᵀ·M, for a reduced z and M with contiguous rows.
    fn add_combination(&self, z: &mut [Self::Cell], x: &[Self::Cell], matrix: Mat<Self::Cell>) {
        for (i, weight) in x.iter().enumerate() {
            self.apply(Op::ScaleAdd(self.reduce(weight.widen())), z, matrix.row(i).into(), Source::Output);
        }
    }
}
