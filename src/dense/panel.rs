//! The base case of PLUQ: a panel of a few rows.
//!
//! The pivots are found in a window of the panel's first columns that are not zero. The rest of the panel follows by
//! products. Rows that found no pivot in the window go through another one.

use super::factors::{Pluq, Purpose};
use super::triangle::{Blocks, Triangle, block_size, invert_block};
use crate::blas::{swap_columns, swap_rows};
use crate::element::Lane;
use crate::error::Result;
use crate::kernels::ring::window::{Line, MAX_BLOCK, Pivots};
use crate::ring::Field;
use crate::runtime::{Buffer, Context, TryVec, sort_indices};
use std::ops::Range;

/// Columns of a window beyond its rows. With these even a random panel mod 2 rarely needs a second window.
const SPARE_COLUMNS: usize = 8;
/// From this order of the field a square window is rarely singular, and spare columns would only cost time.
const RARELY_SINGULAR: u64 = 32;
const MAX_WIDTH: usize = MAX_BLOCK + SPARE_COLUMNS;

/// The workspace for all panels of one matrix.
pub(super) struct Panel<F: Field> {
    purpose: Purpose,
    lines: Buffer<Line>,
    /// For each column, the OR of the panel's cells.
    occupied: Buffer<F::Cell>,
    /// All columns of the original matrix before this one hold a pivot.
    first_free: usize,
}

/// Where the rows and columns of a window are now, listed in their original order.
struct Window {
    rows: [usize; MAX_BLOCK],
    height: usize,
    columns: [usize; MAX_WIDTH],
    width: usize,
    /// Whether the panel is zero outside the window.
    complete: bool,
}

impl<F: Field> Panel<F> {
    pub(super) fn new(m: usize, n: usize, purpose: Purpose) -> Result<Self> {
        let lines = Buffer::zeroed(m.min(block_size::<F::Cell>()))?;
        Ok(Self { purpose, lines, occupied: Buffer::zeroed(n)?, first_free: 0 })
    }

    /// As `Pluq::eliminate`, for at most one block of rows.
    pub(super) fn eliminate(&mut self, cx: &Context, pluq: &mut Pluq<F>, mut rows: Range<usize>) -> Result<()> {
        while !rows.is_empty() {
            cx.advance(rows.len() * pluq.cells.cols())?;
            let (first, window) = (pluq.rank(), self.choose_window(pluq, rows.clone()));
            if window.width == 0 {
                break;
            }
            let pivots = self.factor(pluq, &window);
            move_to_diagonal(cx, pluq, &window, &pivots)?;
            let rank = first + pivots.count;
            pluq.bounds.try_push(rank)?;
            rows.start = rows.start.max(rank);
            self.invert_blocks(pluq, first..rank, &pivots, !window.complete, rows.end < pluq.cells.rows());
            if window.complete {
                break;
            }

            let [l11, mut u12, l21, a22] =
                pluq.cells.view_mut().into_block(first..rows.end, first..).quarters(pivots.count, pivots.count);
            let blocks = Blocks::new(&pluq.bounds[pluq.bounds.len() - 2..], &pluq.lower_inverses);
            Triangle { cells: l11.view(), upper: false, blocks }.solve_left(cx, &pluq.field, u12.reborrow())?;
            if !rows.is_empty() {
                let (l21, a22) = (l21.view().block(rows.start - rank.., ..), a22.into_block(rows.start - rank.., ..));
                pluq.field.subtract_product(cx, a22, l21, u12.view())?;
            }
        }
        Ok(())
    }

    fn choose_window(&mut self, pluq: &Pluq<F>, rows: Range<usize>) -> Window {
        let (rank, height) = (pluq.rank(), rows.len());
        let mut window = Window { rows: [0; MAX_BLOCK], height, columns: [0; MAX_WIDTH], width: 0, complete: true };
        self.occupied[rank..].fill(F::Cell::ZERO);
        for (slot, i) in window.rows.iter_mut().zip(rows) {
            *slot = i;
            for (any, cell) in self.occupied[rank..].iter_mut().zip(&pluq.cells.row(i)[rank..]) {
                *any = F::Cell::truncate(any.widen() | cell.widen());
            }
        }
        sort_indices(&mut window.rows[..height], &pluq.rows);

        self.first_free += pluq.places[self.first_free..].iter().take_while(|&&j| j < rank).count();
        let most = block_size::<F::Cell>() + if pluq.field.order() < RARELY_SINGULAR { SPARE_COLUMNS } else { 0 };
        for &j in pluq.places[self.first_free..].iter().filter(|&&j| j >= rank && self.occupied[j] != F::Cell::ZERO) {
            if window.width == most {
                window.complete = false;
                break;
            }
            window.columns[window.width] = j;
            window.width += 1;
        }
        window
    }

