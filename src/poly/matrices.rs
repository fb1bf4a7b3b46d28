//! Products of polynomials whose coefficients are matrices.

use super::convolution::{Choice, Convolution, Side, Spectrum, Sums, longest};
use super::karatsuba::{self, Coefficients};
use super::{Method, Ring, accumulate};
use crate::blas::{self, Scalars};
use crate::element::Element;
use crate::error::Result;
use crate::modulus::Modulus;
use crate::runtime::{Buffer, Context, TryVec};
use crate::view::{Mat, MatMut};
use std::marker::PhantomData;

/// Karatsuba's step pays once the shorter factor's length times the least dimension reaches this.
const SPLIT_FROM: usize = 256;
/// It also pays from this length on, however small the matrices.
const LONGEST_LOOP: usize = 32;

/// Coefficients of m × k, k × n and m × n cells, each row-major.
struct Matrices<'a, E> {
    ring: Ring<'a>,
    shape: [usize; 3],
    cell: PhantomData<E>,
}

impl<E: Element> Coefficients for Matrices<'_, E> {
    type Cell = E;

    fn widths(&self) -> [usize; 3] {
        let [m, n, k] = self.shape;
        [m * n, m * k, k * n]
    }

    fn splits(&self, flen: usize, glen: usize) -> bool {
        let ([m, n, k], short) = (self.shape, flen.min(glen));
        short >= 2 && (short >= LONGEST_LOOP || short * m.min(n).min(k) >= SPLIT_FROM)
    }

    /// The coefficients of A form one tall matrix, which meets each coefficient of B in one product.
    fn multiply(&self, c: &mut [E], a: &[E], b: &[E]) -> Result<()> {
        let ([m, n, k], Ring { cx, modulus }) = (self.shape, self.ring);
        let tall = Mat::row_major(a, a.len() / k, k, k);
        c[tall.rows() * n..].fill(E::ZERO);
        b.chunks(k * n).enumerate().try_for_each(|(j, b)| {
            let c = MatMut::row_major(&mut c[j * m * n..], tall.rows(), n, n);
            blas::add_product(
                cx,
                modulus,
                c,
                tall,
                Mat::row_major(b, k, n, n),
                Scalars { alpha: 1, beta: (j > 0).into() },
            )
        })
    }

    fn accumulate(&self, z: &mut [E], x: &[E], subtract: bool) {
        accumulate(self.ring.modulus, z, x, subtract);
    }
}

impl<E: Element> Matrices<'_, E> {
    /// The products of coefficients that Karatsuba's method needs.
    fn products(&self, alen: usize, blen: usize) -> f64 {
        let halvings = (0..).take_while(|&i| self.splits(alen.div_ceil(1 << i), blen.div_ceil(1 << i))).count();
        alen as f64 * blen as f64 * 0.75_f64.powi(halvings as i32)
    }

    /// Whether to multiply entry by entry with transforms, as suits long polynomials of small matrices. The estimates
    /// are in nanoseconds, fitted to `benches/polynomials.rs`.
    fn prefers_transforms(&self, alen: usize, blen: usize) -> bool {
        let ([m, n, k], modulus, len) = (self.shape.map(|size| size as f64), self.ring.modulus, alen + blen - 1);
        let terms = self.shape[2] * alen.min(blen);
        let primes = Choice::new(modulus, len, Sums { terms, pairs: self.shape[2] }).cost_in_primes();
        let entries = m * n + m * k + k * n;
        let by_transforms = primes * ((len as f64 + 32.0) * 0.7 * (m * n * k + entries) + 30.0 * entries);
        // A product's tile is 32 columns wide, and takes longer for wider residues.
        let speed = 3200.0 / (modulus.p() as f64).log2().max(8.0).powf(1.25);
        let by_matrices = self.products(alen, blen) * (m * (n.max(32.0) * (k / speed + 0.03) + 0.1 * k) + 90.0);
        len.max(terms) <= longest(modulus.isa()) && by_transforms < by_matrices
    }

    fn by_transforms(&self, c: &mut [E], a: &[E], b: &[E]) -> Result<()> {
        let [m, n, k] = self.shape;
        let (alen, blen) = (a.len() / (m * k), b.len() / (k * n));
        let convolution = Convolution::new(self.ring, alen + blen - 1, Sums { terms: k * alen.min(blen), pairs: k })?;
        self.ring.cx.plan((convolution.choice.work * (m * n * (k + 1) + (m + n) * k)) as f64);
        let mut entry = Buffer::zeroed(alen + blen - 1)?;
        let transform = |side, cells: &[E], first: usize, stride: usize, entry: &mut [E]| {
            entry.iter_mut().zip(cells[first..].iter().step_by(stride)).for_each(|(entry, &cell)| *entry = cell);
            convolution.spectrum(side, entry)
        };
        let (mut columns, mut row) = (Vec::<Spectrum>::new(), Vec::new());
        for (j, l) in (0..n).flat_map(|j| (0..k).map(move |l| (j, l))) {
            columns.try_push(transform(Side::Right, b, l * n + j, k * n, &mut entry[..blen])?)?;
        }
        for i in 0..m {
            row.clear();
            (0..k).try_for_each(|l| row.try_push(transform(Side::Left, a, i * k + l, m * k, &mut entry[..alen])?))?;
            for (j, column) in columns.chunks(k).enumerate() {
                convolution.dot(&mut entry, &row, column)?;
                let cells = c[i * n + j..].iter_mut().step_by(m * n);
                cells.zip(&*entry).for_each(|(cell, &entry)| *cell = entry);
            }
        }
        Ok(())
    }
}

/// C = A·B for `shape` [m, n, k], by `method` if one is given. Each of the three is row-major matrices end to end, of
/// m × n, m × k and k × n cells.
pub fn multiply_matrices<E: Element>(
    cx: &Context, modulus: &Modulus, method: Option<Method>, shape: [usize; 3], c: &mut [E], a: &[E], b: &[E],
) -> Result<()> {
    if a.is_empty() || b.is_empty() {
        return blas::fill_in_steps(cx, MatMut::vector(c), E::ZERO);
    }
    let (matrices, [m, n, k]) = (Matrices { ring: Ring { cx, modulus }, shape, cell: PhantomData }, shape);
    let (alen, blen) = (a.len() / (m * k), b.len() / (k * n));
    assert!(c.len() == (alen + blen - 1) * m * n);
    // C is written only when nothing can fail any more.
    let mut result = Buffer::zeroed(c.len())?;
    if method.map_or_else(|| matrices.prefers_transforms(alen, blen), |method| method == Method::Transform) {
        matrices.by_transforms(&mut result, a, b)?;
    } else {
        cx.plan(matrices.products(alen, blen) * (m * n) as f64 * k as f64);
        match method {
            Some(Method::Schoolbook) => matrices.multiply(&mut result, a, b),
            Some(_) => karatsuba::step(&matrices, &mut result, a, b),
            None => karatsuba::multiply(&matrices, &mut result, a, b),
        }?;
    }
    blas::copy_in_steps(cx, MatMut::vector(c), Mat::vector(&result))
}
