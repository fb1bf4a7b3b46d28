//! Polynomials mod p ≤ 2^32, which are worked on in 32-bit cells.

mod convolution;
mod fourier;
mod kernels;
