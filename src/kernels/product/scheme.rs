//! How the product represents residues mod p, and how many products it may add before reducing.
//!
//! Below, H = ⌊p/2⌋ bounds a centred residue, and the depth is the number of products in one sum.

use super::toom;
use crate::kernels::simd::ByteDot;

/// A way to multiply. Each packs the operands into one to five planes of bytes, shorts (16 bits), words (32 bits)
/// or doubles, multiplies plane by plane, and combines the sums.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// One plane of bytes.
    Bytes,
    /// One plane of centred shorts.
    Shorts,
    /// One plane of centred shorts, whose sums carry their high halves into a second sum before they can overflow.
    CarriedShorts,
    /// Centred shorts whose 32-bit sums wrap, and a plane of scaled-down residues whose sums tell how often.
    WrappedShorts,
    /// Karatsuba on two signed 12-bit digits: planes of the low digits, the high digits and their sums.
    Digits,
    /// Toom's method on three signed digits: see [`super::toom`].
    Toom,
    /// One plane of centred doubles, whose sums the tile reduces.
    Doubles,
    /// One plane of words below 2^26, not centred, for IFMA.
    SmallWords,
    /// One plane of centred words with 64-bit sums.
    Words,
    /// As `WrappedShorts`, with words and 64-bit sums.
    WrappedWords,
}

pub const MAX_PLANES: usize = 5;
const FIRST_ONLY: [bool; MAX_PLANES] = [true, false, false, false, false];
pub const DIGIT_BITS: u32 = 12;
/// Keeps a packed panel of A in the L1 cache.
const MAX_PACKED_BYTES: usize = 2048;
/// Below this depth, reducing the sums costs more than the next slower kind loses.
const MIN_DEPTH: u64 = 96;
/// Below this span, widening the sums of bytes costs more than pairing saves.
const MIN_PAIRED_SPAN: usize = 6;

#[derive(Clone, Copy, Debug)]
pub struct Scheme {
    pub kind: Kind,
    /// The greatest depth: a multiple of 4.
    pub depth: usize,
    /// How many steps of a tile a short sum can take: one of 16 bits for `ByteDot::Pairs`, or of `CarriedShorts`.
    pub span: usize,
    /// Which planes are multiplied as in [`super::paired`].
    pub paired: [bool; MAX_PLANES],
    /// What a unit of the second sum is worth. For the wrapped kinds, the second plane is divided by its square root s.
    pub scale_squared: f64,
    /// 1/s
    pub inverse_scale: f32,
    /// The width in bytes of each plane's elements; 0 for no plane.
    pub planes: [usize; MAX_PLANES],
}

/// Whether the scaled-down plane of the wrapped kinds holds bytes. Otherwise it holds shorts.
pub const fn estimates_in_bytes(byte_dot: ByteDot) -> bool {
    matches!(byte_dot, ByteDot::UnsignedQuads | ByteDot::SignedQuads)
}

/// Whether five planes of shorts always beat one of words. They do on Intel's cores with VNNI, where the additions after
/// a product of words take the multipliers' turns. Those run without IFMA, and AMD's with it.
pub const fn prefers_toom(byte_dot: ByteDot, small_words: bool) -> bool {
    matches!(byte_dot, ByteDot::UnsignedQuads) && !small_words
}

impl Kind {
    pub const fn planes(self, byte_dot: ByteDot) -> [usize; MAX_PLANES] {
        let estimate = if estimates_in_bytes(byte_dot) { 1 } else { 2 };
        match self {
            Self::Bytes => [1, 0, 0, 0, 0],
            Self::Shorts | Self::CarriedShorts => [2, 0, 0, 0, 0],
            Self::WrappedShorts => [2, estimate, 0, 0, 0],
            Self::Digits => [2, 2, 2, 0, 0],
            Self::Toom => [2; 5],
            Self::Doubles => [8, 0, 0, 0, 0],
            Self::SmallWords | Self::Words => [4, 0, 0, 0, 0],
            Self::WrappedWords => [4, estimate, 0, 0, 0],
        }
    }

    #[inline(always)]
    pub fn plane_count(self) -> usize {
        self.planes(ByteDot::None).into_iter().filter(|&width| width > 0).count()
    }
}

impl Scheme {
    /// The fastest scheme for p on an instruction set with these abilities.
    pub fn new(p: u64, byte_dot: ByteDot, small_words: bool, one_multiplier: bool) -> Self {
        let scheme = Self::usual(p, byte_dot, small_words);
        if one_multiplier { scheme.sparing_multiplier(p) } else { scheme }
    }

    /// For long lines on AMD's cores with VNNI: pairs the bytes and shorts that have a spare bit, and makes words shorts.
    pub fn using_spare_adders(self, p: u64) -> Self {
        match self.kind {
            Kind::Bytes if p <= 1 << 7 => Self { paired: FIRST_ONLY, ..self },
            Kind::Shorts | Kind::WrappedShorts if p <= 1 << 15 => Self { paired: FIRST_ONLY, ..self },
            Kind::Digits => Self { paired: [true, true, true, false, false], ..self },
            Kind::WrappedWords => Self { paired: [true; _], ..Self::usual(p, ByteDot::UnsignedQuads, false) },
            _ => self,
        }
    }

