//! Every system call, and what else depends on the operating system or its C library.

pub mod files;
