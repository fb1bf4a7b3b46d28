//! Wiedemann's solver.

use super::{PRIMES, Sparse, ring, rings};
use mblas::blas::Arithmetic;
use crate::common::{Rng, config};
use super::table::{Table, assemble, product};
use mblas::error::Status;
use mblas::runtime::Context;
use mblas::view::{Mat, MatMut};
use proptest::prelude::*;

/// A solution is multiplied back, and a failure must leave x alone.
fn solve(matrix: &Sparse, b: &[u64]) -> Result<Vec<u64>, Status> {
    let (mut x, cells) = (vec![u64::MAX; b.len()], b);
    if let Err(error) = Context::run(|cx| matrix.wiedemann(cx, MatMut::vector(&mut x), Mat::vector(cells))) {
        assert!(x.iter().all(|&cell| cell == u64::MAX));
        return Err(error.status);
    }
    assert!(product(matrix, &x) == b && x.iter().all(|&cell| cell < matrix.ring().order()));
    Ok(x)
}

proptest! {
    #![proptest_config(config(300))]

    #[test]
    fn every_verdict_is_true(seed: u64, n in 0..70_usize, solvable: bool) {
        let rng = &mut Rng(seed);
        let p = rng.pick(&PRIMES);
        let (table, mut b) = (Table::random(rng, p, n, n), (0..n).map(|_| rng.below(p)).collect::<Vec<_>>());
        if solvable {
            b = product(&table.sparse(&ring(p)), &b);
        }
        let rows = table.rows.iter().zip(&b).map(|(row, &cell)| [row, &[cell][..]].concat()).collect();
        let consistent = Table { p, width: n + 1, rows }.rref().rows.len() == table.rref().rows.len();
        let verdicts: Vec<_> = rings(p).map(|modulus| solve(&table.sparse(&modulus), &b)).collect();
        prop_assert!(verdicts.iter().all(|verdict| *verdict == verdicts[0]));
        // Giving up is allowed on a singular matrix, but none of these is hard enough.
        prop_assert_eq!(verdicts[0].as_ref().err(), (!consistent).then_some(&Status::Inconsistent));
    }

    /// Many small blocks hide most factors from any one projection.
    #[test]
    fn invertible_matrices_are_solved_in_the_smallest_fields(seed: u64, p in 2..4_u64, n in 1..200_usize) {
        let (rng, mut cells, mut first) = (&mut Rng(seed), Vec::new(), 0);
        while first < n {
            // The companion matrix of a polynomial whose constant term is not zero.
            let len = (1 + rng.below(9) as usize).min(n - first);
            cells.extend((first + 1..first + len).flat_map(|i| [(i, i - 1, 1), (i, first + len - 1, rng.below(p))]));
            cells.push((first, first + len - 1, 1));
            first += len;
        }
        let b: Vec<_> = (0..n).map(|_| rng.below(p)).collect();
        prop_assert!(solve(&assemble(&ring(p), n, n, cells), &b).is_ok());
    }
}

#[test]
fn long_runs_of_zeros_do_not_make_a_matrix_singular() {
    const N: usize = 500;
    for p in [2, 65521] {
        let (modulus, unit) = (ring(p), |k| (0..N).map(|i| u64::from(i == k)).collect::<Vec<_>>());
        let cycle = assemble(&modulus, N, N, (0..N).map(|i| (i, (i + 1) % N, 1)));
        assert_eq!(solve(&cycle, &unit(7)), Ok(unit(8)));
        let shift = assemble(&modulus, N, N, (1..N).map(|i| (i - 1, i, 1)));
        assert!(solve(&shift, &unit(7)).is_ok());
        assert_eq!(solve(&shift, &unit(N - 1)), Err(Status::Inconsistent));
    }
}
