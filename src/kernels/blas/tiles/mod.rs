//! The product by AMX, whose instruction multiplies 16 × 64 by 64 × 16 bytes.
//!
//! A residue of d bytes is a polynomial in 256. A block of C takes d² products of bytes, and has 2d − 1 sums.

mod pack;
mod product;
mod registers;

pub(crate) use product::Tiles;
