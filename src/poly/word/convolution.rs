//! Products by transforms, of whichever kind is faster.

use super::fourier::{Fourier, digits_for};
use super::multiprime::{Multiprime, primes_for};
use crate::blas::Word;
use crate::element::Element;
use crate::error::Result;
use crate::kernels::poly::floats::Digits;
use crate::modulus::Modulus;
use crate::poly::convolution::{Convolution, Cost, Operand, Side, Spectrum, Sums};
use crate::residues::transform::Shape;
use crate::runtime::Context;

/// The digits for complex transforms if those are the faster kind, and the cost.
#[inline(never)]
fn choose(modulus: &Modulus, shape: Shape, sums: Sums) -> (Option<Digits>, Cost) {
    let by_primes = primes_for(modulus.p(), sums.terms) * shape.work();
    // A product transforms each digit of its factors and of its result.
    let by_digits = |digits: Digits| Fourier::row_work(shape.size) * (2 * digits.of_product() + 1) / 3;
    let digits = digits_for(modulus, shape.size, sums).filter(|&digits| by_digits(digits) <= by_primes);
    let work = digits.map_or(by_primes, by_digits);
    (digits, Cost { work, in_primes: work as f64 / shape.work() as f64, truncates: digits.is_none() })
}

pub enum Transforms {
    Complex(Fourier),
    Primes(Multiprime),
}

impl<E: Element> Convolution<Word<E>> for Transforms {
    #[inline]
    fn pays_above(ring: &Word<E>) -> usize {
        ring.tuning().transforms_above[usize::from(ring.p() > 1 << 12) + usize::from(ring.p() > 1 << 16)]
    }

    /// The primes allow 2^22 vectors; the other limit keeps the workspace below 0.5 GB.
    #[inline]
    fn longest(ring: &Word<E>) -> usize {
        (ring.cpu().features.words() << 22).min(1 << 24)
    }

    fn cost(ring: &Word<E>, len: usize, sums: Sums) -> Cost {
        choose(ring, Shape::new(ring.cpu(), len), sums).1
    }

    fn new(ring: &Word<E>, len: usize, sums: Sums) -> Result<Self> {
        let shape = Shape::new(ring.cpu(), len);
        Ok(match choose(ring, shape, sums).0 {
            Some(digits) => Self::Complex(Fourier { modulus: **ring, size: shape.size, digits }),
            None => Self::Primes(Multiprime::new(ring, shape, sums.terms)?),
        })
    }

    fn size(&self) -> usize {
        match self {
            Self::Complex(method) => method.size,
            Self::Primes(method) => method.shape.size,
        }
    }

    fn wraps_negated(&self) -> bool {
        matches!(self, Self::Complex(_))
    }

    #[inline(never)]
    fn spectrum(&self, cx: &Context, side: Side, f: &[E]) -> Result<Spectrum> {
        match self {
            Self::Complex(method) => method.spectrum(cx, side, f),
            Self::Primes(method) => method.spectrum(cx, f),
        }
    }

    #[inline(never)]
    fn multiply(&self, cx: &Context, h: &mut [E], from: usize, f: &[E], g: Operand<E>) -> Result<()> {
        match self {
            Self::Complex(method) => method.multiply(cx, h, from, f, g),
            Self::Primes(method) => method.multiply(cx, h, from, f, g),
        }
    }

    #[inline(never)]
    fn dot(&self, cx: &Context, h: &mut [E], fs: &[Spectrum], gs: &[Spectrum]) -> Result<()> {
        match self {
            Self::Complex(method) => method.dot(cx, h, fs, gs),
            Self::Primes(method) => method.dot(cx, h, fs, gs),
        }
    }
}
