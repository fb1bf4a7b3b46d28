//! The traits, with plain defaults for all their kernels.

use crate::blas::winograd::Shape;
use crate::blas::{self, Arithmetic, Integers, Op, Scalars};
use crate::cpu::{Cpu, Tuning};
use crate::element::Lane;
use crate::error::Result;
use crate::kernels::ring::window::{Line, Pivots, whole_vectors};
use crate::runtime::Context;
use crate::view::{Mat, MatMut, Matrix, Source};

/// Writes the products of row-major matrices that lie end to end.
pub type BatchProduct<R> = fn(&R, Shape, &mut [Cell<R>], &[Cell<R>], &[Cell<R>]);
/// Writes the determinants of such matrices, of this size.
pub type BatchDeterminant<R> = fn(&R, usize, &mut [Cell<R>], &[Cell<R>]);
type Cell<R> = <R as Arithmetic>::Cell;

/// A matrix in an order that suits products with a few vectors.
pub trait PackedFactor<E>: Send + Sync {
    /// Beyond this many, the general product is faster.
    fn most_vectors(&self) -> usize;
    /// Row t of `z`, which is zero, becomes the matrix times row t of `vectors`. Both have contiguous rows.
    fn multiply(&self, cx: &Context, z: MatMut<E>, vectors: Mat<E>) -> Result<()>;
}

