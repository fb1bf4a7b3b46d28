//! Inner loops. Each is written once against [`simd::Simd`], and [`simd::dispatch`] runs it on the chosen instruction
//! set. Every public function here is safe to call.

// Loops over registers are plain index loops, which unroll and inline where iterator adaptors may not.
#![allow(clippy::needless_range_loop)]

pub mod bit_rank;
pub mod bits;
pub mod combination;
pub mod convert;
pub mod double_double;
pub mod elementwise;
pub mod eliminate;
pub mod expansion;
pub mod poly;
pub mod product;
mod raw_sums;
pub mod short_rows;
pub mod simd;
pub mod sparse;
pub mod sums;
pub mod transpose;
pub mod zp;
