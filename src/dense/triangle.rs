//! Triangular systems. The diagonal blocks are inverted beforehand, so that all the work is in products.

use super::start::begin;
use super::substitute::{invert_diagonal, solve_sides, substitute};
use crate::blas::{self, Op};
use crate::element::Lane;
use crate::error::Result;
use crate::kernels::ring::window::{Line, MAX_BLOCK};
use crate::ring::Field;
use crate::runtime::{Buffer, Context, try_collect};
use crate::view::{Mat, MatMut, Matrix, Source};
use bytemuck::Zeroable;

/// Right sides pass through a buffer of this size on the stack, since a product cannot overwrite its operand.
const STAGED_BYTES: usize = 32 << 10;
/// The same for a few short right sides, which would take less time than clearing the large buffer.
const FEW_STAGED_BYTES: usize = 2 << 10;
/// A thread's share of the right sides is a multiple of this, which fills cache lines and register tiles.
pub(super) const SHARE_GRAIN: usize = 64;

/// The most rows in a diagonal block: two cache lines of each, where the kernels allow. It decides the order of the
/// pivots, so it must not depend on the CPU.
pub(super) const fn block_size<E>() -> usize {
    let two_lines = 128 / size_of::<E>();
    if two_lines < MAX_BLOCK { two_lines } else { MAX_BLOCK }
}

/// Roughly one thread's time for `work` multiply-adds in products.
pub(super) fn nanoseconds<E>(work: f64) -> f64 {
    work * size_of::<E>() as f64 / 200.0
}

/// A triangular matrix, cut into blocks.
#[derive(Clone, Copy)]
pub(super) struct Triangle<'a, E> {
    /// The diagonal blocks and the other triangle are not read.
    pub cells: Mat<'a, E>,
    pub upper: bool,
    pub blocks: Blocks<'a, E>,
}

/// The inverses of a run of diagonal blocks.
#[derive(Clone, Copy)]
pub(super) struct Blocks<'a, E> {
    /// Block t has the rows `bounds[t]..bounds[t + 1]` of `inverses`, and as many columns.
    bounds: &'a [usize],
    inverses: Mat<'a, E>,
    transposed: bool,
}

impl<'a, E: Lane> Blocks<'a, E> {
    pub(super) fn new(bounds: &'a [usize], inverses: &'a Matrix<E>) -> Self {
        Self { bounds, inverses: inverses.view(), transposed: false }
    }

    pub(super) fn size(self) -> usize {
        self.bounds[self.bounds.len() - 1] - self.bounds[0]
    }

    /// The first and the second half of the blocks, if there are several.
    pub(crate) fn halves(self) -> Option<[Self; 2]> {
        let middle = self.bounds.len() / 2;
        (self.bounds.len() > 2)
            .then(|| [&self.bounds[..=middle], &self.bounds[middle..]].map(|bounds| Self { bounds, ..self }))
    }

    /// The inverse of the only block.
    pub(super) fn inverse(self) -> Mat<'a, E> {
        self.inverses.block(self.bounds[0]..self.bounds[1], ..self.size()).transposed_if(self.transposed)
    }
}

/// Writes the inverse of one diagonal block to the first columns of `z`. The rest is as for [`Field::invert_triangle`].
pub(super) fn invert_block<F: Field>(
    field: &F, mut z: MatMut<F::Cell>, block: Mat<F::Cell>, upper: bool, diagonal: Option<&[F::Cell]>,
    lines: &mut [Line],
) {
    let size = block.rows();
    for (i, line) in lines[..size].iter_mut().enumerate() {
        *line = Line::zeroed();
        line.cells_mut()[i] = F::Cell::ONE;
    }
    field.invert_triangle(&mut lines[..size], block, upper, diagonal);
    for (i, line) in lines[..size].iter().enumerate() {
        z.row_mut(i)[..size].copy_from_slice(&line.cells()[..size]);
    }
}

