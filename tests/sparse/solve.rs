//! Solving, and the method of Lanczos.

use super::elimination::any_strategy;
use super::families::{blocks, matching, quantum_code, scattered, sieve, turned};
use super::table::{Table, assemble, product, triplets};
use super::{PRIMES, Sparse, ring, rings};
use crate::common::{Rng, config, matrix_of};
use mblas::blas::Arithmetic;
use mblas::error::Status;
use mblas::runtime::Context;
use mblas::sparse::{Finish, Strategy};
use proptest::prelude::*;
use std::cell::Cell;

/// A solution for each of the `sides`. It is multiplied back, and a failure must leave X alone.
pub fn solve(matrix: &Sparse, strategy: Strategy, frugal: bool, sides: &[Vec<u64>]) -> Result<Vec<Vec<u64>>, Status> {
    let (m, n, _) = matrix.shape();
    let (mut x, b) = (matrix_of::<u64>(sides.len(), n, |_, _| u64::MAX), matrix_of(m, sides.len(), |i, k| sides[k][i]));
    let outcome = Context::run(|cx| matrix.solve(cx, strategy, frugal, x.view_mut().transposed(), b.view()));
    let x: Vec<_> = (0..sides.len()).map(|k| x.row(k).to_vec()).collect();
    if let Err(error) = outcome {
        assert!(x.iter().flatten().all(|&cell| cell == u64::MAX));
        return Err(error.status);
    }
    assert!(x.iter().zip(sides).all(|(x, b)| product(matrix, x) == *b));
    assert!(x.iter().flatten().all(|&cell| cell < matrix.ring().order()));
    Ok(x)
}

fn vector(rng: &mut Rng, p: u64, n: usize) -> Vec<u64> {
    (0..n).map(|_| rng.below(p)).collect()
}

pub fn check_solvable(rng: &mut Rng, matrix: &Sparse, strategy: Strategy, count: usize) {
    let sides: Vec<_> = (0..count).map(|_| product(matrix, &vector(rng, matrix.ring().order(), matrix.shape().1))).collect();
    assert!(solve(matrix, strategy, false, &sides).is_ok());
}

/// The method of Lanczos at once. It writes nothing out, unless it gives up.
fn by_lanczos<T>(routine: impl FnOnce(Strategy) -> T) -> T {
    let fill = Cell::new(0);
    let result = routine(Strategy { sparse_rounds: Some(0), finish: Some(Finish::Lanczos), fill: Some(&fill), ..Strategy::default() });
    assert_eq!(fill.get(), 0);
    result
}

proptest! {
    #![proptest_config(config(250))]

    #[test]
    fn every_verdict_is_true(seed: u64, m in 0..90_usize, n in 0..90_usize, count in 0..4_usize, frugal: bool) {
        let rng = &mut Rng(seed);
        let (p, strategy) = (rng.pick(&PRIMES), any_strategy(rng));
        let table = Table::random(rng, p, m, n);
        let mut side = || if rng.below(4) == 0 { vector(rng, p, m) } else { product(&table.sparse(&ring(p)), &vector(rng, p, n)) };
        let sides: Vec<_> = (0..count).map(|_| side()).collect();
        let rows = (0..m).map(|i| table.rows[i].iter().copied().chain(sides.iter().map(|b| b[i])).collect()).collect();
        let consistent = Table { p, width: n + count, rows }.rref().rows.len() == table.rref().rows.len();
        let verdicts: Vec<_> = rings(p).map(|modulus| solve(&table.sparse(&modulus), strategy, frugal, &sides)).collect();
        prop_assert!(verdicts.iter().all(|verdict| *verdict == verdicts[0]));
        prop_assert_eq!(verdicts[0].as_ref().err(), (!consistent).then_some(&Status::Inconsistent));
    }
}

