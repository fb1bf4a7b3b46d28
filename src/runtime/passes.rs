//! Passes over an array that count no work, so that they may run before there is a plan, yet heed the host.
//!
//! Even writing fresh memory takes seconds for each gigabyte on some machines.

use super::context::Context;
use super::memory::{TryVec, try_collect, try_filled};
use crate::error::Result;
use std::ops::Range;

/// Items between two looks at the host: well under a tenth of a second, even if each lies in a fresh page.
pub(crate) const STEP: usize = 1 << 16;

impl Context<'_> {
    /// Gives `pass` the indices below `len`, `step` at a time.
    #[inline]
    pub(crate) fn in_steps(&self, len: usize, step: usize, mut pass: impl FnMut(Range<usize>)) -> Result<()> {
        let mut start = 0;
        while start < len {
            self.advance(0)?;
            let end = start + step.min(len - start);
            pass(start..end);
            start = end;
        }
        Ok(())
    }

    /// For a light loop to call with the number of each of its turns.
    #[inline]
    pub(crate) fn poll(&self, turn: usize) -> Result<()> {
        if turn % STEP == STEP - 1 { self.advance(0) } else { Ok(()) }
    }

    /// `items.for_each(visit)`
    #[inline]
    pub(crate) fn walk<I: IntoIterator>(&self, items: I, mut visit: impl FnMut(I::Item)) -> Result<()> {
        items.into_iter().enumerate().try_for_each(|(turn, item)| {
            visit(item);
            self.poll(turn)
        })
    }

    /// `vec![value; len]`
    #[inline(never)]
    #[expect(clippy::disallowed_methods, reason = "the room is reserved")]
    pub(crate) fn filled<T: Copy>(&self, value: T, len: usize) -> Result<Vec<T>> {
        if len <= STEP {
            return try_filled(value, len);
        }
        let mut items = Vec::new();
        items.try_reserve_exact(len)?;
        self.in_steps(len, STEP, |run| items.resize(run.end, value))?;
        Ok(items)
    }

    /// `items.collect()`
    #[inline(never)]
    pub fn collect<T>(&self, items: impl IntoIterator<Item = T>) -> Result<Vec<T>> {
        let items = items.into_iter();
        if items.size_hint().1.is_some_and(|most| most <= STEP) {
            return try_collect(items);
        }
        let mut collected = Vec::new();
        collected.try_reserve_exact(items.size_hint().0)?;
        items.enumerate().try_for_each(|(turn, item)| collected.try_push(item).and_then(|()| self.poll(turn)))?;
        Ok(collected)
    }

    /// `list.extend_from_slice(items)`
    #[expect(clippy::disallowed_methods, reason = "the room is reserved")]
    pub(crate) fn append<T: Copy>(&self, list: &mut Vec<T>, items: &[T]) -> Result<()> {
        list.try_reserve(items.len())?;
        self.in_steps(items.len(), STEP, |run| list.extend_from_slice(&items[run]))
    }

    /// `items.sort_unstable_by_key(key)`, for keys that agree above their lowest `bits` bits. A long list is first split
    /// by the highest of those.
    pub fn sort<T>(&self, items: &mut [T], bits: u32, key: impl Fn(&T) -> u32 + Copy) -> Result<()> {
        if items.len() <= 4 * STEP {
            items.sort_unstable_by_key(key);
            return self.advance(0);
        }
        let Some(bit) = bits.checked_sub(1) else { return Ok(()) };
        let mut low = 0;
        self.walk(0..items.len(), |i| {
            let is_low = key(&items[i]) >> bit & 1 == 0;
            items.swap(low, i);
            low += usize::from(is_low);
        })?;
        let (first, second) = items.split_at_mut(low);
        self.sort(first, bit, key)?;
        self.sort(second, bit, key)
    }
}

/// Sorts a short list of indices by their keys. Each use of the standard sort with a new closure costs 10 KB of code.
#[inline(never)]
pub(crate) fn sort_indices(indices: &mut [usize], keys: &[usize]) {
    indices.sort_unstable_by_key(|&i| keys[i]);
}
