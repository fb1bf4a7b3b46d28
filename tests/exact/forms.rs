//! The characteristic polynomial and the Frobenius form of integer matrices.

use crate::common::{Rng, config};
use crate::whole::{Whole, number, unlucky_number, with_each_solver};
use dashu_int::IBig;
use mblas::cpu::Cpu;
use mblas::exact::{Route, Solver};
use mblas::runtime::Context;
use proptest::prelude::*;

fn product(f: &[IBig], g: &[IBig]) -> Vec<IBig> {
    let term = |k: usize| (0..f.len().min(k + 1)).filter(|i| k - i < g.len()).map(|i| &f[i] * &g[k - i]).sum();
    (0..f.len() + g.len() - 1).map(term).collect()
}

fn companions(factors: &[Vec<IBig>]) -> Whole {
    let places: Vec<_> = factors.iter().enumerate().flat_map(|(t, f)| (0..f.len() - 1).map(move |k| (t, k))).collect();
    Whole::new(places.len(), places.len(), |i, j| match (places[i], places[j]) {
        ((s, k), (t, l)) if s == t && l + 2 == factors[t].len() => -&factors[t][k],
        ((s, k), (t, l)) => u8::from(s == t && k == l + 1).into(),
    })
}

fn check(a: &Whole, factors: &[Vec<IBig>]) {
    let charpoly = factors.iter().fold(vec![IBig::ONE], |f, g| product(&f, g));
    with_each_solver(|solver| {
        assert_eq!(a.with_view(|a| solver.characteristic_polynomial(a)).unwrap(), charpoly);
        assert_eq!(a.with_view(|a| solver.invariant_factors(a)).unwrap(), factors);
        let found = a.with_view(|a| solver.transformation(a, factors)).unwrap();
        let v = Whole::new(a.rows, a.rows, |i, j| found.fraction(i, j).unwrap().0.to_big());
        v.assert_over(&IBig::ONE, &found);
        assert!(a.times(&v) == v.times(&companions(factors)) && !v.determinant().is_zero());
    });
}

/// Entries of one size come nearest to the bound that admits sums of 128 bits.
#[test]
fn tiny_matrices_on_both_sides_of_128_bits() {
    let rng = &mut Rng(7);
    for (n, bits) in (1..=9).flat_map(|n| (108 / n..=129 / n).chain([1, 63, 64]).map(move |bits| (n, bits))) {
        for round in 0..4 {
            let mut sign =
                |i: usize, j: usize| if round == 0 { (i & j).count_ones() % 2 == 1 } else { rng.below(2) == 1 };
            let a = Whole::new(n, n, |i, j| ((IBig::ONE << bits) - 1) * if sign(i, j) { -1 } else { 1 });
            Context::run(|cx| {
                let solver = Solver::new(cx, Cpu::chosen(), Route::Auto);
                assert_eq!(a.with_view(|a| solver.integer_determinant(a)).unwrap(), a.determinant());
                let f = a.with_view(|a| solver.characteristic_polynomial(a)).unwrap();
                for x in 0..=n {
                    let shifted = Whole::new(n, n, |i, j| x * usize::from(i == j) - a.get(i, j));
                    assert_eq!(f.iter().rfold(IBig::ZERO, |sum, c| sum * x + c), shifted.determinant());
                }
            });
        }
    }
}

proptest! {
    #![proptest_config(config(60))]

    /// n + 1 values fix the polynomial.
    #[test]
    fn the_characteristic_polynomial_gives_determinants(n in 0..10_usize, bits in 1..200_usize, seed: u64) {
        let a = Whole::any(&mut Rng(seed), n, n, bits);
        let shifted = |x: usize| Whole::new(n, n, |i, j| x * usize::from(i == j) - a.get(i, j)).determinant();
        let expected: Vec<IBig> = (0..=n).map(shifted).collect();
        with_each_solver(|solver| {
            let f = a.with_view(|a| solver.characteristic_polynomial(a)).unwrap();
            assert_eq!(f.len(), n + 1);
            assert_eq!((0..=n).map(|x| f.iter().rfold(IBig::ZERO, |sum, c| sum * x + c)).collect::<Vec<_>>(), expected);
        });
    }

    #[test]
    fn known_invariant_factors(count in 0..5_usize, bits in prop_oneof![0..4_usize, 0..70_usize], steps in 0..60_usize, seed: u64) {
        let (rng, mut factors, mut last) = (&mut Rng(seed), vec![], vec![IBig::ONE]);
        for t in 0..count {
            let degree = rng.below(3) + u64::from(t == 0);
            last = product(&last, &(0..degree).map(|_| number(rng, bits)).chain([IBig::ONE]).collect::<Vec<_>>());
            factors.push(last.clone());
        }
        let mut a = companions(&factors);
        a.conjugate(rng, steps, 1 + seed as usize % 20);
        check(&a, &factors);
    }
}

/// Modulo most of the first primes, these matrices are scalar.
#[test]
fn unlucky_primes_are_found_out() {
    for (seed, count) in (0..8).zip([1, 2, 5, 20].repeat(2)) {
        let (rng, linear) = (&mut Rng(seed), |root: &IBig| vec![-root, IBig::ONE]);
        let (gap, three) = (unlucky_number(rng, count), IBig::from(3));
        for (place, other) in [((0, 1), three.clone()), ((0, 0), &three + &gap)] {
            let mut a = Whole::new(4, 4, |i, j| &three * u8::from(i == j) + &gap * u8::from((i, j) == place));
            a.conjugate(rng, 9, 2);
            check(&a, &[linear(&three), linear(&three), product(&linear(&three), &linear(&other))]);
        }
    }
}

/// Modulo the first primes the coefficients seem to have stopped growing, so only a bound can tell.
#[test]
fn a_short_residue_is_not_taken_for_a_coefficient() {
    let first: IBig = mblas::exact::primes(mblas::cpu::Cpu::chosen()).take(12).map(|it| IBig::from(it.p())).product();
    for hidden in [0, 5, 11] {
        let f: Vec<IBig> = (0..=12).map(|k| &first * u8::from(k == hidden) + u8::from(k >= 11)).collect();
        let mut a = companions(std::slice::from_ref(&f));
        a.conjugate(&mut Rng(7), 50, 40);
        check(&a, &[f]);
    }
}
