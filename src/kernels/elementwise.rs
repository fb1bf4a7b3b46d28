//! Element-wise arithmetic on contiguous runs.

use super::simd::{Simd, dispatch};
use super::zp::Zp;
use crate::element::{Element, Lane};
use crate::modulus::Modulus;
use crate::view::Source;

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
        (|$x:ident, $y:pat_param| $value:expr) => {
            for_each_vector(
                s,
                run,
                #[inline(always)]
                |$x, $y| $value,
            )
        };
    }
    match op {
        Op::Reduce => each!(|x, _| zp.reduce(x)),
        Op::Neg => each!(|x, _| zp.neg(zp.reduced(x))),
        Op::Add => each!(|x, y| {
            let [x, y] = both_reduced(zp, x, y);
            zp.add(x, y)
        }),
        Op::Sub => each!(|x, y| {
            let [x, y] = both_reduced(zp, x, y);
            zp.sub(x, y)
        }),
        Op::Scale(alpha) => {
            let alpha = zp.factor(modulus, alpha);
            each!(|x, _| zp.mul(x, alpha))
        }
        Op::ScaleAdd(alpha) => {
            // Subtracting is one operation shorter than adding.
            let minus_alpha = zp.factor(modulus, modulus.neg(alpha));
            each!(|x, y| zp.sub(zp.reduced(y), zp.mul(x, minus_alpha)))
        }
    }
}

#[inline(always)]
fn both_reduced<S: Simd, L: Lane>(zp: Zp<S, L>, x: S::V, y: S::V) -> [S::V; 2] {
    match zp.s.any_greater::<L>(zp.s.max::<L>(x, y), zp.largest) {
        true => [zp.reduce(x), zp.reduce(y)],
        false => [x, y],
    }
}

#[inline(always)]
fn for_each_vector<S: Simd, E>(s: S, Run { z, x, y, len }: Run<E>, f: impl Fn(S::V, S::V) -> S::V) {
    let lanes = S::BYTES / size_of::<E>();
    // A long run first steps to a vector boundary of z, since stores across cache lines are slow.
    let mut partial = if len >= 8 * lanes { z.addr().wrapping_neg() % S::BYTES / size_of::<E>() } else { 0 };
    let mut i = 0;
    // SAFETY: every access lies within the `len` elements of a `Run`, and reads a place before writing it.
    unsafe {
        loop {
            if partial > 0 {
                s.store_first(z.add(i), partial, f(s.load_first(x.add(i), partial), s.load_first(y.add(i), partial)));
                i += partial;
            }
            while i + lanes <= len {
                s.store(z.add(i), f(s.load(x.add(i)), s.load(y.add(i))));
                i += lanes;
            }
            partial = len - i;
            if partial == 0 {
                return;
            }
        }
    }
}
