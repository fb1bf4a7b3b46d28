//! Sums of fractions w/(1 − a·x), one pass over the numerator and the denominator for each.

use super::euclid::PADDING;
use super::weights::{Weight, WeightedSum};
use crate::kernels::simd::{Simd, dispatch};
use crate::kernels::zp::Zp;
use crate::modulus::Modulus;

/// The most fractions in one sum.
pub(crate) const MAX_FRACTIONS: usize = 64;

/// A polynomial of up to that degree, between zeros.
pub(crate) type Row<L> = [L; MAX_FRACTIONS + 2 * PADDING];

/// `Working::add_fractions` mod p.
pub(crate) fn add(modulus: &Modulus, rows: &mut [Row<u32>; 2], points: &[u32], weights: &[u32]) {
    dispatch!(modulus.cpu(), |s| add_on(s, modulus, rows, points, weights))
}

#[inline(always)]
fn add_on<S: Simd>(s: S, modulus: &Modulus, [product, sum]: &mut [Row<u32>; 2], points: &[u32], weights: &[u32]) {
    assert!(points.len() <= MAX_FRACTIONS);
    let zp = Zp::<S, u32>::new(s, modulus);
    for (k, &a) in points.iter().enumerate() {
        let a = Weight::new(s, modulus, a.into());
        let w = Weight::new(s, modulus, weights.get(k).map_or(0, |&w| w.into()));
        for at in (0..=(k + 1) / S::WORDS).rev().map(|i| PADDING + i * S::WORDS) {
            macro_rules! times_factor {
                ($row:ident) => {
                    zp.sub(s.read(&$row[at..]), WeightedSum::of(s, s.read(&$row[at - 1..]), a).residue(zp.p))
                };
            }
            if !weights.is_empty() {
                let value = zp.add(times_factor!(sum), WeightedSum::of(s, s.read(&product[at..]), w).residue(zp.p));
                s.write(&mut sum[at..], value);
            }
            let value = times_factor!(product);
            s.write(&mut product[at..], value);
        }
    }
}
