//! Moduli with their reduction constants, and scalar arithmetic.

mod byte_maps;
mod byte_tables;
pub(crate) mod divisors;
mod galois;
mod integers;
pub(crate) mod large;
mod large_prime;
mod logarithms;
mod method;
mod prime;
mod quotient;
mod wide;
mod word;

pub(crate) use byte_maps::map_words;
pub(crate) use byte_tables::ByteTables;
pub use galois::Galois;
pub(crate) use galois::Term;
pub(crate) use integers::{inverse_mod_word, power};
pub use method::{Method, Reducer};
pub use prime::{is_prime, previous_prime};
pub(crate) use quotient::{Digits, MAX_DEGREE, Quotient};
pub use wide::Wide;
pub(crate) use wide::{Divisor, LongSum};
pub use word::Modulus;
