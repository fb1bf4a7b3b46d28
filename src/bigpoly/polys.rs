//! The polynomials within one call, and moving coefficients in and out of them.

use super::modulus::BigModulus;
use crate::error::Result;
use crate::poly::Method;
use crate::runtime::Context;

#[derive(Clone, Copy)]
pub(super) struct BigPolys<'a> {
    pub cx: &'a Context<'a>,
    pub modulus: &'a BigModulus,
    /// For every product, if one is given.
    pub method: Option<Method>,
}

impl BigPolys<'_> {
    pub(super) fn zeros(self, len: usize) -> Result<Vec<u64>> {
        self.cx.filled(0, len.saturating_mul(self.modulus.limbs()))
    }

    /// Drops leading zeros.
    pub(super) fn trim(self, f: &mut Vec<u64>) {
        f.truncate(
            f.iter().rposition(|&limb| limb != 0).map_or(0, |top| (top + 1).next_multiple_of(self.modulus.limbs())),
        );
    }

    /// Adds x to the start of z, or subtracts it.
    pub(super) fn accumulate(self, z: &mut [u64], x: &[u64], subtract: bool) -> Result<()> {
        self.modulus
            .in_steps(self.cx, x.len(), |run| self.modulus.ring.accumulate(&mut z[run.clone()], &x[run], subtract))
    }

    /// The residues of f, without leading zeros.
    pub(super) fn load(self, f: &[u64]) -> Result<Vec<u64>> {
        let mut copy = self.cx.filled(0, f.len())?;
        self.modulus.in_steps(self.cx, f.len(), |run| {
            copy[run.clone()].copy_from_slice(&f[run.clone()]);
            self.modulus.ring.reduce(&mut copy[run]);
        })?;
        self.trim(&mut copy);
        Ok(copy)
    }

    /// Writes f to the start of z, and returns its length.
    pub(super) fn deliver(self, z: &mut [u64], f: &[u64]) -> Result<usize> {
        self.modulus.in_steps(self.cx, f.len(), |run| z[run.clone()].copy_from_slice(&f[run]))?;
        Ok(f.len() / self.modulus.limbs())
    }

    /// z = f, with leading zeros.
    pub(super) fn deliver_padded(self, z: &mut [u64], f: &[u64]) -> Result<()> {
        self.deliver(z, f)?;
        self.modulus.in_steps(self.cx, z.len() - f.len(), |run| z[f.len()..][run].fill(0))
    }
}
