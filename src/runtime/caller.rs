//! The calling thread's side of a call: what it has put aside of the host's state, and when it gives that back.
//!
//! A signal handler may jump out of the call. That is safe only where no worker runs and `malloc` is not at work. So a
//! long call blocks signals, and visits the host for them, as it does for the progress callback.

use super::progress::{Reporter, Tally};
use super::settings::affordable_threads;
use super::team::Team;
use crate::error::Result;
use crate::os::clock;
use crate::os::float::HostFloats;
use crate::os::signals::{self, Blocked};
use std::cell::{Cell, RefCell};
use std::time::Duration;

/// A call on one thread blocks signals from this age on, which makes the system calls cheap beside its work.
const BLOCK_AFTER: Duration = Duration::from_millis(1);
/// How often a call looks for signals that it has put off.
const LOOK_INTERVAL: Duration = Duration::from_millis(20);

/// The fields are dropped in order: the workers end, then the host gets its state back, and then its handlers run.
pub(super) struct Caller {
    pub team: Team,
    floats: HostFloats,
    blocked: RefCell<Option<Blocked>>,
    /// When to look for signals next; `None` before the clock is first read.
    next_look: Cell<Option<Duration>>,
    /// The most threads that the call may use; 0 until that is needed.
    thread_limit: Cell<usize>,
    pub reporter: Reporter,
}

impl Caller {
    #[inline(always)]
    pub(crate) fn enter() -> Self {
        Self {
            team: Team::default(),
            floats: HostFloats::put_aside(),
            blocked: RefCell::new(None),
            next_look: Cell::new(None),
            thread_limit: Cell::new(0),
            reporter: Reporter::default(),
        }
    }

    pub(crate) fn thread_limit(&self) -> usize {
        if self.thread_limit.get() == 0 {
            self.share_cores([1; 2]);
        }
        self.thread_limit.get()
    }

    pub(crate) fn share_cores(&self, sharers: [usize; 2]) {
        self.thread_limit.set(affordable_threads(sharers));
    }

    /// Ends the workers and lowers the limit well below `used`, for another attempt.
    pub(crate) fn use_fewer_threads(&mut self, used: usize) {
        self.team = Team::default();
        self.thread_limit.set(used.div_ceil(4));
    }

    /// Must come before the first worker starts.
    pub(crate) fn block_signals(&self) {
        let mut blocked = self.blocked.borrow_mut();
        if blocked.is_none() {
            *blocked = Some(Blocked::asynchronous());
            self.team.disband_forsaken();
        }
    }

    /// For a call that may wait for another process, and starts no threads.
    pub(crate) fn never_block_signals(&self) {
        self.next_look.set(Some(Duration::MAX));
    }

    /// Lets the host handle its signals, and reports progress, if either is due.
    pub(crate) fn attend(&self, tally: &Tally) -> Result<()> {
        let now = clock::coarse();
        if self.is_time_to_look(now) && self.delays_a_signal() {
            self.visit_host(&mut || ())?;
        }
        if let Some(report) = self.reporter.due(tally, now) {
            self.visit_host(&mut || report.make(tally))?;
            self.reporter.restart_clock(clock::coarse());
        }
        Ok(())
    }

    fn is_time_to_look(&self, now: Duration) -> bool {
        let (due, next) = match self.next_look.get() {
            None => (false, now + BLOCK_AFTER),
            Some(next) if now < next => (false, next),
            Some(_) => (true, now + LOOK_INTERVAL),
        };
        self.next_look.set(Some(next));
        due
    }

    #[cold]
    fn delays_a_signal(&self) -> bool {
        if self.blocked.borrow().is_none() {
            self.team.disband_forsaken();
            // A handler on the wrong thread is the greater danger, and without workers there is a choice.
            if !signals::would_stray() {
                self.block_signals();
            }
        }
        self.blocked.borrow().as_ref().is_some_and(|blocked| {
            blocked.spare_unhandled();
            blocked.delays_any()
        })
    }

    /// Runs pending handlers and then `visit` as if the call had returned.
    #[cold]
    fn visit_host(&self, visit: &mut dyn FnMut()) -> Result<()> {
        self.team.while_halted(&mut || {
            self.floats.lend(|| {
                let was_blocked = self.blocked.take().is_some();
                visit();
                self.blocked.replace(was_blocked.then(Blocked::asynchronous));
            })
        })
    }
}
