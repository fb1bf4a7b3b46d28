//! Extended gcds, resultants, powers, roots, values and interpolation, in 32-bit and in 64-bit cells.

use crate::common::{Rng, WIDE_PRIMES, config, mul_add, plain_inverse, rings, wide_rings};
use crate::{MODULI, PRIMES};
use mblas::blas::Word;
use mblas::element::Lane;
use mblas::error::{Result, Status};
use mblas::modulus::Wide;
use mblas::poly::{self, Coefficients, PrimeField};
use mblas::ring::Field;
use mblas::runtime::Context;
use mblas::view::{Mat, MatMut};
use proptest::prelude::*;

type Poly = Vec<u64>;

/// The routines of one ring, whatever its cells.
trait Routines {
    fn xgcd(&self, f: &[u64], g: &[u64]) -> Result<[Poly; 3]>;
    fn resultant(&self, f: &[u64], g: &[u64]) -> Result<u64>;
    fn power(&self, f: &[u64], e: &[u64], g: &[u64]) -> Result<Poly>;
    fn roots(&self, f: &[u64]) -> Result<Poly>;
    fn values(&self, f: &[u64], x: &[u64]) -> Poly;
    fn interpolate(&self, x: &[u64], y: &[u64]) -> Result<Poly>;
}

fn cells<L: Lane>(f: &[u64]) -> Vec<L> {
    f.iter().map(|&c| L::truncate(c)).collect()
}

fn words<L: Lane>(f: &[L]) -> Poly {
    f.iter().map(|c| c.widen()).collect()
}

/// What `call` writes to the start of `room` cells.
fn written<L: Lane>(room: usize, call: impl FnOnce(&Context, &mut [L]) -> Result<usize>) -> Result<Poly> {
    let mut h = vec![L::ONE; room];
    Context::run(|cx| call(cx, &mut h)).map(|len| words(&h[..len]))
}

impl<F: Field + Coefficients<Working: PrimeField>> Routines for F {
    fn xgcd(&self, f: &[u64], g: &[u64]) -> Result<[Poly; 3]> {
        let mut found = [(); 3].map(|()| vec![F::Cell::ONE; f.len().max(g.len())]);
        let outputs = found.each_mut().map(Vec::as_mut_slice);
        let lens = Context::run(|cx| poly::extended_gcd(cx, self, outputs, &cells(f), &cells(g)))?;
        Ok([0, 1, 2].map(|i| words(&found[i][..lens[i]])))
    }

    fn resultant(&self, f: &[u64], g: &[u64]) -> Result<u64> {
        Context::run(|cx| poly::resultant(cx, self, &cells(f), &cells(g)))
    }

    fn power(&self, f: &[u64], e: &[u64], g: &[u64]) -> Result<Poly> {
        written(g.len(), |cx, h| poly::power(cx, self, h, &cells(f), e, &cells(g)))
    }

    fn roots(&self, f: &[u64]) -> Result<Poly> {
        written(f.len(), |cx, roots| poly::roots(cx, self, roots, &cells(f)))
    }

    fn values(&self, f: &[u64], x: &[u64]) -> Poly {
        let (f, points) = (cells(f), cells(x));
        written(x.len(), |cx, z| {
            poly::evaluate(cx, self, MatMut::vector(z), &f, Mat::vector(&points)).map(|()| x.len())
        })
        .unwrap()
    }

    fn interpolate(&self, x: &[u64], y: &[u64]) -> Result<Poly> {
        let (x, y) = (cells(x), cells(y));
        written(x.len(), |cx, f| poly::interpolate(cx, self, f, Mat::vector(&x), Mat::vector(&y)).map(|()| x.len()))
    }
}

/// Z/pZ on every kind of core, the last with shrunk cut-offs.
fn all(p: u64) -> Vec<Box<dyn Routines>> {
    match p <= 1 << 32 {
        true => rings(p).map(|modulus| Box::new(Word::<u32>::new(&modulus)) as _).collect(),
        false => wide_rings(p).map(|ring| Box::new(ring) as _).collect(),
    }
}

/// Among them are primes with a smooth p − 1, with many twos in it, and with a prime (p − 1)/2.
fn prime(rng: &mut Rng) -> u64 {
    let wide = rng.pick(&WIDE_PRIMES);
    rng.pick(&[&PRIMES[..], &[2, 5, 17, 1019, 998244353, 0xffff_ffff_0000_0001, wide]].concat())
}

