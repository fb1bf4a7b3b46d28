//! The textbook algorithms, on reduced coefficients.

use crate::common::Rng;
use mblas::element::Lane;

pub fn trimmed(mut f: Vec<u32>) -> Vec<u32> {
    while f.last() == Some(&0) {
        f.pop();
    }
    f
}

pub fn residues<L: Lane>(p: u64, f: &[L]) -> Vec<u32> {
    f.iter().map(|c| (c.widen() % p) as u32).collect()
}

pub fn random_monic(rng: &mut Rng, p: u64, degree: usize) -> Vec<u32> {
    (0..degree).map(|_| rng.below(p) as u32).chain([1]).collect()
}

pub fn product(p: u64, f: &[u32], g: &[u32]) -> Vec<u32> {
    let mut h = vec![0_u128; if f.is_empty() || g.is_empty() { 0 } else { f.len() + g.len() - 1 }];
    for (i, &x) in f.iter().enumerate() {
        h.iter_mut().skip(i).zip(g).for_each(|(sum, &y)| *sum += u128::from(u64::from(x) * u64::from(y)));
    }
    h.iter().map(|sum| (sum % u128::from(p)) as u32).collect()
}

pub fn sum(p: u64, f: &[u32], g: &[u32]) -> Vec<u32> {
    let at = |f: &[u32], i: usize| f.get(i).map_or(0, |&c| u64::from(c));
    trimmed((0..f.len().max(g.len())).map(|i| ((at(f, i) + at(g, i)) % p) as u32).collect())
}

pub fn value(p: u64, f: &[u32], x: u64) -> u64 {
    f.iter().rfold(0, |sum, &c| (sum * x + u64::from(c)) % p)
}

/// For prime p.
pub fn inverse(p: u64, a: u32) -> u64 {
    (0..32).rfold(1, |power, bit| power * power % p * if (p - 2) >> bit & 1 == 1 { a.into() } else { 1 } % p)
}

pub fn monic(p: u64, f: &[u32]) -> Vec<u32> {
    product(p, f, &[f.last().map_or(1, |&lead| inverse(p, lead) as u32)])
}

/// f −= weight·g·x^shift
fn eliminate(p: u64, f: &mut [u32], weight: u64, g: &[u32], shift: usize) {
    f[shift..].iter_mut().zip(g).for_each(|(c, &y)| *c = ((u64::from(*c) + (p - weight) * u64::from(y)) % p) as u32);
}

/// For prime p.
pub fn remainder(p: u64, mut f: Vec<u32>, g: &[u32]) -> Vec<u32> {
    let inverse = inverse(p, g[g.len() - 1]);
    for shift in (0..(f.len() + 1).saturating_sub(g.len())).rev() {
        let weight = u64::from(f[shift + g.len() - 1]) * inverse % p;
        eliminate(p, &mut f, weight, g, shift);
    }
    trimmed(f)
}

pub fn gcd(p: u64, mut f: Vec<u32>, mut g: Vec<u32>) -> Vec<u32> {
    while !g.is_empty() {
        let rest = remainder(p, f, &g);
        (f, g) = (g, rest);
    }
    monic(p, &f)
}

/// The length of the shortest recurrence, by Massey's algorithm.
pub fn linear_complexity(p: u64, s: &[u32]) -> usize {
    let (mut current, mut previous, mut length, mut shift, mut scale) = (vec![1], vec![1], 0, 1, 1);
    for n in 0..s.len() {
        let terms = current.iter().zip(s[..=n].iter().rev());
        let miss = terms.fold(0, |sum, (&c, &x)| (sum + u64::from(c) * u64::from(x)) % p);
        if miss != 0 {
            let before = current.clone();
            current.resize(before.len().max(previous.len() + shift), 0);
            eliminate(p, &mut current, miss * scale % p, &previous, shift);
            if 2 * length <= n {
                (previous, length, shift, scale) = (before, n + 1 - length, 0, inverse(p, miss as u32));
            }
        }
        shift += 1;
    }
    length
}
