//! Level 3: choosing a method for C = α·A·B + β·C, reserving its workspace, and sharing it among threads.

use super::level2::{multiply_by_rows, scale_or_clear};
use super::winograd::{self, Plan, Ring, Shape, Update, Variant};
use super::{Op, Scalars, apply, classic, in_pieces};
use crate::element::Element;
use crate::error::Result;
use crate::kernels::bits;
use crate::kernels::product::{Product, small};
use crate::modulus::{Modulus, Reducer};
use crate::runtime::Context;
use crate::view::{Mat, MatMut, Source};

/// Up to this many rows or columns of C, matrix-vector products beat packing the large operand.
const FEW_VECTORS: usize = 2;
/// From this size in every dimension, packing to bits beats the byte kernels mod 2.
const BITS_FROM: usize = 192;
/// A thread's share of a product is cut into pieces of about this many nanoseconds, so that an idle thread can take
/// over from a slow one.
const PIECE_NANOSECONDS: f64 = 4e6;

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
    cx: &Context, method: (&Modulus, Option<&Reducer>), recursion: Recursion, c: MatMut<E>, a: Mat<E>, b: Mat<E>,
    scalars: Scalars,
) -> Result<()> {
    // Kernels write along rows, so they may be given Cᵀ = Bᵀ·Aᵀ.
    let (c, a, b) =
        if c.layout().is_column_major() { (c.transposed(), b.transposed(), a.transposed()) } else { (c, a, b) };
    if method.1.is_none() && matches!(recursion, Recursion::Auto | Recursion::Never) && small::serves(&c, a, b) {
        let work = c.rows() * c.cols() * a.cols();
        small::multiply(method.0, c, a, b, scalars);
        return cx.advance(work);
    }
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
    if c.rows().min(c.cols()) <= FEW_VECTORS && least_levels == 0 && reducer.is_none() {
        let (c, a, b) = if c.cols() < c.rows() { (c.transposed(), b.transposed(), a.transposed()) } else { (c, a, b) };
        return multiply_by_rows(cx, modulus, c, a, b, scalars);
    }

    let shape @ (m, n, k) = (c.rows(), c.cols(), a.cols());
    let kernel = match reducer {
        Some(reducer) => Kernel::Classic(reducer),
        None if modulus.p() == 2 && shortest >= BITS_FROM => Kernel::Bits,
        None => Kernel::Packed(Product::new(modulus)),
    };
    let threads = cx.threads_for(kernel.nanoseconds(shape));
    // Each thread should have a share of a leaf that is worth packing for.
    let cutoff = kernel.winograd_cutoff::<E>() * threads.div_ceil(2).isqrt();
    let levels = if recursion == Recursion::Never { 0 } else { winograd::levels_for(shape, cutoff).max(least_levels) };
    cx.plan(m as f64 * n as f64 * k as f64 * 0.875_f64.powi(levels as i32));

    let plan = Plan { variant: Variant::Winograd, levels };
    let update = if scalars.beta == 0 { Update::Set } else { Update::Add };
    let staging = levels > 0 || !a.layout().has_contiguous_rows() || !b.layout().has_contiguous_rows();
    let slot_bytes = kernel.workspace_bytes::<E>(shape, staging);
    let temporary_bytes = plan.workspace_len(shape, update).saturating_mul(size_of::<E>());
    let mut scratch = cx.scratch(temporary_bytes.saturating_add(threads * slot_bytes))?;
    let (slots, temporaries) = scratch.as_mut_slice().split_at_mut(threads * slot_bytes);
    let mut leaves = Leaves { cx, modulus, kernel, alpha: scalars.alpha, slots, slot_bytes };
    if levels == 0 {
        return leaves.run(c, a, b, scalars);
    }
    if scalars.beta > 1 {
        scale_or_clear(cx, modulus, c.reborrow(), scalars.beta)?;
    }
    plan.multiply(&mut leaves, c, a, b, update, bytemuck::cast_slice_mut(temporaries))
}

/// What multiplies the blocks at which the recursion stops.
#[derive(Clone, Copy)]
enum Kernel<'a> {
    Packed(Product),
    Bits,
    Classic(&'a Reducer),
}

