//! Sparse matrices: what does not depend on the width.

use super::modulus::MBModInfo;
use super::operand::{Place, construct, handle, release, vector};
use super::status::{MBStatus, call, short_call};
use crate::element::Element;
use crate::error::Result;
use crate::runtime::Context;
use crate::sparse::{Assembly, Sparse, Strategy, file};
use bytemuck::Pod;
use std::ffi::{CStr, c_char};

/// An immutable sparse matrix with its own copy of the modulus. Each dimension is below 2^32, and its memory follows
/// the entries alone.
pub struct MBSparse(pub Sparse);

impl MBSparse {
    /// The argument `S` of a function on elements of type `E`.
    ///
    /// # Safety
    /// `ptr` must be null or a live handle.
    pub(super) unsafe fn for_width<'a, E: Element>(ptr: *const Self) -> Result<&'a Sparse> {
        // SAFETY: the caller's obligation.
        let matrix = unsafe { &handle("S", ptr)?.0 };
        matrix.modulus().require_fit::<E>("S").map(|()| matrix)
    }
}

/// Runs the body of the exported `function`, which stores a new matrix at `out`.
pub(super) unsafe fn new_matrix(
    function: &'static str, (name, out): (&'static str, *mut *mut MBSparse), make: &dyn Fn(&Context) -> Result<Sparse>,
) -> MBStatus {
    // SAFETY: the C caller's contract.
    call(function, |cx| unsafe { construct(name, out, || make(cx).map(MBSparse)) })
}

/// An input array, which must not be written while the result is in use.
pub(super) unsafe fn array<'a, T: Pod>(name: &'static str, ptr: *const T, len: usize) -> Result<&'a [T]> {
    vector(name, ptr, len, 1).region()?;
    // SAFETY: the pointer and the size have been checked, and the rest is the C caller's contract.
    Ok(if len == 0 { &[] } else { unsafe { std::slice::from_raw_parts(ptr, len) } })
}

unsafe fn path_text<'a>(path: *const c_char) -> Result<&'a CStr> {
    // SAFETY: the C caller's contract.
    unsafe { handle("path", path).map(|_| CStr::from_ptr(path)) }
}

