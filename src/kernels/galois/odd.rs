//! Rows in odd characteristic, and their planes: the values of the forms of the field's formula.

use super::digits::{Groups, with_groups};
use super::rows::{Inputs, part};
use crate::element::{Element, by_width};
use crate::kernels::simd::dispatch;
use crate::modulus::{Digits, Galois};
use crate::view::{Mat, MatMut};

/// z = weight·x + y
pub(crate) fn scale_add<E: Element>(field: &Galois, z: &mut [E], weight: u64, (x, y): Inputs<E>) {
    let (weight, len) = (field.plain.digits(weight), z.len());
    with_groups!(field, E, |groups| {
        let (digits, sums) = (&mut groups.no_digits(), &mut groups.no_sums());
        for at in (0..len).step_by(groups.len()) {
            if let Some(y) = y {
                groups.start_from(sums, part(y, z, at..len));
            }
            groups.split(digits, part(x, z, at..len));
            groups.add_multiple(sums, &weight, digits);
            groups.finish(&mut z[at..], sums);
        }
    })
}

/// Subtracts from each row of `matrix` its own cell in `column` times `x`.
pub(crate) fn subtract_multiples<E: Element>(field: &Galois, mut matrix: MatMut<E>, column: usize, x: &[E]) {
    with_groups!(field, E, |groups| {
        let (digits, sums) = (&mut groups.no_digits(), &mut groups.no_sums());
        // The group with the weights comes last.
        let count = x.len().div_ceil(groups.len());
        for turn in 1..=count {
            let at = (column / groups.len() + turn) % count * groups.len();
            groups.split(digits, &x[at..]);
            groups.negate(digits);
            for i in 0..matrix.rows() {
                let row = matrix.row_mut(i);
                groups.start_from(sums, &row[at..]);
                groups.add_multiple(sums, &field.plain.digits(row[column].widen()), digits);
                groups.finish(&mut row[at..], sums);
            }
        }
    })
}

/// C = A·B, plus the old C if it `keeps` that. C and B have contiguous rows, and B has at least one.
pub(crate) fn multiply<E: Element>(field: &Galois, mut c: MatMut<E>, a: Mat<E>, b: Mat<E>, keeps: bool) {
    const TERMS: usize = 16;
    let mut weights = [Digits::default(); TERMS];
    with_groups!(field, E, |groups| {
        let (digits, sums) = (&mut groups.no_digits(), &mut groups.no_sums());
        for i in 0..c.rows() {
            for first in (0..a.cols()).step_by(TERMS) {
                let weights = &mut weights[..TERMS.min(a.cols() - first)];
                for (l, weight) in weights.iter_mut().enumerate() {
                    *weight = field.plain.digits(a.get(i, first + l).widen());
                }
                for (group, cells) in c.row_mut(i).chunks_mut(groups.len()).enumerate() {
                    if keeps || first > 0 {
                        groups.start_from(sums, cells);
                    }
                    for (l, weight) in weights.iter().enumerate() {
                        groups.split(digits, &b.row(first + l)[group * groups.len()..]);
                        groups.add_multiple(sums, weight, digits);
                    }
                    groups.finish(cells, sums);
                }
            }
        }
    })
}

/// z += M·x, for M with contiguous rows.
pub(crate) fn add_row_dots<E: Element>(field: &Galois, z: &mut [E], matrix: Mat<E>, x: &[E]) {
    with_groups!(field, E, |groups| {
        let ([left, right], sums) = (&mut [groups.no_digits(); 2], &mut groups.no_sums());
        for (i, z) in z.iter_mut().enumerate() {
            for (row, x) in matrix.row(i).chunks(groups.len()).zip(x.chunks(groups.len())) {
                groups.split(left, row);
                groups.split(right, x);
                for shift in 0..groups.degree {
                    groups.add(
                        sums,
                        shift,
                        left[shift],
                        #[inline(always)]
                        |j| right[j],
                    );
                }
            }
            let mut total = field.plain.digits(z.widen());
            groups.finish_across(&mut total, sums);
            *z = E::truncate(field.plain.element(|j| total[j].into()));
        }
    })
}

/// Each row of `planes` becomes the planes of that row of x, `spacing` cells apart.
pub(crate) fn to_planes<E: Element>(field: &Galois, mut planes: MatMut<E>, spacing: usize, x: Mat<E>) {
    with_groups!(field, E, |groups| {
        let digits = &mut groups.no_digits();
        for i in 0..x.rows() {
            let planes = planes.row_mut(i);
            for (group, cells) in x.row(i).chunks(groups.len()).enumerate() {
                groups.split(digits, cells);
                for (t, term) in field.formula.iter().enumerate() {
                    let plane = &mut planes[t * spacing + group * groups.len()..][..cells.len()];
                    groups.write(plane, groups.form(&term.form, digits));
                }
            }
        }
    })
}

/// C = Σ weight·plane, plus the old C if it `keeps` that.
pub(crate) fn from_planes<E: Element>(
    field: &Galois, mut c: MatMut<E>, (planes, spacing): (Mat<E>, usize), weights: &[Digits], keeps: bool,
) {
    with_groups!(field, E, |groups| {
        let sums = &mut groups.no_sums();
        for i in 0..c.rows() {
            let planes = planes.row(i);
            for (group, cells) in c.row_mut(i).chunks_mut(groups.len()).enumerate() {
                if keeps {
                    groups.start_from(sums, cells);
                }
                for (t, weight) in weights.iter().enumerate() {
                    let plane = groups.read(&planes[t * spacing + group * groups.len()..][..cells.len()]);
                    groups.add(
                        sums,
                        0,
                        plane,
                        #[inline(always)]
                        |j| groups.splat(weight[j]),
                    );
                }
                groups.finish(cells, sums);
            }
        }
    })
}
