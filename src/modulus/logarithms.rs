//! Arithmetic in a small field by tables of logarithms, with Jacobi's logarithms for sums.

use super::quotient::Quotient;
use crate::error::Result;
use crate::runtime::Buffer;

/// The largest field that has them.
pub(crate) const MAX_ORDER: u64 = 1 << 16;

/// Operands are below q. 0 has the logarithm q − 1.
pub(crate) struct Logarithms {
    /// q − 1
    units: usize,
    logs: Buffer<u16>,
    /// Two periods.
    powers: Buffer<u16>,
    /// The logarithm of 1 + gᵉ, likewise. Characteristic 2 has no use for it.
    successors: Buffer<u16>,
}

impl Logarithms {
    pub(super) fn new(field: &Quotient) -> Result<Self> {
        let (p, units) = (field.prime.p() as u16, field.order as usize - 1);
        let generator = (field.x()..).find(|&a| field.generates(a)).expect("the units of a field are cyclic");
        let (mut logs, mut powers, mut power) = (Buffer::zeroed(units + 1)?, Buffer::zeroed(2 * units + 1)?, 1);
        logs[0] = units as u16;
        for e in 0..units {
            (logs[power as usize], powers[e], powers[units + e]) = (e as u16, power as u16, power as u16);
            power = field.mul(power, generator);
        }
        let mut successors = Buffer::zeroed(if p == 2 { 0 } else { 2 * units })?;
        for (successor, &a) in successors.iter_mut().zip(powers.iter()) {
            *successor = logs[usize::from(a - a % p + (a % p + 1) % p)];
        }
        Ok(Self { units, logs, powers, successors })
    }

    #[inline(always)]
    fn log(&self, a: u64) -> usize {
        self.logs[a as usize].into()
    }

    #[inline(always)]
    pub(crate) fn mul(&self, a: u64, b: u64) -> u64 {
        u64::from(self.powers[self.log(a) + self.log(b)]) * u64::from(a.min(b) != 0)
    }

    /// For an `a` other than 0.
    #[inline(always)]
    pub(crate) fn inv(&self, a: u64) -> u64 {
        self.powers[self.units - self.log(a)].into()
    }

    /// For an odd p.
    #[inline(always)]
    pub(crate) fn add(&self, a: u64, b: u64) -> u64 {
        if a == 0 || b == 0 {
            return a | b;
        }
        let ratio = usize::from(self.successors[self.units + self.log(b) - self.log(a)]);
        u64::from(self.powers[self.log(a) + ratio]) * u64::from(ratio != self.units)
    }
}
