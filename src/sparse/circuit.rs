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
use crate::runtime::Context;

/// A linear map as a list of slots: the inputs, the inner slots, then the outputs. Each slot after the inputs is a
/// combination of earlier ones that are not outputs.
pub(super) struct Circuit<R: Values> {
    pub ring: R,
    pub inputs: usize,
    pub inner: usize,
    /// Row i defines slot `inputs + i`. Its columns are slots, in any order.
    pub rows: Rows<R::Cell>,
}

impl<R: Values> Circuit<R> {
    /// The Schur complement of `pivots` in `matrix`, less what no output depends on. Also returns the column of
    /// each input, ascending.
    pub(crate) fn complement(
        cx: &Context, ring: &R, matrix: &Rows<R::Cell>, pivots: &[Pivot],
    ) -> Result<(Self, Vec<u32>)> {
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
        Self::new(cx, ring, matrix, &pivots, &outputs, needed)
    }

    /// Inner slot i is the column of pivot i. The inputs are the other columns that are `needed`, which are returned.
    pub(super) fn new(
        cx: &Context, ring: &R, matrix: &Rows<R::Cell>, pivots: &[Pivot], outputs: &[usize], mut needed: Vec<bool>,
    ) -> Result<(Self, Vec<u32>)> {
        pivots.iter().for_each(|pivot| needed[pivot.column as usize] = false);
        let inputs = cx.collect((0..matrix.width as u32).filter(|&j| needed[j as usize]))?;
        let (count, mut slots) = (pivots.len() + outputs.len(), cx.filled(NONE, matrix.width)?);
        if inputs.len() + count > MAX_DIMENSION {
            return Err(Error::NO_MEMORY);
        }
        let columns = inputs.iter().copied().chain(pivots.iter().map(|pivot| pivot.column));
        cx.walk(columns.zip(0..), |(j, slot)| slots[j as usize] = slot)?;

        let mut rows = Rows::with_room(inputs.len() + pivots.len(), count, matrix.entries.len())?;
        for pivot in pivots {
            let row = matrix.row(pivot.row as usize);
            let (before, rest) = row.split_at(row.partition_point(|entry| entry.column < pivot.column));
            let factor = ring.neg(ring.inv(rest[0].value.widen()).ok_or(Error::PANIC)?);
            rows.push(before.iter().chain(&rest[1..]).map(|entry| Entry {
                column: slots[entry.column as usize],
                value: Lane::truncate(ring.mul(entry.value.widen(), factor)),
            }))?;
            cx.advance(0)?;
        }
        for &i in outputs {
            rows.push(matrix.row(i).iter().map(|&entry| Entry { column: slots[entry.column as usize], ..entry }))?;
            cx.advance(0)?;
        }
        Ok((Self { ring: *ring, inputs: inputs.len(), inner: pivots.len(), rows }, inputs))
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
