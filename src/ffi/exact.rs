//! Exact linear algebra on doubles and on integers.

use super::integers::{MBZ, integers};
use super::operand::{Operand, Place, construct, matrix, vector};
use super::rationals::MBRationals;
use super::status::{MBStatus, call};
use crate::cpu::Cpu;
use crate::error::Result;
use crate::exact::{Dyadic, Method, Rationals, Route, Solver, multiply};
use crate::runtime::{Context, contain, try_box, try_collect};
use crate::view::Region;

type Output = (&'static str, *mut *mut MBRationals);
type ListAndMatrices = (Vec<usize>, [Option<Rationals>; 2]);

fn solver<'a>(cx: &'a Context) -> Solver<'a> {
    Solver::new(cx, Cpu::chosen(), Route::Auto)
}

/// Runs the exported `function`, whose one result is a new handle. It is stored after the last read.
unsafe fn answer(function: &'static str, (name, out): Output, body: &dyn Fn(Solver) -> Result<Rationals>) -> MBStatus {
    // SAFETY: the C caller's contract.
    call(function, |cx| unsafe { construct(name, out, || body(solver(cx)).map(MBRationals)) })
}

/// *out = A⁻¹·B, or det A if there is no B.
unsafe fn solve<T: Dyadic>(function: &'static str, out: Output, A: Operand<T>, B: Option<Operand<T>>) -> MBStatus {
    // SAFETY: the C caller's contract.
    unsafe {
        answer(function, out, &|solver| match B {
            Some(B) => solver.solve(A.in_place()?, B.in_place()?),
            None => solver.determinant(A.in_place()?),
        })
    }
}

/// *X = the exact solution of A X = B, where each double is the rational number that it is. A is n x n, and B and X
/// are n x r. Free it with MB_rationals_free. Errors: the common errors; MB_EARGUMENT for NaN or infinity;
/// MB_ESINGULAR, which is proved. *X is then NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn MB_exact_solve_f64(
    n: usize, r: usize, X: *mut *mut MBRationals, A: *const f64, rsA: isize, csA: isize, B: *const f64, rsB: isize,
    csB: isize,
) -> MBStatus {
    // SAFETY: the C caller's contract.
    unsafe {
        solve("MB_exact_solve_f64", ("X", X), matrix("A", A, n, n, rsA, csA), Some(matrix("B", B, n, r, rsB, csB)))
    }
}

/// *X = the exact solution of A X = B. A is n x n, and B and X are n x r. Free it with MB_rationals_free.
/// Errors: the common errors; MB_ESINGULAR, which is proved. *X is then NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn MB_exact_solve_i64(
    n: usize, r: usize, X: *mut *mut MBRationals, A: *const i64, rsA: isize, csA: isize, B: *const i64, rsB: isize,
    csB: isize,
) -> MBStatus {
    // SAFETY: the C caller's contract.
    unsafe {
        solve("MB_exact_solve_i64", ("X", X), matrix("A", A, n, n, rsA, csA), Some(matrix("B", B, n, r, rsB, csB)))
    }
}

/// *det = the exact determinant of the n x n matrix A, as a 1 x 1 matrix. Free it with MB_rationals_free.
/// Errors: the common errors; MB_EARGUMENT for NaN or infinity. *det is then NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn MB_exact_det_f64(
    n: usize, det: *mut *mut MBRationals, A: *const f64, rsA: isize, csA: isize,
) -> MBStatus {
    // SAFETY: the C caller's contract.
    unsafe { solve("MB_exact_det_f64", ("det", det), matrix("A", A, n, n, rsA, csA), None) }
}

/// *det = the exact determinant of the n x n matrix A, as a 1 x 1 matrix. Free it with MB_rationals_free.
/// Errors: the common errors. *det is then NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn MB_exact_det_i64(
    n: usize, det: *mut *mut MBRationals, A: *const i64, rsA: isize, csA: isize,
) -> MBStatus {
    // SAFETY: the C caller's contract.
    unsafe { solve("MB_exact_det_i64", ("det", det), matrix("A", A, n, n, rsA, csA), None) }
}

