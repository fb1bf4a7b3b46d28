//! Elimination mod 2 on packed bits, 64 columns at a time by the method of the Four Russians.

use crate::blas::swap_columns;
use crate::cpu::Cpu;
use crate::element::Element;
use crate::error::{Error, Result};
use crate::kernels::blas::bits::{self, Indices, STAGED_ROWS, STRIP, TABLE_WORDS, indices_of};
use crate::modulus::Modulus;
use crate::runtime::{Buffer, Context, TryVec, try_filled};
use crate::view::{Mat, Matrix};
use std::ops::Range;

pub(super) const WORDS: usize = STRIP / 64;
/// The cells of one row in one strip.
pub(super) type Line = [u64; WORDS];

/// A matrix as strips of columns, one after another.
pub(super) struct Bits {
    pub cpu: Cpu,
    lines: Buffer<Line>,
    rows: usize,
    cols: usize,
    /// For each row, the pivots' rows that the current step adds to it.
    weights: Vec<Indices>,
}

/// The reduced echelon form of the pivots in one word of columns.
struct Panel {
    /// The pivots' columns, and how many they are.
    columns: u64,
    count: usize,
    /// For each of those columns, the rows whose sum has its pivot, counted from the first pivot's.
    sums: [u64; 64],
}

pub(super) fn set_bits(mut word: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let bit = (word != 0).then(|| word.trailing_zeros() as usize);
        word &= word.wrapping_sub(1);
        bit
    })
}

impl Bits {
    /// [A B], where B starts in a word of its own.
    pub(super) fn of<E: Element>(cx: &Context, cpu: Cpu, [a, b]: [Mat<E>; 2]) -> Result<Self> {
        const ROWS_AT_ONCE: usize = 1 << 14;
        let (rows, start_of_b) = (a.rows(), a.cols().next_multiple_of(64));
        let cols = if b.cols() == 0 { a.cols() } else { start_of_b + b.cols() };
        let mut lines = Buffer::<Line>::zeroed(rows.saturating_mul(cols.div_ceil(STRIP)))?;
        let is_strided = [a, b].iter().any(|x| !x.layout().has_contiguous_rows());
        let mut staging = Buffer::zeroed(if is_strided { STAGED_ROWS * STRIP } else { 0 })?;
        for (strip, j) in lines.chunks_mut(rows).zip((0..cols).step_by(STRIP)) {
            for (x, start) in [(a, 0), (b, start_of_b)] {
                let (first, end) = (j.max(start), (j + STRIP).min(start + x.cols()));
                cx.in_steps(if first < end { rows } else { 0 }, ROWS_AT_ONCE, |some| {
                    let (block, strip) = (x.block(some.clone(), first - start..end - start), &mut strip[some]);
                    bits::pack(cpu, block, &mut staging, |i, w, word| strip[i][(first - j) / 64 + w] = word);
                })?;
            }
        }
        Ok(Self { cpu, lines, rows, cols, weights: try_filled(Indices::default(), rows)? })
    }

    pub(super) fn strip(&self, t: usize) -> &[Line] {
        &self.lines[t * self.rows..][..self.rows]
    }

    pub(super) fn get(&self, i: usize, w: usize) -> u64 {
        self.lines[w / WORDS * self.rows + i][w % WORDS]
    }

    fn word(&mut self, i: usize, w: usize) -> &mut u64 {
        &mut self.lines[w / WORDS * self.rows + i][w % WORDS]
    }

    /// Finds the pivots in word w among the rows from `first` on, at most `most`, and moves their rows there. `moved` is told of each
    /// exchange.
    fn find_pivots(
        &mut self, w: usize, first: usize, most: usize, mut moved: impl FnMut(usize, usize) -> Result<()>,
    ) -> Result<Panel> {
        let (mut panel, mut reduced) = (Panel { columns: 0, count: 0, sums: [0; 64] }, [0_u64; 64]);
        for i in first..self.rows {
            let (mut word, mut sum) = (*self.word(i, w), 1 << panel.count);
            for j in set_bits(word & panel.columns) {
                (word, sum) = (word ^ reduced[j], sum ^ panel.sums[j]);
            }
            let Some(column) = set_bits(word).next() else { continue };
            for (other, other_sum) in reduced.iter_mut().zip(&mut panel.sums) {
                let mask = (*other >> column & 1).wrapping_neg();
                (*other, *other_sum) = (*other ^ word & mask, *other_sum ^ sum & mask);
            }
            (reduced[column], panel.sums[column]) = (word, sum);
            let place = first + panel.count;
            if i != place {
                self.lines.chunks_mut(self.rows).for_each(|strip| strip.swap(place, i));
                moved(place, i)?;
            }
            (panel.columns, panel.count) = (panel.columns | 1 << column, panel.count + 1);
            if panel.count == most {
                break;
            }
        }
        Ok(panel)
    }

    /// Notes for each of `rows` the sum of reduced pivot rows that clears its word w.
    fn weigh(&mut self, w: usize, rows: Range<usize>, panel: &Panel) {
        for i in rows {
            self.weights[i] = indices_of(*self.word(i, w) & panel.columns);
        }
    }

