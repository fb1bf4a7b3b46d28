//! Splitting a polynomial over a prime field with elements that Frobenius' map fixes.
//!
//! Such an element is a constant modulo each irreducible factor. The number of factors is always known beforehand, so
//! chance decides only how long the splitting takes.

use super::coefficients::Working;
use super::division::Divisor;
use super::polys::{Poly, Polys, copy_of};
use crate::element::Lane;
use crate::error::Result;
use crate::runtime::{Draws, TryVec, try_collect};

impl<R: Working> Polys<'_, R> {
    /// Splits f until `fixed`, a fixed element modulo f, is constant modulo each piece. Appends them to `pieces`.
    #[inline(never)]
    pub(super) fn split(
        self, pieces: &mut Vec<Poly<R>>, f: Poly<R>, fixed: &[R::Cell], draws: &mut Draws,
    ) -> Result<()> {
        let mut pending = try_collect([(self.remainder(fixed, &f)?, f)])?;
        while let Some((fixed, g)) = pending.pop() {
            if fixed.len() <= 1 {
                pieces.try_push(g)?;
                continue;
            }
            let part = self.proper_factor(&g, copy_of(&fixed)?, draws)?;
            for piece in [self.quotient(g, &part)?, part] {
                pending.try_push((self.remainder(&fixed, &piece)?, piece))?;
            }
        }
        Ok(())
    }

    /// A proper factor of g, from a fixed element that is not constant. Mod 2 it is 0 modulo some factors and 1 modulo
    /// the others. Otherwise a random shift of it is a square modulo about half of them (Cantor and Zassenhaus).
    fn proper_factor(self, g: &[R::Cell], mut fixed: Poly<R>, draws: &mut Draws) -> Result<Poly<R>> {
        if self.ring.order() == 2 {
            return self.gcd(copy_of(g)?, fixed);
        }
        let divisor = Divisor::for_products(self, g)?;
        loop {
            draws.fill(self.ring.order(), &mut fixed[..1]);
            let mut character = divisor.power(&fixed, self.ring.order() / 2)?;
            self.add_shifted(&mut character, &[R::Cell::ONE], 0, true)?;
            let part = self.gcd(copy_of(g)?, character)?;
            if part.len() > 1 && part.len() < g.len() {
                return Ok(part);
            }
        }
    }
}
