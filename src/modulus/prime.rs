//! Deterministic primality for 64-bit numbers.

use super::integers::power;

/// Also Miller-Rabin bases that no composite below 3·10^23 passes (Sorenson and Webster).
const SMALL_PRIMES: [u64; 12] = [2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37];
/// No composite below 4 759 123 141 passes these bases (Jaeschke).
const BASES_32: [u64; 3] = [2, 7, 61];

pub fn is_prime(n: u64) -> bool {
    if let Some(&factor) = SMALL_PRIMES.iter().find(|&&q| n.is_multiple_of(q)) {
        return n == factor;
    }
    if n < 41 * 41 {
        n > 1
    } else if n < 1 << 32 {
        passes(n, &BASES_32, |a, b| a * b % n)
    } else {
        passes(n, &SMALL_PRIMES, |a, b| (u128::from(a) * u128::from(b) % u128::from(n)) as u64)
    }
}

/// Whether odd `n` is a strong probable prime to every base.
fn passes(n: u64, bases: &[u64], mul: impl Fn(u64, u64) -> u64) -> bool {
    let twos = (n - 1).trailing_zeros();
    bases.iter().all(|&base| {
        let first = power(base, (n - 1) >> twos, &mul);
        let squares = std::iter::successors(Some(first), |&x| Some(mul(x, x)));
        first == 1 || squares.take(twos as usize).any(|x| x == n - 1)
    })
}

/// The largest prime less than `below`.
pub fn previous_prime(below: u64) -> Option<u64> {
    (2..below).rev().find(|&n| is_prime(n))
}
