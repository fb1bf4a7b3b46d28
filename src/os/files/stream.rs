//! Reading and writing a descriptor, which may be the host's.

use super::calls::checked;
use std::ffi::{c_int, c_short};
use std::fs::File;
use std::io::{self, ErrorKind, Read, Seek, Write};
use std::mem::ManuallyDrop;
use std::os::fd::{AsRawFd, FromRawFd, RawFd};

/// How long one call waits for a descriptor that does not block.
const WAIT_MILLISECONDS: c_int = 50;

/// An open file. A call that fails with [`ErrorKind::Interrupted`] has moved nothing, and is to be repeated.
pub(crate) struct Stream {
    file: ManuallyDrop<File>,
    /// Whether to close it.
    owned: bool,
}

fn status_flags(descriptor: RawFd) -> io::Result<c_int> {
    // SAFETY: this command takes no argument and changes nothing.
    checked(unsafe { libc::fcntl(descriptor, libc::F_GETFL) })
}

impl Stream {
    pub(super) fn owning(file: File) -> Self {
        Self { file: ManuallyDrop::new(file), owned: true }
    }

    /// The host's descriptor, if it is open for `access`, which is `O_RDONLY` or `O_WRONLY`. It is not duplicated,
    /// because closing the duplicate would release the host's record locks.
    pub(super) fn borrowing(descriptor: RawFd, access: c_int) -> Option<Self> {
        let flags = status_flags(descriptor).ok()?;
        #[cfg(not(target_os = "macos"))]
        (flags & libc::O_PATH == 0).then_some(())?;
        if ![access, libc::O_RDWR].contains(&(flags & libc::O_ACCMODE)) {
            return None;
        }
        // SAFETY: the descriptor is open, the host lends it for this call by naming it, and we never close it.
        let file = unsafe { File::from_raw_fd(descriptor) };
        Some(Self { file: ManuallyDrop::new(file), owned: false })
    }

    /// The bytes from the offset to the end, if this is a regular file.
    pub(crate) fn bytes_left(&self) -> Option<u64> {
        let about = self.file.metadata().ok().filter(|about| about.is_file())?;
        let offset = (&*self.file).stream_position().ok()?;
        Some(about.len().saturating_sub(offset))
    }

    /// If `error` says that a non-blocking descriptor is not ready, waits a while for `event` and asks for another try.
    /// On a blocking socket the same error is the host's timeout, and stands.
    fn after_waiting(&self, error: io::Error, event: c_short) -> io::Error {
        let fd = self.file.as_raw_fd();
        if error.kind() != ErrorKind::WouldBlock || !status_flags(fd).is_ok_and(|flags| flags & libc::O_NONBLOCK != 0) {
            return error;
        }
        let mut request = libc::pollfd { fd, events: event, revents: 0 };
        // SAFETY: there is one request, as stated.
        let waited = checked(unsafe { libc::poll(&mut request, 1, WAIT_MILLISECONDS) });
        waited.err().unwrap_or(ErrorKind::Interrupted.into())
    }
}

impl Read for Stream {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.file.read(buffer).map_err(|error| self.after_waiting(error, libc::POLLIN))
    }
}

impl Write for Stream {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.file.write(bytes).map_err(|error| self.after_waiting(error, libc::POLLOUT))
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Drop for Stream {
    fn drop(&mut self) {
        if self.owned {
            // SAFETY: the file is not used again.
            unsafe { ManuallyDrop::drop(&mut self.file) }
        }
    }
}
