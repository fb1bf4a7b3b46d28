//! The sweep for p ≤ 2^32.

use super::steps::{Entry, SLOT_BYTES, Slot, Steps};
use crate::element::{Element, by_width};
use crate::kernels::simd::{Lanes, MAGIC, Simd, Twice, dispatch};
use crate::kernels::zp::{Factor, Zp};
use crate::modulus::Modulus;

/// Products in one exact sum. It must be below 2^16, see [`Sum`].
const SPAN: usize = 1 << 15;

/// Two vectors of double lanes.
type Terms<S> = [<S as Lanes>::V; 2];

/// For w = 32, the products of the even and of the odd lanes. For w = 16, the low and the high halves of all products.
#[inline(always)]
fn terms<S: Lanes, E: Element>(s: S, x: S::V, value: u32) -> Terms<S> {
    let factor = s.splat(E::truncate(value.into()));
    by_width!(E:
        8 => unreachable!("slots hold no bytes"),
        16 => s.mul_wide::<E>(x, factor),
        32 => [s.mul_even_u32(x, factor), s.mul_even_u32(s.odd_words(x), factor)],
    )
}

/// An exact sum of fewer than B = 2^w products of w-bit lanes: the wrapping sum of their [`terms`], and the sum of the
/// high halves of those.
#[derive(Clone, Copy)]
struct Sum<S: Lanes> {
    s: Twice<S>,
    wrapped: Terms<S>,
    high: Terms<S>,
}

impl<S: Lanes> Sum<S> {
    #[inline(always)]
    fn new(s: S) -> Self {
        Self { s: Twice(s), wrapped: Twice(s).zero(), high: Twice(s).zero() }
    }

    #[inline(always)]
    fn plus<E: Element>(self, terms: Terms<S>) -> Self {
        let (s, high) = (self.s, self.s.shr::<E::Double>(terms, E::BITS));
        Self { s, wrapped: s.add::<E::Double>(self.wrapped, terms), high: s.add::<E::Double>(self.high, high) }
    }

    /// The sum of the low halves of the terms.
    #[inline(always)]
    fn low<E: Element>(self) -> Terms<S> {
        self.s.sub::<E::Double>(self.wrapped, self.s.shl::<E::Double>(self.high, E::BITS))
    }

    /// The sum's three digits to base B, weighted by 1 and by `powers`, which are B and B² mod p.
    #[inline(always)]
    fn residue<E: Element>(self, zp: Zp<S, E>, powers: [Factor<S>; 2]) -> S::V {
        // The sums of the products' low halves, and of their high halves, for the even and the odd lanes.
        let (low, high) = by_width!(E:
            8 => unreachable!("slots hold no bytes"),
            16 => ([self.low::<E>()[0], self.high[0]], [self.low::<E>()[1], self.high[1]]),
            32 => (self.low::<E>(), self.high),
        );
        let high = self.s.add::<E::Double>(high, self.s.shr::<E::Double>(low, E::BITS));
        let ([first, _], [second, third]) = (halves::<S, E>(zp.s, low), halves::<S, E>(zp.s, high));
        zp.add(zp.reduce(first), zp.add(zp.mul(second, powers[0]), zp.mul(third, powers[1])))
    }

    /// The same for w = 32 and p ≤ 2^31, where `inverse` is 1/p. The quotient is below 2^46, so an estimate in doubles
    /// errs by little more than its rounding, and the remainder fits a signed lane.
    #[inline(always)]
    fn short_residue(self, p: S::V, inverse: f64) -> S::V {
        let (two, s, magic) = (self.s, self.s.0, self.s.splat_f64(MAGIC));
        let low = two.sub_f64(two.or(self.low::<u32>(), magic), magic);
        let sum = two.fma_f64(two.sub_f64(two.or(self.high, magic), magic), two.splat_f64(4294967296.0), low);
        let quotient = two.fma_f64(sum, two.splat_f64(inverse), magic);
        let [even, odd] = two.sub::<u64>(self.wrapped, two.mul_even_u32(quotient, [p, p]));
        let [remainder, _] = s.interleave_halves(even, odd);
        s.min::<u32>(remainder, s.add::<u32>(remainder, p))
    }
}

/// The low halves of double lanes, alternating, and their high halves.
#[inline(always)]
fn halves<S: Lanes, E: Element>(s: S, [even, odd]: Terms<S>) -> [S::V; 2] {
    by_width!(E:
        8 => unreachable!("slots hold no bytes"),
        16 => {
            let low = s.or(s.and(even, s.splat(0xffff_u32)), s.shl::<u32>(odd, 16));
            [low, s.or(s.shr::<u32>(even, 16), s.and(odd, s.splat(0xffff_0000_u32)))]
        },
        32 => s.interleave_halves(even, odd),
    )
}

