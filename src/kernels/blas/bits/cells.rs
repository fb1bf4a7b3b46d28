//! Between cells and planes of bits.

use super::digits::{add, constant, times};
use super::tables::{STRIP, WORDS};
use crate::element::{Element, by_width};
use crate::kernels::blas::op::Scalars;
use crate::kernels::blas::transpose::{copy, with_contiguous_rows};
use crate::kernels::simd::{Simd, dispatch, prefetch};
use crate::kernels::zp::Zp;
use crate::modulus::Modulus;
use crate::view::{Mat, MatMut};

/// Rows that are transposed at once when an operand's rows are not contiguous.
pub(crate) const STAGED_ROWS: usize = 64;
/// How many rows ahead to prefetch, as a strip of a row is too short for the processor to notice.
const ROWS_AHEAD: usize = 6;

/// The low bits of up to 64 elements.
#[inline(always)]
pub(crate) fn parities<S: Simd, E: Element>(s: S, cells: &[E]) -> u64 {
    let mut plane = [0];
    slice(s, &mut plane, cells);
    plane[0]
}

/// Plane b becomes bit b of up to 64 `cells`.
#[inline(always)]
pub(crate) fn slice<S: Simd, E: Element>(s: S, planes: &mut [u64], cells: &[E]) {
    let lanes = by_width!(E: 8 => S::BYTES, 16 | 32 => S::WORDS);
    for (byte, planes) in planes.chunks_mut(8).enumerate() {
        let mut words = [0; 8];
        for v in 0..64 / lanes {
            let Some(cells) = cells.get(v * lanes..).filter(|rest| !rest.is_empty()) else { break };
            let bytes = by_width!(E:
                8 => s.read(cells),
                16 | 32 => s.narrow::<u8>(s.shr::<u32>(s.read_words(cells), 8 * byte as u32)),
            );
            for b in 0..8 {
                if b < planes.len() {
                    words[b] |= (s.low_bits(s.shr::<u16>(bytes, b as u32)) & u64::MAX >> (64 - lanes)) << (v * lanes);
                }
            }
        }
        for b in 0..8 {
            if let Some(plane) = planes.get_mut(b) {
                *plane = words[b];
            }
        }
    }
}

/// Undoes [`slice`], and adds the old bits mod 2 under `mask`. With a mask of 0 they are not read.
#[inline(always)]
pub(crate) fn join<S: Simd, E: Element>(s: S, cells: &mut [E], planes: &[u64], mask: E) {
    let lanes = by_width!(E: 8 => S::BYTES, 16 | 32 => S::WORDS);
    for (v, cells) in cells.chunks_mut(lanes).enumerate() {
        let mut sum = s.zero();
        for planes in planes.chunks(8).rev() {
            let mut bytes = s.zero();
            for plane in planes.iter().rev() {
                bytes = s.or(s.shl::<u16>(bytes, 1), s.spread_bits(plane >> (v * lanes)));
            }
            sum = by_width!(E: 8 => bytes, 16 | 32 => s.or(s.shl::<u32>(sum, 8), s.widen::<u8>(bytes)));
        }
        if mask != E::ZERO {
            let old = by_width!(E:
                8 => s.and(s.read(cells), s.splat(mask)),
                16 | 32 => s.and(s.read_words(cells), s.splat(mask.widen() as u32)),
            );
            sum = s.xor(sum, old);
        }
        by_width!(E: 8 => s.write(cells, sum), 16 | 32 => s.write_words(cells, sum))
    }
}

/// The planes of the residues of up to 64 `cells`.
#[inline(always)]
fn residues<S: Simd, E: Element, const P: usize>(zp: Zp<S, E>, cells: &[E]) -> [u64; P] {
    let (s, mut planes) = (zp.s, [0; P]);
    if P == 1 {
        slice(s, &mut planes, cells);
        return planes;
    }
    let (lanes, mut reduced) = (S::BYTES / size_of::<E>(), [E::ZERO; 64]);
    for (out, cells) in reduced.chunks_exact_mut(lanes).zip(cells.chunks(lanes)) {
        s.write(out, zp.reduced(s.read(cells)));
    }
    slice(s, &mut planes, &reduced);
    planes
}

#[inline(always)]
fn prefetch_word<E: Element>(x: Mat<E>, row: usize, word: usize) {
    for line in 0..size_of::<E>() {
        prefetch(x.address(row, 64 * word + line * 64 / size_of::<E>()));
    }
}

/// Calls `put(i, w, planes)` with word w of each row i of `x`, padded with zeros.
pub(crate) fn pack<E: Element, const P: usize>(
    modulus: &Modulus, x: Mat<E>, staging: &mut [E], mut put: impl FnMut(usize, usize, [u64; P]),
) {
    for first in (0..x.rows()).step_by(STAGED_ROWS) {
        let x = with_contiguous_rows(x.block(first..x.rows().min(first + STAGED_ROWS), ..), staging);
        dispatch!(modulus.cpu(), |s| {
            let zp = Zp::new(s, modulus);
            for i in 0..x.rows() {
                let (words, rest) = x.row(i).as_chunks::<64>();
                for (w, cells) in words.iter().enumerate() {
                    prefetch_word(x, i + ROWS_AHEAD, w);
                    put(first + i, w, residues(zp, cells));
                }
                if !rest.is_empty() {
                    put(first + i, words.len(), residues(zp, rest));
                }
            }
        });
    }
}

/// c = α·lines + β·c, for one strip.
pub(crate) fn unpack<E: Element, const P: usize>(
    modulus: &Modulus, c: MatMut<E>, lines: &[[[u64; WORDS]; P]], scalars: Scalars, staging: &mut [E],
) {
    let by_rows =
        |c: MatMut<E>, lines| dispatch!(modulus.cpu(), |s| unpack_rows(Zp::new(s, modulus), c, lines, scalars));
    for (first, _, c) in c.tiles(STAGED_ROWS, STRIP) {
        if c.layout().has_contiguous_rows() {
            by_rows(c, &lines[first..]);
        } else {
            let mut staged = MatMut::row_major(staging, c.rows(), c.cols(), c.cols());
            if scalars.beta != 0 {
                copy(staged.reborrow(), c.view());
            }
            by_rows(staged.reborrow(), &lines[first..]);
            copy(c, staged.view());
        }
    }
}

#[inline(always)]
fn unpack_rows<S: Simd, E: Element, const P: usize>(
    zp: Zp<S, E>, mut c: MatMut<E>, lines: &[[[u64; WORDS]; P]], Scalars { alpha, beta }: Scalars,
) {
    for (i, line) in lines[..c.rows()].iter().enumerate() {
        for w in 0..c.cols().div_ceil(64) {
            prefetch_word(c.view(), i + ROWS_AHEAD, w);
        }
        if let (1, 0, Some(whole)) = (alpha, beta, c.row_mut(i).first_chunk_mut::<STRIP>()) {
            for (w, cells) in whole.as_chunks_mut::<64>().0.iter_mut().enumerate() {
                join(zp.s, cells, &std::array::from_fn::<_, P, _>(|q| line[q][w]), E::ZERO);
            }
            continue;
        }
        for (w, cells) in c.row_mut(i).chunks_mut(64).take(WORDS).enumerate() {
            let mut planes = times(std::array::from_fn(|q| line[q][w]), constant::<P>(alpha));
            if beta != 0 {
                planes = add(planes, times(residues(zp, cells), constant(beta)));
            }
            join(zp.s, cells, &planes, E::ZERO);
        }
    }
}
