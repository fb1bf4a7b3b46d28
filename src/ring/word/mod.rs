//! Z/pZ for p ≤ 2^32.

mod binary;
mod bit_echelon;
mod field;
mod packed;
mod small;
