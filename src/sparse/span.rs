//! The row space of a dense matrix S that is known only by its products with blocks of vectors.
//!
//! Vector t is row t of S plus a random combination of the later rows, so all of them together span the row space. Most
//! often the first few do. That is proved if S maps their kernel to zero, which is checked on a whole basis. So memory
//! follows the rank of S, and bad luck costs only time.

use super::basis::Basis;
use super::block::is_zero;
use super::packing::{Sweeper, lanes};
use super::rows::Rows;
use super::triangle::Goal;
use super::values::Lanes;
use crate::dense::Pluq;
use crate::element::Lane;
use crate::error::{Error, Result};
use crate::kernels::sparse::{SLOT_BYTES, Slot};
use crate::ring::Field;
use crate::runtime::{Context, Draws, draw};
use crate::view::Matrix;
use bytemuck::{cast_slice, cast_slice_mut};
use std::ops::Range;
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

/// Each is told the index of a block's first vector, among those of one product.
pub(super) type Fill<'a> = &'a (dyn Fn(usize, &mut [Slot]) + Sync);
pub(super) type Take<'a> = &'a (dyn Fn(usize, &[Slot]) -> Result<()> + Sync);

pub(super) trait Map {
    /// The numbers of rows and columns.
    fn shape(&self) -> (usize, usize);
    /// The time for a plain row, as a share of that for a combination.
    fn plain_share(&self) -> f64;
    /// Whether half a block of vectors takes much less time than a whole one.
    fn gains_by_half_blocks(&self) -> bool {
        false
    }
    /// Makes these `vectors`, from the weights of [`weigh`].
    fn combine(&self, cx: &Context, vectors: Range<usize>, seed: Option<u64>, take: Take) -> Result<()>;
    /// Multiplies S by `count` vectors.
    fn apply(&self, cx: &Context, count: usize, fill: Fill, take: Take) -> Result<()>;
}

/// The weights of the rows from `first_row` on, in the block that starts with `first_vector`. Without a seed, the vectors
/// are plain rows.
pub(super) fn weigh<V>(
    sweeper: &dyn Sweeper<V>, seed: Option<u64>, (first_vector, first_row): (usize, usize), slots: &mut [Slot],
) {
    let (before, slots) = slots.split_at_mut(first_vector.saturating_sub(first_row).min(slots.len()));
    before.as_flattened_mut().fill(0);
    match seed {
        Some(seed) => sweeper.draw(&mut Draws::seeded(seed ^ draw((first_vector << 32 | first_row) as u64)), slots),
        None => slots.as_flattened_mut().fill(0),
    }
    let bytes = SLOT_BYTES / sweeper.lanes();
    for (slot, lane) in slots.iter_mut().zip(first_row.saturating_sub(first_vector)..sweeper.lanes()) {
        slot[lane * bytes..].fill(0);
        slot[lane * bytes] = 1;
    }
}

#[derive(Clone, Copy)]
pub(super) struct Search {
    pub goal: Goal,
    pub seed: u64,
    /// The dependent vectors after which the others are taken to span the row space.
    pub spare: usize,
    /// Whether that is then proved.
    pub proves: bool,
}

/// Copies the lanes of `slots[j]`, for each j of `coordinates`, to a row of `matrix`, from column `first` on.
fn copy_lanes<E: Lane>(matrix: &mut Matrix<E>, first: usize, slots: &[Slot], coordinates: impl Iterator<Item = usize>) {
    let count = lanes::<E>().min(matrix.cols() - first);
    for (i, j) in coordinates.enumerate() {
        matrix.row_mut(i)[first..][..count].copy_from_slice(&cast_slice(&slots[j])[..count]);
    }
}

impl<F: Field> Basis<F> {
    fn batch(&self, cx: &Context, map: &dyn Map, vectors: Range<usize>, seed: Option<u64>) -> Result<Pluq<F>> {
        let parts = [&self.pivots, &self.free];
        let batch = Mutex::new([
            Matrix::zeroed(parts[0].len(), vectors.len())?,
            Matrix::zeroed(parts[1].len(), vectors.len())?,
        ]);
        map.combine(cx, vectors, seed, &|first, slots| {
            for (matrix, part) in batch.lock().map_err(|_| Error::PANIC)?.iter_mut().zip(parts) {
                copy_lanes(matrix, first, slots, part.iter().map(|&j| j as usize));
            }
            Ok(())
        })?;
        self.reduce(cx, batch.into_inner().map_err(|_| Error::PANIC)?)
    }

