//! The list of schemes, and the way from a name in it to the type.

use super::bytes::Bytes;
use super::carried::CarriedShorts;
use super::digits::Digits;
use super::doubles::Doubles;
use super::shorts::Shorts;
use super::toom::Toom;
use super::words::{CarriedWords, SmallWords, Words};
use super::wrapped::{WrappedShorts, WrappedWords};
use crate::element::Element;
use crate::kernels::blas::product::scheme::Scheme;
use crate::kernels::blas::product::setup::{Bound, Planes, Request};
use crate::kernels::blas::product::vectors::Reading;
use crate::kernels::simd::Simd;

/// Work that is compiled for each scheme.
pub(crate) trait Visitor<S: Simd> {
    fn visit<M: Scheme<S>>(self);
}

/// A scheme with what follows from it for one request.
pub(crate) struct Choice {
    pub kind: Kind,
    pub bound: Bound,
    pub planes: Planes,
    pub cost: usize,
    pub reading: Reading,
}

#[inline(always)]
fn offer<S: Simd, M: Scheme<S>>(kind: Kind, request: Request) -> Option<Choice> {
    let bound = if M::EXISTS && request.p > M::ABOVE { M::bound(request)? } else { return None };
    Some(Choice { kind, bound, planes: M::PLANES, cost: M::COST, reading: M::reading(&bound) })
}

macro_rules! schemes {
    ($($M:ident),*) => {
        /// The name of a scheme.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Kind {
            $($M,)*
        }

        impl Kind {
            /// Runs `visitor` with this scheme, which has been chosen on `S` for a modulus that `E` holds.
            #[inline(always)]
            pub(crate) fn accept<S: Simd, E: Element>(self, visitor: impl Visitor<S>) {
                match self {
                    $(Self::$M => if const { <$M as Scheme<S>>::EXISTS && <$M as Scheme<S>>::ABOVE < 1 << E::BITS } {
                        return visitor.visit::<$M>();
                    })*
                }
                unreachable!("no such scheme for this element and instruction set")
            }
        }

        /// The first scheme that serves the request.
        #[inline(always)]
        pub(crate) fn choose<S: Simd>(_: S, request: Request) -> Choice {
            $(if let Some(choice) = offer::<S, $M>(Kind::$M, request) {
                return choice;
            })*
            unreachable!("the last scheme serves the largest moduli")
        }
    };
}

// The fastest first.
schemes!(
    Bytes,
    Shorts,
    CarriedShorts,
    WrappedShorts,
    Doubles,
    Digits,
    SmallWords,
    Toom,
    Words,
    CarriedWords,
    WrappedWords
);
