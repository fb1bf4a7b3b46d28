//! Conversions between residues and other number types. Signed and floating-point numbers are passed as their bits.

use super::arithmetic::Arithmetic;
use super::cells::copy_in_steps;
use super::traverse::{for_each_run, in_steps};
use crate::cpu::Cpu;
use crate::element::{Lane, exact_parts};
use crate::error::{Error, Result, Status};
use crate::kernels::blas::convert::expand;
use crate::kernels::blas::op::Scalars;
use crate::modulus::power;
use crate::runtime::Context;
use crate::view::{Mat, MatMut, Source};

/// A ring with an element for every integer: the remainder of its size by the order, negated if it is negative.
pub trait Integers: Arithmetic {
    fn cpu(&self) -> Cpu;
    fn reduce_signed(&self, x: i64) -> u64;
    /// The residue of a number given by its 64-bit words, least significant first.
    fn reduce_words(&self, words: &[u64]) -> u64;
    fn pow(&self, a: u64, exponent: u64) -> u64;
    /// z = x mod p, where x holds two's-complement numbers if `signed`.
    fn reduce_integers<X: Lane>(&self, signed: bool, z: &mut [Self::Cell], x: Source<&[X]>);

    #[inline(always)]
    fn scalars(&self, alpha: i64, beta: i64) -> Scalars {
        Scalars { alpha: self.reduce_signed(alpha), beta: self.reduce_signed(beta) }
    }
}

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
pub(crate) fn reduce<R: Integers, X: Lane>(ring: &R, format: Format, z: MatMut<R::Cell>, x: Source<Mat<X>>) {
    for_each_run(z, [x, x], &|z, x, _| match format {
        Format::Float => reduce_floats(ring, z, x),
        _ => ring.reduce_integers(format == Format::Signed, z, x),
    });
}

fn reduce_floats<R: Integers, X: Lane>(ring: &R, z: &mut [R::Cell], x: Source<&[X]>) {
    const RUN: usize = 256;
    let mut integers = [0; RUN];
    for (run, z) in z.chunks_mut(RUN).enumerate() {
        let float = |i: usize, z: R::Cell| as_float(x.other().map_or(X::truncate(z.widen()), |x| x[run * RUN + i]));
        let mut are_words = true;
        for (i, integer) in integers[..z.len()].iter_mut().enumerate() {
            *integer = float(i, z[i]) as i64 as u64;
            are_words &= float(i, z[i]).abs() < i64::MAX as f64;
        }
        match are_words {
            true => ring.reduce_integers(true, z, Source::Other(&integers[..z.len()])),
            false => (0..z.len()).for_each(|i| z[i] = Lane::truncate(reduce_float(ring, float(i, z[i])))),
        }
    }
}

#[inline(never)]
fn reduce_float<R: Integers>(ring: &R, x: f64) -> u64 {
    let Some((mantissa, exponent @ 0..)) = exact_parts(x) else { return ring.reduce_signed(x as i64) };
    let (mut words, low) = ([0; f64::MAX_EXP as usize / 64 + 1], exponent as usize / 64);
    let shifted = u128::from(mantissa.unsigned_abs()) << (exponent % 64);
    (words[low], words[low + 1]) = (shifted as u64, (shifted >> 64) as u64);
    let size = ring.reduce_words(&words[..low + 2]);
    if x < 0.0 { ring.neg(size) } else { size }
}

/// The bits of the z ≡ r with −p/2 < z ≤ p/2.
#[inline(always)]
fn centred(p: u64, r: u64) -> u64 {
    if r > p / 2 { r.wrapping_sub(p) } else { r }
}

/// z[i] = row i of x mod p, where a row is a two's-complement number, least significant word first.
pub(crate) fn reduce_limbs<R: Integers>(ring: &R, mut z: MatMut<R::Cell>, x: Mat<u64>) {
    // A set sign bit means that the number's size is 2^(64·limbs) less its unsigned reading.
    let product =
        |a: u64, b: u64| ring.reduce_words(&[a.wrapping_mul(b), ((u128::from(a) * u128::from(b)) >> 64) as u64]);
    let wrap = power(ring.reduce_words(&[0, 1]), x.cols() as u64, product);
    for i in 0..z.cols() {
        let (reading, negative) = (ring.reduce_words(x.row(i)), x.row(i).last().is_some_and(|&top| (top as i64) < 0));
        let size = || wrap.checked_sub(reading).unwrap_or_else(|| ring.order() - reading + wrap);
        z.set(0, i, R::Cell::truncate(if negative { ring.neg(size()) } else { reading }));
    }
}

/// z = x mod p: in −p/2 < z ≤ p/2 if signed, and in 0..p otherwise. Floats need p ≤ 2^53.
pub(crate) fn export<R: Integers>(ring: &R, format: Format, z: MatMut<u64>, x: Mat<R::Cell>) {
    let (p, cpu) = (ring.order(), ring.cpu());
    let (largest, reduce) = (R::Cell::truncate(p - 1), |x| ring.reduce(x));
    for_each_run(z, [x.into(), x.into()], &|z, x, _| {
        let x = x.other().unwrap_or_default();
        match format {
            Format::Unsigned => expand(cpu, largest, z, x, reduce, |r| r),
            Format::Signed => expand(cpu, largest, z, x, reduce, |r| centred(p, r)),
            Format::Float => expand(cpu, largest, z, x, reduce, |r| to_float::<R::Cell>(r).to_bits()),
        }
    });
}

/// z = x, for cells of z that are at least as wide.
#[inline(never)]
pub(crate) fn widen<Z: Lane, X: Lane>(cx: &Context, z: MatMut<Z>, x: Mat<X>) -> Result<()> {
    if Z::BITS == X::BITS {
        return copy_in_steps(cx, z, x.cast());
    }
    in_steps(cx, z, &mut |z, piece| {
        for_each_run(z, [piece.cut(x).into(); 2], &|z, x, _| {
            z.iter_mut().zip(x.other().unwrap_or_default()).for_each(|(z, x)| *z = Z::truncate(x.widen()))
        })
    })
}

/// Narrow cells convert as words, for which there is a vector instruction.
#[inline(always)]
fn to_float<E>(residue: u64) -> f64 {
    if size_of::<E>() <= size_of::<u32>() { f64::from(residue as u32) } else { residue as i64 as f64 }
}
