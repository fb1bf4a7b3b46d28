//! Between a whole matrix on one process and its parts, a tile at a time.

use super::grid::Call;
use super::transport::{Kind, Transfer};
use crate::blas::copy;
use crate::error::Result;
use crate::runtime::Buffer;
use crate::view::{Mat, MatMut};
use bytemuck::Pod;
use std::ops::Range;

const TILE_CELLS: usize = 1 << 22;

/// Rows and columns.
type Area = [Range<usize>; 2];

/// A tile on its way. The root holds the parts of all processes in the order of their ranks, and another only its own.
struct Tile<'a, E> {
    call: &'a Call<'a>,
    root: usize,
    area: Area,
    cells: Buffer<E>,
}

impl<'a, E: Pod> Tile<'a, E> {
    /// Calls `step` for each tile of an m × n matrix.
    fn for_each(
        call: &'a Call, root: usize, (m, n): (usize, usize), step: &mut dyn FnMut(&mut Self) -> Result<()>,
    ) -> Result<()> {
        let (width, height) = (n.clamp(1, TILE_CELLS), TILE_CELLS / n.clamp(1, TILE_CELLS));
        let mut tile = Self { call, root, area: [0..0, 0..0], cells: Buffer::zeroed(m.min(height) * width)? };
        call.cx.plan(m as f64 * n as f64);
        call.agree(&[])?;
        for i in (0..m).step_by(height).take_while(|_| n > 0) {
            for j in (0..n).step_by(width) {
                tile.area = [i..m.min(i + height), j..n.min(j + width)];
                step(&mut tile)?;
                call.cx.advance(height * width)?;
            }
        }
        Ok(())
    }

    fn is_root(&self) -> bool {
        self.call.grid.all.rank == self.root
    }

    /// Where the tile lies in the part of a process.
    fn local_area(&self, rank: usize) -> Area {
        let (grid, pcols) = (self.call.grid, self.call.grid.columns.group.size);
        [(grid.rows, rank / pcols, &self.area[0]), (grid.columns, rank % pcols, &self.area[1])]
            .map(|(axis, rank, range)| axis.count_of(rank, range.start)..axis.count_of(rank, range.end))
    }

    /// Gives `visit` each part that we hold, with its owner and its local area.
    fn parts(&mut self, visit: &mut dyn FnMut(usize, Area, MatMut<E>)) {
        let (all, mut start) = (self.call.grid.all, 0);
        for rank in if self.is_root() { 0..all.size } else { all.rank..all.rank + 1 } {
            let [rows, columns] = self.local_area(rank);
            let (height, width) = (rows.len(), columns.len());
            visit(rank, [rows, columns], MatMut::row_major(&mut self.cells[start..], height, width, width));
            start += height * width;
        }
    }

    /// On the root, gives `visit` each block with its area in the whole.
    fn blocks(&mut self, visit: &mut dyn FnMut(Area, MatMut<E>)) {
        let (grid, [rows, columns], is_root) = (self.call.grid, self.area.clone(), self.is_root());
        self.parts(&mut |rank, _, mut part| {
            let (pcols, mut i) = (grid.columns.group.size, 0);
            for (_, down) in grid.rows.runs(rows.clone()).filter(|it| is_root && it.0 == rank / pcols) {
                let mut j = 0;
                for (_, across) in grid.columns.runs(columns.clone()).filter(|it| it.0 == rank % pcols) {
                    j += across.len();
                    visit([down.clone(), across.clone()], part.block(i..i + down.len(), j - across.len()..j));
                }
                i += down.len();
            }
        });
    }

    fn own(&mut self, visit: &mut dyn FnMut(Area, MatMut<E>)) {
        let own = self.call.grid.all.rank;
        self.parts(&mut |rank, area, part| {
            if rank == own {
                visit(area, part)
            }
        });
    }

    fn exchange(&mut self, is_outward: bool) -> Result<()> {
        let (call, group, root, is_root) = (self.call, self.call.grid.all, self.root, self.is_root());
        let mut cells = std::mem::take(&mut self.cells);
        let mut rest = &mut cells[..];
        let transfers = (0..group.size).filter(|&rank| is_root || rank == group.rank).filter_map(|rank| {
            let ([rows, columns], peer) = (self.local_area(rank), if is_root { rank } else { root });
            let bytes = bytemuck::cast_slice_mut(rest.split_off_mut(..rows.len() * columns.len())?);
            let kind = if is_root == is_outward { Kind::Send(peer) } else { Kind::Receive(peer) };
            (rank != root).then_some(Transfer { group, kind, bytes })
        });
        call.exchange(transfers).map(|()| self.cells = cells)
    }
}

/// `whole` is read on the root alone.
pub(crate) fn scatter<E: Pod>(
    call: &Call, root: usize, shape: (usize, usize), mut local: MatMut<E>, whole: Mat<E>,
) -> Result<()> {
    Tile::for_each(call, root, shape, &mut |tile| {
        tile.blocks(&mut |[rows, columns], block| copy(block, whole.block(rows, columns)));
        tile.exchange(true)?;
        tile.own(&mut |[rows, columns], part| copy(local.block(rows, columns), part.view()));
        Ok(())
    })
}

/// `whole` is written on the root alone.
pub(crate) fn gather<E: Pod>(
    call: &Call, root: usize, shape: (usize, usize), mut whole: MatMut<E>, local: Mat<E>,
) -> Result<()> {
    Tile::for_each(call, root, shape, &mut |tile| {
        tile.own(&mut |[rows, columns], part| copy(part, local.block(rows, columns)));
        tile.exchange(false)?;
        tile.blocks(&mut |[rows, columns], block| copy(whole.block(rows, columns), block.view()));
        Ok(())
    })
}
