//! Polynomials modulo an odd number of up to 1024 bits.
//!
//! A polynomial is its coefficients end to end, constant term first, each of the modulus's count of 64-bit limbs.
//! Inputs need not be reduced, and outputs are written last.

mod number;
mod power;
mod primes;
mod product;

pub use number::{MAX_LIMBS, require_limbs};

use crate::error::{Error, Result, Status};
use crate::isa::Isa;
use crate::poly::Method;
use crate::runtime::{Buffer, Context, require_memory};
use number::Residues;
use power::Powering;
use primes::Primes;
use std::ops::Range;

/// Coefficients that are converted between two progress reports.
const STEP: usize = 1 << 12;

pub struct BigModulus {
    ring: Residues,
    primes: Primes,
}

impl BigModulus {
    pub fn new(p: &[u64], isa: Isa) -> Result<Self> {
        let ring = Residues::new(p)?;
        Ok(Self { primes: Primes::new(&ring, isa)?, ring })
    }

    pub fn limbs(&self) -> usize {
        self.ring.limbs
    }

    /// Gives `pass` the limbs of [`STEP`] coefficients at a time, out of `len` limbs.
    fn in_steps(&self, cx: &Context, len: usize, pass: impl FnMut(Range<usize>)) -> Result<()> {
        cx.in_steps(len, STEP * self.limbs(), pass)
    }

    fn reduced(&self, cx: &Context, f: &[u64]) -> Result<Buffer<u64>> {
        let mut copy = Buffer::zeroed(f.len())?;
        self.in_steps(cx, f.len(), |run| {
            copy[run.clone()].copy_from_slice(&f[run.clone()]);
            self.ring.reduce(&mut copy[run]);
        })?;
        Ok(copy)
    }

    fn store(&self, cx: &Context, h: &mut [u64], result: &[u64]) -> Result<()> {
        assert!(h.len() == result.len());
        self.in_steps(cx, h.len(), |run| h[run.clone()].copy_from_slice(&result[run]))
    }
}

/// h = f·g, by `method` if one is given.
pub fn multiply(
    cx: &Context, modulus: &BigModulus, method: Option<Method>, h: &mut [u64], f: &[u64], g: &[u64],
) -> Result<()> {
    require_memory((size_of_val(f) + size_of_val(h)) as f64)?;
    let (first, second) =
        (modulus.reduced(cx, f)?, if std::ptr::eq(f, g) { None } else { Some(modulus.reduced(cx, g)?) });
    modulus.store(cx, h, &product::product(cx, modulus, method, &first, second.as_ref().unwrap_or(&first))?)
}

/// h = x^e mod f, by `method` if one is given. h has one coefficient less than f.
pub fn power_of_x(
    cx: &Context, modulus: &BigModulus, method: Option<Method>, h: &mut [u64], e: &[u64], f: &[u64],
) -> Result<()> {
    require_memory((size_of_val(f) + size_of_val(h)) as f64)?;
    let (ring, limbs, mut f) = (&modulus.ring, modulus.limbs(), modulus.reduced(cx, f)?);
    let lead = f.rchunks(limbs).next().ok_or(Error::new(Status::Singular, "f", "division by zero"))?;
    let mut inverse =
        ring.inverse(lead).ok_or(Error::new(Status::Singular, "f", "the leading coefficient has no inverse"))?;
    if h.is_empty() {
        return Ok(());
    }
    ring.raise(&mut inverse[..limbs]);
    modulus.in_steps(cx, f.len(), |run| ring.scale(&mut f[run], &inverse))?;

    // The leading bits of e give a power that is below the degree.
    let (degree, mut exponent) = (h.len() / limbs, 0);
    let e = &e[..e.iter().rposition(|&limb| limb != 0).map_or(0, |top| top + 1)];
    let mut bits = e.iter().rev().flat_map(|limb| (0..64).rev().map(move |i| limb >> i & 1 == 1)).peekable();
    let mut steps = 64.0 * e.len() as f64;
    while let Some(bit) = bits.next_if(|&bit| 2 * exponent + usize::from(bit) < degree) {
        (exponent, steps) = (2 * exponent + usize::from(bit), steps - 1.0);
    }
    let mut power = Buffer::zeroed(h.len())?;
    power[exponent * limbs] = 1;
    if bits.peek().is_some() {
        // A step makes five transforms' worth of progress, and the preparation that of three steps.
        cx.plan(5.0 * (steps + 3.0) * modulus.primes.work(2 * degree) as f64);
        Powering::new(cx, modulus, &f)?.run(method, &mut power, &mut bits)?;
    }
    modulus.store(cx, h, &power)
}
