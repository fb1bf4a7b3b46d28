//! Divisors of a word.

use super::prime::is_prime;

pub(crate) fn gcd(a: u64, b: u64) -> u64 {
    if a == 0 || b == 0 {
        return a | b;
    }
    let twos = (a | b).trailing_zeros();
    let (mut a, mut b) = (a >> a.trailing_zeros(), b);
    while b != 0 {
        b >>= b.trailing_zeros();
        (a, b) = (a.min(b), a.abs_diff(b));
    }
    a << twos
}

/// The largest divisor of a positive n that is coprime to `a`.
pub(crate) fn coprime_part(mut n: u64, a: u64) -> u64 {
    let mut common = gcd(n, a);
    while common > 1 {
        n /= common;
        common = gcd(n, common);
    }
    n
}

/// The primes that divide a positive n, each with its exponent.
pub(crate) fn prime_powers(mut n: u64) -> impl Iterator<Item = (u64, u32)> {
    std::iter::from_fn(move || {
        let (mut p, mut exponent) = (Some(n).filter(|&n| n > 1)?, 0);
        while !is_prime(p) {
            p = (2..64).find(|&small| p.is_multiple_of(small)).unwrap_or_else(|| proper_divisor(p));
        }
        while n.is_multiple_of(p) {
            (n, exponent) = (n / p, exponent + 1);
        }
        Some((p, exponent))
    })
}

/// Pollard's rho method with Brent's cycles, for a composite without tiny factors. It takes about n^¼ steps.
fn proper_divisor(n: u64) -> u64 {
    let multiply_add =
        |x: u64, y: u64, c: u64| ((u128::from(x) * u128::from(y) + u128::from(c)) % u128::from(n)) as u64;
    let attempt = |c: u64| {
        // Differences that share one gcd. Short cycles would all close within one batch.
        let batch = if c == 1 { 32 } else { 1 };
        let (mut anchor, mut x, mut product) = (2_u64, 2, 1);
        (1_u64..).find_map(|step| {
            x = multiply_add(x, x, c);
            product = multiply_add(product, anchor.abs_diff(x), 0);
            anchor = if step.is_power_of_two() { x } else { anchor };
            step.is_multiple_of(batch).then(|| gcd(product, n)).filter(|&common| common > 1)
        })
    };
    (1..).find_map(|c| attempt(c).filter(|&common| common < n)).unwrap_or(n)
}
