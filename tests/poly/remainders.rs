//! Division, gcd and minimal recurrences.

use crate::common::{Rng, config, rings};
use crate::{MODULI, PRIMES, plain};
use mblas::blas::Word;
use mblas::modulus::Modulus;
use mblas::poly;
use mblas::runtime::Context;
use mblas::view::Mat;
use proptest::prelude::*;
use proptest::sample::select;

fn gcd(modulus: &Modulus, f: &[u32], g: &[u32]) -> Vec<u32> {
    let mut h = vec![0; f.len().max(g.len())];
    let len = Context::run(|cx| poly::gcd(cx, &Word::new(modulus), &mut h, f, g)).unwrap();
    h[..len].to_vec()
}

fn recurrence(modulus: &Modulus, s: &[u32]) -> Vec<u32> {
    let mut f = vec![0; s.len() + 1];
    let len = Context::run(|cx| poly::berlekamp_massey(cx, &Word::new(modulus), &mut f, Mat::vector(s))).unwrap();
    f[..len].to_vec()
}

/// Whether the sum of f[j]·s[i + j] is 0 wherever it lies within s.
fn annihilates(p: u64, f: &[u32], s: &[u32]) -> bool {
    let reversed: Vec<u32> = s.iter().rev().copied().collect();
    plain::product(p, f, &reversed).iter().take(s.len()).skip(f.len() - 1).all(|&c| c == 0)
}

/// Lengths of every order of magnitude up to 2^bits, often beside a power of two.
fn length(bits: u32) -> impl Strategy<Value = usize> {
    (0..=bits).prop_flat_map(|bits| prop_oneof![0..=1_usize << bits, (1_usize << bits) - 1..(1 << bits) + 3])
}

proptest! {
    #![proptest_config(config(600))]

    #[test]
    fn division_undoes_a_product(p in select(&MODULI), qlen in length(11), degree in length(11), seed: u64) {
        let rng = &mut Rng(seed);
        let mut draw = |len| plain::residues(p, &rng.cells::<u32>(p, len));
        let (q, r, mut g) = (plain::trimmed(draw(qlen)), plain::trimmed(draw(degree)), draw(degree));
        g.push(if p % 7 == 0 { p - 1 } else { 7 % p } as u32);
        let f = plain::sum(p, &plain::product(p, &q, &g), &r);
        g.push(0);
        for modulus in rings(p) {
            let (mut quotient, mut rest) = (vec![0; f.len()], vec![0; g.len()]);
            let (qlen, rlen) = Context::run(|cx| poly::divide(cx, &Word::new(&modulus), &mut quotient, &mut rest, &f, &g)).unwrap();
            prop_assert!(quotient[..qlen] == q && rest[..rlen] == r, "{modulus:?}");
        }
    }

    #[test]
    fn gcd_is_euclids(p in select(&PRIMES), lens in [length(11), length(11), length(9)], seed: u64) {
        let rng = &mut Rng(seed);
        let [f, g, common] = lens.map(|len| plain::residues(p, &rng.cells::<u32>(p, len)));
        let [f, g] = [f, g].map(|cofactor| plain::product(p, &cofactor, &common));
        let expected = plain::gcd(p, plain::trimmed(f.clone()), plain::trimmed(g.clone()));
        for modulus in rings(p) {
            prop_assert!(gcd(&modulus, &f, &g) == expected, "{modulus:?}");
        }
    }

    #[test]
    fn recurrences_hold_and_are_shortest(p in select(&PRIMES), n in length(11), period in length(11), rarity in length(9), seed: u64) {
        let rng = &mut Rng(seed);
        let cycle: Vec<u32> = (0..=period).map(|_| if rng.below(rarity as u64 + 1) == 0 { rng.below(p) as u32 } else { 0 }).collect();
        let mut s: Vec<u32> = cycle.into_iter().cycle().take(n).collect();
        if n > 0 && seed % 2 == 0 {
            s[rng.below(n as u64) as usize] = 1;
        }
        let f = recurrence(&Modulus::new(p).unwrap(), &s);
        prop_assert_eq!((f.len() - 1, f.last()), (plain::linear_complexity(p, &s), Some(&1)));
        prop_assert!(annihilates(p, &f, &s));
        prop_assert!(rings(p).all(|modulus| recurrence(&modulus, &s) == f));
    }
}

/// Builds a remainder sequence backwards from its gcd, with quotients of any degree.
#[test]
fn long_remainder_sequences() {
    let rng = &mut Rng(2);
    for (p, longest_quotient) in PRIMES.into_iter().zip([1, 2, 700, 1, 40, 1, 3, 2000]) {
        let common = plain::random_monic(rng, p, longest_quotient % 300);
        let (mut f, mut g) = (common.clone(), vec![]);
        while f.len() < 7000 {
            let degree = 1 + rng.below(longest_quotient as u64) as usize;
            (f, g) = (plain::sum(p, &plain::product(p, &plain::random_monic(rng, p, degree), &f), &g), f);
        }
        rings(p).for_each(|modulus| assert!(gcd(&modulus, &f, &g) == common, "{modulus:?}"));
    }
}

/// Euclid's kernel gives way to the half-gcd above 200 coefficients, and in a gcd above 1500.
#[test]
fn around_the_cut_offs() {
    let rng = &mut Rng(8);
    for (p, len) in PRIMES.into_iter().flat_map(|p| [200, 201, 202, 1500, 1501, 1502].map(|len| (p, len))) {
        let (f, g) = (vec![(p - 1) as u32; len], plain::random_monic(rng, p, len - 2));
        // The gcd of those is mostly 1, which a wrong remainder on the way would give too.
        let factor = plain::random_monic(rng, p, 5);
        let multiple = |len: usize, rng: &mut Rng| plain::product(p, &factor, &plain::random_monic(rng, p, len - 6));
        let (u, v) = (multiple(len, rng), multiple(len - 1, rng));
        let shared = plain::gcd(p, u.clone(), v.clone());
        let (common, order) = (plain::gcd(p, f.clone(), g.clone()), plain::linear_complexity(p, &g));
        for modulus in rings(p) {
            assert!(gcd(&modulus, &f, &g) == common, "{modulus:?} {len}");
            assert!(gcd(&modulus, &u, &v) == shared, "{modulus:?} {len}");
            let shortest = recurrence(&modulus, &g);
            assert_eq!((shortest.len(), shortest.last()), (order + 1, Some(&1)), "{modulus:?} {len}");
            assert!(annihilates(p, &shortest, &g), "{modulus:?} {len}");
        }
    }
}
