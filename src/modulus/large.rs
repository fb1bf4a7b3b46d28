//! Numbers of up to 16 limbs modulo an odd p, with Montgomery's reduction by R = 2^(64·(limbs + 1)).
//!
//! The spare limb in R lets any sum of products be reduced at once.

use super::integers::inverse_mod_word;
use super::wide::LongSum;
use crate::error::{Error, Result, Status};

pub(crate) const MAX_LIMBS: usize = 16;

/// Least significant limb first, and zero beyond the modulus's limbs.
pub(crate) type Number = [u64; MAX_LIMBS];

pub(crate) const fn small(x: u64) -> Number {
    let mut number = [0; MAX_LIMBS];
    number[0] = x;
    number
}

#[inline(always)]
pub(crate) fn number_of(limbs: &[u64]) -> Number {
    let mut number = small(0);
    number[..limbs.len()].copy_from_slice(limbs);
    number
}

/// Evaluates `body` with a count of limbs that is a constant if it is small, so that loops over limbs unroll.
macro_rules! with_limbs {
    ($count:expr, |$limbs:ident| $body:expr) => {
        match $count {
            2 => with_limbs!(@ 2, $limbs, $body),
            3 => with_limbs!(@ 3, $limbs, $body),
            4 => with_limbs!(@ 4, $limbs, $body),
            $limbs => $body,
        }
    };
    (@ $count:literal, $limbs:ident, $body:expr) => {{
        let $limbs: usize = $count;
        $body
    }};
}
pub(crate) use with_limbs;

/// z += x; returns the carry.
#[inline(always)]
fn add_limbs(z: &mut [u64], x: &[u64]) -> bool {
    z.iter_mut().zip(x).fold(false, |carry, (z, &x)| {
        let (sum, carry) = z.carrying_add(x, carry);
        *z = sum;
        carry
    })
}

/// z −= x; returns the borrow.
#[inline(always)]
fn subtract_limbs(z: &mut [u64], x: &[u64]) -> bool {
    z.iter_mut().zip(x).fold(false, |borrow, (z, &x)| {
        let (difference, borrow) = z.borrowing_sub(x, borrow);
        *z = difference;
        borrow
    })
}

#[inline(always)]
fn is_less(x: &[u64], y: &[u64]) -> bool {
    x.iter().rev().lt(y.iter().rev())
}

/// x = (x + top·2^(64·limbs)) / 2^bits, for 1 to 63 bits.
#[inline(always)]
fn shift_down(x: &mut [u64], top: u64, bits: u32) {
    x.iter_mut().rfold(top, |above, limb| std::mem::replace(limb, *limb >> bits | above << (64 - bits)));
}

impl LongSum {
    /// Removes the lowest word.
    #[inline(always)]
    fn shift(&mut self) -> u64 {
        let word = self.low as u64;
        (self.low, self.high) = (self.low >> 64 | u128::from(self.high) << 64, 0);
        word
    }
}

pub(crate) struct LargeModulus {
    pub limbs: usize,
    p: Number,
    /// −1/p mod 2^64
    pub minus_inverse: u64,
    /// R and R² mod p
    radix: [Number; 2],
}

pub(crate) fn require_limbs(limbs: usize) -> Result<()> {
    let error = Error::new(Status::Modulus, "limbs", "the modulus must have 1 to {} limbs, not {}");
    (1..=MAX_LIMBS).contains(&limbs).then_some(()).ok_or(error.with([MAX_LIMBS as u64, limbs as u64]))
}

impl LargeModulus {
    pub(crate) fn new(p: &[u64]) -> Result<Self> {
        require_limbs(p.len())?;
        let (limbs, number) = (p.len(), number_of(p));
        if p[0].is_multiple_of(2) || number == small(1) {
            return Err(Error::new(Status::Modulus, "p", "the modulus must be odd and greater than 1"));
        }
        let minus_inverse = inverse_mod_word(p[0]).wrapping_neg();
        let (mut ring, mut power) = (Self { limbs, p: number, minus_inverse, radix: [number; 2] }, small(1));
        for i in 0..2 {
            for _ in 0..64 * (limbs + 1) {
                let same = power;
                ring.accumulate(&mut power, &same[..limbs], false);
            }
            ring.radix[i] = power;
        }
        Ok(ring)
    }

    #[inline(always)]
    pub(crate) fn p(&self) -> &[u64] {
        &self.p[..self.limbs]
    }

    /// Reduces z + carry·2^(64·limbs), which is below 2p.
    #[inline(always)]
    pub(crate) fn settle(&self, z: &mut [u64], carry: bool) {
        let p = &self.p[..z.len()];
        if carry || !is_less(z, p) {
            subtract_limbs(z, p);
        }
    }

    /// Adds reduced numbers x to the first of z, or subtracts them.
    pub(crate) fn accumulate(&self, z: &mut [u64], x: &[u64], subtract: bool) {
        with_limbs!(self.limbs, |limbs| for (z, x) in z.chunks_exact_mut(limbs).zip(x.chunks_exact(limbs)) {
            if !subtract {
                let carry = add_limbs(z, x);
                self.settle(z, carry);
            } else if subtract_limbs(z, x) {
                add_limbs(z, &self.p);
            }
        })
    }

