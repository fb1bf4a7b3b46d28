//! Scalar routines for the named reduction methods, which reduce after every multiplication.
//! They exist to be compared; the automatic method never calls them.

use super::traverse::for_each_run;
use super::word::Word;
use super::{cells, level1};
use crate::element::{Element, Lane};
use crate::error::Result;
use crate::kernels::blas::op::{Op, Scalars};
use crate::modulus::Reducer;
use crate::view::{Mat, MatMut, Source};

/// z = f(x, y) cell by cell.
fn map<Z: Lane, X: Lane>(z: MatMut<Z>, inputs: [Source<Mat<X>>; 2], f: impl Fn(u64, u64) -> u64) {
    for_each_run(z, inputs, &|z, x, y| {
        for (i, z) in z.iter_mut().enumerate() {
            let read = |input: Source<&[X]>| input.other().map_or(z.widen(), |cells| cells[i].widen());
            *z = Z::truncate(f(read(x), read(y)));
        }
    });
}

/// z = x mod p, where x holds two's-complement numbers if `signed`.
pub(crate) fn reduce<E: Element, X: Lane>(reducer: &Reducer, signed: bool, z: MatMut<E>, x: Source<Mat<X>>) {
    // Flipping the sign bit adds its weight and leaves an unsigned number.
    let (modulus, sign) = (reducer.modulus(), u64::from(signed) << (X::BITS - 1));
    let excess = modulus.reduce(sign);
    map(z, [x, x], |x, _| modulus.sub(reducer.reduce(x ^ sign, X::BITS), excess));
}

/// As [`level1::apply`]. Sums and differences need no method.
pub(crate) fn apply<E: Element>(reducer: &Reducer, op: Op, z: MatMut<E>, x: Source<Mat<E>>, y: Source<Mat<E>>) {
    match op {
        Op::Scale(alpha) => map(z, [x, x], |x, _| reducer.reduce(alpha * x, 2 * E::BITS)),
        Op::ScaleAdd(alpha) => map(z, [x, y], |x, y| reducer.reduce(alpha * x + y, 2 * E::BITS)),
        _ => level1::apply(&Word::new(reducer.modulus()), op, z, x, y),
    }
}

/// C = α·A·B + β·C, by one row operation for each cell of A.
pub(super) fn multiply<E: Element>(
    reducer: &Reducer, mut c: MatMut<E>, a: Mat<E>, b: Mat<E>, scalars: Scalars, advance: &dyn Fn(usize) -> Result<()>,
) -> Result<()> {
    for i in 0..c.rows() {
        let mut row = c.block(i..=i, ..);
        match scalars.beta {
            0 => cells::fill(row.reborrow(), E::ZERO),
            beta => apply(reducer, Op::Scale(beta), row.reborrow(), Source::Output, Source::Output),
        }
        for l in 0..a.cols() {
            let weight = reducer.reduce(scalars.alpha * a.get(i, l).widen(), 2 * E::BITS);
            apply(reducer, Op::ScaleAdd(weight), row.reborrow(), b.block(l..=l, ..).into(), Source::Output);
            advance(row.cols())?;
        }
    }
    Ok(())
}
