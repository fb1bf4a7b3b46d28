//! Triangular systems with a few right sides, by matrix-vector products.

use super::small::SHORT_SIZE;
use crate::blas::{self, Op, invert_all};
use crate::element::Lane;
use crate::error::{Error, Result, Status};
use crate::ring::Field;
use crate::runtime::{Buffer, Context, STEP};
use crate::view::{Mat, MatMut, Source};
use std::ops::Range;

/// The rows of a diagonal block that is solved cell by cell, and of one that is made of those.
const CELL_BLOCK: usize = 8;
const BLOCK: usize = 128;

type Divide<'a, E> = &'a dyn Fn(Range<usize>, &mut [E]);

/// One step of substitution in x, which holds minus the unknowns that are found so far: with that sign, their terms are
/// added. `divide` must do the same for the diagonal block in these `rows`.
#[inline(always)]
fn step<F: Field>(
    field: &F, (triangle, upper): (Mat<F::Cell>, bool), rows: Range<usize>, x: &mut [F::Cell],
    divide: impl FnOnce(&mut [F::Cell]),
) {
    let (n, by_columns) = (triangle.rows(), triangle.layout().is_column_major());
    let (earlier, later) = if upper { (rows.end..n, 0..rows.start) } else { (0..rows.start, rows.end..n) };
    let (above, rest) = x.split_at_mut(rows.start);
    let (own, below) = rest.split_at_mut(rows.len());
    let (known, unknown) = if upper { (below, above) } else { (above, below) };
    // Either way the triangle is read along its contiguous lines.
    if !by_columns && !known.is_empty() {
        blas::add_matrix_vector(field, own, triangle.block(rows.clone(), earlier), known);
    }
    divide(own);
    if by_columns && !unknown.is_empty() {
        blas::add_matrix_vector(field, unknown, triangle.block(later, rows), own);
    }
}

/// The numbers of `count` diagonal blocks, in the order of substitution.
#[inline(always)]
fn in_order(count: usize, upper: bool) -> impl Iterator<Item = usize> {
    (0..count).map(move |t| if upper { count - 1 - t } else { t })
}

/// Replaces each row b of the reduced `sides` by T⁻¹·b. Diagonal block t of `count` starts at `bound(t)`, and `divide`
/// replaces its part of a right side by minus the solution.
#[inline(never)]
pub(super) fn substitute<F: Field>(
    cx: &Context, field: &F, triangle: (Mat<F::Cell>, bool), (count, bound): (usize, &dyn Fn(usize) -> usize),
    mut sides: MatMut<F::Cell>, divide: Divide<F::Cell>,
) -> Result<()> {
    for rows in in_order(count, triangle.1).map(|t| bound(t)..bound(t + 1)) {
        for side in 0..sides.rows() {
            step(field, triangle, rows.clone(), sides.row_mut(side), |x| divide(rows.clone(), x));
        }
        cx.advance(sides.rows() * rows.len() * sides.cols() / 2)?;
    }
    (0..sides.rows()).for_each(|side| field.apply(Op::Neg, sides.row_mut(side), Source::Output, Source::Output));
    Ok(())
}

/// Writes the inverses of the diagonal of `a` to `inverses`, with the help of `diagonal`. Fails with the row of a zero.
fn invert_into<F: Field>(
    field: &F, inverses: &mut [F::Cell], diagonal: &mut [F::Cell], a: Mat<F::Cell>,
) -> std::result::Result<(), usize> {
    diagonal.iter_mut().enumerate().for_each(|(i, cell)| *cell = a.get(i, i));
    field.apply(Op::Reduce, diagonal, Source::Output, Source::Output);
    match invert_all(field, inverses, diagonal) {
        true => Ok(()),
        false => Err(diagonal.iter().take_while(|&&cell| cell != F::Cell::ZERO).count()),
    }
}

