//! Matrices mod 2 and mod 3 as P planes of bits. Mod 3 the first plane marks the ones and the second the minus ones.

#[cfg(target_arch = "x86_64")]
mod blocks;
mod cells;
pub(crate) mod digits;
mod product;
mod tables;

pub(crate) use cells::{STAGED_ROWS, join, pack, parities, slice, unpack};
pub(crate) use product::{add_product, multiply, workspace_bytes};
pub(crate) use tables::{Indices, STRIP, TABLE_WORDS, WORDS, indices_of};
