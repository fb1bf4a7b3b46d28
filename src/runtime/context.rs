//! The context of one call: its threads, its progress and its reusable workspace.

use super::progress::{Reporter, Tally};
use super::team::{Board, Team, lock};
use super::{Buffer, contain, thread_count};
use crate::error::{Error, Result};
use bytemuck::Pod;
use std::cell::Cell;
use std::ops::Range;
use std::sync::Mutex;
use std::sync::atomic::Ordering::Relaxed;

const MAX_THREADS: usize = 1024;
/// Nanoseconds of work that pay for starting a thread, which takes up to 0.4 ms.
const WORK_PER_NEW_THREAD: f64 = 500e3;
/// Nanoseconds of work that pay for handing a share to a thread that is already running.
const WORK_PER_RUNNING_THREAD: f64 = 10e3;

/// Passed down through every routine that may take long. Each thread has its own.
pub struct Context<'a> {
    tally: &'a Tally,
    /// Present on the calling thread.
    reporter: Option<&'a Reporter>,
    /// Present on the calling thread outside parallel loops, which do not nest.
    team: Option<&'a Team<'a>>,
    /// Nanoseconds of work so far that threads could have shared.
    shareable: Cell<f64>,
    spare: Cell<Buffer<u64>>,
}

impl<'a> Context<'a> {
    /// Runs `body` as one call, under this thread's settings. Its threads are gone when this returns.
    #[inline]
    pub fn run<T>(body: impl FnOnce(&Context) -> T) -> T {
        let (tally, reporter, board) = (Tally::new(), Reporter::default(), Board::default());
        let team = Team::new(&board);
        body(&Context::new(&tally, Some(&reporter), Some(&team)))
    }

    #[inline]
    fn new(tally: &'a Tally, reporter: Option<&'a Reporter>, team: Option<&'a Team<'a>>) -> Self {
        Self { tally, reporter, team, shareable: Cell::new(0.0), spare: Cell::default() }
    }

    /// Estimates the whole call's work, in the unit of [`Self::advance`]. The first estimate stands, so a routine can
    /// state its own whether or not it is part of a larger one.
    #[inline]
    pub fn plan(&self, work: f64) {
        if self.tally.watched && self.tally.planned.compare_exchange(0, (work as u64).max(1), Relaxed, Relaxed).is_ok()
        {
            self.poll();
        }
    }

    /// Replaces the estimate, once the call has learnt how much work is left. Only its outermost routine knows that.
    pub fn revise(&self, remaining: impl FnOnce() -> f64) {
        if self.tally.watched {
            self.tally.planned.store(self.tally.done.load(Relaxed).saturating_add(remaining() as u64).max(1), Relaxed);
        }
    }

    /// The part of the work that is done, if a callback is set.
    pub fn fraction(&self) -> f64 {
        self.tally.fraction()
    }

    /// Gives `pass` the indices below `len`, `step` at a time, and reports in between. It counts no work, so it may run
    /// before there is a plan.
    #[inline]
    pub fn in_steps(&self, len: usize, step: usize, mut pass: impl FnMut(Range<usize>)) -> Result<()> {
        let mut start = 0;
        while start < len {
            self.advance(0)?;
            let end = start + step.min(len - start);
            pass(start..end);
            start = end;
        }
        Ok(())
    }

    /// Counts `work` multiply-adds as done, reports progress if that is due, and fails once the call is cancelled.
    /// Long loops call this at least every 50 ms or so. It costs nothing without a callback, and 30 ns with one.
    #[inline]
    pub fn advance(&self, work: usize) -> Result<()> {
        if !self.tally.watched {
            return Ok(());
        }
        self.tally.done.fetch_add(work as u64, Relaxed);
        self.poll();
        self.tally.check()
    }

    fn poll(&self) {
        if let Some(reporter) = self.reporter {
            reporter.poll(self.tally);
        }
    }

