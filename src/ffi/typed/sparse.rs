//! Sparse matrices with arrays of elements.

use super::{E, R};
use crate::element::Lane;
use crate::ffi::modulus::MBModInfo;
use crate::ffi::operand::{handle, vector};
use crate::ffi::sparse::{MBSparse, array, made_over, new_matrix, with_matrix};
use crate::ffi::status::{MBStatus, call};
use crate::sparse::{Assembly, check_starts};

/// *S = the m x n matrix whose row i has value[k] in column col[k], for start[i] <= k < start[i + 1]. start has m + 1
/// cells, and may be NULL if m = 0. Columns count from 0 and come in any order, and the values of one cell add up.
/// Errors: those of MB_sparse_new; MB_EARGUMENT unless start begins with 0 and never falls.
#[unsafe(export_name = name!("_sparse_from_csr"))]
pub unsafe extern "C" fn sparse_from_csr(
    S: *mut *mut MBSparse, r#mod: *const MBModInfo, m: usize, n: usize, start: *const usize, col: *const usize,
    value: *const E,
) -> MBStatus {
    // SAFETY: the C caller's contract. The result is set after the last read.
    unsafe {
        new_matrix(name!("_sparse_from_csr"), ("S", S), &|cx| {
            let ring = MBModInfo::ring::<R>(r#mod).and(handle("mod", r#mod))?.ring;
            made_over!(&ring, ring => {
                let mut assembly = Assembly::new(ring, m, n)?;
                let start = if m == 0 && start.is_null() { &[0] } else { array("start", start, m + 1)? };
                check_starts(cx, start)?;
                assembly.add_rows(cx, start, array("col", col, start[m])?, array("value", value, start[m])?)?;
                assembly.finish(cx)
            })
        })
    }
}

/// Writes S as compressed rows, with columns ascending and no zeros: m + 1 cells of start, and nnz cells of col and of
/// value (see MB_sparse_shape). Errors: the common errors.
#[unsafe(export_name = name!("_sparse_get_csr"))]
pub unsafe extern "C" fn sparse_get_csr(
    start: *mut usize, col: *mut usize, value: *mut E, S: *const MBSparse,
) -> MBStatus {
    call(name!("_sparse_get_csr"), |cx| {
        // SAFETY: the C caller's contract.
        let (S, _) = unsafe { MBSparse::open::<R>(S) }?;
        let (m, _, nnz) = S.shape();
        let (start, col, value) =
            (vector("start", start, m + 1, 1), vector("col", col, nnz, 1), vector("value", value, nnz, 1));
        let earlier = [start.region()?, col.region()?];
        // SAFETY: the C caller's contract. Each output is checked against those before it.
        let (start, col, value) = unsafe { (start.output(&[])?, col.output(&earlier[..1])?, value.output(&earlier)?) };
        with_matrix!(S, S => {
            cx.walk(start.into_row(0).iter_mut().zip(S.starts()), |(cell, start)| *cell = start)?;
            cx.walk(col.into_row(0).iter_mut().zip(value.into_row(0)).zip(S.entries()), |((col, value), entry)| {
                (*col, *value) = (entry.column as usize, E::truncate(entry.value.widen()));
            })
        })
    })
}

/// z = S x, where S is m x n, z has m cells and x has n. Any modulus serves. Errors: the common errors.
#[unsafe(export_name = name!("_sparse_mulmv"))]
pub unsafe extern "C" fn sparse_mulmv(
    z: *mut E, incz: isize, S: *const MBSparse, x: *const E, incx: isize,
) -> MBStatus {
    // SAFETY: the C caller's contract. The input is checked against the output.
    call(name!("_sparse_mulmv"), |cx| unsafe {
        let (S, ring) = MBSparse::open::<R>(S)?;
        let z = vector("z", z, S.shape().0, incz);
        let x = vector("x", x, S.shape().1, incx).input(cx, &[z.region()?])?;
        with_matrix!(S, S => S.multiply(cx, ring, z.output(&[])?, x.view()))
    })
}

/// x = a solution of S x = b for an n x n matrix S, by about 2n products of S with a vector, in O(nnz + n) memory. An
/// invertible S is always solved, and x is checked before it is returned.
/// Errors: the common errors; MB_ENOTPRIME; MB_ESIZE if S is not square; for a singular S, MB_EINCONSISTENT if it is
/// proved that there is no solution, and MB_EGAVEUP if neither that nor a solution was found.
#[unsafe(export_name = name!("_wiedemann_solve"))]
pub unsafe extern "C" fn wiedemann_solve(
    x: *mut E, incx: isize, S: *const MBSparse, b: *const E, incb: isize,
) -> MBStatus {
    // SAFETY: the C caller's contract. The input is checked against the output.
    call(name!("_wiedemann_solve"), |cx| unsafe {
        let (S, _) = MBSparse::open::<R>(S)?;
        with_matrix!(S, S => S.require_square())?;
        let x = vector("x", x, S.shape().0, incx);
        let b = vector("b", b, S.shape().0, incb).input(cx, &[x.region()?])?;
        with_matrix!(S, S => S.wiedemann(cx, x.output(&[])?, b.view()))
    })
}
