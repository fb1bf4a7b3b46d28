//! Products, determinants and systems of integer matrices.

use crate::common::{Rng, config, cpus};
use crate::whole::{Whole, number, unlucky_number, with_each_solver};
use dashu_int::IBig;
use mblas::error::Status;
use mblas::exact::{Method, multiply};
use mblas::runtime::{Context, set_local_threads};
use proptest::prelude::*;

fn check_product(a: &Whole, b: &Whole, limit: usize) {
    let expected = a.times(b).cells;
    for cpu in cpus() {
        for method in [Method::Auto, Method::Residues(usize::MAX), Method::Residues(limit)] {
            let found = a.with_view(|a| b.with_view(|b| Context::run(|cx| multiply(cx, cpu, method, a, b))));
            assert!(found.unwrap().iter().map(|x| x.to_big()).eq(expected.iter().cloned()), "{method:?} differs");
        }
    }
}

fn check_system(a: &Whole, b: &Whole) {
    let (m, n, (form, pivots, minor, _)) = (a.rows, a.cols, a.echelon());
    let free: Vec<usize> = (0..n).filter(|j| !pivots.contains(j)).collect();
    let kernel = Whole::new(free.len(), n, |t, j| match pivots.binary_search(&j) {
        Ok(i) => -form.get(i, free[t]),
        Err(_) => &minor * u8::from(j == free[t]),
    });
    let joined = Whole::new(m, n + b.cols, |i, j| if j < n { a.get(i, j) } else { b.get(i, j - n) }.clone()).echelon();
    let x = Whole::new(n, b.cols, |j, side| {
        pivots.binary_search(&j).map_or(IBig::ZERO, |i| joined.0.get(i, n + side).clone())
    });
    let determinant = (m == n).then(|| a.determinant());
    with_each_solver(|solver| {
        let (found, rows) = a.with_view(|a| solver.rref(a, true)).unwrap();
        assert_eq!([&found, &a.with_view(|a| solver.rref(a, false)).unwrap().0], [&pivots; 2]);
        Whole::new(pivots.len(), n, |i, j| form.get(i, j).clone()).assert_over(&minor, &rows);
        kernel.assert_over(&minor, &a.with_view(|a| solver.nullspace(a)).unwrap());
        match a.with_view(|a| b.with_view(|b| solver.solve_integers(a, b, false))) {
            Ok(found) => {
                assert_eq!(joined.1, pivots, "an inconsistent system was solved");
                x.assert_over(&joined.2, &found)
            }
            Err(error) => assert!(error.status == Status::Inconsistent && joined.1 != pivots),
        }
        determinant.iter().for_each(|it| assert_eq!(a.with_view(|a| solver.integer_determinant(a)).unwrap(), *it));
    });
}

fn sizes() -> impl Strategy<Value = usize> {
    prop_oneof![1..8_usize, 1..200_usize, (1..4_usize, 0..3_usize).prop_map(|(limbs, more)| 64 * limbs + more - 1)]
}

proptest! {
    #![proptest_config(config(150))]

    #[test]
    fn products(m in 0..20_usize, n in 0..20_usize, k in 0..20_usize, bits in [sizes(), sizes()], long in 0..12_u8, seed: u64) {
        let (rng, [s, t]) = (&mut Rng(seed), [long & 5 == 0, long & 6 == 0].map(|long| if long { 14 } else { 1 }));
        check_product(&Whole::any(rng, m, k, s * bits[0]), &Whole::any(rng, k, n, t * bits[1]), bits[0]);
    }

    #[test]
    fn systems(m in 0..13_usize, n in 0..13_usize, sides in 0..4_usize, bits in [sizes(), sizes()], seed: u64) {
        let (rng, n) = (&mut Rng(seed), if seed % 3 == 0 { m } else { n });
        let a = Whole::any(rng, m, n, bits[0]);
        let b = if rng.below(2) == 0 { a.times(&Whole::any(rng, n, sides, bits[1])) } else { Whole::any(rng, m, sides, bits[1]) };
        check_system(&a, &b);
    }
}

