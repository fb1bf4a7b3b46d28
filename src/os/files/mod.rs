//! Opening and replacing files without allocating, which `std::fs` does for long paths.
//!
//! A path such as /dev/stdout is served by the descriptor that it names. Opening it anew would give a file an offset of
//! its own, and fails for a socket.

mod access;
mod calls;
mod draft;
mod muted;
mod path;
mod stream;

pub(crate) use access::replace;
pub(crate) use access::{open, write_failure};
