//! The cores that the process may use, and their caches.

use super::{openmp, text};

/// Room for four times the 8192 CPUs that Linux can be built for. It refuses a mask that is shorter than its own, and
/// `cpu_set_t` holds only 1024.
const WORDS: usize = 512;

/// An affinity mask.
pub(crate) struct Cores([u64; WORDS]);

impl Cores {
    fn of_thread(id: libc::pid_t) -> Option<Self> {
        let mut mask = [0; WORDS];
        // SAFETY: the call writes no more than the size given.
        let status = unsafe { libc::sched_getaffinity(id, size_of_val(&mask), mask.as_mut_ptr().cast()) };
        (status == 0).then_some(Self(mask))
    }

    /// The cores of the process, and how many it may use. They are those of its main thread, whose id is the process's,
    /// unless an OpenMP runtime has bound that. A thread that the host has pinned says nothing about the others.
    fn of_process() -> Option<(Self, usize)> {
        let mut cores = Self::of_thread(std::process::id() as libc::pid_t)?;
        let own = cores.count();
        let count = openmp::bound_cores(&mut |core| cores.set(core, true)).map_or(own, |count| count.max(own));
        if cores.count() < count {
            // The runtime has not said which they are. The kernel keeps a thread to those that its cpuset allows.
            cores.0.fill(u64::MAX);
        }
        Some((cores, count))
    }

    /// Where workers should run: on the cores of the process or of this thread, but not on the one that it is on.
    /// Schedulers tend to start a thread beside its parent, and to move it only when most calls are over.
    pub(crate) fn for_workers() -> Option<Self> {
        let (mut cores, _) = Self::of_process()?;
        let own = Self::of_thread(0)?;
        cores.0.iter_mut().zip(&own.0).for_each(|(word, own)| *word |= own);
        // SAFETY: `sched_getcpu` has no preconditions.
        if let (2.., Ok(here)) = (cores.count(), usize::try_from(unsafe { libc::sched_getcpu() })) {
            cores.set(here, false);
        }
        Some(cores)
    }

    fn count(&self) -> usize {
        self.words().iter().map(|word| word.count_ones() as usize).sum()
    }

    fn set(&mut self, core: usize, allowed: bool) {
        if let Some(word) = self.0.get_mut(core / 64) {
            *word = *word & !(1 << (core % 64)) | u64::from(allowed) << (core % 64);
        }
    }

    /// The mask up to its last core.
    pub(super) fn words(&self) -> &[u64] {
        &self.0[..self.0.iter().rposition(|&word| word != 0).map_or(0, |last| last + 1)]
    }
}

/// How many cores the process may use now.
pub(crate) fn usable() -> usize {
    // SAFETY: `sysconf` has no preconditions.
    let online = || unsafe { libc::sysconf(libc::_SC_NPROCESSORS_ONLN) }.max(1) as usize;
    Cores::of_process().map_or_else(online, |(_, count)| count.max(1))
}

/// The lowest core of the process. Launchers bind processes to equal sets of cores or to disjoint ones.
pub(crate) fn first() -> usize {
    let lowest = |(cores, _): (Cores, usize)| (0..64 * WORDS).find(|core| cores.0[core / 64] >> (core % 64) & 1 == 1);
    Cores::of_process().and_then(lowest).unwrap_or(0)
}

/// The size of one core's level-2 cache.
pub(crate) fn level2_cache_bytes() -> Option<usize> {
    let bytes = |line: &str| line.strip_suffix('K')?.parse::<usize>().ok()?.checked_mul(1024);
    text::first_line(c"/sys/devices/system/cpu/cpu0/cache/index2/size", bytes)
}
