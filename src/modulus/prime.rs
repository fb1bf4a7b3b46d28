//! Deterministic primality for 64-bit numbers.

use super::integers::inverse_mod_word;

const SMALL_PRIMES: [u64; 12] = [2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37];
/// Beside 2, bases for the test of Miller and Rabin that no composite below 4 759 123 141 passes (Jaeschke).
const BASES_32: [u64; 2] = [7, 61];
/// The same below 2^64 (Sinclair).
const BASES_64: [u64; 6] = [325, 9375, 28178, 450775, 9780504, 1795265022];

pub fn is_prime(n: u64) -> bool {
    if let Some(&factor) = SMALL_PRIMES.iter().find(|&&q| n.is_multiple_of(q)) {
        return n == factor;
    }
    if n < 41 * 41 {
        return n > 1;
    }
    // Nearly every composite fails at 2. The other bases run side by side, in little more than the time of one.
    passes(n, [2]) && if n < 1 << 32 { passes(n, BASES_32) } else { passes(n, BASES_64) }
}

/// Whether odd `n` is a strong probable prime to all `bases`, which are below it. Residues are held times 2^64.
fn passes<const N: usize>(n: u64, bases: [u64; N]) -> bool {
    let (inverse, twos) = (inverse_mod_word(n), (n - 1).trailing_zeros());
    let mul = |a: u64, b: u64| {
        let (low, high) = a.carrying_mul(b, 0);
        let (difference, borrow) = high.overflowing_sub(low.wrapping_mul(inverse).carrying_mul(n, 0).1);
        std::hint::select_unpredictable(borrow, difference.wrapping_add(n), difference)
    };
    let one = n.wrapping_neg() % n;
    let bases = bases.map(|base| (u128::from(base) * u128::from(one) % u128::from(n)) as u64);
    let mut powers = bases;
    for bit in (twos..(n - 1).ilog2()).rev() {
        powers.iter_mut().for_each(|x| *x = mul(*x, *x));
        if (n - 1) >> bit & 1 == 1 {
            powers.iter_mut().zip(bases).for_each(|(x, base)| *x = mul(*x, base));
        }
    }
    powers.into_iter().all(|first| {
        let squares = std::iter::successors(Some(first), |&x| Some(mul(x, x)));
        first == one || squares.take(twos as usize).any(|x| x == n - one)
    })
}

/// The largest prime less than `below`.
pub fn previous_prime(below: u64) -> Option<u64> {
    (2..below).rev().find(|&n| is_prime(n))
}
