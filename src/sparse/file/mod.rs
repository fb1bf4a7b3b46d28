//! The SMS and Matrix Market formats.

mod lines;
mod numbers;
mod read;
mod write;

pub use lines::MAX_LINE_BYTES;
pub use read::parse;
pub use write::write;

use super::Sparse;
use crate::error::{Error, Result, Status};
use crate::modulus::Modulus;
use crate::os::files;
use crate::runtime::Context;
use std::ffi::CStr;

/// Bytes in one call to the system.
const CHUNK_BYTES: usize = 1 << 16;

/// A fault in a file's text. The reader adds the line.
const fn fault(cause: &'static str) -> Error {
    Error::new(Status::File, "path", cause)
}

pub fn read(cx: &Context, modulus: &Modulus, path: &CStr) -> Result<Sparse> {
    /// The size assumed for a pipe.
    const UNKNOWN_BYTES: u64 = 1 << 30;
    let mut file = files::open(path)?;
    let bytes = file.bytes_left().unwrap_or(UNKNOWN_BYTES);
    // Sorting the entries takes the rest of the time.
    cx.plan(1.25 * bytes as f64);
    parse(cx, modulus, &mut file)
}
