//! Arithmetic that stays within lanes, on one vector or on several in step.

use super::macros::by_lane;
use crate::element::Lane;
use bytemuck::Pod;

/// Adding this to a double below 2^51 in size rounds it to an integer, and leaves that in the low bits.
pub(crate) const MAGIC: f64 = (3_u64 << 51) as f64;

/// A vector is a bag of bits: each operation names the lanes it sees, as `L` or in its name. Lanes are unsigned and
/// arithmetic wraps, unless stated.
pub(crate) trait Lanes: Copy + Send + Sync + 'static {
    type V: Pod;

    fn splat<L: Lane>(self, x: L) -> Self::V;
    fn add<L: Lane>(self, a: Self::V, b: Self::V) -> Self::V;
    fn sub<L: Lane>(self, a: Self::V, b: Self::V) -> Self::V;
    /// For lanes of up to 32 bits, as is `max`.
    fn min<L: Lane>(self, a: Self::V, b: Self::V) -> Self::V;
    fn max<L: Lane>(self, a: Self::V, b: Self::V) -> Self::V;
    /// `r + c` where `a < b`, and `r` elsewhere.
    fn add_if_less<L: Lane>(self, r: Self::V, a: Self::V, b: Self::V, c: Self::V) -> Self::V;
    /// All lanes of `b` are equal.
    fn any_greater<L: Lane>(self, a: Self::V, b: Self::V) -> bool;
    fn and(self, a: Self::V, b: Self::V) -> Self::V;
    fn or(self, a: Self::V, b: Self::V) -> Self::V;
    fn xor(self, a: Self::V, b: Self::V) -> Self::V;
    /// For lanes of 16 bits or more, as is `shr`.
    fn shl<L: Lane>(self, a: Self::V, bits: u32) -> Self::V;
    fn shr<L: Lane>(self, a: Self::V, bits: u32) -> Self::V;
    fn shr_i32(self, a: Self::V, bits: u32) -> Self::V;

    /// The low half of each product, for lanes of 16 or 32 bits.
    fn mul_lo<L: Lane>(self, a: Self::V, b: Self::V) -> Self::V;
    fn mul_hi_u16(self, a: Self::V, b: Self::V) -> Self::V;
    /// The 64-bit products of the even 32-bit lanes.
    fn mul_even_u32(self, a: Self::V, b: Self::V) -> Self::V;
    /// From two vectors of 64-bit lanes, their low halves alternating, and their high halves alternating.
    fn interleave_halves(self, even: Self::V, odd: Self::V) -> [Self::V; 2];
    /// Signed 32-bit lanes times `factor` in single precision, rounded to the nearest integer.
    fn scale_i32(self, a: Self::V, factor: f32) -> Self::V;

    fn add_f64(self, a: Self::V, b: Self::V) -> Self::V;
    fn sub_f64(self, a: Self::V, b: Self::V) -> Self::V;
    fn mul_f64(self, a: Self::V, b: Self::V) -> Self::V;
    fn div_f64(self, a: Self::V, b: Self::V) -> Self::V;
    /// a·b + c, rounded once.
    fn fma_f64(self, a: Self::V, b: Self::V, c: Self::V) -> Self::V;

    /// The odd 32-bit lanes moved to the even places. The odd places are arbitrary.
    #[inline(always)]
    fn odd_words(self, a: Self::V) -> Self::V {
        self.shr::<u64>(a, 32)
    }

    #[inline(always)]
    fn zero(self) -> Self::V {
        bytemuck::Zeroable::zeroed()
    }

    /// The low and the high half of each product, for lanes of 16 or 32 bits. All lanes of `b` are equal.
    #[inline(always)]
    fn mul_wide<L: Lane>(self, a: Self::V, b: Self::V) -> [Self::V; 2] {
        by_lane!(L: 16 => [self.mul_lo::<u16>(a, b), self.mul_hi_u16(a, b)],
            32 => self.interleave_halves(self.mul_even_u32(a, b), self.mul_even_u32(self.odd_words(a), b)))
    }

    #[inline(always)]
    fn splat_f64(self, x: f64) -> Self::V {
        self.splat(x.to_bits())
    }

    /// The integer nearest to a·factor, which is below 2^51 in size.
    #[inline(always)]
    fn round_product(self, a: Self::V, factor: f64) -> Self::V {
        self.sub_f64(self.fma_f64(a, self.splat_f64(factor), self.splat_f64(MAGIC)), self.splat_f64(MAGIC))
    }

    #[inline(always)]
    fn neg_f64(self, a: Self::V) -> Self::V {
        self.xor(a, self.splat(1_u64 << 63))
    }

    /// The entry of `table` for each byte of `indices`, which are below 16.
    #[inline(always)]
    fn look_up(self, mut indices: Self::V, table: [u8; 16]) -> Self::V {
        bytemuck::bytes_of_mut(&mut indices).iter_mut().for_each(|byte| *byte = table[usize::from(*byte)]);
        indices
    }

    /// x − y mod p, for x below p and y up to p. p = 2^w is held as 0.
    #[inline(always)]
    fn sub_mod<L: Lane>(self, x: Self::V, y: Self::V, p: Self::V) -> Self::V {
        self.add_if_less::<L>(self.sub::<L>(x, y), x, y, p)
    }

    /// x + y mod p, for x and y below p.
    #[inline(always)]
    fn add_mod<L: Lane>(self, x: Self::V, y: Self::V, p: Self::V) -> Self::V {
        self.sub_mod::<L>(x, self.sub::<L>(p, y), p)
    }
}

