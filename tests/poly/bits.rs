//! Packed polynomials mod 2, at lengths of many words, against bit-by-bit arithmetic.

use crate::common::{Rng, config, cpus, rings};
use mblas::blas::Word;
use mblas::cpu::Carryless;
use mblas::poly::{self, Factoring};
use mblas::runtime::Context;
use num_bigint::BigUint;
use proptest::prelude::*;

fn times(f: &BigUint, g: &BigUint) -> BigUint {
    (0..f.bits()).filter(|&i| f.bit(i)).fold(BigUint::ZERO, |sum, i| sum ^ g << i)
}

fn remainder(mut f: BigUint, g: &BigUint) -> BigUint {
    while f.bits() >= g.bits() {
        f ^= g << (f.bits() - g.bits());
    }
    f
}

/// With `len` coefficients: random ones, all ones, or a few.
fn draw(rng: &mut Rng, len: u64) -> BigUint {
    let rarity = rng.pick(&[2, 2, 1, len / 3 + 1]);
    number(&(0..len).map(|i| u8::from(i + 1 == len || rng.below(rarity) == 0)).collect::<Vec<_>>())
}

fn length(rng: &mut Rng, most: u64) -> u64 {
    let words = rng.pick(&[2, 12, most / 256, most / 64]);
    let any = rng.below(64);
    64 * rng.below(words) + rng.pick(&[0, 1, 2, 63, any])
}

/// Only their lowest bits count.
fn cells(f: &BigUint) -> Vec<u8> {
    (0..f.bits()).map(|i| u8::from(f.bit(i)) | (i as u8) << 1).collect()
}

fn number(cells: &[u8]) -> BigUint {
    BigUint::from_radix_le(cells, 2).unwrap()
}

fn fields() -> impl Iterator<Item = Word<u8>> {
    rings(2).map(|modulus| Word::new(&modulus))
}

fn check_cofactors(f: &BigUint, g: &BigUint) {
    let (mut first, inputs) = (None, [cells(f), cells(g)]);
    for field in fields() {
        let mut found = [(); 4].map(|()| vec![9; inputs[0].len().max(inputs[1].len())]);
        let [h, u, v, alone] = found.each_mut().map(Vec::as_mut_slice);
        let [hlen, ulen, vlen] =
            Context::run(|cx| poly::extended_gcd(cx, &field, [h, u, v], &inputs[0], &inputs[1])).unwrap();
        let len = Context::run(|cx| poly::gcd(cx, &field, alone, &inputs[0], &inputs[1])).unwrap();
        let found = [&h[..hlen], &u[..ulen], &v[..vlen], &alone[..len]].map(number);
        assert!(*first.get_or_insert_with(|| found.clone()) == found, "{field:?}");
    }
    let [h, u, v, alone] = first.unwrap();
    assert!(h == alone && h == times(&u, f) ^ times(&v, g) && u.bits() + h.bits() <= g.bits());
    assert!([f, g].iter().all(|&each| remainder(each.clone(), &h) == BigUint::ZERO));
}

proptest! {
    #![proptest_config(config(60))]

    #[test]
    fn products_and_quotients(seed: u64) {
        let rng = &mut Rng(seed);
        let (qlen, glen) = (length(rng, 16000), length(rng, 16000).max(1));
        let (q, g, r) = (draw(rng, qlen), draw(rng, glen), draw(rng, glen - 1));
        let (product, divisor) = (times(&q, &g), cells(&g));
        let (f, square) = (cells(&(&product ^ &r)), times(&g, &g));
        for field in fields() {
            let (mut h, mut rest) = (vec![9; f.len().max(2 * divisor.len())], vec![9; divisor.len()]);
            for (factor, expected) in [(&cells(&q), &product), (&divisor, &square)] {
                let h = &mut h[..poly::product_len(factor.len(), divisor.len())];
                Context::run(|cx| poly::multiply(cx, &field, h, factor, &divisor)).unwrap();
                prop_assert!(number(h) == *expected, "{field:?}");
            }
            let (qlen, rlen) = Context::run(|cx| poly::divide(cx, &field, &mut h, &mut rest, &f, &divisor)).unwrap();
            prop_assert!(number(&h[..qlen]) == q && number(&rest[..rlen]) == r, "{field:?}");
        }
    }

    #[test]
    fn common_divisors_with_cofactors(seed: u64) {
        let rng = &mut Rng(seed);
        let [f, g, common] = [6000, 6000, 1000].map(|most| length(rng, most).max(1)).map(|len| draw(rng, len));
        check_cofactors(&times(&common, &f), &times(&common, &g));
    }

    #[test]
    fn powers_modulo_sparse_and_dense_divisors(seed: u64, e in 0..300_u64) {
        let rng = &mut Rng(seed);
        let [f, g] = [(); 2].map(|()| length(rng, 2400).max(1)).map(|len| draw(rng, len));
        let (f, one) = (if seed % 3 == 0 { 2_u8.into() } else { f }, BigUint::from(1_u8));
        let expected = (0..9).rfold(one.clone(), |a, bit| {
            remainder(times(&remainder(times(&a, &a), &g), if e >> bit & 1 == 1 { &f } else { &one }), &g)
        });
        for field in fields() {
            let mut h = vec![9; g.bits() as usize];
            let len = Context::run(|cx| poly::power(cx, &field, &mut h, &cells(&f), &[e], &cells(&g))).unwrap();
            prop_assert!(number(&h[..len]) == expected, "{field:?}");
        }
    }
}

/// Past the real cut-offs of the half-gcd.
#[test]
fn a_long_pair_with_cofactors() {
    let rng = &mut Rng(1);
    let mut dense = |len| number(&(0..len).map(|_| rng.below(2) as u8).collect::<Vec<_>>());
    let common = dense(77);
    check_cofactors(&times(&common, &dense(34000)), &times(&common, &dense(33900)));
}

/// x^(2^k − 1) − 1 is the product of the irreducibles other than x whose degree divides k, so their number proves them.
/// The trinomials are irreducible, and the method on cells agrees.
#[test]
fn sparse_polynomials_factor() {
    for (degree, middle, count) in [(1023, 0, 107), (4095, 0, 351), (521, 32, 1), (607, 502, 1), (1042, 64, 1)] {
        let mut f = vec![0_u8; degree + 1];
        (f[0], f[middle], f[degree]) = (1, 1, 1);
        let factor = |field: &Word<u8>, method| {
            let (_, factors) = Context::run(|cx| poly::factor(cx, field, method, &f)).unwrap();
            factors.into_iter().map(|factor| (factor.coefficients, factor.power)).collect::<Vec<_>>()
        };
        let expected = factor(&fields().last().unwrap(), Some(Factoring::DistinctDegrees));
        assert_eq!(expected.len(), count);
        assert!(fields().all(|field| factor(&field, None) == expected), "{degree}");
    }
}

/// A CPU that has an instruction must run it in the tests above.
#[test]
fn every_carryless_instruction_of_this_cpu_is_tried() {
    let tried: Vec<_> = cpus().map(|cpu| cpu.features.carryless()).collect();
    #[cfg(target_arch = "x86_64")]
    let has = is_x86_feature_detected!("avx2") && is_x86_feature_detected!("pclmulqdq");
    #[cfg(target_arch = "aarch64")]
    let has = std::arch::is_aarch64_feature_detected!("pmull");
    #[cfg(not(any(target_arch = "x86_64", target_arch = "aarch64")))]
    let has = false;
    println!("{tried:?}");
    assert_eq!(tried.iter().any(|&kind| kind != Carryless::None), has);
}
