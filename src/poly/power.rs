//! Powers modulo a polynomial, by sliding windows.

use super::algebra::{Algebra, Cells, Link};
use super::polys::{copy_of, trimmed};
use crate::error::Result;
use crate::kernels::poly::bits::{bit_len, word_at};
use crate::runtime::{TryVec, try_collect};

/// The widest window. Its table holds 32 powers.
const WIDEST: usize = 6;

/// Roughly the progress of a power modulo a polynomial of this length, its preparation included.
pub(crate) fn power_work<A: Algebra>(algebra: A, len: usize, exponent: &[u64]) -> f64 {
    2.5 * (bit_len(exponent) + 1) as f64 * algebra.product_work(len, len)
}

/// f^exponent mod g. The exponent has its least significant word first.
pub(crate) fn power_mod<A: Algebra>(algebra: A, mut f: Cells<A>, exponent: &[u64], g: &[A::Cell]) -> Result<Cells<A>> {
    algebra.cx().plan(power_work(algebra, algebra.len(g), exponent));
    algebra.divide(&mut f, g)?;
    if algebra.len(g) == 1 {
        return Ok(f);
    }
    power(algebra, &f, exponent, &algebra.divisor(g)?, algebra.len(g) - 1)
}

/// The same for a remainder, and a divisor of this `degree`.
#[inline(never)]
pub(crate) fn power<A: Algebra>(
    algebra: A, base: &[A::Cell], exponent: &[u64], divisor: &A::Divisor, degree: usize,
) -> Result<Cells<A>> {
    let exponent = trimmed(exponent);
    let (mut left, bit) = (bit_len(exponent), |i: usize| exponent[i / 64] >> (i % 64) & 1);
    if left == 0 {
        return algebra.monomial(0);
    }
    if algebra.len(base) == 2 && *base == algebra.monomial(1)? {
        // The leading bits give a power that is below the degree.
        let mut start = 0;
        while left > 0 && 2 * start + (bit(left - 1) as usize) < degree {
            (start, left) = (2 * start + bit(left - 1) as usize, left - 1);
        }
        let mut chain = (0..left).rev().map(|i| if bit(i) == 1 { Link::SquareTimesX } else { Link::Square });
        return algebra.follow(divisor, algebra.monomial(start)?, &[], &mut chain);
    }

    let ones = exponent.iter().map(|word| word.count_ones() as usize).sum::<usize>();
    let products = |width: usize| (1 << (width - 1)) - usize::from(width == 1) + ones.min(left.div_ceil(width + 1));
    let width = (1..=WIDEST).min_by_key(|&width| products(width)).unwrap_or(1);
    // The odd powers.
    let mut table = try_collect([copy_of(base)?])?;
    if width > 1 {
        let square = algebra.multiply_mod(base, base, divisor)?;
        for i in 1..1 << (width - 1) {
            table.try_push(algebra.multiply_mod(&table[i - 1], &square, divisor)?)?;
        }
    }
    let mut windows = Windows { exponent, width, left, open: None };
    let (end, first) = windows.next_window();
    windows.left = end;
    algebra.follow(divisor, copy_of(&table[first])?, &table, &mut windows)
}

/// The chain for the lowest `left` bits of an exponent.
struct Windows<'a> {
    exponent: &'a [u64],
    width: usize,
    left: usize,
    /// The lowest bit of the window at hand, and its entry of the table.
    open: Option<(usize, usize)>,
}

impl Windows<'_> {
    /// The window that starts at the next bit, which is 1.
    fn next_window(&self) -> (usize, usize) {
        let lowest = self.left.saturating_sub(self.width);
        let bits = word_at(self.exponent, lowest) & ((1 << (self.left - lowest)) - 1);
        (lowest + bits.trailing_zeros() as usize, (bits >> bits.trailing_zeros()) as usize / 2)
    }
}

impl Iterator for Windows<'_> {
    type Item = Link;

    fn next(&mut self) -> Option<Link> {
        if let Some((_, entry)) = self.open.take_if(|(end, _)| *end == self.left) {
            return Some(Link::Times(entry));
        }
        let next = self.left.checked_sub(1)?;
        if self.open.is_none() && word_at(self.exponent, next) & 1 == 1 {
            self.open = Some(self.next_window());
        }
        self.left = next;
        Some(Link::Square)
    }
}
