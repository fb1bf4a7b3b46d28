//! A large modulus with its transform primes.

use crate::cpu::Cpu;
use crate::error::Result;
use crate::modulus::large::LargeModulus;
use crate::residues::large::{Primes, STEP};
use crate::runtime::{Buffer, Context};
use std::ops::Range;

pub struct BigModulus {
    pub(super) ring: LargeModulus,
    pub(super) primes: Primes,
}

impl BigModulus {
    pub fn new(p: &[u64], cpu: Cpu) -> Result<Self> {
        let ring = LargeModulus::new(p)?;
        Ok(Self { primes: Primes::new(&ring, cpu)?, ring })
    }

    pub fn limbs(&self) -> usize {
        self.ring.limbs
    }

    /// Gives `pass` the limbs of [`STEP`] coefficients at a time, out of `len` limbs.
    pub(super) fn in_steps(&self, cx: &Context, len: usize, pass: impl FnMut(Range<usize>)) -> Result<()> {
        cx.in_steps(len, STEP * self.limbs(), pass)
    }

    pub(super) fn reduced(&self, cx: &Context, f: &[u64]) -> Result<Buffer<u64>> {
        let mut copy = Buffer::zeroed(f.len())?;
        self.in_steps(cx, f.len(), |run| {
            copy[run.clone()].copy_from_slice(&f[run.clone()]);
            self.ring.reduce(&mut copy[run]);
        })?;
        Ok(copy)
    }

    pub(super) fn store(&self, cx: &Context, h: &mut [u64], result: &[u64]) -> Result<()> {
        assert!(h.len() == result.len());
        self.in_steps(cx, h.len(), |run| h[run.clone()].copy_from_slice(&result[run]))
    }
}