/// *C = A B, where A is m x k and B is k x n. Free it with MB_rationals_free. Errors: the common errors. *C is then NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn MB_exact_mulmm_z(
    m: usize, n: usize, k: usize, C: *mut *mut MBRationals, A: *const MBZ, rsA: isize, csA: isize, B: *const MBZ,
    rsB: isize, csB: isize,
) -> MBStatus {
    let (A, B) = (matrix("A", A, m, k, rsA, csA), matrix("B", B, k, n, rsB, csB));
    // SAFETY: the C caller's contract.
    unsafe {
        answer("MB_exact_mulmm_z", ("C", C), &|Solver { cx, cpu, .. }| {
            Ok(Rationals::of_product(m, n, multiply(cx, cpu, Method::Auto, integers(cx, A)?, integers(cx, B)?)?))
        })
    }
}

/// *det = the determinant of the n x n matrix A, as a 1 x 1 matrix. Free it with MB_rationals_free. Errors: the common
/// errors. *det is then NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn MB_exact_det_z(
    n: usize, det: *mut *mut MBRationals, A: *const MBZ, rsA: isize, csA: isize,
) -> MBStatus {
    // SAFETY: the C caller's contract.
    unsafe {
        answer("MB_exact_det_z", ("det", det), &|solver| {
            try_collect([solver.integer_determinant(integers(solver.cx, matrix("A", A, n, n, rsA, csA))?)?])
                .map(Rationals::row)
        })
    }
}

/// *X = a solution of A X = B over the rationals. A is m x n of any rank, B is m x r and X is n x r. The rows of X
/// outside the column rank profile of A, the free variables, are 0. Free it with MB_rationals_free. Errors: the common
/// errors; MB_EINCONSISTENT, which is proved. *X is then NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn MB_exact_solve_z(
    m: usize, n: usize, r: usize, X: *mut *mut MBRationals, A: *const MBZ, rsA: isize, csA: isize, B: *const MBZ,
    rsB: isize, csB: isize,
) -> MBStatus {
    let (A, B) = (matrix("A", A, m, n, rsA, csA), matrix("B", B, m, r, rsB, csB));
    // SAFETY: the C caller's contract.
    unsafe {
        answer("MB_exact_solve_z", ("X", X), &|solver| {
            solver.solve_integers(integers(solver.cx, A)?, integers(solver.cx, B)?, false)
        })
    }
}

/// *N = a basis of the rows with A row = 0, for the m x n matrix A. Row t has 1 in the t-th column of A without a
/// pivot, and 0 in the others without one. MB_rationals_shape tells how many there are. Free it with
/// MB_rationals_free. Errors: the common errors. *N is then NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn MB_exact_nullspace_z(
    m: usize, n: usize, N: *mut *mut MBRationals, A: *const MBZ, rsA: isize, csA: isize,
) -> MBStatus {
    // SAFETY: the C caller's contract.
    unsafe {
        answer("MB_exact_nullspace_z", ("N", N), &|solver| {
            solver.nullspace(integers(solver.cx, matrix("A", A, m, n, rsA, csA))?)
        })
    }
}

/// *f = det(x I - A) for the n x n matrix A, as one row of n + 1 coefficients, constant term first. Free it with
/// MB_rationals_free. Errors: the common errors. *f is then NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn MB_exact_charpoly_z(
    n: usize, f: *mut *mut MBRationals, A: *const MBZ, rsA: isize, csA: isize,
) -> MBStatus {
    // SAFETY: the C caller's contract.
    unsafe {
        answer("MB_exact_charpoly_z", ("f", f), &|solver| {
            solver.characteristic_polynomial(integers(solver.cx, matrix("A", A, n, n, rsA, csA))?).map(Rationals::row)
        })
    }
}

