//! Choosing how to compute C = α·A·B + β·C in 64-bit cells. This reads no cell and changes nothing.

use crate::blas::winograd::{self, Shape, Steps, Variant};
use crate::blas::{Recursion, Scalars};
use crate::kernels::blas::wide::packed::Direct;
use crate::modulus::Wide;
use crate::residues::matrices::image_count;
use crate::view::Layout;

pub(super) enum Plan<'a> {
    /// There is nothing to add to β·C.
    Scale,
    Cells,
    /// A matrix-vector product for each line of a thin C.
    Vectors,
    /// A row operation for each of a few terms.
    Terms,
    /// Products of narrower images.
    Images,
    /// Strassen-Winograd steps, if any, over packed blocks of limbs.
    Direct(Direct<'a>, Steps),
}

/// Whether the product is fastest cell by cell. A short call asks this first.
#[inline(always)]
pub(super) fn suits_cells(ring: &Wide, (m, n, k): Shape) -> bool {
    /// Reducing a cell takes as long as this many of its terms.
    const REDUCTION: usize = 8;
    m.saturating_mul(n).saturating_mul(k.saturating_add(REDUCTION)) <= ring.cpu().tuning.wide_cells_up_to
}

/// The plan for these layouts of C, A and B, where C is not column-major.
pub(super) fn plan(ring: &Wide, recursion: Recursion, [c, a, b]: [Layout; 3], scalars: Scalars) -> Plan<'_> {
    assert!((a.rows, b.rows, b.cols) == (c.rows, a.cols, c.cols));
    let (shape @ (m, n, k), tuning) = ((c.rows, c.cols, a.cols), ring.cpu().tuning);
    if c.is_empty() || k == 0 || scalars.alpha == 0 {
        return Plan::Scale;
    }
    let least_levels = recursion.least_levels(shape);
    if least_levels == 0 {
        if suits_cells(ring, shape) {
            return Plan::Cells;
        } else if m.min(n) <= tuning.wide_few_vectors {
            return Plan::Vectors;
        } else if k <= tuning.wide_few_terms
            && n >= tuning.wide_long_line
            && c.has_contiguous_rows()
            && b.has_contiguous_rows()
        {
            return Plan::Terms;
        }
    }
    if ring.narrow().is_some() {
        return Plan::Images;
    }
    let (direct, size) = (Direct::new(ring), m.min(n).min(k) as f64);
    if image_count(ring, k) as f64 * (size + tuning.wide_image_overhead)
        < tuning.wide_worth_in_images[direct.index()] * size
    {
        return Plan::Images;
    }
    let cutoff = if recursion == Recursion::Never { usize::MAX } else { tuning.wide_winograd_from };
    Plan::Direct(
        direct,
        Steps { variant: Variant::Winograd, levels: winograd::levels_for(shape, cutoff).max(least_levels) },
    )
}
