//! What factoring needs beyond arithmetic: above all the powers of Frobenius' map.

use super::algebra::{Algebra, Cells};
use crate::error::Result;
use crate::runtime::Draws;

/// Polynomials over a prime field of up to 64 bits.
pub(super) trait Frobenius: Algebra {
    /// The map f ↦ f^(p^k) modulo some divisor.
    type Map;

    fn characteristic(self) -> u64;
    fn derivative(self, f: &[Self::Cell]) -> Result<Cells<Self>>;
    /// The p-th root of a p-th power.
    fn deflate(self, f: &[Self::Cell]) -> Result<Cells<Self>>;
    /// A polynomial of up to `len` coefficients.
    fn random(self, len: usize, draws: &mut Draws) -> Result<Cells<Self>>;

    /// The map for this k, which takes x to `image` and will serve about `uses` times.
    fn map(self, divisor: &Self::Divisor, k: usize, image: &[Self::Cell], uses: usize) -> Result<Self::Map>;
    fn image(self, divisor: &Self::Divisor, map: &Self::Map, f: &[Self::Cell]) -> Result<Cells<Self>>;
    /// Roughly the progress that the search for factors makes for every two degrees, modulo a polynomial of this length.
    fn work_per_degree(self, len: usize) -> f64;
}
