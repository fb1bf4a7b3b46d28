//! The bodies that the vector and matrix forms of level 1 share. Each is unsafe under the C caller's contract.

use super::modulus::MBModInfo;
use super::operand::Operand;
use super::status::{MB_OK, MBStatus, call, guarded};
use crate::blas::convert::{self, Format};
use crate::blas::{self, Op, classic, in_pieces};
use crate::element::{Element, Lane};
use crate::kernels::blas::elementwise;
use crate::modulus::Modulus;
use crate::view::Source;
use std::slice;

/// Up to this length a vector needs neither threads nor progress reports.
pub(super) const SHORT_CALL: usize = 1 << 17;

/// z = op(x, y). An in-place form passes z as an input, and an operation without y passes x again.
#[inline(always)]
pub(super) unsafe fn arithmetic<E: Element>(
    function: &'static str, info: *const MBModInfo, op: impl Fn(&Modulus) -> Op, z: Operand<E>, x: Operand<E>,
    y: Operand<E>,
) -> MBStatus {
    // SAFETY: the caller's obligation. An input becomes a slice only if it is apart from z.
    guarded(function, || unsafe {
        // Short contiguous vectors with nothing wrong go straight to the kernel, which cannot fail on them.
        if let Ok(MBModInfo { modulus, reducer: None }) = MBModInfo::for_width::<E>(info)
            && let Some((out, len)) = z.as_plain_run(SHORT_CALL)
        {
            let source = |input: Operand<E>| match input.as_plain_run(len)?.0 {
                ptr if ptr == out => Some(Source::Output),
                ptr if ptr.addr().abs_diff(out.addr()) >= len * size_of::<E>() => {
                    Some(slice::from_raw_parts(ptr, len).into())
                }
                _ => None,
            };
            if let (Some(x), Some(y)) = (source(x), source(y)) {
                elementwise::apply(modulus, op(modulus), slice::from_raw_parts_mut(out.cast_mut(), len), x, y);
                return MB_OK;
            }
        }
        general_arithmetic(function, info, &op, [z, x, y])
    })
}

#[inline(never)]
unsafe fn general_arithmetic<E: Element>(
    function: &'static str, info: *const MBModInfo, op: &dyn Fn(&Modulus) -> Op, [z, x, y]: [Operand<E>; 3],
) -> MBStatus {
    call(function, |cx| {
        // SAFETY: the caller's obligation; z is the only output.
        let (info, out, first) =
            unsafe { (MBModInfo::for_width::<E>(info)?, z.output(&[])?, x.source(cx, z.region()?)?) };
        // SAFETY: as above.
        let second = if y.region()? == x.region()? { None } else { Some(unsafe { y.source(cx, z.region()?) }?) };
        let (op, x, y) = (op(&info.modulus), first.view(), second.as_ref().unwrap_or(&first).view());
        in_pieces(cx, out, &|z, piece| {
            let (x, y) = (x.map(|x| piece.cut(x)), y.map(|y| piece.cut(y)));
            match &info.reducer {
                Some(reducer) => classic::apply(reducer, op, z, x, y),
                None => blas::apply(info.ring(), op, z, x, y),
            }
        })
    })
}

pub(super) unsafe fn copy<E: Element>(function: &'static str, z: Operand<E>, x: Operand<E>) -> MBStatus {
    call(function, |cx| {
        // SAFETY: the caller's obligation; z is the only output.
        let (z, x) = unsafe { (z.output(&[])?, x.source(cx, z.region()?)?) };
        x.view().other().map_or(Ok(()), |x| in_pieces(cx, z, &|z, piece| blas::copy(z, piece.cut(x))))
    })
}

pub(super) unsafe fn swap<E: Element>(function: &'static str, x: Operand<E>, y: Operand<E>) -> MBStatus {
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
pub(super) unsafe fn reduce<E: Element, X: Lane>(
    function: &'static str, info: *const MBModInfo, format: Format, z: Operand<E>, x: Operand<X>,
) -> MBStatus {
    let name = x.name;
    call(function, |cx| {
        // SAFETY: the caller's obligation; z is the only output.
        let (info, z, x) = unsafe { (MBModInfo::for_width::<E>(info)?, z.output(&[])?, x.source(cx, z.region()?)?) };
        let x = x.view();
        if format == Format::Float {
            x.other().map_or_else(
                || convert::require_integers(cx, name, z.view()),
                |x| convert::require_integers(cx, name, x),
            )?;
        }
        in_pieces(cx, z, &|z, piece| {
            let x = x.map(|x| piece.cut(x));
            match &info.reducer {
                Some(reducer) if format != Format::Float => classic::reduce(reducer, format == Format::Signed, z, x),
                _ => convert::reduce(&info.modulus, format, z, x),
            }
        })
    })
}

/// z = the bits of x mod p in this format.
pub(super) unsafe fn export<E: Element>(
    function: &'static str, info: *const MBModInfo, format: Format, z: Operand<u64>, x: Operand<E>,
) -> MBStatus {
    call(function, |cx| {
        // SAFETY: the caller's obligation; z is the only output.
        let (info, z, x) = unsafe { (MBModInfo::for_width::<E>(info)?, z.output(&[])?, x.input(cx, &[z.region()?])?) };
        in_pieces(cx, z, &|z, piece| convert::export(&info.modulus, format, z, piece.cut(x.view())))
    })
}
