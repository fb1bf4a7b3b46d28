//! Textbook linear algebra on big integers, and matrices of known structure.

use crate::common::{Rng, cpus};
use dashu_int::{IBig, UBig};
use mblas::cpu::Cpu;
use mblas::exact::{Rationals, Route, Solver, primes};
use mblas::runtime::Context;
use mblas::view::{Integer, Mat};

pub const ROUTES: [Route; 4] = [Route::Auto, Route::Lifting, Route::ManyPrimes, Route::Direct];

/// Runs `check` with each route, and on each kind of core.
pub fn with_each_solver(check: impl Fn(Solver)) {
    let others = cpus().zip(ROUTES[..3].iter().copied().cycle());
    for (cpu, route) in ROUTES.map(|route| (Cpu::chosen(), route)).into_iter().chain(others) {
        Context::run(|cx| check(Solver::new(cx, cpu, route)));
    }
}

/// Of any sign, and with up to this many bits: all set, only the highest, or random ones.
pub fn number(rng: &mut Rng, bits: usize) -> IBig {
    let size = match rng.below(8) {
        0 => (UBig::ONE << bits) - 1_u8,
        1 => UBig::ONE << bits >> 1,
        _ => UBig::from_words(&(0..bits / 64 + 1).map(|_| rng.bits()).collect::<Vec<_>>()) >> (64 - bits % 64),
    };
    IBig::from(size) * rng.pick(&[1, -1])
}

/// The product of the first primes that the library uses, each left out with a chance of one in four.
pub fn unlucky_number(rng: &mut Rng, count: usize) -> IBig {
    primes(Cpu::chosen()).take(count).filter(|_| rng.below(4) > 0).map(|modulus| IBig::from(modulus.p())).product()
}

#[derive(Clone, Debug, PartialEq)]
pub struct Whole {
    pub rows: usize,
    pub cols: usize,
    pub cells: Vec<IBig>,
}

impl Whole {
    pub fn new(rows: usize, cols: usize, mut cell: impl FnMut(usize, usize) -> IBig) -> Self {
        Self { rows, cols, cells: (0..rows * cols).map(|t| cell(t / cols, t % cols)).collect() }
    }

    pub fn get(&self, i: usize, j: usize) -> &IBig {
        &self.cells[i * self.cols + j]
    }

    pub fn with_view<T>(&self, body: impl FnOnce(Mat<Integer>) -> T) -> T {
        body(Mat::row_major(&self.cells.iter().map(Integer::of).collect::<Vec<_>>(), self.rows, self.cols, self.cols))
    }

    pub fn times(&self, other: &Self) -> Self {
        Self::new(self.rows, other.cols, |i, j| (0..self.cols).map(|l| self.get(i, l) * other.get(l, j)).sum())
    }

    /// Gauss-Jordan elimination without fractions: the reduced form times a minor, the pivots, the minor, and its sign.
    pub fn echelon(&self) -> (Self, Vec<usize>, IBig, i32) {
        let (mut a, mut pivots, mut minor, mut sign) = (self.clone(), vec![], IBig::ONE, 1);
        for j in 0..a.cols {
            let r = pivots.len();
            let Some(found) = (r..a.rows).find(|&i| !a.get(i, j).is_zero()) else { continue };
            (0..a.cols).for_each(|t| a.cells.swap(r * a.cols + t, found * a.cols + t));
            sign = if found == r { sign } else { -sign };
            a = Self::new(a.rows, a.cols, |i, t| match i == r {
                true => a.get(i, t).clone(),
                false => (a.get(i, t) * a.get(r, j) - a.get(i, j) * a.get(r, t)) / &minor,
            });
            minor = a.get(r, j).clone();
            pivots.push(j);
        }
        (a, pivots, minor, sign)
    }

    pub fn determinant(&self) -> IBig {
        let (_, pivots, minor, sign) = self.echelon();
        minor * sign * u8::from(pivots.len() == self.rows)
    }

    pub fn assert_over(&self, denominator: &IBig, found: &Rationals) {
        assert_eq!(found.shape(), (self.rows, self.cols));
        for (t, expected) in self.cells.iter().enumerate() {
            let (top, bottom) = found.fraction(t / self.cols, t % self.cols).unwrap();
            assert!(!bottom.is_zero() && top.to_big() * denominator == expected * bottom, "cell {t} differs");
        }
    }

    /// Elementary similarity transforms with factors of this many bits.
    pub fn conjugate(&mut self, rng: &mut Rng, steps: usize, bits: usize) {
        let n = self.rows;
        for _ in 0..if n > 1 { steps } else { 0 } {
            let (j, factor) = (rng.below(n as u64) as usize, number(rng, bits));
            let k = (j + 1 + rng.below(n as u64 - 1) as usize) % n;
            (0..n).for_each(|t| self.cells[j * n + t] = self.get(j, t) + &factor * self.get(k, t));
            (0..n).for_each(|t| self.cells[t * n + k] = self.get(t, k) - &factor * self.get(t, j));
        }
    }

    /// Dense, sparse, in blocks, triangular, of low rank, with a few long entries, or different mod the first primes.
    pub fn any(rng: &mut Rng, m: usize, n: usize, bits: usize) -> Self {
        let (kind, line) = (rng.below(10), rng.below(m.min(n).max(1) as u64) as usize);
        if kind >= 8 {
            let low = Self::any(rng, m, line, bits / 2 + 1).times(&Self::any(rng, line, n, bits / 2 + 1));
            let unlucky = unlucky_number(rng, 6) * (kind - 8);
            return Self::new(m, n, |i, j| low.get(i, j) + &unlucky * rng.pick(&[0, 0, 0, 1, -1]));
        }
        Self::new(m, n, |i, j| match kind {
            1 if rng.below(n as u64) > 1 => IBig::ZERO,
            2 if i % 3 != j % 3 => IBig::ZERO,
            3 if i + j + 1 < n => IBig::ZERO,
            4 if rng.below(30) == 0 => number(rng, 9 * bits),
            5 if i == line => number(rng, 5 * bits),
            6 if j == line => number(rng, 5 * bits),
            7 if j == line / 2 => number(rng, bits) * unlucky_number(&mut Rng(0), 6),
            _ => number(rng, bits),
        })
    }
}
