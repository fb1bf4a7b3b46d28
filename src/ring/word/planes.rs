//! Elimination mod 2 and mod 3 on P planes of bits, 64 columns at a time by the method of the Four Russians.

use crate::blas::{Scalars, swap_columns};
use crate::element::Element;
use crate::error::{Error, Result};
use crate::kernels::blas::bits::digits::{add, negated, ones, spread, support, times};
use crate::kernels::blas::bits::{self, Indices, STAGED_ROWS, STRIP, TABLE_WORDS, WORDS, indices_of};
use crate::modulus::Modulus;
use crate::runtime::{Buffer, Context, TryVec, try_filled};
use crate::view::{Mat, Matrix};
use bytemuck::{cast_slice, cast_slice_mut};
use std::mem::replace;
use std::ops::Range;

/// The cells of one row in one strip.
pub(super) type Line<const P: usize> = [[u64; WORDS]; P];

/// A matrix as strips of columns, one after another.
pub(super) struct Planes<const P: usize> {
    pub modulus: Modulus,
    lines: Buffer<Line<P>>,
    rows: usize,
    cols: usize,
    /// For each row, the multiples of the pivots' rows that the current step adds to it.
    weights: Vec<[Indices; P]>,
}

/// The reduced echelon form of the pivots in one word of columns.
struct Panel<const P: usize> {
    /// The pivots' columns, and how many they are.
    columns: u64,
    count: usize,
    /// For each of those columns, the combination of rows that has 1 there, counted from the first pivot's. There
    /// are none if the rows are reduced already.
    sums: Option<[[u64; P]; 64]>,
    /// Whether finding them has negated the determinant.
    negates: bool,
}

pub(super) fn set_bits(mut word: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let bit = (word != 0).then(|| word.trailing_zeros() as usize);
        word &= word.wrapping_sub(1);
        bit
    })
}

impl<const P: usize> Planes<P> {
    /// [A B], where B starts in a word of its own.
    pub(super) fn of<E: Element>(cx: &Context, modulus: &Modulus, [a, b]: [Mat<E>; 2]) -> Result<Self> {
        const ROWS_AT_ONCE: usize = 1 << 14;
        let (rows, start_of_b) = (a.rows(), a.cols().next_multiple_of(64));
        let cols = if b.cols() == 0 { a.cols() } else { start_of_b + b.cols() };
        let mut lines = Buffer::<Line<P>>::zeroed(rows.saturating_mul(cols.div_ceil(STRIP)))?;
        let is_strided = [a, b].iter().any(|x| !x.layout().has_contiguous_rows());
        let mut staging = Buffer::zeroed(if is_strided { STAGED_ROWS * STRIP } else { 0 })?;
        for (strip, j) in lines.chunks_mut(rows).zip((0..cols).step_by(STRIP)) {
            for (x, start) in [(a, 0), (b, start_of_b)] {
                let (first, end) = (j.max(start), (j + STRIP).min(start + x.cols()));
                cx.in_steps(if first < end { rows } else { 0 }, ROWS_AT_ONCE, |some| {
                    let (block, strip) = (x.block(some.clone(), first - start..end - start), &mut strip[some]);
                    bits::pack(modulus, block, &mut staging, |i, w, word| {
                        put(&mut strip[i], (first - j) / 64 + w, word)
                    });
                })?;
            }
        }
        Ok(Self { modulus: *modulus, lines, rows, cols, weights: try_filled([Indices::default(); P], rows)? })
    }

    pub(super) fn strip(&self, t: usize) -> &[Line<P>] {
        &self.lines[t * self.rows..][..self.rows]
    }

    pub(super) fn get(&self, i: usize, w: usize) -> [u64; P] {
        let line = &self.lines[w / WORDS * self.rows + i];
        std::array::from_fn(|q| line[q][w % WORDS])
    }

    fn set(&mut self, i: usize, w: usize, word: [u64; P]) {
        put(&mut self.lines[w / WORDS * self.rows + i], w % WORDS, word);
    }

