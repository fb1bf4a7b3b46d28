//! How the vectors of a block lie in its slots, and dense products with such blocks.

use super::rows::workspaces;
use super::units::spend;
use super::values::Lanes;
use crate::blas::{self, Op, Scalars};
use crate::element::Lane;
use crate::error::Result;
use crate::kernels::blas::bits::Indices;
use crate::kernels::sparse::bits::{self, MOST_SLOTS, Workspace};
use crate::kernels::sparse::{SLOT_BYTES, Scatter, Slot, Steps};
use crate::runtime::{Buffer, Context, Draws, try_filled};
use crate::view::{Mat, MatMut, Matrix, Source};
use bytemuck::{cast_slice, cast_slice_mut};

/// About the time of a dense product for each slot of a block. The wider the lanes, the fewer there are.
pub(super) const PRODUCT_NANOSECONDS: f64 = 170.0;

pub(super) const fn lanes<E>() -> usize {
    SLOT_BYTES / size_of::<E>()
}

/// What is done to slots without knowing the type of their lanes.
pub(super) trait Sweeper<V>: Sync {
    fn lanes(&self) -> usize;
    fn sweep(&self, steps: Steps<V>, slots: &mut [Slot]);
    /// Needs lanes that are cells, and an odd modulus.
    fn scatter(&self, row: Scatter<V>, slots: &mut [Slot]);
    /// Makes each lane the residue of random bits.
    fn draw(&self, draws: &mut Draws, slots: &mut [Slot]);
}

/// Sets one of the `lanes` lanes of a slot, which are cells.
#[inline]
pub(super) fn set_lane(slot: &mut Slot, lanes: usize, lane: usize, value: u64) {
    match SLOT_BYTES / lanes {
        2 => slot[2 * lane..][..2].copy_from_slice(&(value as u16).to_le_bytes()),
        4 => slot[4 * lane..][..4].copy_from_slice(&(value as u32).to_le_bytes()),
        _ => slot[8 * lane..][..8].copy_from_slice(&value.to_le_bytes()),
    }
}

/// Lanes that are cells of a ring, or bits.
#[derive(Clone, Copy)]
pub(super) struct Packing<L> {
    pub ring: L,
    pub is_bits: bool,
}

impl<V: Lane, L: Lanes<V>> Sweeper<V> for Packing<L> {
    fn lanes(&self) -> usize {
        if self.is_bits { bits::LANES } else { lanes::<L::Cell>() }
    }

    fn sweep(&self, steps: Steps<V>, slots: &mut [Slot]) {
        if self.is_bits { bits::sweep(self.ring.cpu(), steps, slots) } else { self.ring.sweep(steps, slots) }
    }

    fn scatter(&self, row: Scatter<V>, slots: &mut [Slot]) {
        self.ring.scatter(row, slots)
    }

    fn draw(&self, draws: &mut Draws, slots: &mut [Slot]) {
        cast_slice_mut::<Slot, u64>(slots).fill_with(|| draws.word());
        if !self.is_bits {
            blas::apply(&self.ring, Op::Reduce, MatMut::vector(cast_slice_mut(slots)), Source::Output, Source::Output);
        }
    }
}

fn cells<E: Lane>(slots: &[Slot]) -> Mat<'_, E> {
    Mat::row_major(cast_slice(slots), slots.len(), lanes::<E>(), lanes::<E>())
}

/// What one thread needs for products of bits.
struct BitSpace {
    indices: Vec<Indices>,
    words: Buffer<u64>,
    sums: Buffer<Slot>,
}

impl BitSpace {
    fn for_threads(cx: &Context, slots: usize) -> Result<Vec<Self>> {
        workspaces(cx, slots.div_ceil(MOST_SLOTS), slots as f64 * PRODUCT_NANOSECONDS, 0, || {
            let indices = try_filled(Indices::default(), Workspace::INDICES)?;
            Ok(Self { indices, words: Buffer::zeroed(Workspace::WORDS)?, sums: Buffer::zeroed(bits::LANES)? })
        })
    }
}

impl<L> Packing<L> {
    pub(super) fn cells(ring: &L) -> Self
    where
        L: Copy,
    {
        Self { ring: *ring, is_bits: false }
    }

