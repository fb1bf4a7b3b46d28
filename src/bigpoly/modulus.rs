//! A large modulus with its transform primes.

use crate::cpu::Cpu;
use crate::error::Result;
use crate::modulus::large::LargeModulus;
use crate::poly::scalars::NOT_PRIME;
use crate::residues::large::{Primes, STEP};
use crate::runtime::Context;
use std::ops::Range;
use std::sync::atomic::{AtomicU8, Ordering::Relaxed};

pub struct BigModulus {
    pub(super) ring: LargeModulus,
    pub(super) primes: Primes,
    /// 0 until a routine has needed a field; then 1 for a probable prime, or 2.
    verdict: AtomicU8,
}

impl BigModulus {
    pub fn new(p: &[u64], cpu: Cpu) -> Result<Self> {
        let ring = LargeModulus::new(p)?;
        Ok(Self { primes: Primes::new(&ring, cpu)?, ring, verdict: AtomicU8::new(0) })
    }

    pub fn limbs(&self) -> usize {
        self.ring.limbs
    }

    pub(super) fn require_field(&self) -> Result<()> {
        if self.verdict.load(Relaxed) == 0 {
            self.verdict.store(if self.ring.is_probable_prime() { 1 } else { 2 }, Relaxed);
        }
        if self.verdict.load(Relaxed) == 1 { Ok(()) } else { Err(NOT_PRIME) }
    }

    /// Gives `pass` the limbs of [`STEP`] coefficients at a time, out of `len` limbs.
    pub(super) fn in_steps(&self, cx: &Context, len: usize, pass: impl FnMut(Range<usize>)) -> Result<()> {
        cx.in_steps(len, STEP * self.limbs(), pass)
    }
}
