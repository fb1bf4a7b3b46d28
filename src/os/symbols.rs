//! Finding functions that the process may or may not have.

use std::ffi::{CStr, c_void};

/// Where to look: everywhere that the host's own code would, or in one library.
pub(super) struct Scope(*mut c_void);

impl Scope {
    pub(crate) const GLOBAL: Self = Self(libc::RTLD_DEFAULT);

    /// The library of this name, if the process has loaded it, however privately.
    pub(crate) fn of_loaded(name: &CStr) -> Option<Self> {
        // SAFETY: the name ends in NUL, and with `RTLD_NOLOAD` no code is loaded or run.
        found(unsafe { libc::dlopen(name.as_ptr(), libc::RTLD_LAZY | libc::RTLD_NOLOAD) }).map(Self)
    }

    /// # Safety
    /// `F` must be the type of a pointer to that function, and not be used after this scope is dropped.
    pub(super) unsafe fn function<F: Copy>(&self, name: &CStr) -> Option<F> {
        const { assert!(size_of::<F>() == size_of::<*mut c_void>()) };
        // SAFETY: the handle is open and the name ends in NUL. The type is the caller's obligation.
        unsafe { found(libc::dlsym(self.0, name.as_ptr())).map(|address| std::mem::transmute_copy(&address)) }
    }
}

impl Drop for Scope {
    fn drop(&mut self) {
        if self.0 != libc::RTLD_DEFAULT {
            // SAFETY: `of_loaded` opened the handle.
            unsafe { libc::dlclose(self.0) };
        }
    }
}

/// A failure leaves a message that the host would take for its own. One `dlerror` takes it, and the next frees it.
fn found(address: *mut c_void) -> Option<*mut c_void> {
    if address.is_null() {
        // SAFETY: `dlerror` has no preconditions, and its state is this thread's own.
        unsafe { [libc::dlerror(), libc::dlerror()] };
    }
    (!address.is_null()).then_some(address)
}
