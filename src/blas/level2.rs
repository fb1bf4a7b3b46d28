//! Level 2: a matrix times vectors, and outer products.

use super::traverse::{BYTES_PER_NANOSECOND, LONG_RUN, gather, tile_shape};
use super::{Op, Piece, Scalars, apply, copy, fill, in_pieces};
use crate::element::Element;
use crate::error::Result;
use crate::kernels::combination::add_combination;
use crate::kernels::product::with_contiguous_rows;
use crate::kernels::{elementwise, short_rows, sums};
use crate::modulus::Modulus;
use crate::runtime::Context;
use crate::view::{Mat, MatMut, Source};

/// The most cells of the matrix between two progress reports.
const STEP_CELLS: usize = 1 << 24;
/// The size of a block of the matrix that several vectors share.
const SHARED_BYTES: usize = 256 << 10;
/// The most workspace for results that are not finished, and as much for copies of strided vectors.
const PANEL_BYTES: usize = 1 << 20;

/// z = M·x + α·y
pub fn matrix_vector<E: Element>(
    cx: &Context, modulus: &Modulus, z: MatMut<E>, matrix: Mat<E>, x: Mat<E>, addend: Option<(u64, Source<Mat<E>>)>,
) -> Result<()> {
    with_products(cx, modulus, z, matrix, x, &|z, piece, product| match addend {
        Some((alpha, y)) => apply(modulus, Op::ScaleAdd(alpha), z, y.map(|y| piece.cut(y)), product.view().into()),
        None => copy(z, product.view()),
    })
}

/// C = α·A·B + β·C by one matrix-vector product for each row of C. It packs nothing, which suits very few rows.
pub(super) fn multiply_by_rows<E: Element>(
    cx: &Context, modulus: &Modulus, c: MatMut<E>, a: Mat<E>, b: Mat<E>, scalars: Scalars,
) -> Result<()> {
    with_products(cx, modulus, c, b.transposed(), a, &|c, _, mut product| {
        if scalars.alpha != 1 {
            super::scale(modulus, product.reborrow(), scalars.alpha);
        }
        match scalars.beta {
            0 => copy(c, product.view()),
            beta => apply(modulus, Op::ScaleAdd(beta), c, Source::Output, product.view().into()),
        }
    })
}

/// C = α·A·B + β·C by adding multiples of B's rows, which suits very few of them. C and B have contiguous rows.
pub(super) fn multiply_by_terms<E: Element>(
    cx: &Context, modulus: &Modulus, c: MatMut<E>, a: Mat<E>, b: Mat<E>, Scalars { alpha, beta }: Scalars,
) -> Result<()> {
    in_pieces(cx, c, &|mut block, piece| {
        for i in 0..block.rows() {
            let row = block.row_mut(i);
            if beta > 1 {
                elementwise::apply(modulus, Op::Scale(beta), row, Source::Output, Source::Output);
            }
            for l in 0..a.cols() {
                let weight = modulus.mul(a.get(piece.i + i, l).widen(), alpha);
                let op = if l == 0 && beta == 0 { Op::Scale(weight) } else { Op::ScaleAdd(weight) };
                let term = b.row(l)[piece.j..][..piece.cols].into();
                elementwise::apply(modulus, op, row, term, if l == 0 && beta == 0 { term } else { Source::Output });
            }
        }
    })
}

/// Updates a block of the result, in this place, from its products.
type Finish<'a, E> = &'a dyn Fn(MatMut<E>, Piece, MatMut<E>);

/// Has `finish` update row t of `result` from M times row t of `vectors`.
fn with_products<E: Element>(
    cx: &Context, modulus: &Modulus, result: MatMut<E>, matrix: Mat<E>, vectors: Mat<E>, finish: Finish<E>,
) -> Result<()> {
    let (m, n, count) = (matrix.rows(), matrix.cols(), vectors.rows());
    let most = PANEL_BYTES / size_of::<E>() / count;
    let is_strided = !vectors.layout().has_contiguous_rows();
    let span = if is_strided { n.min(most) } else { n };
    let staged = if is_strided { count * span } else { 0 };
    let mut scratch = cx.scratch((count * m.min(most) + staged) * size_of::<E>())?;
    let (products, staging) = scratch.as_mut_slice().split_at_mut(count * m.min(most));
    cx.plan(m as f64 * n as f64 * count as f64);
    for (_, i, block) in result.tiles(count, most) {
        let piece = Piece::of(0, i, &block);
        let products = &mut products[..count * piece.cols];
        products.fill(E::ZERO);
        let mut products = MatMut::row_major(products, count, piece.cols, piece.cols);
        for j in (0..n).step_by(span.max(1)) {
            let terms = j..n.min(j + span);
            let vectors = with_contiguous_rows(vectors.block(.., terms.clone()), staging);
            add_products(cx, modulus, products.reborrow(), matrix.block(i..i + piece.cols, terms), vectors)?;
        }
        finish(block, piece, products);
        cx.advance(0)?;
    }
    Ok(())
}

