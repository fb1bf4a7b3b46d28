//! Thread counts and facts about the machine. Nothing here locks, so it all works after `fork`.

use crate::os::text::environment;
use crate::os::{cores, memory, quota, threads};
use std::cell::Cell;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

/// What the host or the environment has asked for; 0 for nothing.
static PROCESS_THREADS: AtomicUsize = AtomicUsize::new(0);
/// The cores' worth of time that the process may take; 0 until it and the environment have been read.
static QUOTA: AtomicUsize = AtomicUsize::new(0);

thread_local! {
    static LOCAL_THREADS: Cell<usize> = const { Cell::new(0) };
}

/// 0 returns to the default, and has it found anew.
pub(crate) fn set_process_threads(count: usize) {
    PROCESS_THREADS.store(count, Relaxed);
    QUOTA.store(0, Relaxed);
}

/// 0 follows the process.
pub fn set_local_threads(count: usize) {
    LOCAL_THREADS.set(count);
}

/// The most threads that a call from this thread may use.
pub(crate) fn thread_count() -> usize {
    share_of_threads([1; 2])
}

/// The same if, by default, that many processes share the quota and the cores.
fn share_of_threads(sharers: [usize; 2]) -> usize {
    match (LOCAL_THREADS.get(), PROCESS_THREADS.load(Relaxed)) {
        (0, 0) => default_threads(sharers),
        (0, count) | (count, _) => count,
    }
}

fn default_threads([of_quota, of_cores]: [usize; 2]) -> usize {
    let mut quota = QUOTA.load(Relaxed);
    if quota == 0 {
        // OMP_NUM_THREADS may list a count for each level of nesting.
        let first_count = |text: &str| text.split(',').next()?.trim().parse().ok().filter(|&count: &usize| count > 0);
        let variables = [c"MBLAS_NUM_THREADS", c"OMP_NUM_THREADS"];
        if let Some(count) = variables.into_iter().find_map(|name| environment(name, first_count)) {
            return PROCESS_THREADS.compare_exchange(0, count, Relaxed, Relaxed).err().unwrap_or(count);
        }
        quota = quota::cores().unwrap_or(usize::MAX);
        QUOTA.store(quota, Relaxed);
    }
    (cores::usable() / of_cores).min(quota / of_quota).max(1)
}

/// [`thread_count`], or fewer where the address space is limited: workers may take a quarter of what is left of it.
pub(crate) fn affordable_threads(sharers: [usize; 2]) -> usize {
    match share_of_threads(sharers) {
        1 => 1,
        count => memory::spare_bytes()
            .map_or(count, |spare| count.min(1 + spare / 4 / (threads::stack_bytes() + memory::ARENA_BYTES))),
    }
}

/// The size of one core's level-2 cache, or a common size where the system does not say.
pub(crate) fn level2_cache_bytes() -> usize {
    static BYTES: AtomicUsize = AtomicUsize::new(0);
    if BYTES.load(Relaxed) == 0 {
        BYTES.store(cores::level2_cache_bytes().unwrap_or(512 << 10).clamp(256 << 10, 2 << 20), Relaxed);
    }
    BYTES.load(Relaxed)
}
