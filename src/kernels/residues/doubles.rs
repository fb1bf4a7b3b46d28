//! Between digits and residues, as products of matrices of doubles that hold integers exactly.

use crate::cpu::Cpu;
use crate::element::Lane;
use crate::kernels::simd::{MAGIC, Simd, dispatch};
use crate::view::{Mat, MatMut};

/// Numbers that are converted in step.
pub(crate) const BATCH: usize = 16;
/// Results of each that are summed in step.
pub(crate) const GROUP: usize = 8;

/// One digit or residue of each number.
pub(crate) type Terms = [f64; BATCH];
/// What one term contributes to each result of a group.
pub(crate) type Weights = [f64; GROUP];

#[inline(always)]
fn add_products<S: Simd>(s: S, z: &mut [Terms; GROUP], weights: &[Weights], terms: &[Terms]) {
    let (lanes, rows) = (S::BYTES / 8, if S::BYTES == 64 { GROUP } else { GROUP / 2 });
    for first in (0..GROUP / rows).map(|part| part * rows) {
        for at in (0..BATCH / lanes / 2).map(|part| 2 * part * lanes) {
            let mut sums = [[s.zero(); 2]; GROUP];
            for r in 0..rows {
                sums[r] = [s.read(&z[first + r][at..]), s.read(&z[first + r][at + lanes..])];
            }
            for (weights, x) in weights.iter().zip(terms) {
                let x = [s.read(&x[at..]), s.read(&x[at + lanes..])];
                for r in 0..rows {
                    let weight = s.splat_f64(weights[first + r]);
                    sums[r] = [s.fma_f64(x[0], weight, sums[r][0]), s.fma_f64(x[1], weight, sums[r][1])];
                }
            }
            for r in 0..rows {
                s.write(&mut z[first + r][at..], sums[r][0]);
                s.write(&mut z[first + r][at + lanes..], sums[r][1]);
            }
        }
    }
}

/// Brings integers below 2^52.5 in size to about q/2 at most. `q` is at least 4, and comes with its reciprocal.
#[inline(always)]
fn centre<S: Simd>(s: S, x: &mut Terms, [q, reciprocal]: [f64; 2]) {
    for x in x.chunks_exact_mut(S::BYTES / 8) {
        let v = s.read(x);
        s.write(x, s.fma_f64(s.round_product(v, reciprocal), s.splat_f64(-q), v));
    }
}

/// Row t of `residues` = Σ weight·digit mod q_t. Each group of moduli has `len` weights, and `span` terms sum to less
/// than 2^52.
pub(crate) fn to_residues<E: Lane>(
    cpu: Cpu, mut residues: MatMut<E>, moduli: &[[f64; 2]], (weights, len): (&[Weights], usize), span: usize,
    digits: &[Terms],
) {
    dispatch!(cpu, |s| for (group, (moduli, weights)) in moduli.chunks(GROUP).zip(weights.chunks(len)).enumerate() {
        let mut sums = [[0.0; BATCH]; GROUP];
        for (weights, digits) in weights.chunks(span).zip(digits.chunks(span)) {
            add_products(s, &mut sums, weights, digits);
            for (sums, &modulus) in sums.iter_mut().zip(moduli) {
                centre(s, sums, modulus);
            }
        }
        for (t, (sums, &[q, _])) in sums.iter().zip(moduli).enumerate() {
            let mut cells = [E::ZERO; BATCH];
            for (cell, &x) in cells.iter_mut().zip(sums) {
                *cell = E::truncate((x + if x < 0.0 { MAGIC + q } else { MAGIC }).to_bits());
            }
            match residues.row_mut(group * GROUP + t) {
                row if row.len() == BATCH => row.copy_from_slice(&cells),
                row => row.copy_from_slice(&cells[..row.len()]),
            }
        }
    })
}

/// Adds Σ weight·term to the `digits`. The terms are the centred `residues` y_t, and then the nearest integer to
/// Σ y_t/q_t; `terms` is room for them. Each sum is below 2^51 in size.
pub(crate) fn add_digits(
    cpu: Cpu, digits: &mut [[i64; BATCH]], residues: Mat<u16>, moduli: &[[f64; 2]], weights: &[Weights],
    terms: &mut [Terms],
) {
    dispatch!(cpu, |s| {
        let mut turns = [0.0; BATCH];
        for (t, (terms, &[q, reciprocal])) in terms.iter_mut().zip(moduli).enumerate() {
            let mut cells = [0; BATCH];
            match residues.row(t) {
                row if row.len() == BATCH => cells.copy_from_slice(row),
                row => cells[..row.len()].copy_from_slice(row),
            }
            for e in 0..BATCH {
                let y = f64::from(cells[e]);
                terms[e] = y - if y > q / 2.0 { q } else { 0.0 };
                turns[e] += terms[e] * reciprocal;
            }
        }
        for (term, turns) in terms[moduli.len()].iter_mut().zip(turns) {
            *term = turns + MAGIC - MAGIC;
        }
        for (digits, weights) in digits.chunks_mut(GROUP).zip(weights.chunks(terms.len())) {
            let mut sums = [[0.0; BATCH]; GROUP];
            add_products(s, &mut sums, weights, terms);
            for (digit, sum) in digits.as_flattened_mut().iter_mut().zip(sums.as_flattened()) {
                *digit += (sum + MAGIC).to_bits() as i64 - MAGIC.to_bits() as i64;
            }
        }
    })
}
