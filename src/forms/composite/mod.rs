//! Linear algebra mod any number N. Every ideal there has a divisor of N as its generator, so adding a few rows to one
//! gives a pivot that divides its whole column.

mod charpoly;
mod howell;
mod pivot;
mod smith;
mod staircase;
mod substitute;
mod systems;

pub use charpoly::characteristic_polynomial;
pub use howell::howell;
pub use smith::smith;
pub use systems::{Solution, determinant, inverse, solve};
