//! Polynomials in 64-bit cells: which kernel serves each method of the traits.

use super::berlekamp::PrimeField;
use super::coefficients::{Coefficients, Working, exact_step};
use super::convolution::{Convolution, Cost, Operand, Side, Spectrum, Sums};
use super::multiprime::{self, Lifted, Multiprime, primes_above};
use crate::blas::{Arithmetic, Op};
use crate::error::Result;
use crate::kernels::poly::euclid::{Observer, PADDING, Padded, Step};
use crate::kernels::poly::fractions::Row;
use crate::kernels::poly::wide::{Montgomery, add_fractions, multiply, values};
use crate::kernels::residues::ntt::Prime;
use crate::kernels::residues::wide::{self, Recombination, USABLE_PART};
use crate::modulus::Wide;
use crate::residues::primes::LONG_PRIMES;
use crate::residues::transform::Shape;
use crate::runtime::Context;
use crate::view::Mat;
use std::ops::Range;

impl Coefficients for Wide {
    type Working = Self;
    type Convolution = Transforms;

    #[inline(always)]
    fn working(&self) -> Self {
        *self
    }

    fn widen(&self, z: &mut [u64], x: &[u64]) {
        let x = x[..z.len()].into();
        self.apply(Op::Reduce, z, x, x);
    }

    fn narrow(&self, z: &mut [u64], x: &[u64]) {
        z[..x.len()].copy_from_slice(x);
    }
}

impl Working for Wide {
    fn schoolbook(&self, h: &mut [u64], from: usize, f: &[u64], g: &[u64]) {
        multiply(self, h, from, f, g)
    }

    fn values(&self, points: &mut [u64], f: &[u64]) {
        values(self, points, f)
    }

    fn add_fractions(&self, rows: &mut [Row<u64>; 2], points: &[u64], weights: &[u64]) {
        add_fractions(self, rows, points, weights)
    }

    fn euclid<'a>(&self, a: &mut Padded<'a, u64>, b: &mut Padded<'a, u64>, stop: usize, observer: Observer) {
        let (montgomery, longest) = (Montgomery::new(self), self.cpu().tuning.poly.wide_scaled_steps_up_to);
        while b.len > stop {
            let Some(montgomery) = montgomery.filter(|_| a.len == b.len + 1 && a.len <= longest) else {
                exact_step(self, a, b, observer);
                continue;
            };
            let scale = montgomery.euclid_step(a, b);
            if let Some(observe) = observer {
                observe(Step { degree: 1, lead: b.cells[PADDING + b.len - 1], scale });
            }
            std::mem::swap(a, b);
        }
    }
}

impl PrimeField for Wide {}

impl Lifted for Wide {
    fn lift(&self, prime: &Prime, row: &mut [u32], f: &[u64]) {
        wide::lift(self, prime, row, f)
    }

    fn recombine(&self, h: &mut [u64], rows: &mut [u32], places: Range<usize>, shape: Shape, inverses: &[u32]) {
        let (count, mut scales) = (inverses.len(), [[0; 2]; LONG_PRIMES.len()]);
        for ((scale, prime), &inverse) in scales.iter_mut().zip(&LONG_PRIMES).zip(inverses) {
            // Each lift has divided by 2^32.
            *scale = shape.unscale(prime, prime.mul(prime.mul(inverse, prime.radix), prime.radix));
        }
        let values = Mat::row_major(&rows[places.start..], count, places.len(), shape.size);
        let recombination = Recombination::new(self, &LONG_PRIMES.map(|prime| prime.q)[..count]);
        recombination.of_transforms(self, h, values, &LONG_PRIMES, &scales);
    }
}

/// The primes for sums of `terms` products of residues.
fn primes_for(ring: &Wide, terms: usize) -> usize {
    primes_above((ring.p() as f64).powi(2) * terms as f64 / USABLE_PART)
}

pub struct Transforms(Wide, Multiprime);

impl Convolution<Wide> for Transforms {
    #[inline]
    fn pays_above(ring: &Wide) -> usize {
        ring.cpu().tuning.poly.wide_transforms_above
    }

    #[inline]
    fn longest(ring: &Wide) -> usize {
        multiprime::longest(ring.cpu())
    }

    fn cost(ring: &Wide, len: usize, sums: Sums) -> Cost {
        let primes = primes_for(ring, sums.terms);
        Cost { work: primes * Shape::new(ring.cpu(), len).work(), in_primes: primes as f64, truncates: true }
    }

    fn new(ring: &Wide, len: usize, sums: Sums) -> Result<Self> {
        Ok(Self(*ring, Multiprime::new(ring.cpu(), Shape::new(ring.cpu(), len), primes_for(ring, sums.terms))?))
    }

    fn size(&self) -> usize {
        self.1.shape.size
    }

    fn wraps_negated(&self) -> bool {
        false
    }

    fn spectrum(&self, cx: &Context, _: Side, f: &[u64]) -> Result<Spectrum> {
        self.1.spectrum(cx, &self.0, f)
    }

    fn multiply(&self, cx: &Context, h: &mut [u64], from: usize, f: &[u64], g: Operand<u64>) -> Result<()> {
        self.1.multiply(cx, &self.0, h, from, f, g)
    }

    fn dot(&self, cx: &Context, h: &mut [u64], fs: &[Spectrum], gs: &[Spectrum]) -> Result<()> {
        self.1.dot(cx, &self.0, h, fs, gs)
    }
}
