//! Schoolbook arithmetic on reduced polynomials, constant term first. Beside the matrices it costs little.

use crate::blas;
use crate::element::Element;
use crate::error::Result;
use crate::modulus::Modulus;
use crate::runtime::{Context, try_collect, try_filled};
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

/// The monic f of least degree with Σ f[j]·s[i + j] = 0, by Berlekamp and Massey's method.
pub fn recurrence<E: Element>(cx: &Context, modulus: &Modulus, s: &[E]) -> Result<Vec<E>> {
    // Polynomials end with the array, so that multiplying by x is taking one more cell. `older` failed last, at term
    // `failed_at` − 1, by the inverse of `scale`.
    let top = s.len() + 1;
    let (mut f, mut older, mut spare) =
        (try_filled(E::ZERO, top)?, try_filled(E::ZERO, top)?, try_filled(E::ZERO, top)?);
    (f[top - 1], older[top - 1]) = (E::ONE, E::ONE);
    let (mut len, mut older_len, mut failed_at, mut scale) = (1, 1, 0, 1);
    for end in 1..top {
        cx.advance(2 * len)?;
        let error = blas::dot(modulus, Mat::vector(&f[top - len..]), Mat::vector(&s[end - len..end]));
        if error == 0 {
            continue;
        }
        let reach = end - failed_at + older_len;
        if reach > len {
            spare[top - len..].copy_from_slice(&f[top - len..]);
        }
        let weight = modulus.neg(modulus.mul(error, scale));
        blas::axpy(
            modulus,
            MatMut::vector(&mut f[top - reach..][..older_len]),
            weight,
            Mat::vector(&older[top - older_len..]),
        );
        if reach > len {
            std::mem::swap(&mut older, &mut spare);
            (len, older_len, failed_at, scale) = (reach, len, end, modulus.inv(error).expect("p is prime"));
        }
    }
    f.drain(..top - len);
    Ok(f)
}
