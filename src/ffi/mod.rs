//! The C interface: pointers become checked views, and errors become statuses. There is no arithmetic here.
//!
//! The doc comments of exported functions become `include/mblas.h`. All of them share one safety contract, which the
//! header's preamble states: each pointer that is not null is valid for the cells that its sizes and strides name.
#![allow(non_snake_case, clippy::too_many_arguments, clippy::missing_safety_doc, clippy::duplicate_mod)]

pub mod bigpoly;
mod elementwise;
pub mod exact;
pub mod fields;
pub mod flags;
pub mod formats;
pub mod grid;
pub mod integers;
mod lengths;
pub mod library;
pub mod modulus;
mod operand;
pub mod precise;
pub mod rationals;
pub mod reuse;
pub mod sparse;
mod staging;
pub mod status;
mod structure;
pub mod transport;
mod width;

// `typed` is written once for an element type `E` and its ring `R`, and `name!` gives its exported names their prefix.

/// Evaluates `$body` with `$ring` in the cells that the routine works in: here the caller's own.
macro_rules! staged {
    ($ring:ident => $body:expr) => {
        $body
    };
}

/// Evaluates `$body` with `$ring` in the narrowest cells that hold the modulus of that `Wide`, which fits the caller's `E`.
macro_rules! narrowest {
    ($ring:ident => $body:expr) => {
        narrowest!(@try $ring, $body, u8 u16 u32)
    };
    (@try $ring:ident, $body:expr, $($Cell:ty)*) => {
        $(if let Some($ring) = <crate::blas::Word<$Cell> as crate::ffi::width::Width>::of($ring) && <$Cell>::BITS <= E::BITS {
            $body
        } else)* if u32::BITS < E::BITS {
            $body
        } else {
            Err(crate::error::Error::PANIC)
        }
    };
}

#[path = "."]
pub mod mb8 {
    pub type E = u8;
    type R = crate::blas::Word<E>;
    macro_rules! name {
        ($suffix:literal) => {
            concat!("MB8", $suffix)
        };
    }
    mod typed;
    pub use typed::*;
}

#[path = "."]
pub mod mb16 {
    pub type E = u16;
    type R = crate::blas::Word<E>;
    macro_rules! name {
        ($suffix:literal) => {
            concat!("MB16", $suffix)
        };
    }
    mod typed;
    pub use typed::*;
}

#[path = "."]
pub mod mb32 {
    pub type E = u32;
    type R = crate::blas::Word<E>;
    macro_rules! name {
        ($suffix:literal) => {
            concat!("MB32", $suffix)
        };
    }
    mod typed;
    pub use typed::*;
}

#[path = "."]
pub mod mb64 {
    pub type E = u64;
    type R = crate::modulus::Wide;
    macro_rules! name {
        ($suffix:literal) => {
            concat!("MB64", $suffix)
        };
    }
    /// Here the cells have 32 bits if the modulus fits them.
    macro_rules! staged {
        ($ring:ident => $body:expr) => {
            match <crate::blas::Word<u32> as crate::ffi::width::Width>::of($ring) {
                Some($ring) => $body,
                None => $body,
            }
        };
    }
    mod typed;
    pub use typed::*;
}

// Likewise `extended`, for the two floating-point formats.

#[path = "."]
pub mod mbdd {
    pub type E = super::formats::MBDD;
    macro_rules! name {
        ($suffix:literal) => {
            concat!("MBDD", $suffix)
        };
    }
    mod extended;
    pub use extended::*;
}

#[path = "."]
pub mod mbqd {
    pub type E = super::formats::MBQD;
    macro_rules! name {
        ($suffix:literal) => {
            concat!("MBQD", $suffix)
        };
    }
    mod extended;
    pub use extended::*;
}
