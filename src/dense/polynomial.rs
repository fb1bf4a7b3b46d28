//! Schoolbook arithmetic on reduced polynomials, constant term first. Beside the matrices it costs little.

use crate::blas;
use crate::element::Element;
use crate::error::Result;
use crate::modulus::Modulus;
use crate::runtime::{try_collect, try_filled};
use crate::view::{Mat, MatMut};

/// x^d − Σ tail[i]·x^i, where d is the length of `tail`.
pub fn from_relation<E: Element>(modulus: &Modulus, tail: &[E]) -> Result<Vec<E>> {
    try_collect(tail.iter().map(|cell| E::truncate(modulus.neg(cell.widen()))).chain([E::ONE]))
}

/// f·g, neither empty.
pub fn product<E: Element>(modulus: &Modulus, f: &[E], g: &[E]) -> Result<Vec<E>> {
    let (short, long) = if f.len() < g.len() { (f, g) } else { (g, f) };
    let mut h = try_filled(E::ZERO, f.len() + g.len() - 1)?;
    for (i, weight) in short.iter().enumerate() {
        blas::axpy(modulus, MatMut::vector(&mut h[i..][..long.len()]), weight.widen(), Mat::vector(long));
    }
    Ok(h)
}

/// Replaces `f` by its remainder by the monic `g`, followed by the quotient.
pub fn divide<E: Element>(modulus: &Modulus, f: &mut [E], g: &[E]) {
    let degree = g.len() - 1;
    for top in (degree..f.len()).rev() {
        let weight = modulus.neg(f[top].widen());
        blas::axpy(modulus, MatMut::vector(&mut f[top - degree..top]), weight, Mat::vector(&g[..degree]));
    }
}

/// The monic greatest common divisor of the monic `f` and any `g`.
pub fn gcd<E: Element>(modulus: &Modulus, mut f: Vec<E>, g: &[E]) -> Result<Vec<E>> {
    let mut g = try_collect(g.iter().copied())?;
    loop {
        divide(modulus, &mut g, &f);
        g.truncate(f.len() - 1);
        let Some(degree) = g.iter().rposition(|&cell| cell != E::ZERO) else { return Ok(f) };
        g.truncate(degree + 1);
        let inverse = modulus.inv(g[degree].widen()).expect("p is prime");
        blas::scale(modulus, MatMut::vector(&mut g), inverse);
        (f, g) = (g, f);
    }
}
