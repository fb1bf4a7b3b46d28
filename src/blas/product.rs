//! Level 3: choosing a method for C = α·A·B + β·C, and reserving its workspace.

use super::leaves::{Kernel, Leaves, Slabs, grid};
use super::level2::{multiply_by_rows, multiply_by_terms, scale_or_clear};
use super::winograd::{self, Plan, Shape, Update, Variant};
use super::{Scalars, in_pieces};
use crate::element::Element;
use crate::error::Result;
use crate::kernels::product::{Product, SmallProduct, along_rows, is_strip, multiply_strip};
use crate::modulus::{Modulus, Reducer};
use crate::runtime::Context;
use crate::view::{Mat, MatMut};

/// Up to this many rows or columns of C, matrix-vector products beat packing the large operand, whatever its size.
const FEW_VECTORS: usize = 2;
/// From this length, lines pay for the call that each of them takes in the methods for thin shapes.
const LONG_LINE: usize = 512;
/// From this size in every dimension, packing to bits beats the byte kernels mod 2.
const BITS_FROM: usize = 192;

/// Whether to use Strassen-Winograd steps.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Recursion {
    /// Where they pay.
    Auto,
    Never,
    /// Where they pay, and at least this many as far as the sizes allow.
    AtLeast(u32),
}

/// C = A·B
pub fn multiply<E: Element>(cx: &Context, modulus: &Modulus, c: MatMut<E>, a: Mat<E>, b: Mat<E>) -> Result<()> {
    add_product(cx, modulus, c, a, b, Scalars::PLAIN)
}

/// C −= A·B
pub fn subtract_product<E: Element>(cx: &Context, modulus: &Modulus, c: MatMut<E>, a: Mat<E>, b: Mat<E>) -> Result<()> {
    add_product(cx, modulus, c, a, b, Scalars { alpha: modulus.p() - 1, beta: 1 })
}

/// C = α·A·B + β·C
pub fn add_product<E: Element>(
    cx: &Context, modulus: &Modulus, c: MatMut<E>, a: Mat<E>, b: Mat<E>, scalars: Scalars,
) -> Result<()> {
    multiply_with(cx, (modulus, None), Recursion::Auto, c, a, b, scalars)
}

/// C = α·A·B + β·C, with a choice of recursion, and by a named reduction method if one is given.
#[inline]
pub fn multiply_with<E: Element>(
    cx: &Context, method: (&Modulus, Option<&Reducer>), recursion: Recursion, mut c: MatMut<E>, a: Mat<E>, b: Mat<E>,
    scalars: Scalars,
) -> Result<()> {
    let work = c.rows().wrapping_mul(c.cols()).wrapping_mul(a.cols());
    if let (None, Recursion::Auto | Recursion::Never) = (method.1, recursion)
        && let Some(small) = SmallProduct::new(c.reborrow(), a, b)
    {
        small.run(method.0, scalars);
        return cx.advance(work);
    }
    let (c, a, b) = along_rows(c, a, b);
    multiply_large(cx, method, recursion, c, a, b, scalars)
}

