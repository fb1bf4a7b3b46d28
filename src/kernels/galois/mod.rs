//! Inner loops of extension fields, in the narrowest cells that hold the elements. Cells may hold any bits.

pub(crate) mod binary;
pub(crate) mod bit_planes;
mod digits;
pub(crate) mod odd;
mod rows;
pub(crate) mod tables;

pub(crate) use rows::Inputs;
