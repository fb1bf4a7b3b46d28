//! The cores on macOS, which binds no thread to any, and their caches.

use std::ffi::CStr;

/// There is no affinity mask.
pub(crate) enum Cores {}

impl Cores {
    pub(crate) fn for_workers() -> Option<Self> {
        None
    }
}

/// A positive number of sysctl(3), of 32 or 64 bits.
fn setting(name: &CStr) -> Option<usize> {
    let (mut value, mut bytes) = (0_u64, size_of::<u64>());
    // SAFETY: the name ends in NUL, and the call writes no more than `bytes`. The low bytes come first.
    let status =
        unsafe { libc::sysctlbyname(name.as_ptr(), (&raw mut value).cast(), &mut bytes, std::ptr::null_mut(), 0) };
    (status == 0 && value > 0).then_some(value as usize)
}

/// How many cores the process may use now.
pub(crate) fn usable() -> usize {
    setting(c"hw.logicalcpu").unwrap_or(1)
}

/// All processes have the same cores.
pub(crate) fn first() -> usize {
    0
}

/// One core's share of the level-2 cache. On Apple's chips, a cluster of the fast cores has one between them.
pub(crate) fn level2_cache_bytes() -> Option<usize> {
    let shared = || Some(setting(c"hw.perflevel0.l2cachesize")? / setting(c"hw.perflevel0.cpusperl2")?);
    if cfg!(target_arch = "aarch64") { shared() } else { setting(c"hw.l2cachesize") }
}
