//! Berlekamp's algorithm: the fixed elements of Frobenius' map, as a nullspace.

use super::algebra::Algebra;
use super::coefficients::{Coefficients, Working};
use super::polys::{Poly, Polys, copy_of};
use super::power::power;
use super::split::split;
use crate::blas;
use crate::dense::Echelon;
use crate::element::Lane;
use crate::error::Result;
use crate::ring::Field;
use crate::runtime::{Buffer, Draws, try_collect};
use crate::view::{Mat, MatMut, Matrix};

/// Rows of Frobenius' matrix that come from polynomial products. Later ones come many at a time from matrix products.
const FIRST_ROWS: usize = 8;
/// The matrix of a multiplication extends the known rows to this many times their number.
const GROWTH: usize = 4;

/// Z/pZ, in the cells that polynomials are worked on in. It is a field if p is prime.
pub trait PrimeField: Working + Field {
    /// [`Polys::berlekamp_in`] with the field in its narrowest cells, whose matrices are the fastest.
    fn berlekamp(polys: Polys<Self>, f: &[Self::Cell]) -> Result<Vec<Poly<Self>>> {
        polys.berlekamp_in(polys.ring, f)
    }
}

impl<R: PrimeField> Polys<'_, R> {
    /// The irreducible factors of a monic square-free f.
    pub(super) fn berlekamp(self, f: &[R::Cell]) -> Result<Vec<Poly<R>>> {
        if f.len() == 2 { try_collect([copy_of(f)?]) } else { R::berlekamp(self, f) }
    }

    /// The same with matrices over `field`.
    pub(super) fn berlekamp_in<N: Field + Coefficients<Working = R>>(
        self, field: &N, f: &[R::Cell],
    ) -> Result<Vec<Poly<R>>> {
        let (cx, n) = (self.cx, f.len() - 1);
        let mut matrix = self.frobenius_matrix(field, f)?;
        for i in 0..n {
            matrix.row_mut(i)[i] = N::Cell::truncate(field.sub(matrix.row(i)[i].widen(), 1));
        }
        let echelon = Echelon::of(cx, field, matrix.view().transposed())?;
        echelon.write_nullspace(cx, matrix.view_mut())?;
        let basis = matrix.view().block(..echelon.nullity(), ..);
        let (mut factors, draws) = (try_collect([copy_of(f)?])?, &mut Draws::default());
        let (mut fixed, mut weights) = (Buffer::<N::Cell>::zeroed(n)?, Buffer::<N::Cell>::zeroed(basis.rows())?);
        while factors.len() < basis.rows() {
            draws.fill(field.order(), &mut weights);
            field.multiply(cx, MatMut::vector(&mut fixed), Mat::vector(&weights), basis)?;
            let fixed = Polys::new(cx, field).load(&fixed)?;
            std::mem::take(&mut factors).into_iter().try_for_each(|g| split(self, &mut factors, g, &fixed, draws))?;
        }
        Ok(factors)
    }

    /// Row i is x^(i·p) mod f.
    fn frobenius_matrix<N: Field + Coefficients<Working = R>>(
        self, field: &N, f: &[R::Cell],
    ) -> Result<Matrix<N::Cell>> {
        let (cx, n, divisor) = (self.cx, f.len() - 1, self.divisor(f)?);
        let (mut rows, mut times) = (Matrix::<N::Cell>::zeroed(n, n)?, Matrix::<N::Cell>::zeroed(n, n)?);
        let (frobenius, mut tail) =
            (power(self, &self.monomial(1)?, &[field.order()], &divisor, n)?, Buffer::<N::Cell>::zeroed(n)?);
        field.narrow(&mut tail, &f[..n]);
        rows.row_mut(0)[0] = N::Cell::ONE;
        let mut known = 1;
        while known < n {
            let next = self.multiply_mod(&Polys::new(cx, field).load(rows.row(known - 1))?, &frobenius, &divisor)?;
            if known < FIRST_ROWS {
                field.narrow(rows.row_mut(known), &next);
                known += 1;
                continue;
            }
            // Row i of `times` is x^i·next mod f, so it turns any row into the one `step` further on.
            times.row_mut(0).fill(N::Cell::ZERO);
            field.narrow(times.row_mut(0), &next);
            for i in 1..n {
                let mut view = times.view_mut();
                let (row, above) = view.two_rows(i, i - 1);
                let (row, above) = (row.into_row(0), above.into_row(0));
                row[0] = N::Cell::ZERO;
                row[1..].copy_from_slice(&above[..n - 1]);
                blas::axpy(field, MatMut::vector(row), field.neg(above[n - 1].widen()), Mat::vector(&tail));
            }
            let step = known;
            while known < n.min(GROWTH * step) {
                let (count, (old, new)) = (step.min(n - known), rows.view_mut().split_rows(known));
                let source = old.view().block(known - step..known - step + count, ..);
                field.multiply(cx, new.into_block(..count, ..), source, times.view())?;
                known += count;
            }
        }
        Ok(rows)
    }
}