    /// Copies the first lanes of `slot` to `row`.
    pub(super) fn unpack<E: Lane>(&self, row: &mut [E], slot: &Slot) {
        if !self.is_bits {
            return row.copy_from_slice(&cast_slice(slot)[..row.len()]);
        }
        for (cells, &word) in row.chunks_mut(16).zip(cast_slice::<_, u16>(slot)) {
            cells.iter_mut().enumerate().for_each(|(k, cell)| *cell = E::truncate((word & 1 << k != 0).into()));
        }
    }

    /// Keeps only the lanes of `block` whose flag is `wanted`.
    pub(super) fn keep_lanes(&self, cx: &Context, block: &mut [Slot], flags: &[bool], wanted: bool) -> Result<()> {
        let (mut mask, bits) = ([0_u8; SLOT_BYTES], 8 * SLOT_BYTES / flags.len());
        (0..8 * SLOT_BYTES).for_each(|k| mask[k / 8] |= u8::from(flags[k / bits] == wanted) << (k % 8));
        cx.walk(block, |slot| slot.iter_mut().zip(&mask).for_each(|(byte, mask)| *byte &= mask))
    }

    /// Xᵀ·Y
    pub(super) fn inner_product<V>(&self, cx: &Context, x: &[Slot], y: &[Slot]) -> Result<Matrix<L::Cell>>
    where
        L: Lanes<V>,
    {
        if !self.is_bits {
            let mut z = Matrix::zeroed(lanes::<L::Cell>(), lanes::<L::Cell>())?;
            return self.ring.multiply(cx, z.view_mut(), cells(x).transposed(), cells(y)).map(|()| z);
        }
        let (cpu, mut spaces) = (self.ring.cpu(), BitSpace::for_threads(cx, x.len())?);
        cx.for_each_with(spaces.iter_mut(), x.chunks(MOST_SLOTS).zip(y.chunks(MOST_SLOTS)), |cx, space, (x, y)| {
            let BitSpace { indices, words, sums } = space;
            Workspace { cpu, indices, words }.add_inner_product(sums, x, y);
            spend(cx, x.len() as f64 * PRODUCT_NANOSECONDS)
        })?;
        let mut z = Matrix::zeroed(bits::LANES, bits::LANES)?;
        for i in 0..bits::LANES {
            let mut sum = [0_u64; SLOT_BYTES / 8];
            for space in &spaces {
                sum.iter_mut().zip(cast_slice::<_, u64>(&space.sums[i])).for_each(|(sum, word)| *sum ^= word);
            }
            self.unpack(z.row_mut(i), bytemuck::cast_ref(&sum));
        }
        Ok(z)
    }

    /// Z += α·X·Y, where Y is reduced, and α is not 0.
    pub(super) fn add_product<V>(
        &self, cx: &Context, z: &mut [Slot], alpha: u64, x: &[Slot], y: Mat<L::Cell>,
    ) -> Result<()>
    where
        L: Lanes<V>,
    {
        if !self.is_bits {
            let z = MatMut::row_major(cast_slice_mut(z), x.len(), y.cols(), y.cols());
            return self.ring.add_product(cx, z, cells(x), y, Scalars { alpha, beta: 1 });
        }
        let mut packed = Buffer::<Slot>::zeroed(bits::LANES)?;
        for (i, slot) in packed.iter_mut().enumerate() {
            for (word, cells) in cast_slice_mut::<_, u16>(slot).iter_mut().zip(y.row(i).chunks_exact(16)) {
                *word = cells.iter().enumerate().fold(0, |word, (k, cell)| word | (cell.widen() as u16) << k);
            }
        }
        let (cpu, mut spaces) = (self.ring.cpu(), BitSpace::for_threads(cx, x.len())?);
        cx.for_each_with(spaces.iter_mut(), z.chunks_mut(MOST_SLOTS).zip(x.chunks(MOST_SLOTS)), |cx, space, (z, x)| {
            Workspace { cpu, indices: &mut space.indices, words: &mut space.words }.add_product(z, x, &packed);
            spend(cx, x.len() as f64 * PRODUCT_NANOSECONDS)
        })
    }
}
