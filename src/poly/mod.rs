//! Polynomials over Z/pZ, constant term first.
//!
//! Inputs may hold any bits and leading zeros, and returned lengths exclude leading zeros. The work is done on reduced
//! 32-bit copies, and outputs are written last.

mod berlekamp;
mod convolution;
mod degrees;
mod division;
mod evaluate;
mod factor;
mod fourier;
mod gcd;
pub(crate) mod karatsuba;
mod matrices;
mod multiprime;
mod product;
pub(crate) mod transform;

pub use evaluate::evaluate;
pub use factor::{Factor, Factoring};
pub use matrices::multiply_matrices;
pub use product::{Method, product_len};

use crate::blas::{self, Op};
use crate::element::Element;
use crate::error::{Error, Result, Status};
use crate::kernels::elementwise;
use crate::kernels::poly::words;
use crate::modulus::Modulus;
use crate::runtime::{Context, STEP, require_memory, try_collect, try_filled};
use crate::view::{Mat, Source};

/// Reduced coefficients.
type Poly = Vec<u32>;

/// The polynomials over Z/pZ, within one call.
#[derive(Clone, Copy)]
struct Ring<'a> {
    cx: &'a Context<'a>,
    modulus: &'a Modulus,
}

fn zeros(len: usize) -> Result<Poly> {
    try_filled(0, len)
}

fn copy_of(f: &[u32]) -> Result<Poly> {
    try_collect(f.iter().copied())
}

fn trimmed(f: &[u32]) -> &[u32] {
    &f[..f.iter().rposition(|&c| c != 0).map_or(0, |top| top + 1)]
}

fn trim(f: &mut Poly) {
    f.truncate(trimmed(f).len());
}

/// Adds x to the start of z, or subtracts it.
fn accumulate<E: Element>(modulus: &Modulus, z: &mut [E], x: &[E], subtract: bool) {
    elementwise::apply(modulus, if subtract { Op::Sub } else { Op::Add }, &mut z[..x.len()], Source::Output, x.into());
}

/// Writes the residues of f to the start of z.
fn widen<E: Element>(cx: &Context, modulus: &Modulus, z: &mut [u32], f: &[E]) -> Result<()> {
    cx.in_steps(f.len(), STEP, |run| words::widen(modulus, &mut z[run.clone()], &f[run]))
}

/// The residues of f, without leading zeros.
fn load<E: Element>(cx: &Context, modulus: &Modulus, f: &[E]) -> Result<Poly> {
    let mut wide = cx.filled(0, f.len())?;
    widen(cx, modulus, &mut wide, f)?;
    trim(&mut wide);
    Ok(wide)
}

/// Writes f to the start of z, and returns its length.
fn store<E: Element>(modulus: &Modulus, z: &mut [E], f: &[u32]) -> usize {
    words::narrow(modulus, z, f);
    f.len()
}

/// [`store`] for a result of any length.
fn deliver<E: Element>(cx: &Context, modulus: &Modulus, z: &mut [E], f: &[u32]) -> Result<usize> {
    cx.in_steps(f.len(), STEP, |run| words::narrow(modulus, &mut z[run.clone()], &f[run])).map(|()| f.len())
}

/// Refuses at once what has no room for this many coefficients of workspace.
fn require_room(coefficients: usize) -> Result<()> {
    require_memory(coefficients as f64 * size_of::<u32>() as f64)
}

/// h = f ± g; returns its length. h is as long as the longer of the two, and all of it is written.
pub fn add<E: Element>(
    cx: &Context, modulus: &Modulus, h: &mut [E], f: Source<&[E]>, g: Source<&[E]>, subtract: bool,
) -> Result<usize> {
    let len_of = |input: Source<&[E]>| input.other().map_or(h.len(), <[E]>::len);
    let (flen, glen) = (len_of(f), len_of(g));
    let common = flen.min(glen);
    let (low, high) = h.split_at_mut(common);
    let op = if subtract { Op::Sub } else { Op::Add };
    cx.in_steps(common, STEP, |run| {
        let [f, g] = [f, g].map(|input| input.map(|cells| &cells[run.clone()]));
        elementwise::apply(modulus, op, &mut low[run], f, g);
    })?;
    let longer = if flen > glen { f } else { g };
    let op = if subtract && glen > flen { Op::Neg } else { Op::Reduce };
    cx.in_steps(high.len(), STEP, |run| {
        let rest = longer.map(|cells| &cells[common..][run.clone()]);
        elementwise::apply(modulus, op, &mut high[run], rest, rest);
    })?;
    Ok(h.iter().rposition(|&c| c != E::ZERO).map_or(0, |top| top + 1))
}

