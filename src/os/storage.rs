//! The thread-local storage of the process, which an ELF system takes out of each new thread's stack.

use super::symbols::Scope;
use std::ffi::{c_int, c_void};

pub(super) fn bytes_in_stack() -> usize {
    least_stack().unwrap_or_else(declared_storage)
}

/// glibc's own figure, which alone counts the room that `GLIBC_TUNABLES` adds. A static program cannot find it.
fn least_stack() -> Option<usize> {
    type Query = unsafe extern "C" fn(*const libc::pthread_attr_t) -> usize;
    // SAFETY: that is the function's type, and zero bits are attributes that it can read.
    unsafe { Some(Scope::GLOBAL.function::<Query>(c"__pthread_get_minstack")?(&std::mem::zeroed())) }
}

/// The thread-local storage that the program and its libraries declare.
fn declared_storage() -> usize {
    unsafe extern "C" fn add(module: *mut libc::dl_phdr_info, _: usize, total: *mut c_void) -> c_int {
        // SAFETY: the C library describes a loaded module, and `total` is the variable below.
        unsafe {
            let segments = std::slice::from_raw_parts((*module).dlpi_phdr, (*module).dlpi_phnum.into());
            for segment in segments.iter().filter(|segment| segment.p_type == libc::PT_TLS) {
                *total.cast::<usize>() += (segment.p_memsz + segment.p_align) as usize;
            }
        }
        0
    }
    let mut total = 0_usize;
    // SAFETY: `add` treats its last argument as this variable.
    unsafe { libc::dl_iterate_phdr(Some(add), (&raw mut total).cast()) };
    total
}
