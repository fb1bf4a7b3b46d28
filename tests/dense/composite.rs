//! Linear algebra mod composite numbers, against methods that need no pivot to be a unit.

use crate::common::{Rng, config, mul_add, rings, wide_rings};
use crate::plain::Plain;
use mblas::blas::Word;
use mblas::dense;
use mblas::element::Lane;
use mblas::error::Status;
use mblas::forms::composite;
use mblas::poly::Coefficients;
use mblas::ring::Quotients;
use mblas::runtime::Context;
use mblas::view::Matrix;
use proptest::prelude::*;
use std::collections::BTreeSet;

const MODULI: [u64; 14] = [
    6,
    251,
    256,
    65535,
    1 << 16,
    720720,
    65521 * 65521,
    1 << 32,
    3_u64.pow(40),
    1 << 63,
    614889782588491410,
    4294967291 * 4294967279,
    u64::MAX - 58,
    u64::MAX,
];

fn gcd(a: u64, b: u64) -> u64 {
    if b == 0 { a } else { gcd(b, a % b) }
}

/// Berkowitz's method.
fn plain_charpoly(Plain { p, rows: a, .. }: &Plain) -> Vec<u64> {
    let dot = |x: &[u64], y: &[u64]| x.iter().zip(y).fold(0, |sum, (&x, &y)| mul_add(*p, x, y, sum));
    let mut f = vec![1];
    for k in 0..a.len() {
        let (mut terms, mut v) = (vec![1, (p - a[k][k]) % p], (0..k).map(|i| a[i][k]).collect::<Vec<_>>());
        for _ in 0..k {
            terms.push((p - dot(&a[k], &v)) % p);
            v = (0..k).map(|i| dot(&a[i], &v)).collect();
        }
        f = (0..k + 2).map(|i| dot(&f, &terms[..=i].iter().rev().copied().collect::<Vec<_>>())).collect();
    }
    f.into_iter().rev().collect()
}

/// Euclid's algorithm on rows, with p times each unit vector among them.
fn plain_howell(a: &Plain) -> Plain {
    let (p, mut left, mut form) = (a.p, a.rows.clone(), Vec::<Vec<u64>>::new());
    let subtract =
        |z: &mut [u64], q: u64, x: &[u64]| z.iter_mut().zip(x).for_each(|(z, &x)| *z = mul_add(p, p - q % p, x, *z));
    for j in 0..a.cols {
        let (mut pivot, mut head) = (vec![0; a.cols], p);
        for row in &mut left {
            while row[j] != 0 {
                subtract(&mut pivot, head / row[j], row);
                std::mem::swap(&mut pivot, row);
                head = pivot[j];
            }
        }
        if head != p {
            for row in &mut form {
                let quotient = row[j] / head;
                subtract(row, quotient, &pivot);
            }
            form.push(pivot);
        }
    }
    Plain { rows: form, ..*a }
}

/// A matrix with a known Smith form, which is returned too.
fn with_divisors(rng: &mut Rng, p: u64, m: usize, n: usize) -> (Plain, Vec<u64>) {
    let (mut divisor, steps) = (1, rng.pick(&[0, 2, 8, 40]));
    let mut next = |_| {
        if rng.below(m.min(n) as u64) < steps {
            let factor = rng.pick(&[2, 2, 3, 5, 7, 17, 65521, 4294967291, 6700417, 0]);
            divisor *= gcd(p / divisor, if factor == 0 && rng.below(4) > 0 { 1 } else { factor });
        }
        divisor
    };
    let divisors: Vec<u64> = (0..m.min(n)).map(&mut next).collect();
    let mut a = Plain::new(p, m, n, |i, j| if i == j { divisors[i] } else { 0 });
    for _ in 0..2 {
        let len = a.rows.len() as u64;
        for _ in 0..len * rng.pick(&[0, 1, 6]) {
            let (i, k, factor) = (rng.below(len) as usize, rng.below(len) as usize, rng.below(p) * rng.below(2));
            if i != k {
                a.rows[i] = a.rows[i].iter().zip(&a.rows[k]).map(|(&x, &y)| mul_add(p, factor, y, x)).collect();
                a.rows.swap(i, k);
            }
        }
        a = a.transposed();
    }
    (a, divisors)
}

