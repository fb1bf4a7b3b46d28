//! The [`Simd`] trait.

use super::lanes::Lanes;
use crate::cpu::{Gfni, Ifma};
use crate::element::Lane;
use bytemuck::Pod;

/// The size of the widest vector.
pub(crate) const MAX_BYTES: usize = 64;
pub(crate) const MAX_WORDS: usize = MAX_BYTES / 4;

/// How an instruction set multiplies bytes in [`Simd::dot_bytes`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ByteDot {
    /// It cannot.
    None,
    /// Unsigned by signed bytes; pairs of products are added to 16-bit lanes.
    Pairs,
    /// Unsigned by signed bytes; four products are added to each 32-bit lane.
    UnsignedQuads,
    /// Signed by signed bytes; four products are added to each 32-bit lane.
    #[cfg_attr(not(target_arch = "aarch64"), allow(dead_code))]
    SignedQuads,
}

/// How much of a tile takes Winograd's inner product, on those cores with an instruction set that have adders to spare.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Pairing {
    /// There are no such cores.
    None,
    /// They have one multiplier, so all sums are paired.
    Whole,
    /// They have two, which also accumulate, and two more adders. Pairing half of the sums keeps all four busy.
    Half,
}

/// An instruction set: its arithmetic in lanes, and what moves data between lanes and memory.
///
/// # Safety
/// A value must exist only where the CPU has the instructions, and `BYTES`, `WORDS` and `NR` must keep their definitions.
pub(crate) unsafe trait Simd: Lanes {
    const BYTES: usize = size_of::<Self::V>();
    /// The 32-bit lanes in a vector.
    const WORDS: usize = Self::BYTES / 4;
    /// The rows of the product's tile.
    const MR: usize;
    /// Its columns: two vectors of words.
    const NR: usize = 2 * Self::WORDS;
    const BYTE_DOT: ByteDot;
    const PAIRING: Pairing = Pairing::None;

    /// Calls `body` in a function of its own, compiled for this instruction set.
    fn enter<R>(self, body: impl FnOnce() -> R) -> R;

    /// The same from a kernel, into which the compiler may merge that function. This one has all the registers.
    #[inline(never)]
    fn apart<R>(self, body: impl FnOnce() -> R) -> R {
        self.enter(body)
    }

    /// The lowest bit of each byte, the first byte's in bit 0.
    fn low_bits(self, a: Self::V) -> u64;
    /// Bytes of 0 or 1: the inverse of [`Self::low_bits`].
    fn spread_bits(self, bits: u64) -> Self::V;

    /// From two vectors of 64-bit lanes, all their low halves in order, and all their high halves in order.
    fn separate_halves(self, first: Self::V, second: Self::V) -> [Self::V; 2];

    /// Adds products of bytes to `sum`, as [`Self::BYTE_DOT`] describes.
    fn dot_bytes(self, sum: Self::V, a: Self::V, b: Self::V) -> Self::V;
    /// Adds the two products of signed 16-bit lanes within each 32-bit lane to a sum that [`Self::short_sums`] reads.
    fn dot_shorts(self, sum: [Self::V; 2], a: Self::V, b: Self::V) -> [Self::V; 2];
    /// Adds the products of signed 32-bit lanes, with `a` the same in all, to sums that [`Self::word_sums`] reads.
    /// `b_odd` is `self.odd_words(b)`.
    fn dot_words(self, sum: [Self::V; 2], a: Self::V, b: Self::V, b_odd: Self::V) -> [Self::V; 2];

    /// The low lanes of `a`, each widened to 32 bits.
    fn widen<L: Lane>(self, a: Self::V) -> Self::V;
    /// The bytes of the low half of `a`, each widened to 16 bits.
    fn widen_to_shorts(self, a: Self::V) -> Self::V;
    /// The signed 32-bit lanes as doubles, in order.
    fn words_to_f64(self, a: Self::V) -> [Self::V; 2];
    /// The low bits of each 32-bit lane, packed into the low lanes. The other lanes are arbitrary.
    fn narrow<L: Lane>(self, a: Self::V) -> Self::V;

    /// `v`, computed before any later pinned value. Where a loop's sums fill the registers, this keeps the compiler from
    /// reordering it into a form that needs more.
    #[inline(always)]
    fn pinned(self, v: Self::V) -> Self::V {
        v
    }

    /// Transposes the first [`Self::WORDS`] vectors as a square of 32-bit lanes.
    #[inline(always)]
    fn transpose(self, square: &mut [Self::V; MAX_WORDS]) {
        // Each round rotates a word's index by a bit.
        macro_rules! rounds {
            ($($side:literal)*) => {$(
                if Self::WORDS >= $side {
                    let (before, half) = (*square, Self::WORDS / 2);
                    for i in 0..half {
                        [square[i], square[half + i]] = self.separate_halves(before[2 * i], before[2 * i + 1]);
                    }
                }
            )*};
        }
        rounds!(2 4 8 16);
    }

