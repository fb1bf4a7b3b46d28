//! Matrices that are spread over a grid of processes. No output is written before all have agreed that it can be.

use super::dense::check_output;
use super::{E, R};
use crate::blas;
use crate::distributed::{self, Call, Fact};
use crate::element::Lane;
use crate::error::{Error, Result, Status};
use crate::ffi::grid::{MBGrid, collective, size};
use crate::ffi::modulus::MBModInfo;
use crate::ffi::operand::{Operand, Place, matrix};
use crate::ffi::staging::Staging;
use crate::ffi::status::MBStatus;
use crate::ring::Field;
use std::ffi::c_int;

/// This process's part of an m x n matrix.
fn part(
    call: &Call, name: &'static str, (m, n): (usize, usize), (ptr, rs, cs): (*const E, isize, isize),
) -> Operand<E> {
    let (rows, cols) = call.grid.local_shape(m, n);
    matrix(name, ptr, rows, cols, rs, cs)
}

/// The whole of it, which is empty except on the root.
fn on_root(
    call: &Call, root: c_int, (m, n): (usize, usize), (ptr, rs, cs): (*const E, isize, isize),
) -> Result<Operand<E>> {
    if root as usize >= call.grid.all.size {
        return Err(Error::new(Status::Argument, "root", "{-} is not a rank below {}")
            .with([root as u64, call.grid.all.size as u64]));
    }
    call.agree(&[size("m", m), size("n", n), (Status::Argument, "root", root as u64)])?;
    let (m, n) = if root as usize == call.grid.all.rank { (m, n) } else { (0, 0) };
    Ok(matrix("whole", ptr, m, n, rs, cs))
}

/// The ring, once all have the same one and the same sizes.
unsafe fn agreed_ring<'a>(call: &Call, info: *const MBModInfo, [m, n, k]: [Fact; 3]) -> Result<&'a R> {
    // SAFETY: the C caller's contract.
    let ring = unsafe { MBModInfo::ring::<R>(info) }?;
    call.agree(&[m, n, k, (Status::Modulus, "mod", ring.p())]).map(|()| ring)
}

/// local = this process's part of the m x n matrix `whole`, which matters on the rank `root` alone. Bits are copied as they
/// are. Errors: the common errors, and those of MBGrid; MB_EARGUMENT unless root is a rank.
#[unsafe(export_name = name!("_dist_scatterm"))]
pub unsafe extern "C" fn dist_scatterm(
    grid: *const MBGrid, m: usize, n: usize, local: *mut E, rslocal: isize, cslocal: isize, whole: *const E,
    rswhole: isize, cswhole: isize, root: c_int,
) -> MBStatus {
    // SAFETY: the C caller's contract; local is the only output.
    unsafe {
        let body = |call: &Call| {
            let (whole, local) = (
                on_root(call, root, (m, n), (whole, rswhole, cswhole))?,
                part(call, "local", (m, n), (local, rslocal, cslocal)),
            );
            let whole = whole.input(call.cx, &[local.region()?])?;
            distributed::scatter(call, root as usize, (m, n), local.output(&[])?, whole.view())
        };
        collective(name!("_dist_scatterm"), grid, body, |result| result)
    }
}

/// whole = the m x n matrix of which each process has its part in `local`. It matters on the rank `root` alone. Bits are
/// copied as they are. Errors: the common errors, and those of MBGrid; MB_EARGUMENT unless root is a rank.
#[unsafe(export_name = name!("_dist_gatherm"))]
pub unsafe extern "C" fn dist_gatherm(
    grid: *const MBGrid, m: usize, n: usize, whole: *mut E, rswhole: isize, cswhole: isize, local: *const E,
    rslocal: isize, cslocal: isize, root: c_int,
) -> MBStatus {
    // SAFETY: the C caller's contract; whole is the only output.
    unsafe {
        let body = |call: &Call| {
            let (whole, local) = (
                on_root(call, root, (m, n), (whole, rswhole, cswhole))?,
                part(call, "local", (m, n), (local, rslocal, cslocal)),
            );
            let local = local.input(call.cx, &[whole.region()?])?;
            distributed::gather(call, root as usize, (m, n), whole.output(&[])?, local.view())
        };
        collective(name!("_dist_gatherm"), grid, body, |result| result)
    }
}

