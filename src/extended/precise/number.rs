//! One number, and rounding to it.

use crate::view::Integer;

/// What a number is besides its limbs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Value {
    pub is_negative: bool,
    /// The number is the fraction in its limbs times 2^top, unless this is one of the constants.
    pub top: i64,
}

impl Value {
    // These are MPFR's.
    pub const ZERO: i64 = i64::MIN + 1;
    pub(crate) const NAN: i64 = i64::MIN + 2;
    pub const INFINITE: i64 = i64::MIN + 3;
}

/// A finite number. Zero has no limbs; otherwise the top bit is set, and the lowest limb is not zero.
#[derive(Clone, Copy)]
pub struct Float<'a> {
    pub(crate) limbs: &'a [u64],
    pub(crate) value: Value,
}

impl<'a> Float<'a> {
    pub(super) const ONE: Self = Self { limbs: &[1 << 63], value: Value { is_negative: false, top: 1 } };

    #[inline]
    pub fn new(value: Value, limbs: &'a [u64]) -> Self {
        let first = if value.top == Value::ZERO { None } else { limbs.iter().position(|&limb| limb != 0) };
        Self { limbs: &limbs[first.unwrap_or(limbs.len())..], value }
    }

    pub(super) fn is_zero(self) -> bool {
        self.limbs.is_empty()
    }

    pub(super) fn negated(self) -> Self {
        Self { value: Value { is_negative: !self.value.is_negative, ..self.value }, ..self }
    }

    /// Its size is below 2^top.
    pub(super) fn top(self) -> i128 {
        self.value.top.into()
    }

    /// It is its limbs times 2^low.
    pub(super) fn low(self) -> i128 {
        self.top() - 64 * self.limbs.len() as i128
    }

    pub(super) fn exceeds(self, other: Self) -> bool {
        let key = |x: Self| (!x.is_zero()).then_some(x.value.top);
        key(self).cmp(&key(other)).then_with(|| self.limbs.iter().rev().cmp(other.limbs.iter().rev())).is_gt()
    }
}

/// The tops that results may have go from minus this to this.
#[derive(Clone, Copy)]
pub struct Range(pub(crate) i64);

impl Range {
    /// MPFR's default.
    pub const USUAL: Self = Self((1 << 30) - 1);
    /// The widest that MPFR has.
    pub(crate) const WIDEST: Self = Self((1 << 62) - 1);
}

/// z = the limbs of ⌊x / 2^first⌋.
#[inline]
pub(crate) fn window(z: &mut [u64], x: &[u64], first: i64) {
    let limb = |at: i64| x.get(at as usize).copied().unwrap_or(0);
    let (start, mut low) = ((first >> 6) + 1, limb(first >> 6));
    for (t, z) in z.iter_mut().enumerate() {
        let high = limb(start + t as i64);
        (*z, low) = (((u128::from(high) << 64 | u128::from(low)) >> (first & 63)) as u64, high);
    }
}

/// Whether one of these bits is `wanted`.
#[inline]
fn has_bit(x: &[u64], bits: std::ops::Range<usize>, wanted: bool) -> bool {
    let (mut end, flip) = (bits.end, u64::from(!wanted).wrapping_neg());
    while end > bits.start {
        let first = ((end - 1) / 64 * 64).max(bits.start);
        if (x[first / 64] ^ flip) >> (first % 64) << (64 - (end - first)) != 0 {
            return true;
        }
        end = first;
    }
    false
}

/// Where a number is to go.
pub(crate) struct Rounding<'a> {
    pub limbs: &'a mut [u64],
    pub precision: usize,
    pub range: Range,
}

impl Rounding<'_> {
    /// Writes the nearest to x·2^low, with ties to even.
    pub(crate) fn exact(&mut self, x: Integer, low: i128) -> Value {
        let (is_negative, bits, most) = (x.is_negative(), x.bits(), i128::from(self.range.0));
        let (mut top, spare) = (low + bits as i128, 64 * self.limbs.len() - self.precision);
        if x.is_zero() || top < -most {
            // More than half of the least number becomes that.
            let is_kept = !x.is_zero() && top == -most - 1 && has_bit(x.limbs(), 0..bits - 1, true);
            return if is_kept {
                self.power_of_two(is_negative, -self.range.0)
            } else {
                Value { is_negative, top: Value::ZERO }
            };
        }
        window(self.limbs, x.limbs(), bits as i64 - 64 * self.limbs.len() as i64);
        self.limbs[0] &= u64::MAX << spare;
        if let Some(half) = bits.checked_sub(self.precision + 1) {
            let bit = |at: usize| x.limbs()[at / 64] >> (at % 64) & 1 == 1;
            let goes_up = bit(half) & (bit(half + 1) | has_bit(x.limbs(), 0..half, true));
            let carry = self.limbs.iter_mut().fold(u64::from(goes_up) << spare, |carry, limb| {
                let overflows;
                (*limb, overflows) = limb.overflowing_add(carry);
                overflows.into()
            });
            self.limbs[self.limbs.len() - 1] |= 1 << 63;
            top += i128::from(carry);
        }
        Value { is_negative, top: if top > most { Value::INFINITE } else { top as i64 } }
    }

    fn power_of_two(&mut self, is_negative: bool, top: i64) -> Value {
        window(self.limbs, &[1], 1 - 64 * self.limbs.len() as i64);
        Value { is_negative, top }
    }

    /// The same for a number that differs from x by less than 2^error, if all such round alike.
    pub(super) fn inexact(&mut self, x: Integer, low: i128, error: usize) -> Option<Value> {
        // Below a power of two, the next tie is only a quarter of a unit away.
        let half = x.bits().checked_sub(self.precision + 1).filter(|&half| half >= error + 2)?;
        let is_clear = has_bit(x.limbs(), error..half, x.limbs()[half / 64] >> (half % 64) & 1 == 1);
        let may_underflow = matches!(low + x.bits() as i128 + i128::from(self.range.0), -2..=-1);
        (is_clear && !may_underflow).then(|| self.exact(x, low))
    }

    pub(super) fn of(&mut self, x: Float) -> Value {
        if x.is_zero() { x.value } else { self.exact(Integer::new(x.value.is_negative, x.limbs), x.low()) }
    }
}