#[test]
fn lanczos_takes_many_steps_on_every_instruction_set() {
    for p in [PRIMES[0], PRIMES[1], PRIMES[5], PRIMES[8]] {
        let (rng, n) = (&mut Rng(p), if p == 2 { 7000 } else { 700 });
        let cells = triplets(&scattered(rng, p, n, n + 3, 12));
        let dense = Strategy { finish: Some(Finish::Dense), ..Strategy::default() };
        let want = triplets(&Context::run(|cx| assemble(&ring(p), n, n + 3, cells.clone()).rref(cx, dense)).unwrap());
        for modulus in rings(p) {
            let matrix = assemble(&modulus, n, n + 3, cells.clone());
            assert!(triplets(&by_lanczos(|strategy| Context::run(|cx| matrix.rref(cx, strategy))).unwrap()) == want);
        }
    }
}

/// Among them are symmetric matrices, self-orthogonal ones, and some whose nullity the shape does not show.
#[test]
fn lanczos_proves_a_small_nullity_and_a_missing_solution() {
    for p in [PRIMES[0], PRIMES[1], PRIMES[5]] {
        let rng = &mut Rng(p);
        let thin = [scattered(rng, p, 600, 300, 4), scattered(rng, p, 300, 600, 5)];
        let low_rank = Context::run(|cx| thin[0].product(cx, &thin[1], None)).unwrap();
        let code = quantum_code(rng, p, 6);
        for matrix in [matching(&ring(p), 9, 3), turned(&code), code, sieve(rng, p, 900, 800), blocks(rng, p, [4, 150, 7], 1, 3), low_rank] {
            let ((m, n, _), rank) = (matrix.shape(), Context::run(|cx| matrix.rank(cx, Strategy::default())).unwrap());
            by_lanczos(|strategy| {
                assert_eq!(Context::run(|cx| matrix.rank(cx, strategy)).unwrap(), rank);
                for count in [7, n - rank + 5] {
                    let basis = Context::run(|cx| matrix.kernel(cx, strategy, count)).unwrap();
                    let independent = Context::run(|cx| basis.rank(cx, Strategy::default())).unwrap();
                    assert_eq!([basis.shape().0, independent], [count.min(n - rank); 2]);
                }
                check_solvable(rng, &matrix, strategy, 2);
                // Right sides that are zero in the empty rows, so that only a combination of the others refutes them.
                let stored: Vec<_> = matrix.stored_rows().map(|(i, _)| i).collect();
                let mut side = || (0..m).map(|i| if stored.contains(&i) { rng.below(p) } else { 0 }).collect();
                let sides: Vec<_> = (0..20).map(|_| side()).collect();
                assert_eq!(solve(&matrix, strategy, false, &sides).is_ok(), rank == stored.len());
            });
        }
    }
}

fn frugally(matrix: &Sparse, b: &[u64]) -> Result<Vec<u64>, Status> {
    solve(matrix, Strategy::default(), true, &[b.to_vec()]).map(|mut all| all.remove(0))
}

proptest! {
    #![proptest_config(config(100))]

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
        prop_assert!(frugally(&assemble(&ring(p), n, n, cells), &b).is_ok());
    }
}

#[test]
fn long_runs_of_zeros_do_not_make_a_matrix_singular() {
    const N: usize = 500;
    for p in [2, 65521] {
        let (modulus, unit) = (ring(p), |k| (0..N).map(|i| u64::from(i == k)).collect::<Vec<_>>());
        let cycle = assemble(&modulus, N, N, (0..N).map(|i| (i, (i + 1) % N, 1)));
        assert_eq!(frugally(&cycle, &unit(7)), Ok(unit(8)));
        let shift = assemble(&modulus, N, N, (1..N).map(|i| (i - 1, i, 1)));
        assert!(frugally(&shift, &unit(7)).is_ok());
        assert_eq!(frugally(&shift, &unit(N - 1)), Err(Status::Inconsistent));
    }
}

#[test]
fn a_frugal_solution_writes_out_little() {
    let (rng, p, fill) = (&mut Rng(7), PRIMES[5], Cell::new(0));
    let matrix = scattered(rng, p, 3000, 3000, 16);
    let b = product(&matrix, &vector(rng, p, 3000));
    assert!(solve(&matrix, Strategy { fill: Some(&fill), ..Strategy::default() }, true, &[b]).is_ok());
    assert!(fill.get() <= 4 * matrix.shape().2);
}
