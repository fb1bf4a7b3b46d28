//! Rank, independent rows, echelon form, nullspace and kernel.

use super::{PRIMES, Sparse, ring, rings};
use crate::common::{Rng, config};
use super::table::{Table, Triplet, assemble, product, triplets};
use mblas::runtime::{Context, set_local_threads};
use mblas::sparse::{MAX_DIMENSION, Finish, Method, Strategy};
use proptest::prelude::*;
use super::families::matching;

pub const METHODS: [Option<Method>; 5] = [
    None,
    Some(Method::Substitution),
    Some(Method::ColumnSubstitution),
    Some(Method::RowBlocks),
    Some(Method::ColumnBlocks),
];

pub fn any_strategy(rng: &mut Rng) -> Strategy<'static> {
    let (sparse_rounds, always_splits) = (rng.pick(&[None, None, Some(0), Some(1), Some(usize::MAX)]), rng.below(4) == 0);
    // Each run of it mod 2 multiplies matrices of size 1024, which is too much for every block.
    let finish = (!always_splits && rng.below(4) == 0).then_some(Finish::Lanczos);
    Strategy { method: rng.pick(&METHODS), sparse_rounds, finish, always_splits, spare_rows: rng.pick(&[0, 16]), fill: None }
}

fn rank(matrix: &Sparse) -> usize {
    Context::run(|cx| matrix.rank(cx, Strategy::default())).unwrap()
}

/// Checks all answers on every instruction set.
fn check(table: &Table, strategy: Strategy) {
    let (want, mut first_basis) = (table.rref(), None);
    for modulus in rings(table.p) {
        let matrix = table.sparse(&modulus);
        Context::run(|cx| {
            assert_eq!(matrix.rank(cx, strategy).unwrap(), want.rows.len());
            assert_eq!(Table::of(&matrix.rref(cx, strategy).unwrap()), want);
            let basis = Table::of(&matrix.nullspace(cx, strategy).unwrap());
            assert_eq!(&basis, first_basis.get_or_insert_with(|| basis.clone()));
        });
    }
    let (basis, matrix) = (first_basis.unwrap(), table.sparse(&ring(table.p)));
    let chosen = Context::run(|cx| matrix.row_basis(cx, strategy)).unwrap();
    assert!(chosen.len() == want.rows.len() && chosen.is_sorted_by(|a, b| a < b));
    assert_eq!(Table { rows: chosen.iter().map(|&i| table.rows[i as usize].clone()).collect(), ..*table }.rref(), want);
    for count in [0, 1, basis.rows.len() / 2, basis.rows.len() + 1] {
        let some = Table::of(&Context::run(|cx| matrix.kernel(cx, strategy, count)).unwrap());
        assert_eq!([some.rows.len(), some.rref().rows.len()], [count.min(basis.rows.len()); 2]);
        assert!(some.rows.iter().all(|row| product(&matrix, row).iter().all(|&cell| cell == 0)));
    }
    assert_eq!((basis.rows.len(), basis.width), (table.width - want.rows.len(), table.width));
    for row in &basis.rows {
        assert!(product(&matrix, row).iter().all(|&cell| cell == 0));
        let is_its_own = |j: usize| row[j] == 1 && basis.rows.iter().filter(|other| other[j] != 0).count() == 1;
        assert!((0..table.width).any(is_its_own));
    }
}

proptest! {
    #![proptest_config(config(250))]

    #[test]
    fn every_strategy_gives_the_textbook_answer(seed: u64) {
        let rng = &mut Rng(seed);
        let (p, most) = (rng.pick(&PRIMES), rng.pick(&[4, 30, 170]));
        let (m, n) = (rng.below(most) as usize, rng.below(most) as usize);
        let strategy = any_strategy(rng);
        check(&Table::random(rng, p, m, n), strategy);
    }

    /// With no spare rows, most first samples in these fields miss part of the row space.
    #[test]
    fn an_unlucky_sample_is_found_out(seed: u64, p in 2..4_u64, n in 2..24_usize) {
        let rng = &mut Rng(seed);
        let rows = (0..3 * n).map(|_| (0..n).map(|_| rng.below(p)).collect()).collect();
        check(&Table { p, width: n, rows }, Strategy { sparse_rounds: Some(0), spare_rows: 0, ..Strategy::default() });
    }
}

