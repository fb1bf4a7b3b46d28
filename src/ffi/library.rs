//! The library's version and settings.

use super::operand::Place;
use super::status::{MB_OK, MBStatus, guarded, short_call};
use crate::cpu::Cpu;
use crate::runtime::{self, Callback};
use std::ffi::{c_char, c_int, c_void};

/// The version, as "major.minor.patch".
#[unsafe(no_mangle)]
pub extern "C" fn MB_version() -> *const c_char {
    concat!(env!("CARGO_PKG_VERSION"), "\0").as_ptr().cast()
}

/// The instruction set in use: "portable", "avx2", "avx512" or "neon". It is the best that the CPU has, unless the
/// environment variable MBLAS_KERNEL names a lower one when the library is first used. It is "amx" only where that
/// variable asks for it and the system agrees.
#[unsafe(no_mangle)]
pub extern "C" fn MB_kernel_name() -> *const c_char {
    runtime::catch(|| Cpu::chosen().features.name()).unwrap_or(c"portable").as_ptr()
}

/// Sets the most threads that a call may use, for the whole process. 0 means MBLAS_NUM_THREADS, else OMP_NUM_THREADS,
/// else the usable cores. Never fails.
#[unsafe(no_mangle)]
pub extern "C" fn MB_set_num_threads(count: usize) -> MBStatus {
    guarded("MB_set_num_threads", || {
        runtime::set_process_threads(count);
        MB_OK
    })
}

/// Sets the most threads for this thread's calls. 0 follows the process. Never fails.
#[unsafe(no_mangle)]
pub extern "C" fn MB_set_local_threads(count: usize) -> MBStatus {
    guarded("MB_set_local_threads", || {
        runtime::set_local_threads(count);
        MB_OK
    })
}

/// *count = the most threads that this thread's calls may use. Errors: MB_ENULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn MB_get_num_threads(count: *mut usize) -> MBStatus {
    short_call("MB_get_num_threads", || {
        // SAFETY: the C caller's contract.
        unsafe { Place::new("count", count) }?.set(runtime::thread_count());
        Ok(())
    })
}

/// Sets the progress callback for this thread's calls; NULL removes it. It runs on this thread only, about every 0.2 s
/// of a long call, with done in 0..1, and with the caller's floating-point environment and signal mask. It must return
/// (no longjmp, no exception); nonzero cancels the call, which then gives MB_ECANCELLED. Never fails.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn MB_set_progress(
    report: Option<unsafe extern "C" fn(user: *mut c_void, done: f64) -> c_int>, user: *mut c_void,
) -> MBStatus {
    guarded("MB_set_progress", || {
        // SAFETY: the C caller keeps the callback valid while it is set.
        runtime::set_progress(report.map(|report| unsafe { Callback::new(report, user) }));
        MB_OK
    })
}