fn check_in<R: Quotients + Coefficients>(
    rings: impl Iterator<Item = R>, rng: &mut Rng, a: &Plain, divisors: Option<&[u64]>,
) {
    let (p, m, n, form) = (a.p, a.rows.len(), a.cols, plain_howell(a));
    let mut b = a.times(&Plain::new(p, n, 3, |_, _| rng.bits()));
    if m > 0 && rng.below(2) == 0 {
        b.rows[m - 1][1] = mul_add(p, 1, p / gcd(p, rng.below(30)), b.rows[m - 1][1]);
    }
    let together = Plain { rows: [a.transposed().rows, b.transposed().rows].concat(), p, cols: m };
    let is_solvable = plain_howell(&together) == plain_howell(&a.transposed());
    let charpoly = (m == n).then(|| plain_charpoly(a));
    for ring in rings {
        let (cells, sides) = (a.unreduced::<R::Cell>(rng), b.unreduced::<R::Cell>(rng));
        Context::run(|cx| {
            assert_eq!(Plain::read(p, composite::howell(cx, &ring, cells.view()).unwrap().view()), form);
            divisors.inspect(|divisors| assert_eq!(composite::smith(cx, &ring, cells.view()).unwrap(), **divisors));
            match composite::solve(cx, &ring, cells.view(), sides.view()) {
                Ok(solution) => {
                    let mut x = Matrix::zeroed(n, 3).unwrap();
                    solution.write(cx, x.view_mut()).unwrap();
                    assert_eq!(a.times(&Plain::read(p, x.view())), b);
                }
                Err(error) => assert_eq!((error.status, is_solvable), (Status::Inconsistent, false)),
            }
            let Some(f) = &charpoly else { return };
            let found = composite::characteristic_polynomial(cx, &ring, cells.view()).unwrap();
            assert_eq!(found.iter().map(|cell| cell.widen()).collect::<Vec<_>>(), *f);
            let mut short = vec![Lane::ZERO; n + 1];
            let is_served = dense::small::characteristic_polynomial(&ring, &mut short, cells.view()).is_some();
            assert!(is_served == (n <= 8) && (!is_served || short == found));
            let determinant = if n % 2 == 0 { f[0] } else { (p - f[0]) % p };
            assert_eq!(composite::determinant(cx, &ring, cells.view()), Ok(determinant));
            match composite::inverse(cx, &ring, cells.view()) {
                Ok(x) => assert_eq!(a.times(&Plain::read(p, x.view())), Plain::identity(p, n)),
                Err(error) => assert!(error.status == Status::Singular && gcd(p, determinant) > 1),
            }
        });
    }
}

fn check(rng: &mut Rng, a: &Plain, divisors: Option<&[u64]>) {
    match (a.p - 1).ilog2() {
        ..8 => check_in(rings(a.p).map(|it| Word::<u8>::new(&it)), rng, a, divisors),
        8..16 => check_in(rings(a.p).map(|it| Word::<u16>::new(&it)), rng, a, divisors),
        16..32 => check_in(rings(a.p).map(|it| Word::<u32>::new(&it)), rng, a, divisors),
        32.. => check_in(wide_rings(a.p), rng, a, divisors),
    }
}

proptest! {
    #![proptest_config(config(150))]

    #[test]
    fn known_divisors(p in proptest::sample::select(&MODULI[..]), m in prop_oneof![0..12_usize, 0..80_usize], n in 0..80_usize, seed: u64) {
        let rng = &mut Rng(seed);
        let (a, divisors) = with_divisors(rng, p, m, if seed % 2 == 0 { m } else { n });
        check(rng, &a, Some(&divisors));
    }
}

#[test]
fn every_small_ring() {
    let rng = &mut Rng(1);
    for (p, round) in (2..=72).flat_map(|p| (0..12).map(move |round| (p, round))) {
        let (m, n) = (1 + round % 6, if round < 6 { 1 + round } else { 1 + rng.below(7) as usize });
        let (known, divisors) = with_divisors(rng, p, m, n);
        check(rng, &known, Some(&divisors));
        let rich_in_factors = Plain::new(p, m, n, |_, _| rng.below(p) * gcd(p, rng.below(p)));
        check(rng, &rich_in_factors, None);
    }
}

/// The reference itself, by the definition.
#[test]
fn the_later_rows_of_a_howell_form_span_all_that_starts_later() {
    let span = |p: u64, rows: &[Vec<u64>]| {
        rows.iter().fold(BTreeSet::from([vec![0; 3]]), |span, row| {
            let moved = |v: &Vec<u64>, c: u64| v.iter().zip(row).map(|(x, y)| (x + c * y) % p).collect();
            span.iter().flat_map(|v| (0..p).map(move |c| moved(v, c))).collect()
        })
    };
    let rng = &mut Rng(2);
    for p in [4, 6, 8, 9, 12].repeat(20) {
        let a = Plain::new(p, 2, 3, |_, _| rng.below(p) * gcd(p, rng.below(p)));
        let (all, form) = (span(p, &a.rows), plain_howell(&a).rows);
        for j in 0..3 {
            let is_late = |v: &&Vec<u64>| v[..j].iter().all(|&x| x == 0);
            let late: Vec<_> = form.iter().filter(is_late).cloned().collect();
            assert!(span(p, &late).iter().eq(all.iter().filter(is_late)));
        }
    }
}
