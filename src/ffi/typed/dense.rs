//! Dense elimination.
//!
//! Most routines here finish reading before their first write. They check an output early and take its view only after
//! the last read, so an input that overlaps it needs no copy.

use super::{E, R};
use crate::dense::{self, Echelon, small};
use crate::element::Lane;
use crate::error::Result;
use crate::ffi::flags::triangle_flags;
use crate::ffi::modulus::MBModInfo;
use crate::ffi::operand::{Operand, Place, matrix, vector};
use crate::ffi::staging::Staging;
use crate::ffi::status::{MBStatus, call, guarded, status_of};
use crate::ffi::structure::{AnyRing, either_staged};
use crate::ring::Field;
use crate::runtime::Context;
use crate::view::Region;
use std::ffi::c_int;

/// Runs the body of the exported `function`.
pub(super) unsafe fn in_ring(
    function: &'static str, info: *const MBModInfo, body: impl Fn(&Context, &R) -> Result<()>,
) -> MBStatus {
    // SAFETY: the C caller's contract.
    call(function, |cx| body(cx, unsafe { MBModInfo::ring::<R>(info)? }))
}

/// Runs the body of the exported `function`, which needs a prime modulus.
pub(super) unsafe fn in_field(
    function: &'static str, info: *const MBModInfo, body: impl Fn(&Context, &R) -> Result<()>,
) -> MBStatus {
    // SAFETY: the C caller's contract.
    unsafe { in_ring(function, info, |cx, ring| ring.require_field().and_then(|()| body(cx, ring))) }
}

/// Runs the body of the exported `function`, which also serves extension fields.
pub(super) unsafe fn in_any_ring(
    function: &'static str, info: *const MBModInfo, body: impl Fn(&Context, AnyRing<R>) -> Result<()>,
) -> MBStatus {
    // SAFETY: the C caller's contract.
    call(function, |cx| body(cx, unsafe { MBModInfo::any(info)? }))
}

/// The same for one that needs a field.
pub(super) unsafe fn in_any_field(
    function: &'static str, info: *const MBModInfo, body: impl Fn(&Context, AnyRing<R>) -> Result<()>,
) -> MBStatus {
    // SAFETY: the C caller's contract.
    unsafe {
        in_any_ring(function, info, |cx, ring| {
            if let AnyRing::Residues(ring) = ring {
                ring.require_field()?;
            }
            body(cx, ring)
        })
    }
}

/// The same after trying a `short` way for small operands with nothing wrong, which gives `None` if it is no use.
#[inline(always)]
pub(super) unsafe fn short_or_in_field(
    function: &'static str, info: *const MBModInfo, short: impl FnOnce(&R) -> Option<Result<()>>,
    body: impl Fn(&Context, AnyRing<R>) -> Result<()>,
) -> MBStatus {
    guarded(function, || {
        // SAFETY: the C caller's contract.
        let field = unsafe { MBModInfo::ring::<R>(info) }.ok().filter(|ring| ring.require_field().is_ok());
        match field.and_then(short) {
            Some(outcome) => status_of(function, outcome),
            // SAFETY: the C caller's contract.
            None => unsafe { in_any_field(function, info, body) },
        }
    })
}

/// A scalar result, which shares no cell with the other `outputs`.
pub(super) unsafe fn count_result(name: &'static str, ptr: *mut usize, outputs: &[Region]) -> Result<Place<usize>> {
    // SAFETY: the C caller's contract. The view is dropped unused.
    unsafe { vector(name, ptr, 1, 1).output(outputs).and(Place::new(name, ptr)) }
}

/// Checks an output that is written later.
pub(super) unsafe fn check_output(output: Operand<E>) -> Result<Region> {
    // SAFETY: the C caller's contract. The view is dropped unused.
    unsafe { output.output(&[]) }.and(output.region())
}

