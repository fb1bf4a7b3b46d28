//! Z/pZ for p ≤ 2^32.

mod bit_echelon;
mod field;
mod packed;
mod planes;
mod small;
