//! The product of integer matrices.

use super::packed::{Packed, Run};
use super::plan::{Plan, Sizes};
use super::projection::project;
use super::recombination::Basis;
use super::sums::Sum;
use super::words;
use crate::blas::{Recursion, Scalars, Word};
use crate::cpu::Cpu;
use crate::error::{Error, Result};
use crate::runtime::{Context, TryVec, require_memory, try_filled};
use crate::view::{Integer, Mat, MatMut, Matrix};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Method {
    /// Whichever should be faster.
    Auto,
    /// Residues for the entries of up to this many bits.
    Residues(usize),
}

/// A·B, row by row.
pub fn multiply(cx: &Context, cpu: Cpu, method: Method, a: Mat<Integer>, b: Mat<Integer>) -> Result<Packed> {
    let shape @ (m, n, k) = (a.rows(), b.cols(), a.cols());
    let count = m.checked_mul(n).ok_or(Error::NO_MEMORY)?;
    if count > 0 {
        require_memory(8.0 * (count as f64 + (m as f64 + n as f64) * k as f64))?;
    }
    let mut c = Packed::zeros(cx, count)?;
    if count == 0 || k == 0 || method == Method::Auto && words::multiply(cx, cpu, &mut c, a, b)? {
        return Ok(c);
    }
    let sizes = [&Sizes::of(cx, a)?, &Sizes::of(cx, b)?];
    let plan = match method {
        Method::Auto => Plan::best(sizes, shape),
        Method::Residues(bits) => Plan::with_limits(sizes.map(|it| it.limits().last().unwrap_or(0).min(bits)), shape),
    };
    cx.plan(plan.time * WORK_PER_NANOSECOND);
    let has_outliers = sizes.iter().zip(plan.limits).any(|(sizes, limit)| sizes.limits().any(|bits| bits > limit));
    if !plan.limits.contains(&0) {
        by_residues(cx, cpu, (plan, has_outliers), &mut c, [a, b])?;
    }
    if has_outliers {
        add_outliers(cx, plan, &mut c, a, b)?;
    }
    Ok(c)
}

/// About how many multiply-adds of residues that is.
pub(crate) const WORK_PER_NANOSECOND: f64 = 30.0;

/// C = A·B without the outliers. With the pieces of A side by side, and those of B stacked from the highest down, each
/// piece of C is one product.
fn by_residues(
    cx: &Context, cpu: Cpu, (plan, has_outliers): (Plan, bool), c: &mut Packed, [a, b]: [Mat<Integer>; 2],
) -> Result<()> {
    let ((m, n, k), [s, t]) = ((a.rows(), b.cols(), a.cols()), plan.pieces());
    let basis = Basis::new(cpu, plan.bits(k))?;
    let (pieces, primes) = (s + t - 1, basis.moduli.len());
    let cells = [(m, k, s), (k, n, t), (m, n, pieces)].map(|(x, y, z)| x as f64 * y as f64 * z as f64);
    require_memory(2.0 * primes as f64 * cells.iter().sum::<f64>())?;
    let images = |x: Mat<Integer>, limit: usize, lines: &mut dyn Iterator<Item = (usize, usize)>, count: usize| {
        if let Some(cells) = x.as_slice().filter(|_| count == 1 && !has_outliers) {
            return project(cx, &basis.moduli, cells);
        }
        let mut list = Vec::new();
        list.try_reserve_exact(count * x.rows() * x.cols())?;
        for (i, piece) in lines {
            let limbs = |x: Integer| if has_outliers && x.bits() > limit { 0 } else { plan.limbs };
            list.try_extend((0..x.cols()).map(|j| x.get(i, j)).map(|x| x.piece(piece * plan.limbs, limbs(x))))?;
            cx.advance(x.cols())?;
        }
        project::<u16>(cx, &basis.moduli, &list)
    };
    let a = images(a, plan.limits[0], &mut (0..m).flat_map(|i| (0..s).map(move |piece| (i, piece))), s)?;
    let b = images(b, plan.limits[1], &mut (0..t).rev().flat_map(|piece| (0..k).map(move |i| (i, piece))), t)?;

    let mut products = Matrix::zeroed(primes, pieces * m * n)?;
    let each = cells[0] * (n * t) as f64 / 50.0;
    // A few large products share the threads one after another.
    let threads = Some(cx.threads_for(each * primes as f64)).filter(|&threads| primes >= 4 * threads || each < 1e6);
    cx.for_each(threads.unwrap_or(1), products.view_mut().tiles(1, pieces * m * n), |cx, (q, _, images)| {
        let (a, b) = (Mat::row_major(a.row(q), m, s * k, s * k), Mat::row_major(b.row(q), t * k, n, n));
        let (ring, scalars) = (Word::new(&basis.moduli[q]), Scalars { alpha: basis.scales[q], beta: 0 });
        images.into_row(0).chunks_mut(m * n).enumerate().try_for_each(|(u, c)| {
            let (first, end) = ((u + 1).saturating_sub(t), s.min(u + 1));
            let (a, b) = (a.block(.., first * k..end * k), b.block((t + first - 1 - u) * k..(t + end - 1 - u) * k, ..));
            ring.multiply_with(cx, (None, Recursion::Auto), MatMut::row_major(c, m, n, n), a, b, scalars)?;
            cx.advance(0)
        })
    })?;
    drop((a, b));
    basis.recombine(cx, c, products.view(), plan.limbs)
}

/// The columns of each row's entries above a limit.
struct Outliers {
    columns: Vec<usize>,
    bounds: Vec<usize>,
}

impl Outliers {
    fn of(cx: &Context, x: Mat<Integer>, limit: usize) -> Result<Self> {
        let (mut columns, mut bounds) = (Vec::new(), try_filled(0, x.rows() + 1)?);
        for i in 0..x.rows() {
            columns.try_extend((0..x.cols()).filter(|&j| x.get(i, j).bits() > limit))?;
            bounds[i + 1] = columns.len();
            cx.advance(x.cols())?;
        }
        Ok(Self { columns, bounds })
    }

    fn row(&self, i: usize) -> &[usize] {
        &self.columns[self.bounds[i]..self.bounds[i + 1]]
    }
}

/// Adds the terms in which a factor is an outlier.
fn add_outliers(cx: &Context, plan: Plan, c: &mut Packed, a: Mat<Integer>, b: Mat<Integer>) -> Result<()> {
    let (of_a, of_b) = (Outliers::of(cx, a, plan.limits[0])?, Outliers::of(cx, b.transposed(), plan.limits[1])?);
    cx.for_each(cx.threads_for(plan.time), c.runs(), |cx, (run, indices)| {
        let (mut sum, before) = (Sum::default(), std::mem::replace(run, Run::with_room(indices.len(), 0)?));
        for (t, e) in indices.enumerate() {
            sum.add_product(before.get(t), Integer::new(false, &[1]))?;
            let (i, j) = (e / b.cols(), e % b.cols());
            for &l in of_a.row(i).iter().chain(of_b.row(j).iter().filter(|&&l| a.get(i, l).bits() <= plan.limits[0])) {
                let (x, y) = (a.get(i, l), b.get(l, j));
                sum.add_product(x, y)?;
                cx.advance(WORK_PER_NANOSECOND as usize * (8 + x.limbs().len() * y.limbs().len()))?;
            }
            run.push(sum.total()?)?;
            sum.clear();
        }
        cx.advance(0)
    })
}