/// *rank = the rank of the m x n matrix A. Errors: the common errors; MB_ENOTPRIME.
#[unsafe(export_name = name!("_rank"))]
pub unsafe extern "C" fn rank(
    r#mod: *const MBModInfo, m: usize, n: usize, rank: *mut usize, A: *const E, rsA: isize, csA: isize,
) -> MBStatus {
    let A = matrix("A", A, m, n, rsA, csA);
    // SAFETY: the C caller's contract. The result is set after the last read.
    unsafe {
        let short = |ring: &R| {
            let (rank, A) = (Place::new("rank", rank).ok()?, A.plain_input(small::SHORT_SIZE)?);
            small::rank(ring, A).map(|found| rank.set(found)).map(Ok)
        };
        short_or_in_field(name!("_rank"), r#mod, short, |cx, ring| {
            let (rank, A) = (Place::new("rank", rank)?, A.input(cx, &[])?);
            either_staged!(ring => dense::rank(cx, ring, ring.read(cx, A)?.view())).map(|found| rank.set(found))
        })
    }
}

/// *det = the determinant of the n x n matrix A; 1 if n = 0. Errors: the common errors; MB_ENOTPRIME.
#[unsafe(export_name = name!("_det"))]
pub unsafe extern "C" fn det(
    r#mod: *const MBModInfo, n: usize, det: *mut E, A: *const E, rsA: isize, csA: isize,
) -> MBStatus {
    let A = || matrix("A", A, n, n, rsA, csA);
    // SAFETY: the C caller's contract. The result is set after the last read.
    unsafe {
        let short = |ring: &R| {
            let (det, A) = (Place::new("det", det).ok()?, A().plain_input(small::MAX_SIZE)?);
            small::determinant(ring, A).map(|found| det.set(E::truncate(found))).map(Ok)
        };
        short_or_in_field(name!("_det"), r#mod, short, |cx, ring| {
            let (det, A) = (Place::new("det", det)?, A().input(cx, &[])?);
            either_staged!(ring => dense::determinant(cx, ring, ring.read(cx, A)?.view()))
                .map(|found| det.set(E::truncate(found)))
        })
    }
}

/// X = the inverse of A. Both are n x n. Errors: the common errors; MB_ENOTPRIME; MB_ESINGULAR if there is none.
#[unsafe(export_name = name!("_inv"))]
pub unsafe extern "C" fn inv(
    r#mod: *const MBModInfo, n: usize, X: *mut E, rsX: isize, csX: isize, A: *const E, rsA: isize, csA: isize,
) -> MBStatus {
    let (X, A) = (matrix("X", X, n, n, rsX, csX), matrix("A", A, n, n, rsA, csA));
    // SAFETY: the C caller's contract. X is written after the last read.
    unsafe {
        let short = |ring: &R| X.plain_views(A, A, small::MAX_SIZE).and_then(|(X, [A, _])| small::invert(ring, X, A));
        short_or_in_field(name!("_inv"), r#mod, short, |cx, ring| {
            check_output(X)?;
            // The inverse of the transpose is the transpose of the inverse.
            let turn = rsA.unsigned_abs() < csA.unsigned_abs();
            either_staged!(ring => {
                let inverse = dense::inverted(cx, ring, ring.read(cx, A.input(cx, &[])?)?.view().transposed_if(turn))?;
                ring.write(cx, X.output(&[])?, inverse.view().transposed_if(turn))
            })
        })
    }
}

