//! Row operations for elimination: the base case of PLUQ, small triangular inverses, and updates of rank one.
//! All operands are reduced and have contiguous rows, and p is prime.

use super::simd::{MAX_BYTES, Simd, dispatch};
use super::zp::Zp;
use crate::element::Element;
use crate::modulus::Modulus;
use crate::view::{Mat, MatMut};
use bytemuck::{cast_slice, cast_slice_mut};

/// The most rows of a window, and the largest triangle to invert.
pub const MAX_BLOCK: usize = 64;
/// The length of a window's rows in memory.
pub const WINDOW_BYTES: usize = 3 * MAX_BYTES;

/// One row of a window, padded with cells that mean nothing.
#[derive(Clone, Copy)]
#[repr(C, align(64))]
pub struct Line([u8; WINDOW_BYTES]);

// SAFETY: a line is an array of bytes without padding.
unsafe impl bytemuck::Zeroable for Line {}
// SAFETY: as for `Zeroable`.
unsafe impl bytemuck::Pod for Line {}

impl Line {
    #[inline(always)]
    pub fn cells<T: bytemuck::Pod>(&self) -> &[T] {
        cast_slice(std::slice::from_ref(self))
    }

    #[inline(always)]
    pub fn cells_mut<T: bytemuck::Pod>(&mut self) -> &mut [T] {
        cast_slice_mut(std::slice::from_mut(self))
    }
}

/// The outcome of [`factor_window`].
pub struct Pivots<E> {
    pub count: usize,
    /// The rows of the pivots, then the other rows in order.
    pub rows: [u8; MAX_BLOCK],
    /// The columns of the pivots, ascending.
    pub columns: [u8; MAX_BLOCK],
    pub inverses: [E; MAX_BLOCK],
}

/// Eliminates the first `width` columns of `lines` from left to right, each by the first unused row that can, and
/// leaves the multipliers in the cells that they clear. No row or column moves.
pub fn factor_window<E: Element>(modulus: &Modulus, lines: &mut [Line], width: usize) -> Pivots<E> {
    let rows = std::array::from_fn(|i| i as u8);
    let mut pivots = Pivots { count: 0, rows, columns: [0; MAX_BLOCK], inverses: [E::ZERO; MAX_BLOCK] };
    dispatch!(modulus.isa(), |s| factor_window_on(s, modulus, lines, width, &mut pivots));
    pivots
}

#[inline(always)]
fn factor_window_on<S: Simd, E: Element>(
    s: S, modulus: &Modulus, lines: &mut [Line], width: usize, pivots: &mut Pivots<E>,
) {
    let (zp, lanes, height) = (Zp::<S, E>::new(s, modulus), S::BYTES / size_of::<E>(), lines.len());
    let mut scaled = Line([0; WINDOW_BYTES]);
    let positions: [E; MAX_BYTES] = std::array::from_fn(|lane| E::truncate(lane as u64));
    let positions = s.read(&positions);
    for j in 0..width {
        let unused = &mut pivots.rows[pivots.count..height];
        let Some(found) = unused.iter().position(|&i| lines[usize::from(i)].cells::<E>()[j] != E::ZERO) else {
            continue;
        };
        (0..found).rev().for_each(|t| unused.swap(t, t + 1));
        let pivot_line = &lines[usize::from(unused[0])];
        let inverse = modulus.inv(pivot_line.cells::<E>()[j].widen()).expect("p is prime");

        // The pivot's row over the pivot, with 0 before column j and 1 − inverse in it. Subtracting w times that
        // from a row with w in column j leaves its multiplier w·inverse there.
        let (first, end, by_inverse) = (j / lanes, width.div_ceil(lanes), zp.factor(modulus, inverse));
        let scaled = &mut scaled.cells_mut::<S::V>()[first..end];
        for (scaled, &cells) in scaled.iter_mut().zip(&pivot_line.cells::<S::V>()[first..end]) {
            *scaled = zp.mul(cells, by_inverse);
        }
        let (lane, none) = (s.splat(E::truncate((j % lanes) as u64)), s.zero());
        let after = s.add_if_less::<E>(none, lane, positions, scaled[0]);
        let corner = s.splat(E::truncate(modulus.sub(1, inverse)));
        scaled[0] = s.add_if_less::<E>(after, s.xor(positions, lane), s.splat(E::ONE), corner);
        for &i in &unused[1..] {
            let line = &mut lines[usize::from(i)];
            let weight = line.cells::<E>()[j];
            subtract_multiple(zp, modulus, &mut line.cells_mut::<S::V>()[first..end], weight, scaled);
        }
        (pivots.columns[pivots.count], pivots.inverses[pivots.count]) = (j as u8, E::truncate(inverse));
        pivots.count += 1;
    }
}

