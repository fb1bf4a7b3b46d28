//! The context of one call: its threads, its progress and its reusable workspace.

use super::board::{Board, lock};
use super::caller::Caller;
use super::memory::Buffer;
use super::panics::contain;
use super::progress::Tally;
use crate::error::{Error, Result, Status};
use crate::os::float;
use bytemuck::Pod;
use std::cell::Cell;
use std::sync::Mutex;
use std::sync::atomic::Ordering::Relaxed;

const MAX_THREADS: usize = 1024;
/// Nanoseconds of work that pay for starting a thread, which takes up to 0.4 ms.
const WORK_PER_NEW_THREAD: f64 = 500e3;
/// Nanoseconds of work that pay for handing a share to a thread that is already running.
const WORK_PER_RUNNING_THREAD: f64 = 10e3;

/// Without a callback, a thread looks up from its work after this much of it, where a step counts as a quarter at least.
const WORK_PER_LOOK: i64 = 1 << 14;
/// The same before a call's first look, which short calls never reach.
const WORK_BEFORE_LOOKING: i64 = 1 << 18;

type Supply<'a, T> = &'a mut (dyn FnMut() -> Option<T> + Send);
type Task<'a, S, T> = &'a (dyn Fn(&Context, &mut S, T) -> Result<()> + Sync);

