//! Carry-less multiplication on each instruction set, and the dispatch to it.
//!
//! As with `Simd`, a value proves that the CPU has the instructions, and all that uses it must be `#[inline(always)]`.

use crate::cpu::{Carryless, Features};
use bytemuck::{Pod, cast};

/// A vector is an even number of 64-bit words, taken in pairs.
pub(super) trait Clmul: Copy {
    type V: Pod;
    const WORDS: usize = size_of::<Self::V>() / 8;

    /// Calls `body` in a function of its own, compiled for these instructions.
    fn enter<R>(self, body: impl FnOnce() -> R) -> R;

    fn word(self, a: u64, b: u64) -> u128;
    fn splat(self, pair: [u64; 2]) -> Self::V;
    fn xor(self, a: Self::V, b: Self::V) -> Self::V;
    /// In each pair, the product of the first words.
    fn low(self, a: Self::V, b: Self::V) -> Self::V;
    /// The same for the second words.
    fn high(self, a: Self::V, b: Self::V) -> Self::V;
    /// The last word of `below`, followed by all but the last of `a`.
    fn up(self, below: Self::V, a: Self::V) -> Self::V;

    #[inline(always)]
    fn zero(self) -> Self::V {
        bytemuck::Zeroable::zeroed()
    }

    #[inline(always)]
    fn read(self, words: &[u64]) -> Self::V {
        bytemuck::pod_read_unaligned(bytemuck::cast_slice(&words[..Self::WORDS]))
    }

    #[inline(always)]
    fn write(self, words: &mut [u64], v: Self::V) {
        words[..Self::WORDS].copy_from_slice(bytemuck::cast_slice(&[v]));
    }
}

#[derive(Clone, Copy)]
pub(super) struct Portable;

impl Clmul for Portable {
    type V = [u64; 2];

    #[inline(never)]
    fn enter<R>(self, body: impl FnOnce() -> R) -> R {
        body()
    }

    /// Integer products of every fifth bit. At most 13 terms meet in a place, so no carry reaches the next.
    #[inline(never)]
    fn word(self, a: u64, b: u64) -> u128 {
        const FIFTHS: u128 = 0x2108_4210_8421_0842_1084_2108_4210_8421;
        let class = |x: u64, i: usize| u128::from(x & (FIFTHS as u64) << i);
        let places = |k: usize| (0..5).fold(0, |sum, i| sum ^ (class(a, i) * class(b, (5 + k - i) % 5))) & FIFTHS << k;
        (0..5).fold(0, |product, k| product | places(k))
    }

    fn splat(self, pair: [u64; 2]) -> [u64; 2] {
        pair
    }

    fn xor(self, a: [u64; 2], b: [u64; 2]) -> [u64; 2] {
        [a[0] ^ b[0], a[1] ^ b[1]]
    }

    fn low(self, a: [u64; 2], b: [u64; 2]) -> [u64; 2] {
        cast(self.word(a[0], b[0]))
    }

    fn high(self, a: [u64; 2], b: [u64; 2]) -> [u64; 2] {
        cast(self.word(a[1], b[1]))
    }

    fn up(self, below: [u64; 2], a: [u64; 2]) -> [u64; 2] {
        [below[1], a[0]]
    }
}

/// Defines an instruction set from its target features and the intrinsics of each operation.
#[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
macro_rules! instructions {
    ($name:ident: $v:ty, $features:literal; $(fn $operation:ident($($arg:ident: $t:ty),*) -> $r:ty $body:block)*) => {
        #[derive(Clone, Copy)]
        pub(in crate::kernels::poly) struct $name(pub(super) ());

        impl Clmul for $name {
            type V = $v;

            #[inline(always)]
            fn enter<R>(self, body: impl FnOnce() -> R) -> R {
                #[inline(never)]
                #[target_feature(enable = $features)]
                fn with_features<R>(body: impl FnOnce() -> R) -> R {
                    body()
                }
                // SAFETY: `self` proves the features.
                unsafe { with_features(body) }
            }

            $(#[inline(always)]
            fn $operation(self, $($arg: $t),*) -> $r {
                // SAFETY: `self` proves that the CPU has the instructions, and none of them touches memory.
                unsafe { $body }
            })*
        }
    };
}

#[cfg(target_arch = "x86_64")]
mod x86 {
    use super::{Clmul, cast};
    use std::arch::x86_64::*;

    instructions! {
        Pclmul: __m128i, "pclmulqdq,avx2,bmi1,bmi2";
        fn word(a: u64, b: u64) -> u128 { cast(_mm_clmulepi64_si128::<0>(cast([a, 0]), cast([b, 0]))) }
        fn splat(pair: [u64; 2]) -> __m128i { _mm_set_epi64x(pair[1] as i64, pair[0] as i64) }
        fn xor(a: __m128i, b: __m128i) -> __m128i { _mm_xor_si128(a, b) }
        fn low(a: __m128i, b: __m128i) -> __m128i { _mm_clmulepi64_si128::<0>(a, b) }
        fn high(a: __m128i, b: __m128i) -> __m128i { _mm_clmulepi64_si128::<0x11>(a, b) }
        fn up(below: __m128i, a: __m128i) -> __m128i { _mm_alignr_epi8::<8>(a, below) }
    }