#[test]
fn the_largest_sums_at_every_number_of_primes() {
    for (bits, k) in (1..1530).step_by(5).zip([1, 2, 64, 3].into_iter().cycle()).chain([(20000, 2)]) {
        let largest = (IBig::ONE << bits) - 1;
        let line = |first: usize| -> IBig { &largest * [1, -1][first] };
        check_product(&Whole::new(2, k, |i, _| line(i)), &Whole::new(k, 2, |_, j| line(j)), 0);
    }
}

/// These are dense enough to go by residues, and the last sizes no longer fit.
#[test]
fn sums_that_fit_a_word() {
    let rng = &mut Rng(4);
    for (total, k) in (2..62).flat_map(|total| [8, 16, 33].map(|k| (total, k))) {
        let bits = 1 + rng.below(total as u64 - 1) as usize;
        let line = |bits: usize, index: usize| -> IBig { ((IBig::ONE << bits) - 1) * [1, -1, 0, 1][index % 4] };
        let largest = [Whole::new(17, k, |i, _| line(bits, i)), Whole::new(k, 19, |_, j| line(total - bits, j))];
        check_product(&largest[0], &largest[1], 0);
        if k == 16 {
            // Only the last entry may be too long.
            let a = Whole::new(17, k, |i, j| number(rng, if i * j == 16 * 15 { 2 * total } else { bits }));
            check_product(&a, &Whole::new(k, 19, |_, _| number(rng, total - bits)), 0);
        }
    }
    let deep = [(9, 4200), (4200, 8)].map(|(m, n)| Whole::new(m, n, |_, _| number(rng, 24)));
    check_product(&deep[0], &deep[1], 0);
}

#[test]
fn large_matrices_on_several_threads() {
    let rng = &mut Rng(3);
    set_local_threads(3);
    let [a, b] =
        [(90, 70), (70, 80)].map(|(m, n)| Whole::new(m, n, |i, j| number(rng, if i * j == 77 { 900 } else { 130 })));
    check_product(&a, &b, 130);
    let a = Whole::new(50, 52, |i, j| number(rng, if (i + 2 * j) % 131 == 7 { 200 } else { 9 }));
    check_system(&a, &Whole::new(50, 2, |_, side| number(rng, if side == 0 { 5 } else { 9000 })));
}

#[test]
fn entries_beyond_the_tables_of_weights() {
    let rng = &mut Rng(4);
    let a = Whole::new(3, 3, |i, j| number(rng, if i == j { 16300 + 60 * i } else { 70 }));
    check_system(&a, &Whole::any(rng, 3, 1, 100));
}

#[test]
fn a_tall_system_returns_its_integer_solution() {
    let rng = &mut Rng(5);
    let [a, x] = [(52, 26), (26, 1)].map(|(m, n)| Whole::new(m, n, |_, _| number(rng, 100)));
    let b = a.times(&x);
    with_each_solver(|solver| {
        x.assert_over(&IBig::ONE, &a.with_view(|a| b.with_view(|b| solver.solve_integers(a, b, false))).unwrap())
    });
}

/// Conjugating keeps the determinant, and raises Hadamard's bound far above it.
#[test]
fn determinants_that_are_tiny_or_products_of_the_first_primes() {
    let rng = &mut Rng(6);
    for (n, primes, repeated) in [(5, 9, 1), (24, 0, 1), (24, 0, 3), (24, 7, 2), (30, 30, 1)] {
        let corner = unlucky_number(rng, primes);
        let mut a = Whole::new(n, n, |i, j| match (i, j) {
            (0, 0) => corner.clone(),
            _ if i == j => IBig::from(-repeated),
            _ => IBig::from(rng.below(3) * u64::from(i < j)),
        });
        a.conjugate(rng, 4 * n, 2);
        a.conjugate(rng, 3 * n, 30);
        let expected = corner * IBig::from(-repeated).pow(n - 1);
        with_each_solver(|solver| assert_eq!(a.with_view(|a| solver.integer_determinant(a)).unwrap(), expected));
    }
}
