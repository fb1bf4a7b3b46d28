//! Progress reports and cancelling.

use crate::error::{Error, Result};
use std::cell::Cell;
use std::ffi::{c_int, c_void};
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::time::{Duration, Instant};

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
pub struct Tally {
    /// Whether a callback is set. Without one nothing is counted.
    pub watched: bool,
    pub done: AtomicU64,
    pub planned: AtomicU64,
    cancelled: AtomicBool,
}

impl Tally {
    pub fn new() -> Self {
        Self { watched: CALLBACK.get().is_some(), ..Self::default() }
    }

    pub fn check(&self) -> Result<()> {
        if self.cancelled.load(Relaxed) { Err(Error::CANCELLED) } else { Ok(()) }
    }

    /// The plan is an estimate, so the last tenth is stretched over any amount of work beyond it.
    pub fn fraction(&self) -> f64 {
        const KNEE: f64 = 0.9;
        let ratio = self.done.load(Relaxed) as f64 / self.planned.load(Relaxed).max(1) as f64;
        if ratio <= KNEE { ratio } else { 1.0 - (1.0 - KNEE) * KNEE / ratio }
    }
}

/// The calling thread's side: it alone runs the callback.
#[derive(Default)]
pub struct Reporter {
    last_time: Cell<Option<Instant>>,
    last_fraction: Cell<f64>,
}

impl Reporter {
    /// Runs the callback if a report is due. The first poll starts the clock.
    pub fn poll(&self, tally: &Tally) {
        let (Some(callback), Ok(())) = (CALLBACK.get(), tally.check()) else { return };
        let now = Instant::now();
        match self.last_time.get() {
            Some(last) if now - last < REPORT_INTERVAL => {}
            Some(_) => {
                self.last_fraction.set(tally.fraction().max(self.last_fraction.get()));
                // SAFETY: the callback is set for this thread, which `Callback::new` requires to be enough.
                if unsafe { (callback.report)(callback.user, self.last_fraction.get()) } != 0 {
                    tally.cancelled.store(true, Relaxed);
                }
                self.last_time.set(Some(Instant::now()));
            }
            None => self.last_time.set(Some(now)),
        }
    }
}
