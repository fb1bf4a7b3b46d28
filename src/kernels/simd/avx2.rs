//! AVX2 with FMA and BMI, optionally with AVX-VNNI.

use super::lanes::Lanes;
use super::macros::{by_lane, instruction, operations};
use super::vector::{ByteDot, MAX_WORDS, Pairing, Simd};
use crate::element::Lane;
use bytemuck::cast;
use std::arch::x86_64::*;

#[derive(Clone, Copy)]
pub(crate) struct Avx2<const VNNI: bool>(pub(super) ());

type V = __m256i;

instruction!(vpmuludq(a, b): V, ymm_reg, "avx2");
instruction!(vpmuldq(a, b): V, ymm_reg, "avx2");
instruction!(vpmulhuw(a, b): V, ymm_reg, "avx2");
// Only `VNNI` reaches these. Without the prefix, the assembler would choose AVX-512's encoding.
instruction!(vpdpbusd(sum, a, b): V, ymm_reg, "avx2", "{{vex}} ");
instruction!(vpdpwssd(sum, a, b): V, ymm_reg, "avx2", "{{vex}} ");

#[inline]
#[target_feature(enable = "avx2")]
fn pinned(mut v: V) -> V {
    // SAFETY: there is no instruction.
    unsafe { std::arch::asm!("/* {} */", inout(ymm_reg) v, options(nomem, nostack, preserves_flags)) };
    v
}

#[inline(never)]
#[target_feature(enable = "avx2,fma,bmi1,bmi2")]
fn with_avx2<R>(body: impl FnOnce() -> R) -> R {
    body()
}

impl<const VNNI: bool> Avx2<VNNI> {
    #[inline(always)]
    fn saturates<L: Lane>() -> bool {
        by_lane!(L: 8 => true, 16 => true, 32 => false, 64 => false)
    }

    operations! {
        fn saturating_add<L>(self, a: V, b: V) -> V { by_lane!(L: 8 => _mm256_adds_epu8(a, b), 16 => _mm256_adds_epu16(a, b)) }
        fn greater_u64(self, a: V, b: V) -> V {
            _mm256_cmpgt_epi64(self.xor(a, self.splat(1_u64 << 63)), self.xor(b, self.splat(1_u64 << 63)))
        }
        fn equal<L>(self, a: V, b: V) -> V {
            by_lane!(L: 8 => _mm256_cmpeq_epi8(a, b), 16 => _mm256_cmpeq_epi16(a, b), 32 => _mm256_cmpeq_epi32(a, b))
        }
    }
}

impl<const VNNI: bool> Lanes for Avx2<VNNI> {
    type V = V;

