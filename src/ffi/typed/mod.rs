//! The functions that exist once for each width.

use super::{E, R};

mod convert;
mod dense;
mod level1;
mod level2;
mod level3;
mod poly;
mod similarity;
mod sparse;

pub use convert::*;
pub use dense::*;
pub use level1::*;
pub use level2::*;
pub use level3::*;
pub use poly::*;
pub use similarity::*;
pub use sparse::*;