/// Solves A X = B. A is m x n of any rank, B is m x r and X is n x r. The rows of X outside the column rank profile of
/// A, the free variables, are 0. Errors: the common errors; MB_ENOTPRIME; MB_EINCONSISTENT if there is no solution.
#[unsafe(export_name = name!("_solve"))]
pub unsafe extern "C" fn solve(
    r#mod: *const MBModInfo, m: usize, n: usize, r: usize, X: *mut E, rsX: isize, csX: isize, A: *const E, rsA: isize,
    csA: isize, B: *const E, rsB: isize, csB: isize,
) -> MBStatus {
    let (X, A, B) = (matrix("X", X, n, r, rsX, csX), matrix("A", A, m, n, rsA, csA), matrix("B", B, m, r, rsB, csB));
    // SAFETY: the C caller's contract; X is the only output.
    unsafe {
        let short =
            |ring: &R| X.plain_views(A, B, small::MAX_SIZE).and_then(|(X, [A, B])| small::solve(ring, X, A, B)).map(Ok);
        short_or_in_field(name!("_solve"), r#mod, short, |cx, ring| {
            let written = [check_output(X)?];
            A.region().and(B.region())?;
            if r == 0 {
                return Ok(());
            }
            either_staged!(ring => {
                let (A, B) = (ring.read(cx, A.input(cx, &written)?)?, ring.read(cx, B.input(cx, &written)?)?);
                ring.fill(cx, X.output(&[])?, |X| dense::solve(cx, ring, X, A.view(), B.view()))
            })
        })
    }
}

/// Replaces the m x n matrix A by its reduced row echelon form. The first *rank cells of pivots get the pivot columns,
/// ascending; it has room for min(m, n), or is NULL. Errors: the common errors; MB_ENOTPRIME.
#[unsafe(export_name = name!("rref"))]
pub unsafe extern "C" fn rref_in_place(
    r#mod: *const MBModInfo, m: usize, n: usize, rank: *mut usize, pivots: *mut usize, A: *mut E, rsA: isize,
    csA: isize,
) -> MBStatus {
    let A = matrix("A", A, m, n, rsA, csA);
    let pivots = vector("pivots", pivots, if pivots.is_null() { 0 } else { m.min(n) }, 1);
    // SAFETY: the C caller's contract. The outputs are checked to be apart.
    unsafe {
        in_any_field(name!("rref"), r#mod, |cx, ring| {
            let (cells, mut list) = (A.output(&[])?, pivots.output(&[A.region()?])?);
            let rank = count_result("rank", rank, &[A.region()?, pivots.region()?])?;
            if cells.layout().is_empty() {
                rank.set(0);
                return Ok(());
            }
            either_staged!(ring => {
                let echelon = ring.update(cx, cells, |cells| dense::rref(cx, ring, cells))?;
                echelon.pivots().zip(0..list.cols()).for_each(|(j, t)| list.set(0, t, j));
                rank.set(echelon.rank());
            });
            Ok(())
        })
    }
}

/// The first *nullity rows of N become a basis of the rows with A row = 0. A is m x n; N has room for n x n, and its
/// other rows are not written. Row t has 1 in the t-th column of A without a pivot, and 0 in the others without one.
/// Errors: the common errors; MB_ENOTPRIME.
#[unsafe(export_name = name!("_nullspace"))]
pub unsafe extern "C" fn nullspace(
    r#mod: *const MBModInfo, m: usize, n: usize, nullity: *mut usize, N: *mut E, rsN: isize, csN: isize, A: *const E,
    rsA: isize, csA: isize,
) -> MBStatus {
    let (N, A) = (matrix("N", N, n, n, rsN, csN), matrix("A", A, m, n, rsA, csA));
    // SAFETY: the C caller's contract. The outputs are apart, and written after the last read.
    unsafe {
        in_any_field(name!("_nullspace"), r#mod, |cx, ring| {
            let nullity = count_result("nullity", nullity, &[check_output(N)?])?;
            either_staged!(ring => {
                let echelon = Echelon::for_nullspace(cx, ring, ring.read(cx, A.input(cx, &[])?)?.view())?;
                ring.fill(cx, N.output(&[])?.into_block(..echelon.nullity(), ..), |N| echelon.write_nullspace(cx, N))?;
                nullity.set(echelon.nullity());
            });
            Ok(())
        })
    }
}

