//! What a call needs from its surroundings: memory that can run out, threads, progress and settings.

mod allocator;
mod context;
mod memory;
mod panics;
mod progress;
mod settings;
mod team;

pub use context::{Context, Scratch};
pub use memory::{Buffer, TryVec, try_box, try_collect, try_filled};
pub use panics::contain;
pub use progress::{Callback, set_progress};
pub use settings::{environment, level2_cache_bytes, set_local_threads, set_process_threads, thread_count};
