//! Running a call without the interpreter's lock, while Ctrl-C and a progress function can still stop it.

use mblas::ffi::library::MB_set_progress;
use mblas::ffi::status::{MB_OK, MB_last_error, MBStatus};
use pyo3::prelude::*;
use std::cell::Cell;
use std::ffi::{CStr, c_int, c_void};

struct Watch<'a> {
    progress: Option<&'a Py<PyAny>>,
    /// What a signal handler or the progress function has raised.
    raised: Cell<Option<PyErr>>,
}

thread_local! {
    /// The [`Watch`] of this thread's call. A progress function may make calls of its own.
    static CURRENT: Cell<*mut c_void> = const { Cell::new(std::ptr::null_mut()) };
}

unsafe extern "C" fn report(watch: *mut c_void, done: f64) -> c_int {
    // SAFETY: the callback is set only while its watch lives, and runs on the watch's own thread.
    let watch = unsafe { &*watch.cast::<Watch>() };
    let ask = |py: Python| {
        py.check_signals().and_then(|()| watch.progress.map(|f| f.call1(py, (done,))).transpose().map(drop))
    };
    // Once the interpreter is shutting down, nobody waits for the result.
    let outcome = Python::try_attach(|py| ask(py).map_err(|error| watch.raised.set(Some(error))));
    c_int::from(outcome != Some(Ok(())))
}

/// Returns the one before.
fn set_watch(watch: *mut c_void) -> *mut c_void {
    // SAFETY: `report` takes a live watch, and the caller sets the former one again before this one ends.
    unsafe { MB_set_progress((!watch.is_null()).then_some(report), watch) };
    CURRENT.replace(watch)
}

/// Makes the call, and turns its status into the exception that `mblas._errors` chooses.
pub fn run(py: Python, progress: Option<&Py<PyAny>>, call: &dyn Fn() -> MBStatus) -> PyResult<()> {
    struct OnThisThread<'a>(&'a dyn Fn() -> MBStatus);
    // SAFETY: `detach` runs its closure on this thread, and the call holds no Python object.
    unsafe impl Sync for OnThisThread<'_> {}

    let (watch, call) = (Watch { progress, raised: Cell::new(None) }, &OnThisThread(call));
    let former = set_watch((&raw const watch).cast_mut().cast());
    let status = py.detach(|| { call }.0());
    set_watch(former);
    match watch.raised.take() {
        Some(error) => Err(error),
        None if status == MB_OK => Ok(()),
        None => {
            // SAFETY: the text is a C string, and is copied before this thread's next call.
            let message = unsafe { CStr::from_ptr(MB_last_error()) }.to_string_lossy().into_owned();
            Err(PyErr::from_value(py.import("mblas._errors")?.call_method1("error_for", (status, message))?))
        }
    }
}