/// C = A B, where C is m x n, A is m x k and B is k x n. Errors: the common errors, and those of MBGrid.
#[unsafe(export_name = name!("_dist_mulmm"))]
pub unsafe extern "C" fn dist_mulmm(
    grid: *const MBGrid, r#mod: *const MBModInfo, m: usize, n: usize, k: usize, C: *mut E, rsC: isize, csC: isize,
    A: *const E, rsA: isize, csA: isize, B: *const E, rsB: isize, csB: isize,
) -> MBStatus {
    // SAFETY: the C caller's contract. C is written after the last read.
    unsafe {
        let body = |call: &Call| {
            let ring = agreed_ring(call, r#mod, [size("m", m), size("n", n), size("k", k)])?;
            let (A, B) = (
                part(call, "A", (m, k), (A, rsA, csA)).in_place()?,
                part(call, "B", (k, n), (B, rsB, csB)).in_place()?,
            );
            let C = part(call, "C", (m, n), (C, rsC, csC));
            check_output(C)?;
            if m == 0 || n == 0 {
                return Ok(());
            }
            let product = distributed::multiply(call, ring, k, A, B)?;
            call.agree(&[])?;
            blas::copy_in_steps(call.cx, C.output(&[])?, product.view())
        };
        collective(name!("_dist_mulmm"), grid, body, |result| result)
    }
}

/// *rank = the rank of the m x n matrix A, on every process. Errors: the common errors, and those of MBGrid; MB_ENOTPRIME.
#[unsafe(export_name = name!("_dist_rank"))]
pub unsafe extern "C" fn dist_rank(
    grid: *const MBGrid, r#mod: *const MBModInfo, m: usize, n: usize, rank: *mut usize, A: *const E, rsA: isize,
    csA: isize,
) -> MBStatus {
    // SAFETY: the C caller's contract. The result is set after the last read.
    unsafe {
        let body = |call: &Call| {
            let ring = agreed_ring(call, r#mod, [size("m", m), size("n", n), size("n", n)])?;
            let (rank, A) = (Place::new("rank", rank)?, part(call, "A", (m, n), (A, rsA, csA)).input(call.cx, &[])?);
            ring.require_field()?;
            Ok((rank, staged!(ring => distributed::rank(call, ring, (m, n), ring.read(call.cx, A)?.view()))?))
        };
        collective(name!("_dist_rank"), grid, body, |result| result.map(|(rank, found)| rank.set(found)))
    }
}

/// *det = the determinant of the n x n matrix A, on every process. Errors: the common errors, and those of MBGrid;
/// MB_ENOTPRIME.
#[unsafe(export_name = name!("_dist_det"))]
pub unsafe extern "C" fn dist_det(
    grid: *const MBGrid, r#mod: *const MBModInfo, n: usize, det: *mut E, A: *const E, rsA: isize, csA: isize,
) -> MBStatus {
    // SAFETY: the C caller's contract. The result is set after the last read.
    unsafe {
        let body = |call: &Call| {
            let ring = agreed_ring(call, r#mod, [size("n", n); 3])?;
            let (det, A) = (Place::new("det", det)?, part(call, "A", (n, n), (A, rsA, csA)).input(call.cx, &[])?);
            ring.require_field()?;
            Ok((det, staged!(ring => distributed::determinant(call, ring, n, ring.read(call.cx, A)?.view()))?))
        };
        collective(name!("_dist_det"), grid, body, |result| result.map(|(det, found)| det.set(E::truncate(found))))
    }
}

/// X = A^-1 B, where A is n x n, and X and B are n x r. Errors: the common errors, and those of MBGrid; MB_ENOTPRIME;
/// MB_ESINGULAR.
#[unsafe(export_name = name!("_dist_solve"))]
pub unsafe extern "C" fn dist_solve(
    grid: *const MBGrid, r#mod: *const MBModInfo, n: usize, r: usize, X: *mut E, rsX: isize, csX: isize, A: *const E,
    rsA: isize, csA: isize, B: *const E, rsB: isize, csB: isize,
) -> MBStatus {
    // SAFETY: the C caller's contract. X is written after the last read.
    unsafe {
        let body = |call: &Call| {
            let (cx, ring) = (call.cx, agreed_ring(call, r#mod, [size("n", n), size("r", r), size("r", r)])?);
            let (A, B) = (
                part(call, "A", (n, n), (A, rsA, csA)).input(cx, &[])?,
                part(call, "B", (n, r), (B, rsB, csB)).input(cx, &[])?,
            );
            let X = part(call, "X", (n, r), (X, rsX, csX));
            check_output(X).and(ring.require_field())?;
            staged!(ring => {
                let solution = distributed::solve(call, ring, n, ring.read(cx, A)?.view(), ring.read(cx, B)?.view())?;
                call.agree(&[])?;
                ring.write(cx, X.output(&[])?, solution.view())
            })
        };
        collective(name!("_dist_solve"), grid, body, |result| result)
    }
}
