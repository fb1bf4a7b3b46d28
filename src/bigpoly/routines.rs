//! The routines on the caller's limbs.

use super::modulus::BigModulus;
use super::power::Powering;
use super::product;
use crate::error::{Error, Result, Status};
use crate::poly::Method;
use crate::runtime::{Buffer, Context, require_memory};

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
