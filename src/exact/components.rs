//! The independent blocks of a matrix.

use super::integers::{Integers, all};
use crate::error::Result;
use crate::runtime::{Context, TryVec, require_memory};
use crate::view::{Integer, Mat};

/// Its rows and columns ascend. The rows of zeros form one block without columns, and the columns of zeros one without rows.
pub(super) struct Component<'a> {
    pub rows: Vec<usize>,
    pub columns: Vec<usize>,
    pub a: Integers<'a>,
}

fn root(parents: &mut [usize], mut j: usize) -> usize {
    while parents[j] != j {
        (parents[j], j) = (parents[parents[j]], parents[j]);
    }
    j
}

pub(super) fn components<'a>(cx: &Context, a: Mat<Integer<'a>>) -> Result<Vec<Component<'a>>> {
    const ZERO_ROWS: usize = 0;
    const ZERO_COLUMNS: usize = 1;
    let (m, n) = (a.rows(), a.cols());
    require_memory(m as f64 * n as f64 * size_of::<Integer>() as f64)?;
    let (mut parents, mut sets, mut firsts) = (all(cx, n)?, n, cx.filled(None, m)?);
    for (i, first) in firsts.iter_mut().enumerate() {
        let mut columns = (0..n).filter(|&j| !a.get(i, j).is_zero());
        *first = columns.next();
        if let Some(own) = first.filter(|_| sets > 1).map(|first| root(&mut parents, first)) {
            for j in columns {
                let other = root(&mut parents, j);
                (parents[other], sets) = (own, sets - usize::from(other != own));
            }
        }
        cx.advance(0)?;
    }
    let (mut lists, mut places) =
        (cx.collect([ZERO_ROWS, ZERO_COLUMNS].map(|_| [Vec::new(), Vec::new()]))?, cx.filled(ZERO_COLUMNS, n)?);
    for (i, first) in firsts.into_iter().enumerate() {
        let place = first.map(|j| &mut places[root(&mut parents, j)]);
        if let Some(place @ &mut ZERO_COLUMNS) = place {
            *place = lists.len();
            lists.try_push([Vec::new(), Vec::new()])?;
        }
        lists[first.map_or(ZERO_ROWS, |j| places[root(&mut parents, j)])][0].try_push(i)?;
        cx.poll(i)?;
    }
    (0..n).try_for_each(|j| lists[places[root(&mut parents, j)]][1].try_push(j).and(cx.poll(j)))?;
    let mut components = Vec::new();
    for [rows, columns] in lists.into_iter().filter(|[rows, columns]| rows.len() + columns.len() > 0) {
        components.try_push(Component { a: Integers::select(cx, a, &rows, &columns)?, rows, columns })?;
    }
    Ok(components)
}
