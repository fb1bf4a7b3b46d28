//! Level 3: the matrix product.

use super::{E, R};
use crate::blas::{Recursion, Scalars};
use crate::ffi::modulus::MBModInfo;
use crate::ffi::operand::{Operand, matrix};
use crate::ffi::status::{MB_OK, MBStatus, call, guarded};
use crate::ffi::width::Width;
use crate::kernels::blas::product::MAX_SMALL;

/// C = α·A·B + β·C
#[inline(always)]
unsafe fn product(
    function: &'static str, info: *const MBModInfo, recursion: Recursion, [C, A, B]: [Operand<E>; 3], alpha: i64,
    beta: i64,
) -> MBStatus {
    // SAFETY: the C caller's contract; C is the only output.
    guarded(function, || unsafe {
        if let (Recursion::Auto | Recursion::Never, Ok((ring, None))) = (recursion, MBModInfo::open::<R>(info))
            && let Some((c, factors)) = C.plain_views(A, B, MAX_SMALL)
            && let scalars = (Scalars { alpha: ring.reduce_signed(alpha), beta: ring.reduce_signed(beta) })
            && ring.small_product(c, factors, scalars)
        {
            return MB_OK;
        }
        general_product(function, info, recursion, [C, A, B], alpha, beta)
    })
}

#[inline(never)]
unsafe fn general_product(
    function: &'static str, info: *const MBModInfo, recursion: Recursion, [C, A, B]: [Operand<E>; 3], alpha: i64,
    beta: i64,
) -> MBStatus {
    // SAFETY: the C caller's contract; C is the only output.
    call(function, |cx| unsafe {
        let ((ring, named), out) = (MBModInfo::open::<R>(info)?, C.output(&[])?);
        // A square in place needs only one copy.
        let left = A.input(cx, &[C.region()?])?;
        let right = if B.region()? == A.region()? { None } else { Some(B.input(cx, &[C.region()?])?) };
        let scalars = Scalars { alpha: ring.reduce_signed(alpha), beta: ring.reduce_signed(beta) };
        let method = (named.filter(|_| recursion != Recursion::Auto), recursion);
        ring.product(cx, method, out, [left.view(), right.as_ref().unwrap_or(&left).view()], scalars)
    })
}

/// C = A B by the fastest method. C is m x n, A is m x k and B is k x n. Errors: the common errors.
#[unsafe(export_name = name!("_mulmm"))]
pub unsafe extern "C" fn mulmm(
    r#mod: *const MBModInfo, m: usize, n: usize, k: usize, C: *mut E, rsC: isize, csC: isize, A: *const E, rsA: isize,
    csA: isize, B: *const E, rsB: isize, csB: isize,
) -> MBStatus {
    let operands = [matrix("C", C, m, n, rsC, csC), matrix("A", A, m, k, rsA, csA), matrix("B", B, k, n, rsB, csB)];
    // SAFETY: the C caller's contract.
    unsafe { product(name!("_mulmm"), r#mod, Recursion::Auto, operands, 1, 0) }
}

/// C = A B without recursion. C is m x n, A is m x k and B is k x n. Errors: the common errors.
#[unsafe(export_name = name!("_mulmm_normal"))]
pub unsafe extern "C" fn mulmm_normal(
    r#mod: *const MBModInfo, m: usize, n: usize, k: usize, C: *mut E, rsC: isize, csC: isize, A: *const E, rsA: isize,
    csA: isize, B: *const E, rsB: isize, csB: isize,
) -> MBStatus {
    let operands = [matrix("C", C, m, n, rsC, csC), matrix("A", A, m, k, rsA, csA), matrix("B", B, k, n, rsB, csB)];
    // SAFETY: the C caller's contract.
    unsafe { product(name!("_mulmm_normal"), r#mod, Recursion::Never, operands, 1, 0) }
}

/// C = A B with at least one Strassen-Winograd step if m, n, k >= 2. C is m x n, A is m x k and B is k x n. Errors: the
/// common errors.
#[unsafe(export_name = name!("_mulmm_winograd"))]
pub unsafe extern "C" fn mulmm_winograd(
    r#mod: *const MBModInfo, m: usize, n: usize, k: usize, C: *mut E, rsC: isize, csC: isize, A: *const E, rsA: isize,
    csA: isize, B: *const E, rsB: isize, csB: isize,
) -> MBStatus {
    let operands = [matrix("C", C, m, n, rsC, csC), matrix("A", A, m, k, rsA, csA), matrix("B", B, k, n, rsB, csB)];
    // SAFETY: the C caller's contract.
    unsafe { product(name!("_mulmm_winograd"), r#mod, Recursion::AtLeast(1), operands, 1, 0) }
}

/// A second spelling of _mulmm_normal: C = A B without recursion. C is m x n, A is m x k and B is k x n. Errors: the
/// common errors.
#[unsafe(export_name = name!("mulmm_normal"))]
pub unsafe extern "C" fn mulmm_normal_second_spelling(
    r#mod: *const MBModInfo, m: usize, n: usize, k: usize, C: *mut E, rsC: isize, csC: isize, A: *const E, rsA: isize,
    csA: isize, B: *const E, rsB: isize, csB: isize,
) -> MBStatus {
    let operands = [matrix("C", C, m, n, rsC, csC), matrix("A", A, m, k, rsA, csA), matrix("B", B, k, n, rsB, csB)];
    // SAFETY: the C caller's contract.
    unsafe { product(name!("mulmm_normal"), r#mod, Recursion::Never, operands, 1, 0) }
}

/// A second spelling of _mulmm_winograd: C = A B with at least one Strassen-Winograd step if m, n, k >= 2. C is m x n,
/// A is m x k and B is k x n. Errors: the common errors.
#[unsafe(export_name = name!("mulmm_winograd"))]
pub unsafe extern "C" fn mulmm_winograd_second_spelling(
    r#mod: *const MBModInfo, m: usize, n: usize, k: usize, C: *mut E, rsC: isize, csC: isize, A: *const E, rsA: isize,
    csA: isize, B: *const E, rsB: isize, csB: isize,
) -> MBStatus {
    let operands = [matrix("C", C, m, n, rsC, csC), matrix("A", A, m, k, rsA, csA), matrix("B", B, k, n, rsB, csB)];
    // SAFETY: the C caller's contract.
    unsafe { product(name!("mulmm_winograd"), r#mod, Recursion::AtLeast(1), operands, 1, 0) }
}

/// C = alpha A B + beta C. If beta is 0 mod p, C is not read. C is m x n, A is m x k and B is k x n. Errors: the common
/// errors.
#[unsafe(export_name = name!("addmulmm"))]
pub unsafe extern "C" fn addmulmm_in_place(
    r#mod: *const MBModInfo, m: usize, n: usize, k: usize, C: *mut E, rsC: isize, csC: isize, alpha: i64, A: *const E,
    rsA: isize, csA: isize, B: *const E, rsB: isize, csB: isize, beta: i64,
) -> MBStatus {
    let operands = [matrix("C", C, m, n, rsC, csC), matrix("A", A, m, k, rsA, csA), matrix("B", B, k, n, rsB, csB)];
    // SAFETY: the C caller's contract.
    unsafe { product(name!("addmulmm"), r#mod, Recursion::Auto, operands, alpha, beta) }
}
