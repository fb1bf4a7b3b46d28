//! How the instruction sets define their operations.

/// Defines operations whose bodies are intrinsics, with the one reason why they may be called.
#[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
macro_rules! operations {
    ($(fn $name:ident$(<$L:ident>)?($this:ident $(, $arg:ident: $t:ty)*) -> $r:ty $body:block)*) => {$(
        #[inline(always)]
        fn $name$(<$L: Lane>)?($this $(, $arg: $t)*) -> $r {
            // SAFETY: `self` proves that the CPU has the instructions, and none of them touches memory.
            unsafe { $body }
        }
    )*};
}
#[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
pub(super) use operations;

/// Picks the expression for the width of lane `L`.
macro_rules! by_lane {
    ($L:ident: $($bits:literal => $value:expr),*) => {
        $(if const { $L::BITS == $bits } { $value } else)* { unreachable!("no such operation on lanes of this width") }
    };
}
pub(super) use by_lane;

/// Defines a function that is exactly one x86 instruction. LLVM would rewrite the intrinsic into a slower sequence:
/// it splits fused dot products, and widens a 32-bit multiplication once an operand is hoisted out of a loop.
#[cfg(target_arch = "x86_64")]
macro_rules! instruction {
    ($name:ident(a, b $(, $constant:literal)?): $v:ty, $class:ident, $features:literal) => {
        #[inline]
        #[target_feature(enable = $features)]
        fn $name(a: $v, b: $v) -> $v {
            let result;
            // SAFETY: the instruction is enabled and only uses these registers.
            unsafe {
                std::arch::asm!(concat!(stringify!($name), " {}, {}, {}" $(, ", ", $constant)?), lateout($class) result, in($class) a,
                    in($class) b, options(pure, nomem, nostack, preserves_flags));
            }
            result
        }
    };
    ($name:ident(sum, a, b): $v:ty, $class:ident, $features:literal $(, $prefix:literal)?) => {
        #[inline]
        #[target_feature(enable = $features)]
        fn $name(mut sum: $v, a: $v, b: $v) -> $v {
            // SAFETY: the instruction is enabled and only uses these registers.
            unsafe {
                std::arch::asm!(concat!($($prefix,)? stringify!($name), " {}, {}, {}"), inout($class) sum, in($class) a,
                    in($class) b, options(pure, nomem, nostack, preserves_flags));
            }
            sum
        }
    };
}
#[cfg(target_arch = "x86_64")]
pub(super) use instruction;
