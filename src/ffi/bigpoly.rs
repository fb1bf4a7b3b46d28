//! Polynomials over large primes.

use super::operand::{Operand, construct, handle, release, vector};
use super::status::{MBStatus, call};
use crate::bigpoly::{self, BigModulus};
use crate::cpu::Cpu;
use crate::modulus::large::require_limbs;
use crate::poly::product_len;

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
