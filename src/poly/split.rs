//! Splitting a polynomial over a prime field with elements that Frobenius' map fixes.
//!
//! Such an element is a constant modulo each irreducible factor. The number of factors is always known beforehand, so
//! chance decides only how long the splitting takes.

use super::algebra::Cells;
use super::frobenius::Frobenius;
use super::gcd::gcd_of;
use super::polys::copy_of;
use super::power::power;
use crate::error::Result;
use crate::runtime::{Draws, TryVec, try_collect};

/// Splits f until `fixed`, a fixed element modulo f, is constant modulo each piece. Appends them to `pieces`.
#[inline(never)]
pub(super) fn split<A: Frobenius>(
    algebra: A, pieces: &mut Vec<Cells<A>>, f: Cells<A>, fixed: &[A::Cell], draws: &mut Draws,
) -> Result<()> {
    let mut pending = try_collect([(algebra.remainder(fixed, &f)?, f)])?;
    while let Some((fixed, g)) = pending.pop() {
        if algebra.len(&fixed) <= 1 {
            pieces.try_push(g)?;
        } else if algebra.characteristic() == 2 {
            // It is 0 modulo some factors and 1 modulo the others.
            let part = gcd_of(algebra, copy_of(&g)?, fixed)?;
            pieces.try_extend([algebra.quotient(g, &part)?, part])?;
        } else {
            let part = proper_factor(algebra, &g, copy_of(&fixed)?, draws)?;
            for piece in [algebra.quotient(g, &part)?, part] {
                pending.try_push((algebra.remainder(&fixed, &piece)?, piece))?;
            }
        }
    }
    Ok(())
}

/// A proper factor of g for an odd p, from a fixed element that is not constant. A random shift of it is a square
/// modulo about half of the factors (Cantor and Zassenhaus).
fn proper_factor<A: Frobenius>(algebra: A, g: &[A::Cell], mut fixed: Cells<A>, draws: &mut Draws) -> Result<Cells<A>> {
    let (divisor, len) = (algebra.divisor(g)?, algebra.len(g));
    loop {
        algebra.add_shifted(&mut fixed, &algebra.random(1, draws)?, 0, false)?;
        let mut character = power(algebra, &fixed, &[algebra.characteristic() / 2], &divisor, len - 1)?;
        algebra.add_shifted(&mut character, &algebra.monomial(0)?, 0, true)?;
        let part = gcd_of(algebra, copy_of(g)?, character)?;
        if (2..len).contains(&algebra.len(&part)) {
            return Ok(part);
        }
    }
}
