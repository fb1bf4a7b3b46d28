//! Opening and replacing files without allocating, which `std::fs` does for long paths.

use crate::error::{Error, Result};
use std::ffi::{CStr, c_int};
use std::fs::{File, Metadata};
use std::io::{self, Write};
use std::os::fd::FromRawFd;
use std::os::unix::fs::{MetadataExt, fchown};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

const PATH_BYTES: usize = libc::PATH_MAX as usize;
/// Linux follows no more symbolic links than this.
const MOST_LINKS: usize = 40;

fn checked(result: c_int) -> io::Result<c_int> {
    if result < 0 { Err(io::Error::last_os_error()) } else { Ok(result) }
}

fn open_with(path: &CStr, flags: c_int, mode: u32) -> io::Result<File> {
    loop {
        // SAFETY: the path ends in NUL.
        match checked(unsafe { libc::open(path.as_ptr(), flags | libc::O_CLOEXEC | libc::O_NOCTTY, mode) }) {
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            // SAFETY: the descriptor is new, and nothing else owns it.
            opened => return opened.map(|descriptor| unsafe { File::from_raw_fd(descriptor) }),
        }
    }
}

pub fn open(path: &CStr) -> Result<File> {
    open_with(path, libc::O_RDONLY, 0).map_err(|reason| Error::system("cannot open the file", &reason))
}

/// A path on the stack, followed by NULs.
struct Path([u8; PATH_BYTES]);

impl Path {
    fn join(folder: &[u8], name: &[u8]) -> io::Result<Self> {
        let mut path = [0; PATH_BYTES];
        let mut room = &mut path[..PATH_BYTES - 1];
        let fits = room.write_all(folder).and_then(|()| room.write_all(name));
        fits.map(|()| Self(path)).map_err(|_| io::Error::from_raw_os_error(libc::ENAMETOOLONG))
    }

    fn text(&self) -> &CStr {
        CStr::from_bytes_until_nul(&self.0).unwrap_or_default()
    }

    /// Up to and including the last slash.
    fn folder(&self) -> &[u8] {
        &self.0[..self.0.iter().rposition(|&byte| byte == b'/').map_or(0, |slash| slash + 1)]
    }

    /// Where the symbolic links at `path` lead, which need not exist. `None` if they name an open descriptor, as
    /// /dev/stdout does.
    fn behind_links(path: &CStr) -> io::Result<Option<Self>> {
        let (mut path, mut link) = (Self::join(b"", path.to_bytes())?, [0_u8; PATH_BYTES]);
        for _ in 0..=MOST_LINKS {
            if path.0.starts_with(b"/dev/fd/") || path.0.starts_with(b"/proc/") && path.folder().ends_with(b"/fd/") {
                return Ok(None);
            }
            // SAFETY: the path ends in NUL, and `link` has the stated room.
            let len = unsafe { libc::readlink(path.text().as_ptr(), link.as_mut_ptr().cast(), link.len()) };
            let Ok(len) = usize::try_from(len) else { return Ok(Some(path)) };
            path = Self::join(if link[0] == b'/' { b"" } else { path.folder() }, &link[..len])?;
        }
        Err(io::Error::from_raw_os_error(libc::ELOOP))
    }
}

/// A new file that is removed again unless it takes another's place.
struct Draft {
    file: File,
    path: Option<Path>,
}

impl Draft {
    fn beside(target: &Path, mode: u32) -> io::Result<Self> {
        static SERIAL: AtomicU64 = AtomicU64::new(0);
        loop {
            let mut name = [0; 64];
            write!(&mut name[..], ".mblas-{}-{}.tmp", std::process::id(), SERIAL.fetch_add(1, Relaxed))?;
            let path = Path::join(target.folder(), &name)?;
            match open_with(path.text(), libc::O_WRONLY | libc::O_CREAT | libc::O_EXCL, mode) {
                Err(error) if error.kind() == io::ErrorKind::AlreadyExists => {}
                opened => return opened.map(|file| Self { file, path: Some(path) }),
            }
        }
    }

