//! Modulus handles and scalar helpers.

use super::operand::{Place, construct, handle, release};
use super::status::{MBStatus, short_call};
use super::structure::{AnyRing, Structure, either};
use super::width::{Named, Width};
use crate::blas::{Arithmetic, Integers};
use crate::error::{Error, Result, Status};
use crate::fields::Definition;
use crate::modulus::{Method, Modulus, Reducer, Wide, is_prime, previous_prime};
use std::ffi::c_int;

/// The vector kernels: by far the fastest.
pub const MB_REDUCE_AUTO: c_int = 0;
/// The processor's division.
pub const MB_REDUCE_DIVIDE: c_int = 1;
/// Multiplication by a precomputed reciprocal.
pub const MB_REDUCE_RECIPROCAL: c_int = 2;
/// Adding residues from tables indexed by 8 bits of the dividend at a time (8 KiB).
pub const MB_REDUCE_TABLE8: c_int = 3;
/// The same with 12 bits (96 KiB).
pub const MB_REDUCE_TABLE12: c_int = 4;
/// The same with 16 bits (1 MiB).
pub const MB_REDUCE_TABLE16: c_int = 5;

/// A modulus or a finite field, with its precomputed constants.
pub struct MBModInfo {
    pub ring: Structure,
    /// What MB_field_new was given.
    pub(super) definition: Option<Definition>,
    /// `None` for `MB_REDUCE_AUTO`.
    pub reducer: Option<Reducer>,
}

impl MBModInfo {
    pub fn new(modulus: Modulus, method: c_int) -> Result<Self> {
        let method = match method {
            MB_REDUCE_AUTO => None,
            MB_REDUCE_DIVIDE => Some(Method::Divide),
            MB_REDUCE_RECIPROCAL => Some(Method::Reciprocal),
            MB_REDUCE_TABLE8 => Some(Method::Table(8)),
            MB_REDUCE_TABLE12 => Some(Method::Table(12)),
            MB_REDUCE_TABLE16 => Some(Method::Table(16)),
            _ => {
                return Err(Error::new(Status::Argument, "method", "{-} is none of the MB_REDUCE_ constants")
                    .with([method as u64]));
            }
        };
        let reducer = method.map(|method| Reducer::new(modulus, method)).transpose()?;
        Ok(Self { reducer, ..Wide::from(modulus).into() })
    }

    /// The ring of the argument `mod` in one width, and its method of reduction. An extension field is refused.
    ///
    /// # Safety
    /// `ptr` must be null or a live handle.
    #[inline(always)]
    pub(super) unsafe fn open<'a, R: Width>(ptr: *const Self) -> Result<(&'a R, Named<'a>)> {
        // SAFETY: the caller's obligation.
        let info = unsafe { handle("mod", ptr) }?;
        Ok((R::require("mod", info.ring.integers()?)?, info.reducer.as_ref()))
    }

    /// The ring alone.
    ///
    /// # Safety
    /// As for [`Self::open`].
    #[inline(always)]
    pub(super) unsafe fn ring<'a, R: Width>(ptr: *const Self) -> Result<&'a R> {
        // SAFETY: the caller's obligation.
        Ok(unsafe { Self::open(ptr) }?.0)
    }

    /// The ring, which may be an extension field.
    ///
    /// # Safety
    /// As for [`Self::open`].
    #[inline(always)]
    pub(super) unsafe fn any<'a, R: Width>(ptr: *const Self) -> Result<AnyRing<'a, R>> {
        // SAFETY: the caller's obligation.
        unsafe { handle("mod", ptr) }?.ring.any("mod")
    }
}

impl From<Wide> for MBModInfo {
    fn from(ring: Wide) -> Self {
        Self { ring: Structure { residues: ring, field: None }, definition: None, reducer: None }
    }
}

