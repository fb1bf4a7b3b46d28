//! Rows of bytes in odd characteristic, by two look-ups for each cell.

use super::rows::Inputs;
use crate::modulus::ByteTables;
use crate::view::{MatMut, Source};

/// z = weight·x + y
#[inline]
pub(crate) fn scale_add(tables: &ByteTables, z: &mut [u8], weight: u64, (x, y): Inputs<u8>) {
    let (sums, multiples) = (tables.sums(), &tables.products()[usize::from(weight as u8)]);
    let cell = |x: u8, y: u8| sums[usize::from(y)][usize::from(multiples[usize::from(x)])];
    match (x, y) {
        (Source::Other(x), Some(Source::Output)) => z.iter_mut().zip(x).for_each(|(z, &x)| *z = cell(x, *z)),
        _ => (0..z.len())
            .for_each(|i| z[i] = cell(x.other().unwrap_or(z)[i], y.map_or(0, |y| y.other().unwrap_or(z)[i]))),
    }
}

/// Adds to each row of `matrix` its own cell in `column` times `factor` times `x`.
pub(crate) fn add_multiples(tables: &ByteTables, mut matrix: MatMut<u8>, (column, factor): (usize, u64), x: &[u8]) {
    // A window's row is padded with zeros to whole vectors.
    let is_used = |&cell: &u8| cell != 0;
    let used = x.iter().position(is_used).unwrap_or(0)..x.iter().rposition(is_used).map_or(0, |last| last + 1);
    for i in 0..matrix.rows() {
        let row = matrix.row_mut(i);
        let weight = tables.products()[factor as usize][usize::from(row[column])];
        if weight != 0 {
            scale_add(tables, &mut row[used.clone()], weight.into(), (x[used.clone()].into(), Some(Source::Output)));
        }
    }
}
