//! Horner's rule at many points, with the sums in registers.

use super::weights::{Weight, WeightedSum};
use crate::element::{Element, by_width};
use crate::kernels::simd::{MAX_BYTES, Simd, dispatch};
use crate::kernels::zp::Zp;
use crate::modulus::Modulus;

/// Vectors of points that are taken in step, so that none waits for its own product.
const VECTORS: usize = 4;

/// Replaces each of the reduced points with the value there of the reduced f.
pub(crate) fn values(modulus: &Modulus, points: &mut [u32], f: &[u32]) {
    match modulus.fits::<u16>() {
        true => dispatch!(modulus.cpu(), |s| values_on::<_, u16>(s, modulus, points, f)),
        false => dispatch!(modulus.cpu(), |s| values_on::<_, u32>(s, modulus, points, f)),
    }
}

#[inline(always)]
fn values_on<S: Simd, L: Element>(s: S, modulus: &Modulus, points: &mut [u32], f: &[u32]) {
    let lanes = S::BYTES / size_of::<L>();
    for points in points.chunks_mut(VECTORS * lanes) {
        let mut staged = [[0_u32; VECTORS * MAX_BYTES / 4]; 2];
        let [x, quotients] = staged.each_mut().map(|row| bytemuck::cast_slice_mut::<u32, L>(row));
        for ((x, quotient), &point) in x.iter_mut().zip(&mut *quotients).zip(&*points) {
            *x = L::truncate(point.into());
            *quotient = L::truncate((modulus.quotient(point.into()) >> (32 - L::BITS)).into());
        }
        match points.len() <= lanes * VECTORS / 2 {
            true => in_step::<S, L, { VECTORS / 2 }>(s, modulus, x, quotients, f),
            false => in_step::<S, L, VECTORS>(s, modulus, x, quotients, f),
        }
        points.iter_mut().zip(&*x).for_each(|(point, value)| *point = value.widen() as u32);
    }
}

/// The same for `N` vectors of points with their quotients for Shoup's product.
#[inline(always)]
fn in_step<S: Simd, L: Element, const N: usize>(s: S, modulus: &Modulus, x: &mut [L], quotients: &[L], f: &[u32]) {
    let (zp, lanes) = (Zp::<S, L>::new(s, modulus), S::BYTES / size_of::<L>());
    let minus_p = s.sub::<L>(s.zero(), zp.p);
    let (mut sums, mut points) = ([s.zero(); N], [Weight::splat(s, [0; 2]); N]);
    for (i, point) in points.iter_mut().enumerate() {
        let quotient = s.read(&quotients[i * lanes..]);
        *point = Weight { w: s.read(&x[i * lanes..]), quotient, odd_quotient: s.odd_words(quotient) };
    }
    for &coefficient in f.iter().rev() {
        let complement = s.splat(L::truncate(modulus.p() - u64::from(coefficient)));
        for (sum, point) in sums.iter_mut().zip(points) {
            let product = by_width!(L:
                8 | 16 => {
                    // As in `WeightedSum::residue`, the fraction of the quotient tells whether to subtract p again.
                    let (fraction, q) = (s.mul_lo::<u16>(*sum, point.quotient), s.mul_hi_u16(*sum, point.quotient));
                    let r = s.sub::<u16>(s.mul_lo::<u16>(*sum, point.w), s.mul_lo::<u16>(q, zp.p));
                    s.add_if_less::<u16>(r, s.add::<u16>(r, minus_p), fraction, minus_p)
                },
                32 => WeightedSum::of(s, *sum, point).residue(zp.p),
            );
            *sum = s.sub_mod::<L>(product, complement, zp.p);
        }
    }
    for (i, sum) in sums.into_iter().enumerate() {
        s.write(&mut x[i * lanes..], sum);
    }
}
