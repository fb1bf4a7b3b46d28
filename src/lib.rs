//! MBLAS: a BLAS over Z/pZ, shipped as a C library.
//!
//! The stable interface is `include/mblas.h`, whose functions [`ffi`] offers to Rust too. The other modules are public
//! only as far as the tests and benchmarks need them, and may change.
//! Each module calls only those listed before it.
#![warn(unreachable_pub)]
#![deny(clippy::disallowed_macros, clippy::disallowed_methods, clippy::disallowed_types)]

pub mod error;

pub mod element;

#[allow(unsafe_code)]
mod os;

#[allow(unsafe_code)]
pub mod runtime;

pub mod cpu;

pub mod modulus;

#[allow(unsafe_code)]
pub mod view;

#[allow(unsafe_code)]
pub mod kernels;

pub mod blas;

mod residues;

pub mod ring;

pub mod dense;

pub mod fields;

pub mod poly;

pub mod forms;

pub mod bigpoly;

pub mod exact;

pub mod extended;

pub mod sparse;

mod distributed;

#[allow(unsafe_code)]
pub mod ffi;