    /// Finds the pivots in word w of the first n columns among the rows from `first` on, and moves their rows there.
    /// `moved` is told of each exchange.
    fn find_pivots(
        &mut self, (w, n): (usize, usize), first: usize, mut moved: impl FnMut(usize, usize) -> Result<()>,
    ) -> Result<Panel<P>> {
        let (mut panel, mut reduced) = (Panel { columns: 0, count: 0, sums: None, negates: false }, [[0; P]; 64]);
        let sums = panel.sums.insert([[0; P]; 64]);
        for i in first..self.rows {
            let (mut word, mut sum) = (self.get(i, w), ones(1 << panel.count));
            let weights = negated(word);
            for j in set_bits(support(word) & panel.columns) {
                let weight = if P == 1 { [u64::MAX; P] } else { spread(weights, j) };
                (word, sum) = (add(word, times(weight, reduced[j])), add(sum, times(weight, sums[j])));
            }
            let Some(column) = set_bits(support(word)).next() else { continue };
            // The pivot is its own inverse.
            let pivot = spread(word, column);
            (word, sum) = (times(pivot, word), times(pivot, sum));
            for (other, other_sum) in reduced.iter_mut().zip(&mut *sums) {
                let weight = spread(negated(*other), column);
                (*other, *other_sum) = (add(*other, times(weight, word)), add(*other_sum, times(weight, sum)));
            }
            (reduced[column], sums[column]) = (word, sum);
            let place = first + panel.count;
            if i != place {
                self.lines.chunks_mut(self.rows).for_each(|strip| strip.swap(place, i));
                moved(place, i)?;
            }
            panel.negates ^= (pivot[0] == 0) ^ (i != place) ^ ((panel.columns >> column).count_ones() % 2 == 1);
            (panel.columns, panel.count) = (panel.columns | 1 << column, panel.count + 1);
            if panel.count == (n - 64 * w).min(64) {
                break;
            }
        }
        Ok(panel)
    }

    /// Notes for each of `rows` the combination of reduced pivot rows that clears its word w.
    fn weigh(&mut self, w: usize, rows: Range<usize>, columns: u64) {
        for i in rows {
            self.weights[i] = negated(self.get(i, w)).map(|plane| indices_of(plane & columns));
        }
    }

    /// Gives the pivots' own rows, from `first` on, the weights that make them the reduced ones.
    fn keep(&mut self, first: usize, columns: u64) {
        for (j, weight) in set_bits(columns).zip(&mut self.weights[first..]) {
            *weight = ones(1 << j).map(indices_of);
        }
    }

    /// Adds to `rows` their weighted sums of the reduced pivot rows, in the strips that are `wanted`. The pivots' own rows
    /// start at `first`, and become zero beforehand.
    fn update(
        &mut self, cx: &Context, wanted: &(dyn Fn(usize) -> bool + Sync), first: usize, rows: Range<usize>,
        panel: &Panel<P>,
    ) -> Result<()> {
        /// Lines of one plane that one thread updates in a nanosecond. Two planes take four times as long.
        const SPEED: f64 = 0.2;
        let (cpu, cols, weights) = (self.modulus.cpu(), self.cols, &self.weights[rows.clone()]);
        let sums = panel.sums.map(|sums| sums.map(|sum| sum.map(indices_of)));
        let strips = self.lines.chunks_mut(self.rows).enumerate().filter(|&(t, _)| wanted(t));
        let count = (0..cols.div_ceil(STRIP)).filter(|&t| wanted(t)).count();
        let threads = cx.threads_for((P * P * count * rows.len()) as f64 / SPEED).min(count);
        #[repr(align(64))]
        struct Space<const P: usize>([[Line<P>; 64]; 2], [[u64; TABLE_WORDS]; P]);
        let spaces = (0..threads.max(1)).map(|_| Space([[[[0; WORDS]; P]; 64]; 2], [[0; TABLE_WORDS]; P]));
        cx.for_each_with(spaces, strips, |cx, Space([sources, reduced], tables), (t, strip)| {
            let (width, tables) = (STRIP.min(cols - t * STRIP), tables.as_flattened_mut());
            let pivots = strip[first..first + panel.count].iter_mut().map(|line| replace(line, [[0; WORDS]; P]));
            if let Some(sums) = &sums {
                sources.iter_mut().zip(pivots).for_each(|(source, line)| *source = line);
                reduced.fill([[0; WORDS]; P]);
                bits::add_product(cpu, cast_slice_mut(reduced), sums, cast_slice(sources), width, tables);
            } else {
                set_bits(panel.columns).zip(pivots).for_each(|(j, line)| reduced[j] = line);
            }
            bits::add_product(
                cpu,
                cast_slice_mut(&mut strip[rows.clone()]),
                weights,
                cast_slice(reduced),
                width,
                tables,
            );
            cx.advance(rows.len() * 64 * width)
        })
    }

