//! The route over many primes: one dense elimination for each, spread over the threads.

use super::integers::Integers;
use crate::blas::{self, Word};
use crate::error::{Error, Result, Status};
use crate::modulus::Modulus;
use crate::residues::mixed_radix::MixedRadix;
use crate::runtime::{Context, TryVec, try_collect};
use crate::view::MatMut;
use dashu_int::UBig;

/// It would take a determinant of 3·10^9 bits.
pub(super) const EXHAUSTED: Error = Error::new(Status::Size, "A", "the answer needs more primes than there are");
/// Primes for each thread between two conversions to digits.
const BATCH: usize = 16;

/// Writes the residues of all numbers modulo one prime, and returns whether the prime serves.
type Image<'a> = &'a (dyn Fn(&Context, &Modulus, &mut [u32]) -> Result<bool> + Sync);

/// Adds digits until their radices' product reaches 2^bits. An image takes about `nanoseconds`.
fn extend(
    cx: &Context, supply: &mut dyn Iterator<Item = Modulus>, digits: &mut MixedRadix, bits: usize, nanoseconds: f64,
    image: Image,
) -> Result<()> {
    while let missing @ 1.. = digits.len_for(bits).saturating_sub(digits.len()) {
        let threads = cx.threads_for(missing as f64 * nanoseconds);
        let mut batch = try_collect((&mut *supply).take(missing.min(BATCH * threads)).map(|modulus| (modulus, false)))?;
        if batch.is_empty() {
            return Err(EXHAUSTED);
        }
        cx.for_each(threads, batch.iter_mut().zip(digits.spare_rows(missing)?), |cx, ((modulus, serves), row)| {
            *serves = image(cx, modulus, row)?;
            cx.advance(0)
        })?;
        let mut used = Vec::new();
        for (row, &(modulus, _)) in batch.iter().enumerate().filter(|(_, (_, serves))| *serves) {
            digits.accept(modulus.p(), row - used.len())?;
            used.try_push(modulus)?;
        }
        digits.convert_residues(cx, &used)?;
    }
    Ok(())
}

fn elimination_time(n: usize, sides: usize) -> f64 {
    (n * n) as f64 * (2.0 + (n + 3 * sides) as f64 / 100.0)
}

/// The digits of `scale` times the solutions, one after another. Primes that divide the determinant are dropped.
pub(super) fn extend_solution(
    cx: &Context, supply: &mut dyn Iterator<Item = Modulus>, digits: &mut MixedRadix, bits: usize,
    (a, sides): (&Integers, &Integers), scale: &UBig,
) -> Result<()> {
    extend(cx, supply, digits, bits, elimination_time(a.rows(), sides.rows()), &|cx, modulus, row| {
        let factors = a.factors(cx, modulus)?;
        if factors.rank() < a.rows() {
            return Ok(false);
        }
        let solution = MatMut::row_major(row, sides.rows(), a.rows(), a.rows()).transposed();
        factors.solve(cx, solution, sides.residues(cx, modulus)?.view().transposed())?;
        blas::scale(&Word::new(modulus), MatMut::vector(row), scale % modulus.p());
        Ok(true)
    })
}

/// The digits of det A divided by `divisor`, a factor of it.
pub(super) fn extend_determinant(
    cx: &Context, supply: &mut dyn Iterator<Item = Modulus>, digits: &mut MixedRadix, bits: usize, a: &Integers,
    divisor: &UBig,
) -> Result<()> {
    extend(cx, supply, digits, bits, elimination_time(a.rows(), 0), &|cx, modulus, row| {
        let Some(inverse) = modulus.inv(divisor % modulus.p()) else { return Ok(false) };
        row[0] = modulus.mul(a.factors(cx, modulus)?.determinant(), inverse) as u32;
        Ok(true)
    })
}
