//! The SMS and Matrix Market formats.

mod lines;
mod numbers;
mod read;

pub use lines::MAX_LINE_BYTES;
pub use read::parse;

use super::Sparse;
use crate::error::{Error, Result, Status};
use crate::modulus::Modulus;
use crate::os::files;
use crate::runtime::{Buffer, Context};
use std::ffi::CStr;
use std::io::{Cursor, Write};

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
    let bytes = file.metadata().ok().filter(|about| about.is_file()).map_or(UNKNOWN_BYTES, |about| about.len());
    // Sorting the entries takes the rest of the time.
    cx.plan(1.25 * bytes as f64);
    parse(cx, modulus, &mut file)
}

/// Writes SMS if the path ends in .sms, and Matrix Market otherwise.
pub fn write(cx: &Context, path: &CStr, matrix: &Sparse) -> Result<()> {
    /// More than an entry and the closing line take.
    const LINE_BYTES: usize = 64;
    let (sms, (m, n, count)) = (path.to_bytes().ends_with(b".sms"), matrix.shape());
    let mut buffer = Buffer::<u8>::zeroed(CHUNK_BYTES + LINE_BYTES)?;
    cx.plan(count as f64);
    files::replace(path, &mut |file| {
        let (mut text, mut pending) = (Cursor::new(&mut buffer[..]), 0);
        let mut flush = |text: &mut Cursor<&mut [u8]>| {
            let len = text.position() as usize;
            text.set_position(0);
            file.write_all(&text.get_ref()[..len])
        };
        match sms {
            true => writeln!(text, "{m} {n} M"),
            false => writeln!(text, "%%MatrixMarket matrix coordinate integer general\n{m} {n} {count}"),
        }
        .map_err(files::write_failure)?;
        for (i, row) in matrix.stored_rows() {
            for entry in row {
                writeln!(text, "{} {} {}", i + 1, entry.column + 1, entry.value).map_err(files::write_failure)?;
                pending += 1;
                if text.position() as usize >= CHUNK_BYTES {
                    flush(&mut text).map_err(files::write_failure)?;
                    cx.advance(std::mem::take(&mut pending))?;
                }
            }
        }
        text.write_all(if sms { b"0 0 0\n" } else { b"" }).and_then(|()| flush(&mut text)).map_err(files::write_failure)
    })
}