/// Two vectors as one. Their instructions alternate, so that a long chain of dependent ones does not fill the
/// processor's queue while nothing in it is ready.
#[derive(Clone, Copy)]
pub(crate) struct Twice<S>(pub S);

/// Defines operations as the same on each half. Vectors come before the semicolon.
macro_rules! on_halves {
    ($($name:ident$(<$L:ident>)?($($v:ident),* $(; $other:ident: $t:ty)?);)*) => {$(
        #[inline(always)]
        fn $name$(<$L: Lane>)?(self, $($v: Self::V,)* $($other: $t)?) -> Self::V {
            [self.0.$name$(::<$L>)?($($v[0],)* $($other)?), self.0.$name$(::<$L>)?($($v[1],)* $($other)?)]
        }
    )*};
}

impl<S: Lanes> Lanes for Twice<S> {
    type V = [S::V; 2];

    on_halves! {
        splat<L>(; x: L); add<L>(a, b); sub<L>(a, b); min<L>(a, b); max<L>(a, b); add_if_less<L>(r, a, b, c);
        and(a, b); or(a, b); xor(a, b); shl<L>(a; bits: u32); shr<L>(a; bits: u32); shr_i32(a; bits: u32);
        mul_lo<L>(a, b); mul_hi_u16(a, b); mul_even_u32(a, b); scale_i32(a; factor: f32); odd_words(a);
        add_f64(a, b); sub_f64(a, b); mul_f64(a, b); div_f64(a, b); fma_f64(a, b, c);
        sub_mod<L>(x, y, p); add_mod<L>(x, y, p); look_up(indices; table: [u8; 16]);
    }

    #[inline(always)]
    fn any_greater<L: Lane>(self, a: Self::V, b: Self::V) -> bool {
        self.0.any_greater::<L>(self.0.max::<L>(a[0], a[1]), b[0])
    }

    #[inline(always)]
    fn interleave_halves(self, even: Self::V, odd: Self::V) -> [Self::V; 2] {
        let (first, second) = (self.0.interleave_halves(even[0], odd[0]), self.0.interleave_halves(even[1], odd[1]));
        [[first[0], second[0]], [first[1], second[1]]]
    }

    #[inline(always)]
    fn mul_wide<L: Lane>(self, a: Self::V, b: Self::V) -> [Self::V; 2] {
        let (first, second) = (self.0.mul_wide::<L>(a[0], b[0]), self.0.mul_wide::<L>(a[1], b[1]));
        [[first[0], second[0]], [first[1], second[1]]]
    }
}
