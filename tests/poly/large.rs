//! Polynomials over large moduli, against an independent library of big integers.

use crate::common::{Rng, config, cpus};
use crate::products::METHODS;
use mblas::bigpoly::{self, BigModulus};
use mblas::error::Status;
use mblas::poly::product_len;
use mblas::runtime::Context;
use num_bigint::BigUint;
use proptest::prelude::*;

struct Ring {
    p: BigUint,
    limbs: usize,
}

fn number(words: &[u64]) -> BigUint {
    BigUint::from_bytes_le(bytemuck::cast_slice(words))
}

impl Ring {
    /// An odd modulus that fills its limbs, is all ones, or leaves any number of bits unused.
    fn random(rng: &mut Rng, limbs: usize) -> Self {
        let style = rng.below(3);
        let words: Vec<u64> = (0..limbs).map(|_| if style == 0 { !0 } else { rng.bits() }).collect();
        let unused = if style == 1 { rng.below(64 * limbs as u64) } else { 0 };
        Self { p: (number(&words) >> unused | BigUint::from(1_u8)).max(3_u8.into()), limbs }
    }

    fn words(&self, f: &[BigUint]) -> Vec<u64> {
        f.iter().flat_map(|x| x.iter_u64_digits().chain(std::iter::repeat(0)).take(self.limbs)).collect()
    }

    fn moduli(&self) -> impl Iterator<Item = BigModulus> {
        cpus().map(|cpu| BigModulus::new(&self.words(std::slice::from_ref(&self.p)), cpu).unwrap())
    }

    /// All p − 1, all ones, any bits, or residues.
    fn draw(&self, rng: &mut Rng, len: usize) -> Vec<BigUint> {
        let style = rng.below(4);
        let mut bits =
            || number(&(0..self.limbs).map(|_| if style == 1 { !0 } else { rng.bits() }).collect::<Vec<_>>());
        let coefficient = |_| match style {
            0 => &self.p - 1_u8,
            1 | 2 => bits(),
            _ => bits() % &self.p,
        };
        (0..len).map(coefficient).collect()
    }

    fn product(&self, f: &[BigUint], g: &[BigUint]) -> Vec<BigUint> {
        let mut h = vec![BigUint::ZERO; product_len(f.len(), g.len())];
        for (i, x) in f.iter().enumerate() {
            h.iter_mut().skip(i).zip(g).for_each(|(sum, y)| *sum += x * y);
        }
        h.into_iter().map(|sum| sum % &self.p).collect()
    }

    fn power_of_x(&self, e: &BigUint, f: &[BigUint]) -> Option<Vec<BigUint>> {
        let (lead, tail) = f.split_last()?;
        let minus_inverse = &self.p - (lead % &self.p).modinv(&self.p)?;
        let reduce = |mut a: Vec<BigUint>| {
            while a.len() > tail.len() {
                let weight = a.pop().unwrap() * &minus_inverse % &self.p;
                a.iter_mut().rev().zip(tail.iter().rev()).for_each(|(x, y)| *x += &weight * y);
            }
            a.resize(tail.len(), BigUint::ZERO);
            a.into_iter().map(|x| x % &self.p).collect::<Vec<_>>()
        };
        Some((0..e.bits()).rfold(reduce(vec![1_u8.into()]), |a, bit| {
            reduce([vec![BigUint::ZERO; e.bit(bit).into()], self.product(&a, &a)].concat())
        }))
    }

    fn check_product(&self, f: &[BigUint], g: &[BigUint]) {
        let (expected, f, g) = (self.words(&self.product(f, g)), self.words(f), self.words(g));
        for modulus in self.moduli() {
            for method in METHODS {
                let mut h = vec![1; expected.len()];
                Context::run(|cx| bigpoly::multiply(cx, &modulus, method, &mut h, &f, if f == g { &f } else { &g }))
                    .unwrap();
                assert!(h == expected, "{} {method:?} {} {}", self.p, f.len(), g.len());
            }
        }
    }
}

fn limbs() -> impl Strategy<Value = usize> {
    prop_oneof![1..=5_usize, 1..=16_usize]
}

proptest! {
    #![proptest_config(config(120))]

    #[test]
    fn products(limbs in limbs(), flen in 0..300_usize, glen in 0..70_usize, seed: u64) {
        let rng = &mut Rng(seed);
        let ring = Ring::random(rng, limbs);
        ring.check_product(&ring.draw(rng, flen), &ring.draw(rng, glen));
    }

}

proptest! {
    #![proptest_config(config(70))]

    #[test]
    fn powers(limbs in limbs(), flen in prop_oneof![0..10_usize, 0..36_usize, 64..70_usize], e: u128, unused in 0..128_u32, seed: u64) {
        let rng = &mut Rng(seed);
        let (ring, e) = (Ring::random(rng, limbs), e >> if flen < 10 { unused } else { 112 + unused % 8 });
        let f = ring.draw(rng, flen);
        let expected = ring.power_of_x(&e.into(), &f).map(|h| ring.words(&h)).ok_or(Status::Singular);
        for modulus in ring.moduli() {
            for method in METHODS {
                let (mut h, e) = (vec![1; flen.saturating_sub(1) * limbs], [e as u64, (e >> 64) as u64, 0]);
                let outcome = Context::run(|cx| bigpoly::power_of_x(cx, &modulus, method, &mut h, &e, &ring.words(&f)));
                prop_assert!(outcome.map(|()| h).map_err(|error| error.status) == expected, "{} {method:?}", ring.p);
            }
        }
    }
}

#[test]
fn every_short_length_and_its_square() {
    let rng = &mut Rng(6);
    for len in 1..=66 {
        let ring = Ring::random(rng, 1 + len % 5);
        let f = ring.draw(rng, len);
        ring.check_product(&f, &f);
        ring.check_product(&f, &ring.draw(rng, len));
    }
}

/// With every coefficient p − 1, the product counts its terms, and the integers are as large as they get.
#[test]
fn the_largest_sums() {
    for (limbs, len, only_fastest) in [(16, 2100, false), (1, 1 << 18, false), (2, (1 << 18) + 1, true)] {
        let ring = Ring { p: number(&vec![!0; limbs]), limbs };
        let f = ring.words(&[&ring.p - 1_u8]).repeat(len);
        for modulus in ring.moduli().skip(if only_fastest { cpus().count() - 1 } else { 0 }) {
            let mut h = vec![1; (2 * len - 1) * limbs];
            Context::run(|cx| bigpoly::multiply(cx, &modulus, None, &mut h, &f, &f)).unwrap();
            let counts =
                |(i, x): (usize, &[u64])| x[0] == (i + 1).min(2 * len - 1 - i) as u64 && x[1..].iter().all(|&w| w == 0);
            assert!(h.chunks(limbs).enumerate().all(counts));
        }
    }
}

/// Past the lengths that a handle prepares, and with truncated transforms.
#[test]
fn powers_of_high_degree() {
    let (ring, rng) = (Ring { p: BigUint::from(u128::MAX - 158), limbs: 2 }, &mut Rng(7));
    for (n, e) in [(130, 2222_u64), (300, 2501), (1100, 4403)] {
        let f: Vec<BigUint> = (0..=n).map(|_| number(&[rng.bits(), rng.bits()])).collect();
        let (expected, f) = (ring.words(&ring.power_of_x(&e.into(), &f).unwrap()), ring.words(&f));
        for modulus in ring.moduli() {
            let mut h = vec![1; 2 * n];
            Context::run(|cx| bigpoly::power_of_x(cx, &modulus, None, &mut h, &[e], &f)).unwrap();
            assert!(h == expected, "{n}");
        }
    }
}
