//! The rows of A and the columns of B as integers, each line with its own power of two.

use super::number::{Float, window};
use crate::error::Result;
use crate::runtime::{Buffer, Context};
use crate::view::{Integer, Mat};

/// Stands for the top of zeros. It is far below all others, and far from overflow.
const NOTHING: i128 = -1 << 100;

/// Visits the cells of the `chosen` rows that are not zero, in the order of memory. It gives the place in that list, and the
/// column.
#[inline(always)]
pub(super) fn walk(
    cx: &Context, x: Mat<Float>, chosen: &[usize], mut visit: impl FnMut(usize, usize, &Float),
) -> Result<()> {
    if x.layout().has_contiguous_rows() {
        return chosen.iter().enumerate().try_for_each(|(t, &i)| {
            x.row(i).iter().enumerate().filter(|it| !it.1.is_zero()).for_each(|(l, cell)| visit(t, l, cell));
            cx.advance(0)
        });
    }
    (0..x.cols()).try_for_each(|l| {
        chosen
            .iter()
            .map(|&i| x.get(i, l))
            .enumerate()
            .filter(|it| !it.1.is_zero())
            .for_each(|(t, cell)| visit(t, l, &cell));
        cx.advance(0)
    })
}

/// Some lines of a matrix, in which cell l counts times 2^shift(l), or not at all.
pub(super) struct Lines<'a> {
    x: Mat<'a, Float<'a>>,
    pub chosen: &'a [usize],
    shifts: Vec<Option<i128>>,
    /// Of each line: its top, and the bits from there down to its lowest set one.
    extents: Vec<(i128, usize)>,
}

/// A line is its integers times 2^low. They are below 2^bits in size, and rounded towards zero.
#[derive(Clone, Copy)]
pub(super) struct Scale {
    pub low: i128,
    pub bits: usize,
    pub is_exact: bool,
}

impl<'a> Lines<'a> {
    /// The shifts even out the largest cells of each term's column of A and row of B, beside the other cells of their
    /// lines. The largest cells then belong to the largest terms, however the operands are graded.
    pub(super) fn balanced(cx: &Context, sides: [(Mat<'a, Float<'a>>, &'a [usize]); 2]) -> Result<[Self; 2]> {
        let largest = |(x, chosen): (Mat<Float>, &[usize])| {
            let (mut tops, mut largest) = (cx.filled(NOTHING, chosen.len())?, cx.filled(NOTHING, x.cols())?);
            walk(cx, x, chosen, |t, _, x| tops[t] = tops[t].max(x.top()))?;
            walk(cx, x, chosen, |t, l, x| largest[l] = largest[l].max(x.top() - tops[t])).map(|()| largest)
        };
        let largest = [largest(sides[0])?, largest(sides[1])?];
        let lines = |(x, chosen): (Mat<'a, Float<'a>>, &'a [usize]), sign: i128| {
            let shift = |(&u, &v): (&i128, &i128)| (u.min(v) > NOTHING).then_some(sign * ((v - u) / 2));
            let shifts = cx.collect(largest[0].iter().zip(&largest[1]).map(shift))?;
            let mut ends = cx.filled((NOTHING, -NOTHING), chosen.len())?;
            walk(cx, x, chosen, |t, l, x| {
                if let (Some(shift), (top, low)) = (shifts[l], ends[t]) {
                    ends[t] =
                        (top.max(x.top() + shift), low.min(x.low() + i128::from(x.limbs[0].trailing_zeros()) + shift));
                }
            })?;
            let extents =
                cx.collect(ends.into_iter().map(|(top, low)| (top, (top - low).clamp(0, 1 << 48) as usize)))?;
            Result::Ok(Self { x, chosen, shifts, extents })
        };
        Ok([lines(sides[0], 1)?, lines(sides[1], -1)?])
    }

    /// The bits to keep if `wanted` would do: a few more, if that loses none.
    pub(super) fn width(&self, wanted: usize) -> usize {
        const SLACK: usize = 12;
        Some(self.extents.iter().map(|it| it.1).max().unwrap_or(0))
            .filter(|&all| all <= wanted + SLACK)
            .unwrap_or(wanted)
    }

    /// Of chosen line t.
    pub(super) fn scale(&self, t: usize, width: usize) -> Scale {
        let (top, all) = self.extents[t];
        Scale { low: top - all.min(width) as i128, bits: all.min(width), is_exact: all <= width }
    }

    /// Gives `body` the integers, with the lines as rows, or as columns if they are `turned`.
    pub(super) fn with_integers<T>(
        &self, cx: &Context, width: usize, turned: bool, body: &dyn Fn(Mat<Integer>) -> Result<T>,
    ) -> Result<T> {
        let (count, k, len) = (self.chosen.len(), self.x.cols(), width.div_ceil(64).max(1));
        let (rows, cols) = if turned { (k, count) } else { (count, k) };
        let mut limbs = Buffer::zeroed((rows * cols).saturating_mul(len))?;
        let mut cells = cx.filled(Integer::new(false, &[]), rows * cols)?;
        let threads = cx.threads_for((rows * cols) as f64 * (15.0 + 2.0 * len as f64));
        let parts = cells.chunks_mut(cols).zip(limbs.chunks_mut(cols * len)).enumerate();
        cx.for_each(threads, parts, |cx, (row, (cells, limbs))| {
            for (col, (cell, limbs)) in cells.iter_mut().zip(limbs.chunks_mut(len)).enumerate() {
                let (t, l) = if turned { (col, row) } else { (row, col) };
                let x = self.x.get(self.chosen[t], l);
                if let Some(shift) = self.shifts[l].filter(|_| !x.is_zero()) {
                    window(limbs, x.limbs, (self.scale(t, width).low - shift - x.low()).min(1 << 60) as i64);
                    *cell = Integer::new(x.value.is_negative, limbs);
                }
            }
            cx.advance(0)
        })?;
        body(Mat::row_major(&cells, rows, cols, cols))
    }
}
