//! Polynomials over large moduli, against an independent library of big integers.

use crate::common::{Rng, config, cpus, stands_for_its_family};
use crate::products::METHODS;
use mblas::bigpoly::{self, BigModulus};
use mblas::error::{Result, Status};
use mblas::poly::product_len;
use mblas::runtime::Context;
use num_bigint::BigUint;
use proptest::prelude::*;

type Outcome = std::result::Result<Vec<u64>, Status>;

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
        cpus()
            .filter(|&cpu| stands_for_its_family(cpu))
            .map(|cpu| BigModulus::new(&self.words(std::slice::from_ref(&self.p)), cpu).unwrap())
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
        self.power(&[BigUint::ZERO, 1_u8.into()], e, f)
    }

    /// With one coefficient less than f.
    fn power(&self, base: &[BigUint], e: &BigUint, f: &[BigUint]) -> Option<Vec<BigUint>> {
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
            let square = reduce(self.product(&a, &a));
            if e.bit(bit) { reduce(self.product(&square, base)) } else { square }
        }))
    }

    /// The limbs of the residues, without leading zeros.
    fn trimmed(&self, f: &[BigUint]) -> Vec<u64> {
        let f: Vec<_> = f.iter().map(|c| c % &self.p).collect();
        self.words(&f[..f.iter().rposition(|c| *c != BigUint::ZERO).map_or(0, |top| top + 1)])
    }

    /// What `call` writes to the start of `room` coefficients.
    fn written(&self, room: usize, call: impl FnOnce(&Context, &mut [u64]) -> Result<usize>) -> Outcome {
        let mut h = vec![1; room * self.limbs];
        let len = Context::run(|cx| call(cx, &mut h)).map_err(|error| error.status)?;
        Ok(h[..len * self.limbs].to_vec())
    }

    fn roots(&self, modulus: &BigModulus, f: &[BigUint]) -> Outcome {
        self.written(f.len(), |cx, roots| bigpoly::roots(cx, modulus, roots, &self.words(f)))
    }

    /// 2^bits − gap
    fn below_power(bits: usize, gap: u128) -> Self {
        Self { p: (BigUint::from(1_u8) << bits) - gap, limbs: bits.div_ceil(64) }
    }

    /// Among them are a smooth p − 1, one with many twos, a prime (p − 1)/2, and unused limbs.
    fn prime(rng: &mut Rng) -> Self {
        let primes =
            [(2, 1), (3, 1), (64, 0xffff_ffff), (127, 1), (128, 159), (224, (1 << 96) - 1), (256, 36113), (320, 197)];
        let (bits, gap) = rng.pick(&primes);
        let ring = Self::below_power(bits, gap);
        Self { limbs: ring.limbs + rng.pick(&[0, 0, 0, 1]), ..ring }
    }

    fn monic(&self, rng: &mut Rng, degree: usize) -> Vec<BigUint> {
        [self.draw(rng, degree), vec![1_u8.into()]].concat()
    }

    /// f·g + h, where h is the shorter.
    fn add_product(&self, f: &[BigUint], g: &[BigUint], h: &[BigUint]) -> Vec<BigUint> {
        let mut sum = self.product(f, g);
        sum.resize(sum.len().max(h.len()), BigUint::ZERO);
        sum.iter_mut().zip(h).for_each(|(sum, c)| *sum = (&*sum + c) % &self.p);
        sum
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

proptest! {
    #![proptest_config(config(40))]

    #[test]
    fn quotients_and_powers_of_any_base(limbs in limbs(), qlen in 0..90_usize, degree in 0..40_usize, e in 0..5000_u64, seed: u64) {
        let rng = &mut Rng(seed);
        let ring = Ring::random(rng, limbs);
        let (q, r) = (ring.draw(rng, qlen), ring.draw(rng, degree));
        let g = [ring.draw(rng, degree), vec![2_u8.into()]].concat();
        let (f, divisor) = (ring.words(&ring.add_product(&q, &g, &r)), ring.words(&[&g[..], std::slice::from_ref(&ring.p)].concat()));
        let power = ring.trimmed(&ring.power(&q, &e.into(), &g).unwrap());
        for (modulus, method) in ring.moduli().zip(METHODS.into_iter().cycle().skip(seed as usize % 4)) {
            let mut quotient = Ok(vec![]);
            let rest = ring.written(degree + 2, |_, rest| {
                let mut len = 0;
                quotient = ring.written(qlen + degree, |cx, q| bigpoly::divide(cx, &modulus, q, rest, &f, &divisor).map(|lens| { len = lens.1; lens.0 }));
                Ok(len)
            });
            prop_assert!(quotient == Ok(ring.trimmed(&q)) && rest == Ok(ring.trimmed(&r)), "{}", ring.p);
            let found = ring.written(degree + 2, |cx, h| bigpoly::power(cx, &modulus, method, h, &ring.words(&q), &[e, 0], &divisor));
            prop_assert!(found.as_ref() == Ok(&power), "{} {method:?}", ring.p);
        }
    }

    /// Builds a remainder sequence backwards from its gcd.
    #[test]
    fn common_divisors(degree in 0..20_usize, len in 0..130_usize, longest_quotient in 1..30_u64, seed: u64) {
        let rng = &mut Rng(seed);
        let ring = Ring::prime(rng);
        let common = ring.monic(rng, degree);
        let (mut f, mut g) = (ring.product(&common, &[2_u8.into()]), vec![]);
        while f.len() < len {
            let degree = if rng.below(8) == 0 { rng.below(longest_quotient) } else { 1 };
            (f, g) = (ring.add_product(&ring.monic(rng, degree.max(1) as usize), &f, &g), f);
        }
        for modulus in ring.moduli() {
            let found = ring.written(f.len(), |cx, h| bigpoly::gcd(cx, &modulus, h, &ring.words(&g), &ring.words(&f)));
            prop_assert!(found == Ok(ring.trimmed(&common)), "{}", ring.p);
        }
    }

    /// The cofactor is a unit, times x² − c if c is no square.
    #[test]
    fn planted_roots(count in prop_oneof![0..5_usize, 0..24_usize], seed: u64) {
        let rng = &mut Rng(seed);
        let ring = Ring::prime(rng);
        let (p, c) = (&ring.p, rng.bits() % &ring.p);
        let rootless = c.modpow(&(p >> 1), p) == p - 1_u8;
        let cofactor = if rootless { vec![p - c, BigUint::ZERO, 1_u8.into()] } else { vec![2_u8.into()] };
        let mut roots: Vec<_> = (0..count).map(|_| if rng.below(9) == 0 { BigUint::ZERO } else { ring.draw(rng, 1).remove(0) % p }).collect();
        let f = roots.iter().fold(cofactor, |f, root| ring.product(&f, &[p - root, 1_u8.into()]));
        roots.sort();
        roots.dedup();
        for modulus in ring.moduli().skip(seed as usize % 3).step_by(3) {
            prop_assert!(ring.roots(&modulus, &f) == Ok(ring.words(&roots)), "{p}");
        }
    }
}

/// Against Miller and Rabin's test on runs of odd numbers. Composite numbers of Mersenne and of Fermat pass that to base
/// 2, so they try Lucas's part.
#[test]
fn only_primes_make_a_field() {
    let is_prime = |n: &BigUint| {
        let twos = (n - 1_u8).trailing_zeros().unwrap();
        let passes = |base: u8| {
            let first = BigUint::from(base).modpow(&((n - 1_u8) >> twos), n);
            first == 1_u8.into()
                || std::iter::successors(Some(first), |x| Some(x * x % n)).take(twos as usize).any(|x| x + 1_u8 == *n)
        };
        [2, 3, 5, 7].into_iter().all(passes)
    };
    let runs = [64, 65, 128].into_iter().flat_map(|bits| (0..150).map(move |i| Ring::below_power(bits, 2 * i + 1)));
    let mersenne = [67, 89, 101, 107, 521, 523, 1024].map(|bits| Ring::below_power(bits, 1));
    let fermat = [64, 128].map(|bits| Ring { p: (BigUint::from(1_u8) << bits) + 1_u8, limbs: 3 });
    let square = Ring { p: Ring::below_power(61, 1).p.pow(2), limbs: 2 };
    let mut primes = 0;
    for ring in runs.chain(mersenne).chain(fermat).chain([square]) {
        let (modulus, is_field) = (ring.moduli().next().unwrap(), is_prime(&ring.p));
        let expected = |status| Err(if is_field { status } else { Status::NotPrime });
        assert_eq!(ring.roots(&modulus, &[]), expected(Status::Argument), "{}", ring.p);
        primes += usize::from(is_field);
    }
    assert!(primes > 12);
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