    /// Each 16-bit lane of `a` with the same lane of `b` above it, in an order that [`Self::unzip_shorts`] undoes.
    #[inline(always)]
    fn zip_shorts(self, a: Self::V, b: Self::V) -> [Self::V; 2] {
        let (low, high) = (self.splat(0xffff_u32), self.splat(0xffff_0000_u32));
        [self.or(self.and(a, low), self.shl::<u32>(b, 16)), self.or(self.shr::<u32>(a, 16), self.and(b, high))]
    }

    /// The `a` of [`Self::zip_shorts`], where `b` is zero.
    #[inline(always)]
    fn unzip_shorts(self, first: Self::V, second: Self::V) -> Self::V {
        self.or(first, self.shl::<u32>(second, 16))
    }

    /// Adds the low 52 bits of the products of 64-bit lanes below 2^52 to `sum`.
    #[inline(always)]
    fn add_low_52(self, _: Ifma, _sum: Self::V, _a: Self::V, _b: Self::V) -> Self::V {
        unreachable!("only AVX-512 has IFMA")
    }

    /// The same for the high 52 bits.
    #[inline(always)]
    fn add_high_52(self, _: Ifma, _sum: Self::V, _a: Self::V, _b: Self::V) -> Self::V {
        unreachable!("only AVX-512 has IFMA")
    }

    /// Bit i of each byte becomes the parity of that byte and byte 7 − i of its 64-bit lane of `matrix`.
    #[inline(always)]
    fn map_bytes(self, _: Gfni, _a: Self::V, _matrix: Self::V) -> Self::V {
        unreachable!("GFNI is used only with AVX-512")
    }

    /// x mod p in 64-bit lanes, for x < 2p and p ≤ 2^63.
    #[inline(always)]
    fn reduce_once_u64(self, x: Self::V, p: Self::V) -> Self::V {
        self.add_if_less::<u64>(self.sub::<u64>(x, p), x, p, p)
    }

    /// Undoes [`Self::word_sums`] for high halves of zero.
    #[inline(always)]
    fn longs_of_words(self, low: Self::V) -> [Self::V; 2] {
        [self.and(low, self.splat(u64::from(u32::MAX))), self.shr::<u64>(low, 32)]
    }

    /// [`Self::dot_words`] for an `a` whose lanes differ.
    #[inline(always)]
    fn dot_word_pairs(self, sum: [Self::V; 2], a: Self::V, b: Self::V) -> [Self::V; 2] {
        let odd = self.odd_words(b);
        [self.dot_words(sum, a, b, odd)[0], self.dot_words(sum, self.odd_words(a), b, odd)[1]]
    }

    #[inline(always)]
    fn short_sums(self, sum: [Self::V; 2]) -> Self::V {
        sum[0]
    }

    /// The low and the high 32 bits of each lane's 64-bit sum. As the `b` of [`Self::dot_words`], either leads back to
    /// the lanes that it came from.
    #[inline(always)]
    fn word_sums(self, sum: [Self::V; 2]) -> [Self::V; 2] {
        self.interleave_halves(sum[0], sum[1])
    }

    /// # Safety
    /// A whole vector must be readable at `ptr`.
    #[inline(always)]
    unsafe fn load<T>(self, ptr: *const T) -> Self::V {
        // SAFETY: the caller's obligation.
        unsafe { ptr.cast::<Self::V>().read_unaligned() }
    }

    /// # Safety
    /// A whole vector must be writable at `ptr`.
    #[inline(always)]
    unsafe fn store<T>(self, ptr: *mut T, v: Self::V) {
        // SAFETY: the caller's obligation.
        unsafe { ptr.cast::<Self::V>().write_unaligned(v) }
    }

    /// Loads `count` elements, followed by zeros. Use [`Self::load_words`] for [`Self::WORDS`] of them.
    ///
    /// # Safety
    /// They must be readable, and fit a vector.
    #[inline(always)]
    unsafe fn load_first<T>(self, ptr: *const T, count: usize) -> Self::V {
        let mut v = self.zero();
        // SAFETY: the caller's obligation.
        unsafe { std::ptr::copy_nonoverlapping(ptr.cast::<u8>(), (&raw mut v).cast(), count * size_of::<T>()) };
        v
    }

    /// Stores the first `count` elements.
    ///
    /// # Safety
    /// They must be writable, and fit a vector.
    #[inline(always)]
    unsafe fn store_first<T>(self, ptr: *mut T, count: usize, v: Self::V) {
        // SAFETY: the caller's obligation.
        unsafe { std::ptr::copy_nonoverlapping((&raw const v).cast::<u8>(), ptr.cast(), count * size_of::<T>()) };
    }

