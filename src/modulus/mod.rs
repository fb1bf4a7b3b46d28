//! Moduli with their reduction constants, and scalar arithmetic.

pub(crate) mod divisors;
mod integers;
pub(crate) mod large;
mod large_prime;
mod method;
mod prime;
mod wide;
mod word;

pub(crate) use integers::inverse_mod_word;
pub use method::{Method, Reducer};
pub use prime::{is_prime, previous_prime};
pub use wide::Wide;
pub(crate) use wide::{Divisor, LongSum};
pub use word::Modulus;
