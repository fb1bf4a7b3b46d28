//! The kinds of core, and which of them this is.

use super::features::{Features, Level};
use super::tuning::{self, Tuning};
use crate::os::text::environment;
use std::fmt;
use std::sync::atomic::{AtomicU8, Ordering::Relaxed};

/// Who made a core. No feature bit tells how fast an instruction is, and a wrong guess costs only time.
#[derive(Clone, Copy, Default)]
struct Make {
    /// The start of the vendor's name.
    vendor: [u8; 4],
    family: u32,
}

impl Make {
    #[cfg(target_arch = "x86_64")]
    fn of_this_core() -> Self {
        use std::arch::x86_64::__cpuid;
        let signature = __cpuid(1).eax;
        Self { vendor: __cpuid(0).ebx.to_le_bytes(), family: (signature >> 8 & 0xf) + (signature >> 20 & 0xff) }
    }

    #[cfg(not(target_arch = "x86_64"))]
    fn of_this_core() -> Self {
        Self::default()
    }

    fn is_any(self) -> bool {
        true
    }

    fn is_intel(self) -> bool {
        &self.vendor == b"Genu"
    }

    fn is_amd_before_zen_3(self) -> bool {
        &self.vendor == b"Auth" && self.family < 0x19
    }
}

/// A kind of core: its instructions, its makes, and what is fast on it.
struct Kind(Level, fn(Make) -> bool, &'static Tuning);

/// The last row that fits a core is taken. The tests run every row whose instructions the CPU has.
static KINDS: [Kind; 11] = [
    Kind(Level::Portable, Make::is_any, &tuning::NARROW),
    Kind(Level::Neon, Make::is_any, &tuning::NARROW),
    Kind(Level::NeonDot, Make::is_any, &tuning::NARROW),
    Kind(Level::Avx2, Make::is_any, &tuning::ZEN_3),
    Kind(Level::Avx2, Make::is_amd_before_zen_3, &tuning::ZEN_2),
    Kind(Level::Avx2Vnni, Make::is_any, &tuning::ALDER_LAKE),
    Kind(Level::Avx512, Make::is_any, &tuning::SKYLAKE),
    Kind(Level::Avx512Vnni, Make::is_any, &tuning::ICE_LAKE),
    Kind(Level::Avx512Ifma, Make::is_any, &tuning::ZEN_4),
    Kind(Level::Avx512Ifma, Make::is_intel, &tuning::ICE_LAKE),
    Kind(Level::Amx, Make::is_any, &tuning::ICE_LAKE),
];

/// The instructions to compute with, and the cut-offs to choose methods by.
#[derive(Clone, Copy, PartialEq)]
pub struct Cpu {
    pub features: Features,
    pub tuning: &'static Tuning,
}

impl Cpu {
    /// For a kind whose instructions this CPU has.
    #[inline(always)]
    fn of(&Kind(level, _, tuning): &Kind) -> Self {
        Self { features: Features(level), tuning }
    }

    /// Every kind of core that this CPU can act as, for tests. It asks the system for AMX.
    pub fn available() -> impl Iterator<Item = Self> {
        KINDS.iter().filter(|kind| kind.0.is_supported()).map(Self::of)
    }

    /// The best kind that the CPU and `MBLAS_KERNEL` allow, chosen at the first call.
    #[inline]
    pub fn chosen() -> Self {
        static CHOSEN: AtomicU8 = AtomicU8::new(u8::MAX);
        Self::of(KINDS.get(usize::from(CHOSEN.load(Relaxed))).unwrap_or_else(|| {
            let row = detect();
            CHOSEN.store(row as u8, Relaxed);
            &KINDS[row]
        }))
    }
}

/// A cap that is unknown, or that the CPU does not reach, leaves the best instruction set there is. AMX is tried only by
/// name.
#[cold]
fn detect() -> usize {
    let make = Make::of_this_core();
    let fits = |kind: &Kind| kind.0.is_supported() && kind.1(make);
    let is_named = |kind: &Kind, name: &str| Features(kind.0).name().to_bytes().eq_ignore_ascii_case(name.as_bytes());
    let capped = environment(c"MBLAS_KERNEL", |name| KINDS.iter().rposition(|kind| is_named(kind, name) && fits(kind)));
    capped.or_else(|| KINDS.iter().rposition(|kind| kind.0 != Level::Amx && fits(kind))).unwrap_or(0)
}

impl fmt::Debug for Cpu {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?} as {}", self.features.level(), self.tuning.name)
    }
}