    /// Factors the window. Its columns without a pivot are left to the products, unless there will be none.
    fn factor(&mut self, pluq: &mut Pluq<F>, window: &Window) -> Pivots<F::Cell> {
        let (rows, columns) = (&window.rows[..window.height], &window.columns[..window.width]);
        let lines = &mut self.lines[..rows.len()];
        let adjacent = columns.windows(2).take_while(|pair| pair[1] == pair[0] + 1).count() + 1;
        for (line, &i) in lines.iter_mut().zip(rows) {
            let (cells, row) = (line.cells_mut(), pluq.cells.row(i));
            cells[..adjacent].copy_from_slice(&row[columns[0]..][..adjacent]);
            (adjacent..columns.len()).for_each(|t| cells[t] = row[columns[t]]);
        }
        let pivots = pluq.field.factor_window(lines, columns.len());

        let pivot_columns = &pivots.columns[..pivots.count];
        let leading = pivot_columns.iter().zip(0..adjacent).take_while(|&(&j, t)| usize::from(j) == t).count();
        for (line, &i) in lines.iter().zip(rows) {
            let (cells, row) = (line.cells(), pluq.cells.row_mut(i));
            row[columns[0]..][..leading].copy_from_slice(&cells[..leading]);
            let write = |t: usize| row[columns[t]] = cells[t];
            match window.complete {
                true => (leading..columns.len()).for_each(write),
                false => pivot_columns[leading..].iter().map(|&t| usize::from(t)).for_each(write),
            }
        }
        pivots
    }

    /// Inverts the new diagonal blocks of L and U: both for solving, or else those that elimination needs.
    fn invert_blocks(
        &mut self, pluq: &mut Pluq<F>, span: Range<usize>, pivots: &Pivots<F::Cell>, lower: bool, upper: bool,
    ) {
        let block = pluq.cells.view().block(span.clone(), span.clone());
        let sides =
            [(lower, &mut pluq.lower_inverses, None), (upper, &mut pluq.upper_inverses, Some(&pivots.inverses))];
        for (needed, inverses, diagonal) in sides {
            if needed || self.purpose == Purpose::Solving {
                let (z, diagonal) = (inverses.view_mut().into_block(span.clone(), ..), diagonal.map(|d| &d[..]));
                invert_block(&pluq.field, z, block, diagonal.is_some(), diagonal, &mut self.lines);
            }
        }
    }
}

/// The exchanges that bring the lines at `places` to `first`, `first + 1` and so on.
fn exchanges(first: usize, places: impl Iterator<Item = usize>, pairs: &mut [(usize, usize)]) -> &[(usize, usize)] {
    let mut count = 0;
    for (target, mut place) in (first..).zip(places) {
        // An earlier exchange may have pushed this line out of its way.
        for &(taken, vacated) in &pairs[..count] {
            place = if place == taken { vacated } else { place };
        }
        if place != target {
            pairs[count] = (target, place);
            count += 1;
        }
    }
    &pairs[..count]
}

fn move_to_diagonal<F: Field>(
    cx: &Context, pluq: &mut Pluq<F>, window: &Window, pivots: &Pivots<F::Cell>,
) -> Result<()> {
    let (first, mut pairs) = (pluq.rank(), [(0, 0); MAX_BLOCK]);
    let rows = pivots.rows[..pivots.count].iter().map(|&t| window.rows[usize::from(t)]);
    for &(i, k) in exchanges(first, rows, &mut pairs) {
        swap_rows(pluq.cells.view_mut(), i, k);
        pluq.rows.swap(i, k);
        pluq.odd ^= true;
    }
    let columns = pivots.columns[..pivots.count].iter().map(|&t| window.columns[usize::from(t)]);
    let pairs = exchanges(first, columns, &mut pairs);
    swap_columns(cx, pluq.cells.view_mut(), pairs)?;
    for &(j, k) in pairs {
        pluq.places.swap(pluq.columns[j], pluq.columns[k]);
        pluq.columns.swap(j, k);
        pluq.odd ^= true;
    }
    Ok(())
}