/// Which thread a context belongs to.
#[derive(Clone, Copy)]
enum Role<'a> {
    /// The calling thread, outside parallel loops. Those do not nest.
    Leader(&'a Caller),
    /// The calling thread in a parallel loop.
    Member(&'a Caller),
    Worker(&'a Board),
}

/// Passed down through every routine that may take long. Each thread has its own.
pub struct Context<'a> {
    tally: &'a Tally,
    role: Role<'a>,
    /// The work until the next look at the clock or the board.
    credit: Cell<i64>,
    /// Nanoseconds of work so far that threads could have shared.
    shareable: Cell<f64>,
    /// The most threads that any step was granted.
    most_threads: Cell<usize>,
    /// Whether the routine at work is one step of another, which keeps the estimate.
    is_inner: Cell<bool>,
    spare: Cell<Buffer<u64>>,
}

impl<'a> Context<'a> {
    /// Runs `body` as one call, under this thread's settings and in the default floating-point environment. Its threads
    /// are gone when this returns.
    #[inline]
    pub fn run<T>(body: impl FnOnce(&Context) -> T) -> T {
        let tally = Tally::new();
        let caller = Caller::enter();
        let cx = Context::new(&tally, Role::Leader(&caller), WORK_BEFORE_LOOKING);
        float::apart(|| body(&cx))
    }

    /// The same for a `body` that has changed nothing when it runs out of memory. Threads take memory, so it is then
    /// run again with fewer. A panic becomes an error.
    #[inline(never)]
    pub fn run_frugally(body: &dyn Fn(&Context) -> Result<()>) -> Result<()> {
        let tally = Tally::new();
        let mut caller = Caller::enter();
        loop {
            let cx = Context::new(&tally, Role::Leader(&caller), WORK_BEFORE_LOOKING);
            let outcome = contain(|| std::hint::black_box(body)(&cx));
            let threads = cx.most_threads.get();
            if threads == 1 || !outcome.is_err_and(|error| error.status == Status::NoMemory) {
                return outcome;
            }
            drop(cx);
            caller.use_fewer_threads(threads);
        }
    }

    #[inline]
    fn new(tally: &'a Tally, role: Role<'a>, credit: i64) -> Self {
        let credit = Cell::new(if tally.watched { 0 } else { credit });
        let (shareable, most_threads, is_inner) = (Cell::new(0.0), Cell::new(1), Cell::new(false));
        Self { tally, role, credit, shareable, most_threads, is_inner, spare: Cell::default() }
    }

    /// The calling thread's side, if this is that thread outside a parallel loop and a callback is set.
    #[inline]
    fn watcher(&self) -> Option<&Caller> {
        match self.role {
            Role::Leader(caller) if self.tally.watched => Some(caller),
            _ => None,
        }
    }

    /// Estimates the whole call's work, in the unit of [`Self::advance`]. The first estimate stands, so a routine can
    /// state its own whether or not it is part of a larger one.
    #[inline]
    pub fn plan(&self, work: f64) {
        if self.tally.watched {
            self.plan_for_callback(work);
        }
    }

    #[inline(never)]
    fn plan_for_callback(&self, work: f64) {
        if let Some(caller) = self.watcher().filter(|caller| !caller.reporter.has_estimate()) {
            caller.reporter.expect(self.tally, work);
        }
    }

    /// Replaces the estimate, once the call has learnt how much work is left. Only its outermost routine knows that.
    pub fn revise(&self, remaining: impl FnOnce() -> f64) {
        if let Some(caller) = self.watcher().filter(|_| !self.is_inner.get()) {
            caller.reporter.expect(self.tally, remaining());
        }
    }

    /// Runs `step`, which cannot revise the estimate.
    pub(crate) fn inner<T>(&self, step: impl FnOnce() -> T) -> T {
        let before = self.is_inner.replace(true);
        let result = step();
        self.is_inner.set(before);
        result
    }

    /// The part of the work that is done, if a callback is set.
    pub fn fraction(&self) -> f64 {
        self.watcher().map_or(0.0, |caller| caller.reporter.fraction(self.tally))
    }

    /// Declares that this many processes of the call are on this host, and this many of those on our cores.
    pub(crate) fn share_cores(&self, sharers: [usize; 2]) {
        if let Role::Leader(caller) = self.role {
            caller.share_cores(sharers);
        }
    }

    /// Declares that the call may wait for another process, so that signals must reach it at once.
    pub(crate) fn may_wait(&self) {
        if let Role::Leader(caller) = self.role {
            caller.never_block_signals();
        }
    }

    /// Counts `work` multiply-adds as done, attends to the host if that is due, and fails once the call is cancelled.
    /// Long loops call this at least every 20 ms or so. It costs 1 to 3 ns without a callback, and 20 ns with one.
    #[inline]
    pub fn advance(&self, work: usize) -> Result<()> {
        let credit = self.credit.get() - work.min(i32::MAX as usize) as i64 - WORK_PER_LOOK / 4;
        self.credit.set(credit);
        if credit > 0 { Ok(()) } else { self.look_up(work) }
    }

    #[inline(never)]
    fn look_up(&self, work: usize) -> Result<()> {
        self.credit.set(if self.tally.watched { 0 } else { WORK_PER_LOOK });
        if self.tally.watched {
            self.tally.done.fetch_add(work as u64, Relaxed);
        }
        match self.role {
            Role::Leader(caller) | Role::Member(caller) => caller.attend(self.tally)?,
            Role::Worker(board) => board.checkpoint(),
        }
        self.tally.check()
    }

    /// How many threads should share a step that takes one thread about `nanoseconds`. Threads start only once such
    /// steps add up to enough to pay for that.
    #[inline]
    pub fn threads_for(&self, nanoseconds: f64) -> usize {
        match self.role {
            Role::Leader(caller) if nanoseconds >= 2.0 * WORK_PER_RUNNING_THREAD => self.grant(caller, nanoseconds),
            _ => 1,
        }
    }

    fn grant(&self, caller: &Caller, nanoseconds: f64) -> usize {
        self.shareable.set(self.shareable.get() + nanoseconds);
        let affordable = (self.shareable.get() / WORK_PER_NEW_THREAD) as usize;
        let useful = (nanoseconds / WORK_PER_RUNNING_THREAD) as usize;
        let running = if caller.team.has_started() { 2 } else { 1 };
        let threads = match useful.min(affordable.max(running)) {
            1 => 1,
            wanted => wanted.min(caller.thread_limit()).min(MAX_THREADS),
        };
        self.most_threads.set(self.most_threads.get().max(threads));
        threads
    }

    /// Runs `task` on every item, in any order, on up to `threads` threads. Stops at the first error.
    pub fn for_each<I: Iterator + Send>(
        &self, threads: usize, items: I, task: impl Fn(&Context, I::Item) -> Result<()> + Sync,
    ) -> Result<()> {
        self.for_each_with(std::iter::repeat_n((), threads.max(1)), items, |cx, (), item| task(cx, item))
    }

    /// Like [`Self::for_each`], with up to one thread for each of `states`, which is that thread's own to use.
    pub(crate) fn for_each_with<S: ExactSizeIterator + Send, I: Iterator + Send>(
        &self, mut states: S, mut items: I, task: impl Fn(&Context, &mut S::Item, I::Item) -> Result<()> + Sync,
    ) -> Result<()> {
        let threads = states.len().min(items.size_hint().1.unwrap_or(usize::MAX));
        self.hand_out(threads, &mut || states.next(), &mut || items.next(), &task)
    }

    /// The loop itself, which is compiled once for each kind of state and item.
    #[inline(never)]
    fn hand_out<S, T>(&self, threads: usize, states: Supply<S>, items: Supply<T>, task: Task<S, T>) -> Result<()> {
        let Some((caller, board)) = (threads > 1).then(|| self.open_board()).flatten() else {
            let mut state = states();
            while let Some(item) = items() {
                task(self, state.as_mut().ok_or(Error::PANIC)?, item)?;
            }
            return Ok(());
        };
        let (states, items) = (Mutex::new(states), Mutex::new(items));
        self.share(caller, board, threads, &|cx| {
            let Some(mut state) = lock(&states)() else { return Ok(()) };
            let next = || if board.has_failed() { None } else { lock(&items)() };
            while let Some(item) = next() {
                task(cx, &mut state, item)?;
                cx.advance(0)?;
            }
            Ok(())
        })
    }

    /// What a parallel loop needs, if one can start here.
    fn open_board(&self) -> Option<(&Caller, &Board)> {
        let Role::Leader(caller) = self.role else { return None };
        caller.block_signals();
        Some((caller, caller.team.board()?))
    }

    /// Runs `drain` on this thread and on the team.
    fn share(
        &self, caller: &Caller, board: &Board, threads: usize, drain: &(dyn Fn(&Context) -> Result<()> + Sync),
    ) -> Result<()> {
        let tally = self.tally;
        let job = |board: &Board| drain(&Context::new(tally, Role::Worker(board), WORK_PER_LOOK));
        let own_part = || {
            caller.team.staff(threads - 1);
            drain(&Context::new(tally, Role::Member(caller), WORK_PER_LOOK))
        };
        // An error here has stopped the workers, and is the job's.
        board.share(threads - 1, &job, &own_part, &|| _ = caller.attend(tally))?;
        tally.check()
    }

    /// Workspace of `bytes` bytes with arbitrary contents. When dropped it is kept for the next request.
    #[inline(never)]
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
    pub(crate) fn as_mut_slice<T: Pod>(&mut self) -> &mut [T] {
        bytemuck::cast_slice_mut(&mut self.buffer[..self.words])
    }
}

impl Drop for Scratch<'_> {
    #[inline(never)]
    fn drop(&mut self) {
        let other = self.home.take();
        self.home.set(if other.len() > self.buffer.len() { other } else { std::mem::take(&mut self.buffer) });
    }
}
