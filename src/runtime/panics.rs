//! The panic boundary.

use super::allocator::take_starved;
use crate::error::{Error, Result};
use std::cell::Cell;
use std::panic::{self, AssertUnwindSafe, PanicHookInfo};
use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

type Hook = Box<dyn Fn(&PanicHookInfo<'_>) + Send + Sync>;

static HOOKED: AtomicBool = AtomicBool::new(false);
static PREVIOUS_HOOK: OnceLock<Hook> = OnceLock::new();

thread_local! {
    static CONTAINED: Cell<bool> = const { Cell::new(false) };
}

/// Runs `body`, and turns a panic into an error without printing anything.
#[inline]
pub fn contain<T>(body: impl FnOnce() -> Result<T>) -> Result<T> {
    if !HOOKED.load(Relaxed) {
        install_hook();
    }
    let outer = CONTAINED.replace(true);
    take_starved();
    let result = panic::catch_unwind(AssertUnwindSafe(body));
    CONTAINED.set(outer);
    result.unwrap_or_else(|_| Err(if take_starved() { Error::NO_MEMORY } else { Error::PANIC }))
}

/// Silences our own panics and leaves those of a Rust host to its hook. Boxing a closure without captures does not
/// allocate, and no caller waits for another, so this is safe without memory and after `fork`.
#[cold]
fn install_hook() {
    if std::thread::panicking() || HOOKED.swap(true, Relaxed) {
        return;
    }
    let _ = PREVIOUS_HOOK.set(panic::take_hook());
    panic::set_hook(Box::new(|info| {
        if let (false, Some(previous)) = (CONTAINED.get(), PREVIOUS_HOOK.get()) {
            previous(info);
        }
    }));
}
