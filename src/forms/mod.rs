//! Forms of a square matrix under similarity, over any field: Hessenberg's, and the characteristic and the minimal
//! polynomial. Inputs and outputs are as in [`crate::dense`].

mod chains;
mod columns;
mod hessenberg;
mod krylov;

pub use hessenberg::hessenberg;
pub use krylov::{characteristic_polynomial, minimal_polynomial};
