//! F4's reduction, and its echelon form from the caller's rows.

use super::families::{katsura, permutation};
use super::{PRIMES, Ring, Sparse, ring, rings};
use mblas::sparse::f4::{self, Input, Row, Settings};
use mblas::element::Lane;
use crate::common::{Rng, config, matrix_of};
use super::elimination::METHODS;
use super::table::{Table, assemble, start, triplets};
use mblas::dense;
use mblas::runtime::{Context, set_local_threads};
use mblas::sparse::Strategy;
use proptest::prelude::*;
use std::collections::BTreeMap;

/// The first row that starts in each column, by columns, and the other rows.
fn split(table: &Table) -> (Table, Table) {
    let (mut first, mut rows) = (BTreeMap::new(), Vec::new());
    for row in table.rows.iter().cloned() {
        match start(&row).filter(|j| !first.contains_key(j)) {
            Some(j) => _ = first.insert(j, row),
            None => rows.push(row),
        }
    }
    (Table { rows: first.into_values().collect(), ..*table }, Table { rows, ..*table })
}

/// Reduces by every method on every instruction set, and returns the common result.
fn reduced(rng: &mut Rng, pivots: &Table, rest: &Table) -> Table {
    let want = Table { rows: rest.rows.iter().map(|row| pivots.reduce(row.clone())).collect(), ..*rest };
    let mut shuffled = pivots.clone();
    shuffled.rows.sort_by_cached_key(|_| rng.bits());
    for modulus in rings(rest.p) {
        let (pivots, rest) = (shuffled.sparse(&modulus), rest.sparse(&modulus));
        for method in METHODS {
            let got = Context::run(|cx| rest.reduce(cx, &pivots, method)).unwrap();
            assert!(Table::of(&got) == want, "{method:?} on {modulus:?}");
        }
    }
    want
}

/// The columns and the values of a row.
type Lists = (Vec<u32>, Vec<u64>);

fn echelon(ring: &Ring, width: usize, [pivots, rows]: [&[Lists]; 2], bits: u32, seed: u64) -> (Sparse, Vec<u8>) {
    let borrowed: Vec<_> = pivots.iter().chain(rows).map(|(columns, values)| Row::new(columns, values)).collect();
    let (pivots, rows) = borrowed.split_at(pivots.len());
    Context::run(|cx| f4::echelon(cx, ring, Input { width, pivots, rows }, Settings { bits, seed, traces: true })).unwrap()
}

/// The rows in any order, each with its first entry first and the others in any order, and with some values unreduced.
fn lists(rng: &mut Rng, table: &Table, spacing: usize) -> Vec<Lists> {
    let order = permutation(rng, table.rows.len());
    let list = |i: usize| {
        let row = &table.rows[i];
        let mut columns: Vec<_> = (0..row.len()).filter(|&j| row[j] != 0).collect();
        columns[usize::from(start(row).is_some())..].sort_by_cached_key(|_| rng.bits());
        let raw = |x: u64, rng: &mut Rng| x.checked_add(table.p * rng.below(2)).unwrap_or(x);
        columns.into_iter().map(|j| ((j * spacing) as u32, raw(row[j], rng))).unzip()
    };
    order.into_iter().map(list).collect()
}

fn check_trace(ring: &Ring, width: usize, [pivots, rows]: [&[Lists]; 2], (form, flags): &(Sparse, Vec<u8>)) {
    let flagged = |all: &[Lists], flags: &[u8]| -> Vec<_> {
        all.iter().zip(flags).filter(|(_, flag)| **flag == 1).map(|(row, _)| row.clone()).collect()
    };
    assert!(flags.len() == pivots.len() + rows.len() && flags.iter().all(|&flag| flag <= 1));
    let (mut pivots, rows) = (flagged(pivots, flags), flagged(rows, &flags[pivots.len()..]));
    assert_eq!(rows.len(), form.shape().0);
    assert!(triplets(&echelon(ring, width, [&pivots, &rows], 0, 0).0) == triplets(form));
    let mut reached: std::collections::HashSet<_> = rows.iter().flat_map(|row| row.0.clone()).collect();
    pivots.sort();
    for (columns, _) in pivots {
        assert!(reached.contains(&columns[0]));
        reached.extend(columns);
    }
}

/// Column j becomes column `spacing`·j.
fn check_echelon(rng: &mut Rng, pivots: &Table, rest: &Table, want: &Table, spacing: usize) {
    let (given, width) = ([lists(rng, pivots, spacing), lists(rng, rest, spacing)], rest.width * spacing);
    let given = [&given[0][..], &given[1]];
    let cells: Vec<_> = triplets(&want.sparse(&ring(rest.p))).into_iter().map(|(i, j, x)| (i, j * spacing, x)).collect();
    for (modulus, bits) in rings(rest.p).flat_map(|modulus| [(modulus, 0), (modulus, 40)]) {
        let found = echelon(&modulus, width, given, bits, rng.bits());
        assert!(triplets(&found.0) == cells && found.0.shape().1 == width, "{bits} bits on {modulus:?}");
        check_trace(&modulus, width, given, &found);
    }
}

