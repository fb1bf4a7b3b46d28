//! Lets code that panics when memory runs out, as the big-integer crate does, fail cleanly.
//!
//! A panic itself allocates, and aborts if it cannot. So this allocator is the system's with a small reserve for
//! threads that are panicking, and it notes each failure so that the panic can be reported as what it is.

use crate::os::memory::keep_pages_for;
use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::UnsafeCell;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicBool, AtomicUsize};

/// A panic takes up to three blocks, and gives them back when it is caught.
const BLOCKS: usize = 256;

#[repr(align(16))]
struct Block(UnsafeCell<[u8; 256]>);

pub(super) struct Allocator {
    reserve: [Block; BLOCKS],
    taken: [AtomicBool; BLOCKS],
}

// SAFETY: a block is used only by whoever set its flag in `taken`.
unsafe impl Sync for Allocator {}

#[cfg_attr(feature = "allocator", global_allocator)]
#[cfg_attr(not(feature = "allocator"), allow(dead_code))]
static ALLOCATOR: Allocator = Allocator {
    reserve: [const { Block(UnsafeCell::new([0; _])) }; BLOCKS],
    taken: [const { AtomicBool::new(false) }; BLOCKS],
};

/// Not thread-local: a thread's first use of such storage may itself need memory.
static FAILURES: AtomicUsize = AtomicUsize::new(0);

/// How many allocations have failed, on any thread.
#[inline]
pub(crate) fn failures() -> usize {
    FAILURES.load(Relaxed)
}

impl Allocator {
    #[cold]
    fn last_resort(&self, layout: Layout) -> *mut u8 {
        FAILURES.fetch_add(1, Relaxed);
        let fits = layout.size() <= size_of::<Block>() && layout.align() <= align_of::<Block>();
        let free = || self.taken.iter().position(|taken| !taken.swap(true, Acquire));
        let index = (fits && std::thread::panicking()).then(free).flatten();
        index.map_or(std::ptr::null_mut(), |index| self.reserve[index].0.get().cast())
    }

    /// The flag of the block at `ptr`, if that is in the reserve.
    #[inline]
    fn flag_of(&self, ptr: *mut u8) -> Option<&AtomicBool> {
        self.taken.get(ptr.addr().wrapping_sub(self.reserve.as_ptr().addr()) / size_of::<Block>())
    }
}

// SAFETY: each request goes to the system's allocator under the caller's own obligations, or gets a block that fits
// it and that nobody else holds. Blocks are never handed to the system's allocator.
unsafe impl GlobalAlloc for Allocator {
    #[inline(never)]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: see above.
        let ptr = unsafe { System.alloc(layout) };
        if ptr.is_null() { self.last_resort(layout) } else { ptr }
    }

    #[inline(never)]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: see above.
        let ptr = unsafe { System.alloc_zeroed(layout) };
        if ptr.is_null() {
            FAILURES.fetch_add(1, Relaxed);
        }
        ptr
    }

    #[inline(never)]
    unsafe fn realloc(&self, ptr: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: see above. After a failure the old block is still valid, and the new one is another.
        unsafe {
            let mut moved =
                if self.flag_of(ptr).is_some() { std::ptr::null_mut() } else { System.realloc(ptr, layout, size) };
            if moved.is_null() {
                moved = self.last_resort(Layout::from_size_align_unchecked(size, layout.align()));
                if !moved.is_null() {
                    moved.copy_from_nonoverlapping(ptr, size.min(layout.size()));
                    self.dealloc(ptr, layout);
                }
            }
            moved
        }
    }

    #[inline(never)]
    unsafe fn dealloc(&self, ptr: *mut u8, layout: Layout) {
        match self.flag_of(ptr) {
            Some(taken) => taken.store(false, Release),
            None => {
                keep_pages_for(layout.size());
                // SAFETY: see above.
                unsafe { System.dealloc(ptr, layout) }
            }
        }
    }
}
