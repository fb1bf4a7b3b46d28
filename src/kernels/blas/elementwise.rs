//! Element-wise arithmetic on contiguous rows.

use super::op::Op;
use crate::element::{Element, by_width};
use crate::kernels::simd::{Lanes, Pairing, Simd, Twice, dispatch, prefetch};
use crate::kernels::zp::{Factor, Zp};
use crate::modulus::Modulus;
use crate::view::{Mat, MatMut, Source};
use std::slice::{from_raw_parts, from_raw_parts_mut};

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
pub(crate) fn apply<E: Element>(modulus: &Modulus, op: Op, z: &mut [E], x: Source<&[E]>, y: Source<&[E]>) {
    let (len, z) = (z.len(), z.as_mut_ptr());
    let (x, y) = (input_address(x, z, len), input_address(y, z, len));
    apply_to(modulus, op, &Rows { z, x, y, len, count: 1, strides: [0; 3] })
}

/// The same on matrices with contiguous rows.
#[inline(always)]
pub(crate) fn apply_by_rows<E: Element>(modulus: &Modulus, op: Op, mut z: MatMut<E>, inputs: [Source<Mat<E>>; 2]) {
    let layout = z.layout();
    let [(x, x_layout), (y, y_layout)] =
        inputs.map(|x| x.other().map_or((z.address(0, 0).cast_const(), layout), |x| (x.address(0, 0), x.layout())));
    let layouts = [layout, x_layout, y_layout];
    assert!(
        layouts.iter().all(|each| (each.rows, each.cols) == (layout.rows, layout.cols) && each.has_contiguous_rows())
    );
    let strides = layouts.map(|each| each.row_stride);
    apply_to(modulus, op, &Rows { z: z.address(0, 0), x, y, len: layout.cols, count: layout.rows, strides })
}

/// Three arrays of `count` rows of `len` elements. `z` is writable, and is an input itself or apart from it.
#[derive(Clone, Copy)]
struct Rows<E> {
    z: *mut E,
    x: *const E,
    y: *const E,
    len: usize,
    count: usize,
    strides: [isize; 3],
}

#[inline]
fn apply_to<E: Element>(modulus: &Modulus, op: Op, rows: &Rows<E>) {
    dispatch!(modulus.cpu(), |s| apply_on(s, modulus, op, rows))
}

#[inline(always)]
fn apply_on<S: Simd, E: Element>(s: S, modulus: &Modulus, op: Op, rows: &Rows<E>) {
    macro_rules! each {
        (reducing $inputs:expr, $formula:expr) => {
            for_each_vector(s, modulus, rows, $inputs, $formula)
        };
    }
    let (p, spare_bit) = (modulus.p(), modulus.p() <= 1 << (E::BITS - 1));
    let weight = |w: u64| (w, modulus.quotient(w));
    match op {
        Op::Reduce => each!(reducing [true, false], Formula::Copy),
        Op::Neg => each!(reducing [true, false], Formula::Neg),
        // Narrower lanes saturate, which is as short.
        Op::Add if by_width!(E: 8 | 16 => false, 32 => spare_bit) => each!(reducing [true, true], Formula::AddSpare),
        Op::Sub if by_width!(E: 8 | 16 => false, 32 => spare_bit) => each!(reducing [true, true], Formula::SubSpare),
        Op::Add => each!(reducing [true, true], Formula::Add),
        Op::Sub => each!(reducing [true, true], Formula::Sub),
        Op::Scale(alpha) => each!(reducing [false, false], Formula::Scale(weight(alpha))),
        Op::ScaleAdd(alpha) => {
            by_width!(E:
                // Only cores with one multiplier ask for tables.
                8 => if S::PAIRING == Pairing::Whole && modulus.tuning().byte_tables && rows.len >= 8 * S::BYTES {
                    let zp = Zp::<S, E>::new(s, modulus);
                    let (mut tables, minus_alpha) = ([[0; 16]; 2], zp.factor(modulus, modulus.neg(alpha)));
                    s.write(tables.as_flattened_mut(), zp.mul(s.read(NIBBLES.as_flattened()), minus_alpha));
                    return each!(reducing [false, true], Formula::SubTables(tables));
                },
                16 => if spare_bit {
                    return each!(reducing [false, true], Formula::ScaleAddSpare(weight(alpha)));
                } else if p < 1 << 16 {
                    let minus_quotient = ((modulus.quotient(alpha) >> 16) as u16).wrapping_neg();
                    let remainder = minus_quotient.wrapping_mul(p as u16);
                    return each!(reducing [false, true], Formula::ScaleAddShorts([remainder, minus_quotient]));
                },
                32 => if spare_bit {
                    return each!(reducing [false, true], Formula::ScaleAddSpare(weight(alpha)));
                },
            );
            each!(reducing [false, true], Formula::ScaleSub(weight(modulus.neg(alpha))))
        }
    }
}

/// The ways to compute an [`Op`]. Weights come with their quotients. With a spare bit in the lane, a minimum does the
/// work of a comparison and an addition.
#[derive(Clone, Copy)]
enum Formula {
    Copy,
    Neg,
    Add,
    AddSpare,
    Sub,
    SubSpare,
    Scale((u64, u32)),
    /// y − w·x, which can be one operation shorter than adding.
    ScaleSub((u64, u32)),
    ScaleAddSpare((u64, u32)),
    /// With α·2^16 = Q·p + R, this holds R and −Q. Then x·R and (−x·Q mod 2^16)·p have the same low half, and their
    /// high halves, both below p, differ by α·x mod p. It is Montgomery's method, but serves even p too.
    ScaleAddShorts([u16; 2]),
    /// y less the entries for the two halves of each byte of x.
    SubTables([[u8; 16]; 2]),
}

