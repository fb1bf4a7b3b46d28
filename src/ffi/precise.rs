//! Matrices of numbers in MPFR's layout.

use super::operand::{Operand, matrix};
use super::status::{MBStatus, call};
use crate::cpu::Cpu;
use crate::error::{Error, Result, Status};
use crate::extended::precise::{self, Float, Floats, Range, Route, Value, Views};
use crate::runtime::Context;
use crate::view::Mat;
use std::ffi::{c_int, c_long};

/// A number with the layout and the format of MPFR's mpfr_t, so that an array of those is passed as it is. prec lies in
/// 1..2^30, and limbs has room for that many bits. An output keeps its prec and limbs, which no other output shares.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct MBMP {
    pub prec: c_long,
    pub sign: c_int,
    pub exp: c_long,
    pub limbs: *mut u64,
}

impl MBMP {
    fn len(self) -> usize {
        (self.prec as usize).div_ceil(64)
    }

    fn fault_of_output(self) -> Option<&'static str> {
        match self.prec {
            _ if self.limbs.is_null() => Some("cell ({}, {}) has null limbs"),
            _ if !self.limbs.is_aligned() => Some("cell ({}, {}) has misaligned limbs"),
            1..=0x4000_0000 => None,
            _ => Some("cell ({}, {}) has the precision {-}, which is not in 1..2^30"),
        }
    }

    unsafe fn fault_of_input(self) -> Option<&'static str> {
        self.fault_of_output().or_else(|| match self.exp {
            Value::ZERO => None,
            Value::NAN | Value::INFINITE => Some("holds NaN or infinity in cell ({}, {})"),
            exp if exp.unsigned_abs() > Range::WIDEST.0 as u64 => Some("cell ({}, {}) has an exponent beyond 2^62"),
            // SAFETY: the C caller's contract.
            _ => (unsafe { *self.limbs.add(self.len() - 1) } >> 63 == 0).then_some("cell ({}, {}) is not normalised"),
        })
    }
}

/// The view of cells in which there is no `fault`.
unsafe fn checked<'a>(
    cx: &Context, x: Operand<MBMP>, fault: &dyn Fn(MBMP) -> Option<&'static str>,
) -> Result<Mat<'a, MBMP>> {
    // SAFETY: the C caller's contract.
    let cells = unsafe { x.in_place() }?;
    let Some([i, j]) = cells.find_exception(cx, |cell| fault(cell).is_none())? else { return Ok(cells) };
    let cell = cells.get(i, j);
    Err(Error::new(Status::Argument, x.name, fault(cell).unwrap_or_default()).with([
        i as u64,
        j as u64,
        cell.prec as u64,
    ]))
}

type Routine = fn(&Context, Cpu, Route, &mut Floats, Mat<Float>, Mat<Float>) -> Result<()>;

/// Runs a routine with one output and two inputs. The output is written after the last read, and without a failure.
unsafe fn run(function: &'static str, routine: Routine, [out, A, B]: [Operand<MBMP>; 3], has_work: bool) -> MBStatus {
    // SAFETY: the C caller's contract. Checked cells have as many limbs as their precisions say.
    call(function, |cx| unsafe {
        out.output(&[])?;
        let (shapes, inputs) =
            (checked(cx, out, &MBMP::fault_of_output)?, [A, B].map(|x| checked(cx, x, &|x| x.fault_of_input())));
        let (A, B) = (inputs[0]?, inputs[1]?);
        if !has_work {
            return Ok(());
        }
        let views = |x: Mat<MBMP>| {
            Views::new(cx, x.rows(), x.cols(), |i, j| {
                let cell = x.get(i, j);
                let limbs =
                    if cell.exp == Value::ZERO { &[] } else { std::slice::from_raw_parts(cell.limbs, cell.len()) };
                Float::new(Value { is_negative: cell.sign < 0, top: cell.exp }, limbs)
            })
        };
        let mut result =
            Floats::new(cx, (shapes.rows(), shapes.cols()), Range::USUAL, &|i, j| shapes.get(i, j).prec as usize)?;
        routine(cx, Cpu::chosen(), Route::Auto, &mut result, views(A)?.view(), views(B)?.view())?;
        let mut out = out.output(&[])?;
        for i in 0..out.rows() {
            for j in 0..out.cols() {
                let ((value, limbs), cell) = (result.cell(i, j), out.get(i, j));
                std::ptr::copy_nonoverlapping(limbs.as_ptr(), cell.limbs, limbs.len());
                out.set(i, j, MBMP { sign: if value.is_negative { -1 } else { 1 }, exp: value.top, ..cell });
            }
            cx.advance(0)?;
        }
        Ok(())
    })
}

/// C = A B, where each cell is the exact sum of products, rounded once to its own precision as by MPFR_RNDN. Overflow and
/// underflow are those of MPFR's default exponent range. A sum that is zero is +0, unless k > 0 and every product is -0.
/// C is m x n, A is m x k and B is k x n. Errors: the common errors; MB_EARGUMENT for NaN or infinity in A or B, and for
/// a cell with a precision out of range or null limbs.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn MBMP_mulmm(
    m: usize, n: usize, k: usize, C: *mut MBMP, rsC: isize, csC: isize, A: *const MBMP, rsA: isize, csA: isize,
    B: *const MBMP, rsB: isize, csB: isize,
) -> MBStatus {
    let operands = [matrix("C", C, m, n, rsC, csC), matrix("A", A, m, k, rsA, csA), matrix("B", B, k, n, rsB, csB)];
    // SAFETY: the C caller's contract.
    unsafe { run("MBMP_mulmm", precise::multiply, operands, m > 0 && n > 0) }
}

/// Solves A X = B by blocked LU with partial pivoting, at the greatest precision in X rounded up to whole limbs; at that
/// of A if r = 0. A is n x n, and X and B are n x r. Errors: those of MBMP_mulmm; MB_ESINGULAR if a pivot is zero;
/// MB_EARGUMENT if an exponent reaches 2^62 on the way.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn MBMP_solve(
    n: usize, r: usize, X: *mut MBMP, rsX: isize, csX: isize, A: *const MBMP, rsA: isize, csA: isize, B: *const MBMP,
    rsB: isize, csB: isize,
) -> MBStatus {
    let operands = [matrix("X", X, n, r, rsX, csX), matrix("A", A, n, n, rsA, csA), matrix("B", B, n, r, rsB, csB)];
    // SAFETY: the C caller's contract.
    unsafe { run("MBMP_solve", precise::solve, operands, n > 0) }
}
