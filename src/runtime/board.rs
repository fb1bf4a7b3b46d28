//! Where the leader of a call, which is the calling thread, posts jobs for its workers and stops them.
//!
//! The board is all that a worker touches outside a job or while it is halted. It is not on the leader's stack.

use super::panics::contain;
use crate::error::{Error, Result};
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicBool, AtomicUsize};
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

/// How long a thread waits awake. Waking from sleep costs tens of microseconds, as much as a short job.
const SPIN: Duration = Duration::from_micros(500);
/// How often a sleeping leader wakes to attend to the host.
const NAP: Duration = Duration::from_millis(20);

/// A worker's share of a parallel loop.
pub(super) type Job<'a> = &'a (dyn Fn(&Board) -> Result<()> + Sync);

pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Waits awake for a while; returns whether `ready` came true.
fn spin_until(ready: impl Fn() -> bool) -> bool {
    let start = Instant::now();
    while start.elapsed() < SPIN {
        for _ in 0..64 {
            if ready() {
                return true;
            }
            std::hint::spin_loop();
        }
        std::thread::yield_now();
    }
    false
}

#[derive(Default)]
struct State {
    job: Option<Job<'static>>,
    /// How many more workers may join the job.
    seats: usize,
    /// Workers inside the job that stand still.
    parked: usize,
    /// The job's first error.
    error: Option<Error>,
    dismissed: bool,
}

/// The atomics are written under the lock, and may be read without it.
#[derive(Default)]
pub(super) struct Board {
    state: Mutex<State>,
    /// Counts new jobs, and the dismissal.
    edition: AtomicUsize,
    /// Workers inside the job.
    busy: AtomicUsize,
    failed: AtomicBool,
    halted: AtomicBool,
    for_workers: Condvar,
    for_leader: Condvar,
}

/// While this lives, workers may be inside a job that borrows from the leader's stack.
struct Posted<'a>(&'a Board);

impl Drop for Posted<'_> {
    #[inline]
    fn drop(&mut self) {
        if std::thread::panicking() {
            self.0.record(Err(Error::PANIC));
            self.0.resume();
            self.0.withdraw(&|| ());
            self.0.take_error();
        }
    }
}

impl Board {
    fn announce(&self, change: impl FnOnce(&mut State)) {
        let mut state = lock(&self.state);
        change(&mut state);
        self.edition.fetch_add(1, Release);
        drop(state);
        self.for_workers.notify_all();
    }

    /// Offers `job` to `seats` workers and runs `own_part`. Workers that have not joined by then are too late; the others
    /// are waited for, with calls to `while_waiting`. Returns the first error of any part.
    pub(super) fn share(
        &self, seats: usize, job: Job<'_>, own_part: &dyn Fn() -> Result<()>, while_waiting: &dyn Fn(),
    ) -> Result<()> {
        // SAFETY: workers call the job only between taking a seat and leaving `busy`. The offer is withdrawn and `busy`
        // has reached zero before this function returns or, through `Posted`, unwinds.
        let job = unsafe { std::mem::transmute::<Job<'_>, Job<'static>>(job) };
        let _posted = Posted(self);
        self.announce(|state| (state.job, state.seats) = (Some(job), seats));
        self.record(contain(own_part));
        self.withdraw(while_waiting);
        if self.has_failed() { Err(self.take_error()) } else { Ok(()) }
    }

    fn withdraw(&self, while_waiting: &dyn Fn()) {
        lock(&self.state).job = None;
        let all_left = || self.busy.load(Acquire) == 0;
        if !spin_until(all_left) {
            while !all_left() {
                drop(self.for_leader.wait_timeout_while(lock(&self.state), NAP, |_| !all_left()));
                while_waiting();
            }
        }
    }

    fn record(&self, outcome: Result<()>) {
        if let Err(error) = outcome {
            let mut state = lock(&self.state);
            state.error.get_or_insert(error);
            self.failed.store(true, Relaxed);
        }
    }

    fn take_error(&self) -> Error {
        let mut state = lock(&self.state);
        self.failed.store(false, Relaxed);
        state.error.take().unwrap_or(Error::PANIC)
    }

    /// Whether a part of the job has failed, so that the rest is not needed.
    #[inline]
    pub(crate) fn has_failed(&self) -> bool {
        self.failed.load(Relaxed)
    }

    /// Returns once every worker is outside the job or stands at a [`Self::checkpoint`].
    pub(crate) fn halt(&self) {
        let state = lock(&self.state);
        self.halted.store(true, Relaxed);
        drop(self.for_leader.wait_while(state, |state| state.parked < self.busy.load(Relaxed)));
    }

    pub(crate) fn resume(&self) {
        let state = lock(&self.state);
        self.halted.store(false, Relaxed);
        drop(state);
        self.for_workers.notify_all();
    }

    /// Ends the workers. Those that are halted leave their job without another step of it.
    pub(crate) fn dismiss(&self) {
        self.announce(|state| state.dismissed = true);
    }

    pub(crate) fn is_dismissed(&self) -> bool {
        lock(&self.state).dismissed
    }

    /// Where a worker stands still while the board is halted.
    #[inline]
    pub(crate) fn checkpoint(&self) {
        if self.halted.load(Relaxed) {
            self.park();
        }
    }

    #[cold]
    fn park(&self) {
        let mut state = lock(&self.state);
        state.parked += 1;
        self.for_leader.notify_one();
        let waiting = self.for_workers.wait_while(state, |state| self.halted.load(Relaxed) && !state.dismissed);
        let mut state = waiting.unwrap_or_else(PoisonError::into_inner);
        state.parked -= 1;
        if state.dismissed {
            drop(state);
            // What the job borrows is gone. Unwinding runs only the destructors of what this thread owns.
            #[expect(clippy::disallowed_methods, reason = "an empty box allocates nothing")]
            std::panic::resume_unwind(Box::new(()));
        }
    }

    /// A worker's life.
    pub(crate) fn serve(&self) {
        let mut seen = 0;
        loop {
            let is_new = || self.edition.load(Acquire) != seen;
            spin_until(is_new);
            let waiting = self.for_workers.wait_while(lock(&self.state), |_| !is_new());
            let mut state = waiting.unwrap_or_else(PoisonError::into_inner);
            seen = self.edition.load(Acquire);
            if state.dismissed {
                return;
            }
            if let (Some(job), 1..) = (state.job, state.seats) {
                state.seats -= 1;
                self.busy.fetch_add(1, Release);
                drop(state);
                self.record(contain(|| {
                    self.checkpoint();
                    job(self)
                }));
                let state = lock(&self.state);
                self.busy.fetch_sub(1, Release);
                drop(state);
                self.for_leader.notify_one();
            }
        }
    }
}
