//! One exact sum of products, in time and memory that do not depend on the exponents.
//!
//! Where its leading limbs do not decide, terms that lie far apart are summed in separate clusters, from the largest down. The first cluster that does not
//! cancel gives the digits, and the next one only breaks a tie.

use super::leading::{Leading, MOST_LIMBS, Term, top};
use super::number::{Rounding, Value, window};
use crate::error::Result;
use crate::residues::integers::{Sum, multiplication_time};
use crate::runtime::{Context, TryVec};
use crate::view::Integer;

fn low(&[a, b]: &Term) -> i128 {
    a.low() + b.low()
}

/// The nanoseconds of a term whose factors have that many limbs.
pub(super) fn term_time(a: f64, b: f64) -> f64 {
    14.0 + 2.5 * (a + b) + multiplication_time(a, b).min(0.5 * a * b)
}

/// The room for sums.
#[derive(Default)]
pub(super) struct Dot<'a> {
    terms: Vec<Term<'a>>,
    leading: Leading,
    shifted: Vec<u64>,
    sums: [Sum; 2],
}

/// sum += the terms, in units of 2^unit.
fn add_terms(cx: &Context, sum: &mut Sum, shifted: &mut Vec<u64>, terms: &[Term], unit: i128) -> Result<()> {
    for term @ &[a, b] in terms {
        let (place, (short, long)) =
            ((low(term) - unit) as usize, if a.limbs.len() < b.limbs.len() { (a, b) } else { (b, a) });
        shifted.try_extend(std::iter::repeat_n(0, (long.limbs.len() + 1).saturating_sub(shifted.len())))?;
        let shifted = &mut shifted[..long.limbs.len() + 1];
        window(shifted, long.limbs, -((place % 64) as i64));
        sum.add_product_at(place / 64, a.value.is_negative != b.value.is_negative, shifted, short.limbs)?;
        cx.advance(30 * (20 + a.limbs.len() * b.limbs.len()))?;
    }
    Ok(())
}

impl<'a> Dot<'a> {
    /// Writes the nearest to Σ a·b. A sum that is zero is +0.
    pub(super) fn round(
        &mut self, cx: &Context, out: &mut Rounding, terms: impl Iterator<Item = Term<'a>>,
    ) -> Result<Value> {
        let Self { terms: list, leading, shifted, sums: [digits, rest] } = self;
        list.clear();
        list.try_extend(terms.filter(|[a, b]| !a.is_zero() && !b.is_zero()))?;
        let highest = list.iter().map(top).max().unwrap_or(0);
        if out.limbs.len() <= MOST_LIMBS
            && let Some(value) = leading.round(cx, out, list, highest)?
        {
            return Ok(value);
        }
        // A sum that starts this many limbs below another changes its rounding only by its sign.
        let spare = out.precision / 64 + 2;
        let gap = 64 * (spare as i128 + 1);
        let lowest = list.iter().map(low).min().unwrap_or(0);
        let longest = list.iter().map(|term| top(term) - low(term)).max().unwrap_or(0);
        let is_one_cluster = highest - lowest <= 2 * (longest + gap);
        if !is_one_cluster {
            list.sort_unstable_by_key(|term| -top(term));
        }
        let mut left = &list[..];
        let mut next_cluster = || {
            let mut unit = if is_one_cluster { lowest } else { low(left.first()?) };
            let is_near = |term: &&Term| (top(term) + gap > unit).then(|| unit = unit.min(low(term))).is_some();
            let len = if is_one_cluster { left.len() } else { left.iter().take_while(is_near).count() };
            left.split_off(..len).filter(|cluster| !cluster.is_empty()).map(|cluster| (cluster, unit))
        };
        while let Some((cluster, unit)) = next_cluster() {
            let unit = unit - if is_one_cluster { 0 } else { 64 * spare as i128 };
            digits.clear();
            add_terms(cx, digits, shifted, cluster, unit)?;
            if !is_one_cluster && digits.total()?.is_zero() {
                continue;
            }
            while let Some((cluster, unit)) = next_cluster() {
                rest.clear();
                add_terms(cx, rest, shifted, cluster, unit)?;
                if let Some(sign) = Some(rest.total()?).filter(|rest| !rest.is_zero()) {
                    digits.add_product_at(0, sign.is_negative(), &[1], &[1])?;
                    break;
                }
            }
            return Ok(out.exact(digits.total()?, unit));
        }
        Ok(out.exact(Integer::new(false, &[]), 0))
    }
}
