//! The block triangle that the zeros of a square matrix allow.

use crate::error::Result;
use crate::runtime::{Context, TryVec};
use crate::view::Matrix;

const NONE: usize = usize::MAX;

/// A bit for each cell that may be nonzero.
pub(crate) struct Pattern(Matrix<u64>);

/// Diagonal blocks, as lists of columns. The rows of a block have cells only in its own columns and in earlier blocks.
pub(crate) struct DiagonalBlocks {
    columns: Vec<usize>,
    bounds: Vec<usize>,
}

impl DiagonalBlocks {
    pub(crate) fn iter(&self) -> impl ExactSizeIterator<Item = &[usize]> {
        self.bounds.windows(2).map(|ends| &self.columns[ends[0]..ends[1]])
    }
}

fn flip(set: &mut [u64], j: usize) {
    set[j / 64] ^= 1 << (j % 64);
}

impl Pattern {
    pub(crate) fn new(cx: &Context, n: usize, is_set: impl Fn(usize, usize) -> bool) -> Result<Self> {
        let mut words = Matrix::zeroed(n, n.div_ceil(64))?;
        for i in 0..n {
            for (word, first) in words.row_mut(i).iter_mut().zip((0..n).step_by(64)) {
                *word = (first..n.min(first + 64)).fold(0, |word, j| word | u64::from(is_set(i, j)) << (j % 64));
            }
            cx.advance(n)?;
        }
        Ok(Self(words))
    }

    /// The first column of row i, from `from` on, that is not in the set `excluded`.
    fn next(&self, i: usize, from: usize, excluded: &[u64]) -> Option<usize> {
        let (row, mut mask) = (self.0.row(i), u64::MAX << (from % 64));
        (from / 64..row.len()).find_map(|k| {
            let word = row[k] & !excluded[k] & std::mem::replace(&mut mask, u64::MAX);
            (word != 0).then(|| 64 * k + word.trailing_zeros() as usize)
        })
    }

    /// For each column, a row of its own with a cell in it. If there are none, the matrix is singular.
    pub(crate) fn matching(&self, cx: &Context) -> Result<Option<Vec<usize>>> {
        let mut owners = cx.filled(NONE, self.0.rows())?;
        let (mut taken, mut seen) = (cx.filled(0, self.0.cols())?, cx.filled(0, self.0.cols())?);
        // An alternating path, as the columns whose owners may have to move.
        let mut path = Vec::new();
        for start in 0..self.0.rows() {
            seen.fill(0);
            let mut column = loop {
                let row = path.last().map_or(start, |&j: &usize| owners[j]);
                if let Some(free) = self.next(row, 0, &taken) {
                    break free;
                }
                match self.next(row, 0, &seen) {
                    Some(j) => path.try_push(j).map(|()| flip(&mut seen, j))?,
                    None if path.pop().is_some() => {}
                    None => return Ok(None),
                }
                cx.advance(0)?;
            };
            flip(&mut taken, column);
            while let Some(j) = path.pop() {
                (owners[column], column) = (owners[j], j);
            }
            owners[column] = start;
        }
        Ok(Some(owners))
    }

    /// The least blocks if column j has row `owner(j)` on the diagonal, by Tarjan's search.
    pub(crate) fn blocks(&self, cx: &Context, owner: &dyn Fn(usize) -> usize) -> Result<DiagonalBlocks> {
        struct Visit {
            column: usize,
            from: usize,
            /// The least place in `open` that it reaches.
            least: usize,
        }
        let (mut places, mut closed) = (cx.filled(NONE, self.0.rows())?, cx.filled(0, self.0.cols())?);
        let mut blocks = DiagonalBlocks { columns: Vec::new(), bounds: cx.filled(0, 1)? };
        let (mut open, mut visits) = (Vec::new(), Vec::<Visit>::new());
        for root in 0..self.0.rows() {
            let mut unseen = (places[root] == NONE).then_some(root);
            loop {
                if let Some(column) = unseen.take() {
                    places[column] = open.len();
                    visits.try_push(Visit { column, from: 0, least: open.len() })?;
                    open.try_push(column)?;
                    cx.advance(self.0.rows())?;
                }
                let Some(visit) = visits.last_mut() else { break };
                // Nothing lies below place 0, so from there only unseen columns matter, and all may have been seen.
                let is_settled = visit.least == 0 && open.len() + blocks.columns.len() == places.len();
                if let Some(j) = self.next(owner(visit.column), visit.from, &closed).filter(|_| !is_settled) {
                    (visit.from, visit.least) = (j + 1, visit.least.min(places[j]));
                    unseen = (places[j] == NONE).then_some(j);
                    continue;
                }
                let (least, place) = (visit.least, places[visit.column]);
                visits.pop();
                if least == place {
                    open[place..].iter().for_each(|&j| flip(&mut closed, j));
                    blocks.columns.try_extend(open.drain(place..))?;
                    blocks.bounds.try_push(blocks.columns.len())?;
                } else if let Some(parent) = visits.last_mut() {
                    parent.least = parent.least.min(least);
                }
            }
        }
        Ok(blocks)
    }
}
