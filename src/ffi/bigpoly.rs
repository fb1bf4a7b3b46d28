//! Polynomials over large primes.

use super::lengths::lengths;
use super::operand::{Operand, construct, handle, release, vector};
use super::status::{MBStatus, call};
use crate::bigpoly::{self, BigModulus};
use crate::cpu::Cpu;
use crate::error::Result;
use crate::modulus::large::require_limbs;
use crate::poly::product_len;
use crate::runtime::Context;
use crate::view::Region;

/// An odd modulus of up to 1024 bits with its precomputed constants. A number modulo it is `limbs` 64-bit words, least
/// significant first, as in GMP's mpn. A polynomial is such numbers end to end, constant term first; they need not be
/// reduced.
pub struct MBBigMod(BigModulus);

fn numbers(name: &'static str, modulus: &BigModulus, ptr: *const u64, len: usize) -> Operand<u64> {
    vector(name, ptr, len.saturating_mul(modulus.limbs()), 1)
}

/// *mod = a handle for an odd p > 1, prime or not, of 1 to 16 limbs. Free it with MB_bigmod_free.
/// Errors: MB_ENULL, MB_EMODULUS, MB_ENOMEM; *mod is then NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn MB_bigmod_new(r#mod: *mut *mut MBBigMod, p: *const u64, limbs: usize) -> MBStatus {
    // SAFETY: the C caller's contract. Too many limbs are refused without a read.
    call("MB_bigmod_new", |cx| unsafe {
        construct("mod", r#mod, || {
            require_limbs(limbs)?;
            let p = vector("p", p, limbs, 1).input(cx, &[])?;
            BigModulus::new(p.view().row(0), Cpu::chosen()).map(MBBigMod)
        })
    })
}

/// Frees a handle that no call is using. NULL is accepted.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn MB_bigmod_free(r#mod: *mut MBBigMod) {
    // SAFETY: the C caller's contract.
    unsafe { release(r#mod) }
}

/// h = f g. Writes flen + glen - 1 coefficients, or none if f or g is empty. Errors: the common errors.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn MB_bigpoly_mul(
    r#mod: *const MBBigMod, h: *mut u64, f: *const u64, flen: usize, g: *const u64, glen: usize,
) -> MBStatus {
    // SAFETY: the C caller's contract; h is the only output.
    call("MB_bigpoly_mul", |cx| unsafe {
        let MBBigMod(modulus) = handle("mod", r#mod)?;
        let h = numbers("h", modulus, h, product_len(flen, glen));
        let (f, g) = (
            numbers("f", modulus, f, flen).input(cx, &[h.region()?])?,
            numbers("g", modulus, g, glen).input(cx, &[h.region()?])?,
        );
        bigpoly::multiply(cx, modulus, None, h.output(&[])?.into_row(0), f.view().row(0), g.view().row(0))
    })
}

/// h = x^e mod f, as flen - 1 coefficients. e has elimbs 64-bit words, least significant first; none means 0.
/// Errors: the common errors; MB_ESINGULAR if flen = 0 or the last coefficient of f has no inverse.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn MB_bigpoly_powx(
    r#mod: *const MBBigMod, h: *mut u64, e: *const u64, elimbs: usize, f: *const u64, flen: usize,
) -> MBStatus {
    // SAFETY: the C caller's contract; h is the only output.
    call("MB_bigpoly_powx", |cx| unsafe {
        let MBBigMod(modulus) = handle("mod", r#mod)?;
        let h = numbers("h", modulus, h, flen.saturating_sub(1));
        let (e, f) = (
            vector("e", e, elimbs, 1).input(cx, &[h.region()?])?,
            numbers("f", modulus, f, flen).input(cx, &[h.region()?])?,
        );
        bigpoly::power_of_x(cx, modulus, None, h.output(&[])?.into_row(0), e.view().row(0), f.view().row(0))
    })
}

/// The name, the address and the length of a polynomial.
type Numbers = (&'static str, *const u64, usize);

/// The shape of most routines: `body` writes the start of h and returns its length. It is also given the region of h.
unsafe fn one_result(
    function: &'static str, r#mod: *const MBBigMod, len: (&'static str, *mut usize), h: Numbers, inputs: [Numbers; 2],
    body: impl Fn(&Context, &BigModulus, &mut [u64], [&[u64]; 2], Region) -> Result<usize>,
) -> MBStatus {
    // SAFETY: the C caller's contract. The length is set after the last read.
    call(function, |cx| unsafe {
        let MBBigMod(modulus) = handle("mod", r#mod)?;
        let [h, f, g] = [h, inputs[0], inputs[1]].map(|(name, ptr, len)| numbers(name, modulus, ptr, len));
        let (out, outputs) = (h.output(&[])?.into_row(0), [h.region()?]);
        let ([len], f, g) = (lengths([len], &outputs)?, f.input(cx, &outputs)?, g.input(cx, &outputs)?);
        body(cx, modulus, out, [f.view().row(0), g.view().row(0)], outputs[0]).map(|found| len.set(found))
    })
}

/// f = q g + r with deg r < deg g, of lengths *qlen and *rlen. Inputs may have leading zeros, and returned lengths
/// exclude them. q needs room for flen coefficients and r for glen. p may be composite. Errors: the common errors;
/// MB_ESINGULAR if g is zero or its leading coefficient has no inverse.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn MB_bigpoly_divrem(
    r#mod: *const MBBigMod, qlen: *mut usize, q: *mut u64, rlen: *mut usize, r: *mut u64, f: *const u64, flen: usize,
    g: *const u64, glen: usize,
) -> MBStatus {
    // SAFETY: the C caller's contract. The lengths are set after the last read.
    call("MB_bigpoly_divrem", |cx| unsafe {
        let MBBigMod(modulus) = handle("mod", r#mod)?;
        let (q, r) = (numbers("q", modulus, q, flen), numbers("r", modulus, r, glen));
        let outputs = [q.region()?, r.region()?];
        let (q, r) = (q.output(&[])?.into_row(0), r.output(&outputs[..1])?.into_row(0));
        let [qlen, rlen] = lengths([("qlen", qlen), ("rlen", rlen)], &outputs)?;
        let f = numbers("f", modulus, f, flen).input(cx, &outputs)?;
        let g = numbers("g", modulus, g, glen).input(cx, &outputs)?;
        let found = bigpoly::divide(cx, modulus, q, r, f.view().row(0), g.view().row(0))?;
        qlen.set(found.0);
        rlen.set(found.1);
        Ok(())
    })
}

/// h = the monic gcd of f and g, of length *hlen; gcd(0, 0) = 0. h needs room for the longer input. Errors: the common
/// errors; MB_ENOTPRIME if p fails the Baillie-PSW test, which no known composite passes, or a nonzero number on the way
/// has no inverse. Beyond that, p is prime by the caller's promise.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn MB_bigpoly_gcd(
    r#mod: *const MBBigMod, hlen: *mut usize, h: *mut u64, f: *const u64, flen: usize, g: *const u64, glen: usize,
) -> MBStatus {
    let (h, inputs) = (("h", h.cast_const(), flen.max(glen)), [("f", f, flen), ("g", g, glen)]);
    // SAFETY: the C caller's contract.
    unsafe {
        one_result("MB_bigpoly_gcd", r#mod, ("hlen", hlen), h, inputs, |cx, modulus, h, [f, g], _| {
            bigpoly::gcd(cx, modulus, h, f, g)
        })
    }
}

