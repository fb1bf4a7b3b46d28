//! Conversions from and to other storage.

use super::{E, R};
use crate::blas::convert::{Format, reduce_limbs};
use crate::blas::{Piece, in_pieces};
use crate::ffi::elementwise::{export, reduce};
use crate::ffi::integers::{MBZ, reduce_integers};
use crate::ffi::modulus::MBModInfo;
use crate::ffi::operand::{matrix, vector};
use crate::ffi::status::{MBStatus, call};
use crate::ffi::structure::either;

/// z = x mod p, for vectors of length n. Errors: the common errors.
#[unsafe(export_name = name!("_modv_u8"))]
pub unsafe extern "C" fn modv_u8(
    r#mod: *const MBModInfo, n: usize, z: *mut E, incz: isize, x: *const u8, incx: isize,
) -> MBStatus {
    let (z, x) = (vector("z", z, n, incz), vector("x", x, n, incx));
    // SAFETY: the C caller's contract.
    unsafe { reduce::<R, _>(name!("_modv_u8"), r#mod, Format::Unsigned, z, x) }
}

/// z = x mod p, for vectors of length n. Errors: the common errors.
#[unsafe(export_name = name!("_modv_u16"))]
pub unsafe extern "C" fn modv_u16(
    r#mod: *const MBModInfo, n: usize, z: *mut E, incz: isize, x: *const u16, incx: isize,
) -> MBStatus {
    let (z, x) = (vector("z", z, n, incz), vector("x", x, n, incx));
    // SAFETY: the C caller's contract.
    unsafe { reduce::<R, _>(name!("_modv_u16"), r#mod, Format::Unsigned, z, x) }
}

/// z = x mod p, for vectors of length n. Errors: the common errors.
#[unsafe(export_name = name!("_modv_u32"))]
pub unsafe extern "C" fn modv_u32(
    r#mod: *const MBModInfo, n: usize, z: *mut E, incz: isize, x: *const u32, incx: isize,
) -> MBStatus {
    let (z, x) = (vector("z", z, n, incz), vector("x", x, n, incx));
    // SAFETY: the C caller's contract.
    unsafe { reduce::<R, _>(name!("_modv_u32"), r#mod, Format::Unsigned, z, x) }
}

/// z = x mod p, for vectors of length n. Errors: the common errors.
#[unsafe(export_name = name!("_modv_u64"))]
pub unsafe extern "C" fn modv_u64(
    r#mod: *const MBModInfo, n: usize, z: *mut E, incz: isize, x: *const u64, incx: isize,
) -> MBStatus {
    let (z, x) = (vector("z", z, n, incz), vector("x", x, n, incx));
    // SAFETY: the C caller's contract.
    unsafe { reduce::<R, _>(name!("_modv_u64"), r#mod, Format::Unsigned, z, x) }
}

/// z = x mod p, for vectors of length n. Errors: the common errors.
#[unsafe(export_name = name!("_modv_i8"))]
pub unsafe extern "C" fn modv_i8(
    r#mod: *const MBModInfo, n: usize, z: *mut E, incz: isize, x: *const i8, incx: isize,
) -> MBStatus {
    let (z, x) = (vector("z", z, n, incz), vector("x", x, n, incx));
    // SAFETY: the C caller's contract.
    unsafe { reduce::<R, _>(name!("_modv_i8"), r#mod, Format::Signed, z, x.bits::<u8>()) }
}

/// z = x mod p, for vectors of length n. Errors: the common errors.
#[unsafe(export_name = name!("_modv_i16"))]
pub unsafe extern "C" fn modv_i16(
    r#mod: *const MBModInfo, n: usize, z: *mut E, incz: isize, x: *const i16, incx: isize,
) -> MBStatus {
    let (z, x) = (vector("z", z, n, incz), vector("x", x, n, incx));
    // SAFETY: the C caller's contract.
    unsafe { reduce::<R, _>(name!("_modv_i16"), r#mod, Format::Signed, z, x.bits::<u16>()) }
}

/// z = x mod p, for vectors of length n. Errors: the common errors.
#[unsafe(export_name = name!("_modv_i32"))]
pub unsafe extern "C" fn modv_i32(
    r#mod: *const MBModInfo, n: usize, z: *mut E, incz: isize, x: *const i32, incx: isize,
) -> MBStatus {
    let (z, x) = (vector("z", z, n, incz), vector("x", x, n, incx));
    // SAFETY: the C caller's contract.
    unsafe { reduce::<R, _>(name!("_modv_i32"), r#mod, Format::Signed, z, x.bits::<u32>()) }
}

/// z = x mod p, for vectors of length n. Errors: the common errors.
#[unsafe(export_name = name!("_modv_i64"))]
pub unsafe extern "C" fn modv_i64(
    r#mod: *const MBModInfo, n: usize, z: *mut E, incz: isize, x: *const i64, incx: isize,
) -> MBStatus {
    let (z, x) = (vector("z", z, n, incz), vector("x", x, n, incx));
    // SAFETY: the C caller's contract.
    unsafe { reduce::<R, _>(name!("_modv_i64"), r#mod, Format::Signed, z, x.bits::<u64>()) }
}

/// z = x mod p, for vectors of length n. Errors: the common errors; MB_EARGUMENT if a value is not an integer.
#[unsafe(export_name = name!("_modv_f32"))]
pub unsafe extern "C" fn modv_f32(
    r#mod: *const MBModInfo, n: usize, z: *mut E, incz: isize, x: *const f32, incx: isize,
) -> MBStatus {
    let (z, x) = (vector("z", z, n, incz), vector("x", x, n, incx));
    // SAFETY: the C caller's contract.
    unsafe { reduce::<R, _>(name!("_modv_f32"), r#mod, Format::Float, z, x.bits::<u32>()) }
}

/// z = x mod p, for vectors of length n. Errors: the common errors; MB_EARGUMENT if a value is not an integer.
#[unsafe(export_name = name!("_modv_f64"))]
pub unsafe extern "C" fn modv_f64(
    r#mod: *const MBModInfo, n: usize, z: *mut E, incz: isize, x: *const f64, incx: isize,
) -> MBStatus {
    let (z, x) = (vector("z", z, n, incz), vector("x", x, n, incx));
    // SAFETY: the C caller's contract.
    unsafe { reduce::<R, _>(name!("_modv_f64"), r#mod, Format::Float, z, x.bits::<u64>()) }
}

/// z = x mod p with -p/2 < z <= p/2, for vectors of length n. Errors: the common errors.
#[unsafe(export_name = name!("_liftv_i64"))]
pub unsafe extern "C" fn liftv_i64(
    r#mod: *const MBModInfo, n: usize, z: *mut i64, incz: isize, x: *const E, incx: isize,
) -> MBStatus {
    let (z, x) = (vector("z", z, n, incz), vector("x", x, n, incx));
    // SAFETY: the C caller's contract.
    unsafe { export::<R>(name!("_liftv_i64"), r#mod, Format::Signed, z.bits(), x) }
}

/// z = x mod p with 0 <= z < p, for vectors of length n. Errors: the common errors.
#[unsafe(export_name = name!("_exportv_u64"))]
pub unsafe extern "C" fn exportv_u64(
    r#mod: *const MBModInfo, n: usize, z: *mut u64, incz: isize, x: *const E, incx: isize,
) -> MBStatus {
    let (z, x) = (vector("z", z, n, incz), vector("x", x, n, incx));
    // SAFETY: the C caller's contract.
    unsafe { export::<R>(name!("_exportv_u64"), r#mod, Format::Unsigned, z, x) }
}

/// z = x mod p with 0 <= z < p, for vectors of length n. Errors: the common errors; MB_EMODULUS if p > 2^53.
#[unsafe(export_name = name!("_exportv_f64"))]
pub unsafe extern "C" fn exportv_f64(
    r#mod: *const MBModInfo, n: usize, z: *mut f64, incz: isize, x: *const E, incx: isize,
) -> MBStatus {
    let (z, x) = (vector("z", z, n, incz), vector("x", x, n, incx));
    // SAFETY: the C caller's contract.
    unsafe { export::<R>(name!("_exportv_f64"), r#mod, Format::Float, z.bits(), x) }
}

/// Z = X mod p, for m x n matrices. Errors: the common errors.
#[unsafe(export_name = name!("_modm_u8"))]
pub unsafe extern "C" fn modm_u8(
    r#mod: *const MBModInfo, m: usize, n: usize, Z: *mut E, rsZ: isize, csZ: isize, X: *const u8, rsX: isize,
    csX: isize,
) -> MBStatus {
    let (Z, X) = (matrix("Z", Z, m, n, rsZ, csZ), matrix("X", X, m, n, rsX, csX));
    // SAFETY: the C caller's contract.
    unsafe { reduce::<R, _>(name!("_modm_u8"), r#mod, Format::Unsigned, Z, X) }
}

/// Z = X mod p, for m x n matrices. Errors: the common errors.
#[unsafe(export_name = name!("_modm_u16"))]
pub unsafe extern "C" fn modm_u16(
    r#mod: *const MBModInfo, m: usize, n: usize, Z: *mut E, rsZ: isize, csZ: isize, X: *const u16, rsX: isize,
    csX: isize,
) -> MBStatus {
    let (Z, X) = (matrix("Z", Z, m, n, rsZ, csZ), matrix("X", X, m, n, rsX, csX));
    // SAFETY: the C caller's contract.
    unsafe { reduce::<R, _>(name!("_modm_u16"), r#mod, Format::Unsigned, Z, X) }
}

/// Z = X mod p, for m x n matrices. Errors: the common errors.
#[unsafe(export_name = name!("_modm_u32"))]
pub unsafe extern "C" fn modm_u32(
    r#mod: *const MBModInfo, m: usize, n: usize, Z: *mut E, rsZ: isize, csZ: isize, X: *const u32, rsX: isize,
    csX: isize,
) -> MBStatus {
    let (Z, X) = (matrix("Z", Z, m, n, rsZ, csZ), matrix("X", X, m, n, rsX, csX));
    // SAFETY: the C caller's contract.
    unsafe { reduce::<R, _>(name!("_modm_u32"), r#mod, Format::Unsigned, Z, X) }
}

/// Z = X mod p, for m x n matrices. Errors: the common errors.
#[unsafe(export_name = name!("_modm_u64"))]
pub unsafe extern "C" fn modm_u64(
    r#mod: *const MBModInfo, m: usize, n: usize, Z: *mut E, rsZ: isize, csZ: isize, X: *const u64, rsX: isize,
    csX: isize,
) -> MBStatus {
    let (Z, X) = (matrix("Z", Z, m, n, rsZ, csZ), matrix("X", X, m, n, rsX, csX));
    // SAFETY: the C caller's contract.
    unsafe { reduce::<R, _>(name!("_modm_u64"), r#mod, Format::Unsigned, Z, X) }
}

/// Z = X mod p, for m x n matrices. Errors: the common errors.
#[unsafe(export_name = name!("_modm_i8"))]
pub unsafe extern "C" fn modm_i8(
    r#mod: *const MBModInfo, m: usize, n: usize, Z: *mut E, rsZ: isize, csZ: isize, X: *const i8, rsX: isize,
    csX: isize,
) -> MBStatus {
    let (Z, X) = (matrix("Z", Z, m, n, rsZ, csZ), matrix("X", X, m, n, rsX, csX));
    // SAFETY: the C caller's contract.
    unsafe { reduce::<R, _>(name!("_modm_i8"), r#mod, Format::Signed, Z, X.bits::<u8>()) }
}

/// Z = X mod p, for m x n matrices. Errors: the common errors.
#[unsafe(export_name = name!("_modm_i16"))]
pub unsafe extern "C" fn modm_i16(
    r#mod: *const MBModInfo, m: usize, n: usize, Z: *mut E, rsZ: isize, csZ: isize, X: *const i16, rsX: isize,
    csX: isize,
) -> MBStatus {
    let (Z, X) = (matrix("Z", Z, m, n, rsZ, csZ), matrix("X", X, m, n, rsX, csX));
    // SAFETY: the C caller's contract.
    unsafe { reduce::<R, _>(name!("_modm_i16"), r#mod, Format::Signed, Z, X.bits::<u16>()) }
}

/// Z = X mod p, for m x n matrices. Errors: the common errors.
#[unsafe(export_name = name!("_modm_i32"))]
pub unsafe extern "C" fn modm_i32(
    r#mod: *const MBModInfo, m: usize, n: usize, Z: *mut E, rsZ: isize, csZ: isize, X: *const i32, rsX: isize,
    csX: isize,
) -> MBStatus {
    let (Z, X) = (matrix("Z", Z, m, n, rsZ, csZ), matrix("X", X, m, n, rsX, csX));
    // SAFETY: the C caller's contract.
    unsafe { reduce::<R, _>(name!("_modm_i32"), r#mod, Format::Signed, Z, X.bits::<u32>()) }
}

/// Z = X mod p, for m x n matrices. Errors: the common errors.
#[unsafe(export_name = name!("_modm_i64"))]
pub unsafe extern "C" fn modm_i64(
    r#mod: *const MBModInfo, m: usize, n: usize, Z: *mut E, rsZ: isize, csZ: isize, X: *const i64, rsX: isize,
    csX: isize,
) -> MBStatus {
    let (Z, X) = (matrix("Z", Z, m, n, rsZ, csZ), matrix("X", X, m, n, rsX, csX));
    // SAFETY: the C caller's contract.
    unsafe { reduce::<R, _>(name!("_modm_i64"), r#mod, Format::Signed, Z, X.bits::<u64>()) }
}

/// Z = X mod p, for m x n matrices. Errors: the common errors; MB_EARGUMENT if a value is not an integer.
#[unsafe(export_name = name!("_modm_f32"))]
pub unsafe extern "C" fn modm_f32(
    r#mod: *const MBModInfo, m: usize, n: usize, Z: *mut E, rsZ: isize, csZ: isize, X: *const f32, rsX: isize,
    csX: isize,
) -> MBStatus {
    let (Z, X) = (matrix("Z", Z, m, n, rsZ, csZ), matrix("X", X, m, n, rsX, csX));
    // SAFETY: the C caller's contract.
    unsafe { reduce::<R, _>(name!("_modm_f32"), r#mod, Format::Float, Z, X.bits::<u32>()) }
}

/// Z = X mod p, for m x n matrices. Errors: the common errors; MB_EARGUMENT if a value is not an integer.
#[unsafe(export_name = name!("_modm_f64"))]
pub unsafe extern "C" fn modm_f64(
    r#mod: *const MBModInfo, m: usize, n: usize, Z: *mut E, rsZ: isize, csZ: isize, X: *const f64, rsX: isize,
    csX: isize,
) -> MBStatus {
    let (Z, X) = (matrix("Z", Z, m, n, rsZ, csZ), matrix("X", X, m, n, rsX, csX));
    // SAFETY: the C caller's contract.
    unsafe { reduce::<R, _>(name!("_modm_f64"), r#mod, Format::Float, Z, X.bits::<u64>()) }
}

/// Z = X mod p with -p/2 < Z <= p/2, for m x n matrices. Errors: the common errors.
#[unsafe(export_name = name!("_liftm_i64"))]
pub unsafe extern "C" fn liftm_i64(
    r#mod: *const MBModInfo, m: usize, n: usize, Z: *mut i64, rsZ: isize, csZ: isize, X: *const E, rsX: isize,
    csX: isize,
) -> MBStatus {
    let (Z, X) = (matrix("Z", Z, m, n, rsZ, csZ), matrix("X", X, m, n, rsX, csX));
    // SAFETY: the C caller's contract.
    unsafe { export::<R>(name!("_liftm_i64"), r#mod, Format::Signed, Z.bits(), X) }
}

/// Z = X mod p with 0 <= Z < p, for m x n matrices. Errors: the common errors.
#[unsafe(export_name = name!("_exportm_u64"))]
pub unsafe extern "C" fn exportm_u64(
    r#mod: *const MBModInfo, m: usize, n: usize, Z: *mut u64, rsZ: isize, csZ: isize, X: *const E, rsX: isize,
    csX: isize,
) -> MBStatus {
    let (Z, X) = (matrix("Z", Z, m, n, rsZ, csZ), matrix("X", X, m, n, rsX, csX));
    // SAFETY: the C caller's contract.
    unsafe { export::<R>(name!("_exportm_u64"), r#mod, Format::Unsigned, Z, X) }
}

/// Z = X mod p with 0 <= Z < p, for m x n matrices. Errors: the common errors; MB_EMODULUS if p > 2^53.
#[unsafe(export_name = name!("_exportm_f64"))]
pub unsafe extern "C" fn exportm_f64(
    r#mod: *const MBModInfo, m: usize, n: usize, Z: *mut f64, rsZ: isize, csZ: isize, X: *const E, rsX: isize,
    csX: isize,
) -> MBStatus {
    let (Z, X) = (matrix("Z", Z, m, n, rsZ, csZ), matrix("X", X, m, n, rsX, csX));
    // SAFETY: the C caller's contract.
    unsafe { export::<R>(name!("_exportm_f64"), r#mod, Format::Float, Z.bits(), X) }
}

/// z = x mod p, where x holds n two's-complement numbers end to end, each of `limbs` words with the least significant
/// first. A number of no words is 0. Errors: the common errors.
#[unsafe(export_name = name!("_modv_limbs"))]
pub unsafe extern "C" fn modv_limbs(
    r#mod: *const MBModInfo, n: usize, z: *mut E, incz: isize, x: *const u64, limbs: usize,
) -> MBStatus {
    let (z, x) = (vector("z", z, n, incz), matrix("x", x, n, limbs, limbs as isize, 1));
    call(name!("_modv_limbs"), |cx| {
        // SAFETY: the C caller's contract; z is the only output.
        let (ring, z, x) = unsafe { (MBModInfo::any::<R>(r#mod)?, z.output(&[])?, x.input(cx, &[z.region()?])?) };
        let numbers = |piece: Piece| x.view().block(piece.j..piece.j + piece.cols, ..);
        either!(E, ring => in_pieces(cx, z, &|z, piece| reduce_limbs(ring, z, numbers(piece))))
    })
}

/// z = x mod p, for vectors of length n. Errors: the common errors.
#[unsafe(export_name = name!("_modv_z"))]
pub unsafe extern "C" fn modv_z(
    r#mod: *const MBModInfo, n: usize, z: *mut E, incz: isize, x: *const MBZ, incx: isize,
) -> MBStatus {
    // SAFETY: the C caller's contract.
    unsafe { reduce_integers::<R>(name!("_modv_z"), r#mod, vector("z", z, n, incz), vector("x", x, n, incx)) }
}

/// Z = A mod p, for m x n matrices. Errors: the common errors.
#[unsafe(export_name = name!("_modm_z"))]
pub unsafe extern "C" fn modm_z(
    r#mod: *const MBModInfo, m: usize, n: usize, Z: *mut E, rsZ: isize, csZ: isize, A: *const MBZ, rsA: isize,
    csA: isize,
) -> MBStatus {
    let (Z, A) = (matrix("Z", Z, m, n, rsZ, csZ), matrix("A", A, m, n, rsA, csA));
    // SAFETY: the C caller's contract.
    unsafe { reduce_integers::<R>(name!("_modm_z"), r#mod, Z, A) }
}
