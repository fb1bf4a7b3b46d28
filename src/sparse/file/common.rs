//! What the parts of the readers and the writers share.

use crate::error::{Error, Status};

/// Bytes in one call to the system.
pub(super) const CHUNK_BYTES: usize = 1 << 16;

/// A fault in a file's contents. The reader adds the line.
pub(super) const fn fault(cause: &'static str) -> Error {
    Error::new(Status::File, "path", cause)
}
