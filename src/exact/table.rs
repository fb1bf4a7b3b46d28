//! A matrix that owns its integers.

use crate::cpu::Cpu;
use crate::error::{Error, Result};
use crate::residues::integers::{Method, multiply};
use crate::runtime::{Context, TryVec};
use crate::view::{Integer, Mat};
use dashu_int::IBig;

pub(super) struct Table {
    pub rows: usize,
    pub cols: usize,
    /// Row by row.
    pub values: Vec<IBig>,
}

/// Views of a table's integers.
pub(super) struct Cells<'a> {
    table: &'a Table,
    cells: Vec<Integer<'a>>,
}

impl<'a> Cells<'a> {
    pub(super) fn view(&self) -> Mat<'_, Integer<'a>> {
        Mat::row_major(&self.cells, self.table.rows, self.table.cols, self.table.cols)
    }
}

impl Table {
    pub(super) fn from_fn(
        cx: &Context, rows: usize, cols: usize, mut entry: impl FnMut(usize, usize) -> IBig,
    ) -> Result<Self> {
        let mut values = Vec::new();
        values.try_reserve_exact(rows.checked_mul(cols).ok_or(Error::NO_MEMORY)?)?;
        for i in (0..rows).take_while(|_| cols > 0) {
            values.try_extend((0..cols).map(|j| entry(i, j)))?;
            cx.advance(0)?;
        }
        Ok(Self { rows, cols, values })
    }

    pub(super) fn identity(cx: &Context, n: usize) -> Result<Self> {
        Self::from_fn(cx, n, n, |i, j| u8::from(i == j).into())
    }

    pub(super) fn product(cx: &Context, cpu: Cpu, a: Mat<Integer>, b: Mat<Integer>) -> Result<Self> {
        Ok(Self {
            rows: a.rows(),
            cols: b.cols(),
            values: cx.collect(multiply(cx, cpu, Method::Auto, a, b)?.iter().map(Integer::to_big))?,
        })
    }

    pub(super) fn get(&self, i: usize, j: usize) -> &IBig {
        &self.values[i * self.cols + j]
    }

    pub(super) fn add_to_diagonal(&mut self, x: &IBig) {
        self.values.iter_mut().step_by(self.cols + 1).for_each(|cell| *cell += x);
    }

    pub(super) fn cells(&self, cx: &Context) -> Result<Cells<'_>> {
        Ok(Cells { table: self, cells: cx.collect(self.values.iter().map(Integer::of))? })
    }
}
