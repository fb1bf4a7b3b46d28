//! Progress reports and cancelling.

use crate::error::{Error, Result};
use std::cell::Cell;
use std::ffi::{c_int, c_void};
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::time::Duration;

const REPORT_INTERVAL: Duration = Duration::from_millis(200);

/// A caller's progress function with its argument.
#[derive(Clone, Copy)]
pub struct Callback {
    report: unsafe extern "C" fn(*mut c_void, f64) -> c_int,
    user: *mut c_void,
}

impl Callback {
    /// # Safety
    /// `report(user, _)` must be safe to call on this thread for as long as the callback is set.
    pub unsafe fn new(report: unsafe extern "C" fn(*mut c_void, f64) -> c_int, user: *mut c_void) -> Self {
        Self { report, user }
    }
}

thread_local! {
    static CALLBACK: Cell<Option<Callback>> = const { Cell::new(None) };
}

/// Sets the callback for this thread's calls.
pub fn set_progress(callback: Option<Callback>) {
    CALLBACK.set(callback);
}

/// The state of one call that all its threads share.
#[derive(Default)]
pub(super) struct Tally {
    /// Whether a callback is set. Without one nothing is counted.
    pub watched: bool,
    pub done: AtomicU64,
    cancelled: AtomicBool,
}

impl Tally {
    #[inline]
    pub(super) fn new() -> Self {
        Self { watched: CALLBACK.get().is_some(), ..Self::default() }
    }

    pub(super) fn check(&self) -> Result<()> {
        if self.cancelled.load(Relaxed) { Err(Error::CANCELLED) } else { Ok(()) }
    }
}

/// How much work fills the rest of the bar, from the moment of the estimate.
#[derive(Clone, Copy)]
struct Estimate {
    fraction_then: f64,
    done_then: u64,
    work: f64,
}

impl Estimate {
    /// Estimates err, so the last quarter is stretched over any amount of work: twice the estimate reaches 0.91.
    fn fraction(self, done: u64) -> f64 {
        const KNEE: f64 = 0.75;
        let ratio = done.wrapping_sub(self.done_then) as f64 / self.work.max(1.0);
        let share = if ratio <= KNEE { ratio } else { 1.0 - (1.0 - KNEE) * KNEE / ratio };
        self.fraction_then + (1.0 - self.fraction_then) * share
    }
}

/// The calling thread's side: it alone estimates, and runs the callback.
#[derive(Default)]
pub(super) struct Reporter {
    estimate: Cell<Option<Estimate>>,
    last_time: Cell<Option<Duration>>,
}

impl Reporter {
    pub(crate) fn has_estimate(&self) -> bool {
        self.estimate.get().is_some()
    }

    /// Spreads `work` over what is left of the bar, which therefore never falls.
    pub(super) fn expect(&self, tally: &Tally, work: f64) {
        let done = tally.done.load(Relaxed);
        let fraction = self.estimate.get().map_or(0.0, |estimate| estimate.fraction(done));
        self.estimate.set(Some(Estimate { fraction_then: fraction, done_then: done, work }));
    }

    /// 0 until there is an estimate.
    pub(super) fn fraction(&self, tally: &Tally) -> f64 {
        self.estimate.get().map_or(0.0, |estimate| estimate.fraction(tally.done.load(Relaxed)))
    }

    /// The report to make now, if any. The first question starts the clock.
    #[inline]
    pub(crate) fn due(&self, tally: &Tally, now: Duration) -> Option<Report> {
        if !tally.watched || tally.check().is_err() {
            return None;
        }
        let last = self.last_time.get().unwrap_or(now);
        self.last_time.set(Some(last));
        (now >= last + REPORT_INTERVAL).then(|| Report { fraction: self.fraction(tally) })
    }

    pub(crate) fn restart_clock(&self, now: Duration) {
        self.last_time.set(Some(now));
    }
}

#[derive(Clone, Copy)]
pub(super) struct Report {
    fraction: f64,
}

impl Report {
    /// Runs this thread's callback, which may cancel the call.
    pub(super) fn make(self, tally: &Tally) {
        // SAFETY: the callback is set for this thread, which `Callback::new` requires to be enough.
        if CALLBACK.get().is_some_and(|callback| unsafe { (callback.report)(callback.user, self.fraction) } != 0) {
            tally.cancelled.store(true, Relaxed);
        }
    }
}
