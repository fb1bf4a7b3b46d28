//! A matrix that owns its numbers, each with its own precision.

use super::number::{Float, Range, Rounding, Value};
use crate::error::{Error, Result};
use crate::runtime::{Buffer, Context, TryVec, require_memory};
use crate::view::Mat;

#[derive(Clone, Copy)]
struct Head {
    start: usize,
    precision: usize,
    value: Value,
}

pub struct Floats {
    rows: usize,
    cols: usize,
    range: Range,
    heads: Vec<Head>,
    limbs: Buffer<u64>,
}

/// Gets a cell's row and column, and gives its value or leaves it open.
pub(crate) type Filler<'a, S> =
    &'a (dyn Fn(&Context, &mut S, (usize, usize), &mut Rounding) -> Result<Option<Value>> + Sync);

impl Floats {
    /// All cells are open: they have no value yet.
    pub fn new(
        cx: &Context, (rows, cols): (usize, usize), range: Range, precision: &dyn Fn(usize, usize) -> usize,
    ) -> Result<Self> {
        let (mut heads, mut len, value) = (Vec::new(), 0_usize, Value { is_negative: false, top: Value::NAN });
        heads.try_reserve_exact(rows.checked_mul(cols).ok_or(Error::NO_MEMORY)?)?;
        for i in (0..rows).take_while(|_| cols > 0) {
            heads.try_extend((0..cols).map(|j| {
                let head = Head { start: len, precision: precision(i, j), value };
                len = len.saturating_add(head.precision.div_ceil(64));
                head
            }))?;
            cx.advance(0)?;
        }
        Ok(Self { rows, cols, range, heads, limbs: Buffer::zeroed(len)? })
    }

    pub(crate) fn rows(&self) -> usize {
        self.rows
    }

    pub(crate) fn cols(&self) -> usize {
        self.cols
    }

    /// The limbs of zero and of infinity are arbitrary.
    #[inline]
    pub fn cell(&self, i: usize, j: usize) -> (Value, &[u64]) {
        let Head { start, precision, value } = self.heads[i * self.cols + j];
        (value, &self.limbs[start..][..precision.div_ceil(64)])
    }

    /// For a finite cell.
    #[inline]
    pub(crate) fn get(&self, i: usize, j: usize) -> Float<'_> {
        let (value, limbs) = self.cell(i, j);
        Float::new(value, limbs)
    }

    /// Copies a cell of the same precision.
    pub(super) fn set(&mut self, i: usize, j: usize, (value, limbs): (Value, &[u64])) {
        let head = &mut self.heads[i * self.cols + j];
        head.value = value;
        self.limbs[head.start..][..limbs.len()].copy_from_slice(limbs);
    }

    /// For i < k. No cell can be filled afterwards.
    pub(super) fn swap_rows(&mut self, i: usize, k: usize) {
        let (upper, lower) = self.heads.split_at_mut(k * self.cols);
        upper[i * self.cols..][..self.cols].swap_with_slice(&mut lower[..self.cols]);
    }

    /// The row, column and precision of each open cell.
    pub(super) fn open_cells(&self) -> impl Iterator<Item = (usize, usize, usize)> {
        let rows = self.heads.chunks(self.cols.max(1)).enumerate();
        rows.flat_map(|(i, row)| {
            row.iter()
                .enumerate()
                .filter(|(_, head)| head.value.top == Value::NAN)
                .map(move |(j, head)| (i, j, head.precision))
        })
    }

    /// Offers each open cell to `filler`, which takes about `nanoseconds` for all.
    pub(crate) fn fill<S: Default + Send>(&mut self, cx: &Context, nanoseconds: f64, filler: Filler<S>) -> Result<()> {
        let (cols, range, threads, mut rest) =
            (self.cols, self.range, cx.threads_for(nanoseconds), &mut self.limbs[..]);
        let share = (self.heads.len() / (8 * threads)).clamp(1, 1024);
        let shares = self.heads.chunks_mut(share).enumerate().map(|(t, heads)| {
            let len = heads.iter().map(|head| head.precision.div_ceil(64)).sum::<usize>();
            (t * share, heads, rest.split_off_mut(..len).unwrap_or_default())
        });
        cx.for_each_with((0..threads).map(|_| S::default()), shares, |cx, state, (first, heads, limbs)| {
            let (base, (mut i, mut j)) = (heads[0].start, (first / cols, first % cols));
            for Head { start, precision, value } in heads {
                if value.top == Value::NAN {
                    let limbs = &mut limbs[*start - base..][..precision.div_ceil(64)];
                    *value = filler(cx, state, (i, j), &mut Rounding { limbs, precision: *precision, range })?
                        .unwrap_or(*value);
                }
                (i, j) = if j + 1 < cols { (i, j + 1) } else { (i + 1, 0) };
            }
            cx.advance(0)
        })
    }
}

/// Views of numbers.
pub struct Views<'a> {
    rows: usize,
    cols: usize,
    cells: Vec<Float<'a>>,
}

impl<'a> Views<'a> {
    pub fn new(cx: &Context, rows: usize, cols: usize, cell: impl Fn(usize, usize) -> Float<'a>) -> Result<Self> {
        require_memory(rows as f64 * cols as f64 * 2.0 * size_of::<Float>() as f64)?;
        let mut cells = Vec::new();
        cells.try_reserve_exact(rows * cols)?;
        for i in (0..rows).take_while(|_| cols > 0) {
            cells.try_extend((0..cols).map(|j| cell(i, j)))?;
            cx.advance(0)?;
        }
        Ok(Self { rows, cols, cells })
    }

    pub fn view(&self) -> Mat<'_, Float<'a>> {
        Mat::row_major(&self.cells, self.rows, self.cols, self.cols)
    }
}
