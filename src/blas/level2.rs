//! Level 2: a matrix times vectors, and outer products.

use super::arithmetic::Arithmetic;
use super::cells::{copy_of, fill};
use super::level1::{apply, scale};
use super::traverse::{BYTES_PER_NANOSECOND, LONG_RUN, Piece, gather, in_pieces, tile_shape};
use crate::element::Lane;
use crate::error::Result;
use crate::kernels::blas::op::{Op, Scalars};
use crate::kernels::blas::transpose::{copy, with_contiguous_rows};
use crate::runtime::Context;
use crate::view::{Mat, MatMut, Source};

/// The most cells of the matrix between two progress reports.
const STEP_CELLS: usize = 1 << 24;
/// The size of a block of the matrix that several vectors share.
const SHARED_BYTES: usize = 256 << 10;
/// The most workspace for results that are not finished, and as much for copies of strided vectors.
const PANEL_BYTES: usize = 1 << 20;

/// z = M·x + α·y
pub fn matrix_vector<R: Arithmetic>(
    cx: &Context, ring: &R, z: MatMut<R::Cell>, matrix: Mat<R::Cell>, x: Mat<R::Cell>,
    addend: Option<(u64, Source<Mat<R::Cell>>)>,
) -> Result<()> {
    with_products(cx, ring, z, matrix, x, &|z, piece, product| match addend {
        Some((alpha, y)) => apply(ring, Op::ScaleAdd(alpha), z, y.map(|y| piece.cut(y)), product.view().into()),
        None => copy(z, product.view()),
    })
}

/// C = α·A·B + β·C by one matrix-vector product for each row of C, or for each column if those are fewer. It packs
/// nothing, which suits very few of them.
pub(crate) fn multiply_by_vectors<R: Arithmetic>(
    cx: &Context, ring: &R, c: MatMut<R::Cell>, a: Mat<R::Cell>, b: Mat<R::Cell>, scalars: Scalars,
) -> Result<()> {
    if c.layout().is_empty() {
        return Ok(());
    }
    let (c, a, b) = if c.cols() < c.rows() { (c.transposed(), b.transposed(), a.transposed()) } else { (c, a, b) };
    with_products(cx, ring, c, b.transposed(), a, &|c, _, mut product| {
        if scalars.alpha != 1 {
            scale(ring, product.reborrow(), scalars.alpha);
        }
        match scalars.beta {
            0 => copy(c, product.view()),
            beta => apply(ring, Op::ScaleAdd(beta), c, Source::Output, product.view().into()),
        }
    })
}

/// C = α·A·B + β·C by adding multiples of B's rows, which suits very few of them. C and B have contiguous rows.
pub(crate) fn multiply_by_terms<R: Arithmetic>(
    cx: &Context, ring: &R, c: MatMut<R::Cell>, a: Mat<R::Cell>, b: Mat<R::Cell>, Scalars { alpha, beta }: Scalars,
) -> Result<()> {
    in_pieces(cx, c, &|mut block, piece| {
        for i in 0..block.rows() {
            let row = block.row_mut(i);
            if beta > 1 {
                ring.apply(Op::Scale(beta), row, Source::Output, Source::Output);
            }
            for l in 0..a.cols() {
                let weight = ring.mul(ring.reduce(a.get(piece.i + i, l).widen()), alpha);
                let op = if l == 0 && beta == 0 { Op::Scale(weight) } else { Op::ScaleAdd(weight) };
                let term = b.row(l)[piece.j..][..piece.cols].into();
                ring.apply(op, row, term, if l == 0 && beta == 0 { term } else { Source::Output });
            }
        }
    })
}

/// Updates a block of the result, in this place, from its products.
type Finish<'a, E> = &'a dyn Fn(MatMut<E>, Piece, MatMut<E>);

/// Has `finish` update row t of `result` from M times row t of `vectors`.
#[inline(never)]
fn with_products<R: Arithmetic>(
    cx: &Context, ring: &R, result: MatMut<R::Cell>, matrix: Mat<R::Cell>, vectors: Mat<R::Cell>,
    finish: Finish<R::Cell>,
) -> Result<()> {
    let (m, n, count) = (matrix.rows(), matrix.cols(), vectors.rows());
    let most = (PANEL_BYTES / size_of::<R::Cell>() / count).max(1);
    let is_strided = !vectors.layout().has_contiguous_rows();
    let span = if is_strided { n.min(most) } else { n };
    let staged = if is_strided { count * span } else { 0 };
    let mut scratch = cx.scratch((count * m.min(most) + staged) * size_of::<R::Cell>())?;
    let (products, staging) = scratch.as_mut_slice().split_at_mut(count * m.min(most));
    cx.plan(m as f64 * n as f64 * count as f64);
    for (_, i, block) in result.tiles(count, most) {
        let piece = Piece::of(0, i, &block);
        let products = &mut products[..count * piece.cols];
        products.fill(R::Cell::ZERO);
        let mut products = MatMut::row_major(products, count, piece.cols, piece.cols);
        for j in (0..n).step_by(span.max(1)) {
            let terms = j..n.min(j + span);
            let vectors = with_contiguous_rows(vectors.block(.., terms.clone()), staging);
            add_products(cx, ring, products.reborrow(), matrix.block(i..i + piece.cols, terms), vectors)?;
        }
        finish(block, piece, products);
        cx.advance(0)?;
    }
    Ok(())
}

