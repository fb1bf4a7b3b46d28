//! Polynomials in 64-bit cells, against 128-bit arithmetic.

use crate::common::{Rng, WIDE_PRIMES, config, mul_add, wide_rings};
use mblas::poly::{self, Method};
use mblas::runtime::Context;
use mblas::view::{Mat, MatMut};
use proptest::prelude::*;

fn times(p: u64, f: &[u64], g: &[u64]) -> Vec<u64> {
    let mut h = vec![0; f.len() + g.len() - 1];
    for (i, &x) in f.iter().enumerate() {
        h[i..].iter_mut().zip(g).for_each(|(h, &y)| *h = mul_add(p, x, y, *h));
    }
    h
}

fn value(p: u64, f: &[u64], x: u64) -> u64 {
    f.iter().rfold(0, |sum, &c| mul_add(p, sum, x, c))
}

fn monic(rng: &mut Rng, p: u64, degree: usize) -> Vec<u64> {
    (0..degree).map(|_| rng.below(p)).chain([1]).collect()
}

fn length(rng: &mut Rng) -> usize {
    let most = rng.pick(&[4, 40, 200, 700]);
    1 + rng.below(most) as usize
}

proptest! {
    #![proptest_config(config(80))]

    #[test]
    fn products_quotients_and_values(seed: u64) {
        let rng = &mut Rng(seed);
        let p = rng.pick(&[&WIDE_PRIMES[..], &[2, 65521, 1 << 63, u64::MAX]].concat());
        let [f, mut g] = [(); 2].map(|()| length(rng)).map(|len| rng.cells::<u64>(p, len));
        *g.last_mut().unwrap() = p - 1;
        let (want, rest) = (times(p, &f, &g), monic(rng, p, g.len() - 1));
        let dividend: Vec<_> = (0..want.len()).map(|i| mul_add(p, 1, want[i], if i + 1 < g.len() { rest[i] } else { 0 })).collect();
        for ring in wide_rings(p) {
            let (mut h, mut r, mut values) = (vec![0; want.len()], vec![0; g.len()], vec![0; g.len()]);
            Context::run(|cx| {
                poly::multiply(cx, &ring, &mut h, &f, &g).unwrap();
                assert!(h == want);
                let (qlen, rlen) = poly::divide(cx, &ring, &mut h, &mut r, &dividend, &g).unwrap();
                assert!(f.iter().enumerate().all(|(i, c)| c % p == if i < qlen { h[i] } else { 0 }));
                assert!(r[..rlen] == rest[..rlen] && rest[rlen..g.len() - 1].iter().all(|&c| c == 0));
                poly::evaluate(cx, &ring, MatMut::vector(&mut values), &f, Mat::vector(&g)).unwrap();
                assert!(values.iter().zip(&g).step_by(7).all(|(&got, &x)| got == value(p, &f, x)));
            });
        }
    }

    /// Random polynomials over such a field have no common factor but with a chance of 2^-32.
    #[test]
    fn common_divisors_and_recurrences(seed: u64) {
        let rng = &mut Rng(seed);
        let p = rng.pick(&WIDE_PRIMES);
        let [common, u, v] = [(); 3].map(|()| length(rng)).map(|len| monic(rng, p, len - 1));
        let (f, g, degree) = (times(p, &common, &u), times(p, &common, &v), common.len() - 1);
        let mut sequence = monic(rng, p, degree)[..degree].to_vec();
        for i in 0..degree {
            sequence.push(sequence[i..].iter().zip(&common).fold(0, |sum, (&s, &c)| mul_add(p, s, p - c, sum)));
        }
        for field in wide_rings(p) {
            let mut h = vec![0; f.len() + g.len()];
            let len = Context::run(|cx| poly::gcd(cx, &field, &mut h, &f, &g)).unwrap();
            assert!(h[..len] == common);
            let len = Context::run(|cx| poly::berlekamp_massey(cx, &field, &mut h, Mat::vector(&sequence))).unwrap();
            assert!(h[..len] == common);
        }
    }
}

#[test]
fn factors_multiply_back_and_include_the_known_ones() {
    for p in WIDE_PRIMES {
        let rng = &mut Rng(p);
        let (roots, rest) = ([(); 4].map(|()| monic(rng, p, 1)), monic(rng, p, 40));
        let f = roots.iter().chain(&roots[..1]).fold(rest, |f, root| times(p, &f, root));
        for field in wide_rings(p) {
            let (unit, factors) = Context::run(|cx| poly::factor(cx, &field, None, &f)).unwrap();
            let repeated = factors.iter().flat_map(|factor| std::iter::repeat_n(&factor.coefficients, factor.power));
            assert_eq!(repeated.fold(vec![unit], |f, factor| times(p, &f, factor)), f);
            assert!(roots.iter().all(|root| factors.iter().any(|factor| factor.coefficients[..] == root[..])));
        }
    }
}

/// Every coefficient of the product is as large as its length allows.
#[test]
fn the_largest_sums_of_long_products() {
    for (p, len) in [(u64::MAX, 70_000), ((1 << 61) - 1, 4096), ((1 << 40) - 87, 1000), ((1 << 32) + 15, 9000)] {
        let (f, mut h) = (vec![p - 1; len], vec![0; 2 * len - 1]);
        for ring in wide_rings(p) {
            Context::run(|cx| poly::multiply(cx, &ring, &mut h, &f, &f)).unwrap();
            assert!(h.iter().enumerate().all(|(i, &c)| c as usize == (i + 1).min(h.len() - i)));
        }
    }
}

/// On both sides of the lengths that vectors take, with every limb as large as can be, and longer than one strip.
#[test]
fn the_largest_sums_of_short_products() {
    for (p, len) in [u64::MAX, (1 << 61) - 1].into_iter().flat_map(|p| [6, 7, 224, 225, 256].map(|len| (p, len))) {
        let (f, g) = (vec![p - 1; 600], vec![p - 1; len]);
        let want = times(p, &f, &g);
        for ring in wide_rings(p) {
            let mut h = vec![0; want.len()];
            Context::run(|cx| poly::multiply_by(cx, &ring, Some(Method::Schoolbook), &mut h, &f, &g)).unwrap();
            assert!(h == want, "{ring:?} {len}");
        }
    }
}

#[test]
fn matrix_coefficients() {
    let rng = &mut Rng(3);
    for (p, [m, n, k], lens) in
        [(u64::MAX, [2, 3, 4], [300, 200]), ((1 << 61) - 1, [17, 18, 19], [9, 30]), (1 << 40, [1, 5, 2], [1, 4])]
    {
        let (a, b) = (rng.cells::<u64>(p, lens[0] * m * k), rng.cells::<u64>(p, lens[1] * k * n));
        let entry = |x: &[u64], at: usize, cells: usize| x[at..].iter().step_by(cells).copied().collect::<Vec<_>>();
        let mut want = vec![0; (lens[0] + lens[1] - 1) * m * n];
        for (at, l) in (0..m * n).flat_map(|at| (0..k).map(move |l| (at, l))) {
            let term = times(p, &entry(&a, at / n * k + l, m * k), &entry(&b, l * n + at % n, k * n));
            want[at..].iter_mut().step_by(m * n).zip(term).for_each(|(sum, c)| *sum = mul_add(p, 1, c, *sum));
        }
        for ring in wide_rings(p) {
            let mut c = vec![0; want.len()];
            Context::run(|cx| poly::multiply_matrices(cx, &ring, None, [m, n, k], &mut c, &a, &b)).unwrap();
            assert!(c == want);
        }
    }
}
