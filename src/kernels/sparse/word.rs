//! The sweep for p ≤ 2^32.

use super::steps::{SLOT_BYTES, Slot, Steps};
use crate::element::{Element, by_width};
use crate::kernels::simd::{Simd, dispatch};
use crate::kernels::zp::{Factor, Zp};
use crate::modulus::Modulus;

/// Products in one exact sum. It must be below 2^16, see [`Sum`].
const SPAN: usize = 1 << 15;

/// An exact sum of fewer than B = 2^w products of w-bit lanes. For the even and the odd lanes, in lanes of 2w bits, it
/// holds the wrapping sum of the products and the sum of their high halves.
#[derive(Clone, Copy)]
struct Sum<S: Simd> {
    wrapped: [S::V; 2],
    high: [S::V; 2],
}

impl<S: Simd> Sum<S> {
    #[inline(always)]
    fn add<E: Element>(&mut self, s: S, x: S::V, factor: S::V) {
        let products = by_width!(E:
            8 => unreachable!("slots hold no bytes"),
            16 => [s.mul_lo::<u32>(s.and(x, s.splat(0xffff_u32)), factor), s.mul_lo::<u32>(s.shr::<u32>(x, 16), factor)],
            32 => [s.mul_even_u32(x, factor), s.mul_even_u32(s.odd_words(x), factor)],
        );
        for k in 0..2 {
            self.wrapped[k] = s.add::<E::Double>(self.wrapped[k], products[k]);
            self.high[k] = s.add::<E::Double>(self.high[k], s.shr::<E::Double>(products[k], E::BITS));
        }
    }

    /// The sum's three digits to base B, weighted by 1 and by `powers`, which are B and B² mod p.
    #[inline(always)]
    fn residue<E: Element>(mut self, zp: Zp<S, E>, powers: [Factor<S>; 2]) -> S::V {
        let s = zp.s;
        for k in 0..2 {
            let low = s.sub::<E::Double>(self.wrapped[k], s.shl::<E::Double>(self.high[k], E::BITS));
            self.high[k] = s.add::<E::Double>(self.high[k], s.shr::<E::Double>(low, E::BITS));
        }
        let ([first, _], [second, third]) = (halves::<S, E>(s, self.wrapped), halves::<S, E>(s, self.high));
        zp.add(zp.reduce(first), zp.add(zp.mul(second, powers[0]), zp.mul(third, powers[1])))
    }
}

/// The low halves of double lanes, alternating, and their high halves.
#[inline(always)]
fn halves<S: Simd, E: Element>(s: S, [even, odd]: [S::V; 2]) -> [S::V; 2] {
    by_width!(E:
        8 => unreachable!("slots hold no bytes"),
        16 => {
            let low = s.or(s.and(even, s.splat(0xffff_u32)), s.shl::<u32>(odd, 16));
            [low, s.or(s.shr::<u32>(even, 16), s.and(odd, s.splat(0xffff_0000_u32)))]
        },
        32 => s.interleave_halves(even, odd),
    )
}

#[inline(always)]
fn pair<S: Simd>(s: S, slot: &Slot, at: usize) -> [S::V; 2] {
    [s.read(&slot[at..][..S::BYTES]), s.read(&slot[at + S::BYTES..][..S::BYTES])]
}

/// Runs the steps on reduced lanes of 16 or 32 bits.
pub(crate) fn sweep<E: Element>(modulus: &Modulus, steps: Steps<u32>, slots: &mut [Slot]) {
    assert!(modulus.fits::<E>());
    dispatch!(modulus.cpu(), |s| sweep_on::<_, E>(s, modulus, steps, slots));
}

#[inline(always)]
fn sweep_on<S: Simd, E: Element>(s: S, modulus: &Modulus, steps: Steps<u32>, slots: &mut [Slot]) {
    let (zp, base) = (Zp::<S, E>::new(s, modulus), modulus.reduce(1 << E::BITS));
    let powers = [zp.factor(modulus, base), zp.factor(modulus, modulus.mul(base, base))];
    let (minus_one, above_p) = ((modulus.p() - 1) as u32, s.splat(E::truncate(modulus.p() + 1)));
    for (i, ends) in steps.starts.windows(2).enumerate() {
        let row = &steps.entries[ends[0]..ends[1]];
        let (known, rest) = slots.split_at_mut(steps.first + i);
        let signs = row.iter().all(|entry| (entry.value == 1) | (entry.value == minus_one));
        for part in 0..SLOT_BYTES / (2 * S::BYTES) {
            let at = part * 2 * S::BYTES;
            let mut total = if steps.accumulate { pair(s, &rest[0], at) } else { [s.zero(); 2] };
            if signs {
                // Subtracts x or p − x = !x + (p + 1), with no branch on the sign.
                for entry in row {
                    let (x, plus) = (pair(s, &known[entry.column as usize], at), u32::from(entry.value == 1));
                    let mask = s.splat(plus.wrapping_neg());
                    for k in 0..2 {
                        total[k] = zp.sub(total[k], s.add::<E>(s.xor(x[k], mask), s.and(above_p, mask)));
                    }
                }
            } else {
                for span in row.chunks(SPAN) {
                    let mut sums = [Sum::<S> { wrapped: [s.zero(); 2], high: [s.zero(); 2] }; 2];
                    for entry in span {
                        let (x, factor) = (pair(s, &known[entry.column as usize], at), s.splat(entry.value));
                        for k in 0..2 {
                            sums[k].add::<E>(s, x[k], factor);
                        }
                    }
                    for k in 0..2 {
                        total[k] = zp.add(total[k], sums[k].residue(zp, powers));
                    }
                }
            }
            for k in 0..2 {
                s.write(&mut rest[0][at + k * S::BYTES..][..S::BYTES], total[k]);
            }
        }
    }
}
