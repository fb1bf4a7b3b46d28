//! Division by a reciprocal from Newton's iteration, where products come only whole.

use super::algebra::{Algebra, Cells};
use super::polys::copy_of;
use crate::element::Lane;
use crate::error::Result;

pub(crate) trait Newton: Algebra {
    /// The most coefficients of [`Self::short_reciprocal`].
    const SHORT: usize;

    /// The `len` coefficients of ⌊x^(deg g + len − 1) / g⌋.
    fn short_reciprocal(self, g: &[Self::Cell], len: usize) -> Result<Cells<Self>>;
}

/// The same for any length.
fn reciprocal<A: Newton>(algebra: A, g: &[A::Cell], len: usize) -> Result<Cells<A>> {
    if len <= A::SHORT {
        return algebra.short_reciprocal(g, len);
    }
    let (glen, known) = (algebra.len(g), len.div_ceil(2));
    let (old, mut top, mut new) = (reciprocal(algebra, g, known)?, Vec::new(), Vec::new());
    algebra.add_shifted(
        &mut top,
        &algebra.part(g, glen.saturating_sub(len)..glen)?,
        len.saturating_sub(glen),
        false,
    )?;
    // The top `known` coefficients of g times the reciprocal are 1, 0, 0, …, and the next ones its error.
    let error = algebra.part(&algebra.product(&top, &old)?, known - 1..len - 1)?;
    let correction = algebra.part(&algebra.product(&error, &old)?, known - 1..len)?;
    algebra.add_shifted(&mut new, &old, len - known, false)?;
    algebra.add_shifted(&mut new, &correction, 0, true)?;
    Ok(new)
}

/// A divisor with its reciprocal.
pub(crate) struct Barrett<L> {
    pub g: Vec<L>,
    pub reciprocal: Vec<L>,
}

impl<L: Lane> Barrett<L> {
    /// Finds `block` coefficients of a quotient at a time.
    pub(crate) fn new<A: Newton<Cell = L>>(algebra: A, g: &[L], block: usize) -> Result<Self> {
        Ok(Self { reciprocal: reciprocal(algebra, g, block)?, g: copy_of(g)? })
    }

    /// Replaces f with f mod g, and adds the quotient to `quotient` if it is wanted.
    pub(crate) fn divide<A: Newton<Cell = L>>(
        &self, algebra: A, f: &mut Vec<L>, mut quotient: Option<&mut Vec<L>>,
    ) -> Result<()> {
        let (degree, block) = (algebra.len(&self.g) - 1, algebra.len(&self.reciprocal));
        while algebra.len(f) > degree {
            let len = block.min(algebra.len(f) - degree);
            let start = algebra.len(f) - degree - len;
            let top = algebra.part(f, start + degree..start + degree + len)?;
            let estimate = match len == block {
                true => algebra.product(&top, &self.reciprocal),
                false => algebra.product(&top, &algebra.part(&self.reciprocal, block - len..block)?),
            };
            let digits = algebra.part(&estimate?, len - 1..2 * len)?;
            algebra.add_shifted(f, &algebra.product(&digits, &self.g)?, start, true)?;
            if let Some(quotient) = &mut quotient {
                algebra.add_shifted(quotient, &digits, start, false)?;
            }
        }
        Ok(())
    }
}

/// [`Algebra::divide`], in blocks of equal length that are no longer than g, or than `least_block` if that is more.
pub(crate) fn divide<A: Newton>(algebra: A, f: &mut Cells<A>, g: &[A::Cell], least_block: usize) -> Result<Cells<A>> {
    let (len, mut quotient) = ((algebra.len(f) + 1).saturating_sub(algebra.len(g)), Vec::new());
    if len > 0 {
        let blocks = len.div_ceil(algebra.len(g).max(least_block));
        Barrett::new(algebra, g, len.div_ceil(blocks))?.divide(algebra, f, Some(&mut quotient))?;
    }
    Ok(quotient)
}
