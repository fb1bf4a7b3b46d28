//! A Schur complement that has not been multiplied out.
//!
//! With the pivots in the triangle U, a matrix [U B; C D] leaves S = D − C·U⁻¹·B. To find S·x, give the values x to the
//! columns without a pivot, solve the pivots' rows one after another, and evaluate the other rows. That costs one step
//! for each entry of the matrix, however dense S is.

use super::pivots::Pivot;
use super::rows::Rows;
use super::units::{MAX_DIMENSION, NONE};
use super::values::Values;
use crate::element::Lane;
use crate::error::{Error, Result};
use crate::kernels::sparse::Entry;
use crate::runtime::{Context, TryVec};

/// A linear map as a list of slots: the inputs, the inner slots, then the outputs. Each slot after the inputs is a
/// combination of earlier ones that are not outputs.
pub(super) struct Circuit<R: Values> {
    pub ring: R,
    pub inputs: usize,
    pub inner: usize,
    /// Row i defines slot `inputs + i`. Its columns are slots, in any order.
    pub rows: Rows<R::Cell>,
}

/// The Schur complement of some pivots, less what no output depends on.
pub(super) struct Complement<R: Values> {
    pub circuit: Circuit<R>,
    /// The column of each input, ascending.
    pub inputs: Vec<u32>,
    /// The columns that were taken to be zero.
    pub dropped: Vec<u32>,
}

impl<R: Values> Circuit<R> {
    /// The complement of `pivots` in `matrix`, with at most `excess` more inputs than outputs.
    pub(crate) fn complement(
        cx: &Context, ring: &R, matrix: &Rows<R::Cell>, pivots: &[Pivot], excess: usize,
    ) -> Result<Complement<R>> {
        let (mut is_pivot, mut needed) = (cx.filled(false, matrix.len())?, cx.filled(false, matrix.width)?);
        pivots.iter().for_each(|pivot| is_pivot[pivot.row as usize] = true);
        let outputs = cx.collect((0..matrix.len()).filter(|&i| !is_pivot[i]))?;
        let need = |needed: &mut [bool], i| {
            matrix.row(i).iter().for_each(|entry| needed[entry.column as usize] = true);
            cx.advance(0)
        };
        outputs.iter().try_for_each(|&i| need(&mut needed, i))?;
        for pivot in pivots.iter().rev() {
            if needed[pivot.column as usize] {
                need(&mut needed, pivot.row as usize)?;
            }
        }
        let pivots = cx.collect(pivots.iter().copied().filter(|pivot| needed[pivot.column as usize]))?;
        pivots.iter().for_each(|pivot| needed[pivot.column as usize] = false);
        let mut inputs = cx.collect((0..matrix.width as u32).filter(|&j| needed[j as usize]))?;
        let dropped = cx.collect(inputs.drain(inputs.len().min(outputs.len().saturating_add(excess))..))?;
        Ok(Complement { circuit: Self::new(cx, ring, matrix, &inputs, &pivots, &outputs)?, inputs, dropped })
    }

    /// Inner slot i is the column of pivot i. Columns that are neither `inputs` nor pivots are taken to be zero.
    pub(super) fn new(
        cx: &Context, ring: &R, matrix: &Rows<R::Cell>, inputs: &[u32], pivots: &[Pivot], outputs: &[usize],
    ) -> Result<Self> {
        let (count, mut slots) = (pivots.len() + outputs.len(), cx.filled(NONE, matrix.width)?);
        if inputs.len() + count > MAX_DIMENSION {
            return Err(Error::NO_MEMORY);
        }
        let columns = inputs.iter().copied().chain(pivots.iter().map(|pivot| pivot.column));
        cx.walk(columns.zip(0..), |(j, slot)| slots[j as usize] = slot)?;

        let mut rows = Rows::with_room(inputs.len() + pivots.len(), count, matrix.entries.len())?;
        let is_complete = inputs.len() + pivots.len() == matrix.width;
        let lines = pivots.iter().map(|pivot| (pivot.row as usize, pivot.column));
        for (i, pivot) in lines.chain(outputs.iter().map(|&i| (i, NONE))) {
            let (row, start) = (matrix.row(i), rows.entries.len());
            let place = if pivot == NONE { None } else { row.iter().position(|entry| entry.column == pivot) };
            let (before, after) = place.map_or((row, &[][..]), |k| (&row[..k], &row[k + 1..]));
            let moved = |entry: &Entry<R::Cell>| Entry { column: slots[entry.column as usize], ..*entry };
            rows.entries.try_extend(before.iter().map(moved))?;
            rows.entries.try_extend(after.iter().map(moved))?;
            if !is_complete && rows.entries[start..].iter().any(|entry| entry.column == NONE) {
                rows.entries.extract_if(start.., |entry| entry.column == NONE).for_each(drop);
            }
            if let Some(k) = place {
                let factor = ring.neg(ring.inv(row[k].value.widen()).ok_or(Error::PANIC)?);
                let scale =
                    |entry: &mut Entry<R::Cell>| entry.value = Lane::truncate(ring.mul(entry.value.widen(), factor));
                rows.entries[start..].iter_mut().for_each(scale);
            }
            rows.end_row()?;
            cx.advance(0)?;
        }
        Ok(Self { ring: *ring, inputs: inputs.len(), inner: pivots.len(), rows })
    }

    pub(crate) fn outputs(&self) -> usize {
        self.rows.len() - self.inner
    }

    pub(super) fn slots(&self) -> usize {
        self.inputs + self.rows.len()
    }

    pub(crate) fn output_row(&self, i: usize) -> &[Entry<R::Cell>] {
        self.rows.row(self.inner + i)
    }

    /// The circuit of the transposed map: every dependence is reversed, and so is the order of the inner slots.
    pub(super) fn transposed(&self, cx: &Context) -> Result<Self> {
        let (inputs, inner, outputs) = (self.inputs, self.inner, self.outputs());
        let turn = |(i, entry): (usize, Entry<R::Cell>)| {
            let j = entry.column as usize;
            let row = if j < inputs { inner + j } else { inputs + inner - 1 - j };
            let slot = if i < inner { outputs + inner - 1 - i } else { i - inner };
            (row, Entry { column: slot as u32, ..entry })
        };
        let rows = Rows::gather(cx, inner + inputs, outputs + inner, || self.rows.cells().map(turn))?;
        Ok(Self { ring: self.ring, inputs: outputs, inner, rows })
    }
}
