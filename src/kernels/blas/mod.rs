//! Inner loops of levels 1 to 3: in `wide` for 64-bit cells, and elsewhere for narrower ones.

pub(crate) mod batch;
pub(crate) mod bits;
pub(crate) mod combination;
pub(crate) mod convert;
pub(crate) mod elementwise;
pub(crate) mod op;
pub(crate) mod panels;
pub mod product;
mod raw_sums;
pub(crate) mod short_rows;
pub(crate) mod sums;
pub(crate) mod tiles;
pub(crate) mod transpose;
pub(crate) mod wide;
