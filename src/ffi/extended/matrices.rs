//! Products and solving in extended precision.

use super::E;
use crate::blas::winograd::Variant;
use crate::cpu::Cpu;
use crate::error::Result;
use crate::extended::{self, Algorithm, Method, Number};
use crate::ffi::operand::{Operand, matrix};
use crate::ffi::status::{MBStatus, call};
use crate::runtime::Context;
use crate::view::{Mat, MatMut};

type Parts = Number<{ size_of::<E>() / size_of::<f64>() }>;
type Routine = fn(&Context, Method, MatMut<Parts>, Mat<Parts>, Mat<Parts>) -> Result<()>;

/// Runs a routine with one output and two inputs.
unsafe fn run(function: &'static str, routine: Routine, algorithm: Algorithm, operands: [Operand<E>; 3]) -> MBStatus {
    let [out, A, B] = operands.map(Operand::bits::<Parts>);
    call(function, |cx| {
        // SAFETY: the C caller's contract; there is one output.
        let (out, A, B) = unsafe { (out.output(&[])?, A.input(cx, &[out.region()?])?, B.input(cx, &[out.region()?])?) };
        routine(cx, Method { cpu: Cpu::chosen(), algorithm }, out, A.view(), B.view())
    })
}

/// C = A B by the fastest method that keeps the error bound of _mulmm_normal, however badly A and B are scaled. C is m
/// x n, A is m x k and B is k x n. A result that overflows is not finite. Errors: the common errors; MB_EARGUMENT for
/// NaN or infinity in A or B.
#[unsafe(export_name = name!("_mulmm"))]
pub unsafe extern "C" fn mulmm(
    m: usize, n: usize, k: usize, C: *mut E, rsC: isize, csC: isize, A: *const E, rsA: isize, csA: isize, B: *const E,
    rsB: isize, csB: isize,
) -> MBStatus {
    let operands = [matrix("C", C, m, n, rsC, csC), matrix("A", A, m, k, rsA, csA), matrix("B", B, k, n, rsB, csB)];
    // SAFETY: the C caller's contract.
    unsafe { run(name!("_mulmm"), extended::multiply, Algorithm::Fastest, operands) }
}

/// C = A B by the blocked product. Barring underflow, the error of each cell is at most k e times that cell of |A| |B|,
/// where e is 2^-100 for double-double and 2^-192 for quad-double. C is m x n, A is m x k and B is k x n. A result that
/// overflows is not finite. Errors: the common errors; MB_EARGUMENT for NaN or infinity in A or B.
#[unsafe(export_name = name!("_mulmm_normal"))]
pub unsafe extern "C" fn mulmm_normal(
    m: usize, n: usize, k: usize, C: *mut E, rsC: isize, csC: isize, A: *const E, rsA: isize, csA: isize, B: *const E,
    rsB: isize, csB: isize,
) -> MBStatus {
    let operands = [matrix("C", C, m, n, rsC, csC), matrix("A", A, m, k, rsA, csA), matrix("B", B, k, n, rsB, csB)];
    // SAFETY: the C caller's contract.
    unsafe { run(name!("_mulmm_normal"), extended::multiply, Algorithm::Blocked, operands) }
}

/// C = A B by Strassen's recursion, with at least one step if m, n, k >= 2. Its error is bounded only by the largest
/// cells of A and B: see docs/extended.md. C is m x n, A is m x k and B is k x n. A result that overflows is not
/// finite. Errors: the common errors; MB_EARGUMENT for NaN or infinity in A or B.
#[unsafe(export_name = name!("_mulmm_strassen"))]
pub unsafe extern "C" fn mulmm_strassen(
    m: usize, n: usize, k: usize, C: *mut E, rsC: isize, csC: isize, A: *const E, rsA: isize, csA: isize, B: *const E,
    rsB: isize, csB: isize,
) -> MBStatus {
    let operands = [matrix("C", C, m, n, rsC, csC), matrix("A", A, m, k, rsA, csA), matrix("B", B, k, n, rsB, csB)];
    // SAFETY: the C caller's contract.
    unsafe { run(name!("_mulmm_strassen"), extended::multiply, Algorithm::Recursive(Variant::Strassen), operands) }
}

/// C = A B by the Strassen-Winograd recursion, with at least one step if m, n, k >= 2. Its error is bounded only by the
/// largest cells of A and B: see docs/extended.md. C is m x n, A is m x k and B is k x n. A result that overflows is
/// not finite. Errors: the common errors; MB_EARGUMENT for NaN or infinity in A or B.
#[unsafe(export_name = name!("_mulmm_winograd"))]
pub unsafe extern "C" fn mulmm_winograd(
    m: usize, n: usize, k: usize, C: *mut E, rsC: isize, csC: isize, A: *const E, rsA: isize, csA: isize, B: *const E,
    rsB: isize, csB: isize,
) -> MBStatus {
    let operands = [matrix("C", C, m, n, rsC, csC), matrix("A", A, m, k, rsA, csA), matrix("B", B, k, n, rsB, csB)];
    // SAFETY: the C caller's contract.
    unsafe { run(name!("_mulmm_winograd"), extended::multiply, Algorithm::Recursive(Variant::Winograd), operands) }
}

/// Solves A X = B by blocked LU with partial pivoting. A is n x n, and X and B are n x r. Errors: the common errors;
/// MB_EARGUMENT for NaN or infinity in A or B; MB_ESINGULAR if a pivot is zero.
#[unsafe(export_name = name!("_solve"))]
pub unsafe extern "C" fn solve(
    n: usize, r: usize, X: *mut E, rsX: isize, csX: isize, A: *const E, rsA: isize, csA: isize, B: *const E,
    rsB: isize, csB: isize,
) -> MBStatus {
    let operands = [matrix("X", X, n, r, rsX, csX), matrix("A", A, n, n, rsA, csA), matrix("B", B, n, r, rsB, csB)];
    // SAFETY: the C caller's contract.
    unsafe { run(name!("_solve"), extended::solve, Algorithm::Fastest, operands) }
}
