//! Matrices that fit a window on the stack. They need no context, and at most one inverse: each pivot multiplies the
//! rows below it instead.
//!
//! Each function gives `None` for operands that it does not serve. All but the product and the characteristic
//! polynomial need a field.

use crate::blas::{self, Arithmetic, Op, Scalars, invert_all};
use crate::element::Lane;
use crate::error::Result;
use crate::kernels::ring::berkowitz::{self, MAX_BORDERED, Sums};
use crate::kernels::ring::minors::{Expansion, MAX_EXPANDED, expand};
use crate::kernels::ring::window::WINDOW_BYTES;
use crate::ring::{Field, Line, Pivots, Ring};
use crate::view::{Mat, MatMut, Source};
use bytemuck::{Zeroable, cast_slice_mut};

/// The most rows of a window.
pub(crate) const MAX_SIZE: usize = 24;
/// Up to this many rows, a window is cleared and filled cell by cell.
const FEW_ROWS: usize = 8;
/// A matrix of up to this size times a vector needs neither threads nor progress reports.
pub(crate) const SHORT_SIZE: usize = 256;
/// So few columns of this length would leave most lanes of a product empty.
const FEW_COLUMNS: usize = 3;
const LONG_COLUMN: usize = 32;

/// C = A·B, for cells `X` that are the ring's own.
#[inline(always)]
pub(crate) fn multiply<R: Ring, X: Lane>(ring: &R, c: MatMut<X>, a: Mat<R::Cell>, b: Mat<X>) -> Option<()> {
    if X::BITS != R::Cell::BITS {
        return None;
    }
    let (mut c, b) = (c.cast::<R::Cell>().transposed(), b.cast::<R::Cell>());
    if c.rows() == 1
        && a.rows().max(a.cols()) <= SHORT_SIZE
        && let (Some(z), Some(x)) = (c.as_mut_slice(), b.transposed().as_slice())
    {
        z.fill(Lane::ZERO);
        blas::add_matrix_vector(ring, z, a, x);
        return Some(());
    }
    let (short, long) = (a.rows().min(a.cols()), a.rows().max(a.cols()));
    if c.rows() <= FEW_COLUMNS && short >= LONG_COLUMN && long <= SHORT_SIZE {
        multiply_columns(ring, c, a, b);
        return Some(());
    }
    ring.multiply_small(c.transposed(), a, b, Scalars::PLAIN).then_some(())
}

/// Row t of `c` becomes A times column t of `b`.
#[inline(never)]
fn multiply_columns<R: Ring>(ring: &R, mut c: MatMut<R::Cell>, a: Mat<R::Cell>, b: Mat<R::Cell>) {
    let [z, x] = &mut [[R::Cell::ZERO; SHORT_SIZE]; 2];
    let (z, x) = (&mut z[..a.rows()], &mut x[..a.cols()]);
    for t in 0..c.rows() {
        x.iter_mut().enumerate().for_each(|(l, cell)| *cell = b.get(l, t));
        z.fill(Lane::ZERO);
        blas::add_matrix_vector(ring, z, a, x);
        z.iter().enumerate().for_each(|(i, &cell)| c.set(t, i, cell));
    }
}

#[inline(always)]
fn residue<R: Arithmetic>(ring: &R, cell: R::Cell) -> u64 {
    if cell.widen() < ring.order() { cell.widen() } else { ring.reduce(cell.widen()) }
}

impl<R: Arithmetic> Expansion for &R {
    type X = u64;

    #[inline(always)]
    fn minor(self, top: [u64; 2], bottom: [u64; 2]) -> u64 {
        R::minor(self, top, bottom)
    }

    #[inline(always)]
    fn dot<const N: usize>(self, x: [u64; N], y: [u64; N]) -> u64 {
        self.products((0..N).map(|t| (x[t], y[t])))
    }
}

/// The determinant of an n × n matrix with N cells.
#[inline(always)]
fn expanded<F: Field, const N: usize>(field: &F, a: Mat<F::Cell>) -> u64 {
    let n = N.isqrt();
    assert!((a.rows(), a.cols()) == (n, n));
    expand(field, &std::array::from_fn::<_, N, _>(|t| residue(field, a.get(t / n, t % n))))
}

impl<R: Arithmetic> Sums for &R {
    type X = u64;

