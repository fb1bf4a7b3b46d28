//! Putting off the host's signal handlers on this thread.

use libc::sigset_t;
use std::ffi::c_int;
use std::ptr::{null, null_mut};

/// The signals of a fault in this thread. Blocking one would end the process instead of running its handler.
const FAULTS: [c_int; 7] =
    [libc::SIGSEGV, libc::SIGBUS, libc::SIGFPE, libc::SIGILL, libc::SIGTRAP, libc::SIGSYS, libc::SIGABRT];

pub(super) fn set_of(signals: impl IntoIterator<Item = c_int>) -> sigset_t {
    // SAFETY: a set is plain data, and these calls only write to it. They refuse the C library's own signals.
    unsafe {
        let mut set = std::mem::zeroed();
        libc::sigemptyset(&mut set);
        signals.into_iter().for_each(|signal| _ = libc::sigaddset(&mut set, signal));
        set
    }
}

pub(super) fn contains(set: &sigset_t, signal: c_int) -> bool {
    // SAFETY: the call only reads the set.
    unsafe { libc::sigismember(set, signal) == 1 }
}

pub(super) fn pending() -> sigset_t {
    let mut set = set_of([]);
    // SAFETY: the call only writes the set.
    unsafe { libc::sigpending(&mut set) };
    set
}

fn has_handler(signal: c_int) -> bool {
    // SAFETY: an action is plain data, and without a new one the call only writes the old one.
    unsafe {
        let mut action: libc::sigaction = std::mem::zeroed();
        libc::sigaction(signal, null(), &mut action) == 0
            && ![libc::SIG_DFL, libc::SIG_IGN].contains(&action.sa_sigaction)
    }
}

/// Signals that this thread blocks until the value is dropped. The pending ones are handled then.
pub(crate) struct Blocked {
    pub(super) before: sigset_t,
}

impl Blocked {
    pub(super) fn these(signals: &sigset_t) -> Self {
        let mut before = set_of([]);
        // SAFETY: both sets are initialised.
        unsafe { libc::pthread_sigmask(libc::SIG_BLOCK, signals, &mut before) };
        Self { before }
    }

    /// Every signal but `spared`.
    pub(super) fn all_but(spared: &[c_int]) -> Self {
        let mut signals = set_of([]);
        // SAFETY: the calls only write the set.
        unsafe {
            libc::sigfillset(&mut signals);
            spared.iter().for_each(|&signal| _ = libc::sigdelset(&mut signals, signal));
        }
        Self::these(&signals)
    }

    /// Every signal that can wait.
    pub(crate) fn asynchronous() -> Self {
        Self::all_but(&FAULTS)
    }

    /// The signals that the host itself does not block.
    fn wanted(&self) -> impl Iterator<Item = c_int> {
        #[cfg(not(target_os = "macos"))]
        let last = libc::SIGRTMAX();
        #[cfg(target_os = "macos")]
        let last = libc::SIGUSR2;
        (1..=last).filter(|&signal| !contains(&self.before, signal))
    }

    /// Lets through the signals without a handler, which end or stop the whole process or do nothing.
    pub(crate) fn spare_unhandled(&self) {
        let unhandled = set_of(self.wanted().filter(|&signal| !has_handler(signal)));
        // SAFETY: the set is initialised.
        unsafe { libc::pthread_sigmask(libc::SIG_UNBLOCK, &unhandled, null_mut()) };
    }

    /// Whether a signal waits for this to be dropped.
    pub(crate) fn delays_any(&self) -> bool {
        let pending = pending();
        self.wanted().any(|signal| contains(&pending, signal))
    }
}

impl Drop for Blocked {
    fn drop(&mut self) {
        // SAFETY: the set is initialised.
        unsafe { libc::pthread_sigmask(libc::SIG_SETMASK, &self.before, null_mut()) };
    }
}

/// Whether blocking signals here could send them elsewhere. Linux gives a signal for the process to the main thread if
/// that accepts it, and else to any thread that does.
#[cfg(not(target_os = "macos"))]
pub(crate) fn would_stray() -> bool {
    /// A folder has a link for each folder in it, and two more.
    const LINKS_WITH_ONE_THREAD: libc::nlink_t = 3;
    // SAFETY: the status is plain data, which `stat` only writes, and the path ends in NUL.
    unsafe {
        let mut threads: libc::stat = std::mem::zeroed();
        libc::syscall(libc::SYS_gettid) == libc::getpid().into()
            && (libc::stat(c"/proc/self/task".as_ptr(), &mut threads) != 0 || threads.st_nlink != LINKS_WITH_ONE_THREAD)
    }
}

/// macOS gives it to the first thread that accepts it, and tells only whether there has ever been a second.
#[cfg(target_os = "macos")]
pub(crate) fn would_stray() -> bool {
    unsafe extern "C" {
        safe fn pthread_main_np() -> c_int;
        safe fn pthread_is_threaded_np() -> c_int;
    }
    pthread_main_np() != 0 && pthread_is_threaded_np() != 0
}

/// Whether this thread is in a handler on the stack that `sigaltstack` gave it.
pub(crate) fn on_alternate_stack() -> bool {
    // SAFETY: the description is plain data, and without a new one the call only writes the old one.
    unsafe {
        let mut stack: libc::stack_t = std::mem::zeroed();
        libc::sigaltstack(null(), &mut stack) == 0 && stack.ss_flags & libc::SS_ONSTACK != 0
    }
}
