//! Determinants: those of the diagonal blocks, each a known divisor times a cofactor from a few primes.

use super::dixon::{Lifting, Regular};
use super::dyadic::{Dyadic, Scaling, scale_matrix};
use super::fraction_free;
use super::integers::Integers;
use super::primes::ManyPrimes;
use super::rationals::Rationals;
use super::reconstruct::{self, Bounds};
use super::solver::{Route, Solver, cramer_bits};
use super::table::Table;
use super::tiny::Tiny;
use crate::dense::{Pattern, sorting_exchanges};
use crate::error::Result;
use crate::residues::mixed_radix::MixedRadix;
use crate::runtime::{TryVec, draw, require_memory, try_collect};
use crate::view::{Integer, Mat};
use dashu_int::ops::{BitTest, Gcd, UnsignedAbs};
use dashu_int::{IBig, UBig};

impl Solver<'_> {
    /// det A, as a 1 × 1 matrix.
    pub fn determinant<T: Dyadic>(self, a: Mat<T>) -> Result<Rationals> {
        let (a, Scaling { rows, columns }) = scale_matrix(self.cx, a)?;
        let mut value = Rationals::row(try_collect([self.integer_determinant(a.cells(self.cx)?.view())?])?);
        value.scale(self.cx, &|_, _| rows.iter().chain(&columns).sum()).map(|()| value)
    }

    pub fn integer_determinant(self, a: Mat<Integer>) -> Result<IBig> {
        if let Some(tiny) = Tiny::of(a).filter(|_| self.route == Route::Auto) {
            return Ok(tiny.determinant().into());
        }
        let cx = self.cx;
        require_memory(a.rows() as f64 * a.cols() as f64 * size_of::<Integer>() as f64)?;
        let pattern = Pattern::new(cx, a.rows(), |i, j| !a.get(i, j).is_zero())?;
        let Some(mut owners) = pattern.matching(cx)? else { return Ok(IBig::ZERO) };
        let mut blocks = Vec::new();
        for columns in pattern.blocks(cx, &|j| owners[j])?.iter() {
            blocks.try_push(Integers::select(cx, a, &try_collect(columns.iter().map(|&j| owners[j]))?, columns)?)?;
        }
        cx.plan(blocks.iter().map(|block| self.work(block, 0)).sum());
        let mut product = if sorting_exchanges(&mut owners)?.len() % 2 == 0 { IBig::ONE } else { IBig::NEG_ONE };
        for a in &blocks {
            let of_block = || match self.route_for(a, 0) {
                _ if product.is_zero() => Ok(IBig::ZERO),
                Route::Direct => Ok(fraction_free::eliminate(cx, a, None)?.0),
                _ => Ok(self.if_regular(a, |minor| self.regular_determinant(minor.regular()))?.unwrap_or_default()),
            };
            let value: Result<IBig> = if blocks.len() > 1 { cx.inner(of_block) } else { of_block() };
            product *= value?;
        }
        Ok(product)
    }

    /// The denominator of a solution divides the determinant, and is most of it for most right sides. With it come the
    /// bits of that solution, if it is far smaller than its bound.
    fn divisor(self, regular: Regular) -> Result<(UBig, Option<usize>)> {
        let (cx, a) = (self.cx, regular.a);
        let side = Table::from_fn(cx, 1, a.rows(), |_, j| (draw(j as u64) as i16).into())?;
        let side = Integers::of(cx, side.cells(cx)?.view())?;
        let (mut lifting, bounds, most) =
            (Lifting::new(cx, regular, &side)?, Bounds::new(a, &side, &UBig::ONE), cramer_bits(a, &side));
        self.search(a.rows(), (0, most[0] + most[1]), &mut |digits, bits| lifting.extend(cx, digits, bits), &|probed| {
            // Euclid's algorithm gives a true fraction in lowest terms.
            if probed.fractions.is_unique(probed.all.modulus.bit_len(), most) {
                return Ok(Some((probed.fractions.common_denominator().clone(), None)));
            }
            let Some(solution) = reconstruct::prove(cx, probed, a.rows(), &bounds)? else { return Ok(None) };
            let (numerators, denominator) = solution[0].over_one_denominator(cx)?;
            let mut common = denominator.clone();
            for numerator in numerators {
                if common != UBig::ONE {
                    cx.advance(0)?;
                    common = common.gcd(numerator.unsigned_abs());
                }
            }
            Ok(Some((denominator / common, Some(solution[0].bits()))))
        })
    }

    fn regular_determinant(self, regular: Regular) -> Result<IBig> {
        /// Finding a bit of the inverse costs as much as this many of the determinant.
        const INVERSE_COST: usize = 8;
        let (cx, a, n) = (self.cx, regular.a, regular.a.rows());
        let (divisor, size) =
            if self.route_for(a, 0) == Route::Lifting { self.divisor(regular)? } else { (UBig::ONE, None) };
        let (mut bound, bits_above) = (a.determinant_bits(), |x: &UBig| (x - 1_u8).bit_len());
        // The inverse times its columns' denominators is an integer matrix, so det A divides their product.
        if size.is_some_and(|size| n * bits_above(&divisor) + INVERSE_COST * (size + a.bits() + 64) < bound) {
            let inverse = self.solve_regular(regular, &Integers::of(cx, Table::identity(cx, n)?.cells(cx)?.view())?)?;
            bound = bound.min(inverse.iter().map(|column| bits_above(column.common_denominator())).sum::<usize>() + 1);
        }
        // |det|/divisor < 2^(bound − bit_len + 1), and its sign takes one more bit.
        let bits = (bound + 2).saturating_sub(divisor.bit_len());
        cx.revise(|| (bits / 32 + 1) as f64 * (n * n) as f64 * (n as f64 / 3.0 + 2.0));
        let mut digits = MixedRadix::new(1);
        ManyPrimes::new(self.cpu, self.peers, a, None).extend_determinant(cx, &mut digits, bits, &divisor)?;
        Ok(digits.reader(digits.len())?.signed(0) * divisor)
    }
}
