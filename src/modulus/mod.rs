//! Moduli with their reduction constants, and scalar arithmetic.

mod integers;
pub(crate) mod large;
mod method;
mod prime;
mod word;

pub(crate) use integers::inverse_mod_word;
pub use method::{Method, Reducer};
pub use prime::{is_prime, previous_prime};
pub use word::Modulus;
