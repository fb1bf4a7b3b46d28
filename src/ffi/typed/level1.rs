//! Level 1: element-wise routines on vectors and matrices, and the dot product.

use super::{E, R};
use crate::blas::{self, Op};
use crate::element::Lane;
use crate::ffi::elementwise::{SHORT_CALL, arithmetic, copy, swap};
use crate::ffi::modulus::MBModInfo;
use crate::ffi::operand::{Operand, Place, matrix, vector};
use crate::ffi::status::{MB_OK, MBStatus, call, guarded};
use crate::ffi::structure::either;

/// Exchanges the bits of x and y, for vectors of length n. They must be the same view or share no cell. Errors: the
/// common errors.
#[unsafe(export_name = name!("swapv"))]
pub unsafe extern "C" fn swapv_in_place(n: usize, x: *mut E, incx: isize, y: *mut E, incy: isize) -> MBStatus {
    // SAFETY: the C caller's contract.
    unsafe { swap(name!("swapv"), vector("x", x, n, incx), vector("y", y, n, incy)) }
}

/// z = x, bit for bit, for vectors of length n. Errors: the common errors.
#[unsafe(export_name = name!("_copyv"))]
pub unsafe extern "C" fn copyv(n: usize, z: *mut E, incz: isize, x: *const E, incx: isize) -> MBStatus {
    // SAFETY: the C caller's contract.
    unsafe { copy(name!("_copyv"), vector("z", z, n, incz), vector("x", x, n, incx)) }
}