proptest! {
    #![proptest_config(config(80))]

    #[test]
    fn every_method_clears_the_pivot_columns(seed: u64, k in 0..150_usize, m in 0..150_usize, n in 0..200_usize) {
        let rng = &mut Rng(seed);
        let p = rng.pick(&PRIMES);
        let (pivots, rest) = (split(&Table::random(rng, p, k, n)).0, Table::random(rng, p, m, n));
        reduced(rng, &pivots, &rest);
    }

    #[test]
    fn borrowed_rows_give_the_form_of_the_reduced_ones(seed: u64, k in 0..400_usize, m in 0..400_usize, n in 0..300_usize) {
        let rng = &mut Rng(seed);
        let (p, spacing) = (rng.pick(&PRIMES), rng.pick(&[1, 1, 1, 10_000_000]));
        let (pivots, rest) = (split(&Table::random(rng, p, k, n)).0, Table::random(rng, p, m, n));
        let want = Table { rows: rest.rows.iter().map(|row| pivots.reduce(row.clone())).collect(), ..rest }.rref();
        check_echelon(rng, &pivots, &rest, &want, spacing);
    }
}

#[test]
fn macaulay_matrices_reduce_as_under_dense_elimination() {
    set_local_threads(3);
    for p in [65521, (1 << 31) - 1] {
        let (table, modulus) = (katsura(p, 5, 6), rings(p).last().unwrap());
        let (mut pivots, rest) = split(&table);
        let mut cells = matrix_of(table.rows.len(), table.width, |i, j| table.rows[i][j]);
        let rank = Context::run(|cx| dense::rref(cx, &modulus, cells.view_mut())).unwrap().rank();
        // The system has 2^5 solutions, and this degree shows it.
        assert_eq!(rank, table.width - 32);
        let want: Vec<Vec<u64>> = (0..rank).map(|i| cells.row(i).iter().map(|&cell| cell.widen()).collect()).collect();

        let new_rows = reduced(&mut Rng(p), &pivots, &rest).rows;
        check_echelon(&mut Rng(p), &pivots, &rest, &Table { rows: new_rows.clone(), ..rest }.rref(), 1);
        pivots.rows.extend(new_rows);
        for spanning in [table, pivots] {
            let form = Context::run(|cx| spanning.sparse(&modulus).rref(cx, Strategy::default())).unwrap();
            assert!(Table::of(&form).rows == want);
        }
    }
}

/// Few rows count, and they come last, so only the random combinations can find them.
#[test]
fn rows_are_missing_no_more_often_than_is_stated() {
    const TRIALS: u64 = 3000;
    for (p, bits) in [(2, 1), (2, 4), (3, 3)].into_iter().filter(|_| PRIMES[0] == 2) {
        let rows: Vec<Lists> = (0..400).map(|i: u32| i.checked_sub(390).into_iter().map(|j| (j, 1)).unzip()).collect();
        let rank = |bits, seed| echelon(&ring(p), 10, [&[], &rows], bits, seed).0.shape().0;
        let misses = (0..TRIALS).filter(|&seed| rank(bits, seed) < 10).count() as u64;
        assert!(0 < misses && misses < TRIALS >> bits, "{misses} mod {p} with {bits} bits");
        assert!((0..200).all(|seed| rank(0, seed) == 10));
    }
    let rows: Vec<Lists> = (0..400).map(|i: u32| i.checked_sub(399).into_iter().map(|j| (j, 1)).unzip()).collect();
    assert!((0..200).all(|seed| echelon(&ring(PRIMES[0]), 1, [&[], &rows], 20, seed).0.shape().0 == 1));
}

/// Its dense form would have 10^10 cells.
#[test]
fn a_binomial_ideal_stays_sparse() {
    const N: u32 = 100_000;
    let (p, width) = (PRIMES[5], 3 * N as usize);
    let pivots: Vec<Lists> = (0..N).map(|i| (vec![i, N + i], vec![2, p - 2])).collect();
    let rows: Vec<Lists> = (0..N + 9).map(|i| (vec![2 * N + i % N, i % N], vec![3, 1])).collect();
    let found = echelon(&ring(p), width, [&pivots, &rows], 40, 1);
    let cells = (0..N as usize).flat_map(|i| [(i, N as usize + i, 1), (i, 2 * N as usize + i, 3)]);
    assert!(triplets(&found.0) == triplets(&assemble(&ring(p), N as usize, width, cells)));
    check_trace(&ring(p), width, [&pivots, &rows], &found);
}
