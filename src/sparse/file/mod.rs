//! The SMS and Matrix Market formats.

mod common;
mod expansion;
mod gzip;
mod header;
mod input;
mod lines;
mod numbers;
mod read;
mod signatures;
mod text;
mod write;

pub use lines::MAX_LINE_BYTES;
pub use read::{parse, read};
pub use write::write;