    instructions! {
        Vpclmul256: __m256i, "vpclmulqdq,pclmulqdq,avx2,bmi1,bmi2";
        fn word(a: u64, b: u64) -> u128 { cast(_mm_clmulepi64_si128::<0>(cast([a, 0]), cast([b, 0]))) }
        fn splat(pair: [u64; 2]) -> __m256i { _mm256_broadcastsi128_si256(cast(pair)) }
        fn xor(a: __m256i, b: __m256i) -> __m256i { _mm256_xor_si256(a, b) }
        fn low(a: __m256i, b: __m256i) -> __m256i { _mm256_clmulepi64_epi128::<0>(a, b) }
        fn high(a: __m256i, b: __m256i) -> __m256i { _mm256_clmulepi64_epi128::<0x11>(a, b) }
        fn up(below: __m256i, a: __m256i) -> __m256i {
            _mm256_alignr_epi8::<8>(a, _mm256_permute2x128_si256::<0x21>(below, a))
        }
    }

    instructions! {
        Vpclmul512: __m512i, "vpclmulqdq,pclmulqdq,avx512f,avx512vl,avx2,bmi1,bmi2";
        fn word(a: u64, b: u64) -> u128 { cast(_mm_clmulepi64_si128::<0>(cast([a, 0]), cast([b, 0]))) }
        fn splat(pair: [u64; 2]) -> __m512i { _mm512_broadcast_i32x4(cast(pair)) }
        fn xor(a: __m512i, b: __m512i) -> __m512i { _mm512_xor_si512(a, b) }
        fn low(a: __m512i, b: __m512i) -> __m512i { _mm512_clmulepi64_epi128::<0>(a, b) }
        fn high(a: __m512i, b: __m512i) -> __m512i { _mm512_clmulepi64_epi128::<0x11>(a, b) }
        fn up(below: __m512i, a: __m512i) -> __m512i { _mm512_alignr_epi64::<7>(a, below) }
    }
}

#[cfg(target_arch = "aarch64")]
mod arm {
    use super::{Clmul, cast};
    use std::arch::aarch64::*;

    /// The intrinsic may be called only from a function with its features.
    #[inline]
    #[target_feature(enable = "neon,aes")]
    fn product(a: u64, b: u64) -> u128 {
        vmull_p64(a, b)
    }

    instructions! {
        Pmull: uint64x2_t, "neon,aes";
        fn word(a: u64, b: u64) -> u128 { product(a, b) }
        fn splat(pair: [u64; 2]) -> uint64x2_t { vcombine_u64(vcreate_u64(pair[0]), vcreate_u64(pair[1])) }
        fn xor(a: uint64x2_t, b: uint64x2_t) -> uint64x2_t { veorq_u64(a, b) }
        fn low(a: uint64x2_t, b: uint64x2_t) -> uint64x2_t {
            cast(product(vgetq_lane_u64::<0>(a), vgetq_lane_u64::<0>(b)))
        }
        fn high(a: uint64x2_t, b: uint64x2_t) -> uint64x2_t {
            cast(product(vgetq_lane_u64::<1>(a), vgetq_lane_u64::<1>(b)))
        }
        fn up(below: uint64x2_t, a: uint64x2_t) -> uint64x2_t { vextq_u64::<1>(below, a) }
    }
}

/// [`Carryless`] as the value that proves it.
pub(super) enum Token {
    Portable(Portable),
    #[cfg(target_arch = "x86_64")]
    Pclmul(x86::Pclmul),
    #[cfg(target_arch = "x86_64")]
    Vpclmul256(x86::Vpclmul256),
    #[cfg(target_arch = "x86_64")]
    Vpclmul512(x86::Vpclmul512),
    #[cfg(target_arch = "aarch64")]
    Pmull(arm::Pmull),
}

impl Token {
    #[inline(always)]
    pub(super) fn new(features: Features) -> Self {
        match features.carryless() {
            #[cfg(target_arch = "x86_64")]
            Carryless::Pclmul => Self::Pclmul(x86::Pclmul(())),
            #[cfg(target_arch = "x86_64")]
            Carryless::Vpclmul256 => Self::Vpclmul256(x86::Vpclmul256(())),
            #[cfg(target_arch = "x86_64")]
            Carryless::Vpclmul512 => Self::Vpclmul512(x86::Vpclmul512(())),
            #[cfg(target_arch = "aarch64")]
            Carryless::Pmull => Self::Pmull(arm::Pmull(())),
            _ => Self::Portable(Portable),
        }
    }
}

/// `carryless!(cpu, |c| body)` evaluates `body` with `c: impl Clmul`, compiled for those instructions.
macro_rules! carryless {
    (@arms $cpu:expr, $c:ident, $body:expr, $($name:ident $($arch:literal)?),*) => {
        match Token::new($cpu.features) {
            $($(#[cfg(target_arch = $arch)])? Token::$name($c) => Clmul::enter($c, #[inline(always)] || $body),)*
        }
    };
    ($cpu:expr, |$c:ident| $body:expr) => {
        carryless!(@arms $cpu, $c, $body,
            Portable, Pclmul "x86_64", Vpclmul256 "x86_64", Vpclmul512 "x86_64", Pmull "aarch64")
    };
}
pub(super) use carryless;
