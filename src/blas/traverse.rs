//! Walking over views of any layout in contiguous runs, and in pieces for threads.

use crate::element::Lane;
use crate::error::Result;
use crate::kernels::blas::transpose::copy;
use crate::kernels::simd::prefetch;
use crate::runtime::{Context, STEP};
use crate::view::{Layout, Mat, MatMut, Source};

/// An element-wise kernel: the output and two inputs, all of one length.
pub(super) type RunKernel<'a, Z, X> = &'a dyn Fn(&mut [Z], Source<&[X]>, Source<&[X]>);
/// The same on matrices with contiguous rows.
pub(super) type RowsKernel<'a, Z, X> = &'a dyn Fn(MatMut<Z>, [Source<Mat<X>>; 2]);

/// Elements gathered at once from strided views. Short views use a short buffer, which is quicker to set up.
pub(crate) const LONG_RUN: usize = 2048;
const SHORT_RUN: usize = 64;

/// Applies `kernel` to all corresponding cells, which it sees in no particular order.
#[inline(never)]
pub(crate) fn for_each_run<Z: Lane, X: Lane>(z: MatMut<Z>, inputs: [Source<Mat<X>>; 2], kernel: RunKernel<Z, X>) {
    for_each_block(z, inputs, kernel, &|mut z, inputs| {
        for i in 0..z.rows() {
            // The processor's prefetcher needs several cache lines to find each new row.
            for x in inputs.iter().filter_map(|x| x.other()) {
                prefetch_start(x, i + 2);
            }
            prefetch_start(z.view(), i + 2);
            kernel(z.row_mut(i), inputs[0].map(|x| x.row(i)), inputs[1].map(|y| y.row(i)));
        }
    })
}

/// The same with a kernel that can take several rows at once.
pub(crate) fn for_each_block<Z: Lane, X: Lane>(
    z: MatMut<Z>, inputs: [Source<Mat<X>>; 2], kernel: RunKernel<Z, X>, by_rows: RowsKernel<Z, X>,
) {
    let shape = (z.rows(), z.cols());
    assert!(inputs.iter().filter_map(|x| x.other()).all(|x| (x.rows(), x.cols()) == shape));
    if z.layout().is_empty() {
        return;
    }
    let turn = z.layout().is_column_major();
    let (mut z, mut inputs) = (z.transposed_if(turn), inputs.map(|x| x.map(|x| x.transposed_if(turn))));
    if z.layout().col_stride < 0 {
        (z, inputs) = (z.mirrored(), inputs.map(|x| x.map(Mat::mirrored)));
    }
    let layouts = || inputs.iter().filter_map(|x| x.other()).map(Mat::layout).chain([z.layout()]);
    if layouts().all(|layout| layout.flattened().is_some()) {
        let [x, y] = inputs.map(|x| x.map(|x| x.as_slice().unwrap_or_default()));
        kernel(z.as_mut_slice().unwrap_or_default(), x, y);
    } else if layouts().all(|layout| layout.has_contiguous_rows()) {
        by_rows(z, inputs);
    } else if z.rows() * z.cols() <= SHORT_RUN {
        through_buffers(z, inputs, kernel, &mut [Z::ZERO; SHORT_RUN], &mut [X::ZERO; 2 * SHORT_RUN]);
    } else {
        through_long_buffers(z, inputs, kernel);
    }
}

#[inline(always)]
fn prefetch_start<T: Copy>(x: Mat<T>, row: usize) {
    for j in (0..x.cols().min(512 / size_of::<T>())).step_by(64 / size_of::<T>()) {
        prefetch(x.address(row, j));
    }
}

/// The shape of a tile of at most `cells` cells, wide and tall enough for either orientation to use whole cache lines.
pub(crate) fn tile_shape(rows: usize, cols: usize, cells: usize) -> (usize, usize) {
    let width = cols.min(cells / rows.clamp(1, 32)).max(1);
    (cells / width, width)
}

/// Copies `x` to the start of `buffer`, row after row.
#[inline(never)]
pub(crate) fn gather<'a, T: Copy>(buffer: &'a mut [T], x: Mat<T>) -> &'a mut [T] {
    let cells = &mut buffer[..x.rows() * x.cols()];
    copy(MatMut::row_major(cells, x.rows(), x.cols(), x.cols()), x);
    cells
}

#[inline(never)]
fn through_long_buffers<Z: Lane, X: Lane>(z: MatMut<Z>, inputs: [Source<Mat<X>>; 2], kernel: RunKernel<Z, X>) {
    through_buffers(z, inputs, kernel, &mut [Z::ZERO; LONG_RUN], &mut [X::ZERO; 2 * LONG_RUN])
}

