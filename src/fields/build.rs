//! From a caller's p, k and f to a field.

use super::formula::formula;
use crate::cpu::Cpu;
use crate::error::{Error, Result, Status};
use crate::modulus::{Galois, Modulus, Quotient, is_prime};
use crate::runtime::Context;

/// GF(p^k) as the polynomials mod p and mod an irreducible f.
#[derive(Clone, Copy)]
pub struct Definition(Quotient);

impl Definition {
    /// `f` is asked for its k + 1 coefficients once p and k have passed. Without any, it is the least primitive one.
    pub fn new<'a>(p: u64, k: usize, f: impl FnOnce() -> Result<Option<&'a [u64]>>) -> Result<Self> {
        if !is_prime(p) {
            let status = if p < 2 { Status::Modulus } else { Status::NotPrime };
            return Err(Error::new(status, "p", "the characteristic must be prime, and is {}").with([p]));
        } else if k == 0 {
            return Err(Error::new(Status::Argument, "k", "the degree must be at least 1"));
        } else if u32::try_from(k).ok().and_then(|k| p.checked_pow(k)).is_none_or(|q| q > 1 << 32) {
            return Err(Error::new(Status::Modulus, "k", "the order {}^{} is above 2^32").with([p, k as u64]));
        }
        let prime = Modulus::new(p)?;
        let Some(f) = f()? else { return Ok(Self(Quotient::primitive(prime, k))) };
        if prime.reduce(f[k]) != 1 {
            let cause = "it must be monic, and coefficient {} is {} mod {}";
            return Err(Error::new(Status::Argument, "f", cause).with([k as u64, prime.reduce(f[k]), p]));
        }
        let ring = Quotient::new(prime, k, f[..k].iter().rfold(0, |higher, &c| higher * p + prime.reduce(c)));
        let reducible = Error::new(Status::Argument, "f", "it is reducible mod {}").with([p]);
        if ring.is_field() { Ok(Self(ring)) } else { Err(reducible) }
    }

    pub fn characteristic(&self) -> u64 {
        self.0.prime.p()
    }

    pub fn degree(&self) -> usize {
        self.0.degree
    }

    pub fn order(&self) -> u64 {
        self.0.order
    }

    /// Coefficient j of f.
    pub fn coefficient(&self, j: usize) -> u64 {
        if j == self.0.degree { 1 } else { self.0.prime.neg(self.0.tail_digits[j].into()) }
    }
}

/// The tables for a degree above 1.
pub fn extension_field(cx: &Context, definition: &Definition, cpu: Cpu) -> Result<Galois> {
    let plain = Quotient { prime: definition.0.prime.with_cpu(cpu), ..definition.0 };
    Galois::new(plain, formula(cx, &plain)?)
}