/// Adds M times row t of `vectors` to row t of `products`. Both have contiguous rows.
fn add_products<R: Arithmetic>(
    cx: &Context, ring: &R, products: MatMut<R::Cell>, matrix: Mat<R::Cell>, vectors: Mat<R::Cell>,
) -> Result<()> {
    let (m, n, count) = (matrix.rows(), matrix.cols(), vectors.rows());
    let bytes = m as f64 * n as f64 * (count * size_of::<R::Cell>()) as f64;
    let threads = cx.threads_for(bytes / (4.0 * BYTES_PER_NANOSECOND));
    // Several vectors share each block of the matrix while it is in the L2 cache. Columns are read in long runs.
    let cells = if count > 1 { SHARED_BYTES / size_of::<R::Cell>() } else { STEP_CELLS };
    let most_rows = match matrix.layout().is_column_major() {
        true if count > 1 => 2048 / size_of::<R::Cell>(),
        true => 4096,
        false => (cells / n.max(1)).max(2),
    };
    let height = m.div_ceil(threads).next_multiple_of(64).min(most_rows);
    cx.for_each(threads, products.tiles(count, height), |cx, (_, i, mut products)| {
        let (rows, width) = (i..i + products.cols(), cells / products.cols());
        for j in (0..n).step_by(width) {
            let terms = j..n.min(j + width);
            let block = matrix.block(rows.clone(), terms.clone());
            for t in 0..count {
                add_matrix_vector(ring, products.row_mut(t), block, &vectors.row(t)[terms.clone()]);
            }
            cx.advance(count * rows.len() * terms.len())?;
        }
        Ok(())
    })
}

/// z += M·x, for a reduced z.
#[inline]
pub(crate) fn add_matrix_vector<R: Arithmetic>(ring: &R, z: &mut [R::Cell], matrix: Mat<R::Cell>, x: &[R::Cell]) {
    let (layout, turned) = (matrix.layout(), matrix.layout().transposed());
    if turned.has_contiguous_rows() && layout.is_column_major() {
        ring.add_combination(z, x, matrix.transposed());
    } else if layout.has_contiguous_rows() {
        ring.add_row_dots(z, matrix, x);
    } else {
        add_strided(ring, z, matrix, x);
    }
}

#[inline(never)]
fn add_strided<R: Arithmetic>(ring: &R, z: &mut [R::Cell], matrix: Mat<R::Cell>, x: &[R::Cell]) {
    let mut buffer = [R::Cell::ZERO; LONG_RUN];
    let (height, width) = tile_shape(matrix.rows().min(8), matrix.cols(), LONG_RUN);
    for (i, z) in z.chunks_mut(height).enumerate() {
        for (j, x) in x.chunks(width).enumerate() {
            let cells = gather(&mut buffer, matrix.block(i * height.., j * width..).block(..z.len(), ..x.len()));
            ring.add_row_dots(z, Mat::row_major(cells, z.len(), x.len(), x.len()), x);
        }
    }
}

/// M = x·yᵀ + addend
pub(crate) fn outer_product<R: Arithmetic>(
    cx: &Context, ring: &R, matrix: MatMut<R::Cell>, x: Mat<R::Cell>, y: Mat<R::Cell>,
    addend: Option<Source<Mat<R::Cell>>>,
) -> Result<()> {
    if matrix.layout().is_empty() {
        return Ok(());
    }
    let turn = matrix.layout().is_column_major();
    let (matrix, (x, y)) = (matrix.transposed_if(turn), if turn { (y, x) } else { (x, y) });
    let gathered = if y.layout().has_contiguous_rows() { None } else { Some(copy_of(cx, y)?) };
    let y = gathered.as_ref().map_or_else(|| y.row(0), |copy| copy.row(0));
    in_pieces(cx, matrix, &|mut block, piece| {
        let y = &y[piece.j..][..piece.cols];
        let mut addend = addend.map(|addend| addend.map(|addend| piece.cut(addend.transposed_if(turn))));
        if let Some(Source::Other(other)) =
            addend.filter(|a| a.other().is_some_and(|a| !a.layout().has_contiguous_rows()))
        {
            copy(block.reborrow(), other);
            addend = Some(Source::Output);
        }
        for i in 0..block.rows() {
            let weight = ring.reduce(x.get(0, piece.i + i).widen());
            let (op, rest) = match addend {
                Some(addend) => (Op::ScaleAdd(weight), addend.map(|addend| addend.row(i))),
                None => (Op::Scale(weight), y.into()),
            };
            match block.layout().has_contiguous_rows() {
                true => ring.apply(op, block.row_mut(i), y.into(), rest),
                false => apply(ring, op, block.block(i..=i, ..), Mat::vector(y).into(), rest.map(Mat::vector)),
            }
        }
    })
}

/// C = β·C, without reading C if β = 0.
pub(crate) fn scale_or_clear<R: Arithmetic>(cx: &Context, ring: &R, c: MatMut<R::Cell>, beta: u64) -> Result<()> {
    in_pieces(cx, c, &|block, _| if beta == 0 { fill(block, R::Cell::ZERO) } else { scale(ring, block, beta) })
}