/// Factors the m x n matrix A: old A[P[i]][Q[j]] = (L U)[i][j]. L is m x rank and unit lower triangular, and is stored
/// below the diagonal; U is rank x n and upper triangular, and is stored on and above it; the other cells become 0.
/// P has m cells and Q has n. Their first *rank cells, sorted, are the row and the column rank profile. Errors: the
/// common errors; MB_ENOTPRIME.
#[unsafe(export_name = name!("pluq"))]
pub unsafe extern "C" fn pluq_in_place(
    r#mod: *const MBModInfo, m: usize, n: usize, rank: *mut usize, P: *mut usize, Q: *mut usize, A: *mut E, rsA: isize,
    csA: isize,
) -> MBStatus {
    let (P, Q, A) = (vector("P", P, m, 1), vector("Q", Q, n, 1), matrix("A", A, m, n, rsA, csA));
    // SAFETY: the C caller's contract. The outputs are checked to be apart.
    unsafe {
        in_any_field(name!("pluq"), r#mod, |cx, ring| {
            let regions = [A.region()?, P.region()?, Q.region()?];
            let rank = count_result("rank", rank, &regions)?;
            let (A, P, Q) = (A.output(&[])?, P.output(&regions[..1])?, Q.output(&regions[..2])?);
            either_staged!(ring => ring.update(cx, A, |A| dense::pluq(cx, ring, P, Q, A))).map(|found| rank.set(found))
        })
    }
}

/// Factors the m x n matrix A as FLINT's nmod_mat_lu does: row i of L U is the old row P[i], and P has m cells. U is in
/// row echelon form, and is stored on and above the diagonal. L is unit lower triangular, and its first *rank columns
/// are stored below the diagonal. Each pivot is the first cell that is not 0 at or below the current row, and moves
/// there by one exchange. Errors: the common errors; MB_ENOTPRIME.
#[unsafe(export_name = name!("lu"))]
pub unsafe extern "C" fn lu_in_place(
    r#mod: *const MBModInfo, m: usize, n: usize, rank: *mut usize, P: *mut usize, A: *mut E, rsA: isize, csA: isize,
) -> MBStatus {
    let (P, A) = (vector("P", P, m, 1), matrix("A", A, m, n, rsA, csA));
    // SAFETY: the C caller's contract. The outputs are checked to be apart.
    unsafe {
        in_any_field(name!("lu"), r#mod, |cx, ring| {
            let regions = [A.region()?, P.region()?];
            let rank = count_result("rank", rank, &regions)?;
            let (A, P) = (A.output(&[])?, P.output(&regions[..1])?);
            either_staged!(ring => ring.update(cx, A, |A| dense::lu(cx, ring, P, A))).map(|found| rank.set(found))
        })
    }
}

/// B = A^-1 B for a triangular A. A is n x n and B is n x r. flags is a sum of MB_UPPER and MB_UNIT; the other triangle
/// is ignored. Errors: the common errors; MB_ENOTPRIME; MB_EARGUMENT for other flags; MB_ESINGULAR if the diagonal has
/// a zero.
#[unsafe(export_name = name!("trsm"))]
pub unsafe extern "C" fn trsm_in_place(
    r#mod: *const MBModInfo, n: usize, r: usize, B: *mut E, rsB: isize, csB: isize, A: *const E, rsA: isize,
    csA: isize, flags: c_int,
) -> MBStatus {
    let (B, A) = (matrix("B", B, n, r, rsB, csB), matrix("A", A, n, n, rsA, csA));
    // SAFETY: the C caller's contract; B is the only output.
    unsafe {
        let short = |ring: &R| {
            let ((upper, unit), (B, [A, _])) = (triangle_flags(flags).ok()?, B.plain_views(A, A, small::SHORT_SIZE)?);
            dense::solve_short(ring, B.transposed().as_mut_slice().filter(|_| r == 1)?, A, upper, unit).map(Ok)
        };
        short_or_in_field(name!("trsm"), r#mod, short, |cx, ring| {
            let (upper, unit) = triangle_flags(flags)?;
            let (out, A) = (B.output(&[])?, A.input(cx, &[B.region()?])?);
            either_staged!(ring => {
                let A = ring.read(cx, A)?;
                ring.update(cx, out, |B| dense::solve_triangular(cx, ring, B, A.view(), upper, unit))
            })
        })
    }
}
