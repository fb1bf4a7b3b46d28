//! Making one cell of a line divide all others.

use crate::blas::{Arithmetic, Op};
use crate::element::Lane;
use crate::error::{Error, Result};
use crate::modulus::divisors::{coprime_part, gcd};
use crate::runtime::TryVec;
use crate::view::Source;

/// A change to the first cell, by cell i.
#[derive(Clone, Copy)]
pub(super) enum Move {
    Exchange(usize),
    AddMultiple(usize, u64),
}

/// The first cell after the moves is `unit` times `divisor`, which divides N.
#[derive(Clone, Copy)]
pub(super) struct Pivot {
    pub divisor: u64,
    pub unit: u64,
    pub inverse: u64,
}

/// Lists the `moves`, fewer than log₂ N. `None` for a line of zeros.
///
/// If gcd(a, b, N) = 1, and c is the part of N that is coprime to a, then a + c·b is a unit: each prime of N divides
/// exactly one of its terms.
pub(super) fn find<R: Arithmetic>(ring: &R, line: &[R::Cell], moves: &mut Vec<Move>) -> Result<Option<Pivot>> {
    let (n, mut head, mut divisor) = (ring.order(), 0, ring.order());
    moves.clear();
    for (i, x) in line.iter().map(|x| x.widen()).enumerate() {
        if divisor == 1 {
            break;
        } else if x == 0 || x.is_multiple_of(divisor) {
            continue;
        }
        let own = gcd(x, n);
        if divisor.is_multiple_of(own) {
            moves.try_extend((i > 0).then_some(Move::Exchange(i)))?;
            (head, divisor) = (x, own);
        } else {
            divisor = gcd(divisor, own);
            let factor = ring.reduce(coprime_part(n / divisor, head / divisor));
            moves.try_push(Move::AddMultiple(i, factor))?;
            head = ring.add(head, ring.mul(factor, x));
        }
    }
    if divisor == n {
        return Ok(None);
    }
    let mut unit = head / divisor;
    if divisor > 1 {
        unit = ring.add(unit, ring.mul(ring.reduce(coprime_part(n, unit)), n / divisor));
    }
    Ok(Some(Pivot { divisor, unit, inverse: ring.inv(unit).ok_or(Error::PANIC)? }))
}

impl Pivot {
    /// Divides the reduced `cells` by the pivot. They are multiples of it.
    pub(super) fn divide<R: Arithmetic>(self, ring: &R, cells: &mut [R::Cell]) {
        ring.apply(Op::Scale(self.inverse), cells, Source::Output, Source::Output);
        divide(cells, self.divisor);
    }
}

/// Divides the cells as integers, rounding down.
pub(super) fn divide<E: Lane>(cells: &mut [E], divisor: u64) {
    if divisor > 1 {
        cells.iter_mut().for_each(|cell| *cell = E::truncate(cell.widen() / divisor));
    }
}
