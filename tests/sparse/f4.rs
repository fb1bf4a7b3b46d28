//! F4's reduction.

use super::{PRIMES, rings};
use mblas::element::Lane;
use crate::common::{Rng, config, matrix_of};
use super::elimination::METHODS;
use super::table::{Table, start};
use mblas::dense;
use mblas::runtime::{Context, set_local_threads};
use mblas::sparse::Strategy;
use proptest::prelude::*;
use std::collections::{BTreeMap, HashMap};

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

proptest! {
    #![proptest_config(config(120))]

    #[test]
    fn every_method_clears_the_pivot_columns(seed: u64, k in 0..150_usize, m in 0..150_usize, n in 0..200_usize) {
        let rng = &mut Rng(seed);
        let p = rng.pick(&PRIMES);
        let (pivots, rest) = (split(&Table::random(rng, p, k, n)).0, Table::random(rng, p, m, n));
        reduced(rng, &pivots, &rest);
    }
}

/// The monomials up to a degree, as sorted lists of variables, from the largest down in the graded reverse order.
fn monomials(variables: usize, degree: usize) -> Vec<Vec<usize>> {
    let mut all = vec![Vec::new()];
    for _ in 0..degree {
        let longer = all
            .iter()
            .flat_map(|m: &Vec<usize>| (*m.last().unwrap_or(&0)..variables).map(move |v| [m, &[v][..]].concat()));
        all = longer.chain([Vec::new()]).collect();
    }
    all.sort_by_key(|m| (degree - m.len(), m.iter().rev().copied().collect::<Vec<_>>()));
    all
}

/// All multiples up to `degree` of Katsura's equations in u_0 … u_n: Σ u_|i| = 1, and Σ u_|i|·u_|k−i| = u_k for k < n.
fn katsura(p: u64, n: isize, degree: usize) -> Table {
    let columns = monomials(n as usize + 1, degree);
    let places: HashMap<_, _> = columns.iter().zip(0..).collect();
    let mut equations = vec![((-n..=n).map(|i| vec![i.unsigned_abs()]).collect::<Vec<_>>(), vec![])];
    for k in 0..n {
        equations
            .push(((k - n..=n).map(|i| vec![i.unsigned_abs(), (k - i).unsigned_abs()]).collect(), vec![k as usize]));
    }
    let mut rows = Vec::new();
    for (left, right) in &equations {
        for multiplier in columns.iter().filter(|m| m.len() + left[0].len() <= degree) {
            let mut row = vec![0; columns.len()];
            for (term, value) in left.iter().map(|term| (term, 1)).chain([(right, p - 1)]) {
                let mut monomial = [&term[..], multiplier].concat();
                monomial.sort();
                row[places[&monomial]] = (row[places[&monomial]] + value) % p;
            }
            rows.push(row);
        }
    }
    Table { p, width: columns.len(), rows }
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
        pivots.rows.extend(new_rows);
        for spanning in [table, pivots] {
            let form = Context::run(|cx| spanning.sparse(&modulus).rref(cx, Strategy::default())).unwrap();
            assert!(Table::of(&form).rows == want);
        }
    }
}
