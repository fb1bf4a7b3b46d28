//! Z/pZ for any p below 2^64, in 64-bit cells.

mod field;
mod plan;
mod product;
