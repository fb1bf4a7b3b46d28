//! Structured matrices: the answers against dense elimination, and the fill-in that they take.

use super::families::{band, blocks, grid, katsura, matching, quantum_code, shuffled, sieve, triangle, turned};
use super::solve::{check_solvable, solve};
use super::table::{Table, assemble, triplets};
use super::{PRIMES, Sparse, ring};
use crate::common::{Rng, matrix_of};
use mblas::dense;
use mblas::element::Lane;
use mblas::error::{Result, Status};
use mblas::runtime::Context;
use mblas::sparse::Strategy;
use std::cell::Cell;

fn dense_rref(matrix: &Sparse) -> Table {
    let table = Table::of(matrix);
    let mut cells = matrix_of(table.rows.len(), table.width, |i, j| table.rows[i][j]);
    let rank = Context::run(|cx| dense::rref(cx, matrix.ring(), cells.view_mut())).unwrap().rank();
    Table { rows: (0..rank).map(|i| cells.row(i).iter().map(|&cell| cell.widen()).collect()).collect(), ..table }
}

fn check(rng: &mut Rng, matrix: &Sparse, strategy: Strategy) {
    let (want, (m, n, _)) = (dense_rref(matrix), matrix.shape());
    let rank = want.rows.len();
    Context::run(|cx| {
        assert_eq!(matrix.rank(cx, strategy).unwrap(), rank);
        assert!(Table::of(&matrix.rref(cx, strategy).unwrap()) == want);
        let (chosen, cells) = (matrix.row_basis(cx, strategy).unwrap(), triplets(matrix));
        let kept = cells.into_iter().filter_map(|(i, j, x)| Some((chosen.binary_search(&(i as u32)).ok()?, j, x)));
        assert!(chosen.len() == rank && dense_rref(&assemble(matrix.ring(), rank, n, kept)) == want);
        for (basis, count) in [(matrix.nullspace(cx, strategy), n), (matrix.kernel(cx, strategy, 5), 5)] {
            let basis = basis.unwrap();
            assert_eq!([basis.shape().0, dense_rref(&basis).rows.len()], [count.min(n - rank); 2]);
            assert_eq!(matrix.product(cx, &turned(&basis), None).unwrap().shape().2, 0);
        }
    });
    check_solvable(rng, matrix, strategy, 3);
    if rank < m {
        // Some unit vector is outside the span of the columns.
        let units: Vec<Vec<u64>> = (0..m).map(|k| (0..m).map(|i| u64::from(i == k)).collect()).collect();
        assert_eq!(solve(matrix, strategy, false, &units), Err(Status::Inconsistent));
    }
}

#[test]
fn every_family_agrees_with_dense_elimination() {
    for p in [PRIMES[0], PRIMES[5]] {
        let rng = &mut Rng(p);
        let families = [
            blocks(rng, p, [5, 70, 4], 0, 0),
            blocks(rng, p, [12, 20, 30], 0, 0),
            blocks(rng, p, [5, 80, 7], 2, 0),
            blocks(rng, p, [5, 80, 7], 0, 4),
            blocks(rng, p, [100, 4, 5], 1, 2),
            triangle(rng, p, 300),
            band(rng, p, 300, 9),
            grid(p, 17),
            matching(&ring(p), 8, 3),
            quantum_code(rng, p, 4),
            sieve(rng, p, 300, 310),
            katsura(p, 4, 5).sparse(&ring(p)),
        ];
        for matrix in families {
            let mixed = shuffled(rng, &matrix);
            for (matrix, always_splits) in [(&matrix, false), (&turned(&matrix), true), (&mixed, true), (&turned(&mixed), false)] {
                check(rng, matrix, Strategy { always_splits, ..Strategy::default() });
            }
        }
    }
}

fn fill<T>(routine: impl Fn(&Context, Strategy) -> Result<T>) -> usize {
    let count = Cell::new(0);
    Context::run(|cx| routine(cx, Strategy { fill: Some(&count), ..Strategy::default() })).unwrap();
    count.get()
}

#[test]
fn blocks_fill_in_no_more_than_they_do_alone() {
    let (rng, p) = (&mut Rng(1), PRIMES[5]);
    for ([count, side, weight], below, border) in
        [([30, 500, 6], 0, 0), ([40, 50, 200], 0, 0), ([30, 500, 8], 2, 0), ([30, 500, 8], 0, 5), ([40, 60, 200], 3, 0)]
    {
        let alone = blocks(rng, p, [1, side, weight], 0, 0);
        let most = 3 * count * fill(|cx, strategy| alone.rank(cx, strategy));
        let whole = blocks(rng, p, [count, side, weight], below, border);
        for matrix in [shuffled(rng, &whole), turned(&whole), whole] {
            // The method of Lanczos would count as no fill.
            let finish = Some(mblas::sparse::Finish::Dense);
            let got = fill(|cx, strategy| matrix.rank(cx, Strategy { finish, ..strategy }));
            assert!(got <= most, "{got} > {most} for {:?}", (count, side, below, border));
        }
    }
}

#[test]
fn an_echelon_form_with_few_free_columns_fills_in_as_the_rank_does() {
    let (rng, p) = (&mut Rng(2), PRIMES[5]);
    for matrix in [triangle(rng, p, 10000), grid(p, 100)] {
        for matrix in [shuffled(rng, &matrix), matrix] {
            let of_rank = fill(|cx, strategy| matrix.rank(cx, strategy));
            assert!(fill(|cx, strategy| matrix.rref(cx, strategy)) <= of_rank && of_rank <= 4 * matrix.shape().2);
        }
    }
}

#[test]
fn the_nullspace_of_a_quantum_code_is_as_sparse_as_its_echelon_form() {
    let matrix = quantum_code(&mut Rng(3), PRIMES[0], 14);
    let (form, basis) = Context::run(|cx| (matrix.rref(cx, Strategy::default()), matrix.nullspace(cx, Strategy::default())));
    let (form, basis) = (form.unwrap().shape(), basis.unwrap().shape());
    assert!(basis.2 <= form.2 - form.0 + basis.0, "{basis:?} from {form:?}");
}

#[test]
fn a_sieve_is_solved_without_fill_in() {
    let matrix = sieve(&mut Rng(4), PRIMES[0], if PRIMES[0] == 2 { 60000 } else { 8000 }, if PRIMES[0] == 2 { 60100 } else { 8100 });
    let got = fill(|cx, strategy| matrix.kernel(cx, strategy, 64).inspect(|basis| assert_eq!(basis.shape().0, 64)));
    assert!(got <= 15 * matrix.shape().2, "{got}");
}
