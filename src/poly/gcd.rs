//! Remainder sequences over a field: the half-gcd, the gcd with or without cofactors, and minimal recurrences.
//!
//! Remainders are found only up to a unit, which spares an inversion for each.

use super::algebra::{Algebra, Cells, Cofactors, Pair};
use crate::element::Lane;
use crate::error::Result;
use crate::kernels::poly::euclid::{Observer, Step};
use std::mem::{swap, take};

/// Roughly the progress that a gcd makes.
pub(crate) fn gcd_work<A: Algebra>(algebra: A, len: usize) -> f64 {
    let levels = (len / algebra.euclid_limits().with_cofactors.max(1) + 2).ilog2();
    2.0 * algebra.product_work(len, len) * f64::from(levels)
}

/// Estimates a call that goes through the remainder sequence of f and g.
pub(crate) fn plan_gcd<A: Algebra>(algebra: A, f: &[A::Cell], g: &[A::Cell], times: f64) {
    let (flen, glen) = (algebra.len(f), algebra.len(g));
    algebra.cx().plan(times * (algebra.product_work(flen, glen) + gcd_work(algebra, flen.min(glen))));
}

/// The monic gcd.
#[inline(never)]
pub(crate) fn gcd_of<A: Algebra>(algebra: A, f: Cells<A>, g: Cells<A>) -> Result<Cells<A>> {
    let pair = if algebra.len(&f) >= algebra.len(&g) { [f, g] } else { [g, f] };
    let mut last = Sequence { algebra, observer: None }.last_remainder(pair)?;
    if algebra.len(&last) == 1 {
        return algebra.monomial(0);
    }
    algebra.make_monic(&mut last, &mut []).map(|()| last)
}

/// The monic gcd h, and the u and v of least degree with h = u·f + v·g.
#[inline(never)]
pub(super) fn extended_gcd_of<A: Algebra>(algebra: A, f: Cells<A>, g: Cells<A>) -> Result<[Cells<A>; 3]> {
    let is_swapped = algebra.len(&f) < algebra.len(&g);
    let mut pair = if is_swapped { [g, f] } else { [f, g] };
    if pair[0].is_empty() {
        return Ok(Default::default());
    }
    let mut cofactors = Sequence { algebra, observer: None }.last_cofactors(&mut pair)?;
    algebra.make_monic(&mut pair[0], &mut cofactors)?;
    let ([h, _], [first, second]) = (pair, cofactors);
    Ok(if is_swapped { [h, second, first] } else { [h, first, second] })
}

/// The monic f of least degree with Σ f[j]·s[i + j] = 0, from the `len` terms of s as S, the last one first.
///
/// That says that f·S mod x^len has a lower degree than f. The first cofactor of S in the remainder sequence of x^len
/// and S that does so is the least.
#[inline(never)]
pub(super) fn minimal_recurrence<A: Algebra>(algebra: A, reversed: Cells<A>, len: usize) -> Result<Cells<A>> {
    algebra.cx().plan(gcd_work(algebra, len) / 2.0);
    let sequence = Sequence { algebra, observer: None };
    let (mut pair, mut cofactors) = ([algebra.monomial(len)?, reversed], Cofactors::<A>::default());
    sequence.half_gcd(&mut pair, Some(&mut cofactors))?;
    while algebra.len(&pair[1]) >= algebra.len(&cofactors[1][1]) {
        sequence.division_step(&mut pair, &mut cofactors[1..])?;
    }
    algebra.make_monic(&mut cofactors[1][1], &mut [])?;
    Ok(take(&mut cofactors[1][1]))
}

/// Ways to move on in a remainder sequence. In each pair the first is no shorter than the second.
#[derive(Clone, Copy)]
pub(super) struct Sequence<'a, A> {
    pub algebra: A,
    pub observer: Observer<'a>,
}

