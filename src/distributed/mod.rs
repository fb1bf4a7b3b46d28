//! Matrices that are spread block-cyclically over a grid of processes.
//!
//! All processes make the same exchanges in the same order, and each exchange starts with a vote. A process that fails
//! leaves its routine and casts the vote that ends the call. That meets whichever vote the others are at, so they leave too.

mod eliminate;
mod exact;
mod grid;
mod lines;
mod product;
mod spread;
mod transport;

pub(crate) use eliminate::{determinant, rank, solve};
pub(crate) use exact::{exact_determinant, exact_solution};
pub(crate) use grid::{Call, Fact, Grid};
pub(crate) use product::multiply;
pub(crate) use spread::{gather, scatter};
pub(crate) use transport::{Derivation, Group, Kind, Transfer, Transport};
