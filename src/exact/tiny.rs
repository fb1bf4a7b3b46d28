//! Matrices whose determinant and characteristic polynomial fit 128 bits. Sums on the way there may wrap.

use crate::kernels::ring::berkowitz::{self, MAX_BORDERED, Sums};
use crate::kernels::ring::minors::{Expansion, MAX_EXPANDED, expand};
use crate::view::{Integer, Mat};

/// Z/2^128
#[derive(Clone, Copy)]
struct Wrapping;

impl Sums for Wrapping {
    type X = i128;

    #[inline(always)]
    fn less_products(self, first: i128, terms: impl Iterator<Item = (i128, i128)>) -> i128 {
        first.wrapping_sub(self.products(terms))
    }

    #[inline(always)]
    fn products(self, terms: impl Iterator<Item = (i128, i128)>) -> i128 {
        terms.fold(0, |sum, (x, y)| sum.wrapping_add(x.wrapping_mul(y)))
    }
}

impl Expansion for Wrapping {
    type X = i128;

    #[inline(always)]
    fn minor(self, [a, b]: [i128; 2], [c, d]: [i128; 2]) -> i128 {
        a.wrapping_mul(d).wrapping_sub(b.wrapping_mul(c))
    }

    #[inline(always)]
    fn dot<const N: usize>(self, x: [i128; N], y: [i128; N]) -> i128 {
        self.products((0..N).map(|t| (x[t], y[t])))
    }
}

pub(super) struct Tiny {
    n: usize,
    cells: [i64; MAX_BORDERED * MAX_BORDERED],
}

impl Tiny {
    /// A coefficient sums at most n! products of up to n entries.
    #[inline(always)]
    pub(super) fn of(a: Mat<Integer>) -> Option<Self> {
        let n = Some(a.rows()).filter(|n| (1..=MAX_BORDERED).contains(n))?;
        let (mut cells, mut bits) = ([0; _], 0);
        for i in 0..n {
            for j in 0..n {
                let x = a.get(i, j);
                (cells[i * n + j], bits) = (x.to_i64(), x.bits().max(bits));
            }
        }
        let terms = (1..=n).product::<usize>();
        (bits < 64 && n * bits + terms.next_power_of_two().ilog2() as usize <= 127).then_some(Self { n, cells })
    }

    /// Constant term first.
    pub(super) fn characteristic_polynomial(&self) -> impl Iterator<Item = i128> {
        let f = berkowitz::coefficients(Wrapping, self.n, |i, j| self.cells[i * self.n + j].into());
        f.into_iter().take(self.n + 1).rev()
    }

    pub(super) fn determinant(&self) -> i128 {
        if self.n <= MAX_EXPANDED {
            let cells: [i128; MAX_EXPANDED * MAX_EXPANDED] = std::array::from_fn(|t| self.cells[t].into());
            return expand(Wrapping, &cells[..self.n * self.n]);
        }
        let constant = self.characteristic_polynomial().next().expect("there are n + 1 coefficients");
        if self.n % 2 == 1 { -constant } else { constant }
    }
}
