//! The same operation on many row-major matrices that lie end to end. The ring's cells may be narrower than their `X`.

use super::{pluq, small};
use crate::blas::winograd::Shape;
use crate::blas::{self, Integers, convert};
use crate::element::Lane;
use crate::error::Result;
use crate::ring::{Field, Ring};
use crate::runtime::{Buffer, Context};
use crate::view::{Mat, MatMut};
use bytemuck::{cast_slice, cast_slice_mut};

/// The cells of all operands that are handed out at once. They stay in the L2 cache while they are converted.
const CHUNK_CELLS: usize = 1 << 14;
/// A chunk has a multiple of this many tiny matrices, which fills the lanes of every kernel.
const LANES: usize = 32;

type Kernel<'a, E> = &'a (dyn Fn(&Context, &mut [E], [&[E]; 2]) -> Result<()> + Sync);

#[derive(Clone, Copy)]
struct Batch<'a, E> {
    /// The cells of one result, which is not empty, and of its two inputs.
    cells: [usize; 3],
    /// The multiply-adds for one result.
    work: f64,
    /// Whether the kernel needs no memory, and counts no work.
    is_tiny: bool,
    kernel: Kernel<'a, E>,
}

impl<E: Lane> Batch<'_, E> {
    fn run<R: Integers<Cell = E>, X: Lane>(self, cx: &Context, ring: &R, z: &mut [X], inputs: [&[X]; 2]) -> Result<()> {
        cx.plan((z.len() / self.cells[0]) as f64 * self.work);
        if self.is_tiny {
            return self.run_in_chunks(cx, ring, z, inputs);
        }
        let mut results = Buffer::zeroed(z.len())?;
        self.run_in_chunks(cx, ring, &mut results, inputs)?;
        blas::copy_in_steps(cx, MatMut::vector(z), Mat::vector(&results))
    }

    fn run_in_chunks<R: Integers<Cell = E>, X: Lane>(
        self, cx: &Context, ring: &R, z: &mut [X], inputs: [&[X]; 2],
    ) -> Result<()> {
        /// Multiply-adds of bytes in a nanosecond, at the least.
        const RATE: f64 = 32.0;
        let (count, cells) = (z.len() / self.cells[0], self.cells.iter().sum::<usize>());
        let together = if self.is_tiny { (CHUNK_CELLS / cells + 1).next_multiple_of(LANES).min(count) } else { 1 };
        // A few large matrices share the threads one after another.
        let threads = cx.threads_for(count as f64 * self.work * size_of::<E>() as f64 / RATE);
        let threads = if count / together >= 2 * threads { threads } else { 1 };
        let staged = if X::BITS == E::BITS { 0 } else { together * cells };
        let mut space = Buffer::<E>::arbitrary(threads * staged)?;
        let mut rest = &mut space[..];
        let slots = (0..threads).map(move |_| rest.split_off_mut(..staged).unwrap_or_default());
        cx.for_each_with(slots, z.chunks_mut(together * self.cells[0]).enumerate(), |cx, slot, (number, z)| {
            let count = z.len() / self.cells[0];
            let [a, b] =
                [0, 1].map(|t| &inputs[t][number * together * self.cells[t + 1]..][..count * self.cells[t + 1]]);
            if X::BITS == E::BITS {
                (self.kernel)(cx, cast_slice_mut(z), [cast_slice(a), cast_slice(b)])?;
            } else {
                let (narrow_z, rest) = slot.split_at_mut(z.len());
                let (narrow_a, narrow_b) = rest[..a.len() + b.len()].split_at_mut(a.len());
                ring.reduce_integers(false, narrow_a, a.into());
                ring.reduce_integers(false, narrow_b, b.into());
                (self.kernel)(cx, narrow_z, [narrow_a, narrow_b])?;
                convert::widen(cx, MatMut::vector(z), Mat::vector(narrow_z))?;
            }
            cx.advance(if self.is_tiny { count * self.work as usize } else { 0 })
        })
    }
}

/// C = A·B for each m × k matrix of `a` and k × n matrix of `b`.
pub fn multiply_batch<R: Ring + Integers, X: Lane>(
    cx: &Context, ring: &R, shape @ (m, n, k): Shape, c: &mut [X], a: &[X], b: &[X],
) -> Result<()> {
    if c.is_empty() || k == 0 {
        return blas::fill_in_steps(cx, MatMut::vector(c), X::ZERO);
    }
    let tiny = ring.batch_product(shape, c.len() / (m * n));
    let kernel: Kernel<R::Cell> = &|cx, c, [a, b]| match tiny {
        Some(multiply) => {
            multiply(ring, shape, c, a, b);
            Ok(())
        }
        None => {
            ring.multiply(cx, MatMut::row_major(c, m, n, n), Mat::row_major(a, m, k, k), Mat::row_major(b, k, n, n))
        }
    };
    let work = m as f64 * n as f64 * k as f64;
    Batch { cells: [m * n, m * k, k * n], work, is_tiny: tiny.is_some(), kernel }.run(cx, ring, c, [a, b])
}

/// z = the determinant of each n × n matrix of `a`.
pub fn determinant_batch<F: Field + Integers, X: Lane>(
    cx: &Context, field: &F, n: usize, z: &mut [X], a: &[X],
) -> Result<()> {
    field.require_field()?;
    if a.is_empty() {
        return blas::fill_in_steps(cx, MatMut::vector(z), X::ONE);
    }
    let tiny = field.batch_determinant(n, z.len()).or((n <= small::MAX_SIZE).then_some(small::determinants));
    let kernel: Kernel<F::Cell> = &|cx, z, [a, _]| {
        match tiny {
            Some(determinants) => determinants(field, n, z, a),
            None => z[0] = Lane::truncate(pluq::determinant(cx, field, Mat::row_major(a, n, n, n))?),
        }
        Ok(())
    };
    let work = pluq::factoring_work(Mat::row_major(a, n, n, n));
    Batch { cells: [1, n * n, 0], work, is_tiny: tiny.is_some(), kernel }.run(cx, field, z, [a, &[]])
}