/// *mod = a handle for Z/pZ, with 2 <= p <= 2^32, prime or not. Free it with MB_mod_free.
/// Errors: MB_ENULL, MB_EMODULUS, MB_ENOMEM; *mod is then NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn MB_mod_new(r#mod: *mut *mut MBModInfo, p: u64) -> MBStatus {
    // SAFETY: the C caller's contract.
    short_call("MB_mod_new", || unsafe { construct("mod", r#mod, || MBModInfo::new(Modulus::new(p)?, MB_REDUCE_AUTO)) })
}

/// MB_mod_new with one of the MB_REDUCE_ methods. A named method is used for reducing integers of up to 64 bits, for
/// scaling, for alpha x + y, and for _mulmm_normal and _mulmm_winograd. All methods serve every p and give the same
/// results. MB64 uses none of them. Errors: those of MB_mod_new, and MB_EARGUMENT for an unknown method.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn MB_mod_new_with(r#mod: *mut *mut MBModInfo, p: u64, method: c_int) -> MBStatus {
    // SAFETY: the C caller's contract.
    short_call("MB_mod_new_with", || unsafe { construct("mod", r#mod, || MBModInfo::new(Modulus::new(p)?, method)) })
}

/// MB_mod_new for 2 <= p < 2^64. The handle serves every width that holds p, and sparse matrices.
/// Errors: those of MB_mod_new.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn MB_mod_new64(r#mod: *mut *mut MBModInfo, p: u64) -> MBStatus {
    // SAFETY: the C caller's contract.
    short_call("MB_mod_new64", || unsafe { construct("mod", r#mod, || Wide::new(p).map(MBModInfo::from)) })
}

/// Frees a handle that no call is using. NULL is accepted.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn MB_mod_free(r#mod: *mut MBModInfo) {
    // SAFETY: the C caller's contract.
    unsafe { release(r#mod) }
}

/// Stores `value(modulus)` for a function that returns one scalar.
///
/// # Safety
/// The C caller's contract.
unsafe fn scalar(
    function: &'static str, info: *const MBModInfo, (name, out): (&'static str, *mut u64),
    value: impl FnOnce(AnyRing<Wide>) -> Result<u64>,
) -> MBStatus {
    short_call(function, || {
        // SAFETY: the caller's obligation.
        let (ring, out) = unsafe { (MBModInfo::any(info)?, Place::new(name, out)?) };
        out.set(value(ring)?);
        Ok(())
    })
}

/// *p = the modulus, or the order of a field. Errors: MB_ENULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn MB_mod_get(p: *mut u64, r#mod: *const MBModInfo) -> MBStatus {
    // SAFETY: the C caller's contract.
    unsafe { scalar("MB_mod_get", r#mod, ("p", p), |ring| Ok(either!(u64, ring => ring.order()))) }
}

/// *inverse = 1/a mod p. Errors: MB_ENULL; MB_ESINGULAR if a has no inverse.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn MB_invmod(r#mod: *const MBModInfo, inverse: *mut u64, a: i64) -> MBStatus {
    let invert = |ring: AnyRing<Wide>| either!(u64, ring => ring.require_inverse("a", ring.reduce_signed(a)));
    // SAFETY: the C caller's contract.
    unsafe { scalar("MB_invmod", r#mod, ("inverse", inverse), invert) }
}

/// *power = a^e mod p, with 0^0 = 1. Errors: MB_ENULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn MB_powmod(r#mod: *const MBModInfo, power: *mut u64, a: i64, e: u64) -> MBStatus {
    // SAFETY: the C caller's contract.
    unsafe {
        scalar("MB_powmod", r#mod, ("power", power), |ring| {
            Ok(either!(u64, ring => ring.pow(ring.reduce_signed(a), e)))
        })
    }
}

/// *prime = 1 if n is prime, else 0. The test is deterministic. Errors: MB_ENULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn MB_is_prime(prime: *mut c_int, n: u64) -> MBStatus {
    short_call("MB_is_prime", || {
        // SAFETY: the C caller's contract.
        unsafe { Place::new("prime", prime) }?.set(is_prime(n).into());
        Ok(())
    })
}

/// *p = the largest prime less than `below`. Errors: MB_ENULL; MB_EARGUMENT if below <= 2.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn MB_prev_prime(p: *mut u64, below: u64) -> MBStatus {
    short_call("MB_prev_prime", || {
        // SAFETY: the C caller's contract.
        let out = unsafe { Place::new("p", p) }?;
        let none = Error::new(Status::Argument, "below", "no prime is less than {}").with([below]);
        out.set(previous_prime(below).ok_or(none)?);
        Ok(())
    })
}