/// x = -x, for vectors of length n. Errors: the common errors.
#[unsafe(export_name = name!("negv"))]
pub unsafe extern "C" fn negv_in_place(r#mod: *const MBModInfo, n: usize, x: *mut E, incx: isize) -> MBStatus {
    let x = vector("x", x, n, incx);
    // SAFETY: the C caller's contract.
    unsafe { arithmetic::<E, R>(name!("negv"), r#mod, Op::Neg, x, x, x) }
}

/// z = -x, for vectors of length n. Errors: the common errors.
#[unsafe(export_name = name!("_negv"))]
pub unsafe extern "C" fn negv(
    r#mod: *const MBModInfo, n: usize, z: *mut E, incz: isize, x: *const E, incx: isize,
) -> MBStatus {
    let (z, x) = (vector("z", z, n, incz), vector("x", x, n, incx));
    // SAFETY: the C caller's contract.
    unsafe { arithmetic::<E, R>(name!("_negv"), r#mod, Op::Neg, z, x, x) }
}

/// x += y, for vectors of length n. Errors: the common errors.
#[unsafe(export_name = name!("addv"))]
pub unsafe extern "C" fn addv_in_place(
    r#mod: *const MBModInfo, n: usize, x: *mut E, incx: isize, y: *const E, incy: isize,
) -> MBStatus {
    let (x, y) = (vector("x", x, n, incx), vector("y", y, n, incy));
    // SAFETY: the C caller's contract.
    unsafe { arithmetic::<E, R>(name!("addv"), r#mod, Op::Add, x, x, y) }
}

/// z = x + y, for vectors of length n. Errors: the common errors.
#[unsafe(export_name = name!("_addv"))]
pub unsafe extern "C" fn addv(
    r#mod: *const MBModInfo, n: usize, z: *mut E, incz: isize, x: *const E, incx: isize, y: *const E, incy: isize,
) -> MBStatus {
    let (z, x, y) = (vector("z", z, n, incz), vector("x", x, n, incx), vector("y", y, n, incy));
    // SAFETY: the C caller's contract.
    unsafe { arithmetic::<E, R>(name!("_addv"), r#mod, Op::Add, z, x, y) }
}

/// x -= y, for vectors of length n. Errors: the common errors.
#[unsafe(export_name = name!("subv"))]
pub unsafe extern "C" fn subv_in_place(
    r#mod: *const MBModInfo, n: usize, x: *mut E, incx: isize, y: *const E, incy: isize,
) -> MBStatus {
    let (x, y) = (vector("x", x, n, incx), vector("y", y, n, incy));
    // SAFETY: the C caller's contract.
    unsafe { arithmetic::<E, R>(name!("subv"), r#mod, Op::Sub, x, x, y) }
}

/// z = x - y, for vectors of length n. Errors: the common errors.
#[unsafe(export_name = name!("_subv"))]
pub unsafe extern "C" fn subv(
    r#mod: *const MBModInfo, n: usize, z: *mut E, incz: isize, x: *const E, incx: isize, y: *const E, incy: isize,
) -> MBStatus {
    let (z, x, y) = (vector("z", z, n, incz), vector("x", x, n, incx), vector("y", y, n, incy));
    // SAFETY: the C caller's contract.
    unsafe { arithmetic::<E, R>(name!("_subv"), r#mod, Op::Sub, z, x, y) }
}

/// x *= alpha, for vectors of length n. Errors: the common errors.
#[unsafe(export_name = name!("scalv"))]
pub unsafe extern "C" fn scalv_in_place(
    r#mod: *const MBModInfo, n: usize, x: *mut E, incx: isize, alpha: i64,
) -> MBStatus {
    let x = vector("x", x, n, incx);
    // SAFETY: the C caller's contract.
    unsafe { arithmetic::<E, R>(name!("scalv"), r#mod, Op::Scale(alpha), x, x, x) }
}

/// z = alpha x, for vectors of length n. Errors: the common errors.
#[unsafe(export_name = name!("_scalv"))]
pub unsafe extern "C" fn scalv(
    r#mod: *const MBModInfo, n: usize, z: *mut E, incz: isize, alpha: i64, x: *const E, incx: isize,
) -> MBStatus {
    let (z, x) = (vector("z", z, n, incz), vector("x", x, n, incx));
    // SAFETY: the C caller's contract.
    unsafe { arithmetic::<E, R>(name!("_scalv"), r#mod, Op::Scale(alpha), z, x, x) }
}

/// x = alpha x + y, for vectors of length n. Errors: the common errors.
#[unsafe(export_name = name!("addscalv"))]
pub unsafe extern "C" fn addscalv_in_place(
    r#mod: *const MBModInfo, n: usize, x: *mut E, incx: isize, alpha: i64, y: *const E, incy: isize,
) -> MBStatus {
    let (x, y) = (vector("x", x, n, incx), vector("y", y, n, incy));
    // SAFETY: the C caller's contract.
    unsafe { arithmetic::<E, R>(name!("addscalv"), r#mod, Op::ScaleAdd(alpha), x, x, y) }
}

/// z = alpha x + y, for vectors of length n. Errors: the common errors.
#[unsafe(export_name = name!("_addscalv"))]
pub unsafe extern "C" fn addscalv(
    r#mod: *const MBModInfo, n: usize, z: *mut E, incz: isize, alpha: i64, x: *const E, incx: isize, y: *const E,
    incy: isize,
) -> MBStatus {
    let (z, x, y) = (vector("z", z, n, incz), vector("x", x, n, incx), vector("y", y, n, incy));
    // SAFETY: the C caller's contract.
    unsafe { arithmetic::<E, R>(name!("_addscalv"), r#mod, Op::ScaleAdd(alpha), z, x, y) }
}

/// y += alpha x, for vectors of length n. Errors: the common errors.
#[unsafe(export_name = name!("axpyv"))]
pub unsafe extern "C" fn axpyv_in_place(
    r#mod: *const MBModInfo, n: usize, y: *mut E, incy: isize, alpha: i64, x: *const E, incx: isize,
) -> MBStatus {
    let (y, x) = (vector("y", y, n, incy), vector("x", x, n, incx));
    // SAFETY: the C caller's contract.
    unsafe { arithmetic::<E, R>(name!("axpyv"), r#mod, Op::ScaleAdd(alpha), y, x, y) }
}

/// Exchanges the bits of X and Y, for m x n matrices. They must be the same view or share no cell. Errors: the common
/// errors.
#[unsafe(export_name = name!("swapm"))]
pub unsafe extern "C" fn swapm_in_place(
    m: usize, n: usize, X: *mut E, rsX: isize, csX: isize, Y: *mut E, rsY: isize, csY: isize,
) -> MBStatus {
    // SAFETY: the C caller's contract.
    unsafe { swap(name!("swapm"), matrix("X", X, m, n, rsX, csX), matrix("Y", Y, m, n, rsY, csY)) }
}

/// Z = X, bit for bit, for m x n matrices. Exchanging the strides of X transposes it. Errors: the common errors.
#[unsafe(export_name = name!("_copym"))]
pub unsafe extern "C" fn copym(
    m: usize, n: usize, Z: *mut E, rsZ: isize, csZ: isize, X: *const E, rsX: isize, csX: isize,
) -> MBStatus {
    // SAFETY: the C caller's contract.
    unsafe { copy(name!("_copym"), matrix("Z", Z, m, n, rsZ, csZ), matrix("X", X, m, n, rsX, csX)) }
}

/// X = -X, for m x n matrices. Errors: the common errors.
#[unsafe(export_name = name!("negm"))]
pub unsafe extern "C" fn negm_in_place(
    r#mod: *const MBModInfo, m: usize, n: usize, X: *mut E, rsX: isize, csX: isize,
) -> MBStatus {
    let X = matrix("X", X, m, n, rsX, csX);
    // SAFETY: the C caller's contract.
    unsafe { arithmetic::<E, R>(name!("negm"), r#mod, Op::Neg, X, X, X) }
}

/// Z = -X, for m x n matrices. Errors: the common errors.
#[unsafe(export_name = name!("_negm"))]
pub unsafe extern "C" fn negm(
    r#mod: *const MBModInfo, m: usize, n: usize, Z: *mut E, rsZ: isize, csZ: isize, X: *const E, rsX: isize, csX: isize,
) -> MBStatus {
    let (Z, X) = (matrix("Z", Z, m, n, rsZ, csZ), matrix("X", X, m, n, rsX, csX));
    // SAFETY: the C caller's contract.
    unsafe { arithmetic::<E, R>(name!("_negm"), r#mod, Op::Neg, Z, X, X) }
}

/// X += Y, for m x n matrices. Errors: the common errors.
#[unsafe(export_name = name!("addm"))]
pub unsafe extern "C" fn addm_in_place(
    r#mod: *const MBModInfo, m: usize, n: usize, X: *mut E, rsX: isize, csX: isize, Y: *const E, rsY: isize, csY: isize,
) -> MBStatus {
    let (X, Y) = (matrix("X", X, m, n, rsX, csX), matrix("Y", Y, m, n, rsY, csY));
    // SAFETY: the C caller's contract.
    unsafe { arithmetic::<E, R>(name!("addm"), r#mod, Op::Add, X, X, Y) }
}

/// Z = X + Y, for m x n matrices. Errors: the common errors.
#[unsafe(export_name = name!("_addm"))]
pub unsafe extern "C" fn addm(
    r#mod: *const MBModInfo, m: usize, n: usize, Z: *mut E, rsZ: isize, csZ: isize, X: *const E, rsX: isize,
    csX: isize, Y: *const E, rsY: isize, csY: isize,
) -> MBStatus {
    let (Z, X, Y) = (matrix("Z", Z, m, n, rsZ, csZ), matrix("X", X, m, n, rsX, csX), matrix("Y", Y, m, n, rsY, csY));
    // SAFETY: the C caller's contract.
    unsafe { arithmetic::<E, R>(name!("_addm"), r#mod, Op::Add, Z, X, Y) }
}

/// X -= Y, for m x n matrices. Errors: the common errors.
#[unsafe(export_name = name!("subm"))]
pub unsafe extern "C" fn subm_in_place(
    r#mod: *const MBModInfo, m: usize, n: usize, X: *mut E, rsX: isize, csX: isize, Y: *const E, rsY: isize, csY: isize,
) -> MBStatus {
    let (X, Y) = (matrix("X", X, m, n, rsX, csX), matrix("Y", Y, m, n, rsY, csY));
    // SAFETY: the C caller's contract.
    unsafe { arithmetic::<E, R>(name!("subm"), r#mod, Op::Sub, X, X, Y) }
}

/// Z = X - Y, for m x n matrices. Errors: the common errors.
#[unsafe(export_name = name!("_subm"))]
pub unsafe extern "C" fn subm(
    r#mod: *const MBModInfo, m: usize, n: usize, Z: *mut E, rsZ: isize, csZ: isize, X: *const E, rsX: isize,
    csX: isize, Y: *const E, rsY: isize, csY: isize,
) -> MBStatus {
    let (Z, X, Y) = (matrix("Z", Z, m, n, rsZ, csZ), matrix("X", X, m, n, rsX, csX), matrix("Y", Y, m, n, rsY, csY));
    // SAFETY: the C caller's contract.
    unsafe { arithmetic::<E, R>(name!("_subm"), r#mod, Op::Sub, Z, X, Y) }
}

/// X *= alpha, for m x n matrices. Errors: the common errors.
#[unsafe(export_name = name!("scalm"))]
pub unsafe extern "C" fn scalm_in_place(
    r#mod: *const MBModInfo, m: usize, n: usize, X: *mut E, rsX: isize, csX: isize, alpha: i64,
) -> MBStatus {
    let X = matrix("X", X, m, n, rsX, csX);
    // SAFETY: the C caller's contract.
    unsafe { arithmetic::<E, R>(name!("scalm"), r#mod, Op::Scale(alpha), X, X, X) }
}

/// Z = alpha X, for m x n matrices. Errors: the common errors.
#[unsafe(export_name = name!("_scalm"))]
pub unsafe extern "C" fn scalm(
    r#mod: *const MBModInfo, m: usize, n: usize, Z: *mut E, rsZ: isize, csZ: isize, alpha: i64, X: *const E,
    rsX: isize, csX: isize,
) -> MBStatus {
    let (Z, X) = (matrix("Z", Z, m, n, rsZ, csZ), matrix("X", X, m, n, rsX, csX));
    // SAFETY: the C caller's contract.
    unsafe { arithmetic::<E, R>(name!("_scalm"), r#mod, Op::Scale(alpha), Z, X, X) }
}

/// X = alpha X + Y, for m x n matrices. Errors: the common errors.
#[unsafe(export_name = name!("addscalm"))]
pub unsafe extern "C" fn addscalm_in_place(
    r#mod: *const MBModInfo, m: usize, n: usize, X: *mut E, rsX: isize, csX: isize, alpha: i64, Y: *const E,
    rsY: isize, csY: isize,
) -> MBStatus {
    let (X, Y) = (matrix("X", X, m, n, rsX, csX), matrix("Y", Y, m, n, rsY, csY));
    // SAFETY: the C caller's contract.
    unsafe { arithmetic::<E, R>(name!("addscalm"), r#mod, Op::ScaleAdd(alpha), X, X, Y) }
}

/// Z = alpha X + Y, for m x n matrices. Errors: the common errors.
#[unsafe(export_name = name!("_addscalm"))]
pub unsafe extern "C" fn addscalm(
    r#mod: *const MBModInfo, m: usize, n: usize, Z: *mut E, rsZ: isize, csZ: isize, alpha: i64, X: *const E,
    rsX: isize, csX: isize, Y: *const E, rsY: isize, csY: isize,
) -> MBStatus {
    let (Z, X, Y) = (matrix("Z", Z, m, n, rsZ, csZ), matrix("X", X, m, n, rsX, csX), matrix("Y", Y, m, n, rsY, csY));
    // SAFETY: the C caller's contract.
    unsafe { arithmetic::<E, R>(name!("_addscalm"), r#mod, Op::ScaleAdd(alpha), Z, X, Y) }
}

/// Y += alpha X, for m x n matrices. Errors: the common errors.
#[unsafe(export_name = name!("axpym"))]
pub unsafe extern "C" fn axpym_in_place(
    r#mod: *const MBModInfo, m: usize, n: usize, Y: *mut E, rsY: isize, csY: isize, alpha: i64, X: *const E,
    rsX: isize, csX: isize,
) -> MBStatus {
    let (Y, X) = (matrix("Y", Y, m, n, rsY, csY), matrix("X", X, m, n, rsX, csX));
    // SAFETY: the C caller's contract.
    unsafe { arithmetic::<E, R>(name!("axpym"), r#mod, Op::ScaleAdd(alpha), Y, X, Y) }
}

/// *result = the sum of x[i] y[i], for vectors of length n. Errors: the common errors.
#[unsafe(export_name = name!("dotprod"))]
pub unsafe extern "C" fn dotprod(
    r#mod: *const MBModInfo, n: usize, result: *mut E, x: *const E, incx: isize, y: *const E, incy: isize,
) -> MBStatus {
    let (x, y) = (vector("x", x, n, incx), vector("y", y, n, incy));
    // SAFETY: the C caller's contract. The result is set after the last read.
    guarded(name!("dotprod"), || unsafe {
        if let Ok(ring) = MBModInfo::ring::<R>(r#mod)
            && let Ok(result) = Place::new("result", result)
            && let (Some(x), Some(y)) = (x.plain_input(SHORT_CALL), y.plain_input(SHORT_CALL))
        {
            result.set(E::truncate(blas::dot(ring, x, y)));
            return MB_OK;
        }
        general_dot(r#mod, result, x, y)
    })
}

#[inline(never)]
unsafe fn general_dot(r#mod: *const MBModInfo, result: *mut E, x: Operand<E>, y: Operand<E>) -> MBStatus {
    call(name!("dotprod"), |cx| {
        // SAFETY: the C caller's contract. The result is set after the last read.
        let (ring, result, x, y) = unsafe {
            (MBModInfo::any::<R>(r#mod)?, Place::new("result", result)?, x.input(cx, &[])?, y.input(cx, &[])?)
        };
        result.set(E::truncate(either!(E, ring => blas::dot_in_pieces(cx, ring, x.view(), y.view()))?));
        Ok(())
    })
}
