//! AVX-512 F, BW, DQ and VL, optionally with VNNI and IFMA.

use super::lanes::Lanes;
use super::macros::{by_lane, instruction, operations};
use super::vector::{ByteDot, Pairing, Simd};
use crate::cpu::{Gfni, Ifma};
use crate::element::Lane;
use bytemuck::cast;
use std::arch::x86_64::*;

#[derive(Clone, Copy)]
pub(crate) struct Avx512<const VNNI: bool>(pub(super) ());

type V = __m512i;

instruction!(vpmuludq(a, b): V, zmm_reg, "avx512f");
instruction!(vpmuldq(a, b): V, zmm_reg, "avx512f");
instruction!(vpmulhuw(a, b): V, zmm_reg, "avx512bw");
// The assembler needs no feature for these, and only `VNNI`, or a proof of GFNI or IFMA, reaches them.
instruction!(vpdpbusd(sum, a, b): V, zmm_reg, "avx512f");
instruction!(vpdpwssd(sum, a, b): V, zmm_reg, "avx512f");
instruction!(vgf2p8affineqb(a, b, 0): V, zmm_reg, "avx512f");
instruction!(vpmadd52luq(sum, a, b): V, zmm_reg, "avx512f");
instruction!(vpmadd52huq(sum, a, b): V, zmm_reg, "avx512f");

#[inline(never)]
#[target_feature(enable = "avx512f,avx512bw,avx512dq,avx512vl,avx2,fma,bmi1,bmi2")]
fn with_avx512<R>(body: impl FnOnce() -> R) -> R {
    body()
}

impl<const VNNI: bool> Lanes for Avx512<VNNI> {
    type V = V;

