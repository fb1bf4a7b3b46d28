//! Powers of x modulo a monic polynomial f of degree n.
//!
//! Each bit of the exponent takes s = a² or a²·x, the quotient of s from its top half and a reciprocal of f, and the
//! remainder s − quotient·f.

use super::modulus::BigModulus;
use super::product::product;
use crate::error::Result;
use crate::kernels::residues::ntt::Pointwise;
use crate::poly::Method;
use crate::residues::large::{Digits, LONGEST, Transforms};
use crate::runtime::{Buffer, Context};

pub(super) struct Powering<'a> {
    cx: &'a Context<'a>,
    modulus: &'a BigModulus,
    minus_f: Buffer<u64>,
    /// ⌊x^(2n − 1) / f⌋
    reciprocal: Buffer<u64>,
}

impl<'a> Powering<'a> {
    /// For a reduced, monic f of positive degree.
    pub(super) fn new(cx: &'a Context, modulus: &'a BigModulus, f: &[u64]) -> Result<Self> {
        let (limbs, mut minus_f) = (modulus.limbs(), Buffer::zeroed(f.len())?);
        modulus.in_steps(cx, f.len(), |run| modulus.ring.accumulate(&mut minus_f[run.clone()], &f[run], true))?;
        let (n, mut reciprocal) = (f.len() / limbs - 1, Buffer::zeroed(f.len() - limbs)?);
        reciprocal[(n - 1) * limbs] = 1;
        // Newton's iteration, from the top.
        for halvings in (0..n.next_power_of_two().ilog2()).rev() {
            let (known, wanted) = (n.div_ceil(2 << halvings) * limbs, n.div_ceil(1 << halvings) * limbs);
            let (fresh, old) = reciprocal[n * limbs - wanted..].split_at_mut(wanted - known);
            let error = product(cx, modulus, None, &minus_f[f.len() - wanted..], old)?;
            let correction = product(cx, modulus, None, &error[known - limbs..][..fresh.len()], old)?;
            fresh.copy_from_slice(&correction[known - limbs..]);
        }
        Ok(Self { cx, modulus, minus_f, reciprocal })
    }

    /// Appends `bits` to the exponent of the power a, by `method` if one is given.
    pub(super) fn run(
        &self, method: Option<Method>, a: &mut [u64], bits: &mut dyn Iterator<Item = bool>,
    ) -> Result<()> {
        let n = a.len() / self.modulus.limbs();
        // Transforms pay earlier than in a product, since those of f and its reciprocal are made once.
        match method.map_or(n >= (self.modulus.transforms_from() * 3 / 4).max(5), |method| method == Method::Transform)
            && 2 * n <= LONGEST
        {
            true => self.by_transforms(a, bits),
            false => self.by_products(method, a, bits),
        }
    }

    fn by_products(&self, method: Option<Method>, a: &mut [u64], bits: &mut dyn Iterator<Item = bool>) -> Result<()> {
        let (limbs, len) = (self.modulus.limbs(), a.len());
        let multiply = |f: &[u64], g: &[u64]| product(self.cx, self.modulus, method, f, g);
        for bit in bits {
            let (square, shift) = (multiply(a, a)?, usize::from(bit) * limbs);
            let quotient = multiply(&square[len - shift..], &self.reciprocal)?;
            let multiple = multiply(quotient.get(len - limbs..).unwrap_or_default(), &self.minus_f[..len])?;
            a[..shift].fill(0);
            a[shift..].copy_from_slice(&square[..len - shift]);
            self.modulus.ring.accumulate(a, &multiple[..len.min(multiple.len())], false);
        }
        Ok(())
    }

    /// The remainder is found modulo x^size − 1 for a size of at least n. The first values of the square's transform
    /// are just those, so the low half of the square is never formed.
    fn by_transforms(&self, a: &mut [u64], bits: &mut dyn Iterator<Item = bool>) -> Result<()> {
        let (ring, n) = (&self.modulus.ring, a.len() / self.modulus.limbs());
        let whole = Transforms::new(self.cx, &self.modulus.primes, 2 * n)?;
        let wrapped = Transforms::new(self.cx, &self.modulus.primes, n.next_power_of_two())?;
        let (mut digits, size) = (Digits::new(self.cx, ring, n + 1)?, wrapped.shape.size);
        let (mut rows, mut reciprocal) = (whole.new_rows()?, whole.new_rows()?);
        let (mut remainder, mut minus_f) = (wrapped.new_rows()?, wrapped.new_rows()?);

        digits.load(self.cx, ring, &self.reciprocal)?;
        whole.forward(&mut reciprocal, &digits)?;
        let mut folded = Buffer::copy_of(&self.minus_f)?;
        let (low, high) = folded.split_at_mut(size.min(n + 1) * ring.limbs);
        ring.accumulate(low, high, false);
        digits.load(self.cx, ring, low)?;
        wrapped.forward(&mut minus_f, &digits)?;

        digits.load(self.cx, ring, a)?;
        for bit in bits {
            whole.forward(&mut rows, &digits)?;
            whole.multiply(&mut rows, if bit { Pointwise::SquareTimesX } else { Pointwise::Square })?;
            for (remainder, square) in remainder.chunks_mut(wrapped.stride).zip(rows.chunks(whole.stride)) {
                remainder[..size].copy_from_slice(&square[..size]);
            }
            whole.inverse(&mut digits, &mut rows, n, n)?;

            whole.forward(&mut rows, &digits)?;
            whole.multiply(&mut rows, Pointwise::Times(&reciprocal))?;
            whole.inverse(&mut digits, &mut rows, n - 1, n)?;

            wrapped.forward(&mut rows, &digits)?;
            wrapped.multiply(&mut remainder, Pointwise::AddProduct(&rows, &minus_f))?;
            wrapped.inverse(&mut digits, &mut remainder, 0, n)?;
        }
        digits.store(self.cx, ring, a)
    }
}
