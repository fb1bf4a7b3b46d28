//! Products by every method.

use crate::common::{Rng, config, rings, stands_for_its_family};
use crate::{MODULI, plain};
use mblas::blas::Word;
use mblas::element::Element;
use mblas::kernels::poly::{fourier, roots};
use mblas::modulus::Modulus;
use mblas::poly::{self, Method, product_len};
use mblas::runtime::Context;
use num_bigint::BigInt;
use proptest::prelude::*;
use proptest::sample::select;

pub const METHODS: [Option<Method>; 4] =
    [None, Some(Method::Schoolbook), Some(Method::Karatsuba), Some(Method::Transform)];

fn product<E: Element>(modulus: &Modulus, method: Option<Method>, f: &[E], g: &[E]) -> Vec<u32> {
    let mut h = vec![E::ONE; product_len(f.len(), g.len())];
    Context::run(|cx| poly::multiply_by(cx, &Word::new(modulus), method, &mut h, f, g)).unwrap();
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

/// Transforms use no extension of a family of kernels.
fn transform_rings(p: u64) -> impl Iterator<Item = Modulus> {
    rings(p).filter(|modulus| stands_for_its_family(modulus.cpu()))
}

#[test]
fn the_longest_sums_that_one_and_two_primes_hold() {
    // These lengths are beyond the complex transforms.
    for (p, product) in [(57, 998244353.0), (1_800_001, 998244353.0 * 985661441.0)] {
        let limit = |share: f64| (share * product / (p / 2 * (p / 2)) as f64) as usize;
        for modulus in transform_rings(p) {
            for len in [limit(0.499), limit(0.499) + 1, limit(0.5) + 1] {
                check_constant(&modulus, None, len, [p / 2, p / 2]);
                check_constant(&modulus, None, len, [p / 2, p / 2 + 1]);
            }
        }
    }
}

/// At each size, the largest moduli that each number of digits serves. Equal terms give the largest values, and a
/// chirp spreads as much weight over all of them.
#[test]
fn complex_transforms_round_rightly_up_to_their_bound() {
    for len in [256_usize, 4096, 65536] {
        let lengths = (2.0 * (len * len) as f64).sqrt();
        let exact = |largest: f64, roundings| fourier::is_exact(2 * len, lengths * largest, roundings);
        let radix = |p: u64| f64::from(1 << ((p - 1).ilog2() + 1).div_ceil(2));
        let bounds: [&dyn Fn(u64) -> bool; 3] = [
            &|p| exact((p / 2 * (p / 2)) as f64, 1),
            &|p| exact(((p / 2) as f64 + radix(p)) * radix(p) / 2.0, 2),
            &|p| exact(radix(p) * radix(p) / 2.0, 1),
        ];
        for holds in bounds {
            let p = (0..32).rev().fold(0, |p, bit| if holds((p | 1 << bit).max(2)) { p | 1 << bit } else { p });
            // The second has the largest low digit too.
            let (half, radix) = (p / 2, radix(p) as u64);
            let extremes = [half, (half - radix / 2) / radix * radix + radix / 2 - 1];
            for (modulus, x) in transform_rings(p).flat_map(|modulus| extremes.map(|x| (modulus, x))) {
                check_constant(&modulus, Some(Method::Transform), len, [x, x]);
                check_constant(&modulus, Some(Method::Transform), len, [x, p - x]);
                let f: Vec<u32> = (0..len).map(|i| if (i * i / len) % 2 == 0 { x } else { p - x } as u32).collect();
                let (g, constant) = (f.iter().rev().copied().collect(), vec![x as u32; len]);
                // A square has a way of its own.
                for (f, g) in [(&f, &g), (&f, &f), (&constant, &constant)] {
                    let h = product(&modulus, Some(Method::Transform), f, g);
                    for at in [1, 2, p - 1, p / 3] {
                        let expected = plain::value(p, f, at) * plain::value(p, g, at) % p;
                        assert_eq!(plain::value(p, &h, at), expected, "{modulus:?}");
                    }
                }
            }
        }
    }
}

/// The reference multiplies exact square roots of unity, in fixed point with 100 bits.
#[test]
fn the_complex_twiddles_are_as_accurate_as_the_bound_assumes() {
    let one = BigInt::from(1) << 100_u32;
    let mut steps = vec![[BigInt::ZERO, one.clone()]];
    while 1 << steps.len() < roots::COUNT {
        let cos = &steps[steps.len() - 1][0];
        steps.push([&one + cos, &one - cos].map(|twice_the_square| (twice_the_square << 99_u32).sqrt()));
    }
    for k in (0..4096).chain((0..roots::COUNT).step_by(2048)).chain((0..roots::COUNT).step_by(211)) {
        let factors = steps.iter().enumerate().filter(|(bit, _)| k >> bit & 1 == 1);
        let exact = factors.fold([one.clone(), BigInt::ZERO], |[a, b], (_, [c, d])| {
            [(&a * c - &b * d) >> 100, (&a * d + &b * c) >> 100]
        });
        let errors = [0, 1].map(|part| {
            let error = BigInt::from((roots::twiddle(k)[part] * 2_f64.powi(100)) as i128) - &exact[part];
            i128::try_from(error).unwrap() as f64 / 2_f64.powi(100 - 53)
        });
        let bound = if k < 2048 || k % 2048 == 0 { 0.75 } else { 3.75 };
        assert!(errors[0].hypot(errors[1]) <= bound, "twiddle {k}: {errors:?}");
    }
}

fn check_by_values(modulus: &Modulus, flen: usize, glen: usize) {
    let (p, rng) = (modulus.p(), &mut Rng(flen as u64));
    let (f, g) = (plain::random_monic(rng, p, flen - 1), plain::random_monic(rng, p, glen - 1));
    let (h, x) = (product(modulus, None, &f, &g), rng.below(p));
    assert!(h.iter().all(|&c| u64::from(c) < p), "{modulus:?} {flen}");
    assert_eq!(plain::value(p, &h, x), plain::value(p, &f, x) * plain::value(p, &g, x) % p, "{modulus:?} {flen}");
}

#[test]
fn every_truncation_of_a_long_transform() {
    for modulus in transform_rings(4294967291) {
        (16..=33).for_each(|steps| check_by_values(&modulus, 1000 * steps, 24 * steps + 3000));
        (16..=33).for_each(|steps| check_by_values(&modulus, 1024 * steps, 1024 * steps + 1));
        check_by_values(&modulus, 200_000, 5);
    }
}

#[test]
fn past_the_longest_transform() {
    check_by_values(&Modulus::new(65521).unwrap(), 1 << 24, (1 << 23) + 1);
}
