//! What a CPU can run.

use std::ffi::CStr;

/// Instruction sets. Within an architecture each includes those before it, except that AVX-512 needs no AVX-VNNI.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Level {
    Portable,
    Neon,
    /// NEON with the byte dot product.
    NeonDot,
    /// AVX2 with FMA, BMI1 and BMI2.
    Avx2,
    Avx2Vnni,
    /// AVX-512 F, BW, DQ and VL.
    Avx512,
    Avx512Vnni,
    /// AVX-512 with both VNNI and IFMA.
    Avx512Ifma,
    /// That with AMX's products of bytes. The test for it changes the process: see [`crate::os::tiles::request`].
    Amx,
}

impl Level {
    pub(super) fn is_supported(self) -> bool {
        #[cfg(target_arch = "aarch64")]
        use std::arch::is_aarch64_feature_detected as has;
        #[cfg(target_arch = "x86_64")]
        use std::arch::is_x86_feature_detected as has;
        match self {
            Self::Portable => true,
            #[cfg(target_arch = "aarch64")]
            Self::Neon => has!("neon"),
            #[cfg(target_arch = "aarch64")]
            Self::NeonDot => has!("neon") && has!("dotprod"),
            #[cfg(target_arch = "x86_64")]
            Self::Avx2 => has!("avx2") && has!("fma") && has!("bmi1") && has!("bmi2"),
            #[cfg(target_arch = "x86_64")]
            Self::Avx2Vnni => Self::Avx2.is_supported() && has!("avxvnni"),
            #[cfg(target_arch = "x86_64")]
            Self::Avx512 => {
                Self::Avx2.is_supported() && has!("avx512f") && has!("avx512bw") && has!("avx512dq") && has!("avx512vl")
            }
            #[cfg(target_arch = "x86_64")]
            Self::Avx512Vnni => Self::Avx512.is_supported() && has!("avx512vnni"),
            #[cfg(target_arch = "x86_64")]
            Self::Avx512Ifma => Self::Avx512Vnni.is_supported() && has!("avx512ifma"),
            #[cfg(target_arch = "x86_64")]
            Self::Amx => {
                const TILE_AND_INT8: u32 = 3 << 24;
                Self::Avx512Ifma.is_supported()
                    && std::arch::x86_64::__cpuid_count(7, 0).edx & TILE_AND_INT8 == TILE_AND_INT8
                    && crate::os::tiles::request()
            }
            _ => false,
        }
    }
}

/// An instruction set that this CPU is known to have. The kernels rely on that.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Features(pub(super) Level);

/// A proof that this CPU has IFMA.
#[derive(Clone, Copy)]
pub struct Ifma(());

/// A proof that this process may use AMX.
#[derive(Clone, Copy)]
pub struct Amx(());

/// The instructions that multiply polynomials mod 2. Each has a feature bit of its own.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Carryless {
    None,
    Pmull,
    Pclmul,
    /// VPCLMUL with AVX2.
    Vpclmul256,
    /// VPCLMUL with AVX-512.
    Vpclmul512,
}

impl Features {
    #[inline(always)]
    pub fn level(self) -> Level {
        self.0
    }

    #[inline(always)]
    pub(crate) fn ifma(self) -> Option<Ifma> {
        matches!(self.0, Level::Avx512Ifma | Level::Amx).then_some(Ifma(()))
    }

    #[inline(always)]
    pub(crate) fn amx(self) -> Option<Amx> {
        (self.0 == Level::Amx).then_some(Amx(()))
    }

    /// The best that this CPU has within its level. Cores with AVX-512 got VPCLMUL no earlier than IFMA.
    #[inline]
    pub fn carryless(self) -> Carryless {
        #[cfg(target_arch = "aarch64")]
        use std::arch::is_aarch64_feature_detected as has;
        #[cfg(target_arch = "x86_64")]
        use std::arch::is_x86_feature_detected as has;
        match self.0 {
            Level::Portable => Carryless::None,
            #[cfg(target_arch = "aarch64")]
            _ if has!("aes") && has!("pmull") => Carryless::Pmull,
            #[cfg(target_arch = "x86_64")]
            _ if has!("pclmulqdq") => match (self.0, has!("vpclmulqdq")) {
                (Level::Avx512Ifma | Level::Amx, true) => Carryless::Vpclmul512,
                (Level::Avx2 | Level::Avx2Vnni, true) => Carryless::Vpclmul256,
                _ => Carryless::Pclmul,
            },
            _ => Carryless::None,
        }
    }

    /// Whether a fused multiply-add is one instruction.
    #[inline(always)]
    pub(crate) fn has_fma(self) -> bool {
        self.0 != Level::Portable
    }

    /// The 32-bit lanes in a vector.
    #[inline(always)]
    pub fn words(self) -> usize {
        match self.0 {
            Level::Portable => 2,
            Level::Neon | Level::NeonDot => 4,
            Level::Avx2 | Level::Avx2Vnni => 8,
            Level::Avx512 | Level::Avx512Vnni | Level::Avx512Ifma | Level::Amx => 16,
        }
    }

    /// The family's name, as `MBLAS_KERNEL` spells it.
    pub fn name(self) -> &'static CStr {
        match self.0 {
            Level::Portable => c"portable",
            Level::Neon | Level::NeonDot => c"neon",
            Level::Avx2 | Level::Avx2Vnni => c"avx2",
            Level::Avx512 | Level::Avx512Vnni | Level::Avx512Ifma => c"avx512",
            Level::Amx => c"amx",
        }
    }
}
