//! System calls whose failure becomes an `io::Error`.

use std::ffi::{CStr, c_int};
use std::fs::File;
use std::io;
use std::os::fd::FromRawFd;

pub(super) fn checked(result: c_int) -> io::Result<c_int> {
    if result < 0 { Err(io::Error::last_os_error()) } else { Ok(result) }
}

pub(super) fn open_with(path: &CStr, flags: c_int, mode: u32) -> io::Result<File> {
    loop {
        // SAFETY: the path ends in NUL.
        match checked(unsafe { libc::open(path.as_ptr(), flags | libc::O_CLOEXEC | libc::O_NOCTTY, mode) }) {
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            // SAFETY: the descriptor is new, and nothing else owns it.
            opened => return opened.map(|descriptor| unsafe { File::from_raw_fd(descriptor) }),
        }
    }
}