    operations! {
        fn splat<L>(self, x: L) -> V {
            let x = x.widen();
            by_lane!(L: 8 => _mm256_set1_epi8(x as i8), 16 => _mm256_set1_epi16(x as i16),
                32 => _mm256_set1_epi32(x as i32), 64 => _mm256_set1_epi64x(x as i64))
        }
        fn add<L>(self, a: V, b: V) -> V {
            by_lane!(L: 8 => _mm256_add_epi8(a, b), 16 => _mm256_add_epi16(a, b),
                32 => _mm256_add_epi32(a, b), 64 => _mm256_add_epi64(a, b))
        }
        fn sub<L>(self, a: V, b: V) -> V {
            by_lane!(L: 8 => _mm256_sub_epi8(a, b), 16 => _mm256_sub_epi16(a, b),
                32 => _mm256_sub_epi32(a, b), 64 => _mm256_sub_epi64(a, b))
        }
        fn min<L>(self, a: V, b: V) -> V {
            by_lane!(L: 8 => _mm256_min_epu8(a, b), 16 => _mm256_min_epu16(a, b), 32 => _mm256_min_epu32(a, b))
        }
        fn max<L>(self, a: V, b: V) -> V {
            by_lane!(L: 8 => _mm256_max_epu8(a, b), 16 => _mm256_max_epu16(a, b), 32 => _mm256_max_epu32(a, b))
        }
        fn add_if_less<L>(self, r: V, a: V, b: V, c: V) -> V {
            if const { L::BITS == 64 } {
                return self.add::<L>(r, self.and(self.greater_u64(b, a), c));
            }
            self.add::<L>(r, _mm256_andnot_si256(self.equal::<L>(self.max::<L>(a, b), a), c))
        }
        fn any_greater<L>(self, a: V, b: V) -> bool {
            if const { L::BITS == 64 } {
                return _mm256_movemask_epi8(self.greater_u64(a, b)) != 0;
            }
            _mm256_movemask_epi8(self.equal::<L>(self.max::<L>(a, b), b)) != -1
        }
        fn and(self, a: V, b: V) -> V { _mm256_and_si256(a, b) }
        fn or(self, a: V, b: V) -> V { _mm256_or_si256(a, b) }
        fn xor(self, a: V, b: V) -> V { _mm256_xor_si256(a, b) }
        fn shl<L>(self, a: V, bits: u32) -> V {
            let n = _mm_cvtsi32_si128(bits as i32);
            by_lane!(L: 16 => _mm256_sll_epi16(a, n), 32 => _mm256_sll_epi32(a, n), 64 => _mm256_sll_epi64(a, n))
        }
        fn shr<L>(self, a: V, bits: u32) -> V {
            let n = _mm_cvtsi32_si128(bits as i32);
            by_lane!(L: 16 => _mm256_srl_epi16(a, n), 32 => _mm256_srl_epi32(a, n), 64 => _mm256_srl_epi64(a, n))
        }
        fn shr_i32(self, a: V, bits: u32) -> V { _mm256_sra_epi32(a, _mm_cvtsi32_si128(bits as i32)) }

        fn mul_lo<L>(self, a: V, b: V) -> V {
            by_lane!(L: 16 => _mm256_mullo_epi16(a, b), 32 => _mm256_mullo_epi32(a, b))
        }
        fn mul_hi_u16(self, a: V, b: V) -> V { vpmulhuw(a, b) }
        fn mul_even_u32(self, a: V, b: V) -> V { vpmuludq(a, b) }
        fn interleave_halves(self, even: V, odd: V) -> [V; 2] {
            [_mm256_blend_epi32::<0xaa>(even, _mm256_shuffle_epi32::<0xa0>(odd)),
                _mm256_blend_epi32::<0xaa>(_mm256_shuffle_epi32::<0xf5>(even), odd)]
        }
        fn scale_i32(self, a: V, factor: f32) -> V {
            _mm256_cvtps_epi32(_mm256_mul_ps(_mm256_cvtepi32_ps(a), _mm256_set1_ps(factor)))
        }

        fn add_f64(self, a: V, b: V) -> V { cast(_mm256_add_pd(cast(a), cast(b))) }
        fn sub_f64(self, a: V, b: V) -> V { cast(_mm256_sub_pd(cast(a), cast(b))) }
        fn mul_f64(self, a: V, b: V) -> V { cast(_mm256_mul_pd(cast(a), cast(b))) }
        fn div_f64(self, a: V, b: V) -> V { cast(_mm256_div_pd(cast(a), cast(b))) }
        fn fma_f64(self, a: V, b: V, c: V) -> V { cast(_mm256_fmadd_pd(cast(a), cast(b), cast(c))) }
        fn look_up(self, indices: V, table: [u8; 16]) -> V { _mm256_shuffle_epi8(_mm256_broadcastsi128_si256(cast(table)), indices) }
        fn odd_words(self, a: V) -> V { _mm256_castps_si256(_mm256_movehdup_ps(_mm256_castsi256_ps(a))) }
    }

    /// Of x − y wrapped and x + (p − y) saturated, the smaller is the residue.
    #[inline(always)]
    fn sub_mod<L: Lane>(self, x: V, y: V, p: V) -> V {
        let difference = self.sub::<L>(x, y);
        match Self::saturates::<L>() {
            true => self.min::<L>(difference, self.saturating_add::<L>(x, self.sub::<L>(p, y))),
            false => self.add_if_less::<L>(difference, x, y, p),
        }
    }

    #[inline(always)]
    fn add_mod<L: Lane>(self, x: V, y: V, p: V) -> V {
        let negated = self.sub::<L>(p, y);
        match Self::saturates::<L>() {
            true => self.min::<L>(self.sub::<L>(x, negated), self.saturating_add::<L>(x, y)),
            false => self.sub_mod::<L>(x, negated, p),
        }
    }
}

// SAFETY: only `Token::new` makes a value, from features that include these instructions.
unsafe impl<const VNNI: bool> Simd for Avx2<VNNI> {
    const MR: usize = 6;
    const BYTE_DOT: ByteDot = if VNNI { ByteDot::UnsignedQuads } else { ByteDot::Pairs };
    const PAIRING: Pairing = if VNNI { Pairing::None } else { Pairing::Whole };

