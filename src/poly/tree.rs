//! The tree of products of x − a over many points a: values go down it, and fractions come up.
//!
//! A node is a monic M of degree d, kept without its leading 1. On the way down it gets the first d coefficients of the
//! series (f mod M)/M, so that a child's are a middle product with its sibling (Bernstein's scaled remainder tree).

use super::algebra::Algebra;
use super::coefficients::Working;
use super::polys::{Poly, Polys, copy_of};
use crate::blas::Op;
use crate::element::Lane;
use crate::error::Result;
use crate::runtime::TryVec;
use crate::view::Source;

pub(super) struct Tree<'a, R: Working> {
    polys: Polys<'a, R>,
    points: &'a [R::Cell],
    /// The points of a leaf.
    leaf: usize,
    /// From the leaves up, the nodes of each level end to end.
    levels: Vec<Poly<R>>,
}

/// Roughly the progress of one pass over a tree of n points that takes one product at each node.
pub(super) fn pass_work<R: Working>(polys: Polys<R>, n: usize) -> f64 {
    let leaf = polys.ring.tuning().poly.tree_leaf;
    let sizes = std::iter::successors(Some(leaf), |size| size.checked_mul(2)).take_while(|&size| size < n);
    sizes.map(|size| polys.product_work(size, size) * n as f64 / (2 * size) as f64).sum::<f64>() + (n * leaf) as f64
}

/// A polynomial that ends at the top of its row, and grows downwards by linear factors. The row has one more cell.
struct Growing<'a, L>([&'a mut [L]; 2]);

impl<'a, L: Lane> Growing<'a, L> {
    /// With the cell above the top: 1 for a monic polynomial, or 0.
    fn new(space: &'a mut [L], above: L) -> Self {
        space.fill(L::ZERO);
        let mut rows: [&mut [L]; 2] = space.split_at_mut(space.len() / 2).into();
        rows.iter_mut().for_each(|row| row[row.len() - 1] = above);
        Self(rows)
    }

    /// Multiplies by x − a, after which the constant term is at `start`.
    fn grow<R: Working<Cell = L>>(&mut self, ring: &R, start: usize, a: L) {
        let [old, new] = &mut self.0;
        let (end, scale) = (old.len() - 1, Op::ScaleAdd(ring.neg(a.widen())));
        ring.apply(scale, &mut new[start..end], old[start + 1..].into(), old[start..end].into());
        self.0.swap(0, 1);
    }
}

impl<'a, R: Working> Tree<'a, R> {
    /// For at least one point.
    #[inline(never)]
    pub(super) fn new(polys: Polys<'a, R>, points: &'a [R::Cell]) -> Result<Self> {
        let (n, leaf) = (points.len(), polys.ring.tuning().poly.tree_leaf);
        let (mut level, mut space, mut levels) = (polys.zeros(n)?, polys.zeros(2 * leaf.min(n) + 2)?, Vec::new());
        for (node, points) in level.chunks_mut(leaf).zip(points.chunks(leaf)) {
            let mut product = Growing::new(&mut space[..2 * node.len() + 2], R::Cell::ONE);
            points.iter().enumerate().rev().for_each(|(i, &a)| product.grow(polys.ring, i, a));
            node.copy_from_slice(&product.0[0][..points.len()]);
            polys.cx.advance(leaf * leaf)?;
        }
        while leaf << levels.len() < n {
            let (half, mut above) = (leaf << levels.len(), polys.zeros(n)?);
            for (node, children) in above.chunks_mut(2 * half).zip(level.chunks(2 * half)) {
                let (left, right) = children.split_at(half.min(children.len()));
                times_monic(polys, node, left, right)?;
                polys.accumulate(&mut node[left.len()..], right, false);
            }
            levels.try_push(std::mem::replace(&mut level, above))?;
        }
        levels.try_push(level)?;
        Ok(Self { polys, points, leaf, levels })
    }

    /// The product over all points.
    pub(super) fn root(&self) -> Result<Poly<R>> {
        let mut root = self.polys.monomial(self.points.len())?;
        root[..self.points.len()].copy_from_slice(&self.levels[self.levels.len() - 1]);
        Ok(root)
    }

    /// The levels below the root from the leaves up, each with the points of one of its nodes.
    fn lower_levels(&self) -> impl DoubleEndedIterator<Item = (usize, &Poly<R>)> {
        self.levels[..self.levels.len() - 1].iter().enumerate().map(|(height, level)| (self.leaf << height, level))
    }

