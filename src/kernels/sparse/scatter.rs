//! Adding multiples of one sparse row to a few vectors, for an odd p ≤ 2^32.
//!
//! Montgomery's product suits this, since its second factor needs no preparation. With B = 2^w and m = x·y/p mod B,
//! x·y/B is the difference of the high halves of x·y and m·p.

use super::steps::{HALF_BYTES, Scatter, Slot};
use crate::element::{Element, by_width};
use crate::kernels::simd::{Simd, dispatch};
use crate::kernels::zp::Zp;
use crate::modulus::{Modulus, inverse_mod_word};

/// The lanes are reduced, and have 16 or 32 bits.
pub(crate) fn scatter<E: Element>(modulus: &Modulus, row: Scatter<u32>, slots: &mut [Slot]) {
    assert!(modulus.fits::<E>() && modulus.p() % 2 == 1);
    dispatch!(modulus.cpu(), |s| scatter_on::<_, E>(s, modulus, row, slots));
}

#[inline(always)]
fn scatter_on<S: Simd, E: Element>(s: S, modulus: &Modulus, row: Scatter<u32>, slots: &mut [Slot]) {
    let zp = Zp::<_, E>::new(s, modulus);
    let factor = zp.factor(modulus, modulus.reduce(u64::from(row.factor) << E::BITS));
    let inverse = s.splat(E::truncate(inverse_mod_word(modulus.p())));
    for at in (0..HALF_BYTES).step_by(S::BYTES) {
        let x = zp.mul(s.read(&row.weights[at..]), factor);
        if !s.any_greater::<E>(x, s.zero()) {
            continue;
        }
        let scaled = s.mul_lo::<E>(x, inverse);
        for (&j, &value) in row.columns.iter().zip(row.values) {
            let y = s.splat(E::truncate(value.into()));
            let [product, multiple] = by_width!(E:
                8 => unreachable!("slots hold no bytes"),
                16 => [s.mul_hi_u16(x, y), s.mul_hi_u16(s.mul_lo::<u16>(scaled, y), zp.p)],
                32 => {
                    let even = s.mul_even_u32(s.mul_even_u32(scaled, y), zp.p);
                    let odd = s.mul_even_u32(s.mul_even_u32(s.odd_words(scaled), y), zp.p);
                    [s.mul_wide::<u32>(x, y)[1], s.interleave_halves(even, odd)[1]]
                },
            );
            let bytes = &mut slots[j as usize][at..][..S::BYTES];
            s.write(bytes, zp.sub(s.read(bytes), zp.sub(multiple, product)));
        }
    }
}
