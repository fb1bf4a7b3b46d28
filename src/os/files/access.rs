//! Opening a path to read it, or to replace it.

use super::calls::open_with;
use super::draft::Draft;
use super::muted::Muted;
use super::path::Target;
use super::stream::Stream;
use crate::error::{Error, Result};
use std::ffi::CStr;
use std::io::{self, Write};

/// Opens `path` for reading.
pub(crate) fn open(path: &CStr) -> Result<Stream> {
    if let Ok(Target::Own(descriptor)) = Target::of(path)
        && let Some(stream) = Stream::borrowing(descriptor, libc::O_RDONLY)
        // A host that has just filled a temporary file, and names it by its descriptor, means the whole file.
        && (descriptor == libc::STDIN_FILENO || stream.bytes_left() != Some(0))
    {
        return Ok(stream);
    }
    let file = open_with(path, libc::O_RDONLY, 0).map_err(|reason| Error::system("cannot open the file", &reason))?;
    Ok(Stream::owning(file))
}

pub(crate) fn write_failure(reason: io::Error) -> Error {
    Error::system("cannot write the file", &reason)
}

/// Lets `fill` write the file at `path`. A regular file is replaced whole or not at all, and keeps its mode and the
/// symbolic links to it. The host's descriptor is written at its offset, and anything else is appended to.
pub(crate) fn replace(path: &CStr, fill: &mut dyn FnMut(&mut dyn Write) -> Result<()>) -> Result<()> {
    let _muted = Muted::new();
    let target = Target::of(path).map_err(write_failure)?;
    if let Target::Own(descriptor) = target
        && let Some(mut stream) = Stream::borrowing(descriptor, libc::O_WRONLY)
    {
        return fill(&mut stream);
    }
    let opened = open_with(path, libc::O_WRONLY | libc::O_APPEND, 0);
    let Target::Name(target) = &target else { return fill(&mut opened.map_err(write_failure)?) };
    let old = match opened {
        Ok(mut file) => match file.metadata().map_err(write_failure)? {
            old if old.is_file() => Some(old),
            _ => return fill(&mut file),
        },
        Err(error) if error.kind() == io::ErrorKind::NotFound => None,
        Err(error) => return Err(write_failure(error)),
    };
    let mut draft = Draft::beside(target, if old.is_some() { 0o600 } else { 0o666 })
        .map_err(|reason| Error::system("cannot create a file in that folder", &reason))?;
    fill(&mut draft.file)?;
    draft.replace(target, old.as_ref()).map_err(write_failure)
}
