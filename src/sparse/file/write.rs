//! Writing SMS and Matrix Market files.

use super::common::CHUNK_BYTES;
use crate::element::Lane;
use crate::error::Result;
use crate::os::files::{self, write_failure};
use crate::runtime::{Buffer, Context};
use crate::sparse::matrix::Sparse;
use crate::sparse::values::Values;
use std::ffi::CStr;
use std::io::{Cursor, ErrorKind, Write};

/// More than an entry and the closing line take.
const LINE_BYTES: usize = 64;

/// Empties `text` into `file`. Unlike `write_all`, it can be cancelled while a non-blocking pipe is full.
fn flush(cx: &Context, text: &mut Cursor<&mut [u8]>, file: &mut dyn Write) -> Result<()> {
    let mut rest = &text.get_ref()[..text.position() as usize];
    while !rest.is_empty() {
        match file.write(rest) {
            Ok(0) => return Err(write_failure(ErrorKind::WriteZero.into())),
            Ok(count) => rest = &rest[count..],
            Err(error) if error.kind() == ErrorKind::Interrupted => cx.advance(0)?,
            Err(error) => return Err(write_failure(error)),
        }
    }
    text.set_position(0);
    Ok(())
}

/// Writes SMS if the path ends in .sms, and Matrix Market otherwise.
pub fn write<R: Values>(cx: &Context, path: &CStr, matrix: &Sparse<R>) -> Result<()> {
    let sms = path.to_bytes().ends_with(b".sms");
    let (m, n, count) = matrix.shape();
    let mut buffer = Buffer::<u8>::zeroed(CHUNK_BYTES + LINE_BYTES)?;
    cx.plan(count as f64);
    files::replace(path, &mut |file| {
        let mut text = Cursor::new(&mut buffer[..]);
        let mut pending = 0;
        match sms {
            true => writeln!(text, "{m} {n} M"),
            false => writeln!(text, "%%MatrixMarket matrix coordinate integer general\n{m} {n} {count}"),
        }
        .map_err(write_failure)?;
        for (i, row) in matrix.stored_rows() {
            for entry in row {
                writeln!(text, "{} {} {}", i + 1, entry.column + 1, entry.value.widen()).map_err(write_failure)?;
                pending += 1;
                if text.position() as usize >= CHUNK_BYTES {
                    flush(cx, &mut text, file)?;
                    cx.advance(std::mem::take(&mut pending))?;
                }
            }
        }
        if sms {
            writeln!(text, "0 0 0").map_err(write_failure)?;
        }
        flush(cx, &mut text, file)
    })
}
