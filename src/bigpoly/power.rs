//! Chains of products modulo a polynomial f of degree n.
//!
//! Each link takes a product s, the quotient of s from its top half and a reciprocal of f, and the remainder
//! s − quotient·f. In between, the remainder stays in the form that the method works on.

use super::polys::BigPolys;
use crate::error::Result;
use crate::kernels::residues::ntt::Pointwise;
use crate::modulus::large::small;
use crate::poly::algebra::{Chain, Link};
use crate::poly::barrett::Barrett;
use crate::poly::copy_of;
use crate::residues::large::{Digits, Transforms};
use crate::runtime::TryVec;

pub(super) struct Powering<'a> {
    polys: BigPolys<'a>,
    minus_f: Vec<u64>,
    /// ⌊x^(2n − 1) / f⌋
    reciprocal: Vec<u64>,
    table: &'a [Vec<u64>],
}

impl<'a> Powering<'a> {
    pub(super) fn new(polys: BigPolys<'a>, divisor: &Barrett<u64>, table: &'a [Vec<u64>]) -> Result<Self> {
        let mut minus_f = polys.cx.filled(0, divisor.g.len())?;
        polys.accumulate(&mut minus_f, &divisor.g, true)?;
        Ok(Self { polys, minus_f, reciprocal: copy_of(&divisor.reciprocal)?, table })
    }

    /// Takes the n coefficients of a along the chain. All numbers are held times Montgomery's R.
    pub(super) fn by_schoolbook(mut self, a: &mut [u64], chain: Chain) -> Result<()> {
        let (polys, ring, len) = (self.polys, &self.polys.modulus.ring, a.len());
        let (n, mut table) = (len / ring.limbs, Vec::new());
        for entry in self.table {
            table.try_push(copy_of(entry)?)?;
        }
        table.iter_mut().chain([&mut self.minus_f, &mut self.reciprocal]).for_each(|f| ring.raise(f));
        ring.raise(a);
        let mut space = polys.zeros(3 * n)?;
        let (product, quotient) = space.split_at_mut(2 * len);
        for link in chain {
            let shift = if matches!(link, Link::SquareTimesX) { ring.limbs } else { 0 };
            let factor = if let Link::Times(i) = link { &table[i] } else { &*a };
            // The quotient has as many coefficients as the product has from n on.
            let top = (shift + factor.len()).saturating_sub(ring.limbs);
            product[..shift].fill(0);
            polys.schoolbook(&mut product[shift..len + top], 0, a, factor)?;
            polys.schoolbook(&mut quotient[..top], n - 1, &product[len..len + top], &self.reciprocal)?;
            polys.schoolbook(a, 0, &quotient[..top], &self.minus_f)?;
            ring.accumulate(a, &product[..len], false);
        }
        ring.scale(a, &small(1));
        Ok(())
    }

    /// The remainder is found modulo x^size − 1 for a size of at least n. The first values of the product's transform
    /// are just those, so the low half of the product is never formed.
    pub(super) fn by_transforms(mut self, a: &mut [u64], chain: Chain) -> Result<()> {
        let BigPolys { cx, modulus, .. } = self.polys;
        let (ring, n) = (&modulus.ring, a.len() / modulus.limbs());
        let whole = Transforms::new(cx, &modulus.primes, 2 * n)?;
        let wrapped = Transforms::new(cx, &modulus.primes, n.next_power_of_two())?;
        let (mut digits, size) = (Digits::new(cx, ring, n + 1)?, wrapped.shape.size);
        let (mut rows, mut reciprocal) = (whole.new_rows()?, whole.new_rows()?);
        let (mut remainder, mut minus_f) = (wrapped.new_rows()?, wrapped.new_rows()?);

        digits.load(cx, ring, &self.reciprocal)?;
        whole.forward(&mut reciprocal, &digits)?;
        let (low, high) = self.minus_f.split_at_mut(size.min(n + 1) * ring.limbs);
        ring.accumulate(low, high, false);
        digits.load(cx, ring, low)?;
        wrapped.forward(&mut minus_f, &digits)?;

        digits.load(cx, ring, a)?;
        let mut factor = if self.table.is_empty() { Default::default() } else { whole.new_rows()? };
        for link in chain {
            whole.forward(&mut rows, &digits)?;
            let op = match link {
                Link::Square => Pointwise::Square,
                Link::SquareTimesX => Pointwise::SquareTimesX,
                Link::Times(i) => {
                    digits.load(cx, ring, &self.table[i])?;
                    whole.forward(&mut factor, &digits)?;
                    Pointwise::Times(&factor)
                }
            };
            whole.multiply(&mut rows, op)?;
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
        digits.store(cx, ring, a)
    }
}
