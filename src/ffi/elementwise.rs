//! The bodies that the vector and matrix forms of level 1 share. Each is unsafe under the C caller's contract.

use super::modulus::MBModInfo;
use super::operand::{Operand, handle};
use super::status::{MB_OK, MBStatus, call, guarded};
use super::structure::{AnyRing, either};
use super::width::{Methods, Width};
use crate::blas::convert::{self, Format};
use crate::blas::{self, Extension, Integers, Op, in_pieces};
use crate::element::Lane;
use crate::error::{Error, Status};
use crate::view::Source;
use std::slice;

/// Up to this length a vector needs neither threads nor progress reports.
pub(super) const SHORT_CALL: usize = 1 << 17;

/// z = op(x, y). An in-place form passes z as an input, and an operation without y passes x again.
#[inline(always)]
pub(super) unsafe fn arithmetic<E: Lane, R: Width<Cell = E>>(
    function: &'static str, info: *const MBModInfo, op: Op<i64>, z: Operand<E>, x: Operand<E>, y: Operand<E>,
) -> MBStatus {
    // SAFETY: the caller's obligation.
    guarded(function, || unsafe {
        if let Ok((ring, None)) = MBModInfo::open::<R>(info)
            && apply_to_runs(ring, op, [z, x, y])
        {
            return MB_OK;
        }
        general_arithmetic::<E, R>(function, info, op, [z, x, y])
    })
}

/// Short contiguous vectors with nothing wrong go straight to the kernel, which cannot fail on them. Returns whether these
/// are such.
#[inline(always)]
unsafe fn apply_to_runs<R: Integers>(ring: &R, op: Op<i64>, [z, x, y]: [Operand<R::Cell>; 3]) -> bool {
    let Some((out, len)) = z.as_plain_run(SHORT_CALL) else { return false };
    // SAFETY: the caller's obligation. An input becomes a slice only if it is apart from z.
    unsafe {
        let source = |input: Operand<R::Cell>| match input.as_plain_run(len)?.0 {
            ptr if ptr == out => Some(Source::Output),
            ptr if ptr.addr().abs_diff(out.addr()) >= len * size_of::<R::Cell>() => {
                Some(slice::from_raw_parts(ptr, len).into())
            }
            _ => None,
        };
        let (Some(x), Some(y)) = (source(x), source(y)) else { return false };
        ring.apply(op.map(|alpha| ring.reduce_signed(alpha)), slice::from_raw_parts_mut(out.cast_mut(), len), x, y);
    }
    true
}

#[inline(never)]
unsafe fn general_arithmetic<E: Lane, R: Width<Cell = E>>(
    function: &'static str, info: *const MBModInfo, op: Op<i64>, [z, x, y]: [Operand<E>; 3],
) -> MBStatus {
    // SAFETY: the caller's obligation.
    if let Ok(AnyRing::Extension(field)) = unsafe { MBModInfo::any::<R>(info) }
        // SAFETY: as above.
        && unsafe { apply_to_runs(&Extension::<E>::new(field), op, [z, x, y]) }
    {
        return MB_OK;
    }
    call(function, |cx| {
        // SAFETY: the caller's obligation; z is the only output.
        let (ring, named, out, first) = unsafe {
            (MBModInfo::any::<R>(info)?, (*info).reducer.as_ref(), z.output(&[])?, x.source(cx, z.region()?)?)
        };
        // SAFETY: as above.
        let second = if y.region()? == x.region()? { None } else { Some(unsafe { y.source(cx, z.region()?) }?) };
        let inputs = [first.view(), second.as_ref().unwrap_or(&first).view()];
        either!(E, ring => {
            let op = op.map(|alpha| ring.reduce_signed(alpha));
            in_pieces(cx, out, &|z, piece| ring.apply_with(named, op, z, inputs.map(|x| x.map(|x| piece.cut(x)))))
        })
    })
}

pub(super) unsafe fn copy<E: Lane>(function: &'static str, z: Operand<E>, x: Operand<E>) -> MBStatus {
    call(function, |cx| {
        // SAFETY: the caller's obligation; z is the only output.
        let (z, x) = unsafe { (z.output(&[])?, x.source(cx, z.region()?)?) };
        x.view().other().map_or(Ok(()), |x| in_pieces(cx, z, &|z, piece| blas::copy(z, piece.cut(x))))
    })
}

pub(super) unsafe fn swap<E: Lane>(function: &'static str, x: Operand<E>, y: Operand<E>) -> MBStatus {
    call(function, |cx| {
        // SAFETY: the caller's obligation.
        let first = unsafe { x.output(&[]) }?;
        if y.region()? == x.region()? {
            return Ok(());
        }
        // SAFETY: the caller's obligation; x is the only other output.
        blas::swap_in_pieces(cx, first, unsafe { y.output(&[x.region()?]) }?)
    })
}

/// z = x mod p, where x holds the bits of numbers in this format.
pub(super) unsafe fn reduce<R: Width, X: Lane>(
    function: &'static str, info: *const MBModInfo, format: Format, z: Operand<R::Cell>, x: Operand<X>,
) -> MBStatus {
    let name = x.name;
    call(function, |cx| {
        // SAFETY: the caller's obligation; z is the only output.
        let (ring, named, z, x) = unsafe {
            (MBModInfo::any::<R>(info)?, (*info).reducer.as_ref(), z.output(&[])?, x.source(cx, z.region()?)?)
        };
        let x = x.view();
        if format == Format::Float {
            x.other().map_or_else(
                || convert::require_integers(cx, name, z.view()),
                |x| convert::require_integers(cx, name, x),
            )?;
        }
        either!(R::Cell, ring => in_pieces(cx, z, &|z, piece| ring.reduce_with(named, format, z, x.map(|x| piece.cut(x)))))
    })
}

/// z = the bits of x mod p in this format.
pub(super) unsafe fn export<R: Width>(
    function: &'static str, info: *const MBModInfo, format: Format, z: Operand<u64>, x: Operand<R::Cell>,
) -> MBStatus {
    call(function, |cx| {
        // SAFETY: the caller's obligation.
        let structure = &unsafe { handle("mod", info) }?.ring;
        // An element of a field is the integer that it is stored as, but has no sign.
        let ring =
            R::require("mod", if format == Format::Signed { structure.integers()? } else { &structure.residues })?;
        // SAFETY: the caller's obligation; z is the only output.
        let (z, x) = unsafe { (z.output(&[])?, x.input(cx, &[z.region()?])?) };
        if format == Format::Float && ring.order() > 1 << f64::MANTISSA_DIGITS {
            let cause = "the modulus {} is above 2^53, so a double cannot hold every residue";
            return Err(Error::new(Status::Modulus, "mod", cause).with([ring.order()]));
        }
        in_pieces(cx, z, &|z, piece| convert::export(ring, format, z, piece.cut(x.view())))
    })
}