    /// Adds to `rows` their weighted sums of the reduced pivot rows, in the strips that are `wanted`. The pivots'
    /// own rows start at `first`, and become zero beforehand.
    fn update(
        &mut self, cx: &Context, wanted: &(dyn Fn(usize) -> bool + Sync), first: usize, rows: Range<usize>,
        panel: &Panel,
    ) -> Result<()> {
        /// Lines that one thread updates in a nanosecond.
        const SPEED: f64 = 0.2;
        let (cpu, cols, sums, weights) = (self.cpu, self.cols, panel.sums.map(indices_of), &self.weights[rows.clone()]);
        let strips = self.lines.chunks_mut(self.rows).enumerate().filter(|&(t, _)| wanted(t));
        let count = (0..cols.div_ceil(STRIP)).filter(|&t| wanted(t)).count();
        let threads = cx.threads_for((count * rows.len()) as f64 / SPEED).min(count);
        cx.for_each(threads, strips, |cx, (t, strip)| {
            #[repr(align(64))]
            struct Space([[Line; 64]; 2], [u64; TABLE_WORDS]);
            let Space([sources, reduced], tables) = &mut Space([[[0; WORDS]; 64]; 2], [0; TABLE_WORDS]);
            sources[..panel.count].swap_with_slice(&mut strip[first..first + panel.count]);
            let (width, reduced) = (STRIP.min(cols - t * STRIP), reduced.as_flattened_mut());
            bits::add_product(cpu, reduced, &sums, sources.as_flattened(), width, tables);
            bits::add_product(cpu, strip[rows.clone()].as_flattened_mut(), weights, reduced, width, tables);
            cx.advance(rows.len() * 64 * width)
        })
    }

    /// Gives the pivots' own rows, from `first` on, the weights that make them the reduced ones.
    fn keep(&mut self, first: usize, columns: u64) {
        set_bits(columns).zip(&mut self.weights[first..]).for_each(|(j, weight)| *weight = indices_of(1 << j));
    }

    /// Brings the first n columns to reduced echelon form, but for the pivot columns themselves. Returns for each of their
    /// words its pivot columns, and the row of the first.
    pub(super) fn reduce(&mut self, cx: &Context, n: usize) -> Result<Vec<(u64, usize)>> {
        let (mut panels, mut rank) = (Vec::new(), 0);
        for w in 0..n.div_ceil(64) {
            cx.advance(0)?;
            let panel = self.find_pivots(w, rank, (n - 64 * w).min(64), |_, _| Ok(()))?;
            if panel.count > 0 {
                self.weigh(w, rank + panel.count..self.rows, &panel);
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
        for (w, &(columns, first)) in panels.iter().enumerate().rev().filter(|(_, panel)| panel.0 != 0 && panel.1 > 0) {
            let mut panel = Panel { columns, count: columns.count_ones() as usize, sums: [0; 64] };
            set_bits(columns).enumerate().for_each(|(t, j)| panel.sums[j] = 1 << t);
            self.weigh(w, 0..first, &panel);
            self.keep(first, columns);
            self.update(cx, &|t| t >= w / WORDS && has_free[t], first, 0..first + panel.count, &panel)?;
        }
        Ok(panels)
    }
}

pub(crate) fn serves<E: Element>(modulus: &Modulus, a: Mat<E>) -> bool {
    modulus.p() == 2 && a.rows().min(a.cols()) >= modulus.tuning().bit_tables_from.max(1)
}

pub(super) fn rank<E: Element>(cx: &Context, cpu: Cpu, a: Mat<E>) -> Result<usize> {
    let (mut bits, mut rank) = (Bits::of(cx, cpu, [a, a.block(.., ..0)])?, 0);
    for w in 0..bits.cols.div_ceil(64) {
        cx.advance(0)?;
        let panel = bits.find_pivots(w, rank, (bits.cols - 64 * w).min(64), |_, _| Ok(()))?;
        let below = rank + panel.count..bits.rows;
        if panel.count > 0 && !below.is_empty() && 64 * (w + 1) < bits.cols {
            bits.weigh(w, below.clone(), &panel);
            bits.update(cx, &|t| t >= (w + 1) / WORDS, rank, below, &panel)?;
        }
        rank += panel.count;
    }
    Ok(rank)
}

/// Gauss-Jordan in place: the columns that a step clears take those of the inverse.
pub(super) fn inverse<E: Element>(cx: &Context, cpu: Cpu, a: Mat<E>) -> Result<Matrix<E>> {
    let (n, mut bits, mut exchanges) = (a.rows(), Bits::of(cx, cpu, [a, a.block(.., ..0)])?, Vec::new());
    for (w, first) in (0..n).step_by(64).enumerate() {
        let panel = bits.find_pivots(w, first, (n - first).min(64), |i, j| exchanges.try_push((i, j)))?;
        if panel.count < (n - first).min(64) {
            return Err(Error::SINGULAR);
        }
        bits.weigh(w, 0..n, &panel);
        (0..n).for_each(|i| *bits.word(i, w) = 0);
        (0..panel.count).for_each(|t| *bits.word(first + t, w) = 1 << t);
        bits.keep(first, panel.columns);
        bits.update(cx, &|_| true, first, 0..n, &panel)?;
    }
    let mut inverse = Matrix::zeroed(n, n)?;
    for ((_, _, columns), strip) in inverse.view_mut().tiles(n, STRIP).zip(bits.lines.chunks(n)) {
        cx.advance(0)?;
        bits::unpack(cpu, columns, strip.as_flattened(), false, &mut []);
    }
    exchanges.reverse();
    swap_columns(cx, inverse.view_mut(), &exchanges)?;
    Ok(inverse)
}
