//! Every system call, and what else depends on the operating system or its C library. Nothing here aborts without memory.

pub(crate) mod clock;
#[cfg_attr(target_os = "macos", path = "macos/cores.rs")]
pub(crate) mod cores;
pub(crate) mod files;
pub(crate) mod float;
pub(crate) mod memory;
#[cfg(not(target_os = "macos"))]
mod openmp;
pub(crate) mod quota;
pub(crate) mod signals;
#[cfg(not(target_os = "macos"))]
mod storage;
#[cfg(not(target_os = "macos"))]
mod symbols;
pub(crate) mod text;
pub(crate) mod threads;
#[cfg(target_arch = "x86_64")]
pub(crate) mod tiles;
