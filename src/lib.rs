//! MBLAS: a BLAS over Z/pZ, shipped as a C library.
//!
//! The stable interface is `include/mblas.h`. The Rust modules are public for the tests and benchmarks and may change.
//! Each module calls only those listed before it.

pub mod error;

pub mod element;

#[allow(unsafe_code)]
pub mod os;

#[allow(unsafe_code)]
pub mod runtime;

pub mod isa;

pub mod modulus;

#[allow(unsafe_code)]
pub mod view;

#[allow(unsafe_code)]
pub mod kernels;

pub mod blas;

pub mod poly;

pub mod bigpoly;

pub mod dense;

pub mod exact;

pub mod extended;

pub mod sparse;

#[allow(unsafe_code)]
pub mod ffi;
