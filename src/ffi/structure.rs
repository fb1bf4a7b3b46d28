//! The two kinds of ring behind a handle, and the choice between them.

use super::width::Width;
use crate::error::{Error, Result, Status};
use crate::modulus::{Galois, Wide};
use triomphe::Arc;

/// Z/qZ, or the extension field of that order. Whatever outlives a handle keeps a clone.
#[derive(Clone)]
pub struct Structure {
    pub residues: Wide,
    pub(super) field: Option<Arc<Galois>>,
}

/// The same for one width.
pub(super) enum AnyRing<'a, R> {
    Residues(&'a R),
    Extension(&'a Galois),
}

impl Structure {
    /// Z/qZ, for a routine that serves no extension field.
    #[inline(always)]
    pub(super) fn integers(&self) -> Result<&Wide> {
        let error = || Error::new(Status::Modulus, "mod", "this function does not serve the extension field GF({})");
        if self.field.is_none() { Ok(&self.residues) } else { Err(error().with([self.residues.p()])) }
    }

    /// The ring of this `argument`, if it fits the width.
    #[inline(always)]
    pub(super) fn any<R: Width>(&self, argument: &'static str) -> Result<AnyRing<'_, R>> {
        let residues = R::require(argument, &self.residues)?;
        Ok(self.field.as_deref().map_or(AnyRing::Residues(residues), AnyRing::Extension))
    }
}

/// Evaluates `$body` with an [`AnyRing`] as a ring on cells of type `$E`.
macro_rules! either {
    ($E:ty, $ring:ident => $body:expr) => {
        match $ring {
            $crate::ffi::structure::AnyRing::Residues($ring) => $body,
            $crate::ffi::structure::AnyRing::Extension(field) => {
                let $ring = &$crate::blas::Extension::<$E>::new(field);
                $body
            }
        }
    };
}
pub(super) use either;

/// The same in the cells that a field works in. `$stage!` chooses those of Z/qZ, for the caller's `E`.
macro_rules! either_staged {
    ($stage:ident, $ring:ident => $body:expr) => {
        match $ring {
            $crate::ffi::structure::AnyRing::Residues($ring) => $stage!($ring => $body),
            $crate::ffi::structure::AnyRing::Extension(field) => $crate::blas::in_narrowest!(field, E, N => {
                let $ring = &$crate::blas::Extension::<N>::new(field);
                $body
            }),
        }
    };
    ($ring:ident => $body:expr) => {
        either_staged!(staged, $ring => $body)
    };
}
pub(super) use either_staged;
