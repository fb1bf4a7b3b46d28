//! Elimination by panels of columns, in which no row leaves its process.
//!
//! Each row of processes offers some of its rows of the panel, and all choose the same pivot rows among those. The rest of
//! the pivot rows is shared and solved for, and one product clears the panel from all other rows.

use super::grid::Call;
use super::lines::{Panel, broadcasts};
use super::transport::{Kind, Transfer};
use crate::blas::{self, Op};
use crate::dense::{Pluq, sorting_exchanges};
use crate::error::{Error, Result};
use crate::ring::Field;
use crate::runtime::{Buffer, TryVec, require_memory, try_collect};
use crate::view::{Mat, MatMut, Matrix};
use std::ops::Range;

/// The pivot rows of one panel, in the order of the processes that have them.
struct Pivots<E> {
    /// Their cells in the panel, and their indices in the whole.
    cells: Matrix<E>,
    names: Vec<usize>,
    /// How many each row of processes has.
    counts: Vec<usize>,
    /// Ours, as ascending places among our active rows.
    own: Vec<usize>,
}

/// The pivot rows of a panel that has been cleared.
struct Step<F: Field> {
    factors: Pluq<F>,
    names: Vec<usize>,
    /// Our later columns of them times the inverse, with a row for each column of the panel.
    solved: Matrix<F::Cell>,
}

struct Elimination<'a, F: Field> {
    call: &'a Call<'a>,
    field: &'a F,
    n: usize,
    width: usize,
    /// Our part of A, and beside it ours of B. The rows from `first` on are active: they have no pivot yet.
    cells: Matrix<F::Cell>,
    first: usize,
    /// The index of each of our rows in the whole.
    names: Vec<usize>,
    /// The active rows of each row of processes.
    active: Vec<usize>,
    panel: Panel<F::Cell>,
}

impl<'a, F: Field> Elimination<'a, F> {
    fn new(call: &'a Call, field: &'a F, (m, n): (usize, usize), [a, b]: [Mat<F::Cell>; 2]) -> Result<Self> {
        let (cx, rows, columns) = (call.cx, call.grid.rows, call.grid.columns);
        // Each process solves for all pivot rows, which stays a small part of its work if it has many more rows.
        let shorter_part = (m / rows.group.size).min(n / columns.group.size);
        let width = (shorter_part / 6).next_multiple_of(16).clamp(16, field.tuning().distributed_panel).min(n.max(1));
        let side = m.min(n) as f64;
        cx.plan(a.rows() as f64 * (a.cols() as f64 * side / 2.5 + b.cols() as f64 * side));
        require_memory(a.rows() as f64 * (a.cols() + b.cols() + width) as f64 * size_of::<F::Cell>() as f64)?;
        let mut cells = Matrix::zeroed(a.rows(), a.cols() + b.cols())?;
        let (left, right) = cells.view_mut().split_cols(a.cols());
        for (z, x) in [(left, a), (right, b)] {
            blas::in_steps(cx, z, &mut |z, piece| {
                blas::apply(field, Op::Reduce, z, piece.cut(x).into(), piece.cut(x).into())
            })?;
        }
        let names = cx.collect((0..a.rows()).map(|i| rows.global(i)))?;
        let active = try_collect((0..rows.group.size).map(|rank| rows.count_of(rank, m)))?;
        Ok(Self { call, field, n, width, cells, first: 0, names, active, panel: Panel::new(columns, width, a.rows())? })
    }

    fn panels(&self) -> impl DoubleEndedIterator<Item = Range<usize>> + use<F> {
        let (n, width) = (self.n, self.width);
        (0..n).step_by(width).map(move |start| start..n.min(start + width))
    }

