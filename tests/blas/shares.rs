//! The pieces that threads take.

use crate::common::{cells_of, config};
use mblas::blas::Shares;
use mblas::view::Matrix;
use proptest::prelude::*;

proptest! {
    #![proptest_config(config(500))]

    /// Workspace is reserved for the largest piece.
    #[test]
    fn pieces_cover_each_cell_once_and_none_exceeds_the_largest(
        (m, n) in (1..150_usize, 1..150_usize), grain in (1..20_usize, 1..70_usize), threads in 1..10_usize,
        nanoseconds in 0.0..5e7, only_rows: bool,
    ) {
        let shares = match only_rows {
            true => Shares::of_rows((m, n), threads, nanoseconds, grain.0),
            false => Shares::new((m, n), threads, nanoseconds, grain),
        };
        let mut x = Matrix::<u32>::zeroed(m, n).unwrap();
        for (top, left, mut piece) in shares.cut(x.view_mut()) {
            prop_assert!(piece.rows() <= shares.largest().0 && piece.cols() <= shares.largest().1);
            prop_assert!(!only_rows || piece.cols() == n);
            for i in 0..piece.rows() {
                for (j, cell) in piece.row_mut(i).iter_mut().enumerate() {
                    *cell += (1 + (top + i) * n + left + j) as u32;
                }
            }
        }
        prop_assert!(cells_of(x.view()).into_iter().eq(1..=(m * n) as u64));
    }
}

/// Each thread takes the next piece when it comes free. An even split would end half as late again as the best one.
#[test]
fn a_thread_at_half_speed_does_not_set_the_time() {
    let (n, mut busy_until) = (1024, [0, 0]);
    let mut x = Matrix::<u8>::zeroed(n, n).unwrap();
    for (_, _, piece) in Shares::new((n, n), 2, 1e8, (8, 32)).cut(x.view_mut()) {
        let thread = usize::from(busy_until[1] <= busy_until[0]);
        busy_until[thread] += (1 + thread) * piece.rows() * piece.cols();
    }
    let best = 2 * n * n / 3;
    assert!(busy_until.iter().all(|&end| end < best + best / 10), "{busy_until:?} against {best}");
}
