//! Polynomials over GF(p^k), as the normal forms need them.

use super::coefficients::{Coefficients, Working};
use super::convolution::NoTransforms;
use crate::blas::Extension;
use crate::element::Element;

impl<'a, E: Element> Coefficients for Extension<'a, E> {
    type Working = Extension<'a, u32>;
    type Convolution = NoTransforms;

    fn working(&self) -> Self::Working {
        Extension::new(self.field)
    }
}

impl Working for Extension<'_, u32> {}