    /// Brings the first n columns to reduced echelon form, but for the pivot columns themselves. Returns for each of their
    /// words its pivot columns, and the row of the first.
    pub(super) fn reduce(&mut self, cx: &Context, n: usize) -> Result<Vec<(u64, usize)>> {
        let (mut panels, mut rank) = (Vec::new(), 0);
        for w in 0..n.div_ceil(64) {
            cx.advance(0)?;
            let panel = self.find_pivots((w, n), rank, |_, _| Ok(()))?;
            if panel.count > 0 {
                self.weigh(w, rank + panel.count..self.rows, panel.columns);
                self.keep(rank, panel.columns);
                self.update(cx, &|t| t >= w / WORDS, rank, rank..self.rows, &panel)?;
            }
            panels.try_push((panel.columns, rank))?;
            rank += panel.count;
        }
        let is_free =
            |w: usize| panels.get(w).is_none_or(|panel| (panel.0.count_ones() as usize) < (n - 64 * w).min(64));
        let words = self.cols.div_ceil(64);
        let has_free = cx.collect((0..words).step_by(WORDS).map(|w| (w..words.min(w + WORDS)).any(is_free)))?;
        let end = has_free.iter().rposition(|&has| has).map_or(0, |t| (t + 1) * WORDS);
        for (w, &(columns, first)) in panels.iter().enumerate().take(end).rev() {
            if columns != 0 && first > 0 {
                let panel = Panel { columns, count: columns.count_ones() as usize, sums: None, negates: false };
                self.weigh(w, 0..first, columns);
                self.keep(first, columns);
                self.update(cx, &|t| t >= w / WORDS && has_free[t], first, 0..first + panel.count, &panel)?;
            }
        }
        Ok(panels)
    }
}

#[inline(always)]
pub(super) fn put<const P: usize>(line: &mut Line<P>, w: usize, word: [u64; P]) {
    line.iter_mut().zip(word).for_each(|(plane, word)| plane[w] = word);
}

/// The planes in which `a` is eliminated, or 0 if it is left in cells.
pub(super) fn planes_for<E: Element>(modulus: &Modulus, a: Mat<E>) -> usize {
    let planes = modulus.p() as usize - 1;
    let pays = |&from: &usize| a.rows().min(a.cols()) >= from.max(1);
    if modulus.tuning().bit_tables_from.get(planes - 1).is_some_and(pays) { planes } else { 0 }
}

/// The rank, and the determinant if `a` is square.
pub(super) fn rank<E: Element, const P: usize>(cx: &Context, modulus: &Modulus, a: Mat<E>) -> Result<(usize, u64)> {
    let (mut planes, mut rank, mut determinant) = (Planes::<P>::of(cx, modulus, [a, a.block(.., ..0)])?, 0, 1);
    for w in 0..a.cols().div_ceil(64) {
        cx.advance(0)?;
        let panel = planes.find_pivots((w, a.cols()), rank, |_, _| Ok(()))?;
        let below = rank + panel.count..a.rows();
        if panel.count > 0 && !below.is_empty() && 64 * (w + 1) < a.cols() {
            planes.weigh(w, below.clone(), panel.columns);
            planes.update(cx, &|t| t >= (w + 1) / WORDS, rank, below, &panel)?;
        }
        (rank, determinant) = (rank + panel.count, if panel.negates { modulus.neg(determinant) } else { determinant });
    }
    Ok((rank, if rank == a.rows() { determinant } else { 0 }))
}

/// Gauss-Jordan in place: the columns that a step clears take those of the inverse.
pub(super) fn inverse<E: Element, const P: usize>(cx: &Context, modulus: &Modulus, a: Mat<E>) -> Result<Matrix<E>> {
    let (n, mut planes, mut exchanges) = (a.rows(), Planes::<P>::of(cx, modulus, [a, a.block(.., ..0)])?, Vec::new());
    for (w, first) in (0..n).step_by(64).enumerate() {
        let panel = planes.find_pivots((w, n), first, |i, j| exchanges.try_push((i, j)))?;
        if panel.count < (n - first).min(64) {
            return Err(Error::SINGULAR);
        }
        planes.weigh(w, 0..n, panel.columns);
        (0..n).for_each(|i| planes.set(i, w, [0; P]));
        (0..panel.count).for_each(|t| planes.set(first + t, w, ones(1 << t)));
        planes.keep(first, panel.columns);
        planes.update(cx, &|_| true, first, 0..n, &panel)?;
    }
    let mut inverse = Matrix::zeroed(n, n)?;
    for ((_, _, columns), strip) in inverse.view_mut().tiles(n, STRIP).zip(planes.lines.chunks(n)) {
        cx.advance(0)?;
        bits::unpack(modulus, columns, strip, Scalars::PLAIN, &mut []);
    }
    exchanges.reverse();
    swap_columns(cx, inverse.view_mut(), &exchanges)?;
    Ok(inverse)
}