/// The same as [`answer`] for a list with its length and up to two handles. A null handle is not asked for, unless
/// `first_is_needed`. An error sets the handles to NULL, and leaves the rest alone.
unsafe fn answer_with_list(
    function: &'static str, [count, list]: [Operand<usize>; 2], (handles, first_is_needed): ([Output; 2], bool),
    body: &dyn Fn(Solver) -> Result<ListAndMatrices>,
) -> MBStatus {
    // SAFETY: the C caller's contract. The outputs are checked to be apart, and written after the last read.
    call(function, |cx| unsafe {
        let slots = [0, 1].map(|t| {
            let (name, out) = handles[t];
            vector(name, out, usize::from(!out.is_null() || (t == 0 && first_is_needed)), 1)
        });
        let found = contain(|| {
            let regions: [Region; 4] = [count.region()?, list.region()?, slots[0].region()?, slots[1].region()?];
            list.output(&regions[..1])?;
            (0..2).try_for_each(|t| slots[t].output(&regions[..2 + t]).map(drop))?;
            let (items, [first, second]) = body(solver(cx))?;
            let boxed = |x: Option<Rationals>| x.map(|x| try_box(MBRationals(x))).transpose();
            Ok((items, [boxed(first)?, boxed(second)?]))
        });
        let (items, mut made) = match found {
            Ok((items, made)) => (Ok(items), made),
            Err(error) => (Err(error), [None, None]),
        };
        for (place, made) in handles.iter().map(|&(name, out)| Place::new(name, out)).zip(&mut made) {
            place.iter().for_each(|place| place.set(made.take().map_or(std::ptr::null_mut(), Box::into_raw)));
        }
        let (items, mut list) = (items?, list.output(&[])?);
        items.iter().zip(0..list.cols()).for_each(|(&item, t)| list.set(0, t, item));
        count.output(&[])?.set(0, 0, items.len());
        Ok(())
    })
}

/// *R = the *rank rows that are not 0 in the reduced row echelon form of the m x n matrix A, over the rationals. The
/// first *rank cells of pivots get the pivot columns, ascending; it has room for min(m, n). R and pivots may be NULL.
/// Free *R with MB_rationals_free. Errors: the common errors. *R is then NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn MB_exact_rref_z(
    m: usize, n: usize, rank: *mut usize, pivots: *mut usize, R: *mut *mut MBRationals, A: *const MBZ, rsA: isize,
    csA: isize,
) -> MBStatus {
    let lists = [vector("rank", rank, 1, 1), vector("pivots", pivots, if pivots.is_null() { 0 } else { m.min(n) }, 1)];
    // SAFETY: the C caller's contract.
    unsafe {
        answer_with_list("MB_exact_rref_z", lists, ([("R", R), ("", std::ptr::null_mut())], false), &|solver| {
            // The rank alone is proved sooner by the shorter side.
            let A = integers(solver.cx, matrix("A", A, m, n, rsA, csA))?
                .transposed_if(R.is_null() && pivots.is_null() && m < n);
            solver.rref(A, !R.is_null()).map(|(pivots, form)| (pivots, [Some(form), None]))
        })
    }
}

/// The Frobenius form of the n x n matrix A over the rationals. It has *count monic invariant factors, none constant and
/// each dividing the next. Their degrees go to degrees, which has room for n. *coeffs is one row with their coefficients
/// end to end, degree + 1 each, constant term first. V may be NULL. If not, *V is an invertible matrix of integers with
/// A V = V F, where F has the factors' companion blocks in that order: ones below the diagonal, and minus the
/// coefficients in the last column. Free both with MB_rationals_free. Errors: the common errors. Both are then NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn MB_exact_frobenius_z(
    n: usize, count: *mut usize, degrees: *mut usize, coeffs: *mut *mut MBRationals, V: *mut *mut MBRationals,
    A: *const MBZ, rsA: isize, csA: isize,
) -> MBStatus {
    let lists = [vector("count", count, 1, 1), vector("degrees", degrees, n, 1)];
    // SAFETY: the C caller's contract.
    unsafe {
        answer_with_list("MB_exact_frobenius_z", lists, ([("coeffs", coeffs), ("V", V)], true), &|solver| {
            let A = integers(solver.cx, matrix("A", A, n, n, rsA, csA))?;
            let factors = solver.invariant_factors(A)?;
            let V = (!V.is_null()).then(|| solver.transformation(A, &factors)).transpose()?;
            let degrees = try_collect(factors.iter().map(|f| f.len() - 1))?;
            Ok((degrees, [Some(Rationals::row(try_collect(factors.into_iter().flatten())?)), V]))
        })
    }
}