/// z −= weight·x
#[inline(always)]
fn subtract_multiple<S: Simd, E: Element>(zp: Zp<S, E>, modulus: &Modulus, z: &mut [S::V], weight: E, x: &[S::V]) {
    let weight = zp.factor(modulus, weight.widen());
    for (z, &x) in z.iter_mut().zip(x) {
        *z = zp.sub(*z, zp.mul(x, weight));
    }
}

/// Sets `lines` to the inverse of the upper or lower triangle of `triangle`, which may have any layout and any bits.
/// `diagonal` holds the inverses of its diagonal, or is `None` for ones.
pub fn invert_triangle<E: Element>(
    modulus: &Modulus, lines: &mut [Line], triangle: Mat<E>, upper: bool, diagonal: Option<&[E]>,
) {
    for (i, line) in lines.iter_mut().enumerate() {
        line.0.fill(0);
        line.cells_mut()[i] = E::ONE;
    }
    dispatch!(modulus.isa(), |s| invert_triangle_on(s, modulus, lines, triangle, upper, diagonal));
}

#[inline(always)]
fn invert_triangle_on<S: Simd, E: Element>(
    s: S, modulus: &Modulus, lines: &mut [Line], triangle: Mat<E>, upper: bool, diagonal: Option<&[E]>,
) {
    let (zp, lanes, n) = (Zp::<S, E>::new(s, modulus), S::BYTES / size_of::<E>(), lines.len());
    for step in 0..n {
        let j = if upper { n - 1 - step } else { step };
        let (before, rest) = lines.split_at_mut(j);
        let (source, after) = rest.split_at_mut(1);
        let (targets, first_row, vectors) = match upper {
            true => (before, 0, j / lanes..n.div_ceil(lanes)),
            false => (after, j + 1, 0..j / lanes + 1),
        };
        let source = &mut source[0].cells_mut::<S::V>()[vectors.clone()];
        if let Some(diagonal) = diagonal {
            let by_inverse = zp.factor(modulus, diagonal[j].widen());
            for cells in source.iter_mut() {
                *cells = zp.mul(*cells, by_inverse);
            }
        }
        for (i, target) in targets.iter_mut().enumerate() {
            let weight = reduced(modulus, triangle.get(first_row + i, j));
            subtract_multiple(zp, modulus, &mut target.cells_mut::<S::V>()[vectors.clone()], weight, source);
        }
    }
}

#[inline(always)]
fn reduced<E: Element>(modulus: &Modulus, x: E) -> E {
    if x.widen() < modulus.p() { x } else { E::truncate(modulus.reduce(x.widen())) }
}

/// Subtracts from each row of `matrix` its own cell in `column` times `x`.
pub fn subtract_multiples<E: Element>(modulus: &Modulus, matrix: MatMut<E>, column: usize, x: &[E]) {
    assert!(matrix.cols() == x.len());
    dispatch!(modulus.isa(), |s| subtract_multiples_on(s, modulus, matrix, column, x));
}

#[inline(always)]
fn subtract_multiples_on<S: Simd, E: Element>(s: S, modulus: &Modulus, mut matrix: MatMut<E>, column: usize, x: &[E]) {
    let (zp, lanes) = (Zp::<S, E>::new(s, modulus), S::BYTES / size_of::<E>());
    let (whole, x_tail) = (x.len() / lanes * lanes, s.read(&x[x.len() / lanes * lanes..]));
    for i in 0..matrix.rows() {
        let row = matrix.row_mut(i);
        if row[column] == E::ZERO {
            continue;
        }
        let weight = zp.factor(modulus, row[column].widen());
        let (body, tail) = row.split_at_mut(whole);
        for (z, x) in body.chunks_exact_mut(lanes).zip(x.chunks_exact(lanes)) {
            let difference = zp.sub(s.read(z), zp.mul(s.read(x), weight));
            s.write(z, difference);
        }
        if !tail.is_empty() {
            let difference = zp.sub(s.read(tail), zp.mul(x_tail, weight));
            s.write(tail, difference);
        }
    }
}
