//! Inner loops. Each is written once against [`simd::Simd`], and [`simd::dispatch`] runs it on the chosen instruction
//! set. They are sorted by the layer that they serve. Every public function here is safe to call.

// Loops over registers are plain index loops, which unroll and inline where iterator adaptors may not.
#![allow(clippy::needless_range_loop)]

mod across;
pub mod blas;
pub(crate) mod exact;
pub(crate) mod extended;
pub(crate) mod galois;
pub mod poly;
pub(crate) mod residues;
pub(crate) mod ring;
pub(crate) mod simd;
pub mod sparse;
mod zp;
