//! Holding back the signals that a failed write raises.

use std::ffi::c_int;

/// While it lives, a closed pipe or a limit on file size fails this thread's writes instead of ending the process.
pub struct Muted {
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

    pub fn new() -> Self {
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