/// The values of the low and of the high half of a byte.
const NIBBLES: [[u8; 16]; 2] = [
    [0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15],
    [0, 16, 32, 48, 64, 80, 96, 112, 128, 144, 160, 176, 192, 208, 224, 240],
];

impl Formula {
    #[inline(always)]
    fn of<S: Lanes, E: Element>(self, zp: Zp<S, E>, x: S::V, y: S::V) -> S::V {
        let s = zp.s;
        match self {
            Self::Copy => x,
            Self::Neg => zp.neg(x),
            Self::Add => zp.add(x, y),
            Self::AddSpare => zp.reduce_once(s.add::<E>(x, y)),
            Self::Sub => zp.sub(x, y),
            Self::SubSpare => s.min::<E>(s.sub::<E>(x, y), s.add::<E>(s.sub::<E>(x, y), zp.p)),
            Self::Scale((w, quotient)) => zp.mul(x, Factor::new::<E>(s, w, quotient)),
            Self::ScaleSub((w, quotient)) => zp.sub(y, zp.mul(x, Factor::new::<E>(s, w, quotient))),
            Self::ScaleAddSpare((w, quotient)) => {
                zp.reduce_once(s.add::<E>(y, zp.reduce_once(zp.mul_partly(x, Factor::new::<E>(s, w, quotient)))))
            }
            Self::ScaleAddShorts([remainder, minus_quotient]) => {
                let excess = s.mul_hi_u16(s.mul_lo::<u16>(x, s.splat(minus_quotient)), zp.p);
                zp.sub(zp.add(y, s.mul_hi_u16(x, s.splat(remainder))), excess)
            }
            Self::SubTables([low, high]) => {
                let halves = [s.and(x, s.splat(15_u8)), s.and(s.shr::<u16>(x, 4), s.splat(15_u8))];
                zp.sub(zp.sub(y, s.look_up(halves[0], low)), s.look_up(halves[1], high))
            }
        }
    }
}

/// z = formula(x, y), where `reducing` says which inputs it needs reduced.
#[inline(always)]
fn for_each_vector<S: Simd, E: Element>(
    s: S, modulus: &Modulus, rows: &Rows<E>, reducing: [bool; 2], formula: Formula,
) {
    let (Rows { mut z, mut x, mut y, len, count: row_count, strides }, lanes) = (*rows, S::BYTES / size_of::<E>());
    // Four vectors share one check for unreduced elements.
    let (zp, four) = (Zp::<S, E>::new(s, modulus), Zp::<_, E>::new(Twice(Twice(s)), modulus));
    let mut hopeful = true;
    for rows_left in (0..row_count).rev() {
        if const { S::WORDS > 2 } && rows_left >= 2 {
            // The processor's prefetcher needs several cache lines to find each new row.
            let ahead = |row: *const E, stride: isize| row.wrapping_offset(2 * stride).cast::<u8>();
            let (rows, mut at) = ([ahead(z, strides[0]), ahead(x, strides[1]), ahead(y, strides[2])], 0);
            while at < (len * size_of::<E>()).min(512) {
                rows.iter().for_each(|row| prefetch(row.wrapping_add(at)));
                at += 64;
            }
        }
        // A long row first steps to a vector boundary of z, since stores across cache lines are slow.
        let (mut i, mut count) =
            (0, if len >= 16 * lanes { z.addr().wrapping_neg() % S::BYTES / size_of::<E>() } else { 0 });
        // SAFETY: every access lies within the `len` elements of a row, and reads a place before writing it.
        unsafe {
            while i < len {
                // This loop leaves at the first unreduced element, for good.
                while const { S::BYTES >= 16 } && hopeful && count == 0 && len - i >= 4 * lanes {
                    let (x, y) = (
                        x.add(i).cast::<[[S::V; 2]; 2]>().read_unaligned(),
                        y.add(i).cast::<[[S::V; 2]; 2]>().read_unaligned(),
                    );
                    hopeful = match reducing {
                        [false, false] => true,
                        [true, true] => !four.s.any_greater::<E>(four.s.max::<E>(x, y), four.largest),
                        [first, _] => !four.s.any_greater::<E>(if first { x } else { y }, four.largest),
                    };
                    if hopeful {
                        z.add(i).cast::<[[S::V; 2]; 2]>().write_unaligned(formula.of(four, x, y));
                        i += 4 * lanes;
                    }
                }
                count = if count == 0 { lanes.min(len - i) } else { count };
                if count > 0 {
                    let mut pair = [s.read(from_raw_parts(x.add(i), count)), s.read(from_raw_parts(y.add(i), count))];
                    for side in 0..2 {
                        pair[side] = if reducing[side] { zp.reduced(pair[side]) } else { pair[side] };
                    }
                    s.write(from_raw_parts_mut(z.add(i), count), formula.of(zp, pair[0], pair[1]));
                }
                (i, count) = (i + count, 0);
            }
        }
        (z, x, y) = (z.wrapping_offset(strides[0]), x.wrapping_offset(strides[1]), y.wrapping_offset(strides[2]));
    }
}
