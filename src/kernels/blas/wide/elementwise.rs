//! Element-wise arithmetic on contiguous rows.

use crate::kernels::blas::elementwise::input_address;
use crate::kernels::blas::op::Op;
use crate::kernels::simd::{Simd, dispatch};
use crate::modulus::Wide;
use crate::view::Source;
use std::ops::Range;

/// Up to this modulus a lane holds 4p, which vectors need to multiply. Scalar code is as fast as they would be above it.
const MOST_FOR_VECTORS: u64 = 1 << 62;

/// A residue w with Q and R from w·2^64 = Q·p + R.
#[derive(Clone, Copy)]
pub(crate) struct Weight {
    w: u64,
    quotient: u64,
    remainder: u64,
}

impl Weight {
    #[inline(always)]
    pub(crate) fn new(ring: &Wide, w: u64) -> Self {
        let (quotient, remainder) = ring.quotient(w);
        Self { w, quotient, remainder }
    }

    /// x·w for any x. x·R and (−x·Q mod 2^64)·p have the same low half, and their high halves, both below p, differ by
    /// that. It is Montgomery's method, but serves even p too.
    #[inline(always)]
    pub(crate) fn times(self, ring: &Wide, x: u64) -> u64 {
        let multiple = x.wrapping_mul(self.quotient.wrapping_neg());
        ring.sub(x.carrying_mul(self.remainder, 0).1, multiple.carrying_mul(ring.p(), 0).1)
    }

    /// The same in lanes, for p up to [`MOST_FOR_VECTORS`]. Three products of halves give Shoup's quotient less at most
    /// 2, so the remainder is below 4p.
    #[inline(always)]
    fn times_vector<S: Simd>(self, s: S, p: u64, x: S::V) -> S::V {
        let halves = |w: u64| [s.splat(w), s.splat(w >> 32)];
        let (w, quotient, minus_p) = (halves(self.w), halves(self.quotient), halves(p.wrapping_neg()));
        let x = [x, s.odd_words(x)];
        let cross = [s.mul_even_u32(x[0], quotient[1]), s.mul_even_u32(x[1], quotient[0])];
        let carried = s.add::<u64>(s.shr::<u64>(cross[0], 32), s.shr::<u64>(cross[1], 32));
        let q = s.add::<u64>(s.mul_even_u32(x[1], quotient[1]), carried);
        let q = [q, s.odd_words(q)];
        let low = s.add::<u64>(s.mul_even_u32(x[0], w[0]), s.mul_even_u32(q[0], minus_p[0]));
        let of_x = s.add::<u64>(s.mul_even_u32(x[0], w[1]), s.mul_even_u32(x[1], w[0]));
        let of_q = s.add::<u64>(s.mul_even_u32(q[0], minus_p[1]), s.mul_even_u32(q[1], minus_p[0]));
        let r = s.add::<u64>(low, s.shl::<u64>(s.add::<u64>(of_x, of_q), 32));
        s.reduce_once_u64(s.reduce_once_u64(r, s.splat(2 * p)), s.splat(p))
    }
}

/// Three arrays of `len` cells. `z` is writable, and is an input itself or apart from it.
#[derive(Clone, Copy)]
struct Run {
    z: *mut u64,
    x: *const u64,
    y: *const u64,
    len: usize,
}

impl Run {
    /// z = f(x, y) in the cells of `range` that exist.
    #[inline(always)]
    fn by_cells(self, range: Range<usize>, f: impl Fn(u64, u64) -> u64) {
        for i in range.start..range.end.min(self.len) {
            // SAFETY: the cell is in all three arrays, and is read before it is written.
            unsafe { *self.z.add(i) = f(*self.x.add(i), *self.y.add(i)) }
        }
    }
}

/// z = op(x, y). Operations without y ignore it.
pub(crate) fn apply(ring: &Wide, op: Op, z: &mut [u64], x: Source<&[u64]>, y: Source<&[u64]>) {
    let (len, z) = (z.len(), z.as_mut_ptr());
    let run = Run { z, x: input_address(x, z, len), y: input_address(y, z, len), len };
    let weight = Weight::new(ring, if let Op::Scale(alpha) | Op::ScaleAdd(alpha) = op { alpha } else { 0 });
    dispatch!(ring.cpu(), |s| apply_on(s, ring, op, weight, run))
}

#[inline(always)]
fn apply_on<S: Simd>(s: S, shared: &Wide, op: Op, weight: Weight, run: Run) {
    // A copy stays in registers, whatever is stored through z.
    let ring = &{ *shared };
    let (lanes, p, largest) = (S::BYTES / 8, s.splat(ring.p()), s.splat(ring.p() - 1));
    // Whole vectors take the first formula, if the inputs that it needs reduced are. The other cells take the second.
    macro_rules! each {
        ($vectors:expr, $reduced:expr, |$x:pat_param, $y:pat_param| $of_vectors:expr, $of_cells:expr) => {{
            let mut i = 0;
            while const { S::BYTES >= 32 } && $vectors && run.len - i >= lanes {
                // SAFETY: all three arrays have a vector from i, which is read before it is written.
                unsafe {
                    let (x, y) = (s.load(run.x.add(i)), s.load(run.y.add(i)));
                    let [of_x, of_y]: [bool; 2] = $reduced;
                    if (of_x && s.any_greater::<u64>(x, largest)) || (of_y && s.any_greater::<u64>(y, largest)) {
                        break;
                    }
                    let ($x, $y) = (x, y);
                    s.store(run.z.add(i), $of_vectors);
                }
                i += lanes;
            }
            run.by_cells(i..run.len, |$x, $y| $of_cells)
        }};
    }
    let multiplies = ring.p() <= MOST_FOR_VECTORS;
    let reduce = |x: u64| if x < ring.p() { x } else { shared.reduce(x) };
    match op {
        Op::Reduce => each!(true, [true, false], |x, _| x, reduce(x)),
        Op::Neg => each!(true, [true, false], |x, _| s.sub_mod::<u64>(s.zero(), x, p), ring.neg(reduce(x))),
        Op::Add => each!(true, [true, true], |x, y| s.add_mod::<u64>(x, y, p), ring.add(reduce(x), reduce(y))),
        Op::Sub => each!(true, [true, true], |x, y| s.sub_mod::<u64>(x, y, p), ring.sub(reduce(x), reduce(y))),
        Op::Scale(_) => {
            each!(multiplies, [false; 2], |x, _| weight.times_vector(s, ring.p(), x), weight.times(ring, x))
        }
        Op::ScaleAdd(_) => each!(
            multiplies,
            [false, true],
            |x, y| s.reduce_once_u64(s.add::<u64>(weight.times_vector(s, ring.p(), x), y), p),
            ring.add(weight.times(ring, x), reduce(y))
        ),
    }
}
