//! The integer types that hold residues and fill vector lanes.

use bytemuck::Pod;
use std::fmt::Debug;

/// The kernels size their loads by these traits, so there must be no other implementation.
mod sealed {
    pub trait Sealed {}
}

/// An unsigned integer of 8, 16, 32 or 64 bits.
pub trait Lane: sealed::Sealed + Pod + Ord + Default + Debug + Send + Sync {
    const BITS: u32 = 8 * size_of::<Self>() as u32;
    const ZERO: Self;
    const ONE: Self;

    /// The low bits of `x`.
    fn truncate(x: u64) -> Self;
    fn widen(self) -> u64;
}

/// A type that stores residues mod p ≤ 2^32, and that the kernels for such moduli are written for.
pub trait Element: Lane {
    /// The lane of twice the width.
    type Double: Lane;
}

macro_rules! lanes {
    ($($t:ty),*) => {$(
        impl sealed::Sealed for $t {}

        impl Lane for $t {
            const ZERO: Self = 0;
            const ONE: Self = 1;

            #[inline(always)]
            fn truncate(x: u64) -> Self {
                x as $t
            }

            #[inline(always)]
            fn widen(self) -> u64 {
                self as u64
            }
        }
    )*};
}
lanes!(u8, u16, u32, u64);

macro_rules! elements {
    ($($t:ty: $double:ty),*) => {
        $(impl Element for $t {
            type Double = $double;
        })*

        /// A bit for the width of each element.
        pub(crate) const WIDTHS: u32 = $(<$t>::BITS)|*;
    };
}
elements!(u8: u16, u16: u32, u32: u64);

/// `by_width!(E: 8 => x, 16 | 32 => y)` is the arm for the width of the element `E`, and compiles no other. Every width
/// must have an arm, so a new element does not compile until each such choice is made for it. A lane also needs one for 64.
macro_rules! by_width {
    ($E:ident: $($($bits:literal)|+ => $value:expr),+ $(,)?) => {{
        const _: () = assert!(($($($bits)|+)|+) & $crate::element::WIDTHS == $crate::element::WIDTHS, "a width has no arm");
        $(if const { matches!(<$E as $crate::element::Lane>::BITS, $($bits)|+) } { $value } else)+ { unreachable!() }
    }};
}
pub(crate) use by_width;

/// Whether all cells are 0. Without an early end, the test is vectorised.
#[inline]
pub(crate) fn is_zero<L: Lane>(cells: &[L]) -> bool {
    cells.iter().fold(L::ZERO, |any, cell| L::truncate(any.widen() | cell.widen())) == L::ZERO
}

/// (m, e) for x = m·2^e, where |m| < 2^53, or `None` if x is not finite.
pub(crate) fn exact_parts(x: f64) -> Option<(i64, i64)> {
    let (biased, fraction) = ((x.to_bits() >> 52 & 0x7ff) as i64, (x.to_bits() & ((1 << 52) - 1)) as i64);
    let size = if biased == 0 { fraction } else { fraction | 1 << 52 };
    x.is_finite().then_some((if x < 0.0 { -size } else { size }, biased.max(1) - 1075))
}
