//! Passes over coefficients: between the caller's width, 32-bit residues and the transform primes.

use super::weights::{Weight, WeightedSum};
use crate::element::Element;
use crate::kernels::residues::ntt::{Constant, Prime, Spread};
use crate::kernels::simd::{Simd, dispatch};
use crate::kernels::zp::Zp;
use crate::modulus::Modulus;
use std::ops::Range;

/// Runs `body` on each vector's worth of `0..len`. Whole vectors get a copy of it that is free of length checks.
macro_rules! for_each_vector {
    ($S:ident, $len:expr, |$range:ident| $body:expr) => {{
        let len = $len;
        for start in (0..len / $S::WORDS).map(|i| i * $S::WORDS) {
            let $range = start..start + $S::WORDS;
            $body;
        }
        if len % $S::WORDS != 0 {
            let $range = len - len % $S::WORDS..len;
            $body;
        }
    }};
}

/// z = x mod p
pub(crate) fn widen<E: Element>(modulus: &Modulus, z: &mut [u32], x: &[E]) {
    #[inline(always)]
    fn on<S: Simd, E: Element>(s: S, modulus: &Modulus, z: &mut [u32], x: &[E]) {
        let (zp, x) = (Zp::<S, u32>::new(s, modulus), &x[..z.len()]);
        for_each_vector!(S, z.len(), |at| s.write(&mut z[at.clone()], zp.reduced(s.read_words(&x[at]))));
    }
    dispatch!(modulus.cpu(), |s| on(s, modulus, z, x))
}

/// z = x
pub(crate) fn narrow<E: Element>(modulus: &Modulus, z: &mut [E], x: &[u32]) {
    #[inline(always)]
    fn on<S: Simd, E: Element>(s: S, z: &mut [E], x: &[u32]) {
        let z = &mut z[..x.len()];
        for_each_vector!(S, x.len(), |at| s.write_words(&mut z[at.clone()], s.read(&x[at])));
    }
    dispatch!(modulus.cpu(), |s| on(s, z, x))
}

/// z = the centred residues of x, modulo a prime above 2^31/3 and below 4q.
pub(crate) fn lift<E: Element>(modulus: &Modulus, prime: &Prime, z: &mut [u32], x: &[E]) {
    #[inline(always)]
    fn on<S: Simd, E: Element>(s: S, modulus: &Modulus, q: u32, z: &mut [u32], x: &[E]) {
        let (zp, p, z) = (Zp::<S, u32>::new(s, modulus), modulus.p(), &mut z[..x.len()]);
        let (half, shift) = (s.splat((p / 2) as u32), s.splat((3 * q).wrapping_sub(p as u32)));
        for_each_vector!(S, x.len(), |at| {
            let x = zp.reduced(s.read_words(&x[at.clone()]));
            s.write(&mut z[at], s.add_if_less::<u32>(x, half, x, shift))
        });
    }
    dispatch!(modulus.cpu(), |s| on(s, modulus, prime.q, z, x))
}

/// One prime's part in Shoup's explicit Chinese remaindering, where M is the product of the primes.
#[derive(Clone, Copy)]
pub(crate) struct Share<'a> {
    pub prime: &'a Prime,
    /// Turns a value into its residue over M/q.
    pub scale: Constant,
    /// M/q mod p
    pub cofactor: u64,
}

/// The fractional bits with which [`recombine`] estimates the multiple of M. Its error is below 2^−18.
const FRACTION_BITS: u32 = 20;

