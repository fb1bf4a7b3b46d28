//! Polynomials.

use super::dense::{count_result, in_field};
use super::{E, R};
use crate::element::Lane;
use crate::ffi::elementwise::SHORT_CALL;
use crate::ffi::lengths::lengths;
use crate::ffi::modulus::MBModInfo;
use crate::ffi::operand::Input;
use crate::ffi::operand::{Operand, Place, vector};
use crate::ffi::staging::Staging;
use crate::ffi::status::{MB_OK, MBStatus, call, guarded};
use crate::poly::{self, product_len};
use crate::view::Source;

#[inline(always)]
fn cells<T>(name: &'static str, ptr: *const T, len: usize) -> Operand<T> {
    vector(name, ptr, len, 1)
}

/// h = f ± g
unsafe fn sum(
    function: &'static str, info: *const MBModInfo, hlen: *mut usize, [h, f, g]: [Operand<E>; 3], subtract: bool,
) -> MBStatus {
    // SAFETY: the C caller's contract. The length is set after the last read.
    call(function, |cx| unsafe {
        let (ring, out) = (MBModInfo::ring::<R>(info)?, h.output(&[])?.into_row(0));
        let (hlen, f, g) =
            (count_result("hlen", hlen, &[h.region()?])?, f.source(cx, h.region()?)?, g.source(cx, h.region()?)?);
        let [f, g]: [Source<&[E]>; 2] = [&f, &g].map(|input| input.view().map(|view| view.row(0)));
        hlen.set(poly::add(cx, ring, out, f, g, subtract)?);
        Ok(())
    })
}

