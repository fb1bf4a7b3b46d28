//! Products of polynomials whose coefficients are matrices.

use super::coefficients::Coefficients;
use super::convolution::{Convolution, Side, Spectrum, Sums};
use super::karatsuba::{self, Terms};
use super::polys::Polys;
use super::product::Method;
use crate::blas::{self, Scalars};
use crate::element::Lane;
use crate::error::Result;
use crate::runtime::{Buffer, Context, TryVec};
use crate::view::{Mat, MatMut};

/// Coefficients of m × k, k × n and m × n cells, each row-major.
struct Matrices<'a, R> {
    polys: Polys<'a, R>,
    shape: [usize; 3],
}

impl<R: Coefficients> Terms for Matrices<'_, R> {
    type Cell = R::Cell;

    fn widths(&self) -> [usize; 3] {
        let [m, n, k] = self.shape;
        [m * n, m * k, k * n]
    }

    fn splits(&self, flen: usize, glen: usize) -> bool {
        let ([m, n, k], short) = (self.shape, flen.min(glen));
        let [least_work, least_len] = self.polys.ring.tuning().poly.matrix_karatsuba_from;
        short >= 2 && (short >= least_len || short * m.min(n).min(k) >= least_work)
    }

    /// The coefficients of A form one tall matrix, which meets each coefficient of B in one product.
    fn multiply(&self, c: &mut [R::Cell], a: &[R::Cell], b: &[R::Cell]) -> Result<()> {
        let ([m, n, k], Polys { cx, ring }) = (self.shape, self.polys);
        let tall = Mat::row_major(a, a.len() / k, k, k);
        c[tall.rows() * n..].fill(R::Cell::ZERO);
        b.chunks(k * n).enumerate().try_for_each(|(j, b)| {
            let c = MatMut::row_major(&mut c[j * m * n..], tall.rows(), n, n);
            ring.add_product(cx, c, tall, Mat::row_major(b, k, n, n), Scalars { alpha: 1, beta: (j > 0).into() })
        })
    }

    fn accumulate(&self, z: &mut [R::Cell], x: &[R::Cell], subtract: bool) {
        self.polys.accumulate(z, x, subtract);
    }
}

impl<R: Coefficients> Matrices<'_, R> {
    /// The products of coefficients that Karatsuba's method needs.
    fn products(&self, alen: usize, blen: usize) -> f64 {
        let halvings = (0..).take_while(|&i| self.splits(alen.div_ceil(1 << i), blen.div_ceil(1 << i))).count();
        alen as f64 * blen as f64 * 0.75_f64.powi(halvings as i32)
    }

    /// Whether to multiply entry by entry with transforms, as suits long polynomials of small matrices. The estimates
    /// are in nanoseconds, fitted to `benches/polynomials.rs`.
    fn prefers_transforms(&self, alen: usize, blen: usize) -> bool {
        let ([m, n, k], ring, len) = (self.shape.map(|size| size as f64), self.polys.ring, alen + blen - 1);
        let terms = self.shape[2] * alen.min(blen);
        let primes = R::Convolution::cost(ring, len, Sums { terms, pairs: self.shape[2] }).in_primes;
        let entries = m * n + m * k + k * n;
        let by_transforms = primes * ((len as f64 + 32.0) * 0.7 * (m * n * k + entries) + 30.0 * entries);
        // A product's tile is 32 columns wide, and takes longer for wider residues.
        let speed = 3200.0 / (ring.order() as f64).log2().max(8.0).powf(1.25);
        let by_matrices = self.products(alen, blen) * (m * (n.max(32.0) * (k / speed + 0.03) + 0.1 * k) + 90.0);
        len.max(terms) <= self.polys.longest_transform() && by_transforms < by_matrices
    }

    fn by_transforms(&self, c: &mut [R::Cell], a: &[R::Cell], b: &[R::Cell]) -> Result<()> {
        let [m, n, k] = self.shape;
        let (alen, blen) = (a.len() / (m * k), b.len() / (k * n));
        let (Polys { cx, ring }, sums) = (self.polys, Sums { terms: k * alen.min(blen), pairs: k });
        let convolution = R::Convolution::new(ring, alen + blen - 1, sums)?;
        cx.plan((R::Convolution::cost(ring, alen + blen - 1, sums).work * (m * n * (k + 1) + (m + n) * k)) as f64);
        let mut entry = Buffer::zeroed(alen + blen - 1)?;
        let transform = |side, cells: &[R::Cell], first: usize, stride: usize, entry: &mut [R::Cell]| {
            entry.iter_mut().zip(cells[first..].iter().step_by(stride)).for_each(|(entry, &cell)| *entry = cell);
            convolution.spectrum(cx, side, entry)
        };
        let (mut columns, mut row) = (Vec::<Spectrum>::new(), Vec::new());
        for (j, l) in (0..n).flat_map(|j| (0..k).map(move |l| (j, l))) {
            columns.try_push(transform(Side::Right, b, l * n + j, k * n, &mut entry[..blen])?)?;
        }
        for i in 0..m {
            row.clear();
            (0..k).try_for_each(|l| row.try_push(transform(Side::Left, a, i * k + l, m * k, &mut entry[..alen])?))?;
            for (j, column) in columns.chunks(k).enumerate() {
                convolution.dot(cx, &mut entry, &row, column)?;
                let cells = c[i * n + j..].iter_mut().step_by(m * n);
                cells.zip(&*entry).for_each(|(cell, &entry)| *cell = entry);
            }
        }
        Ok(())
    }
}

/// C = A·B for `shape` [m, n, k], by `method` if one is given. Each of the three is row-major matrices end to end, of
/// m × n, m × k and k × n cells.
pub fn multiply_matrices<R: Coefficients>(
    cx: &Context, ring: &R, method: Option<Method>, shape: [usize; 3], c: &mut [R::Cell], a: &[R::Cell], b: &[R::Cell],
) -> Result<()> {
    if a.is_empty() || b.is_empty() {
        return blas::fill_in_steps(cx, MatMut::vector(c), R::Cell::ZERO);
    }
    let (matrices, [m, n, k]) = (Matrices { polys: Polys { cx, ring }, shape }, shape);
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
