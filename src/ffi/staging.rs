//! Between the caller's cells and those that a routine works in.
//!
//! They are the same, except that elimination and polynomials work on 32-bit copies of 64-bit cells if p allows, and that
//! an extension field works in the narrowest cells that hold it.

use super::operand::Input;
use crate::blas::convert::{self, Format};
use crate::blas::{Integers, in_steps};
use crate::element::Lane;
use crate::error::Result;
use crate::runtime::{Buffer, Context};
use crate::view::{Mat, MatMut};

/// A ring that works for a caller whose cells are `E`.
pub(super) trait Staging<E: Lane>: Integers {
    const IS_DIRECT: bool = size_of::<E>() == size_of::<Self::Cell>();

    #[inline(always)]
    fn read<'a>(&self, cx: &Context, x: Input<'a, E>) -> Result<Input<'a, Self::Cell>> {
        if Self::IS_DIRECT {
            return Ok(x.cast());
        }
        let Narrowed { cells, rows, cols, turned } = Narrowed::of(cx, self, x.view())?;
        Ok(Input::Copied { cells, rows, cols, turned })
    }

    /// z = x, for a reduced x.
    #[inline(always)]
    fn write(&self, cx: &Context, z: MatMut<E>, x: Mat<Self::Cell>) -> Result<()> {
        convert::widen(cx, z, x)
    }

    /// Lets `body` change z.
    #[inline(always)]
    fn update<T>(&self, cx: &Context, z: MatMut<E>, body: impl FnOnce(MatMut<Self::Cell>) -> Result<T>) -> Result<T> {
        if Self::IS_DIRECT {
            return body(z.cast());
        }
        let mut copy = Narrowed::of(cx, self, z.view())?;
        let result = body(copy.view_mut())?;
        self.write(cx, z, copy.view_mut().view()).map(|()| result)
    }

    /// Lets `body` write the first columns of z. It returns how many, beside its result.
    #[inline(always)]
    fn produce<T>(
        &self, cx: &Context, z: MatMut<E>, body: impl FnOnce(MatMut<Self::Cell>) -> Result<(usize, T)>,
    ) -> Result<(usize, T)> {
        if Self::IS_DIRECT {
            return body(z.cast());
        }
        let mut copy = Narrowed::like(z.view())?;
        let (cols, result) = body(copy.view_mut())?;
        self.write(cx, z.into_block(.., ..cols), copy.view_mut().view().block(.., ..cols)).map(|()| (cols, result))
    }

    /// Lets `body` write all of z.
    #[inline(always)]
    fn fill(&self, cx: &Context, z: MatMut<E>, body: impl FnOnce(MatMut<Self::Cell>) -> Result<()>) -> Result<()> {
        let cols = z.cols();
        self.produce(cx, z, |z| body(z).map(|()| (cols, ()))).map(drop)
    }

    /// Lets `body` write a polynomial to the row z, and return its length.
    #[inline(always)]
    fn polynomial(
        &self, cx: &Context, z: MatMut<E>, body: impl FnOnce(&mut [Self::Cell]) -> Result<usize>,
    ) -> Result<usize> {
        self.produce(cx, z, |z| body(z.into_row(0)).map(|len| (len, ()))).map(|(len, ())| len)
    }

    /// The same for three.
    #[inline(always)]
    fn polynomials(
        &self, cx: &Context, [x, y, z]: [MatMut<E>; 3], body: impl FnOnce([&mut [Self::Cell]; 3]) -> Result<[usize; 3]>,
    ) -> Result<[usize; 3]> {
        let mut lens = [0; 3];
        self.polynomial(cx, x, |x| {
            self.polynomial(cx, y, |y| {
                self.polynomial(cx, z, |z| body([x, y, z]).map(|found| lens = found).map(|()| lens[2])).map(|_| lens[1])
            })
            .map(|_| lens[0])
        })?;
        Ok(lens)
    }
}

impl<R: Integers, E: Lane> Staging<E> for R {}

/// Narrow cells in the shape and the orientation of some wide ones.
struct Narrowed<N> {
    cells: Buffer<N>,
    rows: usize,
    cols: usize,
    turned: bool,
}

impl<N: Lane> Narrowed<N> {
    fn like<E: Lane>(x: Mat<E>) -> Result<Self> {
        let turned = x.rows() != 1 && x.layout().is_column_major();
        let (rows, cols) = if turned { (x.cols(), x.rows()) } else { (x.rows(), x.cols()) };
        Ok(Self { cells: Buffer::zeroed(rows.saturating_mul(cols))?, rows, cols, turned })
    }

    #[inline(never)]
    fn of<R: Integers<Cell = N>, E: Lane>(cx: &Context, ring: &R, x: Mat<E>) -> Result<Self> {
        let mut copy = Self::like(x)?;
        let reduce = |z: MatMut<N>, x: Mat<E>| convert::reduce(ring, Format::Unsigned, z, x.into());
        in_steps(cx, copy.view_mut(), &mut |z, piece| reduce(z, piece.cut(x)))?;
        Ok(copy)
    }

    fn view_mut(&mut self) -> MatMut<'_, N> {
        MatMut::row_major(&mut self.cells, self.rows, self.cols, self.cols).transposed_if(self.turned)
    }
}
