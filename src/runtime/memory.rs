//! Allocation that fails with an error instead of aborting.

use crate::error::{Error, Result};
use crate::os::memory::prefer_huge_pages;
use bytemuck::Pod;
use std::alloc::{Layout, alloc, alloc_zeroed, dealloc};
use std::ops::{Deref, DerefMut};
use std::ptr::NonNull;

const CACHE_LINE: usize = 64;
/// The alignment that `calloc` gives. Asking the allocator for more would make it write the zeros itself.
const BASE_ALIGNMENT: usize = 8;

/// An array of fixed length that starts on a cache line.
pub struct Buffer<T> {
    start: NonNull<T>,
    len: usize,
    allocation: Option<(NonNull<u8>, Layout)>,
}

// SAFETY: a buffer owns its elements, as a `Box<[T]>` does.
unsafe impl<T: Send> Send for Buffer<T> {}
// SAFETY: as for `Send`.
unsafe impl<T: Sync> Sync for Buffer<T> {}

impl<T> Default for Buffer<T> {
    fn default() -> Self {
        Self { start: NonNull::dangling(), len: 0, allocation: None }
    }
}

impl<T: Pod> Buffer<T> {
    pub fn zeroed(len: usize) -> Result<Self> {
        Self::new(len, alloc_zeroed)
    }

    /// Whatever the memory held, which saves clearing it.
    #[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
    pub fn arbitrary(len: usize) -> Result<Self> {
        let buffer = Self::new(len, alloc)?;
        // SAFETY: there is no instruction. To the compiler this may have written any bytes, which initialises them.
        unsafe { std::arch::asm!("/* {} */", in(reg) buffer.start.as_ptr(), options(nostack, preserves_flags)) };
        Ok(buffer)
    }

    #[cfg(not(any(target_arch = "x86_64", target_arch = "aarch64")))]
    pub fn arbitrary(len: usize) -> Result<Self> {
        Self::zeroed(len)
    }

    #[inline(never)]
    fn new(len: usize, allocate: unsafe fn(Layout) -> *mut u8) -> Result<Self> {
        const { assert!(align_of::<T>() <= CACHE_LINE) };
        if len == 0 {
            return Ok(Self::default());
        }
        let bytes = len.saturating_mul(size_of::<T>()).saturating_add(CACHE_LINE);
        let layout = Layout::from_size_align(bytes, BASE_ALIGNMENT).map_err(|_| Error::NO_MEMORY)?;
        // SAFETY: the size is not zero.
        let base = NonNull::new(unsafe { allocate(layout) }).ok_or(Error::NO_MEMORY)?;
        // SAFETY: the allocation has a spare cache line for this offset.
        let start = unsafe { base.add(base.addr().get().wrapping_neg() % CACHE_LINE) };
        prefer_huge_pages(base, bytes);
        Ok(Self { start: start.cast(), len, allocation: Some((base, layout)) })
    }

    /// The same memory as a type of the same size.
    pub(crate) fn cast<U: Pod>(mut self) -> Buffer<U> {
        assert!(Layout::new::<T>() == Layout::new::<U>());
        Buffer { start: self.start.cast(), len: self.len, allocation: self.allocation.take() }
    }

    pub fn copy_of(items: &[T]) -> Result<Self> {
        let mut buffer = Self::zeroed(items.len())?;
        buffer.copy_from_slice(items);
        Ok(buffer)
    }
}

impl<T> Deref for Buffer<T> {
    type Target = [T];

    #[inline(always)]
    fn deref(&self) -> &[T] {
        // SAFETY: `start` is aligned and owns `len` elements, for which any bits are valid.
        unsafe { std::slice::from_raw_parts(self.start.as_ptr(), self.len) }
    }
}

impl<T> DerefMut for Buffer<T> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [T] {
        // SAFETY: as in `deref`, and the borrow is exclusive.
        unsafe { std::slice::from_raw_parts_mut(self.start.as_ptr(), self.len) }
    }
}

impl<T> Drop for Buffer<T> {
    #[inline]
    fn drop(&mut self) {
        if let Some((base, layout)) = self.allocation {
            // SAFETY: `new` allocated `base` with this layout.
            unsafe { dealloc(base.as_ptr(), layout) }
        }
    }
}

/// Fails unless `bytes` more could be allocated. A routine that fills one large array after another asks this first for
/// the least that it will hold at once, so that a size that cannot fit is refused before any time is spent.
#[inline]
pub(crate) fn require_memory(bytes: f64) -> Result<()> {
    /// Less than this is filled in a few hundredths of a second.
    const QUICKLY_FILLED: f64 = (64 << 20) as f64;
    if bytes >= QUICKLY_FILLED {
        let mut untouched = Vec::<u8>::new();
        untouched.try_reserve_exact(bytes as usize)?;
        std::hint::black_box(&mut untouched);
    }
    Ok(())
}

pub(crate) fn try_box<T>(value: T) -> Result<Box<T>> {
    const { assert!(size_of::<T>() > 0) };
    // SAFETY: the size is not zero.
    let place = NonNull::new(unsafe { alloc(Layout::new::<T>()) }).ok_or(Error::NO_MEMORY)?.cast::<T>();
    // SAFETY: `place` comes from the global allocator with the layout of `T`, and is initialised before it is boxed.
    unsafe {
        place.write(value);
        Ok(Box::from_raw(place.as_ptr()))
    }
}

/// `vec![value; len]`
#[expect(clippy::disallowed_methods, reason = "the room is reserved")]
#[inline(never)]
pub(crate) fn try_filled<T: Copy>(value: T, len: usize) -> Result<Vec<T>> {
    let layout = Layout::array::<T>(len).map_err(|_| Error::NO_MEMORY)?;
    let mut items = Vec::new();
    if layout.size() > 0 {
        // SAFETY: the size is not zero. `try_reserve` would take twice as long as this.
        let cells = NonNull::new(unsafe { alloc(layout) }).ok_or(Error::NO_MEMORY)?;
        // SAFETY: the global allocator has made room for exactly `len` items.
        items = unsafe { Vec::from_raw_parts(cells.as_ptr().cast(), 0, len) };
    }
    items.resize(len, value);
    Ok(items)
}

/// `items.collect()`
#[inline(never)]
pub(crate) fn try_collect<T>(items: impl IntoIterator<Item = T>) -> Result<Vec<T>> {
    let mut collected = Vec::new();
    collected.try_extend(items)?;
    Ok(collected)
}

/// The growing methods of `Vec`, able to fail.
pub trait TryVec<T> {
    fn try_push(&mut self, item: T) -> Result<()>;
    fn try_extend(&mut self, items: impl IntoIterator<Item = T>) -> Result<()>;
}

#[expect(clippy::disallowed_methods, reason = "the room is reserved")]
impl<T> TryVec<T> for Vec<T> {
    #[inline]
    fn try_push(&mut self, item: T) -> Result<()> {
        self.try_reserve(1)?;
        self.push(item);
        Ok(())
    }

    #[inline]
    fn try_extend(&mut self, items: impl IntoIterator<Item = T>) -> Result<()> {
        let mut items = items.into_iter();
        let (least, most) = items.size_hint();
        self.try_reserve(least)?;
        if most == Some(least) {
            self.extend(items);
            return Ok(());
        }
        items.try_for_each(|item| self.try_push(item))
    }
}
