//! Pages, the limits on them, and the habits of the C library's allocator.

use super::text::first_line;
use std::ptr::NonNull;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

/// The address space that glibc's allocator reserves, for good, for each further thread that calls it.
pub(crate) const ARENA_BYTES: usize = 64 << 20;

/// Fresh memory costs a fault per page, which shows beside our kernels unless the pages are huge.
#[cfg(not(target_os = "macos"))]
#[inline]
pub(crate) fn prefer_huge_pages(block: NonNull<u8>, bytes: usize) {
    const HUGE_PAGE: usize = 2 << 20;
    let skip = block.addr().get().wrapping_neg() % HUGE_PAGE;
    let whole = bytes.saturating_sub(skip) / HUGE_PAGE * HUGE_PAGE;
    if whole > 0 {
        // SAFETY: the advice changes no contents, wherever it is given. A refusal is harmless.
        unsafe { libc::madvise(block.as_ptr().wrapping_add(skip).cast(), whole, libc::MADV_HUGEPAGE) };
    }
}

/// macOS takes no such advice.
#[cfg(target_os = "macos")]
pub(crate) fn prefer_huge_pages(_: NonNull<u8>, _: usize) {}

/// The bytes that the process may still map, if `RLIMIT_AS` or `RLIMIT_DATA` limits them.
pub(crate) fn spare_bytes() -> Option<usize> {
    // Each limit, with the field of /proc/self/statm that counts its pages.
    let spare = [(libc::RLIMIT_AS, 0), (libc::RLIMIT_DATA, 5)].into_iter().filter_map(|(resource, field)| {
        let mut limit = libc::rlimit { rlim_cur: libc::RLIM_INFINITY, rlim_max: 0 };
        // SAFETY: the call only writes `limit`.
        unsafe { libc::getrlimit(resource, &mut limit) };
        (limit.rlim_cur != libc::RLIM_INFINITY).then(|| {
            let pages = first_line(c"/proc/self/statm", |line| line.split(' ').nth(field)?.parse::<usize>().ok());
            // SAFETY: `sysconf` has no preconditions.
            let page_bytes = unsafe { libc::sysconf(libc::_SC_PAGESIZE) } as usize;
            (limit.rlim_cur as usize).saturating_sub(pages.unwrap_or(0) * page_bytes)
        })
    });
    spare.min()
}

/// Lets the allocator keep the pages of a call that frees a block of this size, so that the next call finds them.
///
/// glibc returns the free top of its heap to the system once that is twice as large as the largest mapped block that
/// was ever freed, up to 32 MiB: see mallopt(3). That suits one block at a time, but a call holds many. So a larger
/// block is mapped and freed, untouched. A host that has set these thresholds itself keeps its own.
#[inline]
pub(crate) fn keep_pages_for(bytes: usize) {
    /// The first thresholds allow for this many blocks of the first size here, and so will the later ones.
    const BLOCKS: usize = 16;
    const MOST_BYTES: usize = (32 << 20) - (128 << 10);
    static COVERED: AtomicUsize = AtomicUsize::new(4 << 10);

    #[cold]
    fn raise_thresholds(bytes: usize) {
        let mapped = bytes.min(MOST_BYTES).next_power_of_two() * BLOCKS;
        COVERED.store(if mapped >= MOST_BYTES { usize::MAX } else { mapped / BLOCKS }, Relaxed);
        #[cfg(target_env = "gnu")]
        {
            // These names reach glibc's allocator even in a host that has replaced `malloc`, which is left alone.
            unsafe extern "C" {
                fn __libc_malloc(bytes: usize) -> *mut libc::c_void;
                fn __libc_free(block: *mut libc::c_void);
            }
            // SAFETY: the block is freed once, by the allocator that made it, which also accepts null.
            unsafe { __libc_free(std::hint::black_box(__libc_malloc(mapped.min(MOST_BYTES)))) };
        }
    }

    if bytes > COVERED.load(Relaxed) {
        raise_thresholds(bytes);
    }
}