fn length(rng: &mut Rng, most: u64) -> usize {
    let most = rng.pick(&[3, 12, most / 4, most]);
    rng.below(most) as usize
}

fn draw(rng: &mut Rng, p: u64, most: u64) -> Poly {
    let len = length(rng, most);
    trimmed(rng.cells::<u64>(p, len).into_iter().map(|c| c % p).collect())
}

fn trimmed(mut f: Poly) -> Poly {
    f.truncate(f.iter().rposition(|&c| c != 0).map_or(0, |top| top + 1));
    f
}

/// h + f·g
fn add_product(p: u64, mut h: Poly, f: &[u64], g: &[u64]) -> Poly {
    h.resize(h.len().max(f.len() + g.len()), 0);
    for (i, &x) in f.iter().enumerate().filter(|(_, x)| **x != 0) {
        h[i..].iter_mut().zip(g).for_each(|(h, &y)| *h = mul_add(p, x, y, *h));
    }
    trimmed(h)
}

fn times(p: u64, f: &[u64], g: &[u64]) -> Poly {
    add_product(p, vec![], f, g)
}

/// `inverse` is that of the leading coefficient of g.
fn remainder(p: u64, mut f: Poly, g: &[u64], inverse: u64) -> Poly {
    for shift in (0..(f.len() + 1).saturating_sub(g.len())).rev() {
        let weight = p - mul_add(p, f[shift + g.len() - 1], inverse, 0);
        f[shift..].iter_mut().zip(g).for_each(|(c, &y)| *c = mul_add(p, weight, y, *c));
    }
    trimmed(f)
}

fn divides(p: u64, g: &[u64], f: &[u64]) -> bool {
    remainder(p, f.to_vec(), g, plain_inverse(p, g[g.len() - 1])).is_empty()
}

fn value(p: u64, f: &[u64], x: u64) -> u64 {
    f.iter().rfold(0, |sum, &c| mul_add(p, sum, x, c))
}

fn with_roots(p: u64, f: Poly, roots: &[u64]) -> Poly {
    roots.iter().fold(f, |f, &root| times(p, &[(p - root) % p, 1], &f))
}

/// Two polynomials with a common factor, or from a remainder sequence with quotients of any degree.
fn related(rng: &mut Rng, p: u64, most: u64) -> [Poly; 2] {
    let common = if rng.below(2) == 0 { vec![1] } else { draw(rng, p, most / 4) };
    let mut pair = [(); 2].map(|()| times(p, &draw(rng, p, most), &common));
    if rng.below(3) == 0 {
        pair = [common, vec![]];
        for _ in 0..rng.below(12) {
            pair = [add_product(p, pair[1].clone(), &draw(rng, p, most / 4), &pair[0]), pair[0].clone()];
        }
    }
    pair
}

/// These conditions leave one answer.
fn check_xgcd(p: u64, f: &[u64], g: &[u64]) {
    let found: Vec<_> = all(p).iter().map(|ring| ring.xgcd(f, g).unwrap()).collect();
    assert!(found.iter().all(|each| *each == found[0]), "{p}");
    let [h, u, v] = &found[0];
    assert!(*h == add_product(p, times(p, u, f), v, g));
    match (f.len(), g.len()) {
        (0, 0) => assert!(u.is_empty() && v.is_empty()),
        (_, 0) => assert!(h.last() == Some(&1) && u.len() == 1 && v.is_empty()),
        _ => assert!(h.last() == Some(&1) && divides(p, h, f) && divides(p, h, g) && u.len() + h.len() <= g.len()),
    }
}

/// By the recurrence of Euclid's algorithm.
fn resultant(p: u64, mut f: Poly, mut g: Poly) -> u64 {
    let mut product = 1;
    while let (Some(_), Some(&lead)) = (f.last(), g.last()) {
        if g.len() == 1 {
            return (1..f.len()).fold(product, |x, _| mul_add(p, x, lead, 0));
        }
        let rest = remainder(p, f.clone(), &g, plain_inverse(p, lead));
        let sign = if f.len().is_multiple_of(2) && g.len().is_multiple_of(2) { p - 1 } else { 1 };
        product = (rest.len()..f.len()).fold(mul_add(p, product, sign, 0), |x, _| mul_add(p, x, lead, 0));
        (f, g) = (g, rest);
    }
    0
}

