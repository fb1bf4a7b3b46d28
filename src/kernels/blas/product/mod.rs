//! The product on one thread: C = α·A·B + β·C. `docs/architecture.md` has a glossary.

mod block;
mod finish;
mod inner_loop;
mod microkernels;
mod operands;
mod pack;
mod packed;
mod paired;
mod raw;
mod scheme;
mod schemes;
mod setup;
mod small;
mod vectors;

pub use packed::Product;
pub(crate) use packed::even_share;
pub(crate) use raw::max_size as max_raw_size;
pub use schemes::Kind;
pub use setup::Bound;
pub(crate) use small::{MAX_SMALL, Small, TINY, multiply_strip};
