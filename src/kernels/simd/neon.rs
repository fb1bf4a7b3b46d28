//! NEON, optionally with the byte dot product.

use super::lanes::Lanes;
use super::macros::{by_lane, operations};
use super::portable::Portable;
use super::vector::{ByteDot, Simd};
use crate::element::Lane;
use bytemuck::cast;
use std::arch::aarch64::*;

#[derive(Clone, Copy)]
pub(crate) struct Neon<const DOT: bool>(pub(super) ());

type V = uint8x16_t;

/// Applies an intrinsic to vectors, whatever lanes it takes.
macro_rules! on {
    ($intrinsic:ident($($v:expr),*)) => { cast::<_, V>($intrinsic($(cast($v)),*)) };
}

/// The intrinsic is not stable.
#[inline]
#[target_feature(enable = "dotprod")]
fn sdot(mut sum: V, a: V, b: V) -> V {
    // SAFETY: the instruction is enabled and only uses these registers.
    unsafe {
        std::arch::asm!("sdot {:v}.4s, {:v}.16b, {:v}.16b", inout(vreg) sum, in(vreg) a, in(vreg) b,
            options(pure, nomem, nostack, preserves_flags));
    }
    sum
}

#[inline(never)]
#[target_feature(enable = "dotprod")]
fn with_dot<R>(body: impl FnOnce() -> R) -> R {
    body()
}

#[inline(never)]
fn without_dot<R>(body: impl FnOnce() -> R) -> R {
    body()
}

/// The first 64 bits, as the widening instructions take them.
#[inline(always)]
fn low(v: V) -> u64 {
    cast::<V, [u64; 2]>(v)[0]
}

impl<const DOT: bool> Neon<DOT> {
    operations! {
        fn shift_left<L>(self, a: V, bits: i32) -> V {
            let n = self.splat(L::truncate(bits as u64));
            by_lane!(L: 16 => on!(vshlq_u16(a, n)), 32 => on!(vshlq_u32(a, n)), 64 => on!(vshlq_u64(a, n)))
        }
        fn less<L>(self, a: V, b: V) -> V {
            by_lane!(L: 8 => vcltq_u8(a, b), 16 => on!(vcltq_u16(a, b)), 32 => on!(vcltq_u32(a, b)),
                64 => on!(vcltq_u64(a, b)))
        }
    }
}

impl<const DOT: bool> Lanes for Neon<DOT> {
    type V = V;

    operations! {
        fn splat<L>(self, x: L) -> V {
            by_lane!(L: 8 => on!(vdupq_n_u8(x)), 16 => on!(vdupq_n_u16(x)), 32 => on!(vdupq_n_u32(x)),
                64 => on!(vdupq_n_u64(x)))
        }
        fn look_up(self, indices: V, table: [u8; 16]) -> V { vqtbl1q_u8(cast(table), indices) }
        fn add<L>(self, a: V, b: V) -> V {
            by_lane!(L: 8 => vaddq_u8(a, b), 16 => on!(vaddq_u16(a, b)), 32 => on!(vaddq_u32(a, b)),
                64 => on!(vaddq_u64(a, b)))
        }
        fn sub<L>(self, a: V, b: V) -> V {
            by_lane!(L: 8 => vsubq_u8(a, b), 16 => on!(vsubq_u16(a, b)), 32 => on!(vsubq_u32(a, b)),
                64 => on!(vsubq_u64(a, b)))
        }
        fn min<L>(self, a: V, b: V) -> V {
            by_lane!(L: 8 => vminq_u8(a, b), 16 => on!(vminq_u16(a, b)), 32 => on!(vminq_u32(a, b)))
        }
        fn max<L>(self, a: V, b: V) -> V {
            by_lane!(L: 8 => vmaxq_u8(a, b), 16 => on!(vmaxq_u16(a, b)), 32 => on!(vmaxq_u32(a, b)))
        }
        fn add_if_less<L>(self, r: V, a: V, b: V, c: V) -> V { self.add::<L>(r, vandq_u8(self.less::<L>(a, b), c)) }
        fn any_greater<L>(self, a: V, b: V) -> bool { vmaxvq_u32(cast(self.less::<L>(b, a))) != 0 }
        fn and(self, a: V, b: V) -> V { vandq_u8(a, b) }
        fn or(self, a: V, b: V) -> V { vorrq_u8(a, b) }
        fn xor(self, a: V, b: V) -> V { veorq_u8(a, b) }
        fn shr_i32(self, a: V, bits: u32) -> V { on!(vshlq_s32(a, self.splat(bits.wrapping_neg()))) }

        fn mul_lo<L>(self, a: V, b: V) -> V { by_lane!(L: 16 => on!(vmulq_u16(a, b)), 32 => on!(vmulq_u32(a, b))) }
        fn mul_hi_u16(self, a: V, b: V) -> V {
            on!(vuzp2q_u16(vmull_u16(cast(low(a)), cast(low(b))), vmull_high_u16(cast(a), cast(b))))
        }
        fn mul_even_u32(self, a: V, b: V) -> V { on!(vmull_u32(vmovn_u64(cast(a)), vmovn_u64(cast(b)))) }
        fn interleave_halves(self, even: V, odd: V) -> [V; 2] { [on!(vtrn1q_u32(even, odd)), on!(vtrn2q_u32(even, odd))] }
        fn scale_i32(self, a: V, factor: f32) -> V { on!(vcvtnq_s32_f32(vmulq_n_f32(vcvtq_f32_s32(cast(a)), factor))) }

        fn add_f64(self, a: V, b: V) -> V { on!(vaddq_f64(a, b)) }
        fn sub_f64(self, a: V, b: V) -> V { on!(vsubq_f64(a, b)) }
        fn mul_f64(self, a: V, b: V) -> V { on!(vmulq_f64(a, b)) }
        fn div_f64(self, a: V, b: V) -> V { on!(vdivq_f64(a, b)) }
        fn fma_f64(self, a: V, b: V, c: V) -> V { on!(vfmaq_f64(c, a, b)) }
        fn mul_wide<L>(self, a: V, b: V) -> [V; 2] {
            by_lane!(L: 16 => [self.mul_lo::<u16>(a, b), self.mul_hi_u16(a, b)],
                32 => self.separate_halves(on!(vmull_u32(low(a), low(b))), on!(vmull_high_u32(a, b))))
        }
    }

