//! Products by transforms, of whichever kind is faster.

use super::fourier::{Fourier, digits_for};
use crate::blas::Word;
use crate::element::Element;
use crate::error::Result;
use crate::kernels::poly::floats::Digits;
use crate::kernels::poly::words::{self, Share};
use crate::kernels::residues::ntt::Prime;
use crate::modulus::Modulus;
use crate::poly::convolution::{Convolution, Cost, Operand, Side, Spectrum, Sums};
use crate::poly::multiprime::{self, Lifted, Multiprime, primes_above};
use crate::residues::primes::LONG_PRIMES;
use crate::residues::transform::Shape;
use crate::runtime::Context;
use std::ops::Range;

/// The primes for sums of `terms` products of centred residues, which must stay within 0.499 of their product.
fn primes_for(p: u64, terms: usize) -> usize {
    primes_above((p / 2 * (p / 2)) as f64 * terms as f64 / 0.499)
}

impl<E: Element> Lifted for Word<E> {
    fn lift(&self, prime: &Prime, row: &mut [u32], f: &[E]) {
        words::lift(self, prime, row, f)
    }

    fn recombine(&self, h: &mut [E], rows: &mut [u32], places: Range<usize>, shape: Shape, inverses: &[u32]) {
        recombine(self, rows, places.clone(), shape, inverses);
        words::narrow(self, h, &rows[places]);
    }
}

/// Three primes serve 2^26 terms for every p.
#[inline(never)]
fn recombine(modulus: &Modulus, rows: &mut [u32], places: Range<usize>, shape: Shape, inverses: &[u32]) {
    let primes = &LONG_PRIMES[..inverses.len()];
    let shares: [Share; 3] = std::array::from_fn(|i| {
        let (prime, inverse) = (&primes[i % primes.len()], inverses[i % primes.len()]);
        let cofactor = primes.iter().filter(|other| other.q != prime.q).map(|other| u64::from(other.q)).product();
        Share { prime, scale: shape.unscale(prime, inverse), cofactor: modulus.reduce(cofactor) }
    });
    words::recombine(modulus, rows, places, &shares[..primes.len()]);
}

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
    Primes(Modulus, Multiprime),
}

impl<E: Element> Convolution<Word<E>> for Transforms {
    #[inline]
    fn pays_above(ring: &Word<E>) -> usize {
        ring.tuning().poly.transforms_above[usize::from(ring.p() > 1 << 12) + usize::from(ring.p() > 1 << 16)]
    }

    #[inline]
    fn longest(ring: &Word<E>) -> usize {
        multiprime::longest(ring.cpu())
    }

    fn cost(ring: &Word<E>, len: usize, sums: Sums) -> Cost {
        choose(ring, Shape::new(ring.cpu(), len), sums).1
    }

    fn new(ring: &Word<E>, len: usize, sums: Sums) -> Result<Self> {
        let shape = Shape::new(ring.cpu(), len);
        Ok(match choose(ring, shape, sums).0 {
            Some(digits) => Self::Complex(Fourier { modulus: **ring, size: shape.size, digits }),
            None => Self::Primes(**ring, Multiprime::new(ring.cpu(), shape, primes_for(ring.p(), sums.terms))?),
        })
    }

    fn size(&self) -> usize {
        match self {
            Self::Complex(method) => method.size,
            Self::Primes(_, method) => method.shape.size,
        }
    }

    fn wraps_negated(&self) -> bool {
        matches!(self, Self::Complex(_))
    }

    #[inline(never)]
    fn spectrum(&self, cx: &Context, side: Side, f: &[E]) -> Result<Spectrum> {
        match self {
            Self::Complex(method) => method.spectrum(cx, side, f),
            Self::Primes(modulus, method) => method.spectrum(cx, &Word::new(modulus), f),
        }
    }

    #[inline(never)]
    fn multiply(&self, cx: &Context, h: &mut [E], from: usize, f: &[E], g: Operand<E>) -> Result<()> {
        match self {
            Self::Complex(method) => method.multiply(cx, h, from, f, g),
            Self::Primes(modulus, method) => method.multiply(cx, &Word::new(modulus), h, from, f, g),
        }
    }

    #[inline(never)]
    fn dot(&self, cx: &Context, h: &mut [E], fs: &[Spectrum], gs: &[Spectrum]) -> Result<()> {
        match self {
            Self::Complex(method) => method.dot(cx, h, fs, gs),
            Self::Primes(modulus, method) => method.dot(cx, &Word::new(modulus), h, fs, gs),
        }
    }
}
