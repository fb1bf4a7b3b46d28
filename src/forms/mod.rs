//! Normal forms. Under similarity, over any field: Hessenberg's and Frobenius's, and the characteristic and the minimal
//! polynomial. Mod any number: those of [`composite`]. Inputs and outputs are as in [`crate::dense`].

mod chains;
mod columns;
pub mod composite;
mod cyclic;
mod frobenius;
mod hessenberg;
mod krylov;
mod power;

pub use frobenius::{Frobenius, frobenius};
pub use hessenberg::hessenberg;
pub use krylov::{characteristic_polynomial, minimal_polynomial};
pub use power::power;
