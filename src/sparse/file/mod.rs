//! The SMS and Matrix Market formats.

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

use crate::error::{Error, Status};

/// Bytes in one call to the system.
const CHUNK_BYTES: usize = 1 << 16;

/// A fault in a file's contents. The reader adds the line.
const fn fault(cause: &'static str) -> Error {
    Error::new(Status::File, "path", cause)
}
