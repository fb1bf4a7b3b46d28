//! The rank and the inverse mod 2 on packed bits, 64 columns at a time by the method of the Four Russians.

use crate::blas::swap_columns;
use crate::cpu::Cpu;
use crate::element::Element;
use crate::error::{Error, Result};
use crate::kernels::blas::bits::{self, Indices, STAGED_ROWS, STRIP, TABLE_WORDS, indices_of};
use crate::modulus::Modulus;
use crate::runtime::{Buffer, Context, TryVec, try_filled};
use crate::view::{Mat, Matrix};
use std::ops::Range;

const WORDS: usize = STRIP / 64;
/// The cells of one row in one strip.
type Line = [u64; WORDS];

/// A matrix as strips of columns, one after another.
struct Bits {
    cpu: Cpu,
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

fn set_bits(mut word: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let bit = (word != 0).then(|| word.trailing_zeros() as usize);
        word &= word.wrapping_sub(1);
        bit
    })
}

impl Bits {
    fn of<E: Element>(cx: &Context, cpu: Cpu, a: Mat<E>) -> Result<Self> {
        const ROWS_AT_ONCE: usize = 1 << 14;
        let (rows, cols) = (a.rows(), a.cols());
        let mut lines = Buffer::<Line>::zeroed(rows.saturating_mul(cols.div_ceil(STRIP)))?;
        let mut staging = Buffer::zeroed(if a.layout().has_contiguous_rows() { 0 } else { STAGED_ROWS * STRIP })?;
        for (strip, j) in lines.chunks_mut(rows).zip((0..cols).step_by(STRIP)) {
            cx.in_steps(rows, ROWS_AT_ONCE, |some| {
                let (block, strip) = (a.block(some.clone(), j..cols.min(j + STRIP)), &mut strip[some]);
                bits::pack(cpu, block, &mut staging, |i, w, word| strip[i][w] = word);
            })?;
        }
        Ok(Self { cpu, lines, rows, cols, weights: try_filled(Indices::default(), rows)? })
    }

    fn word(&mut self, i: usize, w: usize) -> &mut u64 {
        &mut self.lines[w / WORDS * self.rows + i][w % WORDS]
    }

    /// Finds the pivots in word w among the rows from `first` on, and moves their rows there. `moved` is told of each
    /// exchange.
    fn find_pivots(
        &mut self, w: usize, first: usize, mut moved: impl FnMut(usize, usize) -> Result<()>,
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
            if panel.count == (self.cols - 64 * w).min(64) {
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

    /// Adds to `rows` their weighted sums of the reduced pivot rows, in the strips from `first_strip` on. The pivots'
    /// own rows start at `first`, and become zero beforehand.
    fn update(
        &mut self, cx: &Context, first_strip: usize, first: usize, rows: Range<usize>, panel: &Panel,
    ) -> Result<()> {
        /// Lines that one thread updates in a nanosecond.
        const SPEED: f64 = 0.2;
        let (cpu, cols, sums, weights) = (self.cpu, self.cols, panel.sums.map(indices_of), &self.weights[rows.clone()]);
        let strips = self.lines.chunks_mut(self.rows).enumerate().skip(first_strip);
        let threads = cx.threads_for((strips.len() * rows.len()) as f64 / SPEED);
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
}

pub(crate) fn serves<E: Element>(modulus: &Modulus, a: Mat<E>) -> bool {
    modulus.p() == 2 && a.rows().min(a.cols()) >= modulus.tuning().bit_tables_from.max(1)
}

pub(super) fn rank<E: Element>(cx: &Context, cpu: Cpu, a: Mat<E>) -> Result<usize> {
    let (mut bits, mut rank) = (Bits::of(cx, cpu, a)?, 0);
    for w in 0..bits.cols.div_ceil(64) {
        cx.advance(0)?;
        let panel = bits.find_pivots(w, rank, |_, _| Ok(()))?;
        let below = rank + panel.count..bits.rows;
        if panel.count > 0 && !below.is_empty() && 64 * (w + 1) < bits.cols {
            bits.weigh(w, below.clone(), &panel);
            bits.update(cx, (w + 1) / WORDS, rank, below, &panel)?;
        }
        rank += panel.count;
    }
    Ok(rank)
}

/// Gauss-Jordan in place: the columns that a step clears take those of the inverse.
pub(super) fn inverse<E: Element>(cx: &Context, cpu: Cpu, a: Mat<E>) -> Result<Matrix<E>> {
    let (n, mut bits, mut exchanges) = (a.rows(), Bits::of(cx, cpu, a)?, Vec::new());
    for (w, first) in (0..n).step_by(64).enumerate() {
        let panel = bits.find_pivots(w, first, |i, j| exchanges.try_push((i, j)))?;
        if panel.count < (n - first).min(64) {
            return Err(Error::SINGULAR);
        }
        bits.weigh(w, 0..n, &panel);
        (0..n).for_each(|i| *bits.word(i, w) = 0);
        for t in 0..panel.count {
            (*bits.word(first + t, w), bits.weights[first + t]) = (1 << t, indices_of(1 << t));
        }
        bits.update(cx, 0, first, 0..n, &panel)?;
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
