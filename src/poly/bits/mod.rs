//! Polynomials mod 2, with 64 coefficients in a word.

mod algebra;
mod cells;
mod division;
mod frobenius;
mod product;
mod words;

pub(super) use words::Bits;
