//! [`Features`] says what a CPU can run, and [`Tuning`] what is fast on it. No other file asks which core it runs on.

mod cores;
mod features;
mod gfni;
mod poly_tuning;
mod tuning;

pub use cores::Cpu;
pub use features::{Amx, Carryless, Features, Ifma, Level};
pub use gfni::Gfni;
pub use poly_tuning::PolyTuning;
pub use tuning::Tuning;
