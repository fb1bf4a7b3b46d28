//! Polynomials over any ring, constant term first.
//!
//! Inputs may hold any bits and leading zeros, and returned lengths exclude leading zeros. The work is done on reduced
//! copies in the ring's working cells, or mod 2 in packed bits, and outputs are written last.

pub(crate) mod algebra;
pub(crate) mod barrett;
mod berlekamp;
mod bits;
mod cells;
mod coefficients;
mod compose;
mod convolution;
mod degrees;
mod division;
mod euclid;
mod evaluate;
mod everywhere;
mod extension;
mod factor;
mod frobenius;
mod gcd;
mod interpolate;
pub(crate) mod karatsuba;
mod matrices;
mod multiprime;
mod polys;
mod power;
mod product;
mod resultant;
pub(crate) mod roots;
mod routines;
pub(crate) mod scalars;
mod split;
mod storage;
mod tree;
mod wide;
mod word;

pub(crate) use algebra::Algebra;
pub use berlekamp::PrimeField;
pub use coefficients::{Coefficients, Working};
pub use convolution::{Convolution, Cost, NoTransforms, Operand, Side, Sums};
pub use factor::{Factor, Factoring};
pub(crate) use gcd::{gcd_of, plan_gcd};
pub use matrices::multiply_matrices;
pub(crate) use polys::{Poly, Polys, copy_of};
pub(crate) use power::power_mod;
pub use product::{Method, product_len};
pub use routines::{
    add, berlekamp_massey, divide, evaluate, extended_gcd, factor, gcd, interpolate, multiply, multiply_briefly,
    multiply_by, power, resultant, roots,
};