/// The same two vectors of every slot.
#[derive(Clone, Copy)]
struct Strip<'a, S> {
    s: S,
    slots: &'a [Slot],
    at: usize,
}

impl<S: Simd> Strip<'_, S> {
    #[inline(always)]
    fn get(self, slot: usize) -> [S::V; 2] {
        let bytes = &self.slots[slot][self.at..][..2 * S::BYTES];
        [self.s.read(bytes), self.s.read(&bytes[S::BYTES..])]
    }

    #[inline(always)]
    fn terms<E: Element>(self, entry: Entry<u32>) -> Terms<Twice<S>> {
        terms::<_, E>(Twice(self.s), self.get(entry.column as usize), entry.value)
    }

    #[inline(always)]
    fn sum<E: Element>(self, row: &[Entry<u32>]) -> Sum<Twice<S>> {
        let mut sum = Sum::new(Twice(self.s));
        for &entry in row {
            sum = sum.plus::<E>(self.terms::<E>(entry));
        }
        sum
    }

    /// The same for w = 32 and p ≤ 2^31, where four products fit a term.
    #[inline(always)]
    fn sum_in_fours(self, row: &[Entry<u32>]) -> Sum<Twice<S>> {
        let (four, (groups, rest)) = (Twice(Twice(self.s)), row.as_chunks());
        let mut part = four.zero();
        for &entry in rest {
            part = four.add::<u64>(part, self.terms::<u32>(entry));
        }
        let mut sum = Sum::new(four.0).plus::<u32>(part);
        for &[a, b, c, d] in groups {
            let part = four.add::<u64>(self.terms::<u32>(a), self.terms::<u32>(b));
            let part = four.add::<u64>(part, self.terms::<u32>(c));
            sum = sum.plus::<u32>(four.add::<u64>(part, self.terms::<u32>(d)));
        }
        sum
    }
}

/// Runs the steps on reduced lanes of 16 or 32 bits.
pub(crate) fn sweep<E: Element>(modulus: &Modulus, steps: Steps<u32>, slots: &mut [Slot]) {
    assert!(modulus.fits::<E>());
    dispatch!(modulus.cpu(), |s| sweep_on::<_, E>(s, modulus, steps, slots));
}

#[inline(always)]
fn sweep_on<S: Simd, E: Element>(s: S, modulus: &Modulus, steps: Steps<u32>, slots: &mut [Slot]) {
    let (two, p) = (Twice(s), modulus.p());
    let (zp, base) = (Zp::<_, E>::new(two, modulus), modulus.reduce(1 << E::BITS));
    let powers = [zp.factor(modulus, base), zp.factor(modulus, modulus.mul(base, base))];
    let (minus_one, above_p, inverse) = ((p - 1) as u32, two.splat(E::truncate(p + 1)), 1.0 / p as f64);
    let is_short = by_width!(E: 8 | 16 => false, 32 => p <= 1 << 31);
    for i in 0..steps.len() {
        let (target, row) = steps.get(i);
        let signs = row.iter().all(|entry| (entry.value == 1) | (entry.value == minus_one));
        for part in 0..SLOT_BYTES / (2 * S::BYTES) {
            let strip = Strip { s, slots, at: part * 2 * S::BYTES };
            let mut total = if steps.accumulate { strip.get(target) } else { two.zero() };
            if signs {
                // Subtracts x or p − x = !x + (p + 1), with no branch on the sign.
                for entry in row {
                    let mask = two.splat(u32::from(entry.value == 1).wrapping_neg());
                    total = zp.sub(
                        total,
                        two.add::<E>(two.xor(strip.get(entry.column as usize), mask), two.and(above_p, mask)),
                    );
                }
            } else if is_short {
                for span in row.chunks(SPAN) {
                    total = zp.reduce_once(two.add::<E>(total, strip.sum_in_fours(span).short_residue(zp.p, inverse)));
                }
            } else {
                for span in row.chunks(SPAN) {
                    total = zp.add(total, strip.sum::<E>(span).residue(zp, powers));
                }
            }
            let bytes = &mut slots[target][part * 2 * S::BYTES..][..2 * S::BYTES];
            s.write(bytes, total[0]);
            s.write(&mut bytes[S::BYTES..], total[1]);
        }
    }
}