    #[inline(always)]
    fn less_products(self, first: u64, terms: impl Iterator<Item = (u64, u64)>) -> u64 {
        self.sub(first, self.products(terms))
    }

    #[inline(always)]
    fn products(self, terms: impl Iterator<Item = (u64, u64)>) -> u64 {
        self.sum_of_products(terms.map(|(x, y)| (Lane::truncate(x), Lane::truncate(y))))
    }
}

/// The n + 1 coefficients of det(x·I − A), constant term first.
#[inline(never)]
pub fn characteristic_polynomial<R: Arithmetic>(ring: &R, f: &mut [R::Cell], a: Mat<R::Cell>) -> Option<()> {
    let n = Some(a.rows()).filter(|&n| n <= MAX_BORDERED)?;
    assert!((a.cols(), f.len()) == (n, n + 1));
    let found = berkowitz::coefficients(&{ *ring }, n, |i, j| a.get(i, j).widen());
    f.iter_mut().rev().zip(found).for_each(|(cell, x)| *cell = Lane::truncate(x));
    Some(())
}

/// What follows from the triangle of a window.
type Reading<'a, E> = &'a mut dyn FnMut(&mut [Line], &Pivots<E>);

/// Brings [A B] to a triangle, and lets `read` look at it. B may have no columns.
#[inline(never)]
fn triangulate<F: Field>(field: &F, [a, b]: [Mat<F::Cell>; 2], read: Reading<F::Cell>) {
    let (m, n, width) = (a.rows(), a.cols(), a.cols() + b.cols());
    let (mut few, mut many);
    let lines = if m <= FEW_ROWS {
        few = [Line::zeroed(); FEW_ROWS];
        for (i, line) in few[..m].iter_mut().enumerate() {
            let (left, right) = line.cells_mut::<F::Cell>()[..width].split_at_mut(n);
            left.iter_mut().enumerate().for_each(|(j, cell)| *cell = Lane::truncate(residue(field, a.get(i, j))));
            right.iter_mut().enumerate().for_each(|(j, cell)| *cell = Lane::truncate(residue(field, b.get(i, j))));
        }
        &mut few[..m]
    } else {
        many = [Line::zeroed(); MAX_SIZE];
        let mut cells = Line::matrix(&mut many[..m], 0..width);
        blas::copy(cells.block(.., ..n), a);
        blas::copy(cells.block(.., n..), b);
        // One run, with the padding, is quicker than a short one for each row.
        field.apply(Op::Reduce, cast_slice_mut(&mut many[..m]), Source::Output, Source::Output);
        &mut many[..m]
    };
    let pivots = field.triangulate_window(lines, width);
    read(lines, &pivots)
}

/// Mod 2, more than a few rows are faster as bits.
#[inline(always)]
fn serves<F: Field>(field: &F, a: Mat<F::Cell>) -> bool {
    let most = field.tuning().window_up_to.min(if field.order() == 2 { FEW_ROWS / 2 } else { MAX_SIZE });
    a.rows().max(a.cols()) <= most
}

#[inline]
pub(crate) fn rank<F: Field>(field: &F, a: Mat<F::Cell>) -> Option<usize> {
    if a.layout().is_empty() {
        return Some(0);
    }
    if !serves(field, a) {
        return field.small_rank(a);
    }
    let mut rank = 0;
    triangulate(field, [a, a.block(.., ..0)], &mut |_, pivots| rank = pivots.count);
    Some(rank)
}

/// The determinant as a numerator and a denominator.
fn fraction<F: Field>(field: &F, a: Mat<F::Cell>) -> [u64; 2] {
    let (n, mut found) = (a.rows(), [0, 1]);
    triangulate(field, [a, a.block(.., ..0)], &mut |lines, pivots| {
        if pivots.count < n {
            return;
        }
        let (mut diagonal, mut excess, mut passed, mut inversions) = (1, 1, 0_u32, 0);
        for (j, &i) in pivots.rows[..n].iter().enumerate() {
            excess = field.mul(excess, diagonal);
            diagonal = field.mul(diagonal, lines[usize::from(i)].cells::<F::Cell>()[j].widen());
            inversions += (passed >> i).count_ones();
            passed |= 1 << i;
        }
        found = [if inversions % 2 == 1 { field.neg(diagonal) } else { diagonal }, excess];
    });
    found
}

