//! Row operations for elimination: the base case of PLUQ, small triangular inverses, and updates of rank one.
//! All operands are reduced and have contiguous rows, and p is prime.

use super::window::{Line, Pivots, WINDOW_BYTES};
use crate::element::{Element, by_width};
use crate::kernels::simd::{MAX_BYTES, Simd, dispatch};
use crate::kernels::zp::{Factor, Zp};
use crate::modulus::Modulus;
use crate::view::{Mat, MatMut};

/// Evaluates `body` with the slice `x` of `vectors`, which stays in registers if it has one or two real ones.
macro_rules! by_length {
    ($S:ident, $vectors:expr, |$x:ident| $body:expr) => {
        match *$vectors {
            [only] if const { $S::WORDS > 2 } => {
                let $x = &[only];
                $body
            }
            [first, second] if const { $S::WORDS > 2 } => {
                let $x = &[first, second];
                $body
            }
            ref $x => $body,
        }
    };
}

/// `Field::factor_window` mod p.
pub(crate) fn factor_window<E: Element>(modulus: &Modulus, lines: &mut [Line], width: usize) -> Pivots<E> {
    let mut pivots = Pivots::none();
    dispatch!(modulus.cpu(), |s| factor_window_on(ShortRows::new(s, modulus), lines, width, &mut pivots));
    pivots
}

#[inline(always)]
fn factor_window_on<S: Simd, E: Element>(
    ops: ShortRows<S, E>, lines: &mut [Line], width: usize, pivots: &mut Pivots<E>,
) {
    let (s, lanes, mut scaled) = (ops.zp.s, S::BYTES / size_of::<E>(), Line([0; WINDOW_BYTES]));
    for j in 0..width {
        let Some((row, inverse)) = pivots.take_and_invert(lines, j, |x| ops.modulus.inv(x)) else { continue };
        // The pivot's row over the pivot, with 0 before column j and 1 − inverse in it. Subtracting w times that
        // from a row with w in column j leaves its multiplier w·inverse there.
        let (first, end) = (j / lanes, width.div_ceil(lanes));
        let scaled = &mut scaled.cells_mut::<S::V>()[first..end];
        ops.scale(scaled, inverse, &lines[row].cells()[first..]);
        let after = s.add_if_less::<E>(s.zero(), s.splat(E::truncate((j % lanes) as u64)), ops.positions, scaled[0]);
        scaled[0] = ops.add_to_lane(after, j % lanes, ops.modulus.sub(1, inverse));
        by_length!(S, scaled, |x| for &i in &pivots.rows[pivots.count..lines.len()] {
            let line = &mut lines[usize::from(i)];
            let weight = line.cells::<E>()[j];
            ops.subtract_multiple(&mut line.cells_mut::<S::V>()[first..][..x.len()], weight, x);
        });
    }
}

/// `Field::triangulate_window` mod p.
pub(crate) fn triangulate_window<E: Element>(modulus: &Modulus, lines: &mut [Line], width: usize) -> Pivots<E> {
    let mut pivots = Pivots::none();
    dispatch!(modulus.cpu(), |s| triangulate_window_on(ShortRows::new(s, modulus), lines, width, &mut pivots));
    pivots
}

#[inline(always)]
fn triangulate_window_on<S: Simd, E: Element>(
    ops: ShortRows<S, E>, lines: &mut [Line], width: usize, pivots: &mut Pivots<E>,
) {
    let (zp, lanes) = (ops.zp, S::BYTES / size_of::<E>());
    for j in 0..width {
        let Some(row) = pivots.take(lines, j) else { continue };
        let pivot = ops.factor(lines[row].cells::<E>()[j].widen());
        // The vector with the weights in it goes last.
        for v in (j / lanes..width.div_ceil(lanes)).rev() {
            let x = lines[row].cells::<S::V>()[v];
            for &i in &pivots.rows[pivots.count..lines.len()] {
                let line = &mut lines[usize::from(i)];
                let weight = ops.factor(line.cells::<E>()[j].widen());
                let z = &mut line.cells_mut::<S::V>()[v];
                *z = zp.sub(zp.mul(*z, pivot), zp.mul(x, weight));
            }
        }
    }
}

/// Gauss-Jordan elimination of a square window in place. If it finds all pivots, cell k of the row of pivot j is
/// cell (j, row of pivot k) of the inverse.
pub(crate) fn invert_window<E: Element>(modulus: &Modulus, lines: &mut [Line]) -> Pivots<E> {
    let mut pivots = Pivots::none();
    dispatch!(modulus.cpu(), |s| invert_window_on(ShortRows::new(s, modulus), lines, &mut pivots));
    pivots
}

#[inline(always)]
fn invert_window_on<S: Simd, E: Element>(ops: ShortRows<S, E>, lines: &mut [Line], pivots: &mut Pivots<E>) {
    let (lanes, mut pivot_line) = (S::BYTES / size_of::<E>(), Line([0; WINDOW_BYTES]));
    for j in 0..lines.len() {
        let Some((row, inverse)) = pivots.take_and_invert(lines, j, |x| ops.modulus.inv(x)) else { return };
        // Column j gives way to the inverse's: with 1 + inverse in it, w becomes −w·inverse.
        let scaled = &mut pivot_line.cells_mut::<S::V>()[..lines.len().div_ceil(lanes)];
        ops.scale(scaled, inverse, lines[row].cells());
        scaled[j / lanes] = ops.add_to_lane(scaled[j / lanes], j % lanes, ops.modulus.add(1, inverse).wrapping_sub(1));
        by_length!(S, scaled, |x| for line in lines.iter_mut() {
            let weight = line.cells::<E>()[j];
            ops.subtract_multiple(&mut line.cells_mut::<S::V>()[..x.len()], weight, x);
        });
        lines[row] = pivot_line;
        lines[row].cells_mut()[j] = E::truncate(inverse);
    }
}

