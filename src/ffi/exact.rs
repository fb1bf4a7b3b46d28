//! Exact solutions and determinants.

use super::operand::{Operand, Place, construct, handle, matrix, release, vector};
use super::status::{MBStatus, call};
use crate::cpu::Cpu;
use crate::error::{Error, Status};
use crate::exact::{Dyadic, Rationals, Route, Solver};
use std::ffi::c_char;

/// An immutable matrix of exact fractions.
pub struct MBRationals(Rationals);

/// *out = A⁻¹·B, or det A if there is no B.
unsafe fn solve<T: Dyadic>(
    function: &'static str, (name, out): (&'static str, *mut *mut MBRationals), A: Operand<T>, B: Option<Operand<T>>,
) -> MBStatus {
    // SAFETY: the C caller's contract. The handle is stored after the last read.
    call(function, |cx| unsafe {
        construct(name, out, || {
            let (solver, A) = (Solver { cx, cpu: Cpu::chosen(), route: Route::Auto }, A.input(cx, &[])?);
            let result = match B {
                Some(B) => solver.solve(A.view(), B.input(cx, &[])?.view()),
                None => solver.determinant(A.view()),
            };
            result.map(MBRationals)
        })
    })
}

/// *X = the exact solution of A X = B, where each double is the rational number that it is. A is n x n, and B and X
/// are n x r. Free it with MB_rationals_free. Errors: the common errors; MB_EARGUMENT for NaN or infinity;
/// MB_ESINGULAR, which is proved. *X is then NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn MB_exact_solve_f64(
    n: usize, r: usize, X: *mut *mut MBRationals, A: *const f64, rsA: isize, csA: isize, B: *const f64, rsB: isize,
    csB: isize,
) -> MBStatus {
    // SAFETY: the C caller's contract.
    unsafe {
        solve("MB_exact_solve_f64", ("X", X), matrix("A", A, n, n, rsA, csA), Some(matrix("B", B, n, r, rsB, csB)))
    }
}

/// *X = the exact solution of A X = B. A is n x n, and B and X are n x r. Free it with MB_rationals_free.
/// Errors: the common errors; MB_ESINGULAR, which is proved. *X is then NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn MB_exact_solve_i64(
    n: usize, r: usize, X: *mut *mut MBRationals, A: *const i64, rsA: isize, csA: isize, B: *const i64, rsB: isize,
    csB: isize,
) -> MBStatus {
    // SAFETY: the C caller's contract.
    unsafe {
        solve("MB_exact_solve_i64", ("X", X), matrix("A", A, n, n, rsA, csA), Some(matrix("B", B, n, r, rsB, csB)))
    }
}

/// *det = the exact determinant of the n x n matrix A, as a 1 x 1 matrix. Free it with MB_rationals_free.
/// Errors: the common errors; MB_EARGUMENT for NaN or infinity. *det is then NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn MB_exact_det_f64(
    n: usize, det: *mut *mut MBRationals, A: *const f64, rsA: isize, csA: isize,
) -> MBStatus {
    // SAFETY: the C caller's contract.
    unsafe { solve("MB_exact_det_f64", ("det", det), matrix("A", A, n, n, rsA, csA), None) }
}

/// *det = the exact determinant of the n x n matrix A, as a 1 x 1 matrix. Free it with MB_rationals_free.
/// Errors: the common errors. *det is then NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn MB_exact_det_i64(
    n: usize, det: *mut *mut MBRationals, A: *const i64, rsA: isize, csA: isize,
) -> MBStatus {
    // SAFETY: the C caller's contract.
    unsafe { solve("MB_exact_det_i64", ("det", det), matrix("A", A, n, n, rsA, csA), None) }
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