    /// Whether the map takes the whole kernel of this form to zero.
    fn spans(&self, cx: &Context, map: &dyn Map, minus_one: F::Cell) -> Result<bool> {
        let refuted = AtomicBool::new(false);
        let fill = |first: usize, slots: &mut [Slot]| {
            slots.as_flattened_mut().fill(0);
            for (k, lane) in (first..self.free.len()).zip(0..lanes::<F::Cell>()) {
                cast_slice_mut(&mut slots[self.free[k] as usize])[lane] = minus_one;
                let cells = self.pivots.iter().zip(self.cells.row(k));
                cells.for_each(|(&j, &cell)| cast_slice_mut(&mut slots[j as usize])[lane] = cell);
            }
        };
        map.apply(cx, self.free.len(), &fill, &|_, slots| {
            refuted.fetch_or(!slots.iter().all(is_zero), Relaxed);
            Ok(())
        })?;
        Ok(!refuted.into_inner())
    }
}

/// The rank of S, and as much of its reduced row echelon form as the goal needs. `gives_way` is told of the number of
/// vectors before each further batch, and may end the search with no answer.
pub(super) fn row_space<V: Lane, L: Lanes<V>>(
    cx: &Context, ring: &L, map: &dyn Map, search: Search, gives_way: &mut dyn FnMut(usize) -> Result<bool>,
) -> Result<Option<(usize, Rows<V>)>> {
    /// The first batch of combinations guesses that one row in this many counts, and has at most this many blocks. Each
    /// later one has half of all before it, and two blocks.
    const FIRST_BATCH: [usize; 2] = [10, 4];
    /// Blocks in a batch of plain rows, unless the rank is greater.
    const PLAIN_BLOCKS: usize = 6;
    let ((height, width), lanes, Search { mut spare, .. }) = (map.shape(), lanes::<L::Cell>(), search);
    let (mut basis, mut done, mut is_plain) = (Basis::empty(cx, ring, width)?, 0, false);
    while done < height && !basis.free.is_empty() {
        let (rank, nullity) = (basis.pivots.len(), basis.free.len());
        let blocks = if done == 0 {
            (height / FIRST_BATCH[0]).div_ceil(lanes).min(FIRST_BATCH[1])
        } else {
            2 + done / 2 / lanes
        };
        let is_few = map.gains_by_half_blocks() && done < lanes && height / FIRST_BATCH[0] <= lanes;
        let size = if is_few { lanes / 2 } else { blocks.max(1) * lanes };
        let is_likely = done - rank >= spare && done > 0;
        if is_likely && !search.proves && !is_plain {
            break;
        }
        // A proof takes a vector for each free column, whether that ends as a pivot or not.
        let combinations =
            if search.proves { nullity + spare.saturating_sub(done - rank) } else { size.min(nullity + spare) };
        is_plain |= (height - done) as f64 * map.plain_share() <= combinations as f64;
        if is_likely && !is_plain {
            if basis.spans(cx, map, Lane::truncate(ring.neg(1)))? {
                break;
            }
            spare += done - rank + 1;
        }
        if done > 0 && gives_way(done)? {
            return Ok(None);
        }
        let size = match is_plain {
            true if is_few && height - done <= lanes => size,
            true => rank.next_multiple_of(lanes).max(PLAIN_BLOCKS * lanes),
            false => size.min(nullity + spare.saturating_sub(done - rank)),
        };
        let vectors = done..height.min(done + size);
        done = vectors.end;
        let factors = basis.batch(cx, map, vectors, (!is_plain).then_some(search.seed))?;
        if search.goal == Goal::Rank && done == height {
            return Ok(Some((rank + factors.rank(), Rows::new(width)?)));
        }
        basis.absorb(cx, &factors)?;
    }
    let rows = if search.goal == Goal::Rank { Rows::new(width) } else { basis.rows(cx, search.goal != Goal::Columns) };
    Ok(Some((basis.pivots.len(), rows?)))
}

/// The first rows of S that are independent in these `columns`.
pub(super) fn independent_rows<F: Field>(
    cx: &Context, field: &F, map: &dyn Map, columns: &[u32],
) -> Result<Vec<usize>> {
    let (height, _) = map.shape();
    let matrix = Mutex::new(Matrix::<F::Cell>::zeroed(height, columns.len())?);
    let fill = |first: usize, slots: &mut [Slot]| {
        slots.as_flattened_mut().fill(0);
        for (&j, lane) in columns[first..].iter().zip(0..lanes::<F::Cell>()) {
            cast_slice_mut(&mut slots[j as usize])[lane] = F::Cell::ONE;
        }
    };
    map.apply(cx, columns.len(), &fill, &|first, slots| {
        matrix.lock().map(|mut matrix| copy_lanes(&mut matrix, first, slots, 0..height)).map_err(|_| Error::PANIC)
    })?;
    let factors = Pluq::new(cx, field, matrix.into_inner().map_err(|_| Error::PANIC)?)?;
    cx.collect(factors.pivot_rows().iter().copied())
}

/// About the multiply-adds of dense elimination at full rank.
pub(super) fn dense_work(height: usize, width: usize, goal: Goal) -> f64 {
    let side = height.min(width) as f64;
    side * side * (if goal == Goal::Rank { side } else { width as f64 } - side * 2.0 / 3.0)
}
