//! The linear algebra of F4 on the caller's own rows: the echelon form of some rows, once they are reduced by pivots.

mod echelon;
mod input;
mod panels;
mod substitute;

pub use echelon::{Settings, echelon};
pub use input::{Input, Row};
