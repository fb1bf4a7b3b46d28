//! Arithmetic on limbs in two's complement, and sums of products that allocate nothing.

use crate::error::Result;
use crate::runtime::TryVec;
use crate::view::Integer;
use dashu_int::UBig;

/// Where both factors have more limbs, the schoolbook method loses.
const SCHOOLBOOK_LIMBS: usize = 32;

/// The nanoseconds of one product of that many limbs.
pub(crate) fn multiplication_time(a: f64, b: f64) -> f64 {
    let excess = a.min(b) / SCHOOLBOOK_LIMBS as f64;
    8.0 + 0.9 * a * b / if excess > 1.0 { excess.powf(0.48) } else { 1.0 }
}

pub(crate) fn negate(limbs: &mut [u64]) {
    limbs.iter_mut().fold(true, |mut carry, limb| {
        (*limb, carry) = (!*limb).overflowing_add(carry.into());
        carry
    });
}

/// The limbs are overwritten.
#[inline]
pub(crate) fn from_twos_complement(limbs: &mut [u64]) -> Integer<'_> {
    let is_negative = limbs.last().is_some_and(|&top| top >> 63 == 1);
    // Signs are unpredictable, so this has no branch.
    let mask = u64::from(is_negative).wrapping_neg();
    limbs.iter_mut().fold(is_negative, |mut carry, limb| {
        (*limb, carry) = (*limb ^ mask).overflowing_add(carry.into());
        carry
    });
    Integer::new(is_negative, limbs)
}

/// z += x·factor, or −= if it `subtracts`. z is at least as long as x, and wraps.
#[inline(always)]
pub(crate) fn add_multiple(z: &mut [u64], x: &[u64], factor: u64, subtracts: bool) {
    // The complement of z − y is that of z, plus y.
    let (mask, mut carry) = (u64::from(subtracts).wrapping_neg(), 0);
    let (low, high) = z.split_at_mut(x.len());
    for (z, x) in low.iter_mut().zip(x) {
        let (sum, next) = x.carrying_mul_add(factor, *z ^ mask, carry);
        (*z, carry) = (sum ^ mask, next);
    }
    for z in high {
        let (sum, overflows) = (*z ^ mask).overflowing_add(carry);
        (*z, carry) = (sum ^ mask, overflows.into());
        if !overflows {
            break;
        }
    }
}

/// The sizes of the positive and of the negative terms are kept apart, so that carries end soon.
#[derive(Default)]
pub(crate) struct Sum([Vec<u64>; 2]);

impl Sum {
    pub(crate) fn clear(&mut self) {
        self.0.iter_mut().for_each(Vec::clear);
    }

    #[inline]
    pub(super) fn add_product(&mut self, a: Integer, b: Integer) -> Result<()> {
        self.add_product_at(0, a.is_negative() != b.is_negative(), a.limbs(), b.limbs())
    }

    /// Adds ±a·b·2^(64·place).
    #[inline]
    pub(crate) fn add_product_at(&mut self, place: usize, is_negative: bool, a: &[u64], b: &[u64]) -> Result<()> {
        let (sum, (long, short)) =
            (&mut self.0[usize::from(is_negative)], if a.len() < b.len() { (b, a) } else { (a, b) });
        if short.is_empty() {
            return Ok(());
        }
        if let missing @ 1.. = (place + a.len() + b.len() + 1).saturating_sub(sum.len()) {
            sum.try_extend(std::iter::repeat_n(0, missing))?;
        }
        if short.len() > SCHOOLBOOK_LIMBS {
            add_multiple(&mut sum[place..], (UBig::from_words(a) * UBig::from_words(b)).as_words(), 1, false);
        } else {
            short.iter().zip(place..).for_each(|(&limb, at)| add_multiple(&mut sum[at..], long, limb, false));
        }
        Ok(())
    }

    pub(crate) fn total(&mut self) -> Result<Integer<'_>> {
        let [positive, negative] = &mut self.0;
        positive.try_extend(std::iter::repeat_n(0, negative.len().saturating_sub(positive.len())))?;
        add_multiple(positive, negative, 1, true);
        negative.clear();
        let is_negative = from_twos_complement(positive).is_negative();
        self.0.swap(0, is_negative.into());
        Ok(Integer::new(is_negative, &self.0[usize::from(is_negative)]))
    }
}
