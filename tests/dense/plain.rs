//! Textbook linear algebra mod p, and matrices of known structure.

use crate::common::{Rng, matrix_of, mul_add, plain_inverse, plain_product};
use mblas::element::Lane;
use mblas::view::{Mat, Matrix};

#[derive(Clone, Debug, PartialEq)]
pub struct Plain {
    pub p: u64,
    pub cols: usize,
    pub rows: Vec<Vec<u64>>,
}

pub fn shuffled(rng: &mut Rng, n: usize) -> Vec<usize> {
    let mut order: Vec<usize> = (0..n).collect();
    (1..n).for_each(|i| order.swap(i, rng.below(i as u64 + 1) as usize));
    order
}

impl Plain {
    pub fn new(p: u64, m: usize, n: usize, mut cell: impl FnMut(usize, usize) -> u64) -> Self {
        Self { p, cols: n, rows: (0..m).map(|i| (0..n).map(|j| cell(i, j) % p).collect()).collect() }
    }

    pub fn identity(p: u64, n: usize) -> Self {
        Self::new(p, n, n, |i, j| (i == j).into())
    }

    /// The cells as they are, so that an unreduced one equals no reference.
    pub fn read<E: Lane>(p: u64, a: Mat<E>) -> Self {
        Self { p, ..Self::new(u64::MAX, a.rows(), a.cols(), |i, j| a.get(i, j).widen()) }
    }

    /// The cells with multiples of p added at random.
    pub fn unreduced<E: Lane>(&self, rng: &mut Rng) -> Matrix<E> {
        matrix_of(self.rows.len(), self.cols, |i, j| {
            self.rows[i][j] + self.p * rng.below(((u64::MAX >> (64 - E::BITS)) - self.rows[i][j]) / self.p + 1)
        })
    }

    pub fn transposed(&self) -> Self {
        Self::new(self.p, self.cols, self.rows.len(), |i, j| self.rows[j][i])
    }

    pub fn times(&self, other: &Self) -> Self {
        let [a, b] = [self, other].map(|x| matrix_of::<u64>(x.rows.len(), x.cols, |i, j| x.rows[i][j]));
        let cells = plain_product(self.p, a.view(), b.view());
        Self::new(self.p, self.rows.len(), other.cols, |i, j| cells[i * other.cols + j])
    }

    pub fn is_zero(&self) -> bool {
        self.rows.iter().flatten().all(|&cell| cell == 0)
    }

    /// The reduced row echelon form, its pivot columns, and the determinant if the matrix is square.
    pub fn echelon(&self) -> (Self, Vec<usize>, u64) {
        let (p, mut rows, mut pivots, mut determinant) = (self.p, self.rows.clone(), vec![], 1);
        for j in 0..self.cols {
            let r = pivots.len();
            let Some(found) = (r..rows.len()).find(|&i| rows[i][j] != 0) else {
                determinant = 0;
                continue;
            };
            rows.swap(r, found);
            determinant = mul_add(p, determinant, if found == r { rows[r][j] } else { p - rows[r][j] }, 0);
            let scale = plain_inverse(p, rows[r][j]);
            let unit: Vec<u64> = rows[r].iter().map(|&x| mul_add(p, x, scale, 0)).collect();
            for row in rows.iter_mut().filter(|row| row[j] != 0) {
                let weight = p - row[j];
                row[j..].iter_mut().zip(&unit[j..]).for_each(|(x, y)| *x = mul_add(p, weight, *y, *x));
            }
            rows[r] = unit;
            pivots.push(j);
        }
        (Self { rows, ..*self }, pivots, determinant)
    }

    /// The X with A·X = B whose free variables are 0, if there is one.
    pub fn solution(&self, b: &Self) -> Option<Self> {
        let (n, r) = (self.cols, b.cols);
        let joined =
            Self::new(self.p, b.rows.len(), n + r, |i, j| if j < n { self.rows[i][j] } else { b.rows[i][j - n] });
        let (form, pivots, _) = joined.echelon();
        let cell = |i: usize, j: usize| pivots.binary_search(&i).map_or(0, |t| form.rows[t][n + j]);
        pivots.last().is_none_or(|&j| j < n).then(|| Self::new(self.p, n, r, cell))
    }

    /// A random invertible lower triangular matrix.
    pub fn lower(rng: &mut Rng, p: u64, n: usize) -> Self {
        Self::new(p, n, n, |i, j| if i == j { 1 + rng.below(p - 1) } else { rng.below(p) * u64::from(j < i) })
    }

    /// A matrix whose rank profile matrix has ones at `rank` random places, which are returned too.
    pub fn with_profile(rng: &mut Rng, p: u64, m: usize, n: usize, rank: usize) -> (Self, Vec<(usize, usize)>) {
        let mut places: Vec<_> = shuffled(rng, m).into_iter().zip(shuffled(rng, n)).take(rank).collect();
        places.sort_unstable();
        let mut a = Self::new(p, m, n, |i, j| places.binary_search(&(i, j)).is_ok().into());
        if rng.below(4) > 0 {
            a = Self::lower(rng, p, m).times(&a);
        }
        if rng.below(4) > 0 {
            a = a.times(&Self::lower(rng, p, n).transposed());
        }
        (a, places)
    }

    /// Dense, extreme, sparse, triangular, with repeated columns, or of a random rank profile.
    pub fn any(rng: &mut Rng, p: u64, m: usize, n: usize) -> Self {
        let most = m.min(n);
        match rng.below(8) {
            0 | 1 => Self::new(p, m, n, |_, _| rng.bits()),
            2 => Self::new(p, m, n, |_, _| rng.pick(&[p - 1, p - 1, p / 2, p.div_ceil(2)])),
            3 => Self::new(p, m, n, |_, _| rng.below(p) * u64::from(rng.below(n as u64) < 3)),
            4 => Self::new(p, m, n, |i, j| rng.below(p) * u64::from(i + j + 1 >= most)),
            5 => {
                let (narrow, repeats) = (Self::any(rng, p, m, n), 2 + rng.below(40) as usize);
                Self::new(p, m, n, |i, j| narrow.rows[i][j / repeats])
            }
            6 => Self::with_profile(rng, p, m, n, most).0,
            _ => {
                let rank = rng.below(most as u64 + 1) as usize;
                Self::with_profile(rng, p, m, n, rank).0
            }
        }
    }
}
