//! Element-wise arithmetic on contiguous runs.

use super::simd::{Simd, dispatch};
use super::zp::Zp;
use crate::element::{Element, Lane};
use crate::modulus::Modulus;
use crate::view::Source;
use std::slice::{from_raw_parts, from_raw_parts_mut};

/// What to compute from x and y. Scalars are reduced; x and y may hold any bits.
#[derive(Clone, Copy, Debug)]
pub enum Op {
    /// x
    Reduce,
    /// −x
    Neg,
    /// x + y
    Add,
    /// x − y
    Sub,
    /// α·x
    Scale(u64),
    /// α·x + y
    ScaleAdd(u64),
}

/// Where to read an input of the same length as the output `z`.
#[inline(always)]
pub(super) fn input_address<Z, X>(source: Source<&[X]>, z: *mut Z, len: usize) -> *const X {
    match source {
        Source::Output if size_of::<Z>() == size_of::<X>() => z.cast(),
        Source::Other(x) if x.len() == len => x.as_ptr(),
        _ => panic!("an input does not match the output"),
    }
}

/// z = op(x, y). Operations without y ignore it.
#[inline(always)]
pub fn apply<E: Element>(modulus: &Modulus, op: Op, z: &mut [E], x: Source<&[E]>, y: Source<&[E]>) {
    let (len, z) = (z.len(), z.as_mut_ptr());
    let run = Run { z, x: input_address(x, z, len), y: input_address(y, z, len), len };
    dispatch!(modulus.isa(), |s| apply_on(s, modulus, op, run))
}

/// Three arrays of `len` elements. `z` is writable, and is an input itself or apart from it.
#[derive(Clone, Copy)]
struct Run<E> {
    z: *mut E,
    x: *const E,
    y: *const E,
    len: usize,
}

#[inline(always)]
fn apply_on<S: Simd, E: Element>(s: S, modulus: &Modulus, op: Op, run: Run<E>) {
    let zp = Zp::<S, E>::new(s, modulus);
    macro_rules! each {
        (reducing $inputs:expr, |$x:ident, $y:pat_param| $value:expr) => {
            for_each_vector(
                zp,
                run,
                $inputs,
                #[inline(always)]
                |$x, $y| $value,
            )
        };
    }
    match op {
        Op::Reduce => each!(reducing [true, false], |x, _| x),
        Op::Neg => each!(reducing [true, false], |x, _| zp.neg(x)),
        Op::Add => each!(reducing [true, true], |x, y| zp.add(x, y)),
        Op::Sub => each!(reducing [true, true], |x, y| zp.sub(x, y)),
        Op::Scale(alpha) => {
            let alpha = zp.factor(modulus, alpha);
            each!(reducing [false, false], |x, _| zp.mul(x, alpha))
        }
        // With a spare bit in the lane, a minimum does the work of a comparison and an addition.
        Op::ScaleAdd(alpha) if E::BITS > 8 && modulus.p() <= 1 << (E::BITS - 1) => {
            let alpha = zp.factor(modulus, alpha);
            each!(reducing [false, true], |x, y| zp.reduce_once(s.add::<E>(y, zp.reduce_once(zp.mul_partly(x, alpha)))))
        }
        Op::ScaleAdd(alpha) => {
            // Subtracting is one operation shorter than adding.
            let minus_alpha = zp.factor(modulus, modulus.neg(alpha));
            each!(reducing [false, true], |x, y| zp.sub(y, zp.mul(x, minus_alpha)))
        }
    }
}

/// Vectors that share one check for unreduced elements.
const UNROLL: usize = 4;

/// z = f(x, y), where `reducing` says which inputs f needs reduced.
#[inline(always)]
fn for_each_vector<S: Simd, E: Lane>(zp: Zp<S, E>, run: Run<E>, reducing: [bool; 2], f: impl Fn(S::V, S::V) -> S::V) {
    let (Run { z, x, y, len }, s, lanes) = (run, zp.s, S::BYTES / size_of::<E>());
    // A long run first steps to a vector boundary of z, since stores across cache lines are slow.
    let mut count = if len >= 16 * lanes { z.addr().wrapping_neg() % S::BYTES / size_of::<E>() } else { 0 };
    let (mut i, mut hopeful) = (0, true);
    // SAFETY: every access lies within the `len` elements of a `Run`, and reads a place before writing it.
    unsafe {
        while i < len {
            // This loop leaves at the first unreduced element, for good.
            while const { S::BYTES >= 16 } && hopeful && count == 0 && len - i >= UNROLL * lanes {
                let (mut inputs, mut most) = ([[s.zero(); 2]; UNROLL], s.zero());
                for u in 0..UNROLL {
                    inputs[u] = [s.load(x.add(i + u * lanes)), s.load(y.add(i + u * lanes))];
                    for side in 0..2 {
                        most = if reducing[side] { s.max::<E>(most, inputs[u][side]) } else { most };
                    }
                }
                hopeful = !s.any_greater::<E>(most, zp.largest);
                if hopeful {
                    for u in 0..UNROLL {
                        s.store(z.add(i + u * lanes), f(inputs[u][0], inputs[u][1]));
                    }
                    i += UNROLL * lanes;
                }
            }
            count = if count == 0 { lanes.min(len - i) } else { count };
            if count > 0 {
                let mut pair = [s.read(from_raw_parts(x.add(i), count)), s.read(from_raw_parts(y.add(i), count))];
                for side in 0..2 {
                    pair[side] = if reducing[side] { zp.reduce(pair[side]) } else { pair[side] };
                }
                s.write(from_raw_parts_mut(z.add(i), count), f(pair[0], pair[1]));
            }
            (i, count) = (i + count, 0);
        }
    }
}
