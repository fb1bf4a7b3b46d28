//! Some rows and columns of an integer matrix, with the bounds that follow from their sizes.

use crate::blas::convert::{self, Format};
use crate::blas::{self, Word};
use crate::dense::Pluq;
use crate::error::Result;
use crate::modulus::{Modulus, Wide};
use crate::residues::integers::{project, reduce};
use crate::runtime::{Buffer, Context, TryVec, require_memory, try_filled};
use crate::view::{Integer, Mat, Matrix};

pub(super) struct Integers<'a> {
    rows: usize,
    cols: usize,
    cells: Vec<Integer<'a>>,
    /// The same, if all fit 64 bits.
    small: Option<Buffer<i64>>,
    bits: usize,
    determinant_bits: usize,
    /// Of the rows and of the columns.
    norms: [Vec<Norm>; 2],
}

/// The indices below `len`.
pub(super) fn all(cx: &Context, len: usize) -> Result<Vec<usize>> {
    cx.collect(0..len)
}

impl<'a> Integers<'a> {
    pub(super) fn select(cx: &Context, x: Mat<Integer<'a>>, rows: &[usize], columns: &[usize]) -> Result<Self> {
        require_memory(rows.len() as f64 * columns.len() as f64 * (size_of::<Integer>() + 4) as f64)?;
        let (mut cells, mut bits) = (Vec::new(), 0);
        cells.try_reserve_exact(rows.len() * columns.len())?;
        let mut norms = [try_filled(Norm::ZERO, rows.len())?, try_filled(Norm::ZERO, columns.len())?];
        let [row_norms, column_norms] = &mut norms;
        for (&i, row) in rows.iter().zip(row_norms) {
            cells.try_extend(columns.iter().map(|&j| x.get(i, j)))?;
            for (x, column) in cells[cells.len() - columns.len()..].iter().zip(&mut *column_norms) {
                let square = Norm::of(*x);
                (*row, *column, bits) = (row.plus(square), column.plus(square), bits.max(x.bits()));
            }
            cx.advance(0)?;
        }
        let mut small = (bits < 64).then(|| Buffer::zeroed(cells.len())).transpose()?;
        cx.walk(small.iter_mut().flat_map(|small| small.iter_mut()).zip(&cells), |(cell, x)| *cell = x.to_i64())?;
        let determinant_bits = hadamard(&norms, |bits| bits);
        Ok(Self { rows: rows.len(), cols: columns.len(), cells, small, bits, determinant_bits, norms })
    }

    pub(super) fn of(cx: &Context, x: Mat<Integer<'a>>) -> Result<Self> {
        Self::select(cx, x, &all(cx, x.rows())?, &all(cx, x.cols())?)
    }

    pub(super) fn rows(&self) -> usize {
        self.rows
    }

    pub(super) fn cols(&self) -> usize {
        self.cols
    }

    pub(super) fn view(&self) -> Mat<'_, Integer<'a>> {
        Mat::row_major(&self.cells, self.rows, self.cols, self.cols)
    }

    pub(super) fn row(&self, i: usize) -> &[Integer<'a>] {
        &self.cells[i * self.cols..][..self.cols]
    }

    /// Every entry is below 2^bits in size.
    pub(super) fn bits(&self) -> usize {
        self.bits
    }

    /// The limbs of a typical row's largest entry.
    pub(super) fn limbs(&self) -> f64 {
        self.determinant_bits as f64 / 64.0 / self.rows.max(1) as f64
    }

    /// Every minor of a square matrix is below 2^this in size.
    pub(super) fn determinant_bits(&self) -> usize {
        self.determinant_bits
    }

    /// So is every minor of x·I − A where |x| = 2^radius ≥ 1. For 0, that bounds their coefficients.
    pub(super) fn bits_on_circle(&self, radius: f64) -> usize {
        hadamard(&self.norms, |bits| radius + bits_of_successor(bits - radius))
    }

    /// Whether every entry fits 64 bits.
    pub(super) fn is_small(&self) -> bool {
        self.small.is_some()
    }

    /// Row t holds all entries modulo `moduli[t]`.
    pub(super) fn images(&self, cx: &Context, moduli: &[Modulus]) -> Result<Matrix<u32>> {
        let Some(small) = &self.small else { return project(cx, moduli, &self.cells) };
        let (mut images, small) = (Matrix::zeroed(moduli.len(), small.len())?, Mat::vector(small).cast::<u64>());
        for (modulus, (_, _, image)) in moduli.iter().zip(images.view_mut().tiles(1, small.cols())) {
            blas::in_steps(cx, image, &mut |z, piece| {
                convert::reduce(&Word::new(modulus), Format::Signed, z, piece.cut(small).into())
            })?;
        }
        Ok(images)
    }

    /// A row of [`Self::images`] in our shape.
    pub(super) fn shaped<'b>(&self, image: &'b [u32]) -> Mat<'b, u32> {
        Mat::row_major(image, self.rows, self.cols, self.cols)
    }

    pub(super) fn residues(&self, cx: &Context, modulus: &Modulus) -> Result<Matrix<u32>> {
        match self.is_small() {
            true => blas::copy_of(cx, self.shaped(self.images(cx, &[*modulus])?.row(0))),
            false => reduce(cx, &Wide::new(modulus.p())?.with_cpu(modulus.cpu()), self.view()),
        }
    }

    /// The factorisation modulo a prime.
    pub(super) fn factors(&self, cx: &Context, modulus: &Modulus) -> Result<Pluq<Word<u32>>> {
        Pluq::new(cx, &Word::new(modulus), self.residues(cx, modulus)?)
    }
}

/// Hadamard's bound, where a line's norm of so many bits becomes one `of` those. Rounding is far below the margins.
fn hadamard(norms: &[Vec<Norm>; 2], of: impl Fn(f64) -> f64) -> usize {
    let [rows, columns] = norms.each_ref().map(|norms| norms.iter().map(|it| of(it.log2()) + 1e-6).sum::<f64>());
    (rows.min(columns) * (1.0 + 1e-9)) as usize + 2
}

/// log₂(1 + 2^bits)
pub(super) fn bits_of_successor(bits: f64) -> f64 {
    if bits > 60.0 { bits } else { (1.0 + bits.exp2()).log2() }
}

/// A Euclidean norm √squares·2^(64·limbs), whose range exceeds that of a double.
#[derive(Clone, Copy)]
struct Norm {
    squares: f64,
    limbs: usize,
}

impl Norm {
    const ZERO: Self = Self { squares: 0.0, limbs: 0 };

    #[inline]
    fn of(x: Integer) -> Self {
        match *x.limbs() {
            [] => Self::ZERO,
            [only] => Self { squares: (only as f64).powi(2), limbs: 0 },
            [.., next, top] => {
                Self { squares: (top as f64 * 2_f64.powi(64) + next as f64).powi(2), limbs: x.limbs().len() - 2 }
            }
        }
    }

    #[inline]
    fn plus(self, other: Self) -> Self {
        // 2^(−128·gap), but no less than 2^−896, which only raises the bound.
        let limbs = self.limbs.max(other.limbs);
        let lowered = |it: Self| it.squares * f64::from_bits((1023 - 128 * (limbs - it.limbs).min(7) as u64) << 52);
        Self { squares: if limbs == 0 { self.squares + other.squares } else { lowered(self) + lowered(other) }, limbs }
    }

    /// Not below 0.
    fn log2(self) -> f64 {
        self.squares.max(1.0).log2() / 2.0 + 64.0 * self.limbs as f64
    }
}