impl<E: Lane> Triangle<'_, E> {
    /// B = T⁻¹·B
    #[inline(never)]
    pub(crate) fn solve_left<F: Field<Cell = E>>(self, cx: &Context, field: &F, b: MatMut<E>) -> Result<()> {
        let (n, sides) = (b.rows(), b.cols());
        if b.layout().is_empty() {
            return Ok(());
        }
        if n <= block_size::<E>() && !field.tuning().shares_one_block {
            return self.substitute(cx, field, b);
        }
        // Threads take whole right sides, and so meet only once. With few of those they share each product instead.
        let time = nanoseconds::<E>(n as f64 * (n + block_size::<E>()) as f64 / 2.0 * sides as f64);
        let threads = cx.threads_for(time).min(sides / SHARE_GRAIN).max(1);
        let pieces = blas::Shares::of_rows((sides, n), threads, time, SHARE_GRAIN).cut(b.transposed());
        cx.for_each(threads, pieces, |cx, (_, _, sides)| self.substitute(cx, field, sides.transposed()))
    }

    /// B = B·T⁻¹
    #[inline(never)]
    pub(crate) fn solve_right<F: Field<Cell = E>>(self, cx: &Context, field: &F, b: MatMut<E>) -> Result<()> {
        self.transposed_if(true).solve_left(cx, field, b.transposed())
    }

    pub(super) fn transposed_if(self, turn: bool) -> Self {
        let blocks = Blocks { transposed: self.blocks.transposed != turn, ..self.blocks };
        Self { cells: self.cells.transposed_if(turn), upper: self.upper != turn, blocks }
    }

    /// b = T⁻¹·b for each of the few `sides`, which are contiguous and reduced rows.
    pub(super) fn solve_sides<F: Field<Cell = E>>(self, cx: &Context, field: &F, sides: MatMut<E>) -> Result<()> {
        let Blocks { bounds, inverses, transposed } = self.blocks;
        let blocks: (_, &dyn Fn(usize) -> usize) = (bounds.len() - 1, &|t| bounds[t]);
        substitute(cx, field, (self.cells, self.upper), blocks, sides, &|rows, x| {
            let product = &mut [E::ZERO; MAX_BLOCK][..x.len()];
            blas::add_matrix_vector(field, product, inverses.block(rows, ..x.len()).transposed_if(transposed), x);
            field.apply(Op::Neg, x, Source::Other(product), Source::Other(product));
        })
    }

    fn substitute<F: Field<Cell = E>>(self, cx: &Context, field: &F, mut b: MatMut<E>) -> Result<()> {
        let Some([first, second]) = self.blocks.halves() else {
            let is_few = b.rows() * b.cols() * size_of::<E>() <= FEW_STAGED_BYTES;
            let multiply =
                &mut |words: &mut [u64]| multiply_in_place(cx, field, self.blocks.inverse(), b.reborrow(), words);
            return match is_few {
                true => with_staging::<{ FEW_STAGED_BYTES / 8 }>(multiply),
                false => with_staging::<{ STAGED_BYTES / 8 }>(multiply),
            };
        };
        let [t11, t12, t21, t22] = self.cells.quarters(first.size(), first.size());
        let (b1, b2) = b.split_rows(first.size());
        let top = (Self { cells: t11, blocks: first, ..self }, b1);
        let bottom = (Self { cells: t22, blocks: second, ..self }, b2);
        let ((early, mut known), (late, mut unknown), link) =
            if self.upper { (bottom, top, t12) } else { (top, bottom, t21) };
        early.substitute(cx, field, known.reborrow())?;
        field.subtract_product(cx, unknown.reborrow(), link, known.view())?;
        late.substitute(cx, field, unknown)
    }
}

/// Lends `body` this many words of the stack.
#[inline(never)]
fn with_staging<const WORDS: usize>(body: &mut dyn FnMut(&mut [u64]) -> Result<()>) -> Result<()> {
    body(&mut [0; WORDS])
}

/// B = A·B for a small square A.
fn multiply_in_place<F: Field>(
    cx: &Context, field: &F, a: Mat<F::Cell>, b: MatMut<F::Cell>, staging: &mut [u64],
) -> Result<()> {
    let staging: &mut [F::Cell] = bytemuck::cast_slice_mut(staging);
    let (n, turn) = (b.rows(), b.layout().is_column_major());
    b.tiles(n, staging.len() / n).try_for_each(|(_, _, b)| {
        let (rows, cols) = if turn { (b.cols(), n) } else { (n, b.cols()) };
        let mut staged = MatMut::row_major(staging, rows, cols, cols).transposed_if(turn);
        blas::copy(staged.reborrow(), b.view());
        field.multiply(cx, b, a, staged.view())
    })
}

/// B = A⁻¹·B, reading only the upper or the lower triangle of A, and not its diagonal if that is `unit`.
pub fn solve_triangular<F: Field>(
    cx: &Context, field: &F, b: MatMut<F::Cell>, a: Mat<F::Cell>, upper: bool, unit: bool,
) -> Result<()> {
    let (n, size) = (a.rows(), block_size::<F::Cell>());
    let are_few = (1..=field.tuning().few_sides[1]).contains(&b.cols());
    let mut x = begin(cx, field, b.view().transposed_if(are_few), n as f64 * n as f64 * b.cols() as f64 / 2.0)?;
    let diagonal = if unit { None } else { Some(invert_diagonal(cx, field, a)?) };
    if are_few {
        solve_sides(cx, field, x.view_mut(), a, upper, diagonal.as_deref())?;
        return blas::copy_in_steps(cx, b, x.view().transposed());
    }
    let mut inverses = Matrix::zeroed(n, size.min(n))?;
    let mut lines = Buffer::zeroed(size.min(n))?;
    let bounds = try_collect((0..n).step_by(size).chain([n]))?;
    for ends in bounds.windows(2) {
        cx.advance(0)?;
        let (z, block) = (inverses.view_mut().into_block(ends[0].., ..), a.block(ends[0]..ends[1], ends[0]..ends[1]));
        invert_block(field, z, block, upper, diagonal.as_ref().map(|all| &all[ends[0]..ends[1]]), &mut lines);
    }
    Triangle { cells: a, upper, blocks: Blocks::new(&bounds, &inverses) }.solve_left(cx, field, x.view_mut())?;
    blas::copy_in_steps(cx, b, x.view())
}
