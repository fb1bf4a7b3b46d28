//! The vector operations that kernels are written in, and the dispatch to an instruction set.
//!
//! A value of a [`Simd`] type proves that the CPU has that instruction set. Everything between [`dispatch`] and the
//! operations must be `#[inline(always)]`, closures included: other functions are compiled for the baseline CPU, and
//! would call each operation instead of containing it.

#[cfg(target_arch = "x86_64")]
mod avx2;
#[cfg(target_arch = "x86_64")]
mod avx512;
pub(crate) mod dispatch;
mod lanes;
mod macros;
#[cfg(target_arch = "aarch64")]
mod neon;
mod portable;
pub(crate) mod vector;

pub(crate) use dispatch::dispatch;
pub(crate) use lanes::{Lanes, MAGIC, Twice};
pub(crate) use portable::Portable;
pub(crate) use vector::{ByteDot, MAX_BYTES, MAX_WORDS, Pairing, Simd, prefetch, total};
