//! Thread counts and facts about the machine. Nothing here allocates or locks, so it all works after `fork`.

use std::cell::Cell;
use std::ffi::CStr;
use std::io::Read;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

/// 0 until it is set or first needed.
static PROCESS_THREADS: AtomicUsize = AtomicUsize::new(0);

thread_local! {
    static LOCAL_THREADS: Cell<usize> = const { Cell::new(0) };
}

/// The environment variable `name`, trimmed and passed through `parse`.
pub fn environment<T>(name: &CStr, parse: impl FnOnce(&str) -> Option<T>) -> Option<T> {
    // SAFETY: `name` is a C string, and a value that is not null is one too. It is not kept past this call.
    let value = unsafe { libc::getenv(name.as_ptr()).as_ref().map(|first| CStr::from_ptr(first)) };
    parse(value?.to_str().ok()?.trim())
}

/// 0 returns to the default.
pub fn set_process_threads(count: usize) {
    PROCESS_THREADS.store(count, Relaxed);
}

/// 0 follows the process.
pub fn set_local_threads(count: usize) {
    LOCAL_THREADS.set(count);
}

/// The most threads that a call from this thread may use.
pub fn thread_count() -> usize {
    match (LOCAL_THREADS.get(), PROCESS_THREADS.load(Relaxed)) {
        (0, 0) => {
            let count = default_threads();
            PROCESS_THREADS.compare_exchange(0, count, Relaxed, Relaxed).err().unwrap_or(count)
        }
        (0, count) | (count, _) => count,
    }
}

fn default_threads() -> usize {
    // OMP_NUM_THREADS may list a count for each level of nesting.
    let first_count = |text: &str| text.split(',').next()?.trim().parse().ok().filter(|&count: &usize| count > 0);
    environment(c"MBLAS_NUM_THREADS", first_count)
        .or_else(|| environment(c"OMP_NUM_THREADS", first_count))
        .unwrap_or_else(|| allowed_cores().min(container_quota().unwrap_or(usize::MAX)).max(1))
}

/// The cores that this thread may run on. `available_parallelism` would allocate, and abort without memory.
fn allowed_cores() -> usize {
    #[cfg(target_os = "linux")]
    // SAFETY: zero bits are an empty set, and the call writes no more than the size given.
    unsafe {
        let mut set: libc::cpu_set_t = std::mem::zeroed();
        if libc::sched_getaffinity(0, size_of_val(&set), &mut set) == 0 {
            return libc::CPU_COUNT(&set) as usize;
        }
    }
    // SAFETY: `sysconf` has no preconditions.
    unsafe { libc::sysconf(libc::_SC_NPROCESSORS_ONLN) }.max(1) as usize
}

/// The cores' worth of time that the control group grants, if it is limited.
fn container_quota() -> Option<usize> {
    read_small_file("/sys/fs/cgroup/cpu.max", |text| {
        let (quota, period) = text.split_once(' ')?;
        Some(quota.parse::<usize>().ok()?.div_ceil(period.parse::<usize>().ok()?.max(1)))
    })
}

fn read_small_file<T>(path: &str, parse: impl FnOnce(&str) -> Option<T>) -> Option<T> {
    let mut text = [0; 64];
    let len = std::fs::File::open(path).ok()?.read(&mut text).ok()?;
    parse(std::str::from_utf8(&text[..len]).ok()?.trim())
}

/// The size of one core's level-2 cache, or a common size where the system does not say.
pub fn level2_cache_bytes() -> usize {
    static KIB: AtomicUsize = AtomicUsize::new(0);
    if KIB.load(Relaxed) == 0 {
        let parse = |text: &str| text.strip_suffix('K')?.parse().ok();
        let kib = read_small_file("/sys/devices/system/cpu/cpu0/cache/index2/size", parse);
        KIB.store(kib.unwrap_or(512).clamp(256, 2048), Relaxed);
    }
    KIB.load(Relaxed) << 10
}
