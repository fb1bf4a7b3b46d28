//! The test of Baillie, Pomerance, Selfridge and Wagstaff, which no composite is known to pass.
//!
//! Residues are held times Montgomery's R.

use super::large::{LargeModulus, Number, small};
use super::prime::is_prime;

/// A prime of 1024 bits has a non-residue below this if Riemann's hypothesis holds for its character (Bach). A square
/// has none.
const LARGEST_DISCRIMINANT: u64 = 1 << 22;

/// Jacobi's symbol (a/n) for odd n.
fn jacobi(mut a: u64, mut n: u64) -> i32 {
    let mut sign = 1;
    while a != 0 {
        let twos = a.trailing_zeros();
        a >>= twos;
        if (twos % 2 == 1 && matches!(n % 8, 3 | 5)) != (a % 4 == 3 && n % 4 == 3) {
            sign = -sign;
        }
        (a, n) = (n % a, a);
    }
    if n == 1 { sign } else { 0 }
}

impl LargeModulus {
    /// Exact below 2^64.
    pub(crate) fn is_probable_prime(&self) -> bool {
        match self.bits() {
            ..=64 => is_prime(self.p()[0]),
            _ => self.passes_to_base_two() && self.passes_lucas_test(),
        }
    }

    fn bit(&self, i: usize) -> bool {
        self.p().get(i / 64).is_some_and(|limb| limb >> (i % 64) & 1 == 1)
    }

    pub(crate) fn bits(&self) -> usize {
        (0..64 * self.limbs).rfind(|&i| self.bit(i)).map_or(0, |top| top + 1)
    }

    fn twice(&self, x: Number) -> Number {
        self.minus(x, &self.minus(small(0), &x))
    }

    /// Whether 2^d is 1 or some 2^(d·2^i) is −1, for p − 1 = d·2^twos and i < twos.
    fn passes_to_base_two(&self) -> bool {
        let (one, twos) = (self.raised(&small(1)), 1 + (1..).take_while(|&i| !self.bit(i)).count());
        let first = (twos..self.bits()).rev().fold(one, |power, i| {
            let square = self.times(&power, &power);
            if self.bit(i) { self.twice(square) } else { square }
        });
        let mut squares = std::iter::successors(Some(first), |x| Some(self.times(x, x))).take(twos);
        first == one || squares.any(|x| x == self.minus(small(0), &one))
    }

    /// Whether U(d) or some V(d·2^i) is 0, for p + 1 = d·2^twos and i < twos. The sequences have P = 1 and
    /// Q = (1 − D)/4, where D is the first of 5, −7, 9, −11, … with (D/p) = −1.
    fn passes_lucas_test(&self) -> bool {
        let residue = |size: u64| self.p().iter().rfold(0, |r, &limb| (r << 64 | u128::from(limb)) % u128::from(size));
        // As D is 1 mod 4, (D/p) = (p/|D|).
        let mut symbols = (5..LARGEST_DISCRIMINANT).step_by(2).map(|size| (size, jacobi(residue(size) as u64, size)));
        let Some((size, -1)) = symbols.find(|&(_, symbol)| symbol != 1) else { return false };
        let (one, quarter) = (self.raised(&small(1)), self.raised(&small((size + 1) / 4)));
        let q = if size % 4 == 3 { quarter } else { self.minus(small(0), &quarter) };

        let twos = (0..).take_while(|&i| self.bit(i)).count();
        let doubled = |v: &Number, power: Number| self.minus(self.times(v, v), &self.twice(power));
        // V(k), V(k + 1) and Q^k, for k the leading bits of d.
        let (mut v, mut next, mut power) = (self.twice(one), one, one);
        for i in (twos..self.bits().max(twos + 1)).rev() {
            let middle = self.minus(self.times(&v, &next), &power);
            (v, next, power) = if self.bit(i) || i == twos {
                let next_power = self.times(&power, &q);
                (middle, doubled(&next, next_power), self.times(&power, &next_power))
            } else {
                (doubled(&v, power), middle, self.times(&power, &power))
            };
        }
        let step = |(v, power): &(Number, Number)| Some((doubled(v, *power), self.times(power, power)));
        // D·U(d) = 2·V(d + 1) − V(d)
        self.twice(next) == v || std::iter::successors(Some((v, power)), step).take(twos).any(|(v, _)| v == small(0))
    }
}
