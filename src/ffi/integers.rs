//! Integers in GMP's layout.

use super::modulus::MBModInfo;
use super::operand::Operand;
use super::status::{MBStatus, call};
use super::structure::AnyRing;
use super::width::Width;
use crate::blas::{self, Arithmetic, Extension};
use crate::element::Lane;
use crate::error::{Error, Result, Status};
use crate::residues::integers::reduce;
use crate::runtime::Context;
use crate::view::{Integer, Mat};
use std::ffi::c_int;

/// An integer with the layout of GMP's mpz_t, so that an array of those is passed as it is. It has |size| limbs, low
/// first, and the sign of size. MBLAS only reads it, and ignores alloc. It is malformed, which gives MB_EARGUMENT, if
/// size is not 0 and limbs is NULL, misaligned, or ends in 0.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct MBZ {
    pub alloc: c_int,
    pub size: c_int,
    pub limbs: *mut u64,
}

impl MBZ {
    /// GMP may read one limb even of zero.
    pub(super) fn view_of(is_negative: bool, limbs: &[u64]) -> Self {
        static ZERO: [u64; 1] = [0];
        let size = c_int::try_from(limbs.len()).expect("an integer has fewer than 2^31 limbs");
        let limbs = if limbs.is_empty() { &ZERO } else { limbs }.as_ptr().cast_mut();
        Self { alloc: 0, size: if is_negative { -size } else { size }, limbs }
    }
}

/// The checked view of a matrix of them.
///
/// # Safety
/// The cells and their limbs must be readable for `'a`, and not be written while the result is in use.
pub(super) unsafe fn integers<'a>(cx: &Context, x: Operand<MBZ>) -> Result<Mat<'a, Integer<'a>>> {
    /// An [`MBZ`] whose first field may never have been written.
    #[repr(C)]
    #[derive(Clone, Copy)]
    struct Unchecked(std::mem::MaybeUninit<c_int>, c_int, *const u64);

    let fault = |Unchecked(_, size, limbs)| match size {
        0 => None,
        _ if limbs.is_null() => Some("cell ({}, {}) has a size but null limbs"),
        _ if !limbs.is_aligned() => Some("cell ({}, {}) has misaligned limbs"),
        c_int::MIN => Some("cell ({}, {}) has the size INT_MIN"),
        // SAFETY: the caller's obligation.
        _ => (unsafe { *limbs.add(size.unsigned_abs() as usize - 1) } == 0)
            .then_some("cell ({}, {}) has a top limb of 0"),
    };
    // SAFETY: the caller's obligation.
    let cells = unsafe { x.bits::<Unchecked>().in_place() }?;
    match cells.find_exception(cx, |cell| fault(cell).is_none())? {
        Some([i, j]) => {
            Err(Error::new(Status::Argument, x.name, fault(cells.get(i, j)).unwrap_or_default())
                .with([i as u64, j as u64]))
        }
        // SAFETY: `Integer` has this layout, and each cell keeps its rules.
        None => unsafe { x.bits::<Integer>().in_place() },
    }
}

/// Z = A mod p. Z may lie in any of the limbs, so it is written after the last read.
pub(super) unsafe fn reduce_integers<R: Width>(
    function: &'static str, info: *const MBModInfo, Z: Operand<R::Cell>, A: Operand<MBZ>,
) -> MBStatus {
    // SAFETY: the C caller's contract.
    call(function, |cx| unsafe {
        let (any, ring) = (MBModInfo::any::<R>(info)?, &(*info).ring.residues);
        if Z.output(&[])?.layout().is_empty() {
            return Ok(());
        }
        let A = integers(cx, A)?;
        let turned = A.layout().is_column_major();
        let A = A.transposed_if(turned);
        let mut residues = reduce::<R::Cell>(cx, ring, A)?;
        if let AnyRing::Extension(field) = any {
            // The negative of a number's size is taken in the field instead.
            let field = Extension::<R::Cell>::new(field);
            cx.walk((0..A.rows()).flat_map(|i| (0..A.cols()).map(move |j| (i, j))), |(i, j)| {
                let cell = &mut residues.row_mut(i)[j];
                if A.get(i, j).is_negative() {
                    *cell = Lane::truncate(field.neg(ring.neg(cell.widen())));
                }
            })?;
        }
        blas::copy_in_steps(cx, Z.output(&[])?, residues.view().transposed_if(turned))
    })
}
