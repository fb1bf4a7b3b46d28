//! Polynomials modulo an odd number of up to 1024 bits.
//!
//! A polynomial is its coefficients end to end, constant term first, each of the modulus's count of 64-bit limbs.
//! Inputs need not be reduced, and outputs are written last.

mod algebra;
mod euclid;
mod modulus;
mod polys;
mod power;
mod product;
mod routines;

pub use modulus::BigModulus;
pub use routines::{divide, gcd, multiply, power, power_of_x, roots};