    /// Loads up to [`Self::WORDS`] of `count` elements into 32-bit lanes, followed by zeros.
    ///
    /// # Safety
    /// Those elements must be readable, and have at most 32 bits.
    #[inline(always)]
    unsafe fn load_words<L: Lane>(self, ptr: *const L, count: usize) -> Self::V {
        let mut v = self.zero();
        // SAFETY: the caller's obligation. A copy of constant size becomes one load.
        unsafe {
            if count >= Self::WORDS {
                std::ptr::copy_nonoverlapping(ptr, (&raw mut v).cast(), Self::WORDS);
            } else {
                v = self.load_first(ptr, count);
            }
        }
        self.widen::<L>(v)
    }

    /// Stores up to [`Self::WORDS`] of `count` elements from 32-bit lanes.
    ///
    /// # Safety
    /// Those elements must be writable, and have at most 32 bits.
    #[inline(always)]
    unsafe fn store_words<L: Lane>(self, ptr: *mut L, count: usize, v: Self::V) {
        let v = self.narrow::<L>(v);
        // SAFETY: the caller's obligation. A copy of constant size becomes one store.
        unsafe {
            if count >= Self::WORDS {
                std::ptr::copy_nonoverlapping((&raw const v).cast(), ptr, Self::WORDS);
            } else {
                self.store_first(ptr, count, v);
            }
        }
    }

    /// Loads half a vector of bytes into 16-bit lanes.
    ///
    /// # Safety
    /// They must be readable.
    #[inline(always)]
    unsafe fn load_shorts(self, ptr: *const u8) -> Self::V {
        let mut v = self.zero();
        // SAFETY: the caller's obligation. A copy of constant size becomes one load.
        unsafe { std::ptr::copy_nonoverlapping(ptr, (&raw mut v).cast(), Self::BYTES / 2) };
        self.widen_to_shorts(v)
    }

    /// Stores two whole vectors of 32-bit lanes, whose values fit `L`.
    ///
    /// # Safety
    /// That many elements must be writable, and have at most 32 bits.
    #[inline(always)]
    unsafe fn store_word_pair<L: Lane>(self, ptr: *mut L, pair: [Self::V; 2]) {
        // SAFETY: the caller's obligation.
        unsafe {
            self.store_words(ptr, Self::WORDS, pair[0]);
            self.store_words(ptr.add(Self::WORDS), Self::WORDS, pair[1]);
        }
    }

    /// As much of `items` as fits a vector, followed by zeros.
    #[inline(always)]
    fn read<T: Pod>(self, items: &[T]) -> Self::V {
        // SAFETY: no more than the slice is read.
        unsafe {
            match size_of_val(items) >= Self::BYTES {
                true => self.load(items.as_ptr()),
                false => self.load_first(items.as_ptr(), items.len()),
            }
        }
    }

    /// As much of `items` as fits two vectors, followed by zeros.
    #[inline(always)]
    fn read_longs(self, items: &[u64]) -> [Self::V; 2] {
        if let Some(whole) = items.get(..Self::WORDS) {
            return [self.read(whole), self.read(&whole[Self::WORDS / 2..])];
        }
        let (first, second) = items.split_at(items.len().min(Self::WORDS / 2));
        [self.read(first), self.read(second)]
    }

    /// Writes as much of `v` as fits `items`.
    #[inline(always)]
    fn write<T: Pod>(self, items: &mut [T], v: Self::V) {
        // SAFETY: no more than the slice is written.
        unsafe {
            match size_of_val(items) >= Self::BYTES {
                true => self.store(items.as_mut_ptr(), v),
                false => self.store_first(items.as_mut_ptr(), items.len(), v),
            }
        }
    }

    /// [`Self::load_words`] from a slice.
    #[inline(always)]
    fn read_words<L: Lane>(self, items: &[L]) -> Self::V {
        const { assert!(size_of::<L>() <= 4) };
        // SAFETY: the elements are narrow enough, and no more than the slice is read.
        unsafe { self.load_words(items.as_ptr(), items.len()) }
    }

    /// [`Self::store_words`] to a slice.
    #[inline(always)]
    fn write_words<L: Lane>(self, items: &mut [L], v: Self::V) {
        const { assert!(size_of::<L>() <= 4) };
        // SAFETY: the elements are narrow enough, and no more than the slice is written.
        unsafe { self.store_words(items.as_mut_ptr(), items.len(), v) }
    }
}

/// The sum of the lanes, wrapped to one.
#[inline(always)]
pub(crate) fn total<S: Simd, L: Lane>(v: S::V) -> u64 {
    let mut sum = L::ZERO;
    for lane in bytemuck::cast_slice::<S::V, L>(&[v]) {
        sum = L::truncate(sum.widen().wrapping_add(lane.widen()));
    }
    sum.widen()
}

/// Hints that the cache line at `ptr`, which may be any address, is needed soon.
#[inline(always)]
pub(crate) fn prefetch<T>(ptr: *const T) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: a prefetch never faults.
    unsafe {
        std::arch::x86_64::_mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T0 }>(ptr.cast());
    }
    let _ = ptr;
}
