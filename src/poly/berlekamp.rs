//! Berlekamp's algorithm: the fixed elements of Frobenius' map, as a nullspace.

use super::division::Divisor;
use super::{Poly, Ring, copy_of, load, store, trimmed};
use crate::blas;
use crate::dense::{Draws, Echelon};
use crate::element::Element;
use crate::error::Result;
use crate::runtime::{Buffer, try_collect};
use crate::view::{Mat, MatMut, Matrix};

/// Rows of Frobenius' matrix that come from polynomial products. Later ones come many at a time from matrix products.
const FIRST_ROWS: usize = 8;
/// The matrix of a multiplication extends the known rows to this many times their number.
const GROWTH: usize = 4;

impl Ring<'_> {
    /// The irreducible factors of a monic square-free f.
    pub(super) fn berlekamp(self, f: &[u32]) -> Result<Vec<Poly>> {
        if f.len() == 2 {
            try_collect([copy_of(f)?])
        } else if self.modulus.fits::<u8>() {
            self.berlekamp_in::<u8>(f)
        } else if self.modulus.fits::<u16>() {
            self.berlekamp_in::<u16>(f)
        } else {
            self.berlekamp_in::<u32>(f)
        }
    }

    fn berlekamp_in<E: Element>(self, f: &[u32]) -> Result<Vec<Poly>> {
        let (Ring { cx, modulus }, n) = (self, f.len() - 1);
        let mut matrix = self.frobenius_matrix::<E>(f)?;
        for i in 0..n {
            matrix.row_mut(i)[i] = E::truncate(modulus.sub(matrix.row(i)[i].widen(), 1));
        }
        let echelon = Echelon::of(cx, modulus, matrix.view().transposed())?;
        echelon.write_nullspace(cx, matrix.view_mut())?;
        let basis = matrix.view().block(..echelon.nullity(), ..);
        let (mut factors, draws) = (try_collect([copy_of(f)?])?, &mut Draws::default());
        let (mut fixed, mut weights) = (Buffer::<E>::zeroed(n)?, Buffer::<E>::zeroed(basis.rows())?);
        while factors.len() < basis.rows() {
            draws.fill(modulus, &mut weights);
            blas::multiply(cx, modulus, MatMut::vector(&mut fixed), Mat::vector(&weights), basis)?;
            let fixed = load(cx, modulus, &fixed)?;
            std::mem::take(&mut factors).into_iter().try_for_each(|g| self.split(&mut factors, g, &fixed, draws))?;
        }
        Ok(factors)
    }

    /// Row i is x^(i·p) mod f.
    fn frobenius_matrix<E: Element>(self, f: &[u32]) -> Result<Matrix<E>> {
        let (Ring { cx, modulus }, n, divisor) = (self, f.len() - 1, Divisor::for_products(self, f)?);
        let (mut rows, mut times) = (Matrix::<E>::zeroed(n, n)?, Matrix::<E>::zeroed(n, n)?);
        let (frobenius, mut tail) = (divisor.power(&[0, 1], modulus.p())?, Buffer::<E>::zeroed(n)?);
        store(modulus, &mut tail, &f[..n]);
        rows.row_mut(0)[0] = E::ONE;
        let mut known = 1;
        while known < n {
            let next = divisor.multiply(&load(cx, modulus, rows.row(known - 1))?, trimmed(&frobenius))?;
            if known < FIRST_ROWS {
                store(modulus, rows.row_mut(known), &next);
                known += 1;
                continue;
            }
            // Row i of `times` is x^i·next mod f, so it turns any row into the one `step` further on.
            times.row_mut(0).fill(E::ZERO);
            store(modulus, times.row_mut(0), &next);
            for i in 1..n {
                let mut view = times.view_mut();
                let (row, above) = view.two_rows(i, i - 1);
                let (row, above) = (row.into_row(0), above.into_row(0));
                row[0] = E::ZERO;
                row[1..].copy_from_slice(&above[..n - 1]);
                blas::axpy(modulus, MatMut::vector(row), modulus.neg(above[n - 1].widen()), Mat::vector(&tail));
            }
            let step = known;
            while known < n.min(GROWTH * step) {
                let (count, (old, new)) = (step.min(n - known), rows.view_mut().split_rows(known));
                let source = old.view().block(known - step..known - step + count, ..);
                blas::multiply(cx, modulus, new.into_block(..count, ..), source, times.view())?;
                known += count;
            }
        }
        Ok(rows)
    }
}
