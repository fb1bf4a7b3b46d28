//! Choosing how to multiply over GF(p^k), by the time that each method would take.

use crate::blas::winograd::Shape;
use crate::blas::{Extension, Integers};
use crate::element::Element;
use crate::kernels::blas::bits::STRIP;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Method {
    /// Each row of C is a combination of the rows of B.
    Rows,
    /// A matrix-vector product for each column of a narrow C.
    Columns,
    /// Products over the prime field.
    Planes,
}

/// Whether combining rows is quick enough to need no context, and is not far from the best method.
pub(super) fn is_small<E: Element>(ring: &Extension<E>, (m, n, k): Shape) -> bool {
    let most = if ring.is_binary() { 64 } else { 8 };
    ring.is_narrowest() && [m, n, k].iter().all(|len| (1..=most).contains(len))
}

/// The fastest method, and roughly its nanoseconds.
pub(super) fn plan<E: Element>(ring: &Extension<E>, (rows, cols, depth): Shape) -> (Method, f64) {
    let (field, tuning, words) = (ring.field, ring.cpu().tuning, ring.cpu().features.words());
    let (m, n, k, bytes) = (rows as f64, cols as f64, depth as f64, size_of::<E>() as f64);
    let (degree, terms) = (field.plain.degree as f64, field.formula.len() as f64);
    let vectors = |len: usize| len.div_ceil(4 * words) as f64;
    let [by_rows, by_columns, by_planes] = if ring.is_binary() {
        let [map, dot, pass, product] = tuning.binary_costs[usize::from(field.gfni.is_some())];
        let (strips, spans, steps) =
            (cols.div_ceil(STRIP) as f64, cols.div_ceil(32 * words) as f64, depth.div_ceil(64) as f64);
        // Rows of C that fill no tile read B again.
        let rereading = if rows < 4 { 1.4 } else { 1.0 };
        [
            m * k * (vectors(cols) + 2.0) * map * bytes * bytes * rereading,
            m * n * (vectors(depth) + 2.0) * dot * bytes,
            terms * (product * m * steps * spans + degree * pass * strips * (m * (1.5 + steps / 2.0) + 64.0 * steps)),
        ]
    } else {
        let [fixed, per_digit, per_product] = tuning.digit_costs;
        let [scalar, pass, call] = tuning.odd_costs;
        // Lanes of words are half as many, and multiply half as fast.
        let slowness = if bytes > 2.0 { 4.0 } else { 1.0 };
        let run = |len: usize| match ring.suits_scalars(len) {
            true => scalar * (len as f64 * ring.cell_cost() + 2.0),
            false => {
                scalar * (fixed / 8.0 + vectors(len) * slowness * (per_digit + per_product * degree) * degree / 2.0)
            }
        };
        let converted = m * vectors(depth) + (m + k) * vectors(cols);
        let planes = call + m * n * k * bytes / (32.0 * words as f64) + converted * slowness * pass * (degree + 4.0);
        [m * k * run(cols), m * n * (run(depth) * 1.5 + scalar * fixed), terms * planes]
    };
    let by_columns = if cols < rows { by_columns } else { f64::INFINITY };
    let methods = [(Method::Rows, by_rows), (Method::Columns, by_columns), (Method::Planes, by_planes)];
    methods.into_iter().reduce(|best, next| if next.1 < best.1 { next } else { best }).expect("there are three")
}
