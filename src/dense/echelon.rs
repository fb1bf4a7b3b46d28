//! The reduced row echelon form and the nullspace.

use super::factors::Pluq;
use super::pluq::{factoring_work, sample};
use super::triangle::{Blocks, Triangle};
use crate::blas;
use crate::element::Lane;
use crate::error::Result;
use crate::ring::{DirectEchelon, Field};
use crate::runtime::{Context, STEP};
use crate::view::{Mat, MatMut, Matrix};

/// A reduced row echelon form.
pub struct Echelon<F: Field> {
    form: Form<F>,
    cols: usize,
}

#[expect(clippy::large_enum_variant, reason = "there is one for a whole elimination")]
enum Form<F: Field> {
    /// U₁₂ has become U₁₁⁻¹·U₁₂, the cells outside the pivot columns.
    Factors(Pluq<F>),
    Direct(Box<dyn DirectEchelon<F::Cell>>),
}

impl<F: Field> Pluq<F> {
    fn reduce_free_columns(&mut self, cx: &Context) -> Result<()> {
        let rank = self.rank();
        let [u11, u12, ..] = self.cells.view_mut().quarters(rank, rank);
        let blocks = Blocks::new(&self.bounds, &self.upper_inverses);
        Triangle { cells: u11.view(), upper: true, blocks }.solve_left(cx, &self.field, u12)
    }
}

/// The multiply-adds to find the form of `a` at full rank, with a pass over it.
fn echelon_work<T: Copy>(a: Mat<T>) -> f64 {
    let (most, cols) = (a.rows().min(a.cols()) as f64, a.cols() as f64);
    factoring_work(a) + most * most * (cols - most) / 2.0 + a.rows() as f64 * cols
}

impl<F: Field> Echelon<F> {
    pub fn of(cx: &Context, field: &F, a: Mat<F::Cell>) -> Result<Self> {
        cx.plan(echelon_work(a) + a.rows().min(a.cols()) as f64 * a.cols() as f64);
        field.require_field()?;
        // Once every column has a pivot, further rows change nothing.
        if let Some(top) = sample(a).filter(|top| top.cols() == a.cols()) {
            let echelon = Self::of_all_rows(cx, field, top)?;
            if echelon.nullity() == 0 {
                return Ok(echelon);
            }
        }
        Self::of_all_rows(cx, field, a)
    }

    fn of_all_rows(cx: &Context, field: &F, a: Mat<F::Cell>) -> Result<Self> {
        if let Some(direct) = field.direct_echelon(cx, a, a.block(.., ..0))? {
            return Ok(Self { form: Form::Direct(direct), cols: a.cols() });
        }
        let mut factors = Pluq::of(cx, field, a)?;
        factors.reduce_free_columns(cx)?;
        Ok(Self { form: Form::Factors(factors), cols: a.cols() })
    }

    /// As [`Self::of`], counting the writing of a nullspace into the progress.
    pub(crate) fn for_nullspace(cx: &Context, field: &F, a: Mat<F::Cell>) -> Result<Self> {
        let writing = |nullity: usize| nullity as f64 * a.cols() as f64;
        cx.plan(echelon_work(a) + writing(a.cols().saturating_sub(a.rows())));
        let echelon = Self::of(cx, field, a)?;
        cx.revise(|| writing(echelon.nullity()));
        Ok(echelon)
    }

    pub fn rank(&self) -> usize {
        match &self.form {
            Form::Factors(factors) => factors.rank(),
            Form::Direct(direct) => direct.pivots().len(),
        }
    }

    pub(crate) fn nullity(&self) -> usize {
        self.cols - self.rank()
    }

    /// The pivot columns, ascending.
    pub fn pivots(&self) -> impl Iterator<Item = usize> {
        let (places, listed) = match &self.form {
            Form::Factors(factors) => (&factors.places[..], &[][..]),
            Form::Direct(direct) => (&[][..], direct.pivots()),
        };
        (0..places.len()).filter(|&j| places[j] < self.rank()).chain(listed.iter().copied())
    }

