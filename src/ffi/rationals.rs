//! Reading exact answers.

use super::integers::MBZ;
use super::operand::{Place, handle, places, release, vector};
use super::status::{MBStatus, call, short_call};
use crate::error::{Error, Status};
use crate::exact::Rationals;
use std::ffi::c_char;

/// An immutable matrix of exact fractions.
pub struct MBRationals(pub(super) Rationals);

/// X is *m x *n. Errors: MB_ENULL; MB_ESTRIDE if m is n.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn MB_rationals_shape(m: *mut usize, n: *mut usize, X: *const MBRationals) -> MBStatus {
    short_call("MB_rationals_shape", || {
        // SAFETY: the C caller's contract.
        let ([m, n], (rows, cols)) = unsafe { (places([("m", m), ("n", n)])?, handle("X", X)?.0.shape()) };
        m.set(rows);
        n.set(cols);
        Ok(())
    })
}

/// Entry (i, j) = *num / *den, with *den > 0 and not always in lowest terms. Both structs are overwritten with read-only
/// views that live as long as X, with alloc 0 and at least one readable limb: GMP can read them, and must not change or
/// clear them. Errors: MB_ENULL; MB_EARGUMENT for an index out of range; MB_ESTRIDE if num is den.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn MB_rationals_get_z(
    num: *mut MBZ, den: *mut MBZ, X: *const MBRationals, i: usize, j: usize,
) -> MBStatus {
    short_call("MB_rationals_get_z", || {
        // SAFETY: the C caller's contract.
        let ([num, den], X) = unsafe { (places([("num", num), ("den", den)])?, handle("X", X)?) };
        let (numerator, denominator) = X.0.fraction(i, j)?;
        num.set(MBZ::view_of(numerator.is_negative(), numerator.limbs()));
        den.set(MBZ::view_of(false, denominator.as_words()));
        Ok(())
    })
}

/// *value = the double nearest to entry (i, j), with ties to even. It may be infinite.
/// Errors: MB_ENULL; MB_EARGUMENT for an index out of range; MB_ENOMEM.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn MB_rationals_get_f64(value: *mut f64, X: *const MBRationals, i: usize, j: usize) -> MBStatus {
    call("MB_rationals_get_f64", |_| {
        // SAFETY: the C caller's contract.
        let (value, X) = unsafe { (Place::new("value", value)?, handle("X", X)?) };
        value.set(X.0.to_f64(i, j)?);
        Ok(())
    })
}

/// text = entry (i, j) in lowest terms, as "-3/7" or "5", and *len = its length without the NUL. `room` is the size of
/// text; 0 only asks for the length. Errors: MB_ENULL; MB_EARGUMENT for an index out of range; MB_ESIZE if
/// 0 < room <= the length, with the room needed in MB_last_error(); MB_ESTRIDE if len lies in text; MB_ENOMEM.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn MB_rationals_get_str(
    len: *mut usize, text: *mut c_char, room: usize, X: *const MBRationals, i: usize, j: usize,
) -> MBStatus {
    // SAFETY: the C caller's contract; len and text are the only outputs.
    call("MB_rationals_get_str", |_| unsafe {
        let (len, entry) = (vector("len", len, 1, 1), handle("X", X)?.0.to_text(i, j)?);
        let text = vector("text", text.cast::<u8>(), room.min(entry.len() + 1), 1);
        let (mut len, text) = (len.output(&[])?, text.output(&[len.region()?])?.into_row(0));
        if let Some((end, digits)) = text.split_last_mut() {
            if digits.len() < entry.len() {
                let cause = "{} is too small: the text and its NUL need {} bytes";
                return Err(Error::new(Status::Size, "room", cause).with([room as u64, entry.len() as u64 + 1]));
            }
            digits.copy_from_slice(&entry);
            *end = 0;
        }
        len.set(0, 0, entry.len());
        Ok(())
    })
}

/// Frees a matrix that no call is using. NULL is accepted.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn MB_rationals_free(X: *mut MBRationals) {
    // SAFETY: the C caller's contract.
    unsafe { release(X) }
}