    /// The values of f at the points.
    #[inline(never)]
    pub(super) fn values(&self, f: &[R::Cell]) -> Result<Poly<R>> {
        let (polys, n, mut values) = (self.polys, self.points.len(), copy_of(self.points)?);
        if self.levels.len() == 1 && f.len() <= n {
            polys.ring.values(&mut values, f);
            return Ok(values);
        }
        let (root, mut series, mut below) = (self.root()?, polys.zeros(n)?, polys.zeros(n)?);
        let rest = polys.remainder(f, &root)?;
        polys.window(&mut series[..rest.len()], n - 1, &rest, &polys.reciprocal(&root, n)?)?;
        for (half, level) in self.lower_levels().rev() {
            for ((out, own), children) in
                below.chunks_mut(2 * half).zip(series.chunks(2 * half)).zip(level.chunks(2 * half))
            {
                let (left, right) = children.split_at(half.min(children.len()));
                let (of_left, of_right) = out.split_at_mut(left.len());
                top_times_monic(polys, of_left, own, right)?;
                top_times_monic(polys, of_right, own, left)?;
            }
            std::mem::swap(&mut series, &mut below);
        }
        let leaves = series.chunks(self.leaf).zip(self.levels[0].chunks(self.leaf));
        for (points, (series, node)) in values.chunks_mut(self.leaf).zip(leaves) {
            let remainder = &mut below[..node.len()];
            top_times_monic(polys, remainder, series, node)?;
            polys.ring.values(points, remainder);
        }
        Ok(values)
    }

    /// The n coefficients of the numerator of Σ w/(x − a), over the points a with their `weights` w.
    #[inline(never)]
    pub(super) fn numerator(&self, mut weights: Poly<R>) -> Result<Poly<R>> {
        let (polys, ring, n) = (self.polys, self.polys.ring, self.points.len());
        let mut space = polys.zeros(4 * self.leaf.min(n) + 4)?;
        for (weights, points) in weights.chunks_mut(self.leaf).zip(self.points.chunks(self.leaf)) {
            let (len, (first, second)) =
                (points.len(), space[..4 * points.len() + 4].split_at_mut(2 * points.len() + 2));
            let (mut sum, mut product) = (Growing::new(first, R::Cell::ZERO), Growing::new(second, R::Cell::ONE));
            for (i, (&a, w)) in points.iter().zip(&*weights).enumerate().rev() {
                sum.grow(ring, i, a);
                ring.apply(
                    Op::ScaleAdd(w.widen()),
                    &mut sum.0[0][i..len],
                    product.0[0][i + 1..].into(),
                    Source::Output,
                );
                product.grow(ring, i, a);
            }
            weights.copy_from_slice(&sum.0[0][..len]);
            polys.cx.advance(2 * len * len)?;
        }
        let (mut sums, mut terms) = (weights, polys.zeros(if n > self.leaf { 2 * n } else { 0 })?);
        for (half, level) in self.lower_levels() {
            for (sum, children) in sums.chunks_mut(2 * half).zip(level.chunks(2 * half)) {
                let (left, right) = children.split_at(half.min(children.len()));
                let (first, second) = terms[..2 * sum.len()].split_at_mut(sum.len());
                times_monic(polys, first, &sum[..left.len()], right)?;
                times_monic(polys, second, &sum[left.len()..], left)?;
                ring.apply(Op::Add, sum, (&*first).into(), (&*second).into());
            }
        }
        Ok(sums)
    }
}

/// h = f times a node, in as many coefficients as both have together.
fn times_monic<R: Working>(polys: Polys<R>, h: &mut [R::Cell], f: &[R::Cell], node: &[R::Cell]) -> Result<()> {
    let (product, rest) = h.split_at_mut(if f.is_empty() || node.is_empty() { 0 } else { h.len() - 1 });
    polys.window(product, 0, f, node)?;
    rest.fill(R::Cell::ZERO);
    polys.accumulate(&mut h[node.len()..], f, false);
    Ok(())
}

/// h = the coefficients of f times a node, from the node's degree on. f is no shorter than h.
fn top_times_monic<R: Working>(polys: Polys<R>, h: &mut [R::Cell], f: &[R::Cell], node: &[R::Cell]) -> Result<()> {
    let (len, existing) = (h.len(), if node.is_empty() { 0 } else { h.len().min(f.len() - 1) });
    polys.window(&mut h[..existing], node.len(), f, node)?;
    h[existing..].fill(R::Cell::ZERO);
    polys.accumulate(h, &f[..len], false);
    Ok(())
}