    #[inline(always)]
    fn enter<R>(self, body: impl FnOnce() -> R) -> R {
        // SAFETY: `self` proves the features.
        unsafe { with_avx2(body) }
    }

    operations! {
        fn low_bits(self, a: V) -> u64 { u64::from(_mm256_movemask_epi8(_mm256_slli_epi16::<7>(a)) as u32) }
        fn spread_bits(self, bits: u64) -> V {
            const EACH_BYTE: i64 = 0x0101_0101_0101_0101;
            let source = _mm256_setr_epi64x(0, EACH_BYTE, 2 * EACH_BYTE, 3 * EACH_BYTE);
            let bytes = _mm256_shuffle_epi8(self.splat(bits as u32), source);
            self.min::<u8>(self.and(bytes, self.splat(0x8040_2010_0804_0201_u64)), self.splat(1_u8))
        }

        fn separate_halves(self, first: V, second: V) -> [V; 2] {
            let (a, b) = (_mm256_castsi256_ps(first), _mm256_castsi256_ps(second));
            [_mm256_permute4x64_epi64::<0xd8>(_mm256_castps_si256(_mm256_shuffle_ps::<0x88>(a, b))),
                _mm256_permute4x64_epi64::<0xd8>(_mm256_castps_si256(_mm256_shuffle_ps::<0xdd>(a, b)))]
        }

        fn zip_shorts(self, a: V, b: V) -> [V; 2] { [_mm256_unpacklo_epi16(a, b), _mm256_unpackhi_epi16(a, b)] }
        fn unzip_shorts(self, first: V, second: V) -> V { _mm256_packus_epi32(first, second) }
        fn reduce_once_u64(self, x: V, p: V) -> V {
            let difference = cast(_mm256_sub_epi64(x, p));
            cast(_mm256_blendv_pd(difference, cast(x), difference))
        }
        fn pinned(self, v: V) -> V { pinned(v) }
        fn dot_bytes(self, sum: V, a: V, b: V) -> V {
            if VNNI { vpdpbusd(sum, a, b) } else { _mm256_add_epi16(sum, _mm256_maddubs_epi16(a, b)) }
        }
        fn dot_shorts(self, sum: [V; 2], a: V, b: V) -> [V; 2] {
            [if VNNI { vpdpwssd(sum[0], a, b) } else { _mm256_add_epi32(sum[0], _mm256_madd_epi16(a, b)) }, sum[1]]
        }
        fn dot_words(self, sum: [V; 2], a: V, b: V, b_odd: V) -> [V; 2] {
            [_mm256_add_epi64(sum[0], vpmuldq(a, b)), _mm256_add_epi64(sum[1], vpmuldq(a, b_odd))]
        }

        fn widen<L>(self, a: V) -> V {
            let low = _mm256_castsi256_si128(a);
            by_lane!(L: 8 => _mm256_cvtepu8_epi32(low), 16 => _mm256_cvtepu16_epi32(low), 32 => a)
        }
        fn widen_to_shorts(self, a: V) -> V { _mm256_cvtepu8_epi16(_mm256_castsi256_si128(a)) }
        fn words_to_f64(self, a: V) -> [V; 2] {
            cast([_mm256_cvtepi32_pd(_mm256_castsi256_si128(a)), _mm256_cvtepi32_pd(_mm256_extracti128_si256::<1>(a))])
        }
        fn narrow<L>(self, a: V) -> V {
            by_lane!(L:
                8 => _mm256_permutevar8x32_epi32(_mm256_shuffle_epi8(a, self.splat(0x0c08_0400_u32)), self.splat(4_u64 << 32)),
                16 => _mm256_permute4x64_epi64::<0x08>(_mm256_shuffle_epi8(a, self.splat(0x0d0c_0908_0504_0100_u64))),
                32 => a)
        }
    }

    /// Two rounds within the halves of the vectors, and only one across them.
    #[inline(always)]
    fn transpose(self, square: &mut [V; MAX_WORDS]) {
        // SAFETY: `self` proves the features.
        unsafe {
            for _ in 0..2 {
                let before = *square;
                for (at, from) in [(0, 0), (2, 1), (4, 4), (6, 5)] {
                    square[at] = _mm256_unpacklo_epi32(before[from], before[from + 2]);
                    square[at + 1] = _mm256_unpackhi_epi32(before[from], before[from + 2]);
                }
            }
            for i in 0..4 {
                let (upper, lower) = (square[i], square[i + 4]);
                square[i] = _mm256_permute2x128_si256::<0x20>(upper, lower);
                square[i + 4] = _mm256_permute2x128_si256::<0x31>(upper, lower);
            }
        }
    }