/// An array that starts with the inverses of the diagonal of `a`.
pub(super) fn invert_diagonal<F: Field>(cx: &Context, field: &F, a: Mat<F::Cell>) -> Result<Buffer<F::Cell>> {
    let mut space = Buffer::<F::Cell>::zeroed(a.rows() + a.rows().min(STEP))?;
    let (inverses, diagonal) = space.split_at_mut(a.rows());
    for (step, inverses) in inverses.chunks_mut(STEP).enumerate() {
        let (first, error) = (step * STEP, Error::new(Status::Singular, "A", "the diagonal is zero in row {}"));
        let diagonal = &mut diagonal[..inverses.len()];
        let outcome = invert_into(field, inverses, diagonal, a.block(first.., first..));
        outcome.map_err(|row| error.with([(first + row) as u64])).and_then(|()| cx.advance(0))?;
    }
    Ok(space)
}

/// As [`super::solve_triangular`], for the reduced rows of `sides`. Inverting whole blocks would take longer than this.
pub(super) fn solve_sides<F: Field>(
    cx: &Context, field: &F, sides: MatMut<F::Cell>, a: Mat<F::Cell>, upper: bool, inverses: Option<&[F::Cell]>,
) -> Result<()> {
    let n = a.rows();
    substitute(cx, field, (a, upper), (n.div_ceil(BLOCK), &|t| n.min(t * BLOCK)), sides, &|rows, x| {
        divide_by_blocks(field, x, a.block(rows.clone(), rows.clone()), upper, inverses.map(|all| &all[rows]))
    })
}

/// The same for one right side of any bits, without a context. It gives `None` if it needs one, or A is singular.
#[inline(never)]
pub(crate) fn solve_short<F: Field>(
    field: &F, x: &mut [F::Cell], a: Mat<F::Cell>, upper: bool, unit: bool,
) -> Option<()> {
    let n = Some(x.len()).filter(|&n| n <= SHORT_SIZE)?;
    let mut space;
    let inverses = match unit {
        true => None,
        false => {
            space = [F::Cell::ZERO; 2 * SHORT_SIZE];
            let (inverses, diagonal) = space[..2 * n].split_at_mut(n);
            invert_into(field, inverses, diagonal, a).ok()?;
            Some(&*inverses)
        }
    };
    field.apply(Op::Neg, x, Source::Output, Source::Output);
    divide_by_blocks(field, x, a, upper, inverses);
    Some(())
}

/// x = −A⁻¹·x
#[inline(never)]
fn divide_by_blocks<F: Field>(
    field: &F, x: &mut [F::Cell], a: Mat<F::Cell>, upper: bool, inverses: Option<&[F::Cell]>,
) {
    let (field, n) = (&{ *field }, x.len());
    for rows in in_order(n.div_ceil(CELL_BLOCK), upper).map(|t| t * CELL_BLOCK..n.min((t + 1) * CELL_BLOCK)) {
        let (block, inverses) = (a.block(rows.clone(), rows.clone()), inverses.map(|all| &all[rows.clone()]));
        // Of a constant size and direction, the loops are unrolled.
        step(field, (a, upper), rows, x, |x| match (x.len(), upper) {
            (CELL_BLOCK, false) => divide_by_cells(field, &mut x[..CELL_BLOCK], block, false, inverses),
            (CELL_BLOCK, true) => divide_by_cells(field, &mut x[..CELL_BLOCK], block, true, inverses),
            _ => divide_by_cells(field, x, block, upper, inverses),
        });
    }
}

#[inline(always)]
fn divide_by_cells<F: Field>(
    field: &F, x: &mut [F::Cell], block: Mat<F::Cell>, upper: bool, inverses: Option<&[F::Cell]>,
) {
    let n = x.len();
    assert!(n <= CELL_BLOCK && (block.rows(), block.cols()) == (n, n));
    let (place, mut known) = (|t: usize| if upper { n - 1 - t } else { t }, [F::Cell::ZERO; CELL_BLOCK]);
    macro_rules! rows {
        ($($t:literal)*) => {$(
            if $t < n {
                let i = place($t);
                let mut row = [F::Cell::ZERO; $t];
                for (l, cell) in row.iter_mut().enumerate() {
                    *cell = block.get(i, place(l));
                }
                let scale = field.neg(inverses.map_or(1, |inverses| inverses[i].widen()));
                known[$t] = Lane::truncate(field.scaled_sum(scale, x[i], &row, &known[..$t]));
                x[i] = known[$t];
            }
        )*};
    }
    rows!(0 1 2 3 4 5 6 7);
}
