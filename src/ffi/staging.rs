//! Between the caller's cells and those that a routine works in.
//!
//! They are the same, except that elimination and polynomials work on 32-bit copies of 64-bit cells if p allows.

use super::operand::Input;
use crate::blas::convert::{self, Format};
use crate::blas::{self, Arithmetic, Word, in_steps};
use crate::error::Result;
use crate::runtime::{Buffer, Context};
use crate::view::{Mat, MatMut};

/// A ring that works for a caller whose cells are `E`.
pub(super) trait Staging<E: Copy>: Arithmetic {
    fn read<'a>(&self, cx: &Context, x: Input<'a, E>) -> Result<Input<'a, Self::Cell>>;

    /// z = x, for a reduced x.
    fn write(&self, cx: &Context, z: MatMut<E>, x: Mat<Self::Cell>) -> Result<()>;

    /// Lets `body` change z.
    fn update<T>(&self, cx: &Context, z: MatMut<E>, body: impl FnOnce(MatMut<Self::Cell>) -> Result<T>) -> Result<T>;

    /// Lets `body` write the first columns of z. It returns how many, beside its result.
    fn produce<T>(
        &self, cx: &Context, z: MatMut<E>, body: impl FnOnce(MatMut<Self::Cell>) -> Result<(usize, T)>,
    ) -> Result<(usize, T)>;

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

impl<R: Arithmetic> Staging<R::Cell> for R {
    #[inline(always)]
    fn read<'a>(&self, _: &Context, x: Input<'a, R::Cell>) -> Result<Input<'a, R::Cell>> {
        Ok(x)
    }

    #[inline(always)]
    fn write(&self, cx: &Context, z: MatMut<R::Cell>, x: Mat<R::Cell>) -> Result<()> {
        blas::copy_in_steps(cx, z, x)
    }

    #[inline(always)]
    fn update<T>(&self, _: &Context, z: MatMut<R::Cell>, body: impl FnOnce(MatMut<R::Cell>) -> Result<T>) -> Result<T> {
        body(z)
    }

    #[inline(always)]
    fn produce<T>(
        &self, _: &Context, z: MatMut<R::Cell>, body: impl FnOnce(MatMut<R::Cell>) -> Result<(usize, T)>,
    ) -> Result<(usize, T)> {
        body(z)
    }
}

/// Narrow cells in the shape and the orientation of some wide ones.
struct Narrowed {
    cells: Buffer<u32>,
    rows: usize,
    cols: usize,
    turned: bool,
}

impl Narrowed {
    fn like(x: Mat<u64>) -> Result<Self> {
        let turned = x.rows() != 1 && x.layout().is_column_major();
        let (rows, cols) = if turned { (x.cols(), x.rows()) } else { (x.rows(), x.cols()) };
        Ok(Self { cells: Buffer::zeroed(rows.saturating_mul(cols))?, rows, cols, turned })
    }

    fn of(cx: &Context, ring: &Word<u32>, x: Mat<u64>) -> Result<Self> {
        let mut copy = Self::like(x)?;
        let reduce = |z: MatMut<u32>, x: Mat<u64>| convert::reduce(ring, Format::Unsigned, z, x.into());
        in_steps(cx, copy.view_mut(), &mut |z, piece| reduce(z, piece.cut(x)))?;
        Ok(copy)
    }

    fn view_mut(&mut self) -> MatMut<'_, u32> {
        MatMut::row_major(&mut self.cells, self.rows, self.cols, self.cols).transposed_if(self.turned)
    }
}

impl Staging<u64> for Word<u32> {
    fn read<'a>(&self, cx: &Context, x: Input<'a, u64>) -> Result<Input<'a, u32>> {
        let Narrowed { cells, rows, cols, turned } = Narrowed::of(cx, self, x.view())?;
        Ok(Input::Copied { cells, rows, cols, turned })
    }

    fn write(&self, cx: &Context, z: MatMut<u64>, x: Mat<u32>) -> Result<()> {
        in_steps(cx, z, &mut |z, piece| convert::export(self, Format::Unsigned, z, piece.cut(x)))
    }

    fn update<T>(&self, cx: &Context, z: MatMut<u64>, body: impl FnOnce(MatMut<u32>) -> Result<T>) -> Result<T> {
        let mut copy = Narrowed::of(cx, self, z.view())?;
        let result = body(copy.view_mut())?;
        self.write(cx, z, copy.view_mut().view()).map(|()| result)
    }

    fn produce<T>(
        &self, cx: &Context, z: MatMut<u64>, body: impl FnOnce(MatMut<u32>) -> Result<(usize, T)>,
    ) -> Result<(usize, T)> {
        let mut copy = Narrowed::like(z.view())?;
        let (cols, result) = body(copy.view_mut())?;
        self.write(cx, z.into_block(.., ..cols), copy.view_mut().view().block(.., ..cols)).map(|()| (cols, result))
    }
}