/// The reduced row echelon form of a matrix A, with the solutions for some right sides, in a field's own storage. Writing
/// runs out of memory only before the first cell.
pub trait DirectEchelon<E>: Send + Sync {
    /// The pivot columns, ascending.
    fn pivots(&self) -> &[usize];
    /// Writes the rows that are not zero.
    fn write_rows(&self, cx: &Context, z: MatMut<E>) -> Result<()>;
    /// Writes a row for each free column: the solution of A·row = 0 with 1 there, and 0 in the other free columns.
    fn write_nullspace(&self, cx: &Context, z: MatMut<E>) -> Result<()>;
    /// Writes the solutions whose free variables are 0.
    fn write_solution(&self, cx: &Context, x: MatMut<E>) -> Result<()>;
}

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

    /// [`Self::add_product`], if the operands are so small that it needs no context. Returns whether they are.
    fn multiply_small(
        &self, _c: MatMut<Self::Cell>, _a: Mat<Self::Cell>, _b: Mat<Self::Cell>, _scalars: Scalars,
    ) -> bool {
        false
    }

    /// A kernel for `count` products of this shape, none of them empty, if there is one that needs no context.
    fn batch_product(&self, _shape: Shape, _count: usize) -> Option<BatchProduct<Self>> {
        None
    }

    /// `a` as a left factor, if the ring has a better order for it than rows. It is reduced and not empty.
    fn pack(&self, _cx: &Context, _a: Mat<Self::Cell>) -> Result<Option<Box<dyn PackedFactor<Self::Cell>>>> {
        Ok(None)
    }

    /// Subtracts from each row of `matrix` its own cell in `column` times `x`. All are reduced and contiguous.
    fn subtract_multiples(&self, matrix: MatMut<Self::Cell>, column: usize, x: &[Self::Cell]) {
        subtract_by_rows(self, matrix, column, x)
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

/// [`Ring::subtract_multiples`] by one call for each row.
pub(super) fn subtract_by_rows<R: Ring>(ring: &R, mut matrix: MatMut<R::Cell>, column: usize, x: &[R::Cell]) {
    for i in 0..matrix.rows() {
        let row = matrix.row_mut(i);
        ring.apply(Op::ScaleAdd(ring.neg(row[column].widen())), row, x.into(), Source::Output);
    }
}

/// A [`BatchProduct`] for a shape that [`Ring::multiply_small`] serves, or for single columns.
pub(super) fn multiply_each<R: Ring>(ring: &R, (m, n, k): Shape, c: &mut [R::Cell], a: &[R::Cell], b: &[R::Cell]) {
    for (c, (a, b)) in c.chunks_exact_mut(m * n).zip(a.chunks_exact(m * k).zip(b.chunks_exact(k * n))) {
        let a = Mat::row_major(a, m, k, k);
        if n == 1 {
            c.fill(Lane::ZERO);
            ring.add_row_dots(c, a, b);
        } else {
            assert!(ring.multiply_small(MatMut::row_major(c, m, n, n), a, Mat::row_major(b, k, n, n), Scalars::PLAIN));
        }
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
            // With 1 − 1/pivot in place of the pivot's 1, a cell that is cleared becomes its multiplier.
            let (mut source, span) = (lines[row], whole_vectors::<Self::Cell>(j..width));
            let cells = &mut source.cells_mut()[span.clone()];
            self.apply(Op::Scale(inverse), cells, Source::Output, Source::Output);
            cells[..j - span.start].fill(Lane::ZERO);
            cells[j - span.start] = Lane::truncate(self.sub(1, inverse));
            for run in pivots.unused_runs(lines.len()) {
                self.subtract_multiples(Line::matrix(&mut lines[run], span.clone()), j - span.start, cells);
            }
        }
        pivots
    }

    /// Finds the same pivots without waiting for their inverses, which is quicker for a few rows. Each pivot multiplies
    /// the unused rows instead, and what it clears is left undefined.
    fn triangulate_window(&self, lines: &mut [Line], width: usize) -> Pivots<Self::Cell> {
        triangulate_by_cells(self, lines, width)
    }

    /// Turns `lines`, an identity matrix, into the inverse of the upper or lower triangle of `triangle`, which may have
    /// any layout and any bits. `diagonal` holds the inverses of its diagonal, or is `None` for ones.
    fn invert_triangle(
        &self, lines: &mut [Line], triangle: Mat<Self::Cell>, upper: bool, diagonal: Option<&[Self::Cell]>,
    ) {
        // Each cell of the triangle waits in its own place of the inverse, as the weight of the row that will fill it.
        let (n, others) = (lines.len(), |j: usize, n: usize, before: bool| if before { 0..j } else { j + 1..n });
        for (i, line) in lines.iter_mut().enumerate() {
            let cells = line.cells_mut::<Self::Cell>();
            others(i, n, !upper).for_each(|j| cells[j] = Lane::truncate(self.reduce(triangle.get(i, j).widen())));
        }
        for j in (0..n).map(|step| if upper { n - 1 - step } else { step }) {
            let span = whole_vectors::<Self::Cell>(if upper { j..n } else { 0..j + 1 });
            let inverse = diagonal.map_or(1, |inverses| inverses[j].widen());
            if inverse != 1 {
                self.apply(Op::Scale(inverse), &mut lines[j].cells_mut()[span.clone()], Source::Output, Source::Output);
            }
            let mut source = lines[j];
            source.cells_mut::<Self::Cell>()[j] = Lane::truncate(self.add(inverse, 1));
            let rows = Line::matrix(&mut lines[others(j, n, upper)], span.clone());
            self.subtract_multiples(rows, j - span.start, &source.cells()[span]);
        }
    }

    /// The rank of a small matrix, where the field has a kernel for it that needs no context.
    fn small_rank(&self, _a: Mat<Self::Cell>) -> Option<usize> {
        None
    }

    /// X = A⁻¹ likewise. It fails for a singular A, and then leaves X alone.
    fn invert_small(&self, _x: MatMut<Self::Cell>, _a: Mat<Self::Cell>) -> Option<Result<()>> {
        None
    }

    /// The rank, and the determinant if `a` is square, where the field has a quicker way than PLUQ.
    fn direct_rank(&self, _cx: &Context, _a: Mat<Self::Cell>) -> Result<Option<(usize, u64)>> {
        Ok(None)
    }

    /// The same for the echelon form of `a`, with the right sides `b`. It fails if one of them has no solution.
    fn direct_echelon(
        &self, _cx: &Context, _a: Mat<Self::Cell>, _b: Mat<Self::Cell>,
    ) -> Result<Option<Box<dyn DirectEchelon<Self::Cell>>>> {
        Ok(None)
    }

    /// A kernel for `count` determinants of n > 0 rows, if there is one that beats scalar code and needs no context.
    fn batch_determinant(&self, _n: usize, _count: usize) -> Option<BatchDeterminant<Self>> {
        None
    }

    /// The same as [`Self::direct_rank`] for the inverse.
    fn direct_inverse(&self, _cx: &Context, _a: Mat<Self::Cell>) -> Result<Option<Matrix<Self::Cell>>> {
        Ok(None)
    }
}

/// [`Field::triangulate_window`] in scalar code.
#[inline(always)]
pub(super) fn triangulate_by_cells<R: Arithmetic>(ring: &R, lines: &mut [Line], width: usize) -> Pivots<R::Cell> {
    let (ring, mut pivots) = (*ring, Pivots::none());
    for j in 0..width {
        let Some(row) = pivots.take(lines, j) else { continue };
        for &i in &pivots.rows[pivots.count..lines.len()] {
            let [source, target] = lines.get_disjoint_mut([row, i.into()]).expect("a row is used once");
            let (source, target) = (&source.cells::<R::Cell>()[j..width], &mut target.cells_mut::<R::Cell>()[j..width]);
            let (pivot, weight) = (source[0].widen(), target[0].widen());
            for (x, y) in target[1..].iter_mut().zip(&source[1..]) {
                *x = Lane::truncate(ring.minor([pivot, y.widen()], [weight, x.widen()]));
            }
        }
    }
    pivots
}

/// Z/NZ, whose cells also serve the divisors of N.
pub trait Quotients: Field + Integers {
    fn quotient(&self, divisor: u64) -> Result<Self>;
}