    #[inline(always)]
    unsafe fn store_word_pair<L: Lane>(self, ptr: *mut L, pair: [V; 2]) {
        // SAFETY: `self` proves the features, and the caller vouches for 16 elements.
        unsafe {
            let shorts = _mm256_packus_epi32(pair[0], pair[1]);
            by_lane!(L:
                8 => {
                    let order = _mm256_setr_epi32(0, 4, 1, 5, 0, 0, 0, 0);
                    let bytes = _mm256_permutevar8x32_epi32(_mm256_packus_epi16(shorts, shorts), order);
                    _mm_storeu_si128(ptr.cast(), _mm256_castsi256_si128(bytes))
                },
                16 => self.store(ptr, _mm256_permute4x64_epi64::<0xd8>(shorts)),
                32 => ptr.cast::<[V; 2]>().write_unaligned(pair))
        }
    }

    /// AVX2 has no byte masks, so this joins two overlapping loads of the largest size that fits.
    #[inline(always)]
    unsafe fn load_first<T>(self, ptr: *const T, count: usize) -> V {
        /// From offset n, shuffle indices that move the bytes of a vector down by n and fill with zeros.
        static SLIDE: [u8; 32] = *b"\x00\x01\x02\x03\x04\x05\x06\x07\x08\x09\x0a\x0b\x0c\x0d\x0e\x0f\
                                    \xff\xff\xff\xff\xff\xff\xff\xff\xff\xff\xff\xff\xff\xff\xff\xff";
        let (ptr, len) = (ptr.cast::<u8>(), count * size_of::<T>());
        // SAFETY: `self` proves the features. Every load lies within the `len` bytes that the caller vouches for.
        unsafe {
            let word = |at: usize| u64::from(ptr.add(at).cast::<u32>().read_unaligned());
            let long = |at: usize| ptr.add(at).cast::<u64>().read_unaligned();
            let byte = |at: usize| u64::from(*ptr.add(at)) << (8 * at);
            let (low, high) = match len {
                16.. => {
                    let slide = _mm_loadu_si128(SLIDE.as_ptr().add(32 - len).cast());
                    let tail = _mm_shuffle_epi8(_mm_loadu_si128(ptr.add(len - 16).cast()), slide);
                    return _mm256_set_m128i(tail, _mm_loadu_si128(ptr.cast()));
                }
                8.. => (long(0), long(len - 8) >> 8 >> (8 * (15 - len))),
                4.. => (word(0) | word(len - 4) << (8 * (len - 4)), 0),
                1.. => (byte(0) | byte(len / 2) | byte(len - 1), 0),
                0 => (0, 0),
            };
            _mm256_setr_epi64x(low as i64, high as i64, 0, 0)
        }
    }

    /// Stores one piece for each bit of the length.
    #[inline(always)]
    unsafe fn store_first<T>(self, ptr: *mut T, count: usize, v: V) {
        let (mut ptr, len) = (ptr.cast::<u8>(), count * size_of::<T>());
        // SAFETY: `self` proves the features. The pieces add up to the `len` bytes that the caller vouches for.
        unsafe {
            if len == 32 {
                return self.store(ptr, v);
            }
            let mut half = _mm256_castsi256_si128(v);
            if len & 16 != 0 {
                _mm_storeu_si128(ptr.cast(), half);
                (ptr, half) = (ptr.add(16), _mm256_extracti128_si256::<1>(v));
            }
            let mut rest = _mm_cvtsi128_si64(half) as u64;
            if len & 8 != 0 {
                ptr.cast::<u64>().write_unaligned(rest);
                (ptr, rest) = (ptr.add(8), _mm_extract_epi64::<1>(half) as u64);
            }
            for piece in [4, 2, 1] {
                if len & piece != 0 {
                    std::ptr::copy_nonoverlapping(rest.to_le_bytes().as_ptr(), ptr, piece);
                    (ptr, rest) = (ptr.add(piece), rest >> (8 * piece));
                }
            }
        }
    }
}