    fn replace(mut self, target: &Path, old: Option<&Metadata>) -> io::Result<()> {
        if let Some(old) = old {
            // Only some users may give a file away, and some file systems have no modes.
            let _ = fchown(&self.file, Some(old.uid()), None);
            let _ = fchown(&self.file, None, Some(old.gid()));
            let _ = self.file.set_permissions(old.permissions());
        }
        // A full disk may show only now.
        self.file.sync_data()?;
        if let Some(path) = &self.path {
            // SAFETY: both paths end in NUL.
            checked(unsafe { libc::rename(path.text().as_ptr(), target.text().as_ptr()) })?;
        }
        self.path = None;
        Ok(())
    }
}

impl Drop for Draft {
    fn drop(&mut self) {
        if let Some(path) = &self.path {
            // SAFETY: the path ends in NUL.
            unsafe { libc::unlink(path.text().as_ptr()) };
        }
    }
}

/// While it lives, a closed pipe or a limit on file size fails this thread's writes instead of ending the process.
struct Muted {
    before: libc::sigset_t,
}

impl Muted {
    const SIGNALS: [c_int; 2] = [libc::SIGPIPE, libc::SIGXFSZ];

    fn set_of(signals: &[c_int]) -> libc::sigset_t {
        // SAFETY: a set is plain data, and these calls only write to it.
        unsafe {
            let mut set = std::mem::zeroed();
            libc::sigemptyset(&mut set);
            signals.iter().for_each(|&signal| _ = libc::sigaddset(&mut set, signal));
            set
        }
    }

    fn new() -> Self {
        let mut before = Self::set_of(&[]);
        // SAFETY: both sets are initialised.
        unsafe { libc::pthread_sigmask(libc::SIG_BLOCK, &Self::set_of(&Self::SIGNALS), &mut before) };
        Self { before }
    }
}

impl Drop for Muted {
    fn drop(&mut self) {
        let mut pending = Self::set_of(&[]);
        // SAFETY: all sets are initialised. `sigwait` returns at once, as its signal is pending and blocked.
        unsafe {
            libc::sigpending(&mut pending);
            for signal in Self::SIGNALS {
                if libc::sigismember(&pending, signal) == 1 && libc::sigismember(&self.before, signal) == 0 {
                    libc::sigwait(&Self::set_of(&[signal]), &mut 0);
                }
            }
            libc::pthread_sigmask(libc::SIG_SETMASK, &self.before, std::ptr::null_mut());
        }
    }
}

pub fn write_failure(reason: io::Error) -> Error {
    Error::system("cannot write the file", &reason)
}

/// Lets `fill` write the file at `path`. A regular file is replaced whole or not at all, and keeps its mode and the
/// symbolic links to it. A device, a pipe or an open descriptor is appended to.
pub fn replace(path: &CStr, fill: &mut dyn FnMut(&mut dyn Write) -> Result<()>) -> Result<()> {
    let _muted = Muted::new();
    let target = Path::behind_links(path).map_err(write_failure)?;
    let old = match open_with(path, libc::O_WRONLY | libc::O_APPEND, 0) {
        Ok(mut file) => match file.metadata().map_err(write_failure)? {
            old if old.is_file() && target.is_some() => Some(old),
            _ => return fill(&mut file),
        },
        Err(error) if error.kind() == io::ErrorKind::NotFound => None,
        Err(error) => return Err(write_failure(error)),
    };
    let target = target.ok_or(io::Error::from_raw_os_error(libc::ENOENT)).map_err(write_failure)?;
    let mut draft = Draft::beside(&target, if old.is_some() { 0o600 } else { 0o666 })
        .map_err(|reason| Error::system("cannot create a file in that folder", &reason))?;
    fill(&mut draft.file)?;
    draft.replace(&target, old.as_ref()).map_err(write_failure)
}