impl<A: Algebra> Sequence<'_, A> {
    fn lens(self, pair: &Pair<A>) -> [usize; 2] {
        [self.algebra.len(&pair[0]), self.algebra.len(&pair[1])]
    }

    /// The last that is not 0.
    #[inline(never)]
    pub(super) fn last_remainder(self, mut pair: Pair<A>) -> Result<Cells<A>> {
        let limits = self.algebra.euclid_limits();
        while !pair[1].is_empty() {
            let [long, short] = self.lens(&pair);
            if long <= limits.alone && long - short < limits.long_quotient {
                self.algebra.euclid(&mut pair, 0, None, self.observer)?;
            } else {
                self.division_step(&mut pair, &mut [])?;
                if short > limits.alone {
                    self.half_gcd(&mut pair, None)?;
                }
            }
        }
        Ok(take(&mut pair[0]))
    }

    /// Moves on to the end, and returns the cofactors of the last remainder that is not 0. They are built from the
    /// end, so that each matrix meets one row that is no longer than itself.
    fn last_cofactors(self, pair: &mut Pair<A>) -> Result<Pair<A>> {
        let (algebra, [long, short]) = (self.algebra, self.lens(pair));
        let (limits, mut matrix) = (algebra.euclid_limits(), Cofactors::<A>::default());
        if short == 0 {
            return Ok([algebra.monomial(0)?, Vec::new()]);
        } else if long <= limits.with_cofactors && long - short < limits.long_quotient {
            algebra.euclid(pair, 0, Some(&mut matrix), self.observer)?;
            return Ok(matrix.map(|[top, _]| top));
        } else if short == long || short <= long / 2 {
            matrix = algebra.identity()?;
            self.division_step(pair, &mut matrix)?;
        } else {
            self.half_gcd(pair, Some(&mut matrix))?;
        }
        let (mut row, [[a, b], [c, d]]) = (self.last_cofactors(pair)?, matrix);
        algebra.apply(&[[a, c], [b, d]], &mut row, &mut [])?;
        Ok(row)
    }

    /// Moves on by one remainder.
    fn division_step(self, [a, b]: &mut Pair<A>, cofactors: &mut [Pair<A>]) -> Result<()> {
        let algebra = self.algebra;
        if let Some(observe) = self.observer {
            observe(Step { degree: algebra.len(a) - algebra.len(b), lead: b[b.len() - 1].widen(), scale: 1 });
        }
        let quotient = algebra.divide(a, b)?;
        swap(a, b);
        for [u, v] in cofactors {
            algebra.add_shifted(u, &algebra.product(&quotient, v)?, 0, true)?;
            swap(u, v);
        }
        Ok(())
    }

    /// Moves on from a pair of falling degrees n > m to the first pair whose second degree is below n/2.
    fn half_gcd(self, pair: &mut Pair<A>, mut cofactors: Option<&mut Cofactors<A>>) -> Result<()> {
        let [long, short] = self.lens(pair);
        let stop = long / 2;
        if short <= stop {
            return cofactors.map_or(Ok(()), |cofactors| self.algebra.identity().map(|matrix| *cofactors = matrix));
        } else if long <= self.algebra.euclid_limits().with_cofactors {
            return self.algebra.euclid(pair, stop, cofactors, self.observer);
        }
        let first = self.advance_by_top(pair, stop, &mut [])?;
        let columns: &mut [Pair<A>] = match &mut cofactors {
            Some(cofactors) => {
                **cofactors = first;
                &mut cofactors[..]
            }
            None => &mut [],
        };
        if self.lens(pair)[1] > stop {
            self.division_step(pair, columns)?;
        }
        let [long, short] = self.lens(pair);
        if short > stop {
            self.advance_by_top(pair, 2 * stop + 1 - long, columns)?;
        }
        Ok(())
    }

    /// Takes the steps that the half-gcd finds from the coefficients from `cut` on, and returns their matrix.
    fn advance_by_top(self, pair: &mut Pair<A>, cut: usize, cofactors: &mut [Pair<A>]) -> Result<Cofactors<A>> {
        let (algebra, mut matrix) = (self.algebra, Cofactors::<A>::default());
        algebra.cx().advance(0)?;
        let mut top = [algebra.part(&pair[0], cut..usize::MAX)?, algebra.part(&pair[1], cut..usize::MAX)?];
        self.half_gcd(&mut top, Some(&mut matrix))?;
        pair.iter_mut().for_each(|low| algebra.truncate(low, cut));
        algebra.apply(&matrix, pair, cofactors)?;
        for (low, top) in pair.iter_mut().zip(&top) {
            algebra.add_shifted(low, top, cut, false)?;
        }
        Ok(matrix)
    }
}
