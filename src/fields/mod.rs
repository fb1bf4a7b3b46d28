//! Making an extension field: its polynomial, and the formula that turns its products into products over the prime field.

mod build;
mod formula;

pub use build::{Definition, extension_field};
