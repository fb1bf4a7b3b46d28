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
    // The checks cannot panic. Outside the boundary, which all forms share, they see each form's constants.
    // SAFETY: the caller's obligation.
    unsafe {
        match (MBModInfo::open::<R>(info), plain_runs([z, x, y])) {
            (Ok((ring, None)), Some(runs)) => apply_to_runs(function, ring, op, runs),
            _ => general_arithmetic::<E, R>(function, info, op, [z, x, y]),
        }
    }
}

type Runs<'a, E> = (&'a mut [E], Source<&'a [E]>, Source<&'a [E]>);

/// The operands, if they are short contiguous vectors with nothing wrong.
#[inline(always)]
unsafe fn plain_runs<'a, E: Lane>([z, x, y]: [Operand<E>; 3]) -> Option<Runs<'a, E>> {
    let (out, len) = z.as_plain_run(SHORT_CALL)?;
    // SAFETY: the caller's obligation. An input becomes a slice only if it is apart from z.
    unsafe {
        let source = |input: Operand<E>| match input.as_plain_run(len)?.0 {
            ptr if ptr == out => Some(Source::Output),
            ptr if ptr.addr().abs_diff(out.addr()) >= len * size_of::<E>() => {
                Some(slice::from_raw_parts(ptr, len).into())
            }
            _ => None,
        };
        let (x, y) = (source(x)?, source(y)?);
        Some((slice::from_raw_parts_mut(out.cast_mut(), len), x, y))
    }
}

/// Those go straight to the kernel, which cannot fail on them.
#[inline(always)]
fn apply_to_runs<R: Integers>(function: &'static str, ring: &R, op: Op<i64>, (z, x, y): Runs<R::Cell>) -> MBStatus {
    guarded(function, || {
        ring.apply(op.map(|alpha| ring.reduce_signed(alpha)), z, x, y);
        MB_OK
    })
}

#[inline(never)]
unsafe fn general_arithmetic<E: Lane, R: Width<Cell = E>>(
    function: &'static str, info: *const MBModInfo, op: Op<i64>, [z, x, y]: [Operand<E>; 3],
) -> MBStatus {
    // SAFETY: the caller's obligation.
    if let (Ok(AnyRing::Extension(field)), Some(runs)) = unsafe { (MBModInfo::any::<R>(info), plain_runs([z, x, y])) } {
        return apply_to_runs(function, &Extension::<E>::new(field), op, runs);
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
