//! Every system call, and what else depends on the operating system or its C library. Nothing here aborts without memory.

pub(crate) mod clock;
pub(crate) mod cores;
pub(crate) mod files;
pub(crate) mod float;
pub(crate) mod memory;
mod openmp;
pub(crate) mod quota;
pub(crate) mod signals;
mod symbols;
pub(crate) mod text;
pub(crate) mod threads;
