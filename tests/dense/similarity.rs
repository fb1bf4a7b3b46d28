//! Hessenberg forms and the two polynomials, on matrices built from their invariant factors.

use crate::common::{Rng, config, rings};
use crate::plain::{Plain, shuffled};
use crate::{field, with_width};
use mblas::blas::Word;
use mblas::element::Element;
use mblas::forms;
use mblas::runtime::Context;
use proptest::prelude::*;

fn product(p: u64, f: &[u64], g: &[u64]) -> Vec<u64> {
    let mut h = vec![0; f.len() + g.len() - 1];
    for (i, x) in f.iter().enumerate() {
        g.iter().zip(&mut h[i..]).for_each(|(y, sum)| *sum = (*sum + x * y) % p);
    }
    h
}

/// Monic polynomials, each a multiple of the one before, whose degrees add up to n. Each step multiplies by a
/// polynomial of degree at most `growth`, which in a nilpotent matrix is a power of x.
fn invariant_factors(rng: &mut Rng, p: u64, n: usize, growth: usize) -> Vec<Vec<u64>> {
    let (mut factors, mut current, mut left) = (vec![], vec![1], n);
    let bound = rng.pick(&[1, 2, p, p]);
    while left > 0 {
        let old = current.len() - 1;
        let degree = (old + rng.below(growth as u64 + 1) as usize).max(1);
        let degree = if 2 * degree > left { left } else { degree };
        current = product(p, &current, &(old..degree).map(|_| rng.below(bound)).chain([1]).collect::<Vec<_>>());
        factors.push(current.clone());
        left -= degree;
    }
    factors
}

/// Companion blocks down the diagonal, with the coefficients in their last rows.
fn companions(p: u64, n: usize, factors: &[Vec<u64>]) -> Plain {
    let (mut blocks, mut start) = (Plain::new(p, n, n, |_, _| 0), 0);
    for f in factors {
        let end = start + f.len() - 1;
        (start + 1..end).for_each(|i| blocks.rows[i - 1][i] = 1);
        (start..end).for_each(|j| blocks.rows[end - 1][j] = (p - f[j - start]) % p);
        start = end;
    }
    blocks
}

/// Those, after a permutation and a number of elementary similarity transforms.
fn with_factors(rng: &mut Rng, p: u64, n: usize, factors: &[Vec<u64>]) -> Plain {
    let blocks = companions(p, n, factors);
    let order = if rng.below(3) == 0 { (0..n).collect() } else { shuffled(rng, n) };
    let mut a = Plain::new(p, n, n, |i, j| blocks.rows[order[i]][order[j]]);
    for _ in 0..rng.pick(&[0, n / 2, 20 * n, 20 * n]) {
        let (j, k, alpha) = (rng.below(n as u64) as usize, rng.below(n as u64) as usize, rng.below(p));
        if j != k {
            (0..n).for_each(|t| a.rows[j][t] = (a.rows[j][t] + alpha * a.rows[k][t]) % p);
            a.rows.iter_mut().for_each(|row| row[k] = (row[k] + (p - alpha) * row[j]) % p);
        }
    }
    if rng.below(2) == 0 { a.transposed() } else { a }
}

fn widened<E: Element>(f: mblas::error::Result<Vec<E>>) -> Vec<u64> {
    f.unwrap().iter().map(|cell| cell.widen()).collect()
}

fn check_factors<E: Element>(rng: &mut Rng, p: u64, n: usize, growth: usize) {
    let factors = invariant_factors(rng, p, n, growth);
    let characteristic = factors.iter().fold(vec![1], |f, g| product(p, &f, g));
    let minimal = factors.last().cloned().unwrap_or(vec![1]);
    let a = with_factors(rng, p, n, &factors);
    let mut forms = rings(p).map(|modulus| {
        let mut cells = a.unreduced::<E>(rng);
        Context::run(|cx| {
            // The second round sees the Hessenberg form.
            for _ in 0..2 {
                assert_eq!(
                    widened(forms::characteristic_polynomial(cx, &Word::new(&modulus), cells.view())),
                    characteristic
                );
                assert_eq!(widened(forms::minimal_polynomial(cx, &Word::new(&modulus), cells.view())), minimal);
                forms::hessenberg(cx, &Word::new(&modulus), cells.view_mut()).unwrap();
            }
        });
        Plain::read(p, cells.view())
    });
    let form = forms.next().unwrap();
    assert!(forms.all(|other| other == form));
    assert!((2..n).all(|i| form.rows[i][..i - 1].iter().all(|&cell| cell == 0)));
}