    /// Independent rows that span those offered. We offer these active rows, and each row of processes `counts` many.
    fn choose(&self, offer: &[usize], counts: &[usize]) -> Result<Pivots<F::Cell>> {
        let (cx, group, panel) = (self.call.cx, self.call.grid.rows.group, self.panel.view());
        let (width, total, start) =
            (panel.rows(), counts.iter().sum::<usize>(), counts[..group.rank].iter().sum::<usize>());
        let (mut cells, mut names) = (Buffer::zeroed(total * width)?, Buffer::<usize>::zeroed(total)?);
        for (t, &i) in (start..).zip(offer) {
            blas::copy(MatMut::vector(&mut cells[t * width..][..width]), panel.transposed().block(i..=i, ..));
            names[t] = self.names[self.first + i];
        }
        let parts = |len: usize| counts.iter().map(move |count| count * len).enumerate();
        self.call.exchange(broadcasts(group, &mut cells, parts(width)).chain(broadcasts(
            group,
            &mut names,
            parts(1),
        )))?;

        // Taking the offers in turns keeps the rows of processes equally busy.
        let (mut turns, mut starts) = (Vec::new(), try_collect([0])?);
        counts.iter().try_for_each(|count| starts.try_push(starts[starts.len() - 1] + count))?;
        for turn in 0..counts.iter().copied().max().unwrap_or(0) {
            turns.try_extend((0..group.size).filter(|&rank| turn < counts[rank]).map(|rank| starts[rank] + turn))?;
        }
        let rows = |list: &[usize]| {
            let mut rows = Matrix::zeroed(list.len(), width)?;
            list.iter().enumerate().for_each(|(i, t)| rows.row_mut(i).copy_from_slice(&cells[t * width..][..width]));
            Result::Ok(rows)
        };
        let mut is_chosen = cx.filled(false, total)?;
        Pluq::new(cx, self.field, rows(&turns)?)?.pivot_rows().iter().for_each(|&i| is_chosen[turns[i]] = true);
        let of_rank = |rank: usize| (starts[rank]..starts[rank + 1]).filter(|&t| is_chosen[t]);
        let chosen = try_collect((0..group.size).flat_map(of_rank))?;
        Ok(Pivots {
            cells: rows(&chosen)?,
            names: try_collect(chosen.iter().map(|&t| names[t]))?,
            counts: try_collect((0..group.size).map(|rank| of_rank(rank).count()))?,
            own: try_collect(of_rank(group.rank).map(|t| offer[t - start]))?,
        })
    }

    /// The first few rows nearly always do. If not, each row of processes offers a basis of all that it has.
    fn find_pivots(&self) -> Result<Pivots<F::Cell>> {
        const SPARE_ROWS: usize = 12;
        let (cx, group, panel) = (self.call.cx, self.call.grid.rows.group, self.panel.view());
        let few = (panel.rows() + SPARE_ROWS).div_ceil(group.size) + 1;
        let mut counts = try_collect(self.active.iter().map(|&active| active.min(few)))?;
        let pivots = self.choose(&cx.collect(0..counts[group.rank])?, &counts)?;
        if pivots.names.len() == panel.rows() || counts == self.active {
            return Ok(pivots);
        }
        let mut offer = try_collect(Pluq::of(cx, self.field, panel.transposed())?.pivot_rows().iter().copied())?;
        offer.sort_unstable();
        counts.fill(0);
        counts[group.rank] = offer.len();
        self.call.exchange(
            [Transfer { group, kind: Kind::Maximum, bytes: bytemuck::cast_slice_mut(&mut counts) }].into_iter(),
        )?;
        self.choose(&offer, &counts)
    }

