//! The similarity transforms.

use super::{E, R};
use crate::blas::{self, Integers};
use crate::error::{Error, Status};
use crate::ffi::modulus::MBModInfo;
use crate::ffi::operand::matrix;
use crate::ffi::status::{MBStatus, short_call};
use crate::ffi::structure::either;

/// In the n x n matrix M, rows j and k change places, then columns j and k. Errors: the common errors; MB_EARGUMENT
/// unless j, k < n.
#[unsafe(export_name = name!("simswap"))]
pub unsafe extern "C" fn simswap_in_place(n: usize, M: *mut E, rsM: isize, csM: isize, j: usize, k: usize) -> MBStatus {
    short_call(name!("simswap"), || {
        // SAFETY: the C caller's contract.
        let M = unsafe { matrix("M", M, n, n, rsM, csM).output(&[]) }?;
        Error::check_index("j", j, n).and(Error::check_index("k", k, n))?;
        blas::similar_swap(M, j, k);
        Ok(())
    })
}

/// In the n x n matrix M, row j *= alpha and column j *= 1/alpha. Errors: the common errors; MB_EARGUMENT unless j < n;
/// MB_ESINGULAR if alpha has no inverse.
#[unsafe(export_name = name!("simscal"))]
pub unsafe extern "C" fn simscal_in_place(
    r#mod: *const MBModInfo, n: usize, M: *mut E, rsM: isize, csM: isize, j: usize, alpha: i64,
) -> MBStatus {
    short_call(name!("simscal"), || {
        // SAFETY: the C caller's contract.
        let (ring, M) = unsafe { (MBModInfo::any::<R>(r#mod)?, matrix("M", M, n, n, rsM, csM).output(&[])?) };
        Error::check_index("j", j, n)?;
        either!(E, ring => blas::similar_scale(ring, M, j, ring.reduce_signed(alpha)))
    })
}

/// In the n x n matrix M, row j += alpha row k, then column k -= alpha column j. Errors: the common errors;
/// MB_EARGUMENT unless j, k < n and j != k.
#[unsafe(export_name = name!("simaddscal"))]
pub unsafe extern "C" fn simaddscal_in_place(
    r#mod: *const MBModInfo, n: usize, M: *mut E, rsM: isize, csM: isize, j: usize, k: usize, alpha: i64,
) -> MBStatus {
    short_call(name!("simaddscal"), || {
        // SAFETY: the C caller's contract.
        let (ring, M) = unsafe { (MBModInfo::any::<R>(r#mod)?, matrix("M", M, n, n, rsM, csM).output(&[])?) };
        Error::check_index("j", j, n).and(Error::check_index("k", k, n))?;
        if j == k {
            return Err(Error::new(Status::Argument, "k", "must differ from j, and both are {}").with([k as u64]));
        }
        either!(E, ring => blas::similar_add(ring, M, j, k, ring.reduce_signed(alpha)));
        Ok(())
    })
}