    operations! {
        fn splat<L>(self, x: L) -> V {
            let x = x.widen();
            by_lane!(L: 8 => _mm512_set1_epi8(x as i8), 16 => _mm512_set1_epi16(x as i16),
                32 => _mm512_set1_epi32(x as i32), 64 => _mm512_set1_epi64(x as i64))
        }
        fn add<L>(self, a: V, b: V) -> V {
            by_lane!(L: 8 => _mm512_add_epi8(a, b), 16 => _mm512_add_epi16(a, b),
                32 => _mm512_add_epi32(a, b), 64 => _mm512_add_epi64(a, b))
        }
        fn sub<L>(self, a: V, b: V) -> V {
            by_lane!(L: 8 => _mm512_sub_epi8(a, b), 16 => _mm512_sub_epi16(a, b),
                32 => _mm512_sub_epi32(a, b), 64 => _mm512_sub_epi64(a, b))
        }
        fn min<L>(self, a: V, b: V) -> V {
            by_lane!(L: 8 => _mm512_min_epu8(a, b), 16 => _mm512_min_epu16(a, b), 32 => _mm512_min_epu32(a, b))
        }
        fn max<L>(self, a: V, b: V) -> V {
            by_lane!(L: 8 => _mm512_max_epu8(a, b), 16 => _mm512_max_epu16(a, b), 32 => _mm512_max_epu32(a, b))
        }
        fn add_if_less<L>(self, r: V, a: V, b: V, c: V) -> V {
            by_lane!(L: 8 => _mm512_mask_add_epi8(r, _mm512_cmplt_epu8_mask(a, b), r, c),
                16 => _mm512_mask_add_epi16(r, _mm512_cmplt_epu16_mask(a, b), r, c),
                32 => _mm512_mask_add_epi32(r, _mm512_cmplt_epu32_mask(a, b), r, c),
                64 => _mm512_mask_add_epi64(r, _mm512_cmplt_epu64_mask(a, b), r, c))
        }
        fn any_greater<L>(self, a: V, b: V) -> bool {
            by_lane!(L: 8 => _mm512_cmpgt_epu8_mask(a, b) != 0, 16 => _mm512_cmpgt_epu16_mask(a, b) != 0,
                32 => _mm512_cmpgt_epu32_mask(a, b) != 0, 64 => _mm512_cmpgt_epu64_mask(a, b) != 0)
        }
        fn and(self, a: V, b: V) -> V { _mm512_and_si512(a, b) }
        fn or(self, a: V, b: V) -> V { _mm512_or_si512(a, b) }
        fn xor(self, a: V, b: V) -> V { _mm512_xor_si512(a, b) }
        fn shl<L>(self, a: V, bits: u32) -> V {
            let n = _mm_cvtsi32_si128(bits as i32);
            by_lane!(L: 16 => _mm512_sll_epi16(a, n), 32 => _mm512_sll_epi32(a, n), 64 => _mm512_sll_epi64(a, n))
        }
        fn shr<L>(self, a: V, bits: u32) -> V {
            let n = _mm_cvtsi32_si128(bits as i32);
            by_lane!(L: 16 => _mm512_srl_epi16(a, n), 32 => _mm512_srl_epi32(a, n), 64 => _mm512_srl_epi64(a, n))
        }
        fn shr_i32(self, a: V, bits: u32) -> V { _mm512_sra_epi32(a, _mm_cvtsi32_si128(bits as i32)) }

        fn mul_lo<L>(self, a: V, b: V) -> V {
            by_lane!(L: 16 => _mm512_mullo_epi16(a, b), 32 => _mm512_mullo_epi32(a, b))
        }
        fn mul_hi_u16(self, a: V, b: V) -> V { vpmulhuw(a, b) }
        fn mul_even_u32(self, a: V, b: V) -> V { vpmuludq(a, b) }
        fn interleave_halves(self, even: V, odd: V) -> [V; 2] {
            [_mm512_mask_shuffle_epi32::<0xa0>(even, 0xaaaa, odd), _mm512_mask_shuffle_epi32::<0xf5>(odd, 0x5555, even)]
        }
        fn scale_i32(self, a: V, factor: f32) -> V {
            _mm512_cvtps_epi32(_mm512_mul_ps(_mm512_cvtepi32_ps(a), _mm512_set1_ps(factor)))
        }

        fn add_f64(self, a: V, b: V) -> V { cast(_mm512_add_pd(cast(a), cast(b))) }
        fn sub_f64(self, a: V, b: V) -> V { cast(_mm512_sub_pd(cast(a), cast(b))) }
        fn mul_f64(self, a: V, b: V) -> V { cast(_mm512_mul_pd(cast(a), cast(b))) }
        fn div_f64(self, a: V, b: V) -> V { cast(_mm512_div_pd(cast(a), cast(b))) }
        fn fma_f64(self, a: V, b: V, c: V) -> V { cast(_mm512_fmadd_pd(cast(a), cast(b), cast(c))) }
        fn look_up(self, indices: V, table: [u8; 16]) -> V { _mm512_shuffle_epi8(_mm512_broadcast_i32x4(cast(table)), indices) }
        fn odd_words(self, a: V) -> V { _mm512_castps_si512(_mm512_movehdup_ps(_mm512_castsi512_ps(a))) }
    }
}

// SAFETY: only `Token::new` makes a value, from features that include these instructions.
unsafe impl<const VNNI: bool> Simd for Avx512<VNNI> {
    const MR: usize = 8;
    const BYTE_DOT: ByteDot = if VNNI { ByteDot::UnsignedQuads } else { ByteDot::Pairs };
    const PAIRING: Pairing = if VNNI { Pairing::Half } else { Pairing::None };

    #[inline(always)]
    fn enter<R>(self, body: impl FnOnce() -> R) -> R {
        // SAFETY: `self` proves the features.
        unsafe { with_avx512(body) }
    }

