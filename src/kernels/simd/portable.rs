//! Plain Rust on one 64-bit word, for any CPU. It is also the definition of each operation.

use super::lanes::{Lanes, MAGIC};
use super::vector::{ByteDot, Simd};
use crate::element::Lane;

const _: () = assert!(cfg!(target_endian = "little"), "lanes of different widths are packed little-endian");

#[derive(Clone, Copy)]
pub(crate) struct Portable;

const LOW_WORD: u64 = 0xffff_ffff;

/// The bits of the first lane.
const fn first<L: Lane>() -> u64 {
    u64::MAX >> (64 - L::BITS)
}

/// 1 in every lane.
const fn ones<L: Lane>() -> u64 {
    u64::MAX / first::<L>()
}

/// The top bit of every lane. Sums of the other bits cannot carry into the next lane.
const fn tops<L: Lane>() -> u64 {
    ones::<L>() << (L::BITS - 1)
}

/// All bits set in the lanes where a < b, which are those where a − b borrows.
#[inline]
fn less<L: Lane>(a: u64, b: u64) -> u64 {
    let borrows = (!a & b | !(a ^ b) & Portable.sub::<L>(a, b)) & tops::<L>();
    (borrows >> (L::BITS - 1)) * first::<L>()
}

/// `f` of each pair of lanes, cut to the lane.
#[inline(always)]
fn lanewise<L: Lane>(a: u64, b: u64, f: impl Fn(u64, u64) -> u64) -> u64 {
    let (mut result, mut at) = (0, 0);
    while at < 64 {
        result |= (f(a >> at & first::<L>(), b >> at & first::<L>()) & first::<L>()) << at;
        at += L::BITS;
    }
    result
}

