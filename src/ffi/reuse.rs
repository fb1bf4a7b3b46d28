//! Handles that keep work for later calls: what does not depend on the width.

use super::operand::{Place, handle, release};
use super::status::{MBStatus, short_call};
use super::structure::Structure;
use crate::element::Lane;
use crate::error::{Error, Result, Status};
use crate::runtime::try_box;
use std::any::Any;

/// What was made of a matrix, in the ring that its width and its modulus choose.
pub(super) struct Kept {
    made: Box<dyn Any + Send + Sync>,
    /// It holds the tables that `made` borrows, and is dropped later.
    ring: Structure,
    bits: u32,
    pub shape: [usize; 2],
}

impl Kept {
    pub(super) fn new<E: Lane>(ring: &Structure, shape: [usize; 2], made: impl Any + Send + Sync) -> Result<Self> {
        Ok(Self { ring: ring.clone(), bits: E::BITS, shape, made: try_box(made)? })
    }

    /// Its ring, if the `argument` was made for elements of type `E`.
    #[inline(always)]
    pub(super) fn ring<E: Lane>(&self, argument: &'static str) -> Result<&Structure> {
        let error = Error::new(Status::Argument, argument, "the handle was made for elements of {} bits, not of {}");
        if self.bits == E::BITS { Ok(&self.ring) } else { Err(error.with([self.bits.into(), E::BITS.into()])) }
    }

    /// What it holds, whose type follows from that of the ring by `_like`.
    pub(super) fn made<R, T: Any>(&self, _ring: &R, _like: fn(&T) -> &R) -> &T {
        self.made.downcast_ref().expect("the same ring is chosen each time")
    }
}

/// An immutable LU factorisation with its own copy of the modulus. It serves the width that made it.
pub struct MBLU {
    pub(super) kept: Kept,
    pub(super) rank: usize,
}

/// An immutable left factor of products, with its own copy of the modulus. It serves the width that made it.
pub struct MBPacked {
    pub(super) kept: Kept,
}

/// *rank = the rank of the factored matrix. Errors: MB_ENULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn MB_lu_rank(rank: *mut usize, F: *const MBLU) -> MBStatus {
    short_call("MB_lu_rank", || {
        // SAFETY: the C caller's contract.
        let (rank, F) = unsafe { (Place::new("rank", rank)?, handle("F", F)?) };
        rank.set(F.rank);
        Ok(())
    })
}

/// Frees a handle that no call is using. NULL is accepted.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn MB_lu_free(F: *mut MBLU) {
    // SAFETY: the C caller's contract.
    unsafe { release(F) }
}

/// Frees a handle that no call is using. NULL is accepted.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn MB_packed_free(P: *mut MBPacked) {
    // SAFETY: the C caller's contract.
    unsafe { release(P) }
}