/// h = f^e mod g, of length *hlen. e has elimbs 64-bit words, least significant first; none means 0, and 0^0 = 1. h needs
/// room for glen coefficients. p may be composite. Errors: the common errors; MB_ESINGULAR if g is zero or its leading
/// coefficient has no inverse.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn MB_bigpoly_powmod(
    r#mod: *const MBBigMod, hlen: *mut usize, h: *mut u64, f: *const u64, flen: usize, e: *const u64, elimbs: usize,
    g: *const u64, glen: usize,
) -> MBStatus {
    let (h, inputs) = (("h", h.cast_const(), glen), [("f", f, flen), ("g", g, glen)]);
    // SAFETY: the C caller's contract; h is the only array that is written.
    unsafe {
        one_result("MB_bigpoly_powmod", r#mod, ("hlen", hlen), h, inputs, |cx, modulus, h, [f, g], output| {
            bigpoly::power(cx, modulus, None, h, f, vector("e", e, elimbs, 1).input(cx, &[output])?.view().row(0), g)
        })
    }
}

/// roots = the *count distinct roots of f, ascending. It needs room for flen numbers. Errors: the common errors;
/// MB_ENOTPRIME as for MB_bigpoly_gcd; MB_EARGUMENT if f is zero.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn MB_bigpoly_roots(
    r#mod: *const MBBigMod, count: *mut usize, roots: *mut u64, f: *const u64, flen: usize,
) -> MBStatus {
    let (roots, inputs) = (("roots", roots.cast_const(), flen), [("f", f, flen), ("f", f, 0)]);
    // SAFETY: the C caller's contract.
    unsafe {
        one_result("MB_bigpoly_roots", r#mod, ("count", count), roots, inputs, |cx, modulus, roots, [f, _], _| {
            bigpoly::roots(cx, modulus, roots, f)
        })
    }
}
