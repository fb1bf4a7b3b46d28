//! POSIX threads, since `std::thread` aborts without memory.

use super::cores::Cores;
use super::signals::Blocked;
use std::ffi::c_void;
use std::mem::MaybeUninit;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

/// The stack that a worker's own frames may take.
const FRAME_BYTES: usize = 1 << 20;

pub(crate) type Start = extern "C" fn(*mut c_void) -> *mut c_void;

/// A thread that has not been joined.
pub(crate) struct Thread(libc::pthread_t);

/// Why a thread did not start.
#[derive(PartialEq, Eq)]
pub(crate) enum Refusal {
    Resources,
    /// A sandbox may forbid choosing cores, which glibc then reports as a failure to start.
    Settings,
}

impl Thread {
    /// Runs `start(argument)` on `cores`, with all signals blocked so that the host's handlers never run there.
    ///
    /// # Safety
    /// That call must be safe on another thread until this one is joined.
    #[cfg_attr(not(target_env = "gnu"), expect(unused_variables, reason = "only glibc starts a thread on given cores"))]
    pub(crate) unsafe fn spawn(start: Start, argument: *mut c_void, cores: Option<&Cores>) -> Result<Self, Refusal> {
        let mut attributes = MaybeUninit::uninit();
        let mut thread = MaybeUninit::uninit();
        let _inherited = Blocked::all_but(&[]);
        // SAFETY: each value is initialised by the first call that takes it, and `thread` only counts on success. The
        // mask is as long as stated.
        unsafe {
            if libc::pthread_attr_init(attributes.as_mut_ptr()) != 0 {
                return Err(Refusal::Resources);
            }
            libc::pthread_attr_setstacksize(attributes.as_mut_ptr(), stack_bytes());
            #[cfg(target_env = "gnu")]
            if let Some(mask) = cores.map(Cores::words) {
                libc::pthread_attr_setaffinity_np(attributes.as_mut_ptr(), size_of_val(mask), mask.as_ptr().cast());
            }
            let status = libc::pthread_create(thread.as_mut_ptr(), attributes.as_ptr(), start, argument);
            libc::pthread_attr_destroy(attributes.as_mut_ptr());
            match status {
                0 => Ok(Self(thread.assume_init())),
                libc::EAGAIN => Err(Refusal::Resources),
                _ => Err(Refusal::Settings),
            }
        }
    }

    pub(crate) fn join(self) {
        // SAFETY: the thread was started by `spawn`, and this consumes its only name.
        unsafe { libc::pthread_join(self.0, std::ptr::null_mut()) };
    }
}

/// The size of a worker's stack. glibc takes the thread-local storage of the whole process out of that.
pub(crate) fn stack_bytes() -> usize {
    static BYTES: AtomicUsize = AtomicUsize::new(0);
    if BYTES.load(Relaxed) == 0 {
        /// No system has larger pages.
        const PAGE_BYTES: usize = 64 << 10;
        #[cfg(not(target_os = "macos"))]
        let storage = super::storage::bytes_in_stack();
        #[cfg(target_os = "macos")]
        let storage = 0;
        BYTES.store((FRAME_BYTES + storage).next_multiple_of(PAGE_BYTES), Relaxed);
    }
    BYTES.load(Relaxed)
}

/// Reaches this thread's share of our thread-local storage through a TLS descriptor.
///
/// glibc allocates the storage of a library from `dlopen` at each thread's first use, and ends the process if it cannot.
/// But a library with one such descriptor gets it from a reserve in every thread, while the process's reserve lasts.
/// AArch64 always uses descriptors.
#[inline(never)]
#[allow(named_asm_labels, reason = "the label is defined only if it is not yet")]
pub(crate) fn claim_local_storage() {
    #[cfg(all(target_arch = "x86_64", target_env = "gnu"))]
    // SAFETY: this is the sequence of the psABI for finding a variable's offset, on a variable of our own.
    unsafe {
        std::arch::asm!(
            ".pushsection .tbss,\"awT\",@nobits",
            ".ifndef mblas_descriptor_target",
            ".type mblas_descriptor_target,@tls_object",
            "mblas_descriptor_target: .zero 1",
            ".endif",
            ".popsection",
            "leaq mblas_descriptor_target@tlsdesc(%rip), %rax",
            "call *mblas_descriptor_target@tlscall(%rax)",
            clobber_abi("C"),
            options(att_syntax),
        );
    }
}
