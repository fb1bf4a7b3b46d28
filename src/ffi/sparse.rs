//! Sparse matrices: what does not depend on the width.

use super::modulus::MBModInfo;
use super::operand::{Place, array, construct, handle, release, vector};
use super::status::{MBStatus, call, short_call};
use super::width::Width;
use crate::blas::{Arithmetic, Word};
use crate::element::Lane;
use crate::error::{Error, Result, Status};
use crate::modulus::Wide;
use crate::runtime::{Context, TryVec};
use crate::sparse::f4::Row;
use crate::sparse::{Assembly, Sparse, Strategy, file, require_same_modulus};
use std::ffi::{CStr, c_char, c_void};

/// An immutable sparse matrix with its own copy of the modulus. Each dimension is below 2^32, and its memory follows
/// the entries alone.
pub struct MBSparse {
    ring: Wide,
    pub(super) stored: Stored,
}

/// A sparse row in the caller's arrays: value[k] is in column col[k], for k < len. value points to elements of the
/// function's width. Rows may share their arrays, and those of an empty row may be NULL.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct MBRow {
    pub col: *const u32,
    pub value: *const c_void,
    pub len: usize,
}

/// The `count` rows of `argument`, which must not be written while the result is in use.
pub(super) unsafe fn borrow_rows<'a, E: Lane>(
    cx: &Context, argument: &'static str, rows: *const MBRow, count: usize,
) -> Result<Vec<Row<'a>>> {
    // SAFETY: the C caller's contract. The words of each row are read as what they are below.
    unsafe { array(argument, rows.cast::<[usize; 3]>(), count) }?;
    let mut borrowed = Vec::new();
    borrowed.try_reserve_exact(count)?;
    for i in 0..count {
        // SAFETY: the array has been checked, and the rest is the C caller's contract.
        let row = unsafe {
            let MBRow { col, value, len } = rows.add(i).read();
            array("", col, len).and_then(|columns| Ok(Row::new(columns, array("", value.cast::<E>(), len)?)))
        };
        let cause = |status| match status {
            Status::Null => "row {} has entries, but its col or value is NULL",
            Status::Size => "the len of row {} overflows ptrdiff_t",
            _ => "the col or value of row {} is not aligned",
        };
        borrowed.try_push(row.map_err(|it| Error::new(it.status, argument, cause(it.status)).with([i as u64]))?)?;
        cx.poll(i)?;
    }
    Ok(borrowed)
}

/// Values have 32 bits if the modulus allows.
pub(super) enum Stored {
    Narrow(Sparse<Word<u32>>),
    Wide(Sparse<Wide>),
}

impl From<Sparse<Word<u32>>> for MBSparse {
    fn from(matrix: Sparse<Word<u32>>) -> Self {
        Self { ring: (**matrix.ring()).into(), stored: Stored::Narrow(matrix) }
    }
}

impl From<Sparse<Wide>> for MBSparse {
    fn from(matrix: Sparse<Wide>) -> Self {
        Self { ring: *matrix.ring(), stored: Stored::Wide(matrix) }
    }
}

/// Evaluates `$body` with `$matrix` as what the handle holds.
macro_rules! with_matrix {
    ($handle:expr, $matrix:ident => $body:expr) => {
        match &$handle.stored {
            $crate::ffi::sparse::Stored::Narrow($matrix) => $body,
            $crate::ffi::sparse::Stored::Wide($matrix) => $body,
        }
    };
}
pub(super) use with_matrix;

/// The handle for the matrix that `$body` makes, with `$values` as the ring in which those over `$ring` are stored.
macro_rules! made_over {
    ($ring:expr, $values:ident => $body:expr) => {
        match (<$crate::blas::Word<u32> as $crate::ffi::width::Width>::of($ring), $ring) {
            (Some($values), _) => $body.map(MBSparse::from),
            (None, $values) => $body.map(MBSparse::from),
        }
    };
}
pub(super) use made_over;

impl MBSparse {
    /// The argument `S` of a function of one width, and its ring in that width.
    ///
    /// # Safety
    /// `ptr` must be null or a live handle.
    pub(super) unsafe fn open<'a, R: Width>(ptr: *const Self) -> Result<(&'a Self, &'a R)> {
        // SAFETY: the caller's obligation.
        let matrix = unsafe { handle("S", ptr) }?;
        Ok((matrix, R::require("S", &matrix.ring)?))
    }

    pub(super) fn shape(&self) -> (usize, usize, usize) {
        with_matrix!(self, matrix => matrix.shape())
    }
}

/// Runs the body of the exported `function`, which stores a new matrix at `out`.
pub(super) unsafe fn new_matrix(
    function: &'static str, (name, out): (&'static str, *mut *mut MBSparse),
    make: &dyn Fn(&Context) -> Result<MBSparse>,
) -> MBStatus {
    // SAFETY: the C caller's contract.
    call(function, |cx| unsafe { construct(name, out, || make(cx)) })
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
            let ring = MBModInfo::ring::<Wide>(r#mod)?;
            made_over!(ring, ring => {
                let mut assembly = Assembly::new(ring, m, n)?;
                let (row, col, value) = (array("row", row, nnz)?, array("col", col, nnz)?, array("value", value, nnz)?);
                assembly.add_triplets(cx, row, col, value)?;
                assembly.finish(cx)
            })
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
            let (ring, path) = (MBModInfo::ring::<Wide>(r#mod)?, path_text(path)?);
            made_over!(ring, ring => file::read(cx, ring, path))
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
        let (path, S) = unsafe { (path_text(path)?, handle("S", S)?) };
        with_matrix!(S, S => file::write(cx, path, S))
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
            let shape = handle("S", S)?.shape();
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
        with_matrix!(S, S => S.rank(cx, Strategy::default())).map(|found| rank.set(found))
    })
}

/// *R = the reduced row echelon form of the m x n matrix S, without its zero rows: rank x n.
/// Errors: the common errors; MB_ENOTPRIME.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn MB_sparse_rref(R: *mut *mut MBSparse, S: *const MBSparse) -> MBStatus {
    // SAFETY: the C caller's contract.
    unsafe {
        new_matrix(
            "MB_sparse_rref",
            ("R", R),
            &|cx| with_matrix!(handle("S", S)?, S => S.rref(cx, Strategy::default()).map(MBSparse::from)),
        )
    }
}

