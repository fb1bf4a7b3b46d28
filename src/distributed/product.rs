//! SUMMA: each process adds the products of panels of A and B, and receives the next ones while it does.

use super::grid::{Axis, Call};
use super::lines::Panel;
use super::transport::Transfer;
use crate::blas::Scalars;
use crate::error::Result;
use crate::ring::Ring;
use crate::runtime::Context;
use crate::view::{Mat, Matrix};
use bytemuck::Pod;
use std::ops::Range;

/// Deeper panels would gain little from further Strassen steps.
const MOST_TERMS: usize = 4096;
/// The transfers are moved along after each slab of this many rows.
const SLAB: usize = 4096;

/// The panel of one factor, whose terms are its rows. It needs no copy where no other process has any.
struct Terms<'a, E> {
    local: Mat<'a, E>,
    range: Range<usize>,
    panel: Option<Panel<E>>,
}

impl<'a, E: Pod> Terms<'a, E> {
    fn new(axis: Axis, local: Mat<'a, E>, depth: usize) -> Result<Self> {
        Ok(Self {
            local,
            range: 0..0,
            panel: (axis.group.size > 1).then(|| Panel::new(axis, depth, local.cols())).transpose()?,
        })
    }

    fn load(
        &mut self, cx: &Context, range: Range<usize>,
    ) -> Result<impl Iterator<Item = Transfer<'_>> + use<'_, 'a, E>> {
        self.range = range.clone();
        Ok(self.panel.as_mut().map(|panel| panel.load(cx, range, self.local)).transpose()?.into_iter().flatten())
    }

    fn view(&self) -> Mat<'_, E> {
        self.panel.as_ref().map_or_else(|| self.local.block(self.range.clone(), ..), Panel::view)
    }
}

/// Our part of A·B, which has k terms, from ours of A and B.
pub(crate) fn multiply<R: Ring>(
    call: &Call, ring: &R, k: usize, a: Mat<R::Cell>, b: Mat<R::Cell>,
) -> Result<Matrix<R::Cell>> {
    let (cx, grid, mut c) = (call.cx, call.grid, Matrix::zeroed(a.rows(), b.cols())?);
    cx.plan(a.rows() as f64 * b.cols() as f64 * k as f64);
    // A panel takes about as much room as our part of its factor, or less.
    let sides = grid.rows.group.size.max(grid.columns.group.size);
    let depth = k.div_ceil(sides).clamp(k.clamp(1, 16), MOST_TERMS);
    let pair = || Result::Ok((Terms::new(grid.columns, a.transposed(), depth)?, Terms::new(grid.rows, b, depth)?));
    let (mut here, mut next) = (pair()?, pair()?);
    for step in 0..=k.div_ceil(depth) {
        let range = k.min(step * depth)..k.min((step + 1) * depth);
        let transfers = next.0.load(cx, range.clone())?.chain(next.1.load(cx, range)?);
        call.exchange_during(transfers, &mut |poll| {
            let scalars = Scalars { alpha: 1, beta: (step > 1).into() };
            c.view_mut().tiles(SLAB, b.cols()).filter(|_| step > 0).try_for_each(|(i, _, slab)| {
                poll();
                let rows = i..i + slab.rows();
                ring.add_product(cx, slab, here.0.view().transposed().block(rows, ..), here.1.view(), scalars)
            })
        })?;
        std::mem::swap(&mut here, &mut next);
    }
    Ok(c)
}
