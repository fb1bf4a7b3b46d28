//! Which instruction set the kernels use.

use crate::os::text::environment;
use std::ffi::CStr;
use std::sync::atomic::{AtomicU8, Ordering::Relaxed};

/// Instruction sets. Within an architecture, each includes those before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Level {
    Portable,
    Neon,
    /// NEON with the byte dot product.
    NeonDot,
    /// The instructions of `Avx2`, on a core that has one integer multiplier and not two.
    Avx2OneMultiplier,
    /// AVX2 with FMA, BMI1 and BMI2.
    Avx2,
    /// AVX-512 F, BW, DQ and VL.
    Avx512,
    Avx512Vnni,
    /// AVX-512 with both VNNI and IFMA.
    Avx512Ifma,
}

const LEVELS: [Level; 8] = {
    use Level::*;
    [Portable, Neon, NeonDot, Avx2OneMultiplier, Avx2, Avx512, Avx512Vnni, Avx512Ifma]
};

/// The level that suits this CPU's cores, which have the instructions of `level`. No feature bit tells how fast an
/// instruction is, and a wrong answer costs only time.
fn suited(level: Level) -> Level {
    #[cfg(target_arch = "x86_64")]
    {
        use std::arch::x86_64::__cpuid;
        const ZEN_3: u32 = 0x19;
        let (vendor, signature) = (__cpuid(0).ebx.to_le_bytes(), __cpuid(1).eax);
        match (level, &vendor) {
            (Level::Avx2, b"Auth") if (signature >> 8 & 0xf) + (signature >> 20 & 0xff) < ZEN_3 => {
                Level::Avx2OneMultiplier
            }
            // Intel's cores have one unit for IFMA and two for VNNI.
            (Level::Avx512Ifma, b"Genu") => Level::Avx512Vnni,
            _ => level,
        }
    }
    #[cfg(not(target_arch = "x86_64"))]
    level
}

impl Level {
    fn is_supported(self) -> bool {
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
            Self::Avx2OneMultiplier | Self::Avx2 => has!("avx2") && has!("fma") && has!("bmi1") && has!("bmi2"),
            #[cfg(target_arch = "x86_64")]
            Self::Avx512 => {
                Self::Avx2.is_supported() && has!("avx512f") && has!("avx512bw") && has!("avx512dq") && has!("avx512vl")
            }
            #[cfg(target_arch = "x86_64")]
            Self::Avx512Vnni => Self::Avx512.is_supported() && has!("avx512vnni"),
            #[cfg(target_arch = "x86_64")]
            Self::Avx512Ifma => Self::Avx512Vnni.is_supported() && has!("avx512ifma"),
            _ => false,
        }
    }
}

/// An instruction set that this CPU is known to have.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Isa(Level);

impl Isa {
    /// Every instruction set of this CPU, slowest first.
    pub fn available() -> impl Iterator<Item = Self> {
        LEVELS.into_iter().filter(|level| level.is_supported()).map(Self)
    }

    /// The best instruction set that the CPU and `MBLAS_KERNEL` allow, chosen at the first call.
    #[inline]
    pub fn chosen() -> Self {
        static CHOSEN: AtomicU8 = AtomicU8::new(u8::MAX);
        match LEVELS.get(usize::from(CHOSEN.load(Relaxed))) {
            Some(&level) => Self(level),
            None => {
                let isa = Self::detect();
                CHOSEN.store(isa.0 as u8, Relaxed);
                isa
            }
        }
    }

    /// A cap that is unknown, or that the CPU does not reach, leaves the best instruction set there is.
    #[cold]
    fn detect() -> Self {
        let named = |name: &str| {
            Self::available().filter(|isa| isa.name().to_bytes().eq_ignore_ascii_case(name.as_bytes())).last()
        };
        let best = environment(c"MBLAS_KERNEL", named).or_else(|| Self::available().last());
        Self(best.map_or(Level::Portable, |isa| suited(isa.0)))
    }

    #[inline(always)]
    pub fn level(self) -> Level {
        self.0
    }

    #[inline(always)]
    pub fn has_one_multiplier(self) -> bool {
        self.0 == Level::Avx2OneMultiplier
    }

    /// The family's name, as `MBLAS_KERNEL` spells it.
    pub fn name(self) -> &'static CStr {
        match self.0 {
            Level::Portable => c"portable",
            Level::Neon | Level::NeonDot => c"neon",
            Level::Avx2OneMultiplier | Level::Avx2 => c"avx2",
            Level::Avx512 | Level::Avx512Vnni | Level::Avx512Ifma => c"avx512",
        }
    }
}
