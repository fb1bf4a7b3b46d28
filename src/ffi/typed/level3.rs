//! Level 3: products and powers of matrices.

use super::dense::{check_output, in_any_ring};
use super::{E, R};
use crate::blas::{Extension, Integers, Recursion, in_narrowest};
use crate::ffi::flags::triangle_flags;
use crate::ffi::modulus::MBModInfo;
use crate::ffi::operand::{Input, Operand, matrix};
use crate::ffi::staging::Staging;
use crate::ffi::status::{MB_OK, MBStatus, call, guarded};
use crate::ffi::structure::{AnyRing, either_staged};
use crate::ffi::width::Width;
use crate::kernels::blas::product::MAX_SMALL;
use crate::ring::Ring;
use crate::view::MatMut;
use crate::{dense, forms};
use std::ffi::c_int;

/// C = α·A·B + β·C
#[inline(always)]
unsafe fn product(
    function: &'static str, info: *const MBModInfo, recursion: Recursion, [C, A, B]: [Operand<E>; 3], alpha: i64,
    beta: i64,
) -> MBStatus {
    // SAFETY: the C caller's contract; C is the only output.
    guarded(function, || unsafe {
        if let (Recursion::Auto | Recursion::Never, Ok((ring, None))) = (recursion, MBModInfo::open::<R>(info))
            && let Some((c, [a, b])) = C.plain_views(A, B, MAX_SMALL)
            && ring.multiply_small(c, a, b, ring.scalars(alpha, beta))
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
    let (ring, views) = unsafe { (MBModInfo::any::<R>(info), C.plain_views(A, B, MAX_SMALL)) };
    if let (Ok(AnyRing::Extension(field)), Some((c, [a, b]))) = (ring, views)
        && in_narrowest!(field, E, N => {
            let ring = Extension::<N>::new(field);
            size_of::<N>() == size_of::<E>() && ring.multiply_small(c.cast(), a.cast(), b.cast(), ring.scalars(alpha, beta))
        })
    {
        return MB_OK;
    }
    // SAFETY: as above.
    call(function, |cx| unsafe {
        let (ring, out, written) = (MBModInfo::any::<R>(info)?, C.output(&[])?, [C.region()?]);
        // A square in place needs only one copy.
        let left = A.input(cx, &written)?;
        let right = if B.region()? == A.region()? { None } else { Some(B.input(cx, &written)?) };
        let (a, b) = (left.view(), right.as_ref().unwrap_or(&left).view());
        match ring {
            AnyRing::Residues(ring) => {
                let named = (*info).reducer.as_ref().filter(|_| recursion != Recursion::Auto);
                ring.product(cx, (named, recursion), out, [a, b], ring.scalars(alpha, beta))
            }
            AnyRing::Extension(field) => in_narrowest!(field, E, N => {
                let ring = &Extension::<N>::new(field);
                let (a, b) = (ring.read(cx, Input::Borrowed(a))?, ring.read(cx, Input::Borrowed(b))?);
                let scalars = ring.scalars(alpha, beta);
                let multiply = |c: MatMut<N>| ring.add_product(cx, c, a.view(), b.view(), scalars);
                if scalars.beta == 0 { ring.fill(cx, out, multiply) } else { ring.update(cx, out, multiply) }
            }),
        }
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

/// B = A B for a triangular A. A is n x n and B is n x r. flags is a sum of MB_UPPER and MB_UNIT; the other triangle is
/// ignored. Errors: the common errors; MB_EARGUMENT for other flags.
#[unsafe(export_name = name!("trmm"))]
pub unsafe extern "C" fn trmm_in_place(
    r#mod: *const MBModInfo, n: usize, r: usize, B: *mut E, rsB: isize, csB: isize, A: *const E, rsA: isize,
    csA: isize, flags: c_int,
) -> MBStatus {
    let (B, A) = (matrix("B", B, n, r, rsB, csB), matrix("A", A, n, n, rsA, csA));
    // SAFETY: the C caller's contract; B is the only output.
    unsafe {
        in_any_ring(name!("trmm"), r#mod, |cx, ring| {
            let (upper, unit) = triangle_flags(flags)?;
            let (out, A) = (B.output(&[])?, A.input(cx, &[B.region()?])?);
            either_staged!(ring => {
                let A = ring.read(cx, A)?;
                ring.update(cx, out, |B| dense::multiply_triangular(cx, ring, B, A.view(), upper, unit))
            })
        })
    }
}

/// X = A^e, where A^0 is the identity. Both are n x n. Errors: the common errors.
#[unsafe(export_name = name!("_powm"))]
pub unsafe extern "C" fn powm(
    r#mod: *const MBModInfo, n: usize, X: *mut E, rsX: isize, csX: isize, A: *const E, rsA: isize, csA: isize, e: u64,
) -> MBStatus {
    let (X, A) = (matrix("X", X, n, n, rsX, csX), matrix("A", A, n, n, rsA, csA));
    // SAFETY: the C caller's contract. X is written after the last read.
    unsafe {
        in_any_ring(name!("_powm"), r#mod, |cx, ring| {
            check_output(X)?;
            either_staged!(ring => {
                let power = forms::power(cx, ring, ring.read(cx, A.input(cx, &[])?)?.view(), e)?;
                ring.write(cx, X.output(&[])?, power.view())
            })
        })
    }
}
