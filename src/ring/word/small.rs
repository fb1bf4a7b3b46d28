//! Short cuts for matrices so small that allocating, exchanging and packing for products would take as long as
//! eliminating. Each gives `None` for a matrix that it does not serve.

use crate::blas::{self, Op, Word};
use crate::element::Element;
use crate::error::{Error, Result};
use crate::kernels::ring::bit_rank;
use crate::kernels::ring::eliminate::invert_window;
use crate::kernels::ring::window::{Line, WINDOW_BYTES};
use crate::modulus::Modulus;
use crate::runtime::Buffer;
use crate::view::{Mat, MatMut, Source};
use bytemuck::{Zeroable, cast_slice_mut};

/// The most rows and columns of a window on the stack.
const MAX_SIZE: usize = 24;

fn suits_bits<E: Element>(modulus: &Modulus, a: Mat<E>) -> bool {
    let (size, layout) = (a.rows().max(a.cols()), a.layout());
    modulus.p() == 2 && size <= modulus.tuning().bit_rows_up_to && !layout.is_empty() && layout.has_contiguous_rows()
}

/// Where the bits fit the stack.
pub(super) fn rank_of_few_bits<E: Element>(modulus: &Modulus, a: Mat<E>) -> Option<usize> {
    const ON_STACK: usize = bit_rank::workspace_len(64, 64);
    (suits_bits(modulus, a) && bit_rank::workspace_len(a.rows(), a.cols()) <= ON_STACK)
        .then(|| bit_rank::rank(modulus.cpu(), a, &mut [[0; _]; ON_STACK]))
}

pub(super) fn rank_of_bits<E: Element>(modulus: &Modulus, a: Mat<E>) -> Result<Option<usize>> {
    match rank_of_few_bits(modulus, a) {
        None if suits_bits(modulus, a) => {
            let mut space = Buffer::zeroed(bit_rank::workspace_len(a.rows(), a.cols()))?;
            Ok(Some(bit_rank::rank(modulus.cpu(), a, &mut space)))
        }
        found => Ok(found),
    }
}

/// X = A⁻¹
pub(super) fn invert<E: Element>(modulus: &Modulus, mut x: MatMut<E>, a: Mat<E>) -> Option<Result<()>> {
    in_window(modulus, a, |lines| {
        let (n, pivots) = (lines.len(), invert_window::<E>(modulus, lines));
        if pivots.count < n {
            return Err(Error::SINGULAR);
        }
        for (j, &i) in pivots.rows[..n].iter().enumerate() {
            let cells = lines[usize::from(i)].cells();
            pivots.rows[..n].iter().zip(cells).for_each(|(&k, &cell)| x.set(j, k.into(), cell));
        }
        Ok(())
    })
}

/// Gives `body` the reduced rows of `a`.
fn in_window<E: Element, T>(modulus: &Modulus, a: Mat<E>, body: impl FnOnce(&mut [Line]) -> T) -> Option<T> {
    let (m, n) = (a.rows(), a.cols());
    (m.max(n) <= modulus.tuning().window_up_to.min(MAX_SIZE)).then(|| {
        // One reduction of adjacent cells is quicker than one for each row.
        let (mut cells, mut lines) = ([E::ZERO; MAX_SIZE * MAX_SIZE], [Line::zeroed(); MAX_SIZE]);
        let mut reduced = MatMut::row_major(&mut cells, m, n, n);
        blas::apply(&Word::new(modulus), Op::Reduce, reduced.reborrow(), Source::Other(a), Source::Other(a));
        blas::copy(MatMut::row_major(cast_slice_mut(&mut lines), m, n, WINDOW_BYTES / size_of::<E>()), reduced.view());
        body(&mut lines[..m])
    })
}
