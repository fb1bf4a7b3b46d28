//! Scalar arithmetic and primality.

use crate::common::config;
use mblas::modulus::{Modulus, is_prime, previous_prime};
use proptest::prelude::*;

fn gcd(a: u64, b: u64) -> u64 {
    if b == 0 { a } else { gcd(b, a % b) }
}

fn has_no_divisor(n: u64) -> bool {
    n > 1 && (2..=n.isqrt()).all(|d| !n.is_multiple_of(d))
}

#[test]
fn primality_matches_trial_division() {
    let strong_pseudoprimes = [2047, 1373653, 25326001, 3215031751, 4759123141, 2152302898747];
    for n in (0..5000).chain((1 << 32) - 200..(1 << 32) + 200).chain(strong_pseudoprimes) {
        assert_eq!(is_prime(n), has_no_divisor(n), "{n}");
    }
    assert!(!is_prime(3825123056546413051));
    assert_eq!([2, 3, 1 << 32, u64::MAX].map(previous_prime), [None, Some(2), Some(4294967291), Some(u64::MAX - 58)]);
}

proptest! {
    #![proptest_config(config(3000))]

    #[test]
    fn arithmetic(p in prop_oneof![proptest::sample::select(crate::moduli::<u32>()), 2..=1_u64 << 32], x: u64, y: u64) {
        let (modulus, a, b) = (Modulus::new(p).unwrap(), x % p, y % p);
        prop_assert_eq!([x, u64::MAX].map(|x| modulus.reduce(x)), [a, u64::MAX % p]);
        prop_assert_eq!(modulus.reduce_signed(x as i64), (x as i64).rem_euclid(p as i64) as u64);
        prop_assert_eq!(u128::from(modulus.reduce_words(&[x, y])), (u128::from(y) << 64 | u128::from(x)) % u128::from(p));
        prop_assert_eq!([modulus.add(a, b), modulus.sub(a, b), modulus.mul(a, b)], [(a + b) % p, (a + p - b) % p, a * b % p]);
        prop_assert_eq!(modulus.inv(a).map(|inverse| inverse * a % p), (gcd(a, p) == 1).then_some(1));
    }
}
