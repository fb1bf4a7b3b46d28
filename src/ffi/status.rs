//! Statuses, the last error's message, and the boundary that every exported function passes through.

use crate::error::{Error, Result};
use crate::runtime::{Context, catch};
use std::cell::Cell;
use std::ffi::{CStr, c_char, c_int};
use std::io::Write;

/// MB_OK, or one of the errors below.
pub type MBStatus = c_int;

pub const MB_OK: MBStatus = 0;
/// A pointer that is needed is null.
pub const MB_ENULL: MBStatus = 1;
/// The modulus is out of range, or too large for the element type.
pub const MB_EMODULUS: MBStatus = 2;
/// An output names one cell twice, or two outputs share a cell.
pub const MB_ESTRIDE: MBStatus = 3;
/// A size is too large or does not match.
pub const MB_ESIZE: MBStatus = 4;
/// Another argument is invalid.
pub const MB_EARGUMENT: MBStatus = 5;
/// The routine needs a field and the modulus is composite.
pub const MB_ENOTPRIME: MBStatus = 6;
/// There is no inverse, or a divisor is zero.
pub const MB_ESINGULAR: MBStatus = 7;
/// The system has no solution.
pub const MB_EINCONSISTENT: MBStatus = 8;
/// Memory ran out.
pub const MB_ENOMEM: MBStatus = 9;
/// The progress callback asked to stop.
pub const MB_ECANCELLED: MBStatus = 10;
/// A file cannot be read, parsed or written.
pub const MB_EFILE: MBStatus = 11;
/// A fault in MBLAS.
pub const MB_EINTERNAL: MBStatus = 12;
/// A randomised method proved nothing.
pub const MB_EGAVEUP: MBStatus = 13;
/// A call of MPI failed.
pub const MB_ECOMM: MBStatus = 14;

const MESSAGE_BYTES: usize = 256;

thread_local! {
    /// A plain array has no destructor, which would have to outlive `dlclose`.
    static LAST_ERROR: Cell<[u8; MESSAGE_BYTES]> = const { Cell::new([0; MESSAGE_BYTES]) };
}

/// Runs the body of the exported `function`, perhaps again if it runs out of memory.
#[inline(always)]
pub(super) fn call(function: &'static str, body: impl Fn(&Context) -> Result<()>) -> MBStatus {
    call_in_context(function, &body)
}

#[inline(never)]
fn call_in_context(function: &'static str, body: &dyn Fn(&Context) -> Result<()>) -> MBStatus {
    short_call(function, || Context::run_frugally(body))
}

/// Runs a body that is too short to need threads or progress, and uses no floating point.
#[inline(always)]
pub(super) fn short_call(function: &'static str, body: impl FnOnce() -> Result<()>) -> MBStatus {
    guarded(function, || status_of(function, body()))
}

/// An error also becomes this thread's last.
#[inline(always)]
pub(super) fn status_of(function: &'static str, outcome: Result<()>) -> MBStatus {
    outcome.map_or_else(|error| record(function, error), |()| MB_OK)
}

/// The bare boundary, for an export that tries a short way before it turns to [`call`].
#[inline(always)]
pub(super) fn guarded(function: &'static str, body: impl FnOnce() -> MBStatus) -> MBStatus {
    catch(body).unwrap_or_else(|| record(function, Error::PANIC))
}

#[cold]
fn record(function: &str, error: Error) -> MBStatus {
    let mut message = [0; MESSAGE_BYTES];
    // A message that is too long is cut, and keeps its final NUL.
    let _ = write!(&mut message[..MESSAGE_BYTES - 1], "{function}: {error}");
    LAST_ERROR.set(message);
    error.status as MBStatus
}

/// A static description of a status. Never NULL.
#[unsafe(no_mangle)]
pub extern "C" fn MB_strerror(status: c_int) -> *const c_char {
    let text: &CStr = match status {
        MB_OK => c"success",
        MB_ENULL => c"null pointer",
        MB_EMODULUS => c"invalid modulus",
        MB_ESTRIDE => c"invalid strides",
        MB_ESIZE => c"invalid size",
        MB_EARGUMENT => c"invalid argument",
        MB_ENOTPRIME => c"the modulus is not prime",
        MB_ESINGULAR => c"no inverse",
        MB_EINCONSISTENT => c"no solution",
        MB_ENOMEM => c"out of memory",
        MB_ECANCELLED => c"cancelled",
        MB_EFILE => c"file error",
        MB_EINTERNAL => c"internal fault",
        MB_EGAVEUP => c"a randomised method gave up",
        MB_ECOMM => c"communication failed",
        _ => c"unknown status",
    };
    text.as_ptr()
}

/// "function: argument: cause" for the last call that failed on this thread, or "" if none has.
/// The text is valid until the thread's next failure or its end.
#[unsafe(no_mangle)]
pub extern "C" fn MB_last_error() -> *const c_char {
    LAST_ERROR.with(|message| message.as_ptr().cast_const().cast())
}