    /// How many threads should share a step that takes one thread about `nanoseconds`. Threads start only once such
    /// steps add up to enough to pay for that.
    #[inline]
    pub fn threads_for(&self, nanoseconds: f64) -> usize {
        let (Some(team), true) = (self.team, nanoseconds >= 2.0 * WORK_PER_RUNNING_THREAD) else { return 1 };
        self.shareable.set(self.shareable.get() + nanoseconds);
        let affordable = (self.shareable.get() / WORK_PER_NEW_THREAD) as usize;
        let useful = (nanoseconds / WORK_PER_RUNNING_THREAD) as usize;
        let running = if team.has_started() { 2 } else { 1 };
        useful.min(affordable.max(running)).min(thread_count()).min(MAX_THREADS)
    }

    /// Runs `task` on every item, in any order, on up to `threads` threads. Stops at the first error.
    pub fn for_each<I: Iterator + Send>(
        &self, threads: usize, items: I, task: impl Fn(&Context, I::Item) -> Result<()> + Sync,
    ) -> Result<()> {
        self.for_each_with(std::iter::repeat_n((), threads.max(1)), items, |cx, (), item| task(cx, item))
    }

    /// Like [`Self::for_each`], with up to one thread for each of `states`, which is that thread's own to use.
    pub fn for_each_with<S: ExactSizeIterator + Send, I: Iterator + Send>(
        &self, mut states: S, mut items: I, task: impl Fn(&Context, &mut S::Item, I::Item) -> Result<()> + Sync,
    ) -> Result<()> {
        let threads = states.len().min(items.size_hint().1.unwrap_or(usize::MAX));
        let (Some(team), 2..) = (self.team, threads) else {
            let mut state = states.next();
            return items.try_for_each(|item| task(self, state.as_mut().ok_or(Error::PANIC)?, item));
        };
        let (states, items) = (Mutex::new(states), Mutex::new(Some(items)));
        let drain = |cx: &Context| {
            let Some(mut state) = lock(&states).next() else { return Ok(()) };
            std::iter::from_fn(|| lock(&items).as_mut()?.next()).try_for_each(|item| task(cx, &mut state, item))
        };
        self.share(team, threads, &drain, &|| *lock(&items) = None)
    }

    /// Runs `drain` on this thread and on the team. After an error, `abandon` makes the others run dry.
    fn share(
        &self, team: &Team, threads: usize, drain: &(dyn Fn(&Context) -> Result<()> + Sync),
        abandon: &(dyn Fn() + Sync),
    ) -> Result<()> {
        let (tally, outcome) = (self.tally, Mutex::new(Ok(())));
        let take_part = |cx: &Context| {
            if let Err(error) = contain(|| drain(cx)) {
                abandon();
                let mut outcome = lock(&outcome);
                *outcome = outcome.and(Err(error));
            }
        };
        let own_part = || take_part(&Context::new(tally, self.reporter, None));
        team.run(threads - 1, &|| take_part(&Context::new(tally, None, None)), own_part, || self.poll());
        lock(&outcome).and(tally.check())
    }

    /// Workspace of `bytes` bytes with arbitrary contents. When dropped it is kept for the next request.
    pub fn scratch(&self, bytes: usize) -> Result<Scratch<'_>> {
        let words = bytes.div_ceil(size_of::<u64>());
        let mut buffer = self.spare.take();
        if buffer.len() < words {
            drop(buffer);
            buffer = Buffer::arbitrary(words)?;
        }
        Ok(Scratch { buffer, words, home: &self.spare })
    }
}

/// Workspace on loan from a [`Context`]. It starts on a cache line.
pub struct Scratch<'a> {
    buffer: Buffer<u64>,
    words: usize,
    home: &'a Cell<Buffer<u64>>,
}

impl Scratch<'_> {
    pub fn as_mut_slice<T: Pod>(&mut self) -> &mut [T] {
        bytemuck::cast_slice_mut(&mut self.buffer[..self.words])
    }
}

impl Drop for Scratch<'_> {
    fn drop(&mut self) {
        let other = self.home.take();
        self.home.set(if other.len() > self.buffer.len() { other } else { std::mem::take(&mut self.buffer) });
    }
}
