//! Paths on the stack, and what they lead to.

use std::ffi::CStr;
use std::io::{self, Write};
use std::os::fd::RawFd;

const PATH_BYTES: usize = libc::PATH_MAX as usize;
/// Linux follows no more symbolic links than this.
const MOST_LINKS: usize = 40;
/// The folders that list the caller's descriptors.
const OWN_DESCRIPTORS: [&CStr; 3] = [c"/dev/fd/", c"/proc/self/fd/", c"/proc/thread-self/fd/"];

/// A path on the stack, followed by NULs.
pub(super) struct Path([u8; PATH_BYTES]);

impl Path {
    pub(super) fn join(folder: &[u8], name: &[u8]) -> io::Result<Self> {
        let mut path = [0; PATH_BYTES];
        let mut room = &mut path[..PATH_BYTES - 1];
        let fits = room.write_all(folder).and_then(|()| room.write_all(name));
        fits.map(|()| Self(path)).map_err(|_| io::Error::from_raw_os_error(libc::ENAMETOOLONG))
    }

    pub(super) fn text(&self) -> &CStr {
        CStr::from_bytes_until_nul(&self.0).unwrap_or_default()
    }

    /// Up to and including the last slash.
    pub(super) fn folder(&self) -> &[u8] {
        &self.0[..self.0.iter().rposition(|&byte| byte == b'/').map_or(0, |slash| slash + 1)]
    }

    /// The number of the caller's descriptor that this names, however its folder is spelt.
    fn own_descriptor(&self) -> Option<RawFd> {
        let name = &self.text().to_bytes()[self.folder().len()..];
        if !matches!(name, [b'0'] | [b'1'..=b'9', ..]) {
            return None;
        }
        let number = str::from_utf8(name).ok()?.parse().ok()?;
        // The usual spellings serve even where /proc is not mounted.
        if OWN_DESCRIPTORS.iter().any(|own| own.to_bytes() == self.folder()) {
            return Some(number);
        }
        let folder = identity(Self::join(self.folder(), b".").ok()?.text())?;
        OWN_DESCRIPTORS.iter().any(|own| identity(own) == Some(folder)).then_some(number)
    }
}

/// The device and the inode.
fn identity(path: &CStr) -> Option<(libc::dev_t, libc::ino_t)> {
    // SAFETY: the path ends in NUL, and `about` is plain data that the call fills.
    unsafe {
        let mut about: libc::stat = std::mem::zeroed();
        (libc::stat(path.as_ptr(), &mut about) == 0).then_some((about.st_dev, about.st_ino))
    }
}

/// Where a path's symbolic links end.
#[expect(clippy::large_enum_variant, reason = "a box would allocate")]
pub(super) enum Target {
    /// A name in a folder, which need not exist.
    Name(Path),
    /// A descriptor of the caller, as for /dev/stdout. It need not be open.
    Own(RawFd),
    /// A descriptor of another process.
    Foreign,
}

impl Target {
    pub(super) fn of(path: &CStr) -> io::Result<Self> {
        let mut path = Path::join(b"", path.to_bytes())?;
        let mut link = [0_u8; PATH_BYTES];
        for _ in 0..=MOST_LINKS {
            if let Some(number) = path.own_descriptor() {
                return Ok(Self::Own(number));
            }
            if path.0.starts_with(b"/proc/") && path.folder().ends_with(b"/fd/") {
                return Ok(Self::Foreign);
            }
            // SAFETY: the path ends in NUL, and `link` has the stated room.
            let len = unsafe { libc::readlink(path.text().as_ptr(), link.as_mut_ptr().cast(), link.len()) };
            let Ok(len) = usize::try_from(len) else { return Ok(Self::Name(path)) };
            path = Path::join(if link[0] == b'/' { b"" } else { path.folder() }, &link[..len])?;
        }
        Err(io::Error::from_raw_os_error(libc::ELOOP))
    }
}
