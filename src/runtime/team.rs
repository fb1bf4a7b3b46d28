//! The worker threads of one call. They start when first needed and are joined before the call returns, so nothing
//! outlives it: `fork` and `dlclose` find no pool. They are POSIX threads because `std::thread` aborts without memory.

use std::cell::RefCell;
use std::ffi::c_void;
use std::mem::MaybeUninit;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::{Acquire, Release};
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

const STACK_BYTES: usize = 1 << 20;
/// How long a thread waits awake. Waking from sleep costs tens of microseconds, as much as a short job.
const SPIN: Duration = Duration::from_micros(500);
/// How often a sleeping leader wakes to report progress.
const NAP: Duration = Duration::from_millis(20);

type Job<'a> = &'a (dyn Fn() + Sync);

pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Waits awake for a while; returns whether `ready` came true.
fn spin_until(ready: impl Fn() -> bool) -> bool {
    let start = Instant::now();
    while start.elapsed() < SPIN {
        for _ in 0..64 {
            if ready() {
                return true;
            }
            std::hint::spin_loop();
        }
        std::thread::yield_now();
    }
    false
}

#[derive(Default)]
struct Offer {
    job: Option<Job<'static>>,
    /// How many more workers may join the job.
    seats: usize,
    dismissed: bool,
}

/// Where the leader posts jobs for the workers.
#[derive(Default)]
pub struct Board {
    offer: Mutex<Offer>,
    /// Counts changes of the offer. Written under its lock.
    edition: AtomicUsize,
    /// Workers inside the job. Written under the offer's lock.
    busy: AtomicUsize,
    posted: Condvar,
    finished: Condvar,
}

impl Board {
    fn post(&self, offer: Offer) {
        let mut current = lock(&self.offer);
        *current = offer;
        self.edition.fetch_add(1, Release);
        drop(current);
        self.posted.notify_all();
    }

    fn serve(&self) {
        let mut seen = 0;
        loop {
            let is_new = || self.edition.load(Acquire) != seen;
            spin_until(is_new);
            let waiting = self.posted.wait_while(lock(&self.offer), |_| !is_new());
            let mut offer = waiting.unwrap_or_else(PoisonError::into_inner);
            seen = self.edition.load(Acquire);
            if offer.dismissed {
                return;
            }
            if let (Some(job), 1..) = (offer.job, offer.seats) {
                offer.seats -= 1;
                self.busy.fetch_add(1, Release);
                drop(offer);
                job();
                let offer = lock(&self.offer);
                self.busy.fetch_sub(1, Release);
                drop(offer);
                self.finished.notify_one();
            }
        }
    }
}

extern "C" fn worker(board: *mut c_void) -> *mut c_void {
    // SAFETY: `Team::spawn` passes a board that outlives the team, which joins this thread when dropped.
    unsafe { &*board.cast::<Board>() }.serve();
    std::ptr::null_mut()
}

/// Lets a new thread run on any of this thread's cores but the current one. Schedulers tend to start a thread beside
/// its parent and to move it only after tens of milliseconds, when most calls are over. A refusal is harmless.
///
/// # Safety
/// `attributes` must be initialised.
unsafe fn keep_off_this_core(attributes: *mut libc::pthread_attr_t) {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    // SAFETY: zero bits are an empty set, the core's number is checked to lie within it, and the sizes are its own.
    unsafe {
        let (mut cores, here): (libc::cpu_set_t, _) = (std::mem::zeroed(), libc::sched_getcpu());
        let known =
            (0..libc::CPU_SETSIZE).contains(&here) && libc::sched_getaffinity(0, size_of_val(&cores), &mut cores) == 0;
        if known && libc::CPU_COUNT(&cores) > 1 {
            libc::CPU_CLR(here as usize, &mut cores);
            libc::pthread_attr_setaffinity_np(attributes, size_of_val(&cores), &cores);
        }
    }
    let _ = attributes;
}

pub struct Team<'a> {
    board: &'a Board,
    workers: RefCell<Vec<libc::pthread_t>>,
}

impl<'a> Team<'a> {
    /// The team must be dropped, not leaked.
    pub fn new(board: &'a Board) -> Self {
        Self { board, workers: RefCell::default() }
    }

    pub fn has_started(&self) -> bool {
        !self.workers.borrow().is_empty()
    }

    /// Offers `job` to `helpers` workers and runs `own_part`. Workers that have not joined by then are too late; the
    /// others are waited for, with calls to `while_waiting`. None of the three may unwind.
    pub fn run(&self, helpers: usize, job: Job<'_>, own_part: impl FnOnce(), while_waiting: impl Fn()) {
        // SAFETY: workers call the job only between taking a seat and leaving `busy`. The offer is withdrawn and
        // `busy` has reached zero before this function returns, and nothing in between unwinds.
        let job = unsafe { std::mem::transmute::<Job<'_>, Job<'static>>(job) };
        self.board.post(Offer { job: Some(job), seats: helpers, dismissed: false });
        self.grow(helpers);
        own_part();
        lock(&self.board.offer).job = None;
        let all_left = || self.board.busy.load(Acquire) == 0;
        if !spin_until(all_left) {
            while !all_left() {
                drop(self.board.finished.wait_timeout_while(lock(&self.board.offer), NAP, |_| !all_left()));
                while_waiting();
            }
        }
    }

    /// Starts workers until there are `count`, or until one fails to start.
    fn grow(&self, count: usize) {
        let mut workers = self.workers.borrow_mut();
        while workers.len() < count && workers.try_reserve(1).is_ok() {
            let Some(thread) = self.spawn() else { return };
            workers.push(thread);
        }
    }

    /// Starts a worker with all signals blocked, so that the host's handlers never run on it.
    fn spawn(&self) -> Option<libc::pthread_t> {
        let (mut attributes, mut thread) = (MaybeUninit::uninit(), MaybeUninit::uninit());
        let (mut all, mut saved) = (MaybeUninit::uninit(), MaybeUninit::uninit());
        let board = std::ptr::from_ref(self.board).cast_mut().cast();
        // SAFETY: each value is initialised by the first call that takes it, and `thread` only counts on success.
        unsafe {
            if libc::pthread_attr_init(attributes.as_mut_ptr()) != 0 {
                return None;
            }
            libc::pthread_attr_setstacksize(attributes.as_mut_ptr(), STACK_BYTES);
            keep_off_this_core(attributes.as_mut_ptr());
            libc::sigfillset(all.as_mut_ptr());
            libc::pthread_sigmask(libc::SIG_SETMASK, all.as_ptr(), saved.as_mut_ptr());
            let status = libc::pthread_create(thread.as_mut_ptr(), attributes.as_ptr(), worker, board);
            libc::pthread_sigmask(libc::SIG_SETMASK, saved.as_ptr(), std::ptr::null_mut());
            libc::pthread_attr_destroy(attributes.as_mut_ptr());
            (status == 0).then(|| thread.assume_init())
        }
    }

    #[cold]
    fn dismiss(&mut self) {
        self.board.post(Offer { dismissed: true, ..Offer::default() });
        for &thread in self.workers.get_mut().iter() {
            // SAFETY: the thread was started by `spawn` and is joined once.
            unsafe { libc::pthread_join(thread, std::ptr::null_mut()) };
        }
    }
}

impl Drop for Team<'_> {
    #[inline]
    fn drop(&mut self) {
        if self.has_started() {
            self.dismiss();
        }
    }
}