/// `staging` is twice as long as `out`.
#[inline(never)]
fn through_buffers<Z: Lane, X: Lane>(
    z: MatMut<Z>, inputs: [Source<Mat<X>>; 2], kernel: RunKernel<Z, X>, out: &mut [Z], staging: &mut [X],
) {
    let (first, second) = staging.split_at_mut(out.len());
    let reads_output = inputs.iter().any(|x| x.other().is_none());
    let (height, width) = tile_shape(z.rows(), z.cols(), out.len());
    for (i, j, tile) in z.tiles(height, width) {
        let piece = Piece::of(i, j, &tile);
        let x = inputs[0].map(|x| &*gather(first, piece.cut(x)));
        let y = inputs[1].map(|y| &*gather(second, piece.cut(y)));
        let out = if reads_output { gather(out, tile.view()) } else { &mut out[..piece.rows * piece.cols] };
        kernel(out, x, y);
        copy(tile, Mat::row_major(out, piece.rows, piece.cols, piece.cols));
    }
}

/// The place of a block within a matrix.
#[derive(Clone, Copy)]
pub(crate) struct Piece {
    pub i: usize,
    pub j: usize,
    pub rows: usize,
    pub cols: usize,
}

impl Piece {
    pub(crate) fn of<T: Copy>(i: usize, j: usize, block: &MatMut<T>) -> Self {
        Self { i, j, rows: block.rows(), cols: block.cols() }
    }

    /// The block of `x` in this place.
    #[inline(never)]
    pub(crate) fn cut<T: Copy>(self, x: Mat<T>) -> Mat<T> {
        x.block(self.i..self.i + self.rows, self.j..self.j + self.cols)
    }
}

/// Bytes that one thread streams through in a nanosecond, counting only the output.
pub(crate) const BYTES_PER_NANOSECOND: f64 = 24.0;
/// The most cells in one piece: a few milliseconds even at the worst strides.
pub(crate) const MAX_PIECE: usize = 1 << 20;

/// Runs an element-wise `task` over blocks of `z`, on as many threads as pay, reporting progress.
#[inline(never)]
pub(crate) fn in_pieces<T: Copy + Send + Sync>(
    cx: &Context, z: MatMut<T>, task: &(dyn Fn(MatMut<T>, Piece) + Sync),
) -> Result<()> {
    let (threads, height, width) = plan_pieces(cx, z.layout(), size_of::<T>());
    cx.for_each(threads, z.tiles(height, width), |cx, (i, j, block)| {
        let piece = Piece::of(i, j, &block);
        task(block, piece);
        cx.advance(piece.rows * piece.cols)
    })
}

/// The threads, and the height and width of the pieces, for an element-wise pass over `z`.
#[inline(never)]
pub(crate) fn plan_pieces(cx: &Context, z: Layout, cell_bytes: usize) -> (usize, usize, usize) {
    let cells = z.rows * z.cols;
    cx.plan(cells as f64);
    let threads = cx.threads_for(cells as f64 * cell_bytes as f64 / BYTES_PER_NANOSECOND);
    // Cells that lie far apart may each be in a fresh page.
    let along = z.transposed_if(z.is_column_major()).col_stride;
    let size = cells.div_ceil(threads).min(if along.unsigned_abs() > MAX_PIECE / STEP { STEP } else { MAX_PIECE });
    match z.is_column_major() {
        _ if size == cells => (threads, z.rows, z.cols),
        true => (threads, size, size.div_ceil(z.rows)),
        false => (threads, size.div_ceil(z.cols), size),
    }
}

/// Runs `pass` over blocks of `z` on this thread. It counts no work, but heeds the host.
#[inline(never)]
pub(crate) fn in_steps<T: Copy>(cx: &Context, z: MatMut<T>, pass: &mut dyn FnMut(MatMut<T>, Piece)) -> Result<()> {
    if z.rows() * z.cols() <= STEP {
        let piece = Piece::of(0, 0, &z);
        pass(z, piece);
        return Ok(());
    }
    let (height, width) = step_shape(z.layout());
    z.tiles(height, width).try_for_each(|(i, j, block)| {
        let piece = Piece::of(i, j, &block);
        pass(block, piece);
        cx.advance(0)
    })
}

fn step_shape(layout: Layout) -> (usize, usize) {
    if layout.is_column_major() {
        let (width, height) = tile_shape(layout.cols, layout.rows, STEP);
        return (height, width);
    }
    tile_shape(layout.rows, layout.cols, STEP)
}
