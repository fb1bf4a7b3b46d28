//! The packed polynomials of one call, and moving their coefficients about.

use crate::cpu::{Carryless, Cpu};
use crate::error::Result;
use crate::kernels::poly::bits::add_lowered;
use crate::poly::polys::trim;
use crate::runtime::{Context, TryVec};

#[derive(Clone, Copy)]
pub(crate) struct Bits<'a> {
    pub(super) cx: &'a Context<'a>,
    pub(super) cpu: Cpu,
}

impl Bits<'_> {
    /// The entry for this CPU of a cut-off that depends on how many products of words an instruction makes.
    pub(super) fn cut_off(self, [portable, single, several]: [usize; 3]) -> usize {
        match self.cpu.features.carryless() {
            Carryless::None => portable,
            Carryless::Pmull | Carryless::Pclmul => single,
            Carryless::Vpclmul256 | Carryless::Vpclmul512 => several,
        }
    }

    pub(super) fn zeros(self, words: usize) -> Result<Vec<u64>> {
        self.cx.filled(0, words)
    }

    /// f += g·x^shift, without leading zeros.
    #[inline(never)]
    pub(super) fn add(self, f: &mut Vec<u64>, g: &[u64], shift: usize) -> Result<()> {
        let Some(&lowest) = g.first() else { return Ok(()) };
        let start = shift.div_ceil(64);
        f.try_extend(std::iter::repeat_n(0, (start + g.len()).saturating_sub(f.len())))?;
        add_lowered(self.cpu, &mut f[start..], g, 64 * start - shift);
        if !shift.is_multiple_of(64) {
            f[start - 1] ^= lowest << (shift % 64);
        }
        trim(f);
        Ok(())
    }
}
