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
use crate::kernels::poly::euclid::PADDING;
use crate::kernels::poly::fractions::Row;
use crate::runtime::TryVec;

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
    let leaf = polys.ring.tuning().poly.tree_leaf[polys.width_class()];
    let sizes = std::iter::successors(Some(leaf), |size| size.checked_mul(2)).take_while(|&size| size < n);
    sizes.map(|size| polys.product_work(size, size) * n as f64 / (2 * size) as f64).sum::<f64>() + (n * leaf) as f64
}

/// Writes the node of a leaf, or if it `is_numerator` replaces weights w with the numerator of Σ w/(x − a).
#[inline(never)]
fn of_leaf<R: Working>(polys: Polys<R>, h: &mut [R::Cell], points: &[R::Cell], is_numerator: bool) -> Result<()> {
    let mut rows: [Row<R::Cell>; 2] = [[R::Cell::ZERO; _]; 2];
    rows[0][PADDING] = R::Cell::ONE;
    polys.ring.add_fractions(&mut rows, points, if is_numerator { h } else { &[] });
    let reversed = if is_numerator { &rows[1][PADDING..] } else { &rows[0][PADDING + 1..] };
    h.iter_mut().rev().zip(reversed).for_each(|(h, &c)| *h = c);
    polys.cx.advance(points.len().pow(2) << usize::from(is_numerator))
}

impl<'a, R: Working> Tree<'a, R> {
    /// For at least one point.
    #[inline(never)]
    pub(super) fn new(polys: Polys<'a, R>, points: &'a [R::Cell]) -> Result<Self> {
        let (n, leaf) = (points.len(), polys.ring.tuning().poly.tree_leaf[polys.width_class()]);
        let (mut level, mut levels) = (polys.zeros(n)?, Vec::new());
        for (node, points) in level.chunks_mut(leaf).zip(points.chunks(leaf)) {
            of_leaf(polys, node, points, false)?;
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
        for (weights, points) in weights.chunks_mut(self.leaf).zip(self.points.chunks(self.leaf)) {
            of_leaf(polys, weights, points, true)?;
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