    /// z = Σ f[i]·g[n − 1 − i] / R over the n numbers of each, of which those of g are reduced.
    pub(crate) fn convolve(&self, z: &mut [u64], f: &[u64], g: &[u64]) {
        with_limbs!(self.limbs, |limbs| self.convolve_with(limbs, &mut z[..limbs], f, g))
    }

    #[inline(always)]
    fn convolve_with(&self, limbs: usize, z: &mut [u64], f: &[u64], g: &[u64]) {
        let (mut column, mut m) = (LongSum::default(), [0; MAX_LIMBS + 1]);
        // The compiler does not unroll a loop that holds another.
        macro_rules! columns {
            ($($c:literal)*) => { $(if $c < 2 * limbs + 1 { self.column($c, &mut column, &mut m, z, f, g) })* };
        }
        columns!(0 1 2 3 4 5 6 7 8);
        for c in 9..2 * limbs + 1 {
            self.column(c, &mut column, &mut m, z, f, g);
        }
        self.settle(z, column.low != 0);
    }

    /// Adds up word c of the products, and of the multiple m of p that clears their sum's words below R.
    #[inline(always)]
    fn column(&self, c: usize, column: &mut LongSum, m: &mut [u64], z: &mut [u64], f: &[u64], g: &[u64]) {
        let (limbs, first) = (z.len(), (c + 1).saturating_sub(z.len()));
        for (x, y) in f.chunks_exact(limbs).zip(g.rchunks_exact(limbs)) {
            (first..limbs.min(c + 1)).for_each(|i| column.add(x[i], y[c - i]));
        }
        (first..c.min(limbs + 1)).for_each(|i| column.add(m[i], self.p[c - i]));
        if c <= limbs {
            m[c] = (column.low as u64).wrapping_mul(self.minus_inverse);
            column.add(m[c], self.p[0]);
            column.shift();
        } else {
            z[c - limbs - 1] = column.shift();
        }
    }

    /// Multiplies each of the numbers z, reduced or not, by factor/R.
    pub(crate) fn scale(&self, z: &mut [u64], factor: &Number) {
        let mut product = small(0);
        for z in z.chunks_exact_mut(self.limbs) {
            self.convolve(&mut product, z, &factor[..self.limbs]);
            z.copy_from_slice(&product[..self.limbs]);
        }
    }

    /// Multiplies each of the numbers z by R.
    pub(crate) fn raise(&self, z: &mut [u64]) {
        self.scale(z, &self.radix[1]);
    }

    pub(crate) fn reduce(&self, z: &mut [u64]) {
        z.chunks_exact_mut(self.limbs).filter(|z| !is_less(z, self.p())).for_each(|z| self.scale(z, &self.radix[0]));
    }

    /// x·y, for any x and y.
    pub(crate) fn product(&self, x: Number, y: Number) -> Number {
        self.times(&x, &self.raised(&y))
    }

    /// x·y/R, for any x and a reduced y.
    #[inline]
    pub(crate) fn times(&self, x: &Number, y: &Number) -> Number {
        let mut product = small(0);
        self.convolve(&mut product, &x[..self.limbs], &y[..self.limbs]);
        product
    }

    /// x·R, for any x.
    pub(crate) fn raised(&self, x: &Number) -> Number {
        self.times(x, &self.radix[1])
    }

    /// x − y, for reduced numbers.
    pub(crate) fn minus(&self, mut x: Number, y: &Number) -> Number {
        self.accumulate(&mut x, &y[..self.limbs], true);
        x
    }

    /// The inverse of a reduced number, by the binary gcd.
    pub(crate) fn inverse(&self, a: &[u64]) -> Option<Number> {
        with_limbs!(self.limbs, |limbs| self.inverse_with(limbs, a))
    }

    #[inline(always)]
    fn inverse_with(&self, limbs: usize, a: &[u64]) -> Option<Number> {
        // Each pair (r, t) keeps r ≡ t·a, and the second r is odd.
        let (mut first, mut second) = ([number_of(a), small(1)], [self.p, small(0)]);
        let [mut r, mut t] = first.each_mut().map(|x| &mut x[..limbs]);
        let [mut odd, mut of_odd] = second.each_mut().map(|x| &mut x[..limbs]);
        while r.iter().any(|&limb| limb != 0) {
            if r[0] % 2 == 1 {
                if is_less(r, odd) {
                    (r, t, odd, of_odd) = (odd, of_odd, r, t);
                }
                subtract_limbs(r, odd);
                if subtract_limbs(t, of_odd) {
                    add_limbs(t, &self.p);
                }
            }
            // A multiple of p makes t as divisible by 2 as r is, and leaves the quotient below p.
            let twos = r[0].trailing_zeros().min(63);
            let factor = t[0].wrapping_mul(self.minus_inverse) & ((1 << twos) - 1);
            let top = t.iter_mut().zip(&self.p).fold(0, |carry, (t, &p)| {
                let (low, high) = p.carrying_mul_add(factor, *t, carry);
                *t = low;
                high
            });
            shift_down(r, 0, twos);
            shift_down(t, top, twos);
        }
        (number_of(odd) == small(1)).then(|| number_of(of_odd))
    }
}
