//! The Galois-field instructions, which multiply bytes by matrices of bits.

use super::features::Features;

/// A proof that this CPU has GFNI, with AVX-512 and its byte permutations.
#[derive(Clone, Copy)]
pub struct Gfni(());

impl Features {
    /// Every known core with both IFMA and VNNI has them.
    #[inline(always)]
    pub(crate) fn gfni(self) -> Option<Gfni> {
        #[cfg(target_arch = "x86_64")]
        let is_there = || is_x86_feature_detected!("gfni") && is_x86_feature_detected!("avx512vbmi");
        #[cfg(not(target_arch = "x86_64"))]
        let is_there = || false;
        (self.ifma().is_some() && is_there()).then_some(Gfni(()))
    }
}