    /// Writes the form to `z`, which has at least `rank` rows. The others become zero.
    pub(crate) fn write_rows(&self, cx: &Context, z: MatMut<F::Cell>) -> Result<()> {
        let (rank, (top, rest)) = (self.rank(), z.split_rows(self.rank()));
        match &self.form {
            Form::Direct(direct) => direct.write_rows(cx, top),
            Form::Factors(Pluq { cells, columns, places, .. }) => {
                let lines = &mut places.iter().filter(|&&i| i < rank).map(|&i| (i, columns[i]));
                write_lines(cx, top, lines, &|i, row| {
                    cx.in_steps(row.len() - rank, STEP, |run| {
                        let free = columns[rank..][run.clone()].iter().zip(&cells.row(i)[rank..][run]);
                        free.for_each(|(&j, &cell)| row[j] = cell);
                    })
                })
            }
        }?;
        blas::fill_in_steps(cx, rest, F::Cell::ZERO)
    }

    /// Writes a basis of A·row = 0 to the first `nullity` rows of `z`. Row t has 1 in the t-th free column, and 0 in the
    /// other free columns.
    pub(crate) fn write_nullspace(&self, cx: &Context, z: MatMut<F::Cell>) -> Result<()> {
        let (rank, z) = (self.rank(), z.into_block(..self.nullity(), ..));
        let Pluq { field, cells, columns, places, .. } = match &self.form {
            Form::Factors(factors) => factors,
            Form::Direct(direct) => return direct.write_nullspace(cx, z),
        };
        let lines = &mut places.iter().filter(|&&free| free >= rank).map(|&free| (free, columns[free]));
        write_lines(cx, z, lines, &|free, row| {
            for (i, &j) in columns[..rank].iter().enumerate() {
                row[j] = F::Cell::truncate(field.neg(cells.row(i)[free].widen()));
            }
            Ok(())
        })
    }
}

/// Writes a row of `z` for each of `lines`, which gives a key and the column of a 1. `fill` gets the key, and writes the
/// same other cells of every row. The rest are zero. Memory runs out only before the first write.
fn write_lines<E: Lane>(
    cx: &Context, z: MatMut<E>, lines: &mut dyn Iterator<Item = (usize, usize)>,
    fill: &dyn Fn(usize, &mut [E]) -> Result<()>,
) -> Result<()> {
    /// Rows that fill a cache line in each column of a column-major result.
    const TOGETHER: usize = 64;
    let together = z.rows().min(if z.layout().is_column_major() { TOGETHER } else { 1 });
    let mut staged = Matrix::zeroed(together, z.cols())?;
    let mut ones = [0; TOGETHER];
    for (_, _, block) in z.tiles(together, staged.cols()) {
        let count = block.rows();
        for (t, (key, one)) in (0..count).zip(&mut *lines) {
            fill(key, staged.row_mut(t))?;
            (staged.row_mut(t)[one], ones[t]) = (E::ONE, one);
        }
        blas::copy_in_steps(cx, block, staged.view().block(..count, ..))?;
        (0..count).for_each(|t| staged.row_mut(t)[ones[t]] = E::ZERO);
        cx.advance(count * staged.cols())?;
    }
    Ok(())
}

/// Replaces `a` by its reduced row echelon form. The result tells the rank and the pivot columns.
pub fn rref<F: Field>(cx: &Context, field: &F, a: MatMut<F::Cell>) -> Result<Echelon<F>> {
    let echelon = Echelon::of(cx, field, a.view())?;
    echelon.write_rows(cx, a)?;
    Ok(echelon)
}

/// As [`Echelon::write_nullspace`]. Returns the nullity.
pub fn nullspace<F: Field>(cx: &Context, field: &F, z: MatMut<F::Cell>, a: Mat<F::Cell>) -> Result<usize> {
    let echelon = Echelon::for_nullspace(cx, field, a)?;
    echelon.write_nullspace(cx, z)?;
    Ok(echelon.nullity())
}