fn check_points(rng: &mut Rng, p: u64, n: usize, rings: &[Box<dyn Routines>]) {
    let (start, step) = (rng.below(p), 1 + rng.below(p - 1));
    let x: Poly = (0..n as u64).map(|i| mul_add(p, i, step, start)).collect();
    let f: Poly = (0..n).map(|_| rng.below(p)).collect();
    let y = rings[0].values(&f, &x);
    assert!(x.iter().zip(&y).step_by(1 + n / 40).all(|(&x, &y)| y == value(p, &f, x)), "{p} {n}");
    for ring in rings {
        assert!(ring.values(&f, &x) == y && ring.interpolate(&x, &y).unwrap() == f, "{p} {n}");
    }
}

proptest! {
    #![proptest_config(config(250))]

    #[test]
    fn cofactors_and_resultants(seed: u64) {
        let rng = &mut Rng(seed);
        let p = prime(rng);
        let [f, g] = related(rng, p, if p == 2 { 1200 } else { 400 });
        check_xgcd(p, &f, &g);
        let expected = resultant(p, f.clone(), g.clone());
        prop_assert!(all(p).iter().all(|ring| ring.resultant(&f, &g) == Ok(expected)), "{p}");
    }

    #[test]
    fn powers_by_plain_squaring(seed: u64) {
        let rng = &mut Rng(seed);
        let p = rng.pick(&[&MODULI[..], &[2, 2, (1 << 61) - 1, u64::MAX]].concat());
        let (mut g, long) = (draw(rng, p, 120), draw(rng, p, 300));
        let f = [vec![0, 1], vec![rng.below(p), 1], long][rng.below(4).min(2) as usize].clone();
        g.push(p - 1);
        let e = (u128::from(rng.bits()) * u128::from(rng.bits())) >> if g.len() < 20 { rng.below(128) } else { 116 + rng.below(12) };
        let product = |a: &[u64], b: &[u64]| remainder(p, times(p, a, b), &g, p - 1);
        let expected = (0..128 - e.leading_zeros()).rfold(product(&[1], &[1]), |a, bit| {
            product(&product(&a, &a), if e >> bit & 1 == 1 { &f } else { &[1] })
        });
        for ring in all(p) {
            prop_assert!(ring.power(&f, &[e as u64, (e >> 64) as u64, 0], &g).unwrap() == expected, "{p} {e}");
        }
    }

    /// The cofactor is a unit, or the product of x² − c over non-squares c.
    #[test]
    fn roots_are_the_planted_ones(seed: u64) {
        let rng = &mut Rng(seed);
        let p = prime(rng);
        let is_square = |c: u64| (0..63).rfold(1, |x, bit| mul_add(p, mul_add(p, x, x, 0), [1, c][((p / 2) >> bit & 1) as usize], 0)) != p - 1;
        let mut f = vec![1 + rng.below(p - 1)];
        for c in (0..length(rng, 40)).map(|_| rng.below(p)) {
            f = if p == 2 { times(p, &f, &[1, 1, 1]) } else if is_square(c) { f } else { times(p, &f, &[p - c, 0, 1]) };
        }
        let mut roots = draw(rng, p, 90);
        roots.extend_from_within(..roots.len() / 5);
        let f = with_roots(p, f, &roots);
        roots.sort_unstable();
        roots.dedup();
        prop_assert!(all(p).iter().all(|ring| ring.roots(&f).unwrap() == roots), "{p}");
    }

    #[test]
    fn values_are_horners(seed: u64) {
        let rng = &mut Rng(seed);
        let p = rng.pick(&[&MODULI[..], &[(1 << 61) - 1, u64::MAX]].concat());
        let (f, x) = (draw(rng, p, 700), draw(rng, p, 300));
        let expected: Poly = x.iter().map(|&x| value(p, &f, x)).collect();
        prop_assert!(all(p).iter().all(|ring| ring.values(&f, &x) == expected), "{p}");
    }

    #[test]
    fn interpolation_undoes_evaluation(seed: u64) {
        let rng = &mut Rng(seed);
        let p = prime(rng);
        let n = (length(rng, 300) as u64).min(p) as usize;
        check_points(rng, p, n, &all(p));
    }
}

