//! Conversions between residues and other number types. Signed and floating-point numbers are passed as their bits.

use super::traverse::for_each_run;
use crate::element::{Element, Lane};
use crate::error::{Error, Result, Status};
use crate::kernels::blas::convert::{expand, reduce_integers};
use crate::modulus::Modulus;
use crate::runtime::Context;
use crate::view::{Mat, MatMut, Source};

/// What the bits of a lane mean.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Format {
    Unsigned,
    Signed,
    Float,
}

#[inline(always)]
fn as_float<X: Lane>(bits: X) -> f64 {
    if X::BITS == 32 { f32::from_bits(bits.widen() as u32).into() } else { f64::from_bits(bits.widen()) }
}

/// Fails unless every float in the argument `name` is finite and whole.
pub(crate) fn require_integers<X: Lane>(cx: &Context, name: &'static str, x: Mat<X>) -> Result<()> {
    const ALL_WHOLE_FROM: f64 = (1_u64 << 52) as f64;
    // Adding 2^52 rounds a smaller magnitude to an integer.
    let is_whole = |bits: X| {
        let size = as_float(bits).abs();
        size.is_finite() & ((size >= ALL_WHOLE_FROM) | (size + ALL_WHOLE_FROM - ALL_WHOLE_FROM == size))
    };
    let causes = ["element {} is not an integer", "cell ({}, {}) is not an integer"];
    match x.find_exception(cx, is_whole)?.map(|cell| cell.map(|index| index as u64)) {
        None => Ok(()),
        Some([_, j]) if x.rows() == 1 => Err(Error::new(Status::Argument, name, causes[0]).with([j])),
        Some(cell) => Err(Error::new(Status::Argument, name, causes[1]).with(cell)),
    }
}

/// z = x mod p. Floats must be whole.
pub(crate) fn reduce<E: Element, X: Lane>(modulus: &Modulus, format: Format, z: MatMut<E>, x: Source<Mat<X>>) {
    for_each_run(z, [x, x], &|z, x, _| match format {
        Format::Float => reduce_floats(modulus, z, x),
        _ => reduce_integers(modulus, format == Format::Signed, z, x),
    });
}

fn reduce_floats<E: Element, X: Lane>(modulus: &Modulus, z: &mut [E], x: Source<&[X]>) {
    const RUN: usize = 256;
    let mut integers = [0; RUN];
    for (run, z) in z.chunks_mut(RUN).enumerate() {
        for (i, integer) in integers[..z.len()].iter_mut().enumerate() {
            let bits = x.other().map_or_else(|| X::truncate(z[i].widen()), |x| x[run * RUN + i]);
            *integer = congruent_integer(modulus, as_float(bits)) as u64;
        }
        reduce_integers(modulus, true, z, Source::Other(&integers[..z.len()]));
    }
}

#[inline(always)]
fn congruent_integer(modulus: &Modulus, x: f64) -> i64 {
    if x.abs() < i64::MAX as f64 {
        return x as i64;
    }
    let (exponent, mantissa) = ((x.to_bits() >> 52 & 0x7ff) - 1075, x.to_bits() & ((1 << 52) - 1) | 1 << 52);
    let size = modulus.mul(modulus.reduce(mantissa), modulus.pow(modulus.reduce(2), exponent)) as i64;
    if x < 0.0 { -size } else { size }
}

/// z[i] = row i of x mod p, where a row is a two's-complement number, least significant word first.
pub(crate) fn reduce_limbs<E: Element>(modulus: &Modulus, mut z: MatMut<E>, x: Mat<u64>) {
    // A set sign bit means that the number is 2^(64·limbs) less than its unsigned reading.
    let wrap = modulus.pow(modulus.reduce_words(&[0, 1]), x.cols() as u64);
    for i in 0..z.cols() {
        let negative = x.row(i).last().is_some_and(|&top| (top as i64) < 0);
        z.set(0, i, E::truncate(modulus.sub(modulus.reduce_words(x.row(i)), if negative { wrap } else { 0 })));
    }
}

/// z = x mod p: in −p/2 < z ≤ p/2 if signed, and in 0..p otherwise.
pub(crate) fn export<E: Element>(modulus: &Modulus, format: Format, z: MatMut<u64>, x: Mat<E>) {
    let p = modulus.p();
    for_each_run(z, [x.into(), x.into()], &|z, x, _| {
        let x = x.other().unwrap_or_default();
        match format {
            Format::Unsigned => expand(modulus, z, x, |r| r),
            Format::Signed => expand(modulus, z, x, |r| if r > p / 2 { r.wrapping_sub(p) } else { r }),
            Format::Float => expand(modulus, z, x, |r| f64::from(r as u32).to_bits()),
        }
    });
}