    #[inline(always)]
    fn shl<L: Lane>(self, a: V, bits: u32) -> V {
        self.shift_left::<L>(a, bits as i32)
    }

    #[inline(always)]
    fn shr<L: Lane>(self, a: V, bits: u32) -> V {
        self.shift_left::<L>(a, -(bits as i32))
    }
}

// SAFETY: only `Token::new` makes a value, from features that include these instructions.
unsafe impl<const DOT: bool> Simd for Neon<DOT> {
    const MR: usize = 6;
    const BYTE_DOT: ByteDot = if DOT { ByteDot::SignedQuads } else { ByteDot::None };

    #[inline(always)]
    fn enter<R>(self, body: impl FnOnce() -> R) -> R {
        // SAFETY: `self` proves the feature when `DOT` is set.
        if DOT { unsafe { with_dot(body) } } else { without_dot(body) }
    }

    operations! {
        fn separate_halves(self, first: V, second: V) -> [V; 2] {
            [on!(vuzp1q_u32(first, second)), on!(vuzp2q_u32(first, second))]
        }

        fn longs_of_words(self, a: V) -> [V; 2] { [on!(vmovl_u32(low(a))), on!(vmovl_high_u32(a))] }

        fn dot_bytes(self, sum: V, a: V, b: V) -> V {
            assert!(DOT);
            sdot(sum, a, b)
        }
        fn dot_shorts(self, sum: [V; 2], a: V, b: V) -> [V; 2] {
            [on!(vmlal_s16(sum[0], low(a), low(b))), on!(vmlal_high_s16(sum[1], a, b))]
        }
        fn short_sums(self, sum: [V; 2]) -> V { on!(vpaddq_s32(sum[0], sum[1])) }
        fn dot_words(self, sum: [V; 2], a: V, b: V, _b_odd: V) -> [V; 2] {
            [on!(vmlal_s32(sum[0], low(a), low(b))), on!(vmlal_high_s32(sum[1], a, b))]
        }

        fn widen<L>(self, a: V) -> V {
            by_lane!(L: 8 => self.widen::<u16>(on!(vmovl_u8(low(a)))), 16 => on!(vmovl_u16(low(a))), 32 => a)
        }
        fn zip_shorts(self, a: V, b: V) -> [V; 2] { [on!(vtrn1q_u16(a, b)), on!(vtrn2q_u16(a, b))] }
        fn widen_to_shorts(self, a: V) -> V { on!(vmovl_u8(low(a))) }
        fn words_to_f64(self, a: V) -> [V; 2] { [on!(vcvtq_f64_s64(vmovl_s32(cast(low(a))))), on!(vcvtq_f64_s64(vmovl_high_s32(cast(a))))] }
        fn narrow<L>(self, a: V) -> V {
            let shorts = on!(vuzp1q_u16(a, a));
            by_lane!(L: 8 => vuzp1q_u8(shorts, shorts), 16 => shorts, 32 => a)
        }
    }

    #[inline(always)]
    fn dot_word_pairs(self, sum: [V; 2], a: V, b: V) -> [V; 2] {
        self.dot_words(sum, a, b, b)
    }

    #[inline(always)]
    fn word_sums(self, sum: [V; 2]) -> [V; 2] {
        self.separate_halves(sum[0], sum[1])
    }

    #[inline(always)]
    fn low_bits(self, a: V) -> u64 {
        let [first, second]: [u64; 2] = cast(a);
        Portable.low_bits(first) | Portable.low_bits(second) << 8
    }

    #[inline(always)]
    fn spread_bits(self, bits: u64) -> V {
        cast([Portable.spread_bits(bits), Portable.spread_bits(bits >> 8)])
    }
}
