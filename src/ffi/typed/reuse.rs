//! Stored factors, packed operands and batches.

use super::dense::{in_any_field, in_any_ring};
use super::{E, R};
use crate::dense::{self, Packed, Stored, small::SHORT_SIZE};
use crate::ffi::flags::{MB_TRANSPOSE, require_flags};
use crate::ffi::modulus::MBModInfo;
use crate::ffi::operand::{construct, handle, matrix, vector};
use crate::ffi::reuse::{Kept, MBLU, MBPacked};
use crate::ffi::staging::Staging;
use crate::ffi::status::{MB_OK, MBStatus, call, guarded};
use crate::ffi::structure::either_staged;
use crate::modulus::Wide;
use std::ffi::c_int;

/// *F = the factors of the m x n matrix A, of any rank. Free it with MB_lu_free. Errors: the common errors;
/// MB_ENOTPRIME. *F is then NULL.
#[unsafe(export_name = name!("_lu_new"))]
pub unsafe extern "C" fn lu_new(
    F: *mut *mut MBLU, r#mod: *const MBModInfo, m: usize, n: usize, A: *const E, rsA: isize, csA: isize,
) -> MBStatus {
    // SAFETY: the C caller's contract. The handle is stored after the last read.
    call(name!("_lu_new"), |cx| unsafe {
        construct("F", F, || {
            let (ring, A) = (MBModInfo::any::<R>(r#mod)?, matrix("A", A, m, n, rsA, csA).input(cx, &[])?);
            either_staged!(ring => {
                let factors = Stored::new(cx, ring, ring.read(cx, A)?.view())?;
                Ok(MBLU { rank: factors.rank(), kept: Kept::new::<E>(&(*r#mod).ring, [m, n], factors)? })
            })
        })
    })
}

/// Solves A X = B for the m x n matrix A of F, as _solve does: B is m x r, and X is n x r. If flags is MB_TRANSPOSE, X
/// is a solution of A^T X = B instead: B is n x r, and X is m x r. Errors: the common errors; MB_EARGUMENT for other
/// flags, or a handle of another width; MB_EINCONSISTENT if there is no solution.
#[unsafe(export_name = name!("_lu_solve"))]
pub unsafe extern "C" fn lu_solve(
    r: usize, X: *mut E, rsX: isize, csX: isize, F: *const MBLU, B: *const E, rsB: isize, csB: isize, flags: c_int,
) -> MBStatus {
    let transposed = flags != 0;
    let operands = |kept: &Kept| {
        let [equations, unknowns] = if transposed { [kept.shape[1], kept.shape[0]] } else { kept.shape };
        (matrix("X", X, unknowns, r, rsX, csX), matrix("B", B, equations, r, rsB, csB))
    };
    // SAFETY: the C caller's contract; X is the only output.
    guarded(name!("_lu_solve"), || unsafe {
        let open = || {
            let kept = &handle("F", F)?.kept;
            let ring = kept.ring::<E>("F")?.any::<R>("F")?;
            require_flags(flags, MB_TRANSPOSE, "{-} is neither 0 nor MB_TRANSPOSE")
                .map(|()| (kept, ring, operands(kept)))
        };
        if let Ok((kept, ring, (X, B))) = open()
            && let Some((X, [B, _])) = X.plain_views(B, B, SHORT_SIZE)
            && either_staged!(ring => kept.made(ring, Stored::field).solve_small(X, B, transposed)).is_some()
        {
            return MB_OK;
        }
        call(name!("_lu_solve"), |cx| {
            let (kept, ring, (X, B)) = open()?;
            let (out, B) = (X.output(&[])?, B.input(cx, &[X.region()?])?);
            either_staged!(ring => {
                let B = ring.read(cx, B)?;
                ring.fill(cx, out, |X| kept.made(ring, Stored::field).solve(cx, X, B.view(), transposed))
            })
        })
    })
}

/// *P = a copy of the m x k matrix A, laid out for many products with a few columns each. Free it with MB_packed_free.
/// Errors: the common errors. *P is then NULL.
#[unsafe(export_name = name!("_packed_new"))]
pub unsafe extern "C" fn packed_new(
    P: *mut *mut MBPacked, r#mod: *const MBModInfo, m: usize, k: usize, A: *const E, rsA: isize, csA: isize,
) -> MBStatus {
    // SAFETY: the C caller's contract. The handle is stored after the last read.
    call(name!("_packed_new"), |cx| unsafe {
        construct("P", P, || {
            let ring = MBModInfo::any::<R>(r#mod).and(MBModInfo::any::<Wide>(r#mod))?;
            let A = matrix("A", A, m, k, rsA, csA).in_place()?;
            either_staged!(narrowest, ring => Kept::new::<E>(&(*r#mod).ring, [m, k], Packed::new(cx, ring, A)?))
                .map(|kept| MBPacked { kept })
        })
    })
}

/// C = A B for the m x k matrix A of P. C is m x n and B is k x n. Errors: the common errors; MB_EARGUMENT for a handle
/// of another width.
#[unsafe(export_name = name!("_packed_mulmm"))]
pub unsafe extern "C" fn packed_mulmm(
    n: usize, C: *mut E, rsC: isize, csC: isize, P: *const MBPacked, B: *const E, rsB: isize, csB: isize,
) -> MBStatus {
    // SAFETY: the C caller's contract; C is the only output.
    guarded(name!("_packed_mulmm"), || unsafe {
        let open = || {
            let kept = &handle("P", P)?.kept;
            let [m, k] = kept.shape;
            kept.ring::<E>("P")?
                .any::<Wide>("P")
                .map(|ring| (kept, ring, matrix("C", C, m, n, rsC, csC), matrix("B", B, k, n, rsB, csB)))
        };
        if let Ok((kept, ring, C, B)) = open()
            && let Some((C, [B, _])) = C.plain_views(B, B, SHORT_SIZE)
            && either_staged!(narrowest, ring => Ok(kept.made(ring, Packed::ring).multiply_small(C, B))) == Ok(Some(()))
        {
            return MB_OK;
        }
        call(name!("_packed_mulmm"), |cx| {
            let (kept, ring, C, B) = open()?;
            let (out, B) = (C.output(&[])?, B.input(cx, &[C.region()?])?);
            either_staged!(narrowest, ring => kept.made(ring, Packed::ring).multiply(cx, out, B.view()))
        })
    })
}

/// C = A B for count products. Each array holds row-major matrices end to end: m x n in C, m x k in A and k x n in B.
/// Errors: the common errors.
#[unsafe(export_name = name!("_mulmm_batch"))]
pub unsafe extern "C" fn mulmm_batch(
    r#mod: *const MBModInfo, count: usize, m: usize, n: usize, k: usize, C: *mut E, A: *const E, B: *const E,
) -> MBStatus {
    let cells = |rows: usize, cols: usize| count.saturating_mul(rows).saturating_mul(cols);
    let (C, A, B) = (vector("C", C, cells(m, n), 1), vector("A", A, cells(m, k), 1), vector("B", B, cells(k, n), 1));
    // SAFETY: the C caller's contract; C is the only output.
    unsafe {
        in_any_ring(name!("_mulmm_batch"), r#mod, |cx, _| {
            let (out, written) = (C.output(&[])?.into_row(0), [C.region()?]);
            let (A, B) = (A.input(cx, &written)?, B.input(cx, &written)?);
            let (A, B) = (A.view().row(0), B.view().row(0));
            let ring = MBModInfo::any::<Wide>(r#mod)?;
            either_staged!(narrowest, ring => dense::multiply_batch(cx, ring, (m, n, k), out, A, B))
        })
    }
}

/// det[t] = the determinant of matrix t of A, which holds count row-major n x n matrices end to end. Errors: the common
/// errors; MB_ENOTPRIME.
#[unsafe(export_name = name!("_det_batch"))]
pub unsafe extern "C" fn det_batch(
    r#mod: *const MBModInfo, count: usize, n: usize, det: *mut E, A: *const E,
) -> MBStatus {
    let (det, A) = (vector("det", det, count, 1), vector("A", A, count.saturating_mul(n).saturating_mul(n), 1));
    // SAFETY: the C caller's contract; det is the only output.
    unsafe {
        in_any_field(name!("_det_batch"), r#mod, |cx, _| {
            let (out, A) = (det.output(&[])?.into_row(0), A.input(cx, &[det.region()?])?);
            let ring = MBModInfo::any::<Wide>(r#mod)?;
            either_staged!(narrowest, ring => dense::determinant_batch(cx, ring, n, out, A.view().row(0)))
        })
    }
}
