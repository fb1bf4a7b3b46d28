//! Views drawn at random from one array, so that they overlap in every way, and every other cell is a canary.

use crate::common::{Rng, config};
use mblas::element::Lane;
use mblas::view::{Layout, Overlap, Region};
use proptest::prelude::*;
use std::collections::HashSet;

#[derive(Clone, Copy, Debug)]
pub struct View {
    pub start: usize,
    pub rows: usize,
    pub cols: usize,
    pub rs: isize,
    pub cs: isize,
}

impl View {
    /// Row-major or column-major, mostly contiguous, sometimes reversed. An input may repeat cells.
    pub fn draw(rng: &mut Rng, rows: usize, cols: usize, room: usize, is_output: bool) -> Self {
        let (inner, gap) = (rng.pick(&[1, 1, 1, 2]), rng.pick(&[0, 0, 1, 3]));
        let (mut rs, mut cs) = (cols as isize * inner + gap, inner);
        if rng.below(3) == 0 {
            (rs, cs) = (inner, rows as isize * inner + gap);
        }
        let odd = if is_output { 1 } else { 0 };
        (rs, cs) = (rs * rng.pick(&[1, 1, 1, 1, 1, 1, -1, odd]), cs * rng.pick(&[1, 1, 1, 1, 1, 1, -1, odd]));
        let (down, across) = (rs * rows.saturating_sub(1) as isize, cs * cols.saturating_sub(1) as isize);
        let lowest = rng.below((room - down.unsigned_abs() - across.unsigned_abs()) as u64) as usize;
        Self { start: lowest + (down.min(0) + across.min(0)).unsigned_abs(), rows, cols, rs, cs }
    }

    /// An array length in which views of up to this size are sometimes apart and sometimes not.
    pub fn room(rows: usize, cols: usize) -> usize {
        6 * (rows + 3) * (cols + 3)
    }

    pub fn index(self, i: usize, j: usize) -> usize {
        self.start.strict_add_signed(i as isize * self.rs + j as isize * self.cs)
    }

    pub fn positions(self) -> impl Iterator<Item = (usize, usize)> {
        (0..self.rows).flat_map(move |i| (0..self.cols).map(move |j| (i, j)))
    }

    pub fn get<L: Lane>(self, cells: &[L], i: usize, j: usize) -> u128 {
        cells[self.index(i, j)].widen().into()
    }

    pub fn at<T>(self, base: *mut T) -> *mut T {
        base.wrapping_add(self.start)
    }

    /// `cells` with this view set to `value(i, j)`.
    pub fn assigned<L: Lane>(self, cells: &[L], value: impl Fn(usize, usize) -> u128) -> Vec<L> {
        let mut after = cells.to_vec();
        self.positions().for_each(|(i, j)| after[self.index(i, j)] = L::truncate(value(i, j) as u64));
        after
    }
}

fn small_view() -> impl Strategy<Value = View> {
    (100..130_usize, 1..6_usize, 1..6_usize, -9..10_isize, -9..10_isize).prop_map(|(start, rows, cols, rs, cs)| View {
        start,
        rows,
        cols,
        rs,
        cs,
    })
}

fn bytes_of<T>(view: View) -> (Region, HashSet<usize>) {
    let size = size_of::<T>();
    let bytes = view.positions().flat_map(|(i, j)| view.index(i, j) * size..(view.index(i, j) + 1) * size);
    let layout = Layout::new(view.rows, view.cols, view.rs, view.cs);
    (Region::new(view.at(std::ptr::null_mut::<T>()), layout), bytes.collect())
}

proptest! {
    #![proptest_config(config(5000))]

    #[test]
    fn overlap_is_exact(x in small_view(), y in small_view()) {
        let narrow = View { start: 4 * y.start, ..y };
        for ((a, a_bytes), (b, b_bytes)) in [(bytes_of::<u32>(x), bytes_of::<u32>(y)), (bytes_of::<u64>(x), bytes_of::<u16>(narrow))] {
            prop_assert_eq!(a.overlap(b) == Overlap::Disjoint, a_bytes.is_disjoint(&b_bytes));
            prop_assert_eq!(b.overlap(a), a.overlap(b));
        }
        // Only views with the same cell in every position are the same, which an offset or a transposition undoes.
        let turned = View { rs: x.cs, cs: x.rs, ..x };
        for other in [y, turned, View { start: x.start + 1, ..x }] {
            let same_shape = (x.rows, x.cols) == (other.rows, other.cols);
            let same = same_shape && x.positions().all(|(i, j)| x.index(i, j) == other.index(i, j));
            prop_assert_eq!(bytes_of::<u32>(x).0.overlap(bytes_of::<u32>(other).0) == Overlap::Same, same);
        }
    }

    #[test]
    fn repeated_cells_are_found(x in small_view()) {
        let distinct = bytes_of::<u8>(x).1.len();
        prop_assert_eq!(Layout::new(x.rows, x.cols, x.rs, x.cs).repeats_a_cell(), distinct < x.rows * x.cols);
    }
}
