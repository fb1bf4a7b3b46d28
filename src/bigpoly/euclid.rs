//! The steps of a remainder sequence: Euclid's algorithm without inversions, and matrices by transforms.

use super::polys::BigPolys;
use crate::error::Result;
use crate::kernels::residues::ntt::Pointwise;
use crate::modulus::large::{MAX_LIMBS, Number, number_of, small};
use crate::residues::large::{Digits, Transforms};
use crate::runtime::TryVec;

/// Two remainders, or two cofactors.
type Pair = [Vec<u64>; 2];

impl BigPolys<'_> {
    /// Coefficient i of f, which may be any number.
    pub(super) fn limbs_of(self, f: &[u64], i: usize) -> &[u64] {
        const ZERO: &Number = &small(0);
        let limbs = self.modulus.limbs();
        if i < f.len() / limbs { &f[i * limbs..][..limbs] } else { &ZERO[..limbs] }
    }

    /// Moves on until the second remainder has at most `stop` coefficients, and takes the same steps on `cofactors`.
    pub(super) fn run_euclid(self, pair: &mut Pair, stop: usize, cofactors: &mut [Pair]) -> Result<()> {
        let (ring, limbs) = (&self.modulus.ring, self.modulus.limbs());
        while pair[1].len() > stop * limbs {
            while let Some(gap) = (pair[0].len() / limbs).checked_sub(pair[1].len() / limbs) {
                let top = |f: &[u64], down: usize| number_of(self.limbs_of(f, (f.len() / limbs).wrapping_sub(down)));
                let ([a1, a0], [b1, b0]) = ([1, 2].map(|i| top(&pair[0], i)), [1, 2].map(|i| top(&pair[1], i)));
                // These clear the top coefficient of a, or the top two.
                let weights = match gap {
                    0 => [b1, ring.minus(small(0), &a1), small(0)],
                    _ => [
                        ring.times(&b1, &b1),
                        ring.minus(ring.times(&a1, &b0), &ring.times(&a0, &b1)),
                        ring.minus(small(0), &ring.times(&a1, &b1)),
                    ],
                };
                for [a, b] in cofactors.iter_mut().chain([&mut *pair]) {
                    self.combine(a, b, gap.saturating_sub(1), &weights)?;
                }
            }
            cofactors.iter_mut().chain([&mut *pair]).for_each(|pair| pair.swap(0, 1));
        }
        Ok(())
    }

    /// a = (w₀·a + (w₁ + w₂·x)·b·x^shift)/R, with one reduction for each coefficient.
    fn combine(self, a: &mut Vec<u64>, b: &[u64], shift: usize, weights: &[Number; 3]) -> Result<()> {
        let limbs = self.modulus.limbs();
        a.try_extend(std::iter::repeat_n(0, (b.len() + (shift + 1) * limbs).saturating_sub(a.len())))?;
        let (mut terms, mut reversed) = ([0; 3 * MAX_LIMBS], [0; 3 * MAX_LIMBS]);
        for (place, weight) in reversed.chunks_mut(limbs).zip(weights.iter().rev()) {
            place.copy_from_slice(&weight[..limbs]);
        }
        for (i, z) in a.chunks_exact_mut(limbs).enumerate() {
            terms[..limbs].copy_from_slice(z);
            terms.copy_within(limbs..2 * limbs, 2 * limbs);
            terms[limbs..2 * limbs].copy_from_slice(self.limbs_of(b, i.wrapping_sub(shift)));
            self.modulus.ring.convolve(z, &terms[..3 * limbs], &reversed[..3 * limbs]);
        }
        self.trim(a);
        self.cx.advance(3 * a.len() * limbs)
    }

    /// Multiplies each of the `columns` by the matrix, where no result has more than `len` coefficients.
    pub(super) fn apply_by_transforms<'c>(
        self, matrix: &[Pair; 2], columns: impl Iterator<Item = &'c mut Pair>, len: usize,
    ) -> Result<()> {
        let (cx, ring) = (self.cx, &self.modulus.ring);
        let (transforms, mut digits) = (Transforms::new(cx, &self.modulus.primes, len)?, Digits::new(cx, ring, len)?);
        let transform = |digits: &mut Digits, pair: &Pair| {
            let mut rows = [transforms.new_rows()?, transforms.new_rows()?];
            for (rows, f) in rows.iter_mut().zip(pair) {
                digits.load(cx, ring, f)?;
                transforms.forward(rows, digits)?;
            }
            Result::Ok(rows)
        };
        let entries = [transform(&mut digits, &matrix[0])?, transform(&mut digits, &matrix[1])?];
        let mut sum = transforms.new_rows()?;
        for column in columns {
            let factors = transform(&mut digits, column)?;
            for (row, result) in column.iter_mut().enumerate() {
                sum.fill(0);
                for (entry, factor) in entries.iter().zip(&factors) {
                    transforms.multiply(&mut sum, Pointwise::AddProduct(&entry[row], factor))?;
                }
                transforms.inverse(&mut digits, &mut sum, 0, len)?;
                *result = self.zeros(len)?;
                digits.store(cx, ring, result)?;
                self.trim(result);
            }
        }
        Ok(())
    }
}