/// Row operations on rows so short that preparing the weight is a large part of the work.
#[derive(Clone, Copy)]
struct ShortRows<'a, S: Simd, E> {
    zp: Zp<S, E>,
    modulus: &'a Modulus,
    /// ⌈2^48 / p⌉
    scale: u64,
    /// Each lane's index.
    positions: S::V,
}

impl<'a, S: Simd, E: Element> ShortRows<'a, S, E> {
    #[inline(always)]
    fn new(s: S, modulus: &'a Modulus) -> Self {
        let positions: [E; MAX_BYTES] = std::array::from_fn(|lane| E::truncate(lane as u64));
        let scale = (1_u64 << 48).div_ceil(modulus.p());
        Self { zp: Zp::new(s, modulus), modulus, scale, positions: s.read(&positions) }
    }

    /// Adds `value` to one lane, wrapping.
    #[inline(always)]
    fn add_to_lane(self, x: S::V, lane: usize, value: u64) -> S::V {
        let s = self.zp.s;
        let distance = s.xor(self.positions, s.splat(E::truncate(lane as u64)));
        s.add_if_less::<E>(x, distance, s.splat(E::ONE), s.splat(E::truncate(value)))
    }

    /// z = weight·x
    #[inline(always)]
    fn scale(self, z: &mut [S::V], weight: u64, x: &[S::V]) {
        let weight = self.factor(weight);
        for (z, &x) in z.iter_mut().zip(x) {
            *z = self.zp.mul(x, weight);
        }
    }

    /// Narrow lanes use only ⌊w·2^16 / p⌋ of the quotient. w·scale / 2^32 exceeds w·2^16 / p by less than
    /// 2^−16 ≤ 1/p, which cannot reach the next integer.
    #[inline(always)]
    fn factor(self, w: u64) -> Factor<S> {
        let quotient = by_width!(E: 8 | 16 => ((w * self.scale) >> 16) as u32, 32 => self.modulus.quotient(w));
        Factor::new::<E>(self.zp.s, w, quotient)
    }

    /// z −= weight·x
    #[inline(always)]
    fn subtract_multiple(self, z: &mut [S::V], weight: E, x: &[S::V]) {
        let (zp, s) = (self.zp, self.zp.s);
        if self.modulus.p() == 2 {
            let mask = s.splat(weight);
            for (z, &x) in z.iter_mut().zip(x) {
                *z = s.xor(*z, s.and(x, mask));
            }
            return;
        }
        let weight = self.factor(weight.widen());
        for (z, &x) in z.iter_mut().zip(x) {
            *z = zp.sub(*z, zp.mul(x, weight));
        }
    }
}

/// `Field::invert_triangle` mod p.
pub(crate) fn invert_triangle<E: Element>(
    modulus: &Modulus, lines: &mut [Line], triangle: Mat<E>, upper: bool, diagonal: Option<&[E]>,
) {
    dispatch!(modulus.cpu(), |s| invert_triangle_on(s, modulus, lines, triangle, upper, diagonal));
}

#[inline(always)]
fn invert_triangle_on<S: Simd, E: Element>(
    s: S, modulus: &Modulus, lines: &mut [Line], triangle: Mat<E>, upper: bool, diagonal: Option<&[E]>,
) {
    let (ops, lanes, n) = (ShortRows::<S, E>::new(s, modulus), S::BYTES / size_of::<E>(), lines.len());
    for step in 0..n {
        let j = if upper { n - 1 - step } else { step };
        let (before, rest) = lines.split_at_mut(j);
        let (source, after) = rest.split_at_mut(1);
        let (targets, first_row, vectors) = match upper {
            true => (before, 0, j / lanes..n.div_ceil(lanes)),
            false => (after, j + 1, 0..j / lanes + 1),
        };
        if let Some(diagonal) = diagonal {
            let unscaled = source[0];
            ops.scale(source[0].cells_mut(), diagonal[j].widen(), unscaled.cells());
        }
        let source = &source[0].cells::<S::V>()[vectors.clone()];
        by_length!(S, source, |x| for (i, target) in targets.iter_mut().enumerate() {
            let weight = reduced(modulus, triangle.get(first_row + i, j));
            ops.subtract_multiple(&mut target.cells_mut::<S::V>()[vectors.start..][..x.len()], weight, x);
        });
    }
}

#[inline(always)]
fn reduced<E: Element>(modulus: &Modulus, x: E) -> E {
    if x.widen() < modulus.p() { x } else { E::truncate(modulus.reduce(x.widen())) }
}

/// `Ring::subtract_multiples` mod p.
pub(crate) fn subtract_multiples<E: Element>(modulus: &Modulus, matrix: MatMut<E>, column: usize, x: &[E]) {
    assert!(matrix.cols() == x.len());
    dispatch!(modulus.cpu(), |s| subtract_multiples_on(s, modulus, matrix, column, x));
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