/// Res(c·Π(x − a), g) = c^deg g · Π g(a), which owes nothing to Euclid.
/// In 64-bit cells, three products of residues reach p·2^64 between these primes.
#[test]
fn remainders_with_the_largest_sums() {
    let third = |offset: &dyn Fn(u64) -> u64| (1..).map(offset).find(|&p| Wide::new(p).unwrap().is_prime()).unwrap();
    for p in [third(&|i| u64::MAX / 3 - i), third(&|i| u64::MAX / 3 + i), u64::MAX - 58] {
        let rng = &mut Rng(p);
        for len in 2..40 {
            let [f, g] = [len + 1, len].map(|len| (0..len).map(|_| p - 1 - rng.below(1 << 40)).collect::<Poly>());
            let expected = resultant(p, f.clone(), g.clone());
            assert!(all(p).iter().all(|field| field.resultant(&f, &g).unwrap() == expected), "{p} {len}");
        }
    }
}

#[test]
fn a_resultant_is_a_product_of_values() {
    let rng = &mut Rng(4);
    for (p, n, degree) in [(7, 3, 5), (65521, 1601, 1555), (4294967291, 40, 399), (u64::MAX - 58, 31, 7)] {
        let [roots, mut g] = [n, degree].map(|len| (0..len).map(|_| rng.below(p)).collect::<Poly>());
        g.push(2);
        let lead = (0..degree).fold(1, |x, _| mul_add(p, x, 3, 0));
        let expected = roots.iter().fold(lead, |x, &root| mul_add(p, x, value(p, &g, root), 0));
        let f = with_roots(p, vec![3], &roots);
        for ring in all(p) {
            assert_eq!(ring.resultant(&f, &g), Ok(expected));
            assert_eq!(ring.resultant(&g, &f), Ok(if n * degree % 2 == 1 { (p - expected) % p } else { expected }));
        }
    }
}

/// The real cut-offs of the tree, of the table of values and of trying every element, on the best kernels.
#[test]
fn a_long_list_of_points() {
    let rng = &mut Rng(5);
    for (p, n) in [(65521, 65521), (65521, 3000), (998244353, 9000), ((1 << 61) - 1, 2500)] {
        let rings = all(p);
        check_points(rng, p, n, &rings[rings.len().saturating_sub(2)..][..1]);
    }
    for (p, count) in [(65521, 700), (4099, 4099), (998244353, 1100)] {
        let roots: Poly = (0..count).map(|i| i * (p / count)).collect();
        let f = with_roots(p, vec![5], &roots);
        assert!(all(p).iter().rev().take(2).all(|ring| ring.roots(&f).unwrap() == roots), "{p}");
    }
}

/// Just past a power of two, the product that gives a quotient wraps around. The moduli take each kind of transform.
#[test]
fn a_long_divisor_past_a_power_of_two() {
    let rng = &mut Rng(5);
    for p in [65521, 8388593, 4294967291, u64::MAX] {
        for degree in [256, 257, 288, 289, 320, 321] {
            let [f, mut g] = [degree, degree + 1].map(|len| (0..len).map(|_| rng.below(p)).collect::<Poly>());
            g[degree] = p - 1;
            let cube = remainder(p, times(p, &times(p, &f, &f), &f), &g, p - 1);
            assert!(all(p).iter().all(|ring| ring.power(&f, &[3], &g).unwrap() == cube), "{p} {degree}");
        }
    }
}

#[test]
fn refusals() {
    fn status<T>(outcome: Result<T>) -> Option<Status> {
        outcome.err().map(|error| error.status)
    }
    for ring in [10, 1 << 40].into_iter().flat_map(all) {
        let needing_a_field = [
            status(ring.xgcd(&[1], &[1])),
            status(ring.resultant(&[1], &[1])),
            status(ring.roots(&[1])),
            status(ring.interpolate(&[], &[])),
        ];
        assert_eq!(needing_a_field, [Some(Status::NotPrime); 4]);
        assert_eq!(status(ring.power(&[1], &[], &[1, 2])), Some(Status::Singular));
    }
    for (p, ring) in [2, 251, u64::MAX - 58].into_iter().flat_map(|p| all(p).into_iter().map(move |ring| (p, ring))) {
        assert_eq!(status(ring.power(&[1], &[1], &[0, p])), Some(Status::Singular));
        assert_eq!(status(ring.roots(&[0, p])), Some(Status::Argument));
        let x: Poly = (0..100).map(|i| if i == 77 { p + 1 } else { i }).collect();
        let error = ring.interpolate(&x, &x).unwrap_err();
        assert!(error.status == Status::Singular && (p == 2 || error.values == [1, 77, p]));
    }
}