/// Adds M times row t of `vectors` to row t of `products`. Both have contiguous rows.
fn add_products<E: Element>(
    cx: &Context, modulus: &Modulus, products: MatMut<E>, matrix: Mat<E>, vectors: Mat<E>,
) -> Result<()> {
    let (m, n, count) = (matrix.rows(), matrix.cols(), vectors.rows());
    let bytes = m as f64 * n as f64 * (count * size_of::<E>()) as f64;
    let threads = cx.threads_for(bytes / (4.0 * BYTES_PER_NANOSECOND));
    // Several vectors share each block of the matrix while it is in the L2 cache. Columns are read in long runs.
    let cells = if count > 1 { SHARED_BYTES / size_of::<E>() } else { STEP_CELLS };
    let most_rows = match matrix.layout().is_column_major() {
        true if count > 1 => 2048 / size_of::<E>(),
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
                add_matrix_vector(modulus, products.row_mut(t), block, &vectors.row(t)[terms.clone()]);
            }
            cx.advance(count * rows.len() * terms.len())?;
        }
        Ok(())
    })
}

/// z += M·x, for a reduced z.
#[inline]
pub fn add_matrix_vector<E: Element>(modulus: &Modulus, z: &mut [E], matrix: Mat<E>, x: &[E]) {
    let (layout, turned) = (matrix.layout(), matrix.layout().transposed());
    if turned.has_contiguous_rows() && layout.is_column_major() {
        add_combination(modulus, z, x, matrix.transposed());
    } else if layout.has_contiguous_rows() && short_rows::serves::<E>(z.len(), x.len()) {
        short_rows::add_row_dots(modulus, z, matrix, x);
    } else if layout.has_contiguous_rows() {
        sums::add_row_dots(modulus, z, matrix, x);
    } else {
        add_strided(modulus, z, matrix, x);
    }
}

#[inline(never)]
fn add_strided<E: Element>(modulus: &Modulus, z: &mut [E], matrix: Mat<E>, x: &[E]) {
    let mut buffer = [E::ZERO; LONG_RUN];
    let (height, width) = tile_shape(matrix.rows().min(8), matrix.cols(), LONG_RUN);
    for (i, z) in z.chunks_mut(height).enumerate() {
        for (j, x) in x.chunks(width).enumerate() {
            let cells = gather(&mut buffer, matrix.block(i * height.., j * width..).block(..z.len(), ..x.len()));
            sums::add_row_dots(modulus, z, Mat::row_major(cells, z.len(), x.len(), x.len()), x);
        }
    }
}

/// M = x·yᵀ + addend
pub fn outer_product<E: Element>(
    cx: &Context, modulus: &Modulus, matrix: MatMut<E>, x: Mat<E>, y: Mat<E>, addend: Option<Source<Mat<E>>>,
) -> Result<()> {
    if matrix.layout().is_empty() {
        return Ok(());
    }
    let turn = matrix.layout().is_column_major();
    let (matrix, (x, y)) = (matrix.transposed_if(turn), if turn { (y, x) } else { (x, y) });
    let gathered = if y.layout().has_contiguous_rows() { None } else { Some(super::copy_of(cx, y)?) };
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
            let weight = modulus.reduce(x.get(0, piece.i + i).widen());
            let (op, rest) = match addend {
                Some(addend) => (Op::ScaleAdd(weight), addend.map(|addend| addend.row(i))),
                None => (Op::Scale(weight), y.into()),
            };
            match block.layout().has_contiguous_rows() {
                true => elementwise::apply(modulus, op, block.row_mut(i), y.into(), rest),
                false => apply(modulus, op, block.block(i..=i, ..), Mat::vector(y).into(), rest.map(Mat::vector)),
            }
        }
    })
}

/// C = β·C, without reading C if β = 0.
pub(super) fn scale_or_clear<E: Element>(cx: &Context, modulus: &Modulus, c: MatMut<E>, beta: u64) -> Result<()> {
    in_pieces(cx, c, &|block, _| if beta == 0 { fill(block, E::ZERO) } else { super::scale(modulus, block, beta) })
}
