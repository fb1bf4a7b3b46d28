//! Products by transforms, of whichever kind is faster.

use super::Ring;
use super::fourier::{Fourier, digits_for};
use super::multiprime::{Multiprime, primes_for};
use super::transform::Shape;
use crate::element::Element;
use crate::error::Result;
use crate::isa::Isa;
use crate::kernels::poly::floats::Digits;
use crate::kernels::simd::words_of;
use crate::modulus::Modulus;
use crate::runtime::Buffer;

/// The longest transform. The primes allow 2^22 vectors; the other limit keeps the workspace below 0.5 GB.
pub fn longest(isa: Isa) -> usize {
    (words_of(isa) << 22).min(1 << 24)
}

/// A polynomial's transforms, end to end.
pub type Spectrum = Buffer<u32>;

/// Which factor of a product a [`Spectrum`] will be.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Side {
    Left,
    Right,
}

/// The right factor.
#[derive(Clone, Copy)]
pub enum Operand<'a, E> {
    Coefficients(&'a [E]),
    Spectrum(&'a Spectrum),
}

/// Results are sums of up to `pairs` products, whose shorter factors have up to `terms` coefficients in all.
#[derive(Clone, Copy)]
pub struct Sums {
    pub terms: usize,
    pub pairs: usize,
}

impl Sums {
    pub fn one_product(terms: usize) -> Self {
        Self { terms, pairs: 1 }
    }
}

/// The kind of transforms for some results.
#[derive(Clone, Copy)]
pub struct Choice {
    shape: Shape,
    /// For complex transforms.
    digits: Option<Digits>,
    /// The progress that transforming one polynomial makes.
    pub work: usize,
}

impl Choice {
    /// For results of the [`Shape`] of `len`.
    pub fn new(modulus: &Modulus, len: usize, sums: Sums) -> Self {
        let shape = Shape::new(modulus.isa(), len);
        let by_primes = primes_for(modulus.p(), sums.terms) * shape.work();
        // A product transforms each digit of its factors and of its result.
        let by_digits = |digits: Digits| Fourier::row_work(shape.size) * (2 * digits.of_product() + 1) / 3;
        let digits = digits_for(modulus, shape.size, sums).filter(|&digits| by_digits(digits) <= by_primes);
        Self { shape, digits, work: digits.map_or(by_primes, by_digits) }
    }

    /// How many primes would take as long.
    pub fn cost_in_primes(&self) -> f64 {
        self.work as f64 / self.shape.work() as f64
    }

    /// Whether a result shorter than the size takes less time.
    pub fn truncates(&self) -> bool {
        self.digits.is_none()
    }
}

pub struct Convolution<'a> {
    pub choice: Choice,
    method: Method<'a>,
}

enum Method<'a> {
    Complex(Fourier<'a>),
    Primes(Multiprime<'a>),
}

impl<'a> Convolution<'a> {
    pub fn new(ring: Ring<'a>, len: usize, sums: Sums) -> Result<Self> {
        let choice = Choice::new(ring.modulus, len, sums);
        let method = match choice.digits {
            Some(digits) => Method::Complex(Fourier { ring, size: choice.shape.size, digits }),
            None => Method::Primes(Multiprime::new(ring, choice.shape, sums.terms)?),
        };
        Ok(Self { choice, method })
    }

    /// Where a result wraps around, if its [`Shape`] lets it.
    pub fn size(&self) -> usize {
        self.choice.shape.size
    }

    /// Whether x^size is then −1, and not 1.
    pub fn wraps_negated(&self) -> bool {
        matches!(self.method, Method::Complex(_))
    }

    pub fn spectrum<E: Element>(&self, side: Side, f: &[E]) -> Result<Spectrum> {
        match &self.method {
            Method::Complex(method) => method.spectrum(side, f),
            Method::Primes(method) => method.spectrum(f),
        }
    }

    /// h = the coefficients of f·g from `from` on.
    pub fn multiply<E: Element>(&self, h: &mut [E], from: usize, f: &[E], g: Operand<E>) -> Result<()> {
        match &self.method {
            Method::Complex(method) => method.multiply(h, from, f, g),
            Method::Primes(method) => method.multiply(h, from, f, g),
        }
    }

    /// h = Σ f·g over the left spectra in `fs` and the right ones in `gs`.
    pub fn dot<E: Element>(&self, h: &mut [E], fs: &[Spectrum], gs: &[Spectrum]) -> Result<()> {
        match &self.method {
            Method::Complex(method) => method.dot(h, fs, gs),
            Method::Primes(method) => method.dot(h, fs, gs),
        }
    }
}
