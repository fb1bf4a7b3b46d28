//! Inner loops on double-double and quad-double numbers.

pub(crate) mod double_double;
pub(crate) mod expansion;
