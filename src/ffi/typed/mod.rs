//! The functions that exist once for each width.

use super::{E, R};

mod composite;
mod convert;
mod dense;
mod distributed;
mod forms;
mod level1;
mod level2;
mod level3;
mod poly;
mod reuse;
mod similarity;
mod sparse;

pub use composite::*;
pub use convert::*;
pub use dense::*;
pub use distributed::*;
pub use forms::*;
pub use level1::*;
pub use level2::*;
pub use level3::*;
pub use poly::*;
pub use reuse::*;
pub use similarity::*;
pub use sparse::*;
