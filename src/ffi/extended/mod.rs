//! The functions that exist once for each extended-precision format.

use super::E;

mod matrices;

pub use matrices::*;