/// h = f + g, of length *hlen. A polynomial is contiguous, constant term first; inputs may have leading zeros, and
/// returned lengths exclude them. h needs room for the longer input, all of which is written. Errors: the common errors.
#[unsafe(export_name = name!("_poly_add"))]
pub unsafe extern "C" fn poly_add(
    r#mod: *const MBModInfo, hlen: *mut usize, h: *mut E, f: *const E, flen: usize, g: *const E, glen: usize,
) -> MBStatus {
    let operands = [cells("h", h, flen.max(glen)), cells("f", f, flen), cells("g", g, glen)];
    // SAFETY: the C caller's contract.
    unsafe { sum(name!("_poly_add"), r#mod, hlen, operands, false) }
}

/// h = f - g, of length *hlen. h needs room for the longer input, all of which is written. Errors: the common errors.
#[unsafe(export_name = name!("_poly_sub"))]
pub unsafe extern "C" fn poly_sub(
    r#mod: *const MBModInfo, hlen: *mut usize, h: *mut E, f: *const E, flen: usize, g: *const E, glen: usize,
) -> MBStatus {
    let operands = [cells("h", h, flen.max(glen)), cells("f", f, flen), cells("g", g, glen)];
    // SAFETY: the C caller's contract.
    unsafe { sum(name!("_poly_sub"), r#mod, hlen, operands, true) }
}

/// z[i] = f(x[i]) for i < n. Errors: the common errors.
#[unsafe(export_name = name!("_poly_evalv"))]
pub unsafe extern "C" fn poly_evalv(
    r#mod: *const MBModInfo, n: usize, z: *mut E, incz: isize, f: *const E, flen: usize, x: *const E, incx: isize,
) -> MBStatus {
    let (z, f, x) = (vector("z", z, n, incz), cells("f", f, flen), vector("x", x, n, incx));
    // SAFETY: the C caller's contract; z is the only output.
    call(name!("_poly_evalv"), |cx| unsafe {
        let (ring, out) = (MBModInfo::ring::<R>(r#mod)?, z.output(&[])?);
        let (f, x) = (f.input(cx, &[z.region()?])?, x.input(cx, &[z.region()?])?);
        staged!(ring => {
            let (f, x) = (ring.read(cx, f)?, ring.read(cx, x)?);
            ring.fill(cx, out, |z| poly::evaluate(cx, ring, z, f.view().row(0), x.view()))
        })
    })
}

/// h = f g. Writes flen + glen - 1 coefficients, or none if f or g is empty. Errors: the common errors.
#[unsafe(export_name = name!("_poly_mul"))]
pub unsafe extern "C" fn poly_mul(
    r#mod: *const MBModInfo, h: *mut E, f: *const E, flen: usize, g: *const E, glen: usize,
) -> MBStatus {
    let (h, f, g) = (cells("h", h, product_len(flen, glen)), cells("f", f, flen), cells("g", g, glen));
    // SAFETY: the C caller's contract; h is the only output.
    guarded(name!("_poly_mul"), || unsafe {
        if let Ok(ring) = MBModInfo::ring::<R>(r#mod)
            && staged!(ring => works_in_place(ring))
            && let Some((h, [f, g])) = h.plain_views(f, g, SHORT_CALL)
            && poly::multiply_briefly(ring, h.into_row(0), f.row(0), g.row(0))
        {
            return MB_OK;
        }
        general_product(r#mod, [h, f, g])
    })
}

fn works_in_place<S: Staging<E>>(_: &S) -> bool {
    S::IS_DIRECT
}

#[inline(never)]
unsafe fn general_product(r#mod: *const MBModInfo, [h, f, g]: [Operand<E>; 3]) -> MBStatus {
    // SAFETY: the C caller's contract; h is the only output.
    call(name!("_poly_mul"), |cx| unsafe {
        let ring = MBModInfo::ring::<R>(r#mod)?;
        let (h, [f, g]) = match h.plain_views(f, g, SHORT_CALL) {
            Some((h, factors)) => (h, factors.map(Input::Borrowed)),
            None => (h.output(&[])?, [f.input(cx, &[h.region()?])?, g.input(cx, &[h.region()?])?]),
        };
        staged!(ring => {
            let (f, g) = (ring.read(cx, f)?, ring.read(cx, g)?);
            ring.fill(cx, h, |h| poly::multiply(cx, ring, h.into_row(0), f.view().row(0), g.view().row(0)))
        })
    })
}

/// f = q g + r with deg r < deg g, of lengths *qlen and *rlen. q needs room for flen coefficients and r for glen. p may
/// be composite. Errors: the common errors; MB_ESINGULAR if g is zero or its leading coefficient has no inverse.
#[unsafe(export_name = name!("_poly_divrem"))]
pub unsafe extern "C" fn poly_divrem(
    r#mod: *const MBModInfo, qlen: *mut usize, q: *mut E, rlen: *mut usize, r: *mut E, f: *const E, flen: usize,
    g: *const E, glen: usize,
) -> MBStatus {
    let (q, r, f, g) = (cells("q", q, flen), cells("r", r, glen), cells("f", f, flen), cells("g", g, glen));
    // SAFETY: the C caller's contract. The lengths are set after the last read.
    call(name!("_poly_divrem"), |cx| unsafe {
        let (ring, outputs) = (MBModInfo::ring::<R>(r#mod)?, [q.region()?, r.region()?]);
        let (q, r) = (q.output(&[])?, r.output(&outputs[..1])?);
        let [qlen, rlen] = lengths([("qlen", qlen), ("rlen", rlen)], &outputs)?;
        let (f, g) = (f.input(cx, &outputs)?, g.input(cx, &outputs)?);
        let found = staged!(ring => {
            let (f, g) = (ring.read(cx, f)?, ring.read(cx, g)?);
            ring.produce(cx, q, |q| {
                let (rlen, qlen) = ring.produce(cx, r, |r| {
                    poly::divide(cx, ring, q.into_row(0), r.into_row(0), f.view().row(0), g.view().row(0))
                        .map(|(qlen, rlen)| (rlen, qlen))
                })?;
                Ok((qlen, rlen))
            })
        })?;
        qlen.set(found.0);
        rlen.set(found.1);
        Ok(())
    })
}

/// h = the monic gcd of f and g, of length *hlen; gcd(0, 0) = 0. h needs room for the longer input. Errors: the common
/// errors; MB_ENOTPRIME.
#[unsafe(export_name = name!("_poly_gcd"))]
pub unsafe extern "C" fn poly_gcd(
    r#mod: *const MBModInfo, hlen: *mut usize, h: *mut E, f: *const E, flen: usize, g: *const E, glen: usize,
) -> MBStatus {
    let (h, f, g) = (cells("h", h, flen.max(glen)), cells("f", f, flen), cells("g", g, glen));
    // SAFETY: the C caller's contract. The length is set after the last read.
    unsafe {
        in_field(name!("_poly_gcd"), r#mod, |cx, ring| {
            let (out, outputs) = (h.output(&[])?, [h.region()?]);
            let (hlen, f, g) = (count_result("hlen", hlen, &outputs)?, f.input(cx, &outputs)?, g.input(cx, &outputs)?);
            staged!(ring => {
                let (f, g) = (ring.read(cx, f)?, ring.read(cx, g)?);
                hlen.set(ring.polynomial(cx, out, |h| poly::gcd(cx, ring, h, f.view().row(0), g.view().row(0)))?);
            });
            Ok(())
        })
    }
}

/// h = u f + v g is the monic gcd of f and g, and u and v have the least degrees. The lengths are *hlen, *ulen and *vlen,
/// and each of the three needs room for the longer input. u = 0 if g is nonzero and divides f, and all three are 0 if f
/// and g are. Errors: the common errors; MB_ENOTPRIME.
#[unsafe(export_name = name!("_poly_xgcd"))]
pub unsafe extern "C" fn poly_xgcd(
    r#mod: *const MBModInfo, hlen: *mut usize, h: *mut E, ulen: *mut usize, u: *mut E, vlen: *mut usize, v: *mut E,
    f: *const E, flen: usize, g: *const E, glen: usize,
) -> MBStatus {
    let [h, u, v] = [("h", h), ("u", u), ("v", v)].map(|(name, ptr)| cells(name, ptr, flen.max(glen)));
    // SAFETY: the C caller's contract. The lengths are set after the last read.
    unsafe {
        in_field(name!("_poly_xgcd"), r#mod, |cx, ring| {
            let outputs = [h.region()?, u.region()?, v.region()?];
            let (h, u, v) = (h.output(&[])?, u.output(&outputs[..1])?, v.output(&outputs[..2])?);
            let places = lengths([("hlen", hlen), ("ulen", ulen), ("vlen", vlen)], &outputs)?;
            let (f, g) = (cells("f", f, flen).input(cx, &outputs)?, cells("g", g, glen).input(cx, &outputs)?);
            let found = staged!(ring => {
                let (f, g) = (ring.read(cx, f)?, ring.read(cx, g)?);
                ring.polynomials(cx, [h, u, v], |out| poly::extended_gcd(cx, ring, out, f.view().row(0), g.view().row(0)))
            })?;
            places.iter().zip(found).for_each(|(place, len)| place.set(len));
            Ok(())
        })
    }
}

/// *result = the resultant of f and g, whose degrees exclude leading zeros: the determinant of Sylvester's matrix. It is
/// 0 if f or g is zero, and 1 for two other constants. Errors: the common errors; MB_ENOTPRIME.
#[unsafe(export_name = name!("_poly_resultant"))]
pub unsafe extern "C" fn poly_resultant(
    r#mod: *const MBModInfo, result: *mut E, f: *const E, flen: usize, g: *const E, glen: usize,
) -> MBStatus {
    // SAFETY: the C caller's contract. The result is set after the last read.
    unsafe {
        in_field(name!("_poly_resultant"), r#mod, |cx, ring| {
            let result = Place::new("result", result)?;
            let (f, g) = (cells("f", f, flen).input(cx, &[])?, cells("g", g, glen).input(cx, &[])?);
            let found = staged!(ring => {
                poly::resultant(cx, ring, ring.read(cx, f)?.view().row(0), ring.read(cx, g)?.view().row(0))
            });
            found.map(|found| result.set(E::truncate(found)))
        })
    }
}

/// h = f^e mod g, of length *hlen. e has elimbs 64-bit words, least significant first; none means 0, and 0^0 = 1. h needs
/// room for glen coefficients. p may be composite. Errors: the common errors; MB_ESINGULAR if g is zero or its leading
/// coefficient has no inverse.
#[unsafe(export_name = name!("_poly_powmod"))]
pub unsafe extern "C" fn poly_powmod(
    r#mod: *const MBModInfo, hlen: *mut usize, h: *mut E, f: *const E, flen: usize, e: *const u64, elimbs: usize,
    g: *const E, glen: usize,
) -> MBStatus {
    let (h, f, e, g) = (cells("h", h, glen), cells("f", f, flen), cells("e", e, elimbs), cells("g", g, glen));
    // SAFETY: the C caller's contract. The length is set after the last read.
    call(name!("_poly_powmod"), |cx| unsafe {
        let (ring, out, outputs) = (MBModInfo::ring::<R>(r#mod)?, h.output(&[])?, [h.region()?]);
        let (hlen, e) = (count_result("hlen", hlen, &outputs)?, e.input(cx, &outputs)?);
        let (f, e, g) = (f.input(cx, &outputs)?, e.view().row(0), g.input(cx, &outputs)?);
        staged!(ring => {
            let (f, g) = (ring.read(cx, f)?, ring.read(cx, g)?);
            hlen.set(ring.polynomial(cx, out, |h| poly::power(cx, ring, h, f.view().row(0), e, g.view().row(0)))?);
        });
        Ok(())
    })
}

/// roots = the *count distinct roots of f, ascending. It needs room for flen elements. Errors: the common errors;
/// MB_ENOTPRIME; MB_EARGUMENT if f is zero.
#[unsafe(export_name = name!("_poly_roots"))]
pub unsafe extern "C" fn poly_roots(
    r#mod: *const MBModInfo, count: *mut usize, roots: *mut E, f: *const E, flen: usize,
) -> MBStatus {
    let (roots, f) = (cells("roots", roots, flen), cells("f", f, flen));
    // SAFETY: the C caller's contract. The count is set after the last read.
    unsafe {
        in_field(name!("_poly_roots"), r#mod, |cx, ring| {
            let (out, outputs) = (roots.output(&[])?, [roots.region()?]);
            let (count, f) = (count_result("count", count, &outputs)?, f.input(cx, &outputs)?);
            staged!(ring => {
                let f = ring.read(cx, f)?;
                ring.polynomial(cx, out, |roots| poly::roots(cx, ring, roots, f.view().row(0))).map(|n| count.set(n))
            })
        })
    }
}

/// f = the polynomial of degree below n with f(x[i]) = y[i] for i < n. Writes n coefficients. Errors: the common errors;
/// MB_ENOTPRIME; MB_ESINGULAR if two points are equal mod p.
#[unsafe(export_name = name!("_poly_interpolate"))]
pub unsafe extern "C" fn poly_interpolate(
    r#mod: *const MBModInfo, n: usize, f: *mut E, x: *const E, incx: isize, y: *const E, incy: isize,
) -> MBStatus {
    let (f, x, y) = (cells("f", f, n), vector("x", x, n, incx), vector("y", y, n, incy));
    // SAFETY: the C caller's contract; f is the only output.
    unsafe {
        in_field(name!("_poly_interpolate"), r#mod, |cx, ring| {
            let (out, x, y) = (f.output(&[])?, x.input(cx, &[f.region()?])?, y.input(cx, &[f.region()?])?);
            staged!(ring => {
                let (x, y) = (ring.read(cx, x)?, ring.read(cx, y)?);
                ring.fill(cx, out, |f| poly::interpolate(cx, ring, f.into_row(0), x.view(), y.view()))
            })
        })
    }
}

/// f = *lead times the product of *count monic irreducible factors, of which factor i has degree degrees[i] and
/// multiplicity powers[i]. They lie end to end in coeffs, degree + 1 cells each, sorted by degree and then by
/// coefficients from the top. coeffs needs room for 2 flen cells, degrees and powers for flen. A constant has no factors.
/// Errors: the common errors; MB_ENOTPRIME; MB_EARGUMENT if f is zero.
#[unsafe(export_name = name!("_poly_factor"))]
pub unsafe extern "C" fn poly_factor(
    r#mod: *const MBModInfo, lead: *mut E, count: *mut usize, degrees: *mut usize, powers: *mut usize, coeffs: *mut E,
    f: *const E, flen: usize,
) -> MBStatus {
    let (lead, coeffs) = (cells("lead", lead, 1), cells("coeffs", coeffs, flen.saturating_mul(2)));
    let (count, degrees, powers) =
        (cells("count", count, 1), cells("degrees", degrees, flen), cells("powers", powers, flen));
    // SAFETY: the C caller's contract. Each output is checked against those before it, and f against all.
    unsafe {
        in_field(name!("_poly_factor"), r#mod, |cx, ring| {
            let outputs = [lead.region()?, count.region()?, degrees.region()?, powers.region()?, coeffs.region()?];
            let (mut lead, mut count) = (lead.output(&[])?, count.output(&outputs[..1])?);
            let (mut degrees, mut powers) = (degrees.output(&outputs[..2])?, powers.output(&outputs[..3])?);
            let (coeffs, f) = (coeffs.output(&outputs[..4])?.into_row(0), cells("f", f, flen).input(cx, &outputs)?);
            staged!(ring => {
                let (unit, factors) = poly::factor(cx, ring, None, ring.read(cx, f)?.view().row(0))?;
                lead.set(0, 0, E::truncate(unit));
                count.set(0, 0, factors.len());
                for (i, factor) in factors.iter().enumerate() {
                    degrees.set(0, i, factor.coefficients.len() - 1);
                    powers.set(0, i, factor.power);
                }
                let found = factors.iter().flat_map(|factor| &factor.coefficients);
                coeffs.iter_mut().zip(found).for_each(|(cell, &c)| *cell = E::truncate(c.widen()));
            });
            Ok(())
        })
    }
}

/// f = a monic polynomial of least degree, of length *flen, with the sum of f[j] s[i + j] equal to 0 wherever it lies
/// within the n terms of s. It is unique if n is at least twice its degree. f needs room for n + 1 coefficients.
/// Errors: the common errors; MB_ENOTPRIME.
#[unsafe(export_name = name!("_berlekamp_massey"))]
pub unsafe extern "C" fn berlekamp_massey(
    r#mod: *const MBModInfo, n: usize, flen: *mut usize, f: *mut E, s: *const E, incs: isize,
) -> MBStatus {
    let (f, s) = (cells("f", f, n.saturating_add(1)), vector("s", s, n, incs));
    // SAFETY: the C caller's contract. The length is set after the last read.
    unsafe {
        in_field(name!("_berlekamp_massey"), r#mod, |cx, ring| {
            let (out, outputs) = (f.output(&[])?, [f.region()?]);
            let (flen, s) = (count_result("flen", flen, &outputs)?, s.input(cx, &outputs)?);
            staged!(ring => {
                let s = ring.read(cx, s)?;
                ring.polynomial(cx, out, |f| poly::berlekamp_massey(cx, ring, f, s.view())).map(|len| flen.set(len))
            })
        })
    }
}

/// C = A B for polynomials whose coefficients are row-major matrices, end to end, constant term first. A has alen of
/// m x k, B has blen of k x n, and C gets alen + blen - 1 of m x n, or none if A or B has none. Errors: the common errors.
#[unsafe(export_name = name!("_polymat_mul"))]
pub unsafe extern "C" fn polymat_mul(
    r#mod: *const MBModInfo, m: usize, n: usize, k: usize, C: *mut E, A: *const E, alen: usize, B: *const E,
    blen: usize,
) -> MBStatus {
    let matrices = |name, ptr, len: usize, rows, cols| cells(name, ptr, len.saturating_mul(rows).saturating_mul(cols));
    let (C, A, B) = (
        matrices("C", C.cast_const(), product_len(alen, blen), m, n),
        matrices("A", A, alen, m, k),
        matrices("B", B, blen, k, n),
    );
    // SAFETY: the C caller's contract; C is the only output.
    call(name!("_polymat_mul"), |cx| unsafe {
        let (ring, out) = (MBModInfo::ring::<R>(r#mod)?, C.output(&[])?);
        let (A, B) = (A.input(cx, &[C.region()?])?, B.input(cx, &[C.region()?])?);
        staged!(ring => {
            let (A, B) = (ring.read(cx, A)?, ring.read(cx, B)?);
            let (A, B) = (A.view().row(0), B.view().row(0));
            ring.fill(cx, out, |C| poly::multiply_matrices(cx, ring, None, [m, n, k], C.into_row(0), A, B))
        })
    })
}
