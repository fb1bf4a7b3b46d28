//! From the CPU's features to the type that has its instructions.

#[cfg(target_arch = "aarch64")]
use super::neon::Neon;
use super::portable::Portable;
#[cfg(target_arch = "x86_64")]
use super::{avx2::Avx2, avx512::Avx512};
use crate::cpu::{Features, Level};

/// [`Features`] as the value that proves them.
pub(crate) enum Token {
    Portable(Portable),
    #[cfg(target_arch = "aarch64")]
    Neon(Neon<false>),
    #[cfg(target_arch = "aarch64")]
    NeonDot(Neon<true>),
    #[cfg(target_arch = "x86_64")]
    Avx2(Avx2<false>),
    #[cfg(target_arch = "x86_64")]
    Avx2Vnni(Avx2<true>),
    #[cfg(target_arch = "x86_64")]
    Avx512(Avx512<false>),
    #[cfg(target_arch = "x86_64")]
    Avx512Vnni(Avx512<true>),
}

impl Token {
    /// With `extensions` false, VNNI and NEON's dot product are left out.
    #[inline(always)]
    pub(crate) fn new(features: Features, extensions: bool) -> Self {
        match (features.level(), extensions) {
            #[cfg(target_arch = "aarch64")]
            (Level::NeonDot, true) => Self::NeonDot(Neon(())),
            #[cfg(target_arch = "aarch64")]
            (Level::Neon | Level::NeonDot, _) => Self::Neon(Neon(())),
            #[cfg(target_arch = "x86_64")]
            (Level::Avx512Vnni | Level::Avx512Ifma | Level::Amx, true) => Self::Avx512Vnni(Avx512(())),
            #[cfg(target_arch = "x86_64")]
            (Level::Avx512 | Level::Avx512Vnni | Level::Avx512Ifma | Level::Amx, _) => Self::Avx512(Avx512(())),
            #[cfg(target_arch = "x86_64")]
            (Level::Avx2Vnni, true) => Self::Avx2Vnni(Avx2(())),
            #[cfg(target_arch = "x86_64")]
            (Level::Avx2 | Level::Avx2Vnni, _) => Self::Avx2(Avx2(())),
            _ => Self::Portable(Portable),
        }
    }
}

/// `dispatch!(cpu, |s| body)` evaluates `body` with `s: impl Simd`, compiled for that instruction set.
/// `dispatch!(extended cpu, |s| body)` also compiles it for the dot-product extensions.
/// `dispatch!(fused cpu, |s| body)` leaves out the portable kernel, for a caller that has asked for FMA.
macro_rules! dispatch {
    (fused $cpu:expr, |$s:ident| $body:expr) => {
        dispatch!(@arms $cpu, false, $s, $body, [], [Neon], [Avx2 Avx512])
    };
    (extended $cpu:expr, |$s:ident| $body:expr) => {
        dispatch!(@arms $cpu, true, $s, $body, [Portable], [Neon NeonDot], [Avx2 Avx2Vnni Avx512 Avx512Vnni])
    };
    (@arms $cpu:expr, $extensions:expr, $s:ident, $body:expr, [$($any:ident)*], [$($arm:ident)*], [$($x86:ident)*]) => {{
        use $crate::kernels::simd::{dispatch::Token, vector::Simd};
        match Token::new($cpu.features, $extensions) {
            $(Token::$any($s) => Simd::enter($s, #[inline(always)] || $body),)*
            $(#[cfg(target_arch = "aarch64")] Token::$arm($s) => Simd::enter($s, #[inline(always)] || $body),)*
            $(#[cfg(target_arch = "x86_64")] Token::$x86($s) => Simd::enter($s, #[inline(always)] || $body),)*
            #[allow(unreachable_patterns)]
            _ => unreachable!("the kernel is not compiled for this instruction set"),
        }
    }};
    ($cpu:expr, |$s:ident| $body:expr) => {
        dispatch!(@arms $cpu, false, $s, $body, [Portable], [Neon], [Avx2 Avx512])
    };
}
pub(crate) use dispatch;