#[inline(never)]
fn multiply_large<E: Element>(
    cx: &Context, (modulus, reducer): (&Modulus, Option<&Reducer>), recursion: Recursion, mut c: MatMut<E>, a: Mat<E>,
    b: Mat<E>, scalars: Scalars,
) -> Result<()> {
    assert!((a.rows(), b.rows(), b.cols()) == (c.rows(), a.cols(), c.cols()));
    if c.layout().is_empty() || a.cols() == 0 || scalars.alpha == 0 {
        return scale_or_clear(cx, modulus, c, scalars.beta);
    }
    let shortest = c.rows().min(c.cols()).min(a.cols());
    let least_levels = if let Recursion::AtLeast(levels) = recursion { levels.min(shortest.ilog2()) } else { 0 };
    let shape @ (m, n, k) = (c.rows(), c.cols(), a.cols());
    if least_levels == 0 && reducer.is_none() {
        if suits_vectors(modulus, a, b) {
            let (c, a, b) = if n < m { (c.transposed(), b.transposed(), a.transposed()) } else { (c, a, b) };
            return multiply_by_rows(cx, modulus, c, a, b, scalars);
        }
        // Reducing a packed sum takes as long as four row operations, and less where p leaves half the bits unused.
        let few_terms = if modulus.p() >> (E::BITS / 2) > 1 { 4 } else { 2 - usize::from(E::BITS == 32) };
        if k <= few_terms && n >= LONG_LINE && c.layout().has_contiguous_rows() && b.layout().has_contiguous_rows() {
            return multiply_by_terms(cx, modulus, c, a, b, scalars);
        }
        if is_strip(modulus, c.view(), a, b) {
            return in_pieces(cx, c, &|c, piece| {
                let (a, b) = (a.block(piece.i..piece.i + piece.rows, ..), b.block(.., piece.j..piece.j + piece.cols));
                multiply_strip(modulus, c, a, b, scalars)
            });
        }
    }

    let kernel = match reducer {
        Some(reducer) => Kernel::Classic(reducer),
        None if modulus.p() == 2 && shortest >= BITS_FROM => Kernel::Bits,
        None => Kernel::Packed(Product::for_shape(modulus, shape)),
    };
    let threads = cx.threads_for(kernel.nanoseconds(shape));
    let update = if scalars.beta == 0 { Update::Set } else { Update::Add };
    let cutoff = if recursion == Recursion::Never { usize::MAX } else { kernel.winograd_cutoff::<E>() };
    let steps = Steps::new(shape, update, cutoff, least_levels, threads, kernel.grain());
    let levels = steps.shared.levels + steps.private.levels;
    cx.plan(m as f64 * n as f64 * k as f64 * 0.875_f64.powi(levels as i32));

    let staging = levels > 0 || !a.layout().has_contiguous_rows() || !b.layout().has_contiguous_rows();
    let kernel_bytes = kernel.workspace_bytes::<E>(shape, staging);
    let [shared_bytes, private_bytes] = steps.workspace_lens.map(|len| len.saturating_mul(size_of::<E>()));
    let slot_bytes = kernel_bytes + private_bytes.next_multiple_of(64);
    let mut scratch = cx.scratch(shared_bytes.saturating_add(threads.saturating_mul(slot_bytes)))?;
    let (slots, temporaries) = scratch.as_mut_slice().split_at_mut(threads * slot_bytes);
    let whole = (m >> steps.shared.levels, n >> steps.shared.levels, k >> steps.shared.levels);
    let slabs =
        (steps.private.levels > 0).then_some(Slabs { whole, shape: steps.slab, plan: steps.private, kernel_bytes });
    let mut leaves = Leaves { cx, modulus, kernel, alpha: scalars.alpha, slots, slot_bytes, slabs };
    if levels == 0 {
        return leaves.run(c, a, b, scalars);
    }
    if scalars.beta > 1 {
        scale_or_clear(cx, modulus, c.reborrow(), scalars.beta)?;
    }
    steps.shared.multiply(&mut leaves, c, a, b, update, bytemuck::cast_slice_mut(temporaries))
}

/// Whether one matrix-vector product for each line of the thin factor beats packing the other one.
fn suits_vectors<E: Element>(modulus: &Modulus, a: Mat<E>, b: Mat<E>) -> bool {
    let (count, large) = if b.cols() < a.rows() { (b.cols(), a.layout()) } else { (a.rows(), b.layout()) };
    let contiguous = large.has_contiguous_rows() || large.transposed().has_contiguous_rows();
    if count <= FEW_VECTORS || count > 16 || large.rows.min(large.cols) < LONG_LINE || !contiguous {
        return count <= FEW_VECTORS;
    }
    // Nanoseconds for each cell of the large factor. A tile computes all its rows, and a whole vector of columns.
    let (product, bytes) = (Product::new(modulus), size_of::<E>() as f64);
    let (lanes, rows) = (product.tile().1 / 2, product.tile().0);
    let (packing, unit) = if b.cols() < a.rows() { (bytes / 20.0, lanes) } else { (bytes / 25.0, rows) };
    count as f64 * bytes / (4 * lanes) as f64 <= packing + count.next_multiple_of(unit) as f64 / product.rate()
}

/// The Strassen-Winograd steps of one product.
///
/// Threads are fastest when each recurses alone on a slab of C, and no sum passes between their caches. But each then
/// needs its own sums of a whole factor. So they first share as many steps as it takes to keep all workspace within
/// what one thread may use.
struct Steps {
    shared: Plan,
    private: Plan,
    slab: Shape,
    /// The elements for the shared steps, and for each thread's own.
    workspace_lens: [usize; 2],
}

impl Steps {
    fn new(
        shape @ (m, n, k): Shape, update: Update, cutoff: usize, least: u32, threads: usize, grain: (usize, usize),
    ) -> Self {
        let plan = |levels| Plan { variant: Variant::Winograd, levels };
        let budget = (m as f64 * (n + k) as f64 + k as f64 * n as f64) / 3.0;
        let mut levels = if threads == 1 { winograd::levels_for(shape, cutoff).max(least) } else { least };
        loop {
            let (height, width) =
                if threads == 1 { (m >> levels, n >> levels) } else { grid(m >> levels, n >> levels, threads, grain) };
            let slab = (height.min(m >> levels), width.min(n >> levels), k >> levels);
            let (shared, private) = (plan(levels), plan(winograd::levels_for(slab, cutoff)));
            let own = private.workspace_len(slab, if levels == 0 { update } else { Update::Add });
            let workspace_lens = [shared.workspace_len(shape, update), own];
            if own == 0 || workspace_lens[0] as f64 + threads as f64 * own as f64 <= budget {
                return Self { shared, private, slab, workspace_lens };
            }
            levels += 1;
        }
    }
}
