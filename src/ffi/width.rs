//! The ring behind each width of the C functions.

use crate::blas::convert::{self, Format};
use crate::blas::{self, Extension, Integers, Op, Recursion, Scalars, Word, classic};
use crate::element::{Element, Lane};
use crate::error::{Error, Result, Status};
use crate::modulus::{Reducer, Wide};
use crate::runtime::Context;
use crate::view::{Mat, MatMut, Source};

/// A named method of reduction, or `None` for the vector kernels.
pub(super) type Named<'a> = Option<&'a Reducer>;

/// A ring that may heed a named method.
pub(super) trait Methods: Integers {
    fn apply_with(&self, _: Named, op: Op, z: MatMut<Self::Cell>, [x, y]: [Source<Mat<Self::Cell>>; 2]) {
        blas::apply(self, op, z, x, y)
    }

    fn reduce_with<X: Lane>(&self, _: Named, format: Format, z: MatMut<Self::Cell>, x: Source<Mat<X>>) {
        convert::reduce(self, format, z, x)
    }
}

pub(super) trait Width: Methods {
    /// The ring in this width, if it fits.
    fn of(ring: &Wide) -> Option<&Self>;

    /// The same, for the ring of `argument`.
    #[inline(always)]
    fn require<'a>(argument: &'static str, ring: &'a Wide) -> Result<&'a Self> {
        let error = || Error::new(Status::Modulus, argument, "the modulus {} is too large for elements of {} bits");
        Self::of(ring).ok_or_else(|| error().with([ring.p(), Self::Cell::BITS.into()]))
    }

    fn product(
        &self, cx: &Context, method: (Named, Recursion), c: MatMut<Self::Cell>, factors: [Mat<Self::Cell>; 2],
        scalars: Scalars,
    ) -> Result<()>;
}

impl<E: Element> Methods for Word<E> {
    fn apply_with(&self, named: Named, op: Op, z: MatMut<E>, [x, y]: [Source<Mat<E>>; 2]) {
        match named {
            Some(reducer) => classic::apply(reducer, op, z, x, y),
            None => blas::apply(self, op, z, x, y),
        }
    }

    fn reduce_with<X: Lane>(&self, named: Named, format: Format, z: MatMut<E>, x: Source<Mat<X>>) {
        match named {
            Some(reducer) if format != Format::Float => classic::reduce(reducer, format == Format::Signed, z, x),
            _ => convert::reduce(self, format, z, x),
        }
    }
}

impl<E: Element> Width for Word<E> {
    #[inline(always)]
    fn of(ring: &Wide) -> Option<&Self> {
        let modulus = ring.narrow().filter(|modulus| modulus.fits::<E>())?;
        // SAFETY: `Word` is a transparent wrapper. A copy would cost a short call more than its checks do.
        Some(unsafe { &*std::ptr::from_ref(modulus).cast() })
    }

    #[inline(always)]
    fn product(
        &self, cx: &Context, method: (Named, Recursion), c: MatMut<E>, [a, b]: [Mat<E>; 2], scalars: Scalars,
    ) -> Result<()> {
        self.multiply_with(cx, method, c, a, b, scalars)
    }
}

/// The named methods divide numbers of 64 bits, so they do not serve here.
impl Methods for Wide {}

impl<E: Lane> Methods for Extension<'_, E> {}

impl Width for Wide {
    #[inline(always)]
    fn of(ring: &Wide) -> Option<&Self> {
        Some(ring)
    }

    #[inline(always)]
    fn product(
        &self, cx: &Context, method: (Named, Recursion), c: MatMut<u64>, [a, b]: [Mat<u64>; 2], scalars: Scalars,
    ) -> Result<()> {
        self.multiply_with(cx, method.1, c, a, b, scalars)
    }
}
