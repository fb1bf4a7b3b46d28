//! What a call needs from its surroundings: memory that can run out, threads, progress and settings.

mod allocator;
mod board;
mod caller;
mod context;
mod memory;
mod panics;
mod passes;
mod progress;
mod random;
mod settings;
mod team;

pub use context::{Context, Scratch};
pub use memory::{Buffer, TryVec};
pub(crate) use memory::{require_memory, try_box, try_collect, try_filled};
pub(crate) use panics::catch;
pub use panics::contain;
pub(crate) use passes::{STEP, sort_indices};
pub use progress::{Callback, set_progress};
pub(crate) use random::{Draws, draw};
pub use settings::set_local_threads;
pub(crate) use settings::{level2_cache_bytes, set_process_threads, thread_count};
