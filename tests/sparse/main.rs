//! Sparse matrices against plain references, on every instruction set of this CPU.

#[path = "../common/mod.rs"]
mod common;

mod elimination;
mod f4;
mod files;
mod kernel;
mod table;
mod wiedemann;

/// Small primes, and those on both sides of the limit of each kind of lane.
const PRIMES: [u64; 9] = [2, 3, 7, 251, 32771, 65521, 65537, (1 << 31) - 1, 4294967291];
