//! Polynomials mod a prime p and mod a monic f of degree k, in plain arithmetic. Σ aᵢ·xⁱ is the number Σ aᵢ·pⁱ.

use super::divisors::prime_powers;
use super::integers::power;
use super::word::Modulus;

/// The highest degree, since p^k ≤ 2^32.
pub(crate) const MAX_DEGREE: usize = 32;

/// The coefficients of an element, followed by zeros.
pub(crate) type Digits = [u32; MAX_DEGREE];

/// Operands are below p^k.
#[derive(Clone, Copy)]
pub(crate) struct Quotient {
    pub prime: Modulus,
    pub degree: usize,
    /// p^k
    pub order: u64,
    /// The element x^k, and its coefficients.
    pub tail: u64,
    pub tail_digits: Digits,
}

impl Quotient {
    /// For the f whose lower coefficients are the digits of `lower`.
    pub(crate) fn new(prime: Modulus, degree: usize, lower: u64) -> Self {
        let plain = Self { prime, degree, order: prime.p().pow(degree as u32), tail: 0, tail_digits: [0; MAX_DEGREE] };
        Self { tail: plain.neg(lower), tail_digits: plain.digits(plain.neg(lower)), ..plain }
    }

    /// For the primitive f of least value at p.
    pub(crate) fn primitive(prime: Modulus, degree: usize) -> Self {
        // Mod x^k + c, x has an order of at most k·(p − 1).
        let least = if degree == 1 { 1 } else { prime.p() };
        let mut candidates = (least..).map(|lower| Self::new(prime, degree, lower));
        candidates.find(|ring| ring.generates(ring.x())).expect("every degree has a primitive polynomial")
    }

    #[inline(always)]
    pub(crate) fn is_binary(&self) -> bool {
        self.prime.p() == 2
    }

    pub(crate) fn x(&self) -> u64 {
        if self.degree == 1 { self.tail } else { self.prime.p() }
    }

    /// Whether the powers of `a` are all elements but 0. The ring is then a field.
    pub(crate) fn generates(&self, a: u64) -> bool {
        let units = self.order - 1;
        self.pow(a, units) == 1 && prime_powers(units).all(|(factor, _)| self.pow(a, units / factor) != 1)
    }

    /// Rabin's test. If x^q = x, the ring is a product of subfields of GF(q), so u is a unit just if u^(q − 1) = 1.
    pub(crate) fn is_field(&self) -> bool {
        let moved = |degree: u64| self.add(self.pow(self.x(), self.prime.p().pow(degree as u32)), self.neg(self.x()));
        let k = self.degree as u64;
        moved(k) == 0 && prime_powers(k).all(|(factor, _)| self.pow(moved(k / factor), self.order - 1) == 1)
    }

    #[inline]
    pub(crate) fn digits(&self, mut a: u64) -> Digits {
        let mut digits = [0; MAX_DEGREE];
        for digit in &mut digits[..self.degree] {
            let (higher, lowest) = self.prime.divide(a);
            (a, *digit) = (higher, lowest as u32);
        }
        digits
    }

    /// The element with these k coefficients, which need not be reduced.
    #[inline]
    pub(crate) fn element(&self, coefficient: impl Fn(usize) -> u64) -> u64 {
        (0..self.degree).rfold(0, |higher, j| higher * self.prime.p() + self.prime.reduce(coefficient(j)))
    }

    pub(crate) fn add(&self, a: u64, b: u64) -> u64 {
        let (a, b) = (self.digits(a), self.digits(b));
        self.element(|j| u64::from(a[j]) + u64::from(b[j]))
    }

    pub(crate) fn neg(&self, a: u64) -> u64 {
        let a = self.digits(a);
        self.element(|j| self.prime.p() - u64::from(a[j]))
    }

    /// It is quicker for a b of low degree.
    pub(crate) fn mul(&self, a: u64, b: u64) -> u64 {
        let k = self.degree;
        if self.is_binary() {
            let doubled = |sum: u64| (sum << 1) ^ ((sum >> (k - 1)) * (self.order | self.tail));
            return (0..u64::BITS - b.leading_zeros()).rfold(0, |sum, bit| doubled(sum) ^ ((b >> bit & 1) * a));
        }
        let mut sums = [0; 2 * MAX_DEGREE];
        let add = |sums: &mut [u64], factor: u64, digits: &Digits| {
            if factor != 0 {
                sums.iter_mut().zip(&digits[..k]).for_each(|(sum, &digit)| *sum += factor * u64::from(digit));
            }
        };
        let (a, b) = (self.digits(a), self.digits(b));
        (0..k).for_each(|j| add(&mut sums[j..], b[j].into(), &a));
        for j in (0..k - 1).rev() {
            let excess = self.prime.reduce(sums[k + j]);
            add(&mut sums[j..], excess, &self.tail_digits);
        }
        self.element(|j| sums[j])
    }

    pub(crate) fn pow(&self, a: u64, exponent: u64) -> u64 {
        power(a, exponent, |x, y| self.mul(x, y))
    }
}
