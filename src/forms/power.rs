//! Powers of a matrix: by squaring, or over a field through the Frobenius form, whose cost hardly grows with the exponent.

use super::frobenius::{add_part, frobenius};
use crate::blas::{self, Scalars};
use crate::dense::Pluq;
use crate::element::Lane;
use crate::error::Result;
use crate::poly::{Algebra, Coefficients, Polys, power_mod};
use crate::ring::{Field, Ring};
use crate::runtime::{Context, TryVec};
use crate::view::{Mat, Matrix};

/// A^exponent, in any ring.
pub fn power<F: Field + Coefficients>(
    cx: &Context, ring: &F, a: Mat<F::Cell>, exponent: u64,
) -> Result<Matrix<F::Cell>> {
    let n = a.rows();
    if exponent == 0 || n == 0 {
        let mut identity = Matrix::zeroed(n, n)?;
        return cx.walk(0..n, |i| identity.row_mut(i)[i] = Lane::ONE).map(|()| identity);
    }
    // Small fields have fast products, and many invariant factors.
    let [least_size, least_products] = ring.tuning().power_by_form_from;
    let products = (exponent.ilog2() + exponent.count_ones() / 2) as usize;
    if n >= least_size && products >= least_products && ring.order() > 3 && ring.require_field().is_ok() {
        cx.plan(5.0 * (n as f64).powi(3));
        return by_form(cx, ring, a, exponent);
    }
    cx.plan(products as f64 * (n as f64).powi(3));
    by_squaring(cx, ring, a, exponent)
}

/// From the top bit down, with one product for each window of bits that starts and ends with a 1.
fn by_squaring<R: Ring>(cx: &Context, ring: &R, a: Mat<R::Cell>, exponent: u64) -> Result<Matrix<R::Cell>> {
    /// From this many ones, windows of three bits pay for their odd powers.
    const MANY_ONES: u32 = 12;
    let (n, width) = (a.rows(), if exponent.count_ones() >= MANY_ONES { 3 } else { 1 });
    let (mut result, mut spare, mut odd_powers) = (Matrix::zeroed(n, n)?, Matrix::zeroed(n, n)?, Vec::new());
    odd_powers.try_push(blas::reduced_copy(cx, ring, a)?)?;
    for t in 1..1 << (width - 1) {
        if t == 1 {
            ring.multiply(cx, spare.view_mut(), a, a)?;
        }
        let mut next = Matrix::zeroed(n, n)?;
        ring.multiply(cx, next.view_mut(), odd_powers[t - 1].view(), spare.view())?;
        odd_powers.try_push(next)?;
    }
    let mut step = |result: &mut Matrix<R::Cell>, factor: Option<Mat<R::Cell>>| {
        let (a, b) = (result.view(), factor.unwrap_or(result.view()));
        if !ring.multiply_small(spare.view_mut(), a, b, Scalars::PLAIN) {
            ring.multiply(cx, spare.view_mut(), a, b)?;
        }
        std::mem::swap(result, &mut spare);
        Ok(())
    };
    let (mut rest, mut place) = (exponent, None);
    while rest != 0 {
        let lowest = (rest.ilog2() + 1).saturating_sub(width);
        let shift = lowest + (rest >> lowest).trailing_zeros();
        let factor = odd_powers[(rest >> shift) as usize / 2].view();
        match place {
            None => blas::copy_in_steps(cx, result.view_mut(), factor)?,
            Some(place) => (shift..place)
                .try_for_each(|_| step(&mut result, None))
                .and_then(|()| step(&mut result, Some(factor)))?,
        }
        (rest, place) = (rest & !(u64::MAX << shift), Some(shift));
    }
    (0..exponent.trailing_zeros()).try_for_each(|_| step(&mut result, None)).map(|()| result)
}

/// A^e takes vector t of a chain with the polynomial f to x^(t + e) mod f in that chain.
fn by_form<F: Field + Coefficients>(
    cx: &Context, field: &F, a: Mat<F::Cell>, exponent: u64,
) -> Result<Matrix<F::Cell>> {
    // The chains of the transpose are rows V with V·A^e = images.
    let (n, form) = (a.rows(), cx.inner(|| frobenius(cx, field, a.transposed(), true))?);
    let (basis, mut images) = (form.basis.expect("it was asked for"), Matrix::zeroed(n, n)?);
    let (mut first, mut remainder) = (0, Vec::new());
    for (t, f) in form.factors.iter().enumerate() {
        if t == 0 || *f != form.factors[t - 1] {
            remainder = power_of_x(cx, field, exponent, f)?;
        }
        let rows = first..first + f.len() - 1;
        let (z, chain) = (images.view_mut().into_block(rows.clone(), ..), basis.view().block(rows.clone(), ..));
        add_part(cx, field, z, (&remainder, f), chain)?;
        first = rows.end;
    }
    let mut result = Matrix::zeroed(n, n)?;
    Pluq::new(cx, field, basis)?.solve(cx, result.view_mut(), images.view())?;
    Ok(result)
}

fn power_of_x<F: Coefficients>(cx: &Context, field: &F, exponent: u64, f: &[F::Cell]) -> Result<Vec<F::Cell>> {
    let working = field.working();
    let (stored, polys) = (Polys::new(cx, field), Polys::new(cx, &working));
    stored.export(&power_mod(polys, polys.monomial(1)?, &[exponent], &stored.load(f)?)?)
}