#[inline(always)]
pub(crate) fn determinant<F: Field>(field: &F, a: Mat<F::Cell>) -> Option<u64> {
    match a.rows() {
        0 => Some(1),
        1 => Some(expanded::<F, 1>(field, a)),
        2 => Some(expanded::<F, 4>(field, a)),
        _ => larger_determinant(field, a),
    }
}

#[inline(never)]
fn larger_determinant<F: Field>(field: &F, a: Mat<F::Cell>) -> Option<u64> {
    match a.rows() {
        3 => Some(expanded::<F, 9>(field, a)),
        MAX_EXPANDED => Some(expanded::<F, 16>(field, a)),
        _ => serves(field, a).then(|| {
            let [numerator, denominator] = fraction(field, a);
            field.mul(numerator, field.inv(denominator).expect("the ring is a field"))
        }),
    }
}

/// z = the determinants of the n × n `matrices`, which lie end to end. Many of them share an inverse.
pub(super) fn determinants<F: Field>(field: &F, n: usize, z: &mut [F::Cell], matrices: &[F::Cell]) {
    const TOGETHER: usize = 64;
    let mut matrices = matrices.chunks_exact(n * n).map(|cells| Mat::row_major(cells, n, n, n));
    if n <= MAX_EXPANDED {
        return z.iter_mut().zip(matrices).for_each(|(z, a)| *z = Lane::truncate(determinant(field, a).unwrap_or(0)));
    }
    for z in z.chunks_mut(TOGETHER) {
        let [mut denominators, mut inverses] = [[F::Cell::ZERO; TOGETHER]; 2];
        for ((z, denominator), a) in z.iter_mut().zip(&mut denominators).zip(&mut matrices) {
            [*z, *denominator] = fraction(field, a).map(Lane::truncate);
        }
        assert!(invert_all(field, &mut inverses[..z.len()], &denominators[..z.len()]));
        z.iter_mut().zip(inverses).for_each(|(z, inverse)| *z = Lane::truncate(field.mul(z.widen(), inverse.widen())));
    }
}

/// X = A⁻¹
#[inline]
pub(crate) fn invert<F: Field>(field: &F, x: MatMut<F::Cell>, a: Mat<F::Cell>) -> Option<Result<()>> {
    let n = a.rows();
    if n == 0 {
        return None;
    } else if n > field.tuning().scalar_inverse_up_to[usize::from(F::Cell::BITS == 64)].min(MAX_SIZE) {
        return field.invert_small(x, a);
    }
    // The rows of the identity, from the last to the first, start one cell apart.
    let mut cells = [F::Cell::ZERO; 2 * MAX_SIZE];
    cells[n - 1] = Lane::ONE;
    solve(field, x, a, Mat::row_major(&cells, n, n, 1).mirrored()).map(Ok)
}

/// X = A⁻¹·B, for an invertible A.
#[inline(never)]
pub(crate) fn solve<F: Field>(field: &F, mut x: MatMut<F::Cell>, a: Mat<F::Cell>, b: Mat<F::Cell>) -> Option<()> {
    /// Substitution is scalar, so products overtake it beyond this many cells of X.
    const MOST_CELLS: usize = 144;
    let (n, sides, mut solved) = (a.rows(), b.cols(), None);
    let fits = (n + sides) * size_of::<F::Cell>() <= WINDOW_BYTES && n * sides <= MOST_CELLS;
    if n == 0 || n != a.cols() || n > field.tuning().window_up_to.min(MAX_SIZE) || !fits {
        return None;
    }
    triangulate(field, [a, b], &mut |lines, pivots| {
        if pivots.count < n || usize::from(pivots.columns[n - 1]) >= n {
            return;
        }
        let row = |i: usize| lines[usize::from(pivots.rows[i])].cells::<F::Cell>();
        let [mut diagonal, mut inverses, mut known] = [[F::Cell::ZERO; MAX_SIZE]; 3];
        (0..n).for_each(|i| diagonal[i] = row(i)[i]);
        assert!(invert_all(field, &mut inverses[..n], &diagonal[..n]));
        for side in 0..sides {
            // With the unknowns negated, their terms are added.
            for i in (0..n).rev() {
                let value =
                    field.scaled_sum(inverses[i].widen(), row(i)[n + side], &row(i)[i + 1..n], &known[i + 1..n]);
                known[i] = Lane::truncate(field.neg(value));
                x.set(i, side, Lane::truncate(value));
            }
        }
        solved = Some(());
    });
    solved
}
