//! Grids of processes, and the exact solver on them.

use super::operand::{Operand, Place, handle, matrix, places, release};
use super::rationals::MBRationals;
use super::status::{MBStatus, short_call};
use super::transport::{MBTransport, Mpi};
use crate::distributed::{self, Call, Derivation, Fact, Grid, Transport};
use crate::error::{Result, Status};
use crate::exact::Dyadic;
use crate::runtime::try_box;

/// A grid of processes, over which matrices are spread block-cyclically as in ScaLAPACK, from process (0, 0). Process
/// (i, j) has the rank i pcols + j. MB_grid_new of mblas_mpi.h makes one. It serves one call at a time.
///
/// The functions with _dist_ in their names are collective. Their sizes are global, and their matrices this process's
/// parts, unless stated. They give the same status on every process; only a null grid and MB_ECOMM are reported locally.
/// Sizes that differ between the processes get MB_ESIZE, moduli MB_EMODULUS, and anything else MB_EARGUMENT.
pub struct MBGrid {
    grid: Grid,
    mpi: Mpi,
}

impl Drop for MBGrid {
    fn drop(&mut self) {
        [self.grid.rows.group, self.grid.columns.group, self.grid.all]
            .into_iter()
            .for_each(|group| self.mpi.release(group));
    }
}

pub(super) fn size(name: &'static str, size: usize) -> Fact {
    (Status::Size, name, size as u64)
}

/// Runs `body` on all processes, and then `finish` with its result or with the error that one of them had.
pub(super) unsafe fn collective<T>(
    function: &'static str, grid: *const MBGrid, body: impl FnOnce(&Call) -> Result<T>,
    finish: impl FnOnce(Result<T>) -> Result<()>,
) -> MBStatus {
    short_call(function, || {
        // SAFETY: the C caller's contract.
        let grid = unsafe { handle("grid", grid) };
        finish(grid.and_then(|it| Call::run(function, it.grid, &it.mpi, body)))
    })
}

/// Stores the handle, or NULL.
unsafe fn store<T>(out: *mut *mut T, made: Result<Box<T>>) -> Result<()> {
    let made = made.map(Box::into_raw);
    // SAFETY: the C caller's contract.
    unsafe { Place::new("", out) }.iter().for_each(|place| place.set(made.unwrap_or(std::ptr::null_mut())));
    made.map(drop)
}

/// What MB_grid_new of mblas_mpi.h calls, with its table and the Fortran handle of its communicator. Collective. A size of
/// 0 lets MBLAS choose. Free the grid with MB_grid_free. Errors: MB_ENULL; MB_ESIZE unless prows pcols is the number of
/// processes; MB_EARGUMENT for an incomplete table; MB_ENOMEM; MB_ECOMM. *grid is then NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn MB_grid_new_with(
    grid: *mut *mut MBGrid, transport: *const MBTransport, comm: i64, prows: usize, pcols: usize, block: usize,
) -> MBStatus {
    const FUNCTION: &str = "MB_grid_new";
    // SAFETY: the C caller's contract.
    let make = || unsafe {
        let mpi = Mpi::new(transport)?;
        let all = mpi.derive(comm, Derivation::Duplicate)?;
        // No process may fail between the communicators, so the handle's memory is found first.
        let prepared = Call::run(FUNCTION, Grid::provisional(all), &mpi, |call| {
            let shape = Place::new("grid", grid).and(Grid::shape(all.size, [prows, pcols, block]))?;
            call.agree(&[size("prows", shape[0]), size("block", shape[2])])?;
            Ok((shape, try_box(std::mem::MaybeUninit::uninit())?))
        });
        match prepared.and_then(|(shape, room)| Ok((Grid::new(&mpi, all, shape)?, room))) {
            Ok((grid, room)) => Ok(Box::write(room, MBGrid { grid, mpi })),
            Err(error) => {
                mpi.release(all);
                Err(error)
            }
        }
    };
    // SAFETY: the C caller's contract.
    short_call(FUNCTION, || unsafe { store(grid, make()) })
}

/// The grid has *prows x *pcols processes, and blocks of *block x *block cells. Errors: MB_ENULL; MB_ESTRIDE.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn MB_grid_shape(
    prows: *mut usize, pcols: *mut usize, block: *mut usize, grid: *const MBGrid,
) -> MBStatus {
    short_call("MB_grid_shape", || {
        // SAFETY: the C caller's contract.
        let (places, grid) =
            unsafe { (places([("prows", prows), ("pcols", pcols), ("block", block)])?, handle("grid", grid)?.grid) };
        places
            .iter()
            .zip([grid.rows.group.size, grid.columns.group.size, grid.rows.block])
            .for_each(|(place, x)| place.set(x));
        Ok(())
    })
}

