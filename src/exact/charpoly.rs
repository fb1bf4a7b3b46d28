//! The characteristic polynomial over the integers.

use super::integers::{Integers, bits_of_successor};
use super::primes::{ManyPrimes, image_time};
use super::solver::{Route, Solver};
use super::table::Table;
use super::tiny::Tiny;
use crate::dense::Pattern;
use crate::error::Result;
use crate::forms::characteristic_polynomial;
use crate::residues::integers::multiplication_time;
use crate::residues::mixed_radix::MixedRadix;
use crate::runtime::{Context, TryVec, require_memory, try_collect};
use crate::view::{Integer, Mat};
use dashu_int::IBig;
use dashu_int::ops::BitTest;

/// All numbers in the digits, and then a leading 1.
pub(super) fn monic(cx: &Context, digits: &MixedRadix, numbers: impl Iterator<Item = usize>) -> Result<Vec<IBig>> {
    let (reader, mut f) = (digits.reader(digits.len())?, Vec::new());
    for number in numbers {
        f.try_push(reader.signed(number))?;
        cx.advance(0)?;
    }
    f.try_push(IBig::ONE).map(|()| f)
}

/// The multiply-adds of this many bits by primes.
pub(super) fn work(n: usize, bits: usize) -> f64 {
    let (n, primes) = (n as f64, (bits / 32 + 1) as f64);
    primes * n * (1.5 * n * n + primes / 2.0)
}

impl Solver<'_> {
    /// The n + 1 coefficients of det(x·I − A): the product of those of its diagonal blocks.
    pub fn characteristic_polynomial(self, a: Mat<Integer>) -> Result<Vec<IBig>> {
        if let Some(tiny) = Tiny::of(a).filter(|_| self.route == Route::Auto) {
            return try_collect(tiny.characteristic_polynomial().map(IBig::from));
        }
        let (cx, mut blocks) = (self.cx, Vec::new());
        require_memory(a.rows() as f64 * a.cols() as f64 * size_of::<Integer>() as f64)?;
        for block in Pattern::new(cx, a.rows(), |i, j| !a.get(i, j).is_zero())?.blocks(cx, &|j| j)?.iter() {
            blocks.try_push(Integers::select(cx, a, block, block)?)?;
        }
        cx.plan(blocks.iter().map(|a| work(a.rows(), a.determinant_bits())).sum());
        let mut product = try_collect([IBig::ONE])?;
        for a in &blocks {
            let factor = cx.inner(|| self.of_block(a))?;
            let mut next = cx.collect(std::iter::repeat_n(IBig::ZERO, product.len() + a.rows()))?;
            for (i, x) in product.iter().enumerate() {
                next[i..].iter_mut().zip(&factor).for_each(|(sum, y)| *sum += x * y);
                cx.advance(0)?;
            }
            product = next;
        }
        Ok(product)
    }

    fn of_block(self, a: &Integers) -> Result<Vec<IBig>> {
        let (cx, n, first_bound) = (self.cx, a.rows(), a.bits_on_circle(0.0));
        let mut bound = first_bound;
        let (side, words) = (n as f64, bound as f64 / 32.0 + 1.0);
        let direct = (side - 1.0) * (side.powi(3) * (30.0 + multiplication_time(a.limbs(), words / 4.0)));
        if self.route == Route::Direct
            || (self.route == Route::Auto && direct < words * (2.0 * image_time(a, 0) + 4.0 * words))
        {
            return self.by_traces(a);
        }
        let (mut primes, mut digits) = (ManyPrimes::new(self.cpu, self.peers, a, None), MixedRadix::new(n));
        let mut up_to = |bits: usize| {
            primes.extend(cx, &mut digits, bits, &|cx, field, [a, _], row| {
                row.copy_from_slice(&characteristic_polynomial(cx, field, a)?[..n]);
                Ok(true)
            })?;
            monic(cx, &digits, 0..n)
        };
        // Coefficients that stop growing early call for a better bound.
        for bits in (7..usize::BITS).map(|power| 1 << power).take_while(|bits| 4 * bits < first_bound) {
            let guess = up_to(bits)?;
            if guess.iter().all(|x| x.bit_len() + 24 < bits) {
                bound = bound.min(self.better_bound(a, &guess, first_bound, bits)?);
                break;
            }
        }
        up_to(bound + 1)
    }

    /// The bits of the coefficients by the rank, and by the eigenvalues, which are at most ‖A^k‖^(1/k) in size. The
    /// search ends at `enough`, or where it costs about as much as it can save.
    fn better_bound(self, a: &Integers, guess: &[IBig], mut bound: usize, enough: usize) -> Result<usize> {
        let (cx, n) = (self.cx, a.rows());
        let mut power = Table::product(cx, self.cpu, a.view(), a.view())?;
        for exponent in (1..=10).map(|squarings| f64::from(1 << squarings)) {
            let bits = power.values.iter().map(|x| Integer::of(x).bits()).max().unwrap_or(0);
            let radius = if bits == 0 { f64::NEG_INFINITY } else { (bits + n.bit_len()) as f64 / exponent };
            bound = bound.min((n as f64 * (bits_of_successor(radius) + 1e-6)) as usize + 2);
            if bound <= enough || 32 * bits > bound {
                break;
            }
            let cells = power.cells(cx)?;
            let square = Table::product(cx, self.cpu, cells.view(), cells.view())?;
            drop(cells);
            power = square;
        }
        // A coefficient sums fewer than n^k minors of a size k that is at most the rank.
        let by_rank = |rank: usize| rank * (a.bits() + 2 * n.bit_len()) + 1;
        if 4 * by_rank(n - guess.iter().take_while(|x| x.is_zero()).count()) < bound {
            bound = bound.min(by_rank(self.rref(a.view(), false)?.0.len()));
        }
        Ok(bound)
    }

    /// The method of Faddeev and LeVerrier, for a few rows.
    fn by_traces(self, a: &Integers) -> Result<Vec<IBig>> {
        let (cx, n) = (self.cx, a.rows());
        let copy = || Table::from_fn(cx, n, n, |i, j| a.row(i)[j].to_big());
        let (mut f, first, mut term) = (try_collect([IBig::ONE])?, copy()?, copy()?);
        for k in 1..=n {
            f.try_push(-(0..n).map(|i| term.get(i, i)).sum::<IBig>() / k)?;
            if k < n {
                term.add_to_diagonal(&f[k]);
                let mut next = Vec::new();
                for (i, j) in (0..n).flat_map(|i| (0..n).map(move |j| (i, j))) {
                    // Of the last product only the trace is needed.
                    let terms = (0..n).filter(|_| i == j || k + 1 < n).map(|l| first.get(i, l) * term.get(l, j));
                    next.try_push(terms.sum())?;
                    cx.advance(0)?;
                }
                term.values = next;
            }
        }
        f.reverse();
        Ok(f)
    }
}
