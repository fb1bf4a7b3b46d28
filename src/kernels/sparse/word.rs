//! The sweep for p ≤ 2^32.

use super::steps::{SLOT_BYTES, Slot, Steps};
use crate::element::{Element, by_width};
use crate::kernels::simd::{Lanes, Simd, Twice, dispatch};
use crate::kernels::zp::{Factor, Zp};
use crate::modulus::Modulus;

/// Products in one exact sum. It must be below 2^16, see [`Sum`].
const SPAN: usize = 1 << 15;
/// Products of 32-bit lanes that are added before their sum is split, if p ≤ 2^31.
const GROUP: usize = 4;

/// An exact sum of fewer than B = 2^w products of w-bit lanes, in lanes of 2w bits: two wrapping sums, and the sums of
/// the high halves of their terms. For w = 32 those terms are the products of the even and of the odd lanes. For w = 16
/// they are the low and the high halves of all products.
#[derive(Clone, Copy)]
struct Sum<S: Simd> {
    wrapped: [S::V; 2],
    high: [S::V; 2],
}

#[inline(always)]
fn terms<S: Simd, E: Element>(s: S, x: S::V, factor: S::V) -> [S::V; 2] {
    by_width!(E:
        8 => unreachable!("slots hold no bytes"),
        16 => s.mul_wide::<E>(x, factor),
        32 => [s.mul_even_u32(x, factor), s.mul_even_u32(s.odd_words(x), factor)],
    )
}

impl<S: Simd> Sum<S> {
    #[inline(always)]
    fn add<E: Element>(&mut self, s: S, terms: [S::V; 2]) {
        for k in 0..2 {
            self.wrapped[k] = s.add::<E::Double>(self.wrapped[k], terms[k]);
            self.high[k] = s.add::<E::Double>(self.high[k], s.shr::<E::Double>(terms[k], E::BITS));
        }
    }

    /// The sum's three digits to base B, weighted by 1 and by `powers`, which are B and B² mod p.
    #[inline(always)]
    fn residue<E: Element>(mut self, zp: Zp<S, E>, powers: [Factor<S>; 2]) -> S::V {
        let s = zp.s;
        for k in 0..2 {
            self.wrapped[k] = s.sub::<E::Double>(self.wrapped[k], s.shl::<E::Double>(self.high[k], E::BITS));
        }
        // The sums of the products' low halves, and of their high halves, for the even and the odd lanes.
        let (low, mut high) = by_width!(E:
            8 => unreachable!("slots hold no bytes"),
            16 => ([self.wrapped[0], self.high[0]], [self.wrapped[1], self.high[1]]),
            32 => (self.wrapped, self.high),
        );
        for k in 0..2 {
            high[k] = s.add::<E::Double>(high[k], s.shr::<E::Double>(low[k], E::BITS));
        }
        let ([first, _], [second, third]) = (halves::<S, E>(s, low), halves::<S, E>(s, high));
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
    let is_grouped = by_width!(E: 8 | 16 => false, 32 => modulus.p() <= 1 << 31);
    for i in 0..steps.len() {
        let (target, row) = steps.get(i);
        let signs = row.iter().all(|entry| (entry.value == 1) | (entry.value == minus_one));
        for part in 0..SLOT_BYTES / (2 * S::BYTES) {
            let (at, known) = (part * 2 * S::BYTES, &*slots);
            let mut total = if steps.accumulate { pair(s, &known[target], at) } else { [s.zero(); 2] };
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
                    let (groups, rest) = if is_grouped { span.as_chunks::<GROUP>() } else { (&[][..], span) };
                    for group in groups {
                        let mut parts = [[s.zero(); 2]; 2];
                        for entry in group {
                            let (x, factor) = (pair(s, &known[entry.column as usize], at), s.splat(entry.value));
                            for k in 0..2 {
                                parts[k] = Twice(s).add::<u64>(parts[k], terms::<S, E>(s, x[k], factor));
                            }
                        }
                        for k in 0..2 {
                            sums[k].add::<E>(s, parts[k]);
                        }
                    }
                    for entry in rest {
                        let (x, factor) = (pair(s, &known[entry.column as usize], at), E::truncate(entry.value.into()));
                        for k in 0..2 {
                            sums[k].add::<E>(s, terms::<S, E>(s, x[k], s.splat(factor)));
                        }
                    }
                    for k in 0..2 {
                        total[k] = zp.add(total[k], sums[k].residue(zp, powers));
                    }
                }
            }
            for k in 0..2 {
                s.write(&mut slots[target][at + k * S::BYTES..][..S::BYTES], total[k]);
            }
        }
    }
}
