//! A sparse matrix with all its cells written out, and textbook arithmetic on it.

use super::{Ring, Sparse};
use mblas::blas::Arithmetic;
use mblas::element::Lane;
use crate::common::{Rng, mul_add, plain_inverse};
use mblas::runtime::Context;
use mblas::sparse::{Assembly};

pub type Triplet = (usize, usize, u64);

pub fn assemble(modulus: &Ring, m: usize, n: usize, triplets: impl IntoIterator<Item = Triplet>) -> Sparse {
    let mut assembly = Assembly::new(modulus, m, n).unwrap();
    triplets.into_iter().for_each(|(i, j, value)| assembly.add(i, j, value % modulus.order()).unwrap());
    Context::run(|cx| assembly.finish(cx)).unwrap()
}

/// The entries, which must be in order, reduced and not zero.
pub fn triplets(matrix: &Sparse) -> Vec<Triplet> {
    let cells =
        matrix.stored_rows().flat_map(|(i, row)| row.iter().map(move |e| (i, e.column as usize, e.value.widen())));
    let (all, (m, n, count)): (Vec<Triplet>, _) = (cells.collect(), matrix.shape());
    assert!(all.len() == count && all.is_sorted_by(|a, b| (a.0, a.1) < (b.0, b.1)));
    assert!(all.iter().all(|&(i, j, value)| i < m && j < n && (1..matrix.ring().order()).contains(&value)));
    all
}

pub fn product(matrix: &Sparse, x: &[u64]) -> Vec<u64> {
    let (p, mut z) = (matrix.ring().order(), vec![0; matrix.shape().0]);
    triplets(matrix).into_iter().for_each(|(i, j, value)| z[i] = mul_add(p, value, x[j], z[i]));
    z
}

#[derive(Clone, Debug, PartialEq)]
pub struct Table {
    pub p: u64,
    pub width: usize,
    pub rows: Vec<Vec<u64>>,
}

pub fn start(row: &[u64]) -> Option<usize> {
    row.iter().position(|&cell| cell != 0)
}

impl Table {
    pub fn of(matrix: &Sparse) -> Self {
        let (m, width, _) = matrix.shape();
        let mut rows = vec![vec![0; width]; m];
        triplets(matrix).into_iter().for_each(|(i, j, value)| rows[i][j] = value);
        Self { p: matrix.ring().order(), width, rows }
    }

    /// Some rows are combinations of earlier ones. Density, band width and the kind of values are drawn once.
    pub fn random(rng: &mut Rng, p: u64, m: usize, width: usize) -> Self {
        let (weight, dependent, signs) = (rng.pick(&[1, 2, 3, 5, 12, 60]), rng.pick(&[0, 0, 1, 3]), rng.below(3) == 0);
        let (band, mut rows) = (rng.pick(&[5, width, width]) as u64, vec![vec![0; width]; m]);
        for i in 0..if width == 0 { 0 } else { m } {
            if i > 0 && rng.below(4) < dependent {
                let (a, b, factor) = (rng.below(i as u64) as usize, rng.below(i as u64) as usize, rng.below(p));
                rows[i] = rows[a].iter().zip(&rows[b]).map(|(&x, &y)| mul_add(p, factor, y, x)).collect();
                continue;
            }
            for _ in 0..weight {
                rows[i][(i + rng.below(band) as usize) % width] =
                    if signs { rng.pick(&[1, p - 1]) } else { rng.below(p) };
            }
        }
        Self { p, width, rows }
    }

    pub fn sparse(&self, modulus: &Ring) -> Sparse {
        let cells =
            self.rows.iter().enumerate().flat_map(|(i, row)| (0..).zip(row).map(move |(j, &cell)| (i, j, cell)));
        assemble(modulus, self.rows.len(), self.width, cells)
    }

    /// Clears the columns in which these rows start, which must be distinct and ascend.
    pub fn reduce(&self, mut row: Vec<u64>) -> Vec<u64> {
        for reducer in &self.rows {
            let j = start(reducer).unwrap();
            if row[j] != 0 {
                let factor = mul_add(self.p, self.p - row[j], plain_inverse(self.p, reducer[j]), 0);
                row.iter_mut().zip(reducer).skip(j).for_each(|(x, y)| *x = mul_add(self.p, factor, *y, *x));
            }
        }
        row
    }

    /// Rows of the same span that start in ascending columns, with 1.
    fn echelon<'a>(&self, rows: impl Iterator<Item = &'a Vec<u64>>) -> Self {
        let mut form = Self { rows: Vec::new(), ..*self };
        for row in rows {
            let row = form.reduce(row.clone());
            if let Some(j) = start(&row) {
                let (place, factor) = (form.rows.partition_point(|row| start(row) < Some(j)), plain_inverse(self.p, row[j]));
                form.rows.insert(place, row.iter().map(|&cell| mul_add(self.p, cell, factor, 0)).collect());
            }
        }
        form
    }

    pub fn rref(&self) -> Self {
        self.echelon(self.echelon(self.rows.iter()).rows.iter().rev())
    }
}
