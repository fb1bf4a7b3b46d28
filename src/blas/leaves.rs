//! The products at which the shared recursion stops, and how threads divide them.

use super::winograd::{Plan, Ring, Shape, Update};
use super::{Op, Scalars, apply, classic, in_pieces};
use crate::element::Element;
use crate::error::Result;
use crate::kernels::bits;
use crate::kernels::product::Product;
use crate::modulus::{Modulus, Reducer};
use crate::runtime::Context;
use crate::view::{Mat, MatMut, Source};

/// A thread's share of a product is cut into pieces of about this many nanoseconds, so that an idle thread can take
/// over from a slow one.
const PIECE_NANOSECONDS: f64 = 4e6;

/// What multiplies the blocks at which the recursion stops.
#[derive(Clone, Copy)]
pub enum Kernel<'a> {
    Packed(Product),
    Bits,
    Classic(&'a Reducer),
}

impl Kernel<'_> {
    /// Roughly the time on one thread.
    pub fn nanoseconds(&self, (m, n, k): Shape) -> f64 {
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
    pub fn winograd_cutoff<E>(&self) -> usize {
        match self {
            Self::Packed(product) => (3.25 * product.rate() * (size_of::<E>() + 1) as f64).max(380.0) as usize,
            Self::Bits => usize::MAX >> 8,
            Self::Classic(_) => 64,
        }
    }

    /// One thread's workspace: a positive number of cache lines.
    pub fn workspace_bytes<E: Element>(&self, (m, n, k): Shape, staging: bool) -> usize {
        match self {
            Self::Packed(product) => product.workspace_bytes::<E>(m, n, k, staging),
            Self::Bits => bits::workspace_bytes::<E>(m, n, k),
            Self::Classic(_) => 64,
        }
    }

    /// The multiples of rows and columns at which to cut C.
    pub fn grain(&self) -> (usize, usize) {
        match self {
            Self::Packed(product) => product.tile(),
            Self::Bits => (64, bits::STRIP),
            Self::Classic(_) => (1, 64),
        }
    }
}

/// Blocks of C on which each thread takes further steps alone.
#[derive(Clone, Copy)]
pub struct Slabs {
    /// The shapes of the products that are cut, and of one slab.
    pub whole: Shape,
    pub shape: Shape,
    pub plan: Plan,
    /// Where the workspace for those steps starts in each slot.
    pub kernel_bytes: usize,
}

/// The ring Z/pZ for the recursion. Every product is multiplied by α.
pub struct Leaves<'a> {
    pub cx: &'a Context<'a>,
    pub modulus: &'a Modulus,
    pub kernel: Kernel<'a>,
    pub alpha: u64,
    /// Each thread's workspace, end to end.
    pub slots: &'a mut [u8],
    pub slot_bytes: usize,
    pub slabs: Option<Slabs>,
}

impl Leaves<'_> {
    /// C = α·A·B + β·C, without recursing.
    pub fn run<E: Element>(&mut self, c: MatMut<E>, a: Mat<E>, b: Mat<E>, scalars: Scalars) -> Result<()> {
        let (kernel, isa, (m, n)) = (&self.kernel, self.modulus.isa(), (c.rows(), c.cols()));
        let multiply = |cx: &Context, slot: &mut [u8], c: MatMut<E>, a: Mat<E>, b: Mat<E>| {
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

    fn run_slabs<E: Element>(
        &mut self, slabs: Slabs, c: MatMut<E>, a: Mat<E>, b: Mat<E>, update: Update,
    ) -> Result<()> {
        let (modulus, kernel, alpha, (height, width, _)) = (self.modulus, self.kernel, self.alpha, slabs.shape);
        self.cx.for_each_with(
            self.slots.chunks_exact_mut(self.slot_bytes),
            c.tiles(height, width),
            |cx, slot, (i, j, c)| {
                let (a, b) = (a.block(i..i + c.rows(), ..), b.block(.., j..j + c.cols()));
                let (slots, temporaries) = slot.split_at_mut(slabs.kernel_bytes);
                let mut alone =
                    Leaves { cx, modulus, kernel, alpha, slots, slot_bytes: slabs.kernel_bytes, slabs: None };
                // The last slab may be thin.
                let plan = Plan { levels: slabs.plan.levels.min(c.rows().min(c.cols()).ilog2()), ..slabs.plan };
                plan.multiply(&mut alone, c, a, b, update, bytemuck::cast_slice_mut(temporaries))
            },
        )
    }
}

/// The shape of blocks that cut m × n into about `pieces`, as square as possible, since each packs its own operands.
pub fn grid(m: usize, n: usize, pieces: usize, grain: (usize, usize)) -> (usize, usize) {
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
        // The products that the shared steps set aside are thin.
        if let Some(slabs) = self.slabs.filter(|slabs| slabs.whole == (c.rows(), c.cols(), a.cols())) {
            return self.run_slabs(slabs, c, a, b, update);
        }
        let alpha = if update == Update::Subtract { self.modulus.neg(self.alpha) } else { self.alpha };
        self.run(c, a, b, Scalars { alpha, beta: u64::from(update != Update::Set) })
    }
}
