//! The Smith form, one prime of N at a time.
//!
//! Mod p^e, as many divisors are 1 as the rank mod p says. The Schur complement of those pivots is p times a matrix mod
//! p^(e − 1), whose divisors are the others over p.

use super::pivot::divide;
use super::staircase::{Staircase, gather};
use crate::blas;
use crate::dense::{self, Pluq};
use crate::element::Lane;
use crate::error::Result;
use crate::modulus::divisors::prime_powers;
use crate::ring::Quotients;
use crate::runtime::{Context, require_memory};
use crate::view::Mat;

/// Its diagonal, as divisors of N.
pub fn smith<R: Quotients>(cx: &Context, ring: &R, a: Mat<R::Cell>) -> Result<Vec<u64>> {
    let (a, side) = (dense::by_rows(a), a.rows().min(a.cols()));
    require_memory(a.rows() as f64 * a.cols() as f64 * size_of::<R::Cell>() as f64)?;
    let passes = || prime_powers(ring.order()).map(|(_, exponent)| exponent.min(2)).sum::<u32>();
    cx.revise(|| f64::from(passes()) * (side as f64 / 3.0 + 2.0) * a.rows() as f64 * a.cols() as f64);
    let mut divisors = cx.filled(1, side)?;
    for (p, exponent) in prime_powers(ring.order()).filter(|_| side > 0) {
        let (field, mut power) = (ring.quotient(p)?, p.pow(exponent));
        let mut rest = blas::reduced_copy(cx, &ring.quotient(power)?, a)?;
        loop {
            let (left, mut exchanged) = (rest.rows().min(rest.cols()), Vec::new());
            let rank = if power == p {
                dense::rank(cx, &field, rest.view())?
            } else {
                let factors = Pluq::of(cx, &field, rest.view())?;
                exchanged = cx.collect(factors.permutations().1.iter().copied())?;
                factors.rank()
            };
            let is_zero = rank == 0 && rest.view().find_exception(cx, |cell| cell == Lane::ZERO)?.is_none();
            divisors[side - left + rank..].iter_mut().for_each(|divisor| *divisor *= if is_zero { power } else { p });
            if power == p || rank == left || is_zero {
                break;
            }
            let (local, cells) = (ring.quotient(power)?, gather(cx, rest.view(), &exchanged)?);
            let form =
                Staircase::new(cx, &local, [cells.view().block(.., ..rank), cells.view().block(.., rank..)], false)?;
            (rest, power) = (blas::copy_of(cx, form.other_rows().block(.., rank..))?, power / p);
            (0..rest.rows()).try_for_each(|i| cx.advance(0).map(|()| divide(rest.row_mut(i), p)))?;
        }
    }
    Ok(divisors)
}