/// The rows of *N, which is (n - rank) x n, are a basis of S row = 0. Each has 1 in a column in which the others have
/// 0; these columns are chosen to keep the work low. Errors: the common errors; MB_ENOTPRIME.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn MB_sparse_nullspace(N: *mut *mut MBSparse, S: *const MBSparse) -> MBStatus {
    // SAFETY: the C caller's contract.
    unsafe {
        new_matrix(
            "MB_sparse_nullspace",
            ("N", N),
            &|cx| with_matrix!(handle("S", S)?, S => S.nullspace(cx, Strategy::default()).map(MBSparse::from)),
        )
    }
}

/// The rows of *N, which is min(count, n - rank) x n, are independent and have S row = 0. They are checked before they
/// are returned, and fewer than count prove the rank. Where elimination would fill in, the block Lanczos method finds
/// them in memory that follows the entries. Errors: the common errors; MB_ENOTPRIME.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn MB_sparse_kernel(N: *mut *mut MBSparse, S: *const MBSparse, count: usize) -> MBStatus {
    // SAFETY: the C caller's contract.
    unsafe {
        new_matrix(
            "MB_sparse_kernel",
            ("N", N),
            &|cx| with_matrix!(handle("S", S)?, S => S.kernel(cx, Strategy::default(), count).map(MBSparse::from)),
        )
    }
}

/// *rank = the rank of the m x n matrix S. The first *rank cells of rows get the indices of independent rows, ascending;
/// it has room for min(m, n). They are chosen to keep the work low. Errors: the common errors; MB_ENOTPRIME.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn MB_sparse_row_basis(rank: *mut usize, rows: *mut usize, S: *const MBSparse) -> MBStatus {
    call("MB_sparse_row_basis", |cx| {
        // SAFETY: the C caller's contract.
        let S = unsafe { handle("S", S) }?;
        let (rank, rows) = (vector("rank", rank, 1, 1), vector("rows", rows, S.shape().0.min(S.shape().1), 1));
        // SAFETY: the C caller's contract. The second output is checked against the first.
        let (mut rank, rows) = unsafe { (rank.output(&[])?, rows.output(&[rank.region()?])?) };
        let found = with_matrix!(S, S => S.row_basis(cx, Strategy::default()))?;
        rank.set(0, 0, found.len());
        cx.walk(rows.into_row(0).iter_mut().zip(found), |(cell, i)| *cell = i as usize)
    })
}

/// *R = the transpose of S. Any modulus serves. Errors: the common errors.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn MB_sparse_transpose(R: *mut *mut MBSparse, S: *const MBSparse) -> MBStatus {
    // SAFETY: the C caller's contract.
    unsafe {
        new_matrix(
            "MB_sparse_transpose",
            ("R", R),
            &|cx| with_matrix!(handle("S", S)?, S => S.transposed(cx).map(MBSparse::from)),
        )
    }
}

/// *R = A B. Any modulus serves. Errors: the common errors; MB_EMODULUS if the moduli differ; MB_ESIZE unless B has a row
/// for each column of A.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn MB_sparse_mul(R: *mut *mut MBSparse, A: *const MBSparse, B: *const MBSparse) -> MBStatus {
    // SAFETY: the C caller's contract.
    unsafe {
        new_matrix("MB_sparse_mul", ("R", R), &|cx| {
            let (A, B) = (handle("A", A)?, handle("B", B)?);
            match (&A.stored, &B.stored) {
                (Stored::Narrow(A), Stored::Narrow(B)) => A.product(cx, B, None).map(MBSparse::from),
                (Stored::Wide(A), Stored::Wide(B)) => A.product(cx, B, None).map(MBSparse::from),
                _ => require_same_modulus("B", B.ring.order(), A.ring.order()).and(Err(Error::PANIC)),
            }
        })
    }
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
        new_matrix("MB_sparse_reduce", ("R", R), &|cx| {
            let (S, pivots) = (handle("S", S)?, handle("pivots", pivots)?);
            match (&S.stored, &pivots.stored) {
                (Stored::Narrow(S), Stored::Narrow(pivots)) => S.reduce(cx, pivots, None).map(MBSparse::from),
                (Stored::Wide(S), Stored::Wide(pivots)) => S.reduce(cx, pivots, None).map(MBSparse::from),
                _ => require_same_modulus("pivots", pivots.ring.order(), S.ring.order()).and(Err(Error::PANIC)),
            }
        })
    }
}

/// Frees a matrix that no call is using. NULL is accepted.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn MB_sparse_free(S: *mut MBSparse) {
    // SAFETY: the C caller's contract.
    unsafe { release(S) }
}
