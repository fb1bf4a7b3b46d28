//! Sparse matrices with arrays of elements.

use super::{E, R};
use crate::element::Lane;
use crate::error::{Error, Status};
use crate::ffi::modulus::MBModInfo;
use crate::ffi::operand::{array, handle, matrix, vector};
use crate::ffi::sparse::{MBRow, MBSparse, borrow_rows, made_over, new_matrix, with_matrix};
use crate::ffi::status::{MB_OK, MBStatus, call};
use crate::sparse::f4::{self, Input, Settings};
use crate::sparse::{Assembly, Strategy, check_starts};
use std::ffi::c_uint;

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
            let ring = MBModInfo::ring::<R>(r#mod).and(handle("mod", r#mod))?.ring.residues;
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

/// X = a solution of S X = B, where S is m x n of any rank, B is m x r and X is n x r. X is checked before it is returned.
/// Errors: the common errors; MB_ENOTPRIME; MB_EINCONSISTENT if it is proved that there is none.
#[unsafe(export_name = name!("_sparse_solve"))]
pub unsafe extern "C" fn sparse_solve(
    r: usize, X: *mut E, rsX: isize, csX: isize, S: *const MBSparse, B: *const E, rsB: isize, csB: isize,
) -> MBStatus {
    // SAFETY: the C caller's contract. The input is checked against the output.
    call(name!("_sparse_solve"), |cx| unsafe {
        let (S, _) = MBSparse::open::<R>(S)?;
        let X = matrix("X", X, S.shape().1, r, rsX, csX);
        let B = matrix("B", B, S.shape().0, r, rsB, csB).input(cx, &[X.region()?])?;
        with_matrix!(S, S => S.solve(cx, Strategy::default(), false, X.output(&[])?, B.view()))
    })
}

/// F4's linear algebra: *R = the reduced row echelon form, without its zero rows, of the rows after the pivots have
/// cleared their own first columns in them. All have n columns, and none is copied. The first entry of a pivot has its
/// least column and is not 0 mod p; other entries come in any order, in distinct columns.
/// bits = 0 proves the answer. Otherwise rows of *R may be missing, with a probability below 2^-bits over seed.
/// needed is NULL, or gets npivots + nrows flags of 0 or 1. The flagged pivots and rows alone give the same *R: as many
/// rows as *R has, and the pivots that their columns reach.
/// Errors: the common errors; MB_ENOTPRIME; MB_ESIZE if n is 2^32 or more; MB_EARGUMENT, naming the row, for a column
/// that is out of range or repeated, a pivot with a wrong first entry, or two that start in the same column.
#[unsafe(export_name = name!("_f4_echelon"))]
pub unsafe extern "C" fn f4_echelon(
    R: *mut *mut MBSparse, r#mod: *const MBModInfo, n: usize, pivots: *const MBRow, npivots: usize, rows: *const MBRow,
    nrows: usize, needed: *mut u8, bits: c_uint, seed: u64,
) -> MBStatus {
    let flags = std::cell::Cell::new(Vec::new());
    // SAFETY: the C caller's contract. The results are set after the last read.
    unsafe {
        let status = new_matrix(name!("_f4_echelon"), ("R", R), &|cx| {
            let ring = MBModInfo::ring::<super::R>(r#mod).and(handle("mod", r#mod))?.ring.residues;
            let (pivots, rows) =
                (borrow_rows::<E>(cx, "pivots", pivots, npivots)?, borrow_rows::<E>(cx, "rows", rows, nrows)?);
            let (input, settings) =
                (Input { width: n, pivots: &pivots, rows: &rows }, Settings { bits, seed, traces: !needed.is_null() });
            made_over!(&ring, ring => f4::echelon(cx, ring, input, settings).map(|(form, found)| {
                flags.set(found);
                form
            }))
        });
        if status == MB_OK && !needed.is_null() {
            let flags = flags.take();
            needed.copy_from_nonoverlapping(flags.as_ptr(), flags.len());
        }
        status
    }
}

/// x = a solution of S x = b for an n x n matrix S, in O(nnz + n) memory: by elimination as far as that stays sparse, and
/// then by products of S with blocks of vectors. x is checked before it is returned.
/// Errors: the common errors; MB_ENOTPRIME; MB_ESIZE if S is not square; MB_EINCONSISTENT if it is proved that there is no
/// solution. MB_EGAVEUP is allowed for a singular S, but this release always finds the one or the other.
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
        let (x, b) = (x.output(&[])?.transposed(), b.view().transposed());
        with_matrix!(S, S => S.solve(cx, Strategy::default(), true, x, b)).map_err(|error| match error.status {
            Status::Inconsistent => Error::new(Status::Inconsistent, "b", "the system has no solution"),
            _ => error,
        })
    })
}