/// Finds c mod p from the residues of integers |c| < 0.499·M modulo up to three primes, in whole vectors. `rows` has
/// an equally long row for each prime, and the `places` of the first get the results.
pub(crate) fn recombine(modulus: &Modulus, rows: &mut [u32], places: Range<usize>, shares: &[Share]) {
    #[inline(always)]
    fn on<S: Simd, const N: usize>(
        s: S, modulus: &Modulus, rows: &mut [u32], places: Range<usize>, shares: &[Share; N],
    ) {
        let (rows, p) = (bytemuck::cast_slice_mut::<u32, S::V>(rows), s.splat(modulus.p() as u32));
        let (stride, end) = (rows.len() / N, places.end.div_ceil(S::WORDS));
        let minus_product = modulus.neg(modulus.mul(shares[0].cofactor, shares[0].prime.q.into()));
        let minus_product = Weight::new(s, modulus, minus_product);
        let mut constants = [(Spread::new(s, shares[0].prime), [p; 2], minus_product, 0.0); N];
        for (constants, share) in constants.iter_mut().zip(shares) {
            let (field, reciprocal) =
                (Spread::new(s, share.prime), (1 << FRACTION_BITS) as f32 * share.prime.reciprocal);
            *constants = (field, field.spread(&share.scale), Weight::new(s, modulus, share.cofactor), reciprocal);
        }
        assert!(end <= stride);
        for i in places.start / S::WORDS..end {
            let mut sum = WeightedSum { s, low: s.zero(), estimate: [s.zero(); 2] };
            let mut multiple = s.splat(1_u32 << (FRACTION_BITS - 1));
            for (k, &(field, scale, cofactor, reciprocal)) in constants.iter().enumerate() {
                let x = field.settle(field.mul(rows[k * stride + i], scale));
                (sum, multiple) = (sum.plus(x, cofactor), s.add::<u32>(multiple, s.scale_i32(x, reciprocal)));
            }
            rows[i] = sum.plus(s.shr::<u32>(multiple, FRACTION_BITS), minus_product).residue(p);
        }
    }

    /// One prime serves only small p, and its residue needs only centring.
    #[inline(always)]
    fn alone<S: Simd>(
        s: S, modulus: &Modulus, row: &mut [u32], places: Range<usize>, Share { prime, scale, .. }: &Share,
    ) {
        let (field, zp) = (Spread::new(s, prime), Zp::<S, u32>::new(s, modulus));
        let (half, shift) = (s.splat(prime.q / 2), s.splat(modulus.neg(modulus.reduce(prime.q.into())) as u32));
        let scale = field.spread(scale);
        for value in &mut bytemuck::cast_slice_mut(row)[places.start / S::WORDS..places.end.div_ceil(S::WORDS)] {
            let x = field.settle(field.mul(*value, scale));
            *value = zp.reduce_once(zp.reduce_partly(s.add_if_less::<u32>(x, half, x, shift)));
        }
    }

    dispatch!(modulus.cpu(), |s| match *shares {
        [only] => alone(s, modulus, rows, places, &only),
        [a, b] => on(s, modulus, rows, places, &[a, b]),
        [a, b, c] => on(s, modulus, rows, places, &[a, b, c]),
        _ => unreachable!("there are three primes"),
    })
}

/// One step of Horner's rule at many points: z = z·x + y, where `quotients` holds `Modulus::quotient` of each x.
pub(crate) fn horner_step(modulus: &Modulus, z: &mut [u32], x: &[u32], quotients: &[u32], y: &[u32]) {
    #[inline(always)]
    fn on<S: Simd>(s: S, modulus: &Modulus, z: &mut [u32], [x, quotients, y]: [&[u32]; 3]) {
        let zp = Zp::<S, u32>::new(s, modulus);
        for_each_vector!(S, z.len(), |at| {
            let quotient = s.read(&quotients[at.clone()]);
            let x = Weight { w: s.read(&x[at.clone()]), quotient, odd_quotient: s.odd_words(quotient) };
            let value = zp.add(WeightedSum::of(s, s.read(&z[at.clone()]), x).residue(zp.p), s.read(&y[at.clone()]));
            s.write(&mut z[at], value)
        });
    }
    dispatch!(modulus.cpu(), |s| on(s, modulus, z, [x, quotients, y]))
}