/// Marks each function `#[inline]`. These need no target feature, so the compiler may simplify them first.
macro_rules! inlined {
    ($($function:item)*) => { $(#[inline] $function)* };
}

impl Lanes for Portable {
    type V = u64;

    inlined! {
        fn splat<L: Lane>(self, x: L) -> u64 { x.widen() * ones::<L>() }
        fn add<L: Lane>(self, a: u64, b: u64) -> u64 {
            if L::BITS == 64 { a.wrapping_add(b) } else { ((a & !tops::<L>()) + (b & !tops::<L>())) ^ (a ^ b) & tops::<L>() }
        }
        fn sub<L: Lane>(self, a: u64, b: u64) -> u64 {
            if L::BITS == 64 { a.wrapping_sub(b) } else { ((a | tops::<L>()) - (b & !tops::<L>())) ^ (a ^ !b) & tops::<L>() }
        }
        fn min<L: Lane>(self, a: u64, b: u64) -> u64 { b ^ (a ^ b) & less::<L>(a, b) }
        fn max<L: Lane>(self, a: u64, b: u64) -> u64 { a ^ (a ^ b) & less::<L>(a, b) }
        fn add_if_less<L: Lane>(self, r: u64, a: u64, b: u64, c: u64) -> u64 { self.add::<L>(r, c & less::<L>(a, b)) }
        fn any_greater<L: Lane>(self, a: u64, b: u64) -> bool { less::<L>(b, a) != 0 }
        fn and(self, a: u64, b: u64) -> u64 { a & b }
        fn or(self, a: u64, b: u64) -> u64 { a | b }
        fn xor(self, a: u64, b: u64) -> u64 { a ^ b }
        fn shl<L: Lane>(self, a: u64, bits: u32) -> u64 { (a & ((first::<L>() >> bits) * ones::<L>())) << bits }
        fn shr<L: Lane>(self, a: u64, bits: u32) -> u64 { (a >> bits) & ((first::<L>() >> bits) * ones::<L>()) }
        fn shr_i32(self, a: u64, bits: u32) -> u64 { lanewise::<u32>(a, a, |x, _| (x as i32 >> bits) as u64) }

        fn mul_lo<L: Lane>(self, a: u64, b: u64) -> u64 { lanewise::<L>(a, b, u64::wrapping_mul) }
        fn mul_hi_u16(self, a: u64, b: u64) -> u64 { lanewise::<u16>(a, b, |x, y| (x * y) >> 16) }
        fn mul_even_u32(self, a: u64, b: u64) -> u64 { (a & LOW_WORD) * (b & LOW_WORD) }
        fn interleave_halves(self, even: u64, odd: u64) -> [u64; 2] { [even & LOW_WORD | odd << 32, even >> 32 | odd & !LOW_WORD] }
        fn scale_i32(self, a: u64, factor: f32) -> u64 {
            lanewise::<u32>(a, a, |x, _| (f64::from(x as i32 as f32 * factor) + MAGIC).to_bits())
        }

        fn add_f64(self, a: u64, b: u64) -> u64 { (f64::from_bits(a) + f64::from_bits(b)).to_bits() }
        fn sub_f64(self, a: u64, b: u64) -> u64 { (f64::from_bits(a) - f64::from_bits(b)).to_bits() }
        fn mul_f64(self, a: u64, b: u64) -> u64 { (f64::from_bits(a) * f64::from_bits(b)).to_bits() }
        fn div_f64(self, a: u64, b: u64) -> u64 { (f64::from_bits(a) / f64::from_bits(b)).to_bits() }
        fn fma_f64(self, a: u64, b: u64, c: u64) -> u64 {
            f64::from_bits(a).mul_add(f64::from_bits(b), f64::from_bits(c)).to_bits()
        }
    }
}

// SAFETY: every CPU runs plain Rust.
unsafe impl Simd for Portable {
    const MR: usize = 2;
    const BYTE_DOT: ByteDot = ByteDot::None;

    #[inline(never)]
    fn enter<R>(self, body: impl FnOnce() -> R) -> R {
        body()
    }

    inlined! {
        fn low_bits(self, a: u64) -> u64 {
            // The multiplier sends bit 8i to bit 56 + i, and no two other terms meet.
            (a & ones::<u8>()).wrapping_mul(0x0102_0408_1020_4080) >> 56
        }
        fn spread_bits(self, bits: u64) -> u64 { less::<u8>(0, self.splat(bits as u8) & 0x8040_2010_0804_0201) & ones::<u8>() }

        fn separate_halves(self, first: u64, second: u64) -> [u64; 2] { self.interleave_halves(first, second) }

        fn dot_bytes(self, _: u64, _: u64, _: u64) -> u64 { unreachable!("BYTE_DOT is None") }
        fn dot_shorts(self, sum: [u64; 2], a: u64, b: u64) -> [u64; 2] {
            let product = |at: u32| (i64::from((a >> at) as i16) * i64::from((b >> at) as i16)) as u64;
            [sum[0].wrapping_add(product(0)).wrapping_add(product(16)), sum[1].wrapping_add(product(32)).wrapping_add(product(48))]
        }
        fn short_sums(self, sum: [u64; 2]) -> u64 { self.word_sums(sum)[0] }
        fn dot_words(self, sum: [u64; 2], a: u64, b: u64, b_odd: u64) -> [u64; 2] {
            let product = |b: u64| (i64::from(a as i32) * i64::from(b as i32)) as u64;
            [sum[0].wrapping_add(product(b)), sum[1].wrapping_add(product(b_odd))]
        }

        fn widen<L: Lane>(self, a: u64) -> u64 { a & first::<L>() | (a >> L::BITS & first::<L>()) << 32 }
        fn widen_to_shorts(self, a: u64) -> u64 { a & 0xff | (a & 0xff00) << 8 | (a & 0xff_0000) << 16 | (a & 0xff00_0000) << 24 }
        fn words_to_f64(self, a: u64) -> [u64; 2] { [a, a >> 32].map(|x| f64::from(x as i32).to_bits()) }
        fn narrow<L: Lane>(self, a: u64) -> u64 { a & first::<L>() | (a >> 32) << L::BITS }
    }
}
