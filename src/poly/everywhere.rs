//! The values at every element of a small field, from one product (Bluestein).
//!
//! With a generator g and C(k) = k(k − 1)/2, the value at g^k is g^−C(k) · Σ f[j]·g^−C(j) · g^C(j + k).

use super::coefficients::Working;
use super::polys::{Poly, Polys, copy_of};
use super::scalars::Scalars;
use crate::blas::Op;
use crate::element::Lane;
use crate::error::Result;
use crate::runtime::{STEP, TryVec};
use crate::view::Source;

/// Terms of a sequence that come from scalar products. Later ones come this many at a time.
const ROW: usize = 256;

impl<R: Working> Polys<'_, R> {
    fn generator(self) -> Result<u64> {
        let (units, mut cofactors) = (self.ring.order() - 1, Vec::new());
        let (mut rest, mut prime) = (units, 2);
        while rest > 1 {
            prime = if prime * prime > rest { rest } else { prime };
            if rest.is_multiple_of(prime) {
                cofactors.try_push(units / prime)?;
                rest /= prime;
            } else {
                prime += 1;
            }
        }
        let generates = |&g: &u64| cofactors.iter().all(|&exponent| self.pow(g, &[exponent]) != 1);
        Ok((1..=units).find(generates).expect("the ring is a field"))
    }

    /// a^k·b^C(k) for k < `len`.
    fn chirp(self, a: u64, b: u64, len: usize) -> Result<Poly<R>> {
        let (ring, mut terms) = (self.ring, self.zeros(len)?);
        let (mut term, mut ratio) = (1, a);
        for cell in terms.iter_mut().take(2 * ROW) {
            (*cell, term, ratio) = (Lane::truncate(term), ring.mul(term, ratio), ring.mul(ratio, b));
        }
        if len > 2 * ROW {
            // From one row to the next, the ratio in place j grows by b^(ROW²), whatever j is.
            let (row, growth) = (self.pow(b, &[ROW as u64]), self.pow(b, &[(ROW * ROW) as u64]));
            let mut space = [[R::Cell::ZERO; ROW]; 3];
            let [ratios, prepared, zeros] = &mut space;
            ratios.iter_mut().fold(terms[ROW].widen(), |ratio, cell| {
                *cell = Lane::truncate(ratio);
                ring.mul(ratio, row)
            });
            ring.prepare_points(prepared, ratios);
            let mut scale = 1;
            for start in (2 * ROW..len).step_by(ROW) {
                let count = ROW.min(len - start);
                terms.copy_within(start - ROW..start - ROW + count, start);
                scale = ring.mul(scale, growth);
                ring.horner_step(&mut terms[start..][..count], ratios, prepared, zeros);
                ring.apply(Op::Scale(scale), &mut terms[start..][..count], Source::Output, Source::Output);
                self.cx.advance(0)?;
            }
        }
        Ok(terms)
    }

    /// Over a field, the value of f at each element in turn.
    #[inline(never)]
    pub(super) fn values_everywhere(self, f: &[R::Cell]) -> Result<Poly<R>> {
        let (ring, units) = (self.ring, self.ring.order() as usize - 1);
        let mut values = self.zeros(units + 1)?;
        let Some(&constant) = f.first() else { return Ok(values) };
        self.cx.plan(self.work_of_product(units, f.len().min(units)));
        let mut folded = copy_of(f)?;
        while folded.len() > units {
            let half = folded.len().div_ceil(2).next_multiple_of(units);
            let (low, high) = folded.split_at_mut(half);
            self.cx.in_steps(high.len(), STEP, |run| self.accumulate(&mut low[run.clone()], &high[run], false))?;
            folded.truncate(half);
        }
        let (g, len) = (self.generator()?, folded.len());
        let falling = self.chirp(1, ring.inv(g).expect("a generator is a unit"), units)?;
        self.cx.walk(folded.iter_mut().zip(&falling), |(c, w)| *c = Lane::truncate(ring.mul(c.widen(), w.widen())))?;
        folded.reverse();
        let mut sums = self.zeros(units)?;
        self.window(&mut sums, len - 1, &self.chirp(1, g, units + len - 1)?, &folded)?;
        values[0] = constant;
        self.cx.walk(self.chirp(g, 1, units)?.iter().zip(sums.iter().zip(&falling)), |(point, (sum, w))| {
            values[point.widen() as usize] = Lane::truncate(ring.mul(sum.widen(), w.widen()));
        })?;
        Ok(values)
    }
}
