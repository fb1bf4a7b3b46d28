//! The routines on the caller's limbs. Lengths count coefficients.

use super::algebra::NO_INVERSE;
use super::modulus::BigModulus;
use super::polys::BigPolys;
use crate::error::{Error, Result, Status};
use crate::modulus::large::small;
use crate::poly::roots::{Search, ZERO};
use crate::poly::scalars::{NOT_PRIME, Scalars};
use crate::poly::{Algebra, Method, gcd_of, plan_gcd, power_mod};
use crate::runtime::{Context, require_memory};

/// Refuses at once what has no room for copies of these operands.
fn start<'a>(
    cx: &'a Context, modulus: &'a BigModulus, method: Option<Method>, operands: [&[u64]; 2],
) -> Result<BigPolys<'a>> {
    require_memory(operands.iter().map(|f| size_of_val(*f) as f64).sum())?;
    Ok(BigPolys { cx, modulus, method })
}

/// In a field every leading coefficient has an inverse.
fn blame_the_modulus(error: Error) -> Error {
    if error.status == Status::Singular { NOT_PRIME } else { error }
}

/// h = f·g, by `method` if one is given.
pub fn multiply(
    cx: &Context, modulus: &BigModulus, method: Option<Method>, h: &mut [u64], f: &[u64], g: &[u64],
) -> Result<()> {
    let polys = start(cx, modulus, method, [f, h])?;
    let (first, second) = (polys.load(f)?, if std::ptr::eq(f, g) { None } else { Some(polys.load(g)?) });
    cx.plan(polys.product_work(polys.len(f), polys.len(g)));
    polys.deliver_padded(h, &polys.times(&first, second.as_ref().unwrap_or(&first))?)
}

/// f = q·g + r with deg r < deg g; returns the lengths of q and r, beyond which they are not written.
pub fn divide(
    cx: &Context, modulus: &BigModulus, q: &mut [u64], r: &mut [u64], f: &[u64], g: &[u64],
) -> Result<(usize, usize)> {
    let polys = start(cx, modulus, None, [f, g])?;
    let (mut f, g) = (polys.load(f)?, polys.load(g)?);
    cx.plan(4.0 * polys.product_work(polys.len(&f).saturating_sub(polys.len(&g)) + 1, polys.len(&g)));
    let quotient = polys.divide(&mut f, &g)?;
    Ok((polys.deliver(q, &quotient)?, polys.deliver(r, &f)?))
}

/// h = the monic gcd of f and g; returns its length.
pub fn gcd(cx: &Context, modulus: &BigModulus, h: &mut [u64], f: &[u64], g: &[u64]) -> Result<usize> {
    modulus.require_field()?;
    let polys = start(cx, modulus, None, [f, g])?;
    let (f, g) = (polys.load(f)?, polys.load(g)?);
    plan_gcd(polys, &f, &g, 1.0);
    polys.deliver(h, &gcd_of(polys, f, g).map_err(blame_the_modulus)?)
}

/// h = f^e mod g, by `method` if one is given; returns its length.
pub fn power(
    cx: &Context, modulus: &BigModulus, method: Option<Method>, h: &mut [u64], f: &[u64], e: &[u64], g: &[u64],
) -> Result<usize> {
    let polys = start(cx, modulus, method, [f, g])?;
    polys.deliver(h, &power_mod(polys, polys.load(f)?, e, &polys.load(g)?)?)
}

/// h = x^e mod f, by `method` if one is given. h has one coefficient less than f, whose last must be a unit.
pub fn power_of_x(
    cx: &Context, modulus: &BigModulus, method: Option<Method>, h: &mut [u64], e: &[u64], f: &[u64],
) -> Result<()> {
    let polys = start(cx, modulus, method, [f, h])?;
    let divisor = polys.load(f)?;
    let power =
        if divisor.len() < f.len() { Err(NO_INVERSE) } else { power_mod(polys, polys.monomial(1)?, e, &divisor) };
    polys.deliver_padded(
        h,
        &power.map_err(|error| if error.status == Status::Singular { error.blaming("f") } else { error })?,
    )
}

/// Writes the distinct roots of f in rising order, and returns their number.
pub fn roots(cx: &Context, modulus: &BigModulus, roots: &mut [u64], f: &[u64]) -> Result<usize> {
    modulus.require_field()?;
    let polys = start(cx, modulus, None, [f, roots])?;
    let mut f = polys.load(f)?;
    if f.is_empty() {
        return Err(ZERO);
    }
    let search = polys.make_monic(&mut f, &mut []).and_then(|()| Search::start(polys, &f));
    let mut found = search.and_then(|(search, distinct)| search.finish(distinct)).map_err(blame_the_modulus)?;
    found.iter_mut().for_each(|root| *root = polys.mul(*root, small(1)));
    found.sort_unstable_by(|a, b| a.iter().rev().cmp(b.iter().rev()));
    roots.chunks_mut(modulus.limbs()).zip(&found).for_each(|(z, root)| z.copy_from_slice(&root[..z.len()]));
    Ok(found.len())
}
