//! The panic boundary.

use super::allocator::failures;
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
    let outer = CONTAINED.replace(true);
    let failures_before = failures();
    let result = catch(body);
    CONTAINED.set(outer);
    result.unwrap_or_else(|| Err(if failures() == failures_before { Error::PANIC } else { Error::NO_MEMORY }))
}

/// Runs `body`, which calls no other crate, or gives `None` if it panics. Until then this costs nothing.
#[inline(always)]
pub(crate) fn catch<T>(body: impl FnOnce() -> T) -> Option<T> {
    if !HOOKED.load(Relaxed) {
        install_hook();
    }
    panic::catch_unwind(AssertUnwindSafe(body)).ok()
}

fn is_ours(info: &PanicHookInfo) -> bool {
    let sources = file!().strip_suffix("runtime/panics.rs").unwrap_or(file!());
    CONTAINED.get() || info.location().is_some_and(|place| place.file().starts_with(sources))
}

/// Silences our own panics and leaves those of a Rust host to its hook. Boxing a closure without captures does not
/// allocate, and no caller waits for another, so this is safe without memory and after `fork`.
#[cold]
#[expect(clippy::disallowed_methods, reason = "an empty box allocates nothing")]
fn install_hook() {
    if std::thread::panicking() || HOOKED.swap(true, Relaxed) {
        return;
    }
    let _ = PREVIOUS_HOOK.set(panic::take_hook());
    panic::set_hook(Box::new(|info| {
        if let (false, Some(previous)) = (is_ours(info), PREVIOUS_HOOK.get()) {
            previous(info);
        }
    }));
}
