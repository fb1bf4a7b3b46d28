//! Normal forms under similarity.

use super::dense::{check_output, count_result, in_any_field, short_or_in_field};
use super::{E, R};
use crate::dense::small;
use crate::ffi::modulus::MBModInfo;
use crate::ffi::operand::{matrix, vector};
use crate::ffi::staging::Staging;
use crate::ffi::status::MBStatus;
use crate::ffi::structure::either_staged;
use crate::forms;
use crate::runtime::try_collect;
use crate::view::Mat;

/// Replaces the n x n matrix A by a similar one that is 0 below its subdiagonal. Errors: the common errors;
/// MB_ENOTPRIME.
#[unsafe(export_name = name!("hessenberg"))]
pub unsafe extern "C" fn hessenberg_in_place(
    r#mod: *const MBModInfo, n: usize, A: *mut E, rsA: isize, csA: isize,
) -> MBStatus {
    // SAFETY: the C caller's contract; A is the only operand.
    unsafe {
        in_any_field(name!("hessenberg"), r#mod, |cx, ring| {
            let A = matrix("A", A, n, n, rsA, csA).output(&[])?;
            either_staged!(ring => ring.update(cx, A, |A| forms::hessenberg(cx, ring, A)))
        })
    }
}

/// f = det(x I - A) for the n x n matrix A: n + 1 coefficients, constant term first. Errors: the common errors;
/// MB_ENOTPRIME.
#[unsafe(export_name = name!("_charpoly"))]
pub unsafe extern "C" fn charpoly(
    r#mod: *const MBModInfo, n: usize, f: *mut E, A: *const E, rsA: isize, csA: isize,
) -> MBStatus {
    let (f, A) = (vector("f", f, n.saturating_add(1), 1), matrix("A", A, n, n, rsA, csA));
    // SAFETY: the C caller's contract. f is written after the last read.
    unsafe {
        let short = |ring: &R| {
            let (f, [A, _]) = f.plain_views(A, A, small::MAX_SIZE)?;
            small::characteristic_polynomial(ring, f.into_row(0), A).map(Ok)
        };
        short_or_in_field(name!("_charpoly"), r#mod, short, |cx, ring| {
            check_output(f)?;
            either_staged!(ring => {
                let found = forms::characteristic_polynomial(cx, ring, ring.read(cx, A.input(cx, &[])?)?.view())?;
                ring.write(cx, f.output(&[])?, Mat::vector(&found))
            })
        })
    }
}

/// f = the monic polynomial of least degree with f(A) = 0 for the n x n matrix A: *flen coefficients, constant term
/// first. f has room for n + 1. Errors: the common errors; MB_ENOTPRIME.
#[unsafe(export_name = name!("_minpoly"))]
pub unsafe extern "C" fn minpoly(
    r#mod: *const MBModInfo, n: usize, flen: *mut usize, f: *mut E, A: *const E, rsA: isize, csA: isize,
) -> MBStatus {
    let (f, A) = (vector("f", f, n.saturating_add(1), 1), matrix("A", A, n, n, rsA, csA));
    // SAFETY: the C caller's contract. The outputs are apart, and written after the last read.
    unsafe {
        in_any_field(name!("_minpoly"), r#mod, |cx, ring| {
            let flen = count_result("flen", flen, &[check_output(f)?])?;
            either_staged!(ring => {
                let found = forms::minimal_polynomial(cx, ring, ring.read(cx, A.input(cx, &[])?)?.view())?;
                ring.write(cx, f.output(&[])?.into_block(.., ..found.len()), Mat::vector(&found))?;
                flen.set(found.len());
            });
            Ok(())
        })
    }
}

/// The Frobenius form of the n x n matrix A. It has *count monic invariant factors, none constant and each dividing the
/// next. Their degrees go to degrees, which has room for n. Their coefficients go end to end to coeffs, degree + 1 each,
/// constant term first; it has room for 2n. V may be NULL. If not, it becomes an invertible n x n matrix with A V = V F,
/// where F has the factors' companion blocks in that order: ones below the diagonal, and minus the coefficients in the
/// last column. Errors: the common errors; MB_ENOTPRIME.
#[unsafe(export_name = name!("_frobenius"))]
pub unsafe extern "C" fn frobenius(
    r#mod: *const MBModInfo, n: usize, count: *mut usize, degrees: *mut usize, coeffs: *mut E, V: *mut E, rsV: isize,
    csV: isize, A: *const E, rsA: isize, csA: isize,
) -> MBStatus {
    let (degrees, coeffs) = (vector("degrees", degrees, n, 1), vector("coeffs", coeffs, n.saturating_mul(2), 1));
    let side = if V.is_null() { 0 } else { n };
    let (V, A) = (matrix("V", V, side, side, rsV, csV), matrix("A", A, n, n, rsA, csA));
    // SAFETY: the C caller's contract. The outputs are apart, and written after the last read.
    unsafe {
        in_any_field(name!("_frobenius"), r#mod, |cx, ring| {
            let regions = [check_output(V)?, coeffs.region()?, degrees.region()?];
            coeffs.output(&regions[..1]).and(degrees.output(&regions[..2]))?;
            let count = count_result("count", count, &regions)?;
            either_staged!(ring => {
                let form = forms::frobenius(cx, ring, ring.read(cx, A.input(cx, &[])?)?.view(), side > 0)?;
                let all = try_collect(form.factors.iter().flatten().copied())?;
                if let Some(basis) = form.basis {
                    ring.write(cx, V.output(&[])?, basis.view().transposed())?;
                }
                ring.write(cx, coeffs.output(&[])?.into_block(.., ..all.len()), Mat::vector(&all))?;
                let mut degrees = degrees.output(&[])?;
                form.factors.iter().enumerate().for_each(|(t, f)| degrees.set(0, t, f.len() - 1));
                count.set(form.factors.len());
            });
            Ok(())
        })
    }
}
