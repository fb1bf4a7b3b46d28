//! The supplies of primes.

use crate::cpu::Cpu;
use crate::kernels::residues::ntt::{Prime, Twiddle};
use crate::modulus::{Modulus, is_prime};

/// The primes of 32 bits, falling, for images that are matrices.
pub fn word_primes(cpu: Cpu) -> impl Iterator<Item = Modulus> {
    primes_below(cpu, 1 << 32)
}

/// Those of them below `end`.
pub(crate) fn primes_below(cpu: Cpu, end: u64) -> impl Iterator<Item = Modulus> {
    (1 << 31..end).rev().filter(|&p| is_prime(p)).map(move |p| Modulus::of_prime(p, cpu))
}

/// The primes from 2^11 to 2^13, ascending, for images that are multiplied as plain shorts.
pub(crate) static SHORT_PRIMES: [u16; 719] = {
    let (mut primes, mut count, mut n) = ([0; _], 0, (1 << 11) + 1);
    while n < 1 << 13 {
        let mut divisor = 3;
        while divisor * divisor < n && n % divisor != 0 {
            divisor += 2;
        }
        if divisor * divisor > n {
            (primes[count], count) = (n, count + 1);
        }
        n += 2;
    }
    assert!(count == primes.len());
    primes
};

/// The primes below 2^30 that have roots of unity of this `order`, falling.
pub(crate) fn transform_primes(order: usize) -> impl Iterator<Item = Prime> {
    let candidates = (0..(1 << 30) / order).rev().map(move |i| (i * order + 1) as u32);
    candidates.filter(|&q| is_prime(q.into())).map(Prime::new)
}

/// The largest primes below 2^30 that are 1 mod 2^22.
pub(crate) static LONG_PRIMES: [Prime; 6] = [
    Prime::new(998_244_353),
    Prime::new(985_661_441),
    Prime::new(943_718_401),
    Prime::new(935_329_793),
    Prime::new(918_552_577),
    Prime::new(897_581_057),
];

/// Longer tables are built by each call that needs them, at a few percent of the cost of a product.
pub(crate) static SHORT_TABLES: [[Twiddle; 512]; LONG_PRIMES.len()] = {
    let (mut tables, mut i) = ([[[[0; 2]; 2]; _]; _], 0);
    while i < LONG_PRIMES.len() {
        LONG_PRIMES[i].fill_twiddles(&mut tables[i]);
        i += 1;
    }
    tables
};
