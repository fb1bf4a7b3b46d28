//! Formulas a·b = Σ form(a)·form(b)·weight with few terms.
//!
//! The forms come from Karatsuba's method, or from Toom's where points are scarce: a product is known from its residues
//! mod coprime polynomials, which are shorter products. The weights then solve a linear system, which proves the formula.

use crate::blas::Word;
use crate::dense;
use crate::error::Result;
use crate::modulus::{Digits, MAX_DEGREE, Modulus, Quotient, Term};
use crate::runtime::{Context, TryVec, try_collect};
use crate::view::Matrix;

pub(super) fn formula(cx: &Context, field: &Quotient) -> Result<Vec<Term>> {
    let (prime, k) = (&field.prime, field.degree);
    let forms = forms(prime, k)?;
    // There is an equation for each product xⁱ·xʲ with j ≤ i.
    let equations = k * (k + 1) / 2;
    let (mut values, mut products) = (Matrix::zeroed(equations, forms.len())?, Matrix::zeroed(equations, k)?);
    for (row, (i, j)) in (0..k).flat_map(|i| (0..=i).map(move |j| (i, j))).enumerate() {
        for (value, form) in values.row_mut(row).iter_mut().zip(&forms) {
            *value = prime.mul(form[i].into(), form[j].into()) as u32;
        }
        let product = field.mul(prime.p().pow(i as u32), prime.p().pow(j as u32));
        products.row_mut(row).copy_from_slice(&field.digits(product)[..k]);
    }
    let mut weights = Matrix::zeroed(forms.len(), k)?;
    dense::solve(cx, &Word::<u32>::new(prime), weights.view_mut(), values.view(), products.view())?;
    let weight = |t: usize| field.element(|j| weights.row(t)[j].into());
    try_collect((0..forms.len()).map(|t| Term { form: forms[t], weight: weight(t) }).filter(|term| term.weight != 0))
}

/// Forms that suffice to multiply polynomials of `len` coefficients.
fn forms(prime: &Modulus, len: usize) -> Result<Vec<Digits>> {
    if len == 1 {
        return try_collect([std::array::from_fn(|j| (j == 0).into())]);
    }
    let by_residues = forms_by_residues(prime, len)?;
    let (half, mut by_halves) = (len.div_ceil(2), Vec::new());
    for form in forms(prime, half)? {
        for parts in [0..half, half..len, 0..len] {
            by_halves.try_push(std::array::from_fn(|j| if parts.contains(&j) { form[j % half] } else { 0 }))?;
        }
    }
    Ok(if by_halves.len() <= by_residues.len() { by_halves } else { by_residues })
}

/// A polynomial to take residues by. The point at infinity is x, with the coefficients of the factors reversed.
#[derive(Clone, Copy)]
struct Place {
    residues: Quotient,
    is_infinite: bool,
}

fn forms_by_residues(prime: &Modulus, len: usize) -> Result<Vec<Digits>> {
    let mut all = Vec::new();
    for Place { residues, is_infinite } in places(prime, 2 * len - 1)? {
        let (mut powers, mut power) = ([[0; MAX_DEGREE]; MAX_DEGREE], 1);
        for j in 0..len {
            powers[if is_infinite { len - 1 - j } else { j }] = residues.digits(power);
            power = residues.mul(power, residues.x());
        }
        for form in forms(prime, residues.degree)? {
            let at = |power: &Digits| (0..residues.degree).map(|d| u64::from(form[d] * power[d])).sum();
            all.try_push(powers.each_ref().map(|power| prime.reduce(at(power)) as u32))?;
        }
    }
    Ok(all)
}

/// Coprime places whose degrees add up to `total`, the cheapest for their degree first: points, irreducible quadratics,
/// points taken twice, and higher irreducibles.
fn places(prime: &Modulus, total: usize) -> Result<Vec<Place>> {
    let p = prime.p();
    let mut points = total.min(p as usize + 1);
    let (mut places, mut covered) = (Vec::new(), points);
    for degree in 2.. {
        let doubled = if degree == 2 { 0 } else { points };
        if covered + doubled >= total {
            break;
        }
        let mut irreducibles = (0..p.pow(degree as u32)).map(|lower| Quotient::new(*prime, degree, lower));
        while covered + doubled < total
            && let Some(residues) = irreducibles.find(Quotient::is_field)
        {
            places.try_push(Place { residues, is_infinite: false })?;
            covered += degree;
        }
    }
    points -= covered.saturating_sub(total).min(points);
    for t in 0..points {
        // x + c, or its square.
        let c = t.saturating_sub(1) as u64;
        let residues = match covered + t < total {
            true => Quotient::new(*prime, 2, prime.mul(c, c) + p * prime.add(c, c)),
            false => Quotient::new(*prime, 1, c),
        };
        places.try_push(Place { residues, is_infinite: t == 0 })?;
    }
    Ok(places)
}
