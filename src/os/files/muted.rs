//! Keeping a failed write from ending the process.

use crate::os::signals::{Blocked, contains, pending, set_of};
use std::ffi::c_int;

const SIGNALS: [c_int; 2] = [libc::SIGPIPE, libc::SIGXFSZ];

/// While it lives, a closed pipe or a limit on file size fails this thread's writes instead of ending the process.
pub(super) struct Muted(Blocked);

impl Muted {
    pub(super) fn new() -> Self {
        Self(Blocked::these(&set_of(SIGNALS)))
    }
}

impl Drop for Muted {
    fn drop(&mut self) {
        let pending = pending();
        for signal in SIGNALS {
            if contains(&pending, signal) && !contains(&self.0.before, signal) {
                // SAFETY: the set is initialised. `sigwait` returns at once, as its signal is pending and blocked.
                unsafe { libc::sigwait(&set_of([signal]), &mut 0) };
            }
        }
    }
}
