//! Z/pZ for p ≤ 2^32.

mod binary;
mod field;
mod small;
