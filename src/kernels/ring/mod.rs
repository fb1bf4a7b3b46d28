//! Inner loops with which a field serves elimination.

pub(crate) mod berkowitz;
pub(crate) mod bit_rank;
pub(crate) mod determinants;
pub(crate) mod eliminate;
pub(crate) mod minors;
pub(crate) mod window;
