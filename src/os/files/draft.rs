//! Replacing a file whole or not at all.

use super::calls::{checked, open_with};
use super::path::Path;
use std::fs::{File, Metadata};
use std::io::{self, Write};
use std::os::unix::fs::{MetadataExt, fchown};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

/// A new file that is removed again unless it takes another's place.
pub(super) struct Draft {
    pub file: File,
    path: Option<Path>,
}

impl Draft {
    pub(crate) fn beside(target: &Path, mode: u32) -> io::Result<Self> {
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

    pub(super) fn replace(mut self, target: &Path, old: Option<&Metadata>) -> io::Result<()> {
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
