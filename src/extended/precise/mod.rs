//! Floating-point numbers of any precision, in MPFR's format. Sums of products are exact, and rounded once.

mod dot;
mod fixed;
mod floats;
mod leading;
mod number;
mod product;
mod solve;

pub use floats::{Floats, Views};
pub(super) use number::window;
pub use number::{Float, Range, Value};
pub(super) use product::try_multiply;
pub use product::{Route, multiply};
pub use solve::solve;
