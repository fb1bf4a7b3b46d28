//! Large numbers mod p to residues modulo many transform primes, and back, a vector of numbers at a time.
//!
//! Both forms are matrices with one column for each number: a row for each digit, or a row for each prime. Rows have
//! room for one vector beyond the numbers, whose lanes hold nothing of meaning.

use super::ntt::{Constant, Prime, Spread};
use crate::cpu::Cpu;
use crate::kernels::simd::{Simd, dispatch};
use std::mem::MaybeUninit;

/// A digit times a residue is below 2^57, so a 64-bit sum holds a product for every prime and a few more.
pub(crate) const DIGIT_BITS: u32 = 27;
/// The most primes, and more than the most digits.
pub(crate) const MAX_PRIMES: usize = 76;
/// Digits that Montgomery's reduction removes. They exceed a sum of [`MAX_PRIMES`] residues by 2^17.
pub(crate) const EXTRA_DIGITS: usize = 2;
/// The fractional bits with which the multiple of M is estimated. Its error is below 2^−13.
const FRACTION_BITS: u32 = 20;

/// Rows that start `stride` apart.
pub(crate) struct Rows<Cells> {
    pub cells: Cells,
    pub stride: usize,
}

/// A vector for each digit or prime, beside its odd lanes.
struct Terms<S: Simd> {
    vectors: [MaybeUninit<[S::V; 2]>; MAX_PRIMES + 1],
    len: usize,
}

impl<S: Simd> Terms<S> {
    #[inline(always)]
    fn push(&mut self, s: S, x: S::V) {
        self.vectors[self.len].write([x, s.odd_words(x)]);
        self.len += 1;
    }

    /// `sums` plus the terms times their weights.
    #[inline(always)]
    fn dot(&self, s: S, mut sums: [S::V; 2], weights: &[u32]) -> [S::V; 2] {
        for (term, &weight) in self.vectors[..self.len].iter().zip(weights) {
            // SAFETY: `push` has written the first `len`.
            let [x, odd] = unsafe { term.assume_init() };
            sums = s.dot_words(sums, s.splat(weight), x, odd);
        }
        sums
    }
}

/// The constants of both conversions. M is the product of the primes, and B is 2^[`DIGIT_BITS`].
pub(crate) struct Basis {
    pub cpu: Cpu,
    pub primes: Vec<Prime>,
    /// The digits of p, with a zero before them and [`EXTRA_DIGITS`] after.
    pub p: Vec<u32>,
    /// −1/p mod B
    pub minus_inverse: u32,
    /// For each prime, B^d·2^32 mod q for each digit d.
    pub digit_weights: Vec<u32>,
    /// For each digit, that digit of (M/q)·B² mod p for each prime, and then of −M·B² mod p.
    pub prime_weights: Vec<u32>,
}

impl Basis {
    pub(crate) fn digits(&self) -> usize {
        self.p.len() - 1 - EXTRA_DIGITS
    }

    /// The residues, below 3q, of `count` numbers.
    pub(crate) fn to_residues(&self, residues: Rows<&mut [u32]>, digits: Rows<&[u32]>, count: usize) {
        dispatch!(self.cpu, |s| self.to_residues_on(s, residues, digits, count))
    }

    #[inline(always)]
    fn to_residues_on<S: Simd>(&self, s: S, residues: Rows<&mut [u32]>, digits: Rows<&[u32]>, count: usize) {
        let width = self.digits();
        for at in (0..count).step_by(S::WORDS) {
            let mut terms = Terms::<S> { vectors: [MaybeUninit::uninit(); _], len: 0 };
            for d in 0..width {
                terms.push(s, s.read(&digits.cells[d * digits.stride + at..][..S::WORDS]));
            }
            for (k, prime) in self.primes.iter().enumerate() {
                // At most 38 digits give a high half below 1.2q.
                let sums = terms.dot(s, [s.zero(); 2], &self.digit_weights[k * width..][..width]);
                let residue = Spread::new(s, prime).divide_by_radix(s.word_sums(sums));
                s.write(&mut residues.cells[k * residues.stride + at..][..S::WORDS], residue);
            }
        }
    }

    /// Numbers below p·(1 + 2^−17) congruent to `count` integers below 0.499·M, by Shoup's explicit Chinese
    /// remaindering. `scales` turn each prime's values into the integers' residues over M/q.
    pub(crate) fn to_digits(
        &self, digits: Rows<&mut [u32]>, residues: Rows<&[u32]>, scales: &[Constant], count: usize,
    ) {
        dispatch!(self.cpu, |s| self.to_digits_on(s, digits, residues, scales, count))
    }

    #[inline(always)]
    fn to_digits_on<S: Simd>(
        &self, s: S, digits: Rows<&mut [u32]>, residues: Rows<&[u32]>, scales: &[Constant], count: usize,
    ) {
        let (width, mask) = (self.primes.len() + 1, s.splat((1_u32 << DIGIT_BITS) - 1));
        for at in (0..count).step_by(S::WORDS) {
            let mut terms = Terms::<S> { vectors: [MaybeUninit::uninit(); _], len: 0 };
            let mut multiple = s.splat(1_u32 << (FRACTION_BITS - 1));
            for (k, (prime, scale)) in self.primes.iter().zip(scales).enumerate() {
                let (field, value) =
                    (Spread::new(s, prime), s.read(&residues.cells[k * residues.stride + at..][..S::WORDS]));
                let x = field.settle(field.mul(value, field.spread(scale)));
                multiple = s.add::<u32>(multiple, s.scale_i32(x, (1 << FRACTION_BITS) as f32 * prime.reciprocal));
                terms.push(s, x);
            }
            terms.push(s, s.shr::<u32>(multiple, FRACTION_BITS));

            // Adding (m₀ + m₁·B)·p clears the two lowest digits.
            let (mut carry, mut m) = ([s.zero(); 2], [s.zero(); EXTRA_DIGITS]);
            for d in 0..self.digits() + EXTRA_DIGITS {
                let weights = self.prime_weights.get(d * width..(d + 1) * width).unwrap_or_default();
                let mut sums = terms.dot(s, [s.zero(); 2], weights);
                sums = [s.add::<u64>(sums[0], carry[0]), s.add::<u64>(sums[1], carry[1])];
                for i in 0..EXTRA_DIGITS {
                    sums = s.dot_words(sums, s.splat(self.p[d + 1 - i]), m[i], s.odd_words(m[i]));
                }
                let low = s.word_sums(sums)[0];
                if d < EXTRA_DIGITS {
                    let factor = s.and(s.mul_lo::<u32>(low, s.splat(self.minus_inverse)), mask);
                    sums = s.dot_words(sums, s.splat(self.p[1]), factor, s.odd_words(factor));
                    m = if d == 0 { [factor, m[1]] } else { [m[0], factor] };
                } else {
                    s.write(&mut digits.cells[(d - EXTRA_DIGITS) * digits.stride + at..][..S::WORDS], s.and(low, mask));
                }
                carry = [s.shr::<u64>(sums[0], DIGIT_BITS), s.shr::<u64>(sums[1], DIGIT_BITS)];
            }
        }
    }
}
