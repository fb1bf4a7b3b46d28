//! Every system call, and what else depends on the operating system or its C library. Nothing here aborts without memory.

pub mod clock;
pub mod cores;
pub mod files;
pub mod float;
pub mod memory;
mod openmp;
pub mod quota;
pub mod signals;
mod symbols;
pub mod text;
pub mod threads;
