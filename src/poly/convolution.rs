//! What a ring's products by transforms offer to the algorithms.

use crate::blas::Arithmetic;
use crate::error::Result;
use crate::runtime::{Buffer, Context};

/// A polynomial's transforms, end to end.
pub(super) type Spectrum = Buffer<u32>;

/// Which factor of a product a [`Spectrum`] will be.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Side {
    Left,
    Right,
}

/// The right factor.
#[derive(Clone, Copy)]
pub enum Operand<'a, E> {
    Coefficients(&'a [E]),
    Spectrum(&'a Spectrum),
}

/// Results are sums of up to `pairs` products, whose shorter factors have up to `terms` coefficients in all.
#[derive(Clone, Copy)]
pub struct Sums {
    pub terms: usize,
    pub pairs: usize,
}

impl Sums {
    pub(crate) fn one_product(terms: usize) -> Self {
        Self { terms, pairs: 1 }
    }
}

/// What transforms for some results take.
#[derive(Clone, Copy)]
pub struct Cost {
    /// The progress that transforming one polynomial makes.
    pub work: usize,
    /// How many transform primes would take as long.
    pub in_primes: f64,
    /// Whether a result shorter than the size takes less time.
    pub truncates: bool,
}

/// Transforms of one size over the ring `R`. Factors may hold any bits.
pub trait Convolution<R: Arithmetic>: Sized {
    /// Transforms are fastest for two factors that are longer than this.
    fn pays_above(ring: &R) -> usize;
    /// The longest result.
    fn longest(ring: &R) -> usize;
    fn cost(ring: &R, len: usize, sums: Sums) -> Cost;

    /// For results of up to `len` coefficients. If that is a power of two from 32 on, longer ones wrap around.
    fn new(ring: &R, len: usize, sums: Sums) -> Result<Self>;
    /// Where they wrap.
    fn size(&self) -> usize;
    /// Whether x^size is then −1, and not 1.
    fn wraps_negated(&self) -> bool;

    fn spectrum(&self, cx: &Context, side: Side, f: &[R::Cell]) -> Result<Spectrum>;
    /// h = the coefficients of f·g from `from` on.
    fn multiply(&self, cx: &Context, h: &mut [R::Cell], from: usize, f: &[R::Cell], g: Operand<R::Cell>) -> Result<()>;
    /// h = Σ f·g over the left spectra in `fs` and the right ones in `gs`.
    fn dot(&self, cx: &Context, h: &mut [R::Cell], fs: &[Spectrum], gs: &[Spectrum]) -> Result<()>;
}

/// For a ring without transforms. Its long products take Karatsuba's steps.
pub enum NoTransforms {}

impl<R: Arithmetic> Convolution<R> for NoTransforms {
    fn pays_above(_: &R) -> usize {
        usize::MAX
    }

    fn longest(_: &R) -> usize {
        0
    }

    fn cost(_: &R, _: usize, _: Sums) -> Cost {
        Cost { work: 0, in_primes: f64::INFINITY, truncates: false }
    }

    fn new(_: &R, _: usize, _: Sums) -> Result<Self> {
        unreachable!("no result is short enough")
    }

    fn size(&self) -> usize {
        match *self {}
    }

    fn wraps_negated(&self) -> bool {
        match *self {}
    }

    fn spectrum(&self, _: &Context, _: Side, _: &[R::Cell]) -> Result<Spectrum> {
        match *self {}
    }

    fn multiply(&self, _: &Context, _: &mut [R::Cell], _: usize, _: &[R::Cell], _: Operand<R::Cell>) -> Result<()> {
        match *self {}
    }

    fn dot(&self, _: &Context, _: &mut [R::Cell], _: &[Spectrum], _: &[Spectrum]) -> Result<()> {
        match *self {}
    }
}
