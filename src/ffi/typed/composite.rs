//! Linear algebra for any modulus. Each routine finishes reading before its first write.

use super::E;
use super::dense::{check_output, count_result, in_ring};
use crate::blas;
use crate::element::Lane;
use crate::ffi::modulus::MBModInfo;
use crate::ffi::operand::{Place, matrix, vector};
use crate::ffi::staging::Staging;
use crate::ffi::status::MBStatus;
use crate::forms::composite;
use crate::view::Mat;

/// *det = the determinant of the n x n matrix A, for any modulus; 1 if n = 0. Errors: the common errors.
#[unsafe(export_name = name!("_ring_det"))]
pub unsafe extern "C" fn ring_det(
    r#mod: *const MBModInfo, n: usize, det: *mut E, A: *const E, rsA: isize, csA: isize,
) -> MBStatus {
    // SAFETY: the C caller's contract. The result is set after the last read.
    unsafe {
        in_ring(name!("_ring_det"), r#mod, |cx, ring| {
            let (det, A) = (Place::new("det", det)?, matrix("A", A, n, n, rsA, csA).input(cx, &[])?);
            let found = staged!(ring => composite::determinant(cx, ring, ring.read(cx, A)?.view()));
            found.map(|found| det.set(E::truncate(found)))
        })
    }
}

/// f = det(x I - A) for the n x n matrix A, for any modulus: n + 1 coefficients, constant term first. Errors: the common
/// errors.
#[unsafe(export_name = name!("_ring_charpoly"))]
pub unsafe extern "C" fn ring_charpoly(
    r#mod: *const MBModInfo, n: usize, f: *mut E, A: *const E, rsA: isize, csA: isize,
) -> MBStatus {
    let (f, A) = (vector("f", f, n.saturating_add(1), 1), matrix("A", A, n, n, rsA, csA));
    // SAFETY: the C caller's contract. f is written after the last read.
    unsafe {
        in_ring(name!("_ring_charpoly"), r#mod, |cx, ring| {
            check_output(f)?;
            staged!(ring => {
                let found = composite::characteristic_polynomial(cx, ring, ring.read(cx, A.input(cx, &[])?)?.view())?;
                ring.write(cx, f.output(&[])?, Mat::vector(&found))
            })
        })
    }
}

/// X = the inverse of A, for any modulus. Both are n x n. Errors: the common errors; MB_ESINGULAR if the determinant is
/// no unit.
#[unsafe(export_name = name!("_ring_inv"))]
pub unsafe extern "C" fn ring_inv(
    r#mod: *const MBModInfo, n: usize, X: *mut E, rsX: isize, csX: isize, A: *const E, rsA: isize, csA: isize,
) -> MBStatus {
    let (X, A) = (matrix("X", X, n, n, rsX, csX), matrix("A", A, n, n, rsA, csA));
    // SAFETY: the C caller's contract. X is written after the last read.
    unsafe {
        in_ring(name!("_ring_inv"), r#mod, |cx, ring| {
            check_output(X)?;
            staged!(ring => {
                let inverse = composite::inverse(cx, ring, ring.read(cx, A.input(cx, &[])?)?.view())?;
                ring.write(cx, X.output(&[])?, inverse.view())
            })
        })
    }
}

/// X = one solution of A X = B, for any modulus. A is m x n, B is m x r and X is n x r. Errors: the common errors;
/// MB_EINCONSISTENT if there is none.
#[unsafe(export_name = name!("_ring_solve"))]
pub unsafe extern "C" fn ring_solve(
    r#mod: *const MBModInfo, m: usize, n: usize, r: usize, X: *mut E, rsX: isize, csX: isize, A: *const E, rsA: isize,
    csA: isize, B: *const E, rsB: isize, csB: isize,
) -> MBStatus {
    let (X, A, B) = (matrix("X", X, n, r, rsX, csX), matrix("A", A, m, n, rsA, csA), matrix("B", B, m, r, rsB, csB));
    // SAFETY: the C caller's contract. X is written after the last read.
    unsafe {
        in_ring(name!("_ring_solve"), r#mod, |cx, ring| {
            check_output(X).and(A.region()).and(B.region())?;
            if r == 0 {
                return Ok(());
            }
            staged!(ring => {
                let (A, B) = (ring.read(cx, A.input(cx, &[])?)?, ring.read(cx, B.input(cx, &[])?)?);
                let solution = composite::solve(cx, ring, A.view(), B.view())?;
                ring.fill(cx, X.output(&[])?, |X| solution.write(cx, X))
            })
        })
    }
}

/// The first *count rows of H become the Howell form of the m x n matrix A, for any modulus: the one echelon form with the
/// same row span whose pivots divide the modulus and exceed the cells above them, and whose rows from any one on span all
/// vectors of that span that start no earlier. *count may exceed m. H has room for n x n, and its other rows are not
/// written. Errors: the common errors.
#[unsafe(export_name = name!("_howell"))]
pub unsafe extern "C" fn howell(
    r#mod: *const MBModInfo, m: usize, n: usize, count: *mut usize, H: *mut E, rsH: isize, csH: isize, A: *const E,
    rsA: isize, csA: isize,
) -> MBStatus {
    let (H, A) = (matrix("H", H, n, n, rsH, csH), matrix("A", A, m, n, rsA, csA));
    // SAFETY: the C caller's contract. The outputs are apart, and written after the last read.
    unsafe {
        in_ring(name!("_howell"), r#mod, |cx, ring| {
            let count = count_result("count", count, &[check_output(H)?])?;
            staged!(ring => {
                let rows = composite::howell(cx, ring, ring.read(cx, A.input(cx, &[])?)?.view())?;
                ring.write(cx, H.output(&[])?.into_block(..rows.rows(), ..), rows.view())?;
                count.set(rows.rows());
            });
            Ok(())
        })
    }
}

/// d = the diagonal of the Smith form of the m x n matrix A: min(m, n) divisors of the modulus, each dividing the next.
/// The modulus itself stands for 0. Errors: the common errors.
#[unsafe(export_name = name!("_smith"))]
pub unsafe extern "C" fn smith(
    r#mod: *const MBModInfo, m: usize, n: usize, d: *mut u64, A: *const E, rsA: isize, csA: isize,
) -> MBStatus {
    let (d, A) = (vector("d", d, m.min(n), 1), matrix("A", A, m, n, rsA, csA));
    // SAFETY: the C caller's contract. d is written after the last read.
    unsafe {
        in_ring(name!("_smith"), r#mod, |cx, ring| {
            d.output(&[])?;
            let found = staged!(ring => composite::smith(cx, ring, ring.read(cx, A.input(cx, &[])?)?.view()))?;
            blas::copy_in_steps(cx, d.output(&[])?, Mat::vector(&found))
        })
    }
}
