//! Values at many points, by Horner's rule across the points.
//!
//! A long polynomial is cut into pieces, whose values are one matrix product with the powers of the points.

use super::{load, store};
use crate::blas;
use crate::element::Element;
use crate::error::Result;
use crate::kernels::poly::words::{horner_step, widen};
use crate::modulus::Modulus;
use crate::runtime::{Buffer, Context, TryVec, require_memory};
use crate::view::{Mat, MatMut, Matrix};

/// Points that are taken at once.
const POINTS: usize = 512;
/// From this length on, the matrix product pays for the powers.
const PIECES_FROM: usize = 48;

/// z = f(x), for rows z and x.
pub fn evaluate<E: Element>(cx: &Context, modulus: &Modulus, z: MatMut<E>, f: &[E], x: Mat<E>) -> Result<()> {
    require_memory(f.len() as f64 * size_of::<u32>() as f64 + x.cols() as f64 * size_of::<E>() as f64)?;
    let (f, mut cells) = (load(cx, modulus, f)?, blas::copy_of(cx, x)?);
    cx.plan(f.len() as f64 * x.cols() as f64);
    let width = if f.len() < PIECES_FROM { 1 } else { f.len().isqrt() };
    let (count, most) = (f.len().div_ceil(width), x.cols().min(POINTS));
    let mut pieces = f;
    pieces.try_extend(std::iter::repeat_n(0, count * width - pieces.len()))?;
    let mut powers = Matrix::<u32>::zeroed(width, most)?;
    let mut values = Matrix::<u32>::zeroed(if width > 1 { count } else { 0 }, most)?;
    let mut rows = Buffer::<u32>::zeroed(4 * most)?;

    for cells in cells.row_mut(0).chunks_mut(POINTS) {
        let n = cells.len();
        let (first, second) = rows[..4 * n].split_at_mut(2 * n);
        let ((x, quotients), (sum, addend)) = (first.split_at_mut(n), second.split_at_mut(n));
        let prepare = |quotients: &mut [u32], x: &[u32]| {
            quotients.iter_mut().zip(x).for_each(|(quotient, &x)| *quotient = modulus.quotient(x.into()))
        };
        widen(modulus, x, cells);
        prepare(quotients, x);
        if width > 1 {
            sum.fill(1);
            addend.fill(0);
            for i in 0..width {
                powers.row_mut(i)[..n].copy_from_slice(sum);
                horner_step(modulus, sum, x, quotients, addend);
            }
            let (pieces, powers) = (Mat::row_major(&pieces, count, width, width), powers.view().block(.., ..n));
            blas::multiply(cx, modulus, values.view_mut().into_block(.., ..n), pieces, powers)?;
            x.copy_from_slice(sum);
            prepare(quotients, x);
        }
        sum.fill(0);
        for i in (0..count).rev() {
            addend.fill(pieces[i]);
            horner_step(modulus, sum, x, quotients, if width > 1 { &values.row(i)[..n] } else { addend });
        }
        store(modulus, cells, sum);
        cx.advance(n * count)?;
    }
    blas::copy_in_steps(cx, z, cells.view())
}
