//! Level 2: outer products, and a matrix times a vector.

use super::{E, R};
use crate::blas::{self, Arithmetic, Integers, Op, Scalars};
use crate::dense::small::SHORT_SIZE;
use crate::ffi::modulus::MBModInfo;
use crate::ffi::operand::{Operand, matrix, vector};
use crate::ffi::status::{MB_OK, MBStatus, call, guarded};
use crate::ffi::structure::either;
use crate::view::Source;

/// M = x·yᵀ + addend
unsafe fn outer(
    function: &'static str, info: *const MBModInfo, [M, x, y]: [Operand<E>; 3], addend: Option<Operand<E>>,
) -> MBStatus {
    // SAFETY: the C caller's contract; M is the only output.
    call(function, |cx| unsafe {
        let (ring, out, written) = (MBModInfo::any::<R>(info)?, M.output(&[])?, M.region()?);
        let (x, y) = (x.input(cx, &[written])?, y.input(cx, &[written])?);
        let addend = addend.map(|addend| addend.source(cx, written)).transpose()?;
        let addend = addend.as_ref().map(|addend| addend.view());
        either!(E, ring => blas::outer_product(cx, ring, out, x.view(), y.view(), addend))
    })
}

/// z = M·x + α·y
#[inline(always)]
unsafe fn times_vector(
    function: &'static str, info: *const MBModInfo, [z, M, x]: [Operand<E>; 3], addend: Option<(i64, Operand<E>)>,
) -> MBStatus {
    // SAFETY: the C caller's contract; z is the only output.
    guarded(function, || unsafe {
        if let (None, Ok(ring)) = (addend, MBModInfo::ring::<R>(info))
            && let Some((mut z, [M, x])) = z.plain_views(M, x, SHORT_SIZE)
            && let (Some(z), Some(x)) = (z.as_mut_slice(), x.as_slice())
        {
            z.fill(0);
            blas::add_matrix_vector(ring, z, M, x);
            return MB_OK;
        }
        general_times_vector(function, info, [z, M, x], addend)
    })
}

#[inline(never)]
unsafe fn general_times_vector(
    function: &'static str, info: *const MBModInfo, [z, M, x]: [Operand<E>; 3], addend: Option<(i64, Operand<E>)>,
) -> MBStatus {
    // SAFETY: the C caller's contract; z is the only output.
    call(function, |cx| unsafe {
        let (ring, out, written) = (MBModInfo::any::<R>(info)?, z.output(&[])?, z.region()?);
        let (M, x) = (M.input(cx, &[written])?, x.input(cx, &[written])?);
        let y = addend.map(|(_, y)| y.source(cx, written)).transpose()?;
        either!(E, ring => {
            let addend = addend.zip(y.as_ref()).map(|((alpha, _), y)| (ring.reduce_signed(alpha), y.view()));
            blas::matrix_vector(cx, ring, out, M.view(), x.view(), addend)
        })
    })
}