#[test]
fn a_dense_remainder_of_any_rank_is_sampled_in_growing_steps() {
    for (p, inner) in [(2, 20), (65521, 120), (4294967291, 50), (3, 400)] {
        let rng = &mut Rng(p);
        let mut full = |m, n| (0..m).map(|_| (0..n).map(|_| rng.below(p)).collect()).collect::<Vec<Vec<u64>>>();
        let factor = Table { p, width: inner, rows: full(290, inner) }.sparse(&ring(p));
        let rows = full(330, inner).iter().map(|weights| product(&factor, weights)).collect();
        check(&Table { p, width: 290, rows }, Strategy { sparse_rounds: Some(0), ..Strategy::default() });
    }
}

#[test]
fn a_cycle_has_one_dependence_mod_2() {
    let cells = (0..64).flat_map(|i| [(i, i, 1), (i, (i + 1) % 64, 1)]);
    assert_eq!(rank(&assemble(&ring(2), 64, 64, cells)), 63);
}

#[test]
fn matching_complexes_have_their_known_ranks() {
    // The first homology of the complex on 7 points is Z/3, so its map loses one rank mod 3 only.
    for (p, want) in [(2, 85), (3, 84), (65521, 85)] {
        assert_eq!(rank(&matching(&ring(p), 7, 3)), want);
    }
    assert_eq!(rank(&matching(&ring(65521), 12, 4)), 12440);
}

#[test]
fn threads_change_no_answer() {
    let modulus = ring(65521);
    let rng = &mut Rng(5);
    let mut block = Table::random(rng, 65521, 9, 12);
    block.rows.extend_from_within(..3);
    let block = triplets(&block.sparse(&modulus));
    let diagonal = (0..5000).flat_map(|k| block.iter().map(move |&(i, j, value)| (12 * k + i, 12 * k + j, value)));
    for matrix in [assemble(&modulus, 60000, 60000, diagonal), matching(&modulus, 10, 4)] {
        let answers = |threads| {
            set_local_threads(threads);
            let (form, basis) =
                Context::run(|cx| (matrix.rref(cx, Strategy::default()), matrix.nullspace(cx, Strategy::default())));
            let (form, basis) = (form.unwrap(), basis.unwrap());
            assert_eq!([form.shape().0, matrix.shape().1 - basis.shape().0], [rank(&matrix); 2]);
            (triplets(&form), triplets(&basis))
        };
        assert!(answers(1) == answers(3));
    }
}

#[test]
fn a_long_band_needs_no_dense_matrix() {
    // The Laplacian of a path, whose kernel is the constant vectors.
    const N: usize = 1_000_000;
    let (p, strategy) = (65521, Strategy::default());
    let cells = (1..N).flat_map(|i| [(i, i, 1), (i - 1, i - 1, 1), (i, i - 1, p - 1), (i - 1, i, p - 1)]);
    let matrix = assemble(&ring(p), N, N, cells);
    assert_eq!(rank(&matrix), N - 1);
    let (form, basis) =
        Context::run(|cx| (matrix.rref(cx, strategy).unwrap(), matrix.nullspace(cx, strategy).unwrap()));
    assert!(triplets(&form).into_iter().eq((0..N - 1).flat_map(|i| [(i, i, 1), (i, N - 1, p - 1)])));
    assert!(triplets(&basis).into_iter().eq((0..N).map(|j| (0, j, 1))));
}

#[test]
fn the_largest_dimensions_cost_nothing() {
    const LAST: usize = MAX_DIMENSION - 1;
    let cells: [Triplet; 5] = [(LAST, LAST, 6), (0, 9, 1), (LAST, 9, 2), (0, LAST, 3), (77, 1 << 31, 5)];
    let matrix = assemble(&ring(7), MAX_DIMENSION, MAX_DIMENSION, cells);
    assert_eq!(rank(&matrix), 2);
    let form = Context::run(|cx| matrix.rref(cx, Strategy::default())).unwrap();
    assert_eq!(triplets(&form), [(0, 9, 1), (0, LAST, 3), (1, 1 << 31, 1)]);
}