/// *S = the m x n matrix with value[k] in cell (row[k], col[k]), for k < nnz. Indices count from 0 and come in any
/// order, and the values of one cell add up. Any modulus serves. Free it with MB_sparse_free.
/// Errors: the common errors; MB_ESIZE if m or n is 2^32 or more; MB_EARGUMENT for an index out of range. After any
/// error, this and every other function that makes a matrix stores NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn MB_sparse_new(
    S: *mut *mut MBSparse, r#mod: *const MBModInfo, m: usize, n: usize, nnz: usize, row: *const usize,
    col: *const usize, value: *const i64,
) -> MBStatus {
    // SAFETY: the C caller's contract. The result is set after the last read.
    unsafe {
        new_matrix("MB_sparse_new", ("S", S), &|cx| {
            let mut assembly = Assembly::new(&handle("mod", r#mod)?.modulus, m, n)?;
            assembly.add_triplets(cx, array("row", row, nnz)?, array("col", col, nnz)?, array("value", value, nnz)?)?;
            assembly.finish(cx)
        })
    }
}

/// *S = the matrix in an SMS or Matrix Market file, plain or gzip, told apart by content. Matrix Market may be
/// coordinate or array; integer, unsigned-integer, pattern, or real or double with whole values; general, symmetric,
/// hermitian or skew-symmetric. Values may have any length, on lines below 16 MiB, and count as written. /dev/stdin and
/// /dev/fd/N are read through that descriptor, which stays open. Errors: the common errors; MB_EFILE, for which
/// MB_last_error() gives the place and the cause, also if gzip expands past the limits in the manual.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn MB_sparse_read(
    S: *mut *mut MBSparse, r#mod: *const MBModInfo, path: *const c_char,
) -> MBStatus {
    // SAFETY: the C caller's contract.
    unsafe {
        new_matrix("MB_sparse_read", ("S", S), &|cx| {
            cx.may_wait();
            file::read(cx, &handle("mod", r#mod)?.modulus, path_text(path)?)
        })
    }
}

/// Writes S with values in 1..p-1: as SMS if path ends in .sms, else as Matrix Market. After any error an existing
/// regular file is as it was, unless path names a descriptor, as /dev/stdout and /dev/fd/N do. That is written at its
/// own offset and stays open; flush your stdio buffer first. Errors: the common errors; MB_EFILE.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn MB_sparse_write(path: *const c_char, S: *const MBSparse) -> MBStatus {
    call("MB_sparse_write", |cx| {
        cx.may_wait();
        // SAFETY: the C caller's contract.
        unsafe { file::write(cx, path_text(path)?, &handle("S", S)?.0) }
    })
}

/// S has *m rows, *n columns and *nnz entries that are not 0 mod p. Errors: MB_ENULL; MB_ESTRIDE if two results are
/// the same cell.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn MB_sparse_shape(
    m: *mut usize, n: *mut usize, nnz: *mut usize, S: *const MBSparse,
) -> MBStatus {
    short_call("MB_sparse_shape", || {
        let (m, n, nnz) = (vector("m", m, 1, 1), vector("n", n, 1, 1), vector("nnz", nnz, 1, 1));
        // SAFETY: the C caller's contract. Each output is checked against those before it.
        let (mut m, mut n, mut nnz, (height, width, count)) = unsafe {
            let shape = handle("S", S)?.0.shape();
            (m.output(&[])?, n.output(&[m.region()?])?, nnz.output(&[m.region()?, n.region()?])?, shape)
        };
        m.set(0, 0, height);
        n.set(0, 0, width);
        nnz.set(0, 0, count);
        Ok(())
    })
}

/// *rank = the rank of S, proved in every field. Errors: the common errors; MB_ENOTPRIME.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn MB_sparse_rank(rank: *mut usize, S: *const MBSparse) -> MBStatus {
    call("MB_sparse_rank", |cx| {
        // SAFETY: the C caller's contract.
        let (rank, S) = unsafe { (Place::new("rank", rank)?, handle("S", S)?) };
        S.0.rank(cx, Strategy::default()).map(|found| rank.set(found))
    })
}

/// *R = the reduced row echelon form of the m x n matrix S, without its zero rows: rank x n.
/// Errors: the common errors; MB_ENOTPRIME.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn MB_sparse_rref(R: *mut *mut MBSparse, S: *const MBSparse) -> MBStatus {
    // SAFETY: the C caller's contract.
    unsafe { new_matrix("MB_sparse_rref", ("R", R), &|cx| handle("S", S)?.0.rref(cx, Strategy::default())) }
}

/// The rows of *N, which is (n - rank) x n, are a basis of S row = 0. Each has 1 in a column in which the others have
/// 0; these columns are chosen to keep the work low. Errors: the common errors; MB_ENOTPRIME.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn MB_sparse_nullspace(N: *mut *mut MBSparse, S: *const MBSparse) -> MBStatus {
    // SAFETY: the C caller's contract.
    unsafe { new_matrix("MB_sparse_nullspace", ("N", N), &|cx| handle("S", S)?.0.nullspace(cx, Strategy::default())) }
}

/// F4's reduction. The rows of pivots start in distinct columns, in any order and with any values. Row i of *R, which
/// has the shape of S, is row i of S minus the combination of them that clears all those columns.
/// Errors: the common errors; MB_ENOTPRIME; MB_EMODULUS or MB_ESIZE if the moduli or the numbers of columns differ;
/// MB_EARGUMENT if a row of pivots is zero or two start in the same column.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn MB_sparse_reduce(
    R: *mut *mut MBSparse, S: *const MBSparse, pivots: *const MBSparse,
) -> MBStatus {
    // SAFETY: the C caller's contract.
    unsafe {
        new_matrix("MB_sparse_reduce", ("R", R), &|cx| handle("S", S)?.0.reduce(cx, &handle("pivots", pivots)?.0, None))
    }
}

/// Frees a matrix that no call is using. NULL is accepted.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn MB_sparse_free(S: *mut MBSparse) {
    // SAFETY: the C caller's contract.
    unsafe { release(S) }
}
