//! A type for each scheme. In their bounds, H = ⌊p/2⌋ is the greatest size of a centred residue.

mod bytes;
mod carried;
mod digits;
mod doubles;
mod list;
mod shorts;
mod toom;
mod words;
mod wrapped;

pub use list::Kind;
pub(super) use list::{Visitor, choose};