    /// Clears these columns.
    fn step(&mut self, columns: Range<usize>) -> Result<Step<F>> {
        let (call, cx, group, later) =
            (self.call, self.call.cx, self.call.grid.rows.group, self.call.grid.columns.count(columns.end));
        call.exchange(self.panel.load(cx, columns.clone(), self.cells.view().block(self.first.., ..).transposed())?)?;
        let Pivots { cells, names, counts, own } = self.find_pivots()?;
        let (len, start) = (self.cells.cols() - later, counts[..group.rank].iter().sum::<usize>());
        let mut tails = Buffer::zeroed(names.len() * len)?;
        for (t, &i) in own.iter().enumerate() {
            blas::swap_rows(self.cells.view_mut().into_block(self.first.., later..), t, i);
            blas::swap_rows(self.panel.view_mut().transposed(), t, i);
            self.names.swap(self.first + t, self.first + i);
            tails[(start + t) * len..][..len].copy_from_slice(&self.cells.row(self.first + t)[later..]);
        }
        self.first += own.len();
        self.active.iter_mut().zip(&counts).for_each(|(active, count)| *active -= count);
        call.exchange(broadcasts(group, &mut tails, counts.iter().map(|count| count * len).enumerate()))?;

        let (factors, mut solved) = (Pluq::new(cx, self.field, cells)?, Matrix::zeroed(columns.len(), len)?);
        if !names.is_empty() {
            factors.solve(cx, solved.view_mut(), Mat::row_major(&tails, names.len(), len, len))?;
            let (rest, multipliers) =
                (self.cells.view_mut().into_block(self.first.., later..), self.panel.view().block(.., own.len()..));
            self.field.subtract_product(cx, rest, multipliers.transposed(), solved.view())?;
        }
        Ok(Step { factors, names, solved })
    }
}

pub(crate) fn rank<F: Field>(call: &Call, field: &F, (m, n): (usize, usize), a: Mat<F::Cell>) -> Result<usize> {
    if m == 0 || n == 0 {
        return Ok(0);
    }
    let (mut elimination, mut rank) = (Elimination::new(call, field, (m, n), [a, a.block(.., ..0)])?, 0);
    for columns in elimination.panels() {
        if rank == m {
            break;
        }
        rank += elimination.step(columns)?.names.len();
    }
    Ok(rank)
}

pub(crate) fn determinant<F: Field>(call: &Call, field: &F, n: usize, a: Mat<F::Cell>) -> Result<u64> {
    let (mut elimination, mut order, mut product) =
        (Elimination::new(call, field, (n, n), [a, a.block(.., ..0)])?, Vec::new(), 1);
    for columns in elimination.panels() {
        let Step { factors, names, .. } = elimination.step(columns.clone())?;
        if names.len() < columns.len() {
            return Ok(0);
        }
        product = field.mul(product, factors.determinant());
        order.try_extend(names)?;
    }
    Ok(if sorting_exchanges(&mut order)?.len() % 2 == 0 { product } else { field.neg(product) })
}

/// Our part of A⁻¹·B.
pub(crate) fn solve<F: Field>(
    call: &Call, field: &F, n: usize, a: Mat<F::Cell>, b: Mat<F::Cell>,
) -> Result<Matrix<F::Cell>> {
    let (cx, grid, mut elimination) = (call.cx, call.grid, Elimination::new(call, field, (n, n), [a, b])?);
    // Every process has seen the solved rows, and keeps those whose variables are its own.
    let (mut upper, mut x) = (Matrix::zeroed(a.rows(), a.cols())?, Matrix::zeroed(b.rows(), b.cols())?);
    for columns in elimination.panels() {
        let (Step { names, solved, .. }, later) = (elimination.step(columns.clone())?, grid.columns.count(columns.end));
        if names.len() < columns.len() {
            return Err(Error::SINGULAR);
        }
        for i in grid.rows.local(&columns) {
            let (of_a, of_b) = solved.row(grid.rows.global(i) - columns.start).split_at(a.cols() - later);
            upper.row_mut(i)[later..].copy_from_slice(of_a);
            x.row_mut(i).copy_from_slice(of_b);
        }
    }
    let mut known = Panel::new(grid.rows, elimination.width, b.cols())?;
    for variables in elimination.panels().rev().filter(|variables| variables.start > 0) {
        let (above, weights) = (grid.rows.count(variables.start), &mut elimination.panel);
        let across = weights.load(cx, variables.clone(), upper.view().block(..above, ..).transposed())?;
        call.exchange(across.chain(known.load(cx, variables, x.view())?))?;
        field.subtract_product(cx, x.view_mut().into_block(..above, ..), weights.view().transposed(), known.view())?;
    }
    Ok(x)
}