    /// Pairs the planes whose lanes can hold the sum of two elements, or turns to the floating-point multipliers.
    fn sparing_multiplier(self, p: u64) -> Self {
        let paired = match self.kind {
            Kind::Bytes => {
                // A sum of two residues meets a sum of two centred ones.
                let span = (i16::MAX as u64 / (8 * (p - 1) * (p / 2))) as usize;
                return if span >= MIN_PAIRED_SPAN { Self { span, paired: FIRST_ONLY, ..self } } else { self };
            }
            Kind::Shorts | Kind::Words => FIRST_ONLY,
            Kind::Digits => {
                // Sums and the multiples of p near them stay below 2^53.
                let depth = (((1 << 53) - p) / (p / 2 * (p / 2))).min((MAX_PACKED_BYTES / 8) as u64) as usize & !3;
                return Self { kind: Kind::Doubles, planes: Kind::Doubles.planes(ByteDot::Pairs), depth, ..self };
            }
            Kind::WrappedWords => [p <= 1 << 31, true, false, false, false],
            Kind::CarriedShorts | Kind::WrappedShorts | Kind::Toom | Kind::Doubles | Kind::SmallWords => [false; _],
        };
        Self { paired, ..self }
    }

    fn usual(p: u64, byte_dot: ByteDot, small_words: bool) -> Self {
        let half = p / 2;
        // A signed 32-bit sum is made unsigned by adding a residue and the last multiple of p up to 2^31.
        let room = (1_u64 << 31).saturating_sub(p);
        let exact = |kind: Kind, depth: u64| {
            let planes = kind.planes(byte_dot);
            let depth = depth.min((MAX_PACKED_BYTES / planes.iter().sum::<usize>()).max(512) as u64) as usize & !3;
            Self { kind, depth, span: 0, paired: [false; _], scale_squared: 0.0, inverse_scale: 0.0, planes }
        };
        let wrapped = |kind: Kind, bits: u32| {
            let (depth, scale_squared) = wrapped_limits(half, bits, byte_dot);
            Self { scale_squared, inverse_scale: scale_squared.sqrt().recip() as f32, ..exact(kind, depth) }
        };
        // Bytes of A lie in 0..p and those of B are centred; 2048 products stay below 2^26.
        if byte_dot == ByteDot::Pairs && p <= 64 {
            Self { span: (i16::MAX as u64 / (2 * (p - 1) * half)) as usize, ..exact(Kind::Bytes, u64::MAX) }
        } else if estimates_in_bytes(byte_dot) && p <= 1 << 8 {
            exact(Kind::Bytes, u64::MAX)
        } else if room / (half * half) >= MIN_DEPTH {
            exact(Kind::Shorts, room / (half * half))
        } else if byte_dot == ByteDot::Pairs && p <= 1 << 16 {
            // A step adds two products to a sum that the last carry left below 2^16.
            let span = (((1 << 31) - (1 << 16)) / (2 * half * half)) as usize;
            Self { span, scale_squared: 65536.0, ..exact(Kind::CarriedShorts, u64::MAX) }
        } else if p <= 1 << 16 {
            wrapped(Kind::WrappedShorts, 32)
        } else if p <= 1 << (2 * DIGIT_BITS) {
            // Low digits are at most 2^11 and high ones `high` in size. The third plane's sum may wrap, as long as the
            // sums of low·low, of high·high and of the cross terms do not. Finishing adds up to 4p to the first.
            let (low, high) = (1 << (DIGIT_BITS - 1), half.div_ceil(1 << DIGIT_BITS));
            exact(Kind::Digits, (room - 4 * p) / (low * low).max(2 * low * high))
        } else if prefers_toom(byte_dot, small_words) {
            exact(Kind::Toom, toom::DEPTH)
        } else if small_words && p <= 1 << 26 {
            // 512 products below 2^52 stay below 2^63.
            exact(Kind::SmallWords, 512)
        } else if i64::MAX as u64 / (half * half) >= MIN_DEPTH {
            exact(Kind::Words, i64::MAX as u64 / (half * half))
        } else {
            wrapped(Kind::WrappedWords, 64)
        }
    }

    /// Bytes in all planes for one element.
    pub fn packed_bytes(&self) -> usize {
        self.planes.iter().sum()
    }
}

/// The depth and s² for sums that wrap at 2^`bits`.
///
/// The second plane holds a' = round(a/s), where s ≥ H/(T + 0.49) keeps |a'| ≤ T. In single precision a/s is within
/// h = 1/2 + T·2^−22 of a', and no more than 0.491 beyond ±T. So a·b is within s²·(2·T·h − 0.24) of s²·a'·b': the
/// worst case is a' = b' = T, both rounded up. While the sum of these errors stays below 2^(bits−1), the wrapped sum and
/// the estimate determine the true sum. One part in 2^11 of that is left for the rounding and offsets of finishing.
fn wrapped_limits(half: u64, bits: u32, byte_dot: ByteDot) -> (u64, f64) {
    // 1024 products of shorts up to 1023 fit a 32-bit sum.
    let top: f64 = if estimates_in_bytes(byte_dot) { 127.0 } else { 1023.0 };
    let mut scale_squared = (half as f64 / (top + 0.49)).powi(2);
    if bits == 64 {
        // A multiple of 2^32 leaves the low word of the sum alone.
        scale_squared = ((scale_squared as u64 >> 32) + 1) as f64 * 2_f64.powi(32);
    }
    let error = scale_squared * (top * (1.0 + top / 2_f64.powi(21)) - 0.24);
    let budget = (1_u64 << (bits - 1)) as f64 * (1.0 - 1.0 / 2048.0);
    (((budget / error) as u64).min(1024), scale_squared)
}
