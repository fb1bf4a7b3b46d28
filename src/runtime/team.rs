//! The worker threads of one call. They start when first needed and are joined before the call returns, so `fork` and
//! `dlclose` find no pool.
//!
//! A host may leave a call by `siglongjmp`. It can do so only while the workers are halted. They stay so until this
//! thread's next long call finds that the stack has moved past theirs, and ends them.

use super::board::Board;
use super::memory::try_box;
use crate::error::{Error, Result, Status};
use crate::os::cores::Cores;
use crate::os::threads::{self, Refusal, Thread};
use crate::os::{float, signals};
use std::cell::{Cell, RefCell};
use std::ffi::c_void;
use std::ptr::NonNull;

const GIVEN_UP: Error = Error::new(Status::Internal, "library", "the call was resumed after it had been left");

/// What must outlive the leader's frames.
struct Crew {
    board: Board,
    workers: RefCell<Vec<Thread>>,
    /// Whether the system lets us choose the workers' cores.
    may_place: Cell<bool>,
    /// Set while the leader is in the host's code.
    absence: Cell<Option<Absence>>,
}

#[derive(Clone, Copy)]
struct Absence {
    /// An address in the leader's last frame. Stacks grow down, so a frame above it has replaced that one.
    frame: usize,
    process: u32,
    /// The crew whose leader was absent before, further up this thread's stack.
    outer: Option<&'static Crew>,
}

thread_local! {
    /// The last of this thread's crews whose leaders are absent.
    static HALTED: Cell<Option<&'static Crew>> = const { Cell::new(None) };
}

extern "C" fn worker(board: *mut c_void) -> *mut c_void {
    threads::claim_local_storage();
    // SAFETY: `Crew::grow` passes its board, which is freed only after this thread has been joined.
    let board = unsafe { &*board.cast::<Board>() };
    float::in_default(|| board.serve());
    std::ptr::null_mut()
}

impl Crew {
    /// Starts workers until there are `count`, or until one fails to start.
    #[inline(never)]
    fn grow(&self, count: usize) {
        let mut workers = self.workers.borrow_mut();
        let cores = Cores::for_workers();
        while workers.len() < count && workers.try_reserve(1).is_ok() {
            let board = std::ptr::from_ref(&self.board).cast_mut().cast();
            let cores = cores.as_ref().filter(|_| self.may_place.get());
            // SAFETY: see `worker`.
            match unsafe { Thread::spawn(worker, board, cores) } {
                #[expect(clippy::disallowed_methods, reason = "the room is reserved")]
                Ok(thread) => workers.push(thread),
                Err(Refusal::Settings) if cores.is_some() => self.may_place.set(false),
                Err(_) => return,
            }
        }
    }

    fn disband(&self) {
        self.board.dismiss();
        self.workers.take().into_iter().for_each(Thread::join);
    }
}

/// Ends the crews of this thread whose calls were left, as a live `frame` above theirs shows. They are not freed:
/// should the host have switched stacks instead, the call goes on to fail cleanly.
fn disband_below(frame: usize) {
    while let Some(crew) = HALTED.get()
        && let Some(absence) = crew.absence.get()
        && absence.frame < frame
        && !signals::on_alternate_stack()
    {
        HALTED.set(absence.outer);
        // A child of `fork` has none of the threads.
        if absence.process == std::process::id() {
            crew.disband();
        }
    }
}

#[derive(Default)]
pub(super) struct Team {
    crew: Cell<Option<NonNull<Crew>>>,
}

impl Team {
    fn crew(&self) -> Option<&Crew> {
        // SAFETY: the crew is freed only when the team is dropped.
        self.crew.get().map(|crew| unsafe { crew.as_ref() })
    }

    pub(crate) fn has_started(&self) -> bool {
        self.crew().is_some_and(|crew| !crew.workers.borrow().is_empty())
    }

    /// Ends the workers of this thread's earlier calls that the host has left. The team must be on the stack.
    pub(crate) fn disband_forsaken(&self) {
        disband_below(std::ptr::from_ref(self).addr());
    }

    /// The team's board, unless there is no memory for one.
    pub(crate) fn board(&self) -> Option<&Board> {
        if self.crew.get().is_none() {
            let (workers, absence) = Default::default();
            let crew = try_box(Crew { board: Board::default(), workers, may_place: Cell::new(true), absence });
            self.crew.set(Some(NonNull::from(Box::leak(crew.ok()?))));
        }
        self.crew().map(|crew| &crew.board)
    }

    /// Has up to `count` workers serve the board.
    pub(crate) fn staff(&self, count: usize) {
        if let Some(crew) = self.crew().filter(|crew| crew.workers.borrow().len() < count) {
            crew.grow(count);
        }
    }

    /// Runs `body`, which may never return, while no worker touches anything but the board.
    #[inline(never)]
    pub(crate) fn while_halted(&self, body: &mut dyn FnMut()) -> Result<()> {
        let Some(crew) = self.crew.get() else {
            body();
            return Ok(());
        };
        // SAFETY: the crew leaves `HALTED` before this returns. If this never returns, the crew is never freed.
        let crew: &'static Crew = unsafe { crew.as_ref() };
        if crew.board.is_dismissed() {
            return Err(GIVEN_UP);
        }
        let frame = std::ptr::from_ref(std::hint::black_box(&crew)).addr();
        crew.board.halt();
        crew.absence.set(Some(Absence { frame, process: std::process::id(), outer: HALTED.replace(Some(crew)) }));
        body();
        // Whatever was halted since then belongs to calls that the host has left.
        while let Some(last) = HALTED.get().filter(|_| !crew.board.is_dismissed()) {
            HALTED.set(last.absence.take().and_then(|absence| absence.outer));
            if std::ptr::eq(last, crew) {
                crew.board.resume();
                return Ok(());
            }
            last.disband();
        }
        Err(GIVEN_UP)
    }

    #[cold]
    fn dismiss(crew: NonNull<Crew>) {
        // SAFETY: `board` leaked this box. The workers are joined first, and `HALTED` holds it only during an absence.
        unsafe {
            crew.as_ref().disband();
            drop(Box::from_raw(crew.as_ptr()));
        }
    }
}

impl Drop for Team {
    #[inline]
    fn drop(&mut self) {
        if let Some(crew) = self.crew.get() {
            Self::dismiss(crew);
        }
    }
}
