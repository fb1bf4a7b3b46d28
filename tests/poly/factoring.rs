//! Factors multiply back, and pass an irreducibility test that shares no code with the library.

use crate::common::{Rng, config, rings};
use crate::{PRIMES, plain};
use mblas::blas::Word;
use mblas::cpu::Cpu;
use mblas::modulus::Modulus;
use mblas::poly::{self, Factoring};
use mblas::runtime::Context;
use proptest::prelude::*;
use proptest::sample::select;

type Factors = Vec<(Vec<u32>, usize)>;

const METHODS: [Option<Factoring>; 3] = [None, Some(Factoring::Berlekamp), Some(Factoring::DistinctDegrees)];

fn factor(modulus: &Modulus, method: Option<Factoring>, f: &[u32]) -> Factors {
    let (lead, factors) = Context::run(|cx| poly::factor(cx, &Word::new(modulus), method, f)).unwrap();
    assert_eq!(lead, u64::from(f[f.len() - 1]));
    factors.into_iter().map(|factor| (factor.coefficients, factor.power)).collect()
}

fn expand(p: u64, factors: &Factors) -> Vec<u32> {
    let repeated = factors.iter().flat_map(|(f, power)| std::iter::repeat_n(f, *power));
    repeated.fold(vec![1], |product, f| plain::product(p, &product, f))
}

/// Ben-Or's test.
fn is_irreducible(p: u64, f: &[u32]) -> bool {
    has_no_proper_factor_up_to(p, f, f.len())
}

/// Whether f shares no factor with x^(p^i) − x for i up to `degree`, or up to half its own if that is less.
fn has_no_proper_factor_up_to(p: u64, f: &[u32], degree: usize) -> bool {
    let times = |a: &[u32], b: &[u32]| plain::remainder(p, plain::product(p, a, b), f);
    let mut image = vec![0, 1];
    (0..degree.min((f.len() - 1) / 2)).all(|_| {
        let factor = |bit: u32| if p >> bit & 1 == 1 { &image[..] } else { &[1] };
        image = (0..p.ilog2()).rfold(image.clone(), |power, bit| times(&times(&power, &power), factor(bit)));
        plain::gcd(p, f.to_vec(), plain::sum(p, &image, &[0, (p - 1) as u32])) == [1]
    })
}

fn irreducible(rng: &mut Rng, p: u64, degree: usize) -> Vec<u32> {
    std::iter::repeat_with(|| plain::random_monic(rng, p, degree)).find(|f| is_irreducible(p, f)).unwrap()
}

/// The factors, on which every method agrees. Long polynomials would take the slower instruction sets too long.
fn agreed(p: u64, f: &[u32]) -> Factors {
    let factors = factor(&Modulus::new(p).unwrap(), None, f);
    assert!(expand(p, &factors) == plain::monic(p, f));
    assert!(factors.iter().all(|(f, power)| f.len() > 1 && f.last() == Some(&1) && *power > 0));
    let key = |f: &[u32]| (f.len(), f.iter().rev().copied().collect::<Vec<_>>());
    assert!(factors.is_sorted_by(|a, b| key(&a.0) < key(&b.0)));
    for modulus in rings(p).filter(|modulus| f.len() < 400 || modulus.cpu() == Cpu::chosen()) {
        METHODS.iter().for_each(|&method| assert!(factor(&modulus, method, f) == factors, "{modulus:?} {method:?}"));
    }
    factors
}

proptest! {
    #![proptest_config(config(150))]

    #[test]
    fn factors_are_irreducible(p in select(&PRIMES), parts in prop::collection::vec((0..24_usize, 1..10_usize), 1..5), seed: u64) {
        let rng = &mut Rng(seed);
        let f = expand(p, &parts.into_iter().map(|(degree, power)| (plain::random_monic(rng, p, degree), power)).collect());
        let f = plain::product(p, &f, &[1 + rng.below(p - 1) as u32]);
        prop_assert!(agreed(p, &f).iter().all(|(f, _)| is_irreducible(p, f)));
    }
}

#[test]
fn factors_of_equal_degree_split() {
    let rng = &mut Rng(3);
    for (p, degree, count) in [(2, 131, 2), (2, 14, 20), (3, 37, 4), (251, 11, 9), (65521, 1, 60), (4294967291, 6, 7)] {
        let factors: Factors = (0..count).map(|_| (irreducible(rng, p, degree), 1)).collect();
        let found = agreed(p, &expand(p, &factors));
        assert!(found.iter().all(|(f, _)| f.len() == degree + 1));
    }
}

/// x^(p^d) − x is the product of the irreducibles whose degree divides d, so their number proves them.
#[test]
fn every_element_of_a_field_is_a_root() {
    for (p, size, count) in [(2, 1024, 108), (3, 729, 130), (31, 961, 496), (257, 257, 257)] {
        let mut f = vec![0; size + 1];
        (f[1], f[size]) = (p as u32 - 1, 1);
        assert_eq!(agreed(p, &f).len(), count);
    }
}

/// The whole test of irreducibility would take the long factors too long.
#[test]
fn long_random_polynomials() {
    for (p, degree) in [(2, 1000), (3, 126), (3, 127), (251, 999), (65521, 520), (4294967291, 400)] {
        let factors = agreed(p, &plain::random_monic(&mut Rng(p), p, degree));
        assert!(factors.len() > 1, "p = {p}");
        for (f, _) in factors {
            assert!(has_no_proper_factor_up_to(p, &f, if f.len() <= 128 { 64 } else { 4 }), "p = {p}");
        }
    }
}

#[test]
fn multiplicities_with_many_digits() {
    for p in [2, 3, 5, 251] {
        let factors = vec![(vec![0, 1], 504), (vec![1, 1], 251), (irreducible(&mut Rng(p), p, 2), 81)];
        assert_eq!(agreed(p, &expand(p, &factors)), factors);
    }
}
