//! A matrix that is factored once for many right sides.

use super::factors::Pluq;
use super::small;
use crate::element::Lane;
use crate::error::Result;
use crate::ring::Field;
use crate::runtime::Context;
use crate::view::{Mat, MatMut, Matrix};

pub struct Stored<F: Field>(Form<F>);

#[expect(clippy::large_enum_variant, reason = "a handle holds one, on the heap")]
enum Form<F: Field> {
    Factors(Pluq<F>),
    /// Of a small matrix. Solving with it is one product, which needs no workspace.
    Inverse(F, Matrix<F::Cell>),
}

impl<F: Field> Stored<F> {
    pub fn new(cx: &Context, field: &F, a: Mat<F::Cell>) -> Result<Self> {
        let (factors, size) = (Pluq::of(cx, field, a)?, a.rows().max(a.cols()));
        Ok(Self(match factors.rank() == size && size <= field.tuning().stored_inverse_up_to {
            true => Form::Inverse(*field, factors.into_inverse(cx)?),
            false => Form::Factors(factors),
        }))
    }

    pub(crate) fn field(&self) -> &F {
        match &self.0 {
            Form::Factors(factors) => &factors.field,
            Form::Inverse(field, _) => field,
        }
    }

    pub fn rank(&self) -> usize {
        match &self.0 {
            Form::Factors(factors) => factors.rank(),
            Form::Inverse(_, inverse) => inverse.rows(),
        }
    }

    /// As [`Pluq::solve`], for A or for its transpose.
    pub fn solve(&self, cx: &Context, x: MatMut<F::Cell>, b: Mat<F::Cell>, transposed: bool) -> Result<()> {
        match &self.0 {
            Form::Factors(factors) => factors.solve_either(cx, x, b, transposed),
            Form::Inverse(field, inverse) => field.multiply(cx, x, inverse.view().transposed_if(transposed), b),
        }
    }

    /// The same without a context, or `None` if it needs one.
    #[inline(always)]
    pub(crate) fn solve_small<X: Lane>(&self, x: MatMut<X>, b: Mat<X>, transposed: bool) -> Option<()> {
        let Form::Inverse(field, inverse) = &self.0 else { return None };
        small::multiply(field, x, inverse.view().transposed_if(transposed), b)
    }
}