impl Kernel<'_> {
    /// Roughly the time on one thread.
    fn nanoseconds(&self, (m, n, k): Shape) -> f64 {
        let (m, n, k) = (m as f64, n as f64, k as f64);
        let traffic = (m * n + m * k + k * n) / 16.0;
        traffic
            + match self {
                Self::Packed(product) => m * n * k / product.rate(),
                Self::Bits => m * n * k / 4096.0,
                Self::Classic(_) => m * n * k,
            }
    }

    /// The size from which a Strassen-Winograd step pays: later for faster kernels, and for wider elements to add.
    fn winograd_cutoff<E>(&self) -> usize {
        match self {
            Self::Packed(product) => (3.25 * product.rate() * (size_of::<E>() + 1) as f64).max(400.0) as usize,
            Self::Bits => usize::MAX >> 8,
            Self::Classic(_) => 64,
        }
    }

    /// One thread's workspace: a positive number of cache lines.
    fn workspace_bytes<E: Element>(&self, (m, n, k): Shape, staging: bool) -> usize {
        match self {
            Self::Packed(product) => product.workspace_bytes::<E>(m, n, k, staging),
            Self::Bits => bits::workspace_bytes::<E>(m, n, k),
            Self::Classic(_) => 64,
        }
    }

    /// The multiples of rows and columns at which to cut C.
    fn grain(&self) -> (usize, usize) {
        match self {
            Self::Packed(product) => product.tile,
            Self::Bits => (64, bits::STRIP),
            Self::Classic(_) => (1, 64),
        }
    }
}

/// The ring Z/pZ for the recursion. Every product is multiplied by α.
struct Leaves<'a> {
    cx: &'a Context<'a>,
    modulus: &'a Modulus,
    kernel: Kernel<'a>,
    alpha: u64,
    /// Each thread's workspace, end to end.
    slots: &'a mut [u8],
    slot_bytes: usize,
}

impl Leaves<'_> {
    fn run<E: Element>(&mut self, c: MatMut<E>, a: Mat<E>, b: Mat<E>, scalars: Scalars) -> Result<()> {
        let (kernel, isa, (m, n)) = (&self.kernel, self.modulus.isa(), (c.rows(), c.cols()));
        let multiply = |cx: &Context, slot: &mut [u8], c: MatMut<E>, a, b| {
            let advance = &|work| cx.advance(work);
            match kernel {
                Kernel::Packed(product) => product.multiply(c, a, b, scalars, slot, advance),
                Kernel::Bits => bits::multiply(isa, c, a, b, scalars.beta != 0, slot, advance),
                Kernel::Classic(reducer) => classic::multiply(reducer, c, a, b, scalars, advance),
            }
        };
        if self.slots.len() == self.slot_bytes {
            return multiply(self.cx, self.slots, c, a, b);
        }
        let nanoseconds = kernel.nanoseconds((m, n, a.cols()));
        let threads = self.cx.threads_for(nanoseconds).min(self.slots.len() / self.slot_bytes);
        let pieces_each = (nanoseconds / threads as f64 / PIECE_NANOSECONDS) as usize;
        let (height, width) = grid(m, n, threads * pieces_each.clamp(1, 8), kernel.grain());
        let slots = self.slots.chunks_exact_mut(self.slot_bytes).take(threads);
        self.cx.for_each_with(slots, c.tiles(height, width), |cx, slot, (i, j, c)| {
            let (a, b) = (a.block(i..i + c.rows(), ..), b.block(.., j..j + c.cols()));
            multiply(cx, slot, c, a, b)
        })
    }
}

/// The shape of blocks that cut m × n into about `pieces`, as square as possible, since each packs its own operands.
fn grid(m: usize, n: usize, pieces: usize, grain: (usize, usize)) -> (usize, usize) {
    let shape = |across: usize| {
        (m.div_ceil(pieces / across).next_multiple_of(grain.0), n.div_ceil(across).next_multiple_of(grain.1))
    };
    let shapes = (1..=pieces).filter(|&across| pieces.is_multiple_of(across)).map(shape);
    shapes.min_by_key(|(height, width)| height + width).unwrap_or((m, n))
}

impl<E: Element> Ring<E> for Leaves<'_> {
    fn combine(&mut self, z: MatMut<E>, x: Source<Mat<E>>, y: Source<Mat<E>>, subtract: bool) -> Result<()> {
        let (modulus, op) = (self.modulus, if subtract { Op::Sub } else { Op::Add });
        in_pieces(self.cx, z, &|z, piece| apply(modulus, op, z, x.map(|x| piece.cut(x)), y.map(|y| piece.cut(y))))
    }

    fn multiply(&mut self, c: MatMut<E>, a: Mat<E>, b: Mat<E>, update: Update) -> Result<()> {
        let alpha = if update == Update::Subtract { self.modulus.neg(self.alpha) } else { self.alpha };
        self.run(c, a, b, Scalars { alpha, beta: u64::from(update != Update::Set) })
    }
}
