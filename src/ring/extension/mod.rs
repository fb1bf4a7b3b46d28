//! GF(p^k).

mod field;
mod plan;
mod product;
mod residues;