/// M = x y^T, where M is m x n, x has length m and y length n. Errors: the common errors.
#[unsafe(export_name = name!("_mulvv"))]
pub unsafe extern "C" fn mulvv(
    r#mod: *const MBModInfo, m: usize, n: usize, M: *mut E, rsM: isize, csM: isize, x: *const E, incx: isize,
    y: *const E, incy: isize,
) -> MBStatus {
    let operands = [matrix("M", M, m, n, rsM, csM), vector("x", x, m, incx), vector("y", y, n, incy)];
    // SAFETY: the C caller's contract.
    unsafe { outer(name!("_mulvv"), r#mod, operands, None) }
}

/// M1 = x y^T + M2, where M1 and M2 are m x n, x has length m and y length n. Errors: the common errors.
#[unsafe(export_name = name!("_addmulvv_m"))]
pub unsafe extern "C" fn addmulvv_m(
    r#mod: *const MBModInfo, m: usize, n: usize, M1: *mut E, rsM1: isize, csM1: isize, x: *const E, incx: isize,
    y: *const E, incy: isize, M2: *const E, rsM2: isize, csM2: isize,
) -> MBStatus {
    let operands = [matrix("M1", M1, m, n, rsM1, csM1), vector("x", x, m, incx), vector("y", y, n, incy)];
    // SAFETY: the C caller's contract.
    unsafe { outer(name!("_addmulvv_m"), r#mod, operands, Some(matrix("M2", M2, m, n, rsM2, csM2))) }
}

/// z = M x, where M is m x n. Errors: the common errors.
#[unsafe(export_name = name!("_mulmv"))]
pub unsafe extern "C" fn mulmv(
    r#mod: *const MBModInfo, m: usize, n: usize, z: *mut E, incz: isize, M: *const E, rsM: isize, csM: isize,
    x: *const E, incx: isize,
) -> MBStatus {
    let operands = [vector("z", z, m, incz), matrix("M", M, m, n, rsM, csM), vector("x", x, n, incx)];
    // SAFETY: the C caller's contract.
    unsafe { times_vector(name!("_mulmv"), r#mod, operands, None) }
}

/// z = M x + y, where M is m x n. Errors: the common errors.
#[unsafe(export_name = name!("_addmulmv_v"))]
pub unsafe extern "C" fn addmulmv_v(
    r#mod: *const MBModInfo, m: usize, n: usize, z: *mut E, incz: isize, M: *const E, rsM: isize, csM: isize,
    x: *const E, incx: isize, y: *const E, incy: isize,
) -> MBStatus {
    let operands = [vector("z", z, m, incz), matrix("M", M, m, n, rsM, csM), vector("x", x, n, incx)];
    // SAFETY: the C caller's contract.
    unsafe { times_vector(name!("_addmulmv_v"), r#mod, operands, Some((1, vector("y", y, m, incy)))) }
}

/// x = M y + alpha z, where M is m x n. Errors: the common errors.
#[unsafe(export_name = name!("_addmulmv_mulsv"))]
pub unsafe extern "C" fn addmulmv_mulsv(
    r#mod: *const MBModInfo, m: usize, n: usize, x: *mut E, incx: isize, M: *const E, rsM: isize, csM: isize,
    y: *const E, incy: isize, alpha: i64, z: *const E, incz: isize,
) -> MBStatus {
    let operands = [vector("x", x, m, incx), matrix("M", M, m, n, rsM, csM), vector("y", y, n, incy)];
    // SAFETY: the C caller's contract.
    unsafe { times_vector(name!("_addmulmv_mulsv"), r#mod, operands, Some((alpha, vector("z", z, m, incz)))) }
}

/// y = alpha M x + beta y, where M is m x n. If beta is 0 mod p, y is not read. Errors: the common errors.
#[unsafe(export_name = name!("addmulmv"))]
pub unsafe extern "C" fn addmulmv_in_place(
    r#mod: *const MBModInfo, m: usize, n: usize, y: *mut E, incy: isize, alpha: i64, M: *const E, rsM: isize,
    csM: isize, x: *const E, incx: isize, beta: i64,
) -> MBStatus {
    let (y, M, x) = (vector("y", y, m, incy), matrix("M", M, m, n, rsM, csM), vector("x", x, n, incx));
    // SAFETY: the C caller's contract; y is the only output.
    guarded(name!("addmulmv"), || unsafe {
        if let Ok(ring) = MBModInfo::ring::<R>(r#mod)
            && let Some((mut y, [M, x])) = y.plain_views(M, x, SHORT_SIZE)
            && let (Some(y), Some(x)) = (y.as_mut_slice(), x.as_slice())
        {
            let (Scalars { alpha, beta }, scaled) = (ring.scalars(alpha, beta), &mut [0; SHORT_SIZE][..n]);
            ring.apply(Op::Scale(alpha), scaled, x.into(), x.into());
            match beta {
                0 => y.fill(0),
                _ => ring.apply(Op::Scale(beta), y, Source::Output, Source::Output),
            }
            blas::add_matrix_vector(ring, y, M, scaled);
            return MB_OK;
        }
        call(name!("addmulmv"), |cx| {
            let (ring, out, written) = (MBModInfo::any::<R>(r#mod)?, y.output(&[])?, [y.region()?]);
            let (M, x) = (M.input(cx, &written)?, x.input(cx, &written)?);
            let (x, M) = (x.view(), M.view().transposed());
            either!(E, ring => blas::multiply_by_vectors(cx, ring, out, x, M, ring.scalars(alpha, beta)))
        })
    })
}
