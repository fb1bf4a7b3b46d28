//! Polynomials over any ring, constant term first.
//!
//! Inputs may hold any bits and leading zeros, and returned lengths exclude leading zeros. The work is done on reduced
//! copies in the ring's working cells, and outputs are written last.

mod berlekamp;
mod coefficients;
mod convolution;
mod degrees;
mod division;
mod evaluate;
mod factor;
mod gcd;
pub(crate) mod karatsuba;
mod matrices;
mod multiprime;
mod polys;
mod product;
mod routines;
mod split;
mod wide;
mod word;

pub use berlekamp::PrimeField;
pub use coefficients::{Coefficients, Working};
pub use convolution::NoTransforms;
pub use evaluate::evaluate;
pub use factor::{Factor, Factoring};
pub use matrices::multiply_matrices;
pub(crate) use polys::{Poly, Polys, copy_of};
pub use product::{Method, product_len};
pub use routines::{add, berlekamp_massey, divide, factor, gcd, multiply, multiply_by};
