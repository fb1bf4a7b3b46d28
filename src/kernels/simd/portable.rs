//! Plain Rust on arrays of 16 bytes, for any little-endian CPU. It is also the definition of each operation.

use super::{ByteDot, Simd, by_width};
use crate::element::Lane;
use bytemuck::{Pod, cast};
use std::array::from_fn;

const _: () = assert!(cfg!(target_endian = "little"), "lanes of different widths are packed little-endian");

#[derive(Clone, Copy)]
pub struct Portable;

type V = [u32; 4];

const EACH_BYTE: u64 = 0x0101_0101_0101_0101;

#[inline(always)]
fn zip<T, const N: usize>(a: V, b: V, f: impl Fn(T, T) -> T) -> V
where
    T: Pod,
    [T; N]: Pod,
{
    let (a, b): ([T; N], [T; N]) = (cast(a), cast(b));
    cast::<[T; N], V>(from_fn(|i| f(a[i], b[i])))
}

/// Evaluates an expression in `x` and `y` for each pair of lanes.
macro_rules! lanewise {
    ($L:ident, $a:expr, $b:expr, |$x:ident, $y:pat_param| $value:expr) => {
        by_width!($L: 8 => zip::<u8, 16>($a, $b, |$x, $y| $value), 16 => zip::<u16, 8>($a, $b, |$x, $y| $value),
            32 => zip::<u32, 4>($a, $b, |$x, $y| $value), 64 => zip::<u64, 2>($a, $b, |$x, $y| $value))
    };
}

/// Marks each function `#[inline(always)]`.
macro_rules! inlined {
    ($($function:item)*) => { $(#[inline(always)] $function)* };
}

impl Simd for Portable {
    type V = V;
    const TILE_ROWS: usize = 4;
    const BYTE_DOT: ByteDot = ByteDot::None;

    #[inline(never)]
    fn enter<R>(self, body: impl FnOnce() -> R) -> R {
        body()
    }

    inlined! {
        fn splat<L: Lane>(self, x: L) -> V { cast([x.widen() * (u64::MAX / (u64::MAX >> (64 - L::BITS))); 2]) }
        fn add<L: Lane>(self, a: V, b: V) -> V { lanewise!(L, a, b, |x, y| x.wrapping_add(y)) }
        fn sub<L: Lane>(self, a: V, b: V) -> V { lanewise!(L, a, b, |x, y| x.wrapping_sub(y)) }
        fn min<L: Lane>(self, a: V, b: V) -> V { lanewise!(L, a, b, |x, y| x.min(y)) }
        fn max<L: Lane>(self, a: V, b: V) -> V { lanewise!(L, a, b, |x, y| x.max(y)) }
        fn add_if_less<L: Lane>(self, r: V, a: V, b: V, c: V) -> V {
            self.add::<L>(r, self.and(c, lanewise!(L, a, b, |x, y| if x < y { !0 } else { 0 })))
        }
        fn any_greater<L: Lane>(self, a: V, b: V) -> bool { self.max::<L>(a, b) != b }
        fn and(self, a: V, b: V) -> V { from_fn(|i| a[i] & b[i]) }
        fn or(self, a: V, b: V) -> V { from_fn(|i| a[i] | b[i]) }
        fn xor(self, a: V, b: V) -> V { from_fn(|i| a[i] ^ b[i]) }
        fn shl<L: Lane>(self, a: V, bits: u32) -> V { lanewise!(L, a, a, |x, _| x << bits) }
        fn shr<L: Lane>(self, a: V, bits: u32) -> V { lanewise!(L, a, a, |x, _| x >> bits) }
        fn shr_i32(self, a: V, bits: u32) -> V { from_fn(|i| (a[i] as i32 >> bits) as u32) }
        fn low_bits(self, a: V) -> u64 {
            // The multiplier sends bit 8i to bit 56 + i, and no two other terms meet.
            let gather = |x: u64| (x & EACH_BYTE).wrapping_mul(0x0102_0408_1020_4080) >> 56;
            let [low, high]: [u64; 2] = cast(a);
            gather(low) | gather(high) << 8
        }
        fn spread_bits(self, bits: u64) -> V {
            let spread = |x: u64| (((((x & 0xff) * EACH_BYTE) & 0x8040_2010_0804_0201) + 0x7f * EACH_BYTE) >> 7) & EACH_BYTE;
            cast([spread(bits), spread(bits >> 8)])
        }

        fn mul_lo<L: Lane>(self, a: V, b: V) -> V { lanewise!(L, a, b, |x, y| x.wrapping_mul(y)) }
        fn mul_hi_u16(self, a: V, b: V) -> V { zip::<u16, 8>(a, b, |x, y| ((u32::from(x) * u32::from(y)) >> 16) as u16) }
        fn mul_even_u32(self, a: V, b: V) -> V { zip::<u64, 2>(a, b, |x, y| (x & 0xffff_ffff) * (y & 0xffff_ffff)) }
        fn interleave_halves(self, even: V, odd: V) -> [V; 2] { from_fn(|h| [even[h], odd[h], even[2 + h], odd[2 + h]]) }
        fn separate_halves(self, first: V, second: V) -> [V; 2] {
            from_fn(|h| [first[h], first[2 + h], second[h], second[2 + h]])
        }
        fn scale_i32(self, a: V, factor: f32) -> V {
            // Adding 1.5·2^52 rounds to an integer, and leaves it in the low bits.
            from_fn(|i| (f64::from(a[i] as i32 as f32 * factor) + (3_u64 << 51) as f64).to_bits() as u32)
        }

        fn dot_bytes(self, _: V, _: V, _: V) -> V { unreachable!("BYTE_DOT is None") }
        fn dot_shorts(self, sum: [V; 2], a: V, b: V) -> [V; 2] {
            let (a, b): ([i16; 8], [i16; 8]) = (cast(a), cast(b));
            let product = |i: usize| (i32::from(a[i]) * i32::from(b[i])) as u32;
            [from_fn(|i| sum[0][i].wrapping_add(product(2 * i).wrapping_add(product(2 * i + 1)))), sum[1]]
        }
        fn dot_words(self, sum: [V; 2], a: V, b: V, b_odd: V) -> [V; 2] {
            let products = |b: V| zip::<i64, 2>(a, b, |x, y| i64::from(x as i32) * i64::from(y as i32));
            [self.add::<u64>(sum[0], products(b)), self.add::<u64>(sum[1], products(b_odd))]
        }

        fn widen<L: Lane>(self, a: V) -> V { from_fn(|i| bytemuck::cast_slice::<u32, L>(&a)[i].widen() as u32) }
        fn narrow<L: Lane>(self, a: V) -> V {
            let mut packed = [0; 4];
            for (lane, word) in bytemuck::cast_slice_mut(&mut packed).iter_mut().zip(a) {
                *lane = L::truncate(word.into());
            }
            packed
        }
    }
}
