//! Products by every method.

use crate::common::{Rng, config, rings};
use crate::{MODULI, plain};
use mblas::element::Element;
use mblas::modulus::Modulus;
use mblas::poly::{self, Method, product_len};
use mblas::runtime::Context;
use proptest::prelude::*;
use proptest::sample::select;

pub const METHODS: [Option<Method>; 4] =
    [None, Some(Method::Schoolbook), Some(Method::Karatsuba), Some(Method::Transform)];

fn product<E: Element>(modulus: &Modulus, method: Option<Method>, f: &[E], g: &[E]) -> Vec<u32> {
    let mut h = vec![E::ONE; product_len(f.len(), g.len())];
    Context::run(|cx| poly::multiply_by(cx, modulus, method, &mut h, f, g)).unwrap();
    plain::residues(1 << 32, &h)
}

fn check<E: Element>(p: u64, f: &[E], g: &[E]) {
    let expected = plain::product(p, &plain::residues(p, f), &plain::residues(p, g));
    for modulus in rings(p) {
        for method in METHODS {
            assert!(product(&modulus, method, f, g) == expected, "{modulus:?} {method:?} {} {}", f.len(), g.len());
        }
    }
}

proptest! {
    #![proptest_config(config(400))]

    #[test]
    fn any_lengths(p in select(&MODULI), flen in 0..300_usize, stretch in 1..12_usize, glen in 0..300_usize, seed: u64) {
        let (rng, flen) = (&mut Rng(seed), flen * stretch);
        match p {
            ..=256 => check::<u8>(p, &rng.cells(p, flen), &rng.cells(p, glen)),
            257..=65536 => check::<u16>(p, &rng.cells(p, glen), &rng.cells(p, flen)),
            _ => check::<u32>(p, &rng.cells(p, flen), &rng.cells(p, glen)),
        }
    }
}

#[test]
fn every_short_length_and_its_square() {
    let mut rng = Rng(1);
    for len in (1..=270).chain(351..=354) {
        for p in [251, 65521, 1 << 24, 4294967291] {
            let f = rng.cells::<u32>(p, len);
            check(p, &f, &f);
            check(p, &f, &rng.cells(p, len));
        }
    }
}

/// The product of constant polynomials counts the terms of each coefficient.
fn check_constant(modulus: &Modulus, method: Option<Method>, len: usize, [x, y]: [u64; 2]) {
    let p = modulus.p();
    let h = product(modulus, method, &vec![x as u32; len], &vec![y as u32; len]);
    let expected = (1..2 * len).map(|i| (i.min(2 * len - i) as u64 * (x * y % p) % p) as u32);
    assert!(h.into_iter().eq(expected), "{modulus:?} {method:?} {len} {x} {y}");
}

#[test]
fn extreme_coefficients() {
    for modulus in MODULI.into_iter().flat_map(rings) {
        let p = modulus.p();
        // Also the residues whose low parts are largest.
        let extremes = [p - 1, (p - 1) / 2, p / 2, (p / 2 + 1) % p, 0x7f80 % p, 0x7fff_8000 % p];
        for (len, method) in [1, 2, 64, 255, 256, 257].into_iter().flat_map(|len| METHODS.map(|method| (len, method))) {
            for y in extremes {
                check_constant(&modulus, method, len, [p - 1, y]);
                check_constant(&modulus, method, len, [p / 2, y]);
            }
        }
    }
}

#[test]
fn the_longest_sums_that_one_and_two_primes_hold() {
    for (p, product) in [(251, 998244353.0), ((1 << 24) + 1, 998244353.0 * 985661441.0)] {
        let limit = |share: f64| (share * product / (p / 2 * (p / 2)) as f64) as usize;
        for modulus in rings(p) {
            for len in [limit(0.499), limit(0.499) + 1, limit(0.5) + 1] {
                check_constant(&modulus, None, len, [p / 2, p / 2]);
                check_constant(&modulus, None, len, [p / 2, p / 2 + 1]);
            }
        }
    }
}

fn check_by_values(modulus: &Modulus, flen: usize, glen: usize) {
    let (p, rng) = (modulus.p(), &mut Rng(flen as u64));
    let (f, g) = (plain::random_monic(rng, p, flen - 1), plain::random_monic(rng, p, glen - 1));
    let (h, x) = (product(modulus, None, &f, &g), rng.below(p));
    assert_eq!(plain::value(p, &h, x), plain::value(p, &f, x) * plain::value(p, &g, x) % p, "{modulus:?} {flen}");
}

#[test]
fn every_truncation_of_a_long_transform() {
    for modulus in rings(4294967291) {
        (16..=33).for_each(|steps| check_by_values(&modulus, 1000 * steps, 24 * steps + 3000));
        (16..=33).for_each(|steps| check_by_values(&modulus, 1024 * steps, 1024 * steps + 1));
        check_by_values(&modulus, 200_000, 5);
    }
}

#[test]
fn past_the_longest_transform() {
    check_by_values(&Modulus::new(65521).unwrap(), 1 << 24, (1 << 23) + 1);
}
