//! The tile registers: four hold a block of sums, two a step of A, and two a step of B.

#![cfg_attr(not(target_arch = "x86_64"), allow(unused_unsafe))]

use crate::cpu::Amx;

/// The rows and columns of a block, and the terms of a step.
pub(super) const SIDE: usize = 32;
pub(super) const TERMS: usize = 64;

/// Two tiles, of 16 lines each.
pub(super) type Step = [[u8; TERMS]; SIDE];
pub(super) type Sums = [[u32; SIDE]; SIDE];

/// The operand of `ldtilecfg`.
#[repr(C)]
struct Shapes {
    palette: [u8; 16],
    line_bytes: [u16; 16],
    lines: [u8; 16],
}

/// `asm!` on x86-64, where alone there is a proof of AMX.
macro_rules! instructions {
    ($($line:literal),* $(; $($name:ident = $value:expr),*)?) => {{
        #[cfg(target_arch = "x86_64")]
        std::arch::asm!($($line,)* $($($name = in(reg) $value,)*)? options(nostack, preserves_flags));
        #[cfg(not(target_arch = "x86_64"))]
        {
            $($(_ = $value;)*)?
        }
    }};
}

/// While this lives, the thread's tiles have our shapes. The compiler never uses them, and no host code may run.
pub(super) struct Registers {
    before: [u8; size_of::<Shapes>()],
}

impl Registers {
    #[inline(always)]
    pub(super) fn new(_: Amx) -> Self {
        let (mut shapes, mut before) = (Shapes { palette: [0; _], line_bytes: [0; _], lines: [0; _] }, [0; _]);
        shapes.palette[0] = 1;
        shapes.line_bytes[..8].fill(TERMS as u16);
        shapes.lines[..8].fill(SIDE as u8 / 2);
        // SAFETY: the argument proves the instructions. Both operands have 64 bytes, and the shapes fit palette 1.
        unsafe {
            instructions!("sttilecfg [{old}]", "ldtilecfg [{new}]"; old = &raw mut before, new = &raw const shapes)
        };
        Self { before }
    }

    /// Writes the sum of the products of these steps of A and of B, whose bytes are unsigned.
    #[inline(always)]
    pub(super) fn multiply<'a>(&mut self, sums: &mut Sums, steps: impl Iterator<Item = (&'a Step, &'a Step)>) {
        // SAFETY: `new` has set the shapes, by which a step is two tiles and the sums are four.
        unsafe {
            instructions!("tilezero tmm0", "tilezero tmm1", "tilezero tmm2", "tilezero tmm3");
            for (a, b) in steps {
                // B passes through once, and should not push A out of the L1 cache.
                instructions!(
                    "tileloadd tmm4, [{a} + {line}]", "tileloaddt1 tmm6, [{b} + {line}]", "tdpbuud tmm0, tmm4, tmm6",
                    "tileloaddt1 tmm7, [{b} + {line} + 1024]", "tdpbuud tmm1, tmm4, tmm7",
                    "tileloadd tmm5, [{a} + {line} + 1024]", "tdpbuud tmm2, tmm5, tmm6", "tdpbuud tmm3, tmm5, tmm7";
                    a = a.as_ptr(), b = b.as_ptr(), line = TERMS
                );
            }
            instructions!(
                "tilestored [{c} + {line}], tmm0", "tilestored [{c} + {line} + 64], tmm1",
                "tilestored [{c} + {line} + 2048], tmm2", "tilestored [{c} + {line} + 2112], tmm3";
                c = sums.as_mut_ptr(), line = 4 * SIDE
            );
        }
    }
}

impl Drop for Registers {
    /// The host finds its own shapes again. If it had none, this releases the registers.
    #[inline(always)]
    fn drop(&mut self) {
        // SAFETY: the CPU has written these.
        unsafe { instructions!("ldtilecfg [{old}]"; old = self.before.as_ptr()) }
    }
}