fn evaluate(f: &[u64], a: &Plain) -> Plain {
    let (p, n) = (a.p, a.cols);
    f.iter().rfold(Plain::new(p, n, n, |_, _| 0), |sum, &coefficient| {
        let shifted = sum.times(a);
        Plain::new(p, n, n, |i, j| shifted.rows[i][j] + coefficient * u64::from(i == j))
    })
}

/// Cayley-Hamilton; one value against a determinant; and the minimal degree against the rank of the powers.
fn check_any<E: Element>(rng: &mut Rng, p: u64, n: usize) {
    let (a, x, modulus) = (Plain::any(rng, p, n, n), rng.below(p), rings(p).last().unwrap());
    let cells = a.unreduced::<E>(rng);
    let characteristic =
        widened(Context::run(|cx| forms::characteristic_polynomial(cx, &Word::new(&modulus), cells.view())));
    let minimal = widened(Context::run(|cx| forms::minimal_polynomial(cx, &Word::new(&modulus), cells.view())));
    assert!(evaluate(&characteristic, &a).is_zero() && evaluate(&minimal, &a).is_zero());
    let shifted = Plain::new(p, n, n, |i, j| x * u64::from(i == j) + p - a.rows[i][j]);
    assert_eq!(characteristic.iter().rfold(0, |sum, c| (sum * x + c) % p), shifted.echelon().2);
    let powers = std::iter::successors(Some(Plain::identity(p, n)), |power| Some(power.times(&a)));
    let rows = powers.take(n + 1).map(|power| power.rows.concat()).collect();
    assert_eq!(minimal.len() - 1, Plain { p, cols: n * n, rows }.echelon().1.len());
    assert_eq!(minimal.last(), Some(&1));
    assert_eq!((characteristic.len(), characteristic.last()), (n + 1, Some(&1)));
}

proptest! {
    #![proptest_config(config(200))]

    #[test]
    fn known_invariant_factors((p, bits) in field(), n in prop_oneof![0..12_usize, 12..80_usize, 120..200_usize],
        growth in prop_oneof![0..4_usize, 4..40_usize, Just(10_000)], seed: u64) {
        with_width!(bits, check_factors(&mut Rng(seed), p, n, growth));
    }

    #[test]
    fn any_matrix((p, bits) in field(), n in 0..24_usize, seed: u64) {
        with_width!(bits, check_any(&mut Rng(seed), p, n));
    }
}

fn check_frobenius<E: Element>(rng: &mut Rng, p: u64, n: usize, growth: usize) {
    let factors = invariant_factors(rng, p, n, growth);
    let (a, form) = (with_factors(rng, p, n, &factors), companions(p, n, &factors).transposed());
    for (modulus, with_basis) in rings(p).flat_map(|modulus| [(modulus, false), (modulus, true)]) {
        let cells = a.unreduced::<E>(rng);
        let found = Context::run(|cx| forms::frobenius(cx, &Word::new(&modulus), cells.view(), with_basis)).unwrap();
        assert_eq!(found.factors.into_iter().map(|f| widened(Ok(f))).collect::<Vec<_>>(), factors);
        assert_eq!(found.basis.is_some(), with_basis);
        if let Some(v) = found.basis.map(|basis| Plain::read(p, basis.view().transposed())) {
            assert_eq!((a.times(&v), v.echelon().1.len()), (v.times(&form), n));
        }
    }
}

proptest! {
    #![proptest_config(config(200))]

    #[test]
    fn the_frobenius_form_of_known_factors(
        (p, bits) in field(), n in prop_oneof![0..12_usize, 0..110_usize], growth in prop_oneof![0..3_usize, 0..110_usize], seed: u64,
    ) {
        with_width!(bits, check_frobenius(&mut Rng(seed), p, n, growth));
    }
}