/// h = f·g, where h has [`product_len`] coefficients.
pub fn multiply<E: Element>(cx: &Context, modulus: &Modulus, h: &mut [E], f: &[E], g: &[E]) -> Result<()> {
    multiply_by(cx, modulus, None, h, f, g)
}

/// The same by `method`, if one is given.
pub fn multiply_by<E: Element>(
    cx: &Context, modulus: &Modulus, method: Option<Method>, h: &mut [E], f: &[E], g: &[E],
) -> Result<()> {
    /// Products of up to this many coefficients allocate nothing.
    const ON_STACK: usize = 144;
    assert!(h.len() == product_len(f.len(), g.len()));
    if h.is_empty() {
        return Ok(());
    }
    let ring = Ring { cx, modulus };
    let method = method.unwrap_or_else(|| ring.method_for(h.len(), f.len(), g.len()));
    if h.len() > ON_STACK {
        cx.plan(ring.product_work(f.len(), g.len()));
    }
    if method == Method::Transform {
        return ring.by_transforms(h, 0, f, g);
    }
    let mut stack = [0; 2 * ON_STACK + 1];
    let mut heap =
        if h.len() > ON_STACK { cx.filled(0, h.len().saturating_mul(2).saturating_add(1))? } else { Poly::new() };
    let (wide_f, rest) = if heap.is_empty() { &mut stack[..] } else { &mut heap }.split_at_mut(f.len());
    let (wide_g, wide_h) = rest[..g.len() + h.len()].split_at_mut(g.len());
    widen(cx, modulus, wide_f, f)?;
    widen(cx, modulus, wide_g, g)?;
    ring.window_by(Some(method), wide_h, 0, wide_f, if std::ptr::eq(f, g) { wide_f } else { wide_g })?;
    deliver(cx, modulus, h, wide_h).map(drop)
}

/// f = q·g + r with deg r < deg g; returns the lengths of q and r, beyond which they are not written.
pub fn divide<E: Element>(
    cx: &Context, modulus: &Modulus, q: &mut [E], r: &mut [E], f: &[E], g: &[E],
) -> Result<(usize, usize)> {
    require_room(f.len() + g.len())?;
    let (ring, mut f, g) = (Ring { cx, modulus }, load(cx, modulus, f)?, load(cx, modulus, g)?);
    cx.plan(2.0 * ring.product_work(f.len().saturating_sub(g.len()) + 1, g.len()));
    let quotient = ring.divide(&mut f, &g)?;
    Ok((deliver(cx, modulus, q, &quotient)?, deliver(cx, modulus, r, &f)?))
}

/// h = the monic gcd of f and g, for prime p; returns its length.
pub fn gcd<E: Element>(cx: &Context, modulus: &Modulus, h: &mut [E], f: &[E], g: &[E]) -> Result<usize> {
    modulus.require_prime()?;
    require_room(f.len() + g.len())?;
    let (ring, f, g) = (Ring { cx, modulus }, load(cx, modulus, f)?, load(cx, modulus, g)?);
    cx.plan(ring.product_work(f.len(), g.len()) + ring.gcd_work(f.len().min(g.len())));
    deliver(cx, modulus, h, &ring.gcd(f, g)?)
}

/// f = the monic polynomial of least degree with Σ f[j]·s[i + j] = 0, for prime p; returns its length. f has room for
/// one coefficient more than the row s.
pub fn berlekamp_massey<E: Element>(cx: &Context, modulus: &Modulus, f: &mut [E], s: Mat<E>) -> Result<usize> {
    modulus.require_prime()?;
    require_room(s.cols().saturating_mul(2))?;
    let (ring, mut sequence) = (Ring { cx, modulus }, cx.filled(0, s.cols())?);
    widen(cx, modulus, &mut sequence, blas::copy_of(cx, s)?.row(0))?;
    cx.plan(ring.gcd_work(s.cols()) / 2.0);
    deliver(cx, modulus, f, &ring.minimal_recurrence(sequence)?)
}

/// The leading coefficient of f and its monic irreducible factors, for prime p, by `method` if one is given. They are
/// sorted by degree, then by coefficients from the top.
pub fn factor<E: Element>(
    cx: &Context, modulus: &Modulus, method: Option<Factoring>, f: &[E],
) -> Result<(u64, Vec<Factor>)> {
    modulus.require_prime()?;
    let (ring, mut f) = (Ring { cx, modulus }, load(cx, modulus, f)?);
    let lead = *f.last().ok_or(Error::new(Status::Argument, "f", "zero has no factorisation"))?;
    cx.plan(ring.search_work(f.len(), 0));
    ring.make_monic(&mut f)?;
    Ok((lead.into(), ring.factor(method, f)?))
}