/// This process has *rows x *cols cells of an m x n matrix. Errors: MB_ENULL; MB_ESTRIDE.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn MB_grid_local(
    rows: *mut usize, cols: *mut usize, grid: *const MBGrid, m: usize, n: usize,
) -> MBStatus {
    short_call("MB_grid_local", || {
        // SAFETY: the C caller's contract.
        let ([rows, cols], grid) = unsafe { (places([("rows", rows), ("cols", cols)])?, handle("grid", grid)?.grid) };
        rows.set(grid.rows.count(m));
        cols.set(grid.columns.count(n));
        Ok(())
    })
}

/// Frees a grid that no call is using. Collective. NULL is accepted.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn MB_grid_free(grid: *mut MBGrid) {
    // SAFETY: the C caller's contract.
    unsafe { release(grid) }
}

/// *out = A⁻¹·B, or det A if there is no B.
unsafe fn exact<T: Dyadic>(
    function: &'static str, grid: *const MBGrid, (name, out): (&'static str, *mut *mut MBRationals), A: Operand<T>,
    B: Option<Operand<T>>,
) -> MBStatus {
    // SAFETY: the C caller's contract. The handle is stored after the last read.
    unsafe {
        let body = |call: &Call| {
            let (_, A, B) = (Place::new(name, out)?, A.in_place()?, B.map(|B| B.in_place()).transpose()?);
            call.agree(&[size("n", A.rows()), size("r", B.map_or(0, |B| B.cols()))])?;
            let answer =
                B.map_or_else(|| distributed::exact_determinant(call, A), |B| distributed::exact_solution(call, A, B));
            try_box(MBRationals(answer?))
        };
        collective(function, grid, body, |made| store(out, made))
    }
}

/// MB_exact_solve_f64 on a grid. A and B are whole and the same on every process, and all get *X. Errors: those of
/// MB_exact_solve_f64 and of MBGrid.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn MB_dist_exact_solve_f64(
    grid: *const MBGrid, n: usize, r: usize, X: *mut *mut MBRationals, A: *const f64, rsA: isize, csA: isize,
    B: *const f64, rsB: isize, csB: isize,
) -> MBStatus {
    let (A, B) = (matrix("A", A, n, n, rsA, csA), matrix("B", B, n, r, rsB, csB));
    // SAFETY: the C caller's contract.
    unsafe { exact("MB_dist_exact_solve_f64", grid, ("X", X), A, Some(B)) }
}

/// MB_exact_det_f64 on a grid. A is whole and the same on every process, and all get *det. Errors: those of
/// MB_exact_det_f64 and of MBGrid.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn MB_dist_exact_det_f64(
    grid: *const MBGrid, n: usize, det: *mut *mut MBRationals, A: *const f64, rsA: isize, csA: isize,
) -> MBStatus {
    // SAFETY: the C caller's contract.
    unsafe { exact("MB_dist_exact_det_f64", grid, ("det", det), matrix("A", A, n, n, rsA, csA), None) }
}

/// MB_exact_solve_i64 on a grid. A and B are whole and the same on every process, and all get *X. Errors: those of
/// MB_exact_solve_i64 and of MBGrid.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn MB_dist_exact_solve_i64(
    grid: *const MBGrid, n: usize, r: usize, X: *mut *mut MBRationals, A: *const i64, rsA: isize, csA: isize,
    B: *const i64, rsB: isize, csB: isize,
) -> MBStatus {
    let (A, B) = (matrix("A", A, n, n, rsA, csA), matrix("B", B, n, r, rsB, csB));
    // SAFETY: the C caller's contract.
    unsafe { exact("MB_dist_exact_solve_i64", grid, ("X", X), A, Some(B)) }
}

/// MB_exact_det_i64 on a grid. A is whole and the same on every process, and all get *det. Errors: those of
/// MB_exact_det_i64 and of MBGrid.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn MB_dist_exact_det_i64(
    grid: *const MBGrid, n: usize, det: *mut *mut MBRationals, A: *const i64, rsA: isize, csA: isize,
) -> MBStatus {
    // SAFETY: the C caller's contract.
    unsafe { exact("MB_dist_exact_det_i64", grid, ("det", det), matrix("A", A, n, n, rsA, csA), None) }
}