    operations! {
        fn low_bits(self, a: V) -> u64 { _mm512_test_epi8_mask(a, _mm512_set1_epi8(1)) }
        fn spread_bits(self, bits: u64) -> V { _mm512_maskz_set1_epi8(bits, 1) }

        fn separate_halves(self, first: V, second: V) -> [V; 2] {
            let low = _mm512_setr_epi32(0, 2, 4, 6, 8, 10, 12, 14, 16, 18, 20, 22, 24, 26, 28, 30);
            let high = _mm512_add_epi32(low, _mm512_set1_epi32(1));
            [_mm512_permutex2var_epi32(first, low, second), _mm512_permutex2var_epi32(first, high, second)]
        }

        fn dot_bytes(self, sum: V, a: V, b: V) -> V {
            if VNNI { vpdpbusd(sum, a, b) } else { _mm512_add_epi16(sum, _mm512_maddubs_epi16(a, b)) }
        }
        fn dot_shorts(self, sum: [V; 2], a: V, b: V) -> [V; 2] {
            [if VNNI { vpdpwssd(sum[0], a, b) } else { _mm512_add_epi32(sum[0], _mm512_madd_epi16(a, b)) }, sum[1]]
        }
        fn dot_words(self, sum: [V; 2], a: V, b: V, b_odd: V) -> [V; 2] {
            [_mm512_add_epi64(sum[0], vpmuldq(a, b)), _mm512_add_epi64(sum[1], vpmuldq(a, b_odd))]
        }
        fn add_low_52(self, _proof: Ifma, sum: V, a: V, b: V) -> V { vpmadd52luq(sum, a, b) }
        fn add_high_52(self, _proof: Ifma, sum: V, a: V, b: V) -> V { vpmadd52huq(sum, a, b) }
        fn map_bytes(self, _proof: Gfni, a: V, matrix: V) -> V { vgf2p8affineqb(a, matrix) }
        fn reduce_once_u64(self, x: V, p: V) -> V { _mm512_min_epu64(x, _mm512_sub_epi64(x, p)) }

        fn widen<L>(self, a: V) -> V {
            by_lane!(L: 8 => _mm512_cvtepu8_epi32(_mm512_castsi512_si128(a)),
                16 => _mm512_cvtepu16_epi32(_mm512_castsi512_si256(a)), 32 => a)
        }
        fn zip_shorts(self, a: V, b: V) -> [V; 2] { [_mm512_unpacklo_epi16(a, b), _mm512_unpackhi_epi16(a, b)] }
        fn unzip_shorts(self, first: V, second: V) -> V { _mm512_packus_epi32(first, second) }
        fn widen_to_shorts(self, a: V) -> V { _mm512_cvtepu8_epi16(_mm512_castsi512_si256(a)) }
        fn words_to_f64(self, a: V) -> [V; 2] {
            cast([_mm512_cvtepi32_pd(_mm512_castsi512_si256(a)), _mm512_cvtepi32_pd(_mm512_extracti64x4_epi64::<1>(a))])
        }
        fn narrow<L>(self, a: V) -> V {
            by_lane!(L: 8 => _mm512_castsi128_si512(_mm512_cvtepi32_epi8(a)),
                16 => _mm512_castsi256_si512(_mm512_cvtepi32_epi16(a)), 32 => a)
        }
    }

    #[inline(always)]
    unsafe fn load_first<T>(self, ptr: *const T, count: usize) -> V {
        // SAFETY: `self` proves the features, and only the bytes that the caller vouches for are read.
        unsafe { _mm512_maskz_loadu_epi8(_bzhi_u64(!0, (count * size_of::<T>()) as u32), ptr.cast()) }
    }

    #[inline(always)]
    unsafe fn store_first<T>(self, ptr: *mut T, count: usize, v: V) {
        // SAFETY: `self` proves the features, and only the bytes that the caller vouches for are written.
        unsafe { _mm512_mask_storeu_epi8(ptr.cast(), _bzhi_u64(!0, (count * size_of::<T>()) as u32), v) }
    }
}
