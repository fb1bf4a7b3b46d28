//! Elements of GF(p^k), p odd, as vectors of their coefficients.

use super::rows::{read, write};
use crate::element::{Element, by_width};
use crate::kernels::simd::{Lanes, Simd, Twice, total};
use crate::kernels::zp::Zp;
use crate::modulus::{Digits, Galois};
use std::marker::PhantomData;

/// One coefficient of a group of cells.
pub(super) type Pair<S> = [<S as Lanes>::V; 2];

/// Arithmetic on groups of cells `E` in lanes `L`, for a degree of up to K.
#[derive(Clone, Copy)]
pub(super) struct Groups<'a, S: Simd, E, L, const K: usize> {
    pub s: Twice<S>,
    zp: Zp<Twice<S>, L>,
    pub degree: usize,
    /// How many products of residues a lane can take beside one residue. It is at least 1, as p² fits.
    room: usize,
    tail: &'a Digits,
    cell: PhantomData<E>,
}

/// The unreduced coefficients of a polynomial of a degree below 2K.
pub(super) struct Sums<S: Simd, const K: usize> {
    coefficients: [[Pair<S>; K]; 2],
    /// Those from here on are 0.
    len: usize,
    /// The products that they have taken since they were reduced.
    taken: usize,
}

/// Evaluates `$body` with `$groups` for cells of type `$E`.
macro_rules! with_groups {
    ($field:ident, $E:ident, |$groups:ident| $body:expr) => {
        by_width!($E: 8 => with_groups!(@ $field, $E, u16, 5, $groups, $body),
            16 => with_groups!(@ $field, $E, u16, 10, $groups, $body),
            32 => with_groups!(@ $field, $E, u32, 20, $groups, $body))
    };
    (@ $field:ident, $E:ident, $L:ty, $K:literal, $groups:ident, $body:expr) => {
        dispatch!($field.cpu(), |s| {
            let $groups = Groups::<_, $E, $L, $K>::new(s, $field);
            $body
        })
    };
}
pub(super) use with_groups;

impl<'a, S: Simd, E: Element, L: Element, const K: usize> Groups<'a, S, E, L, K> {
    #[inline(always)]
    pub(super) fn new(s: S, field: &'a Galois) -> Self {
        let (plain, largest) = (&field.plain, field.plain.prime.p() as u32 - 1);
        assert!(plain.degree <= K);
        let room = (((u32::MAX >> (32 - L::BITS)) - largest) / (largest * largest)) as usize;
        let (s, tail) = (Twice(s), &plain.tail_digits);
        Self { s, zp: Zp::new(s, &plain.prime), degree: plain.degree, room, tail, cell: PhantomData }
    }

    /// The cells in a group.
    #[inline(always)]
    pub(super) fn len(self) -> usize {
        2 * S::BYTES / size_of::<L>()
    }

    #[inline(always)]
    pub(super) fn splat(self, digit: u32) -> Pair<S> {
        self.s.splat(L::truncate(digit.into()))
    }

    /// Up to a group of cells, followed by zeros. Bytes are parted into the even and the odd ones.
    #[inline(always)]
    pub(super) fn read(self, cells: &[E]) -> Pair<S> {
        let s = self.s.0;
        by_width!(E: 8 => [s.and(s.read(cells), s.splat(0xff_u16)), s.shr::<u16>(s.read(cells), 8)], 16 | 32 => read(s, cells))
    }

    #[inline(always)]
    pub(super) fn write(self, cells: &mut [E], pair: Pair<S>) {
        let s = self.s.0;
        by_width!(E: 8 => s.write(cells, s.or(pair[0], s.shl::<u16>(pair[1], 8))), 16 | 32 => write(s, cells, pair))
    }

    #[inline(always)]
    pub(super) fn no_digits(self) -> [Pair<S>; K] {
        [self.s.zero(); K]
    }

    /// The first k digits of the cells. Dropping the others takes them mod q.
    #[inline(always)]
    pub(super) fn split(self, digits: &mut [Pair<S>], cells: &[E]) {
        let mut rest = self.read(cells);
        for digit in &mut digits[..self.degree] {
            [rest, *digit] = self.zp.divide(rest);
        }
    }

    #[inline(always)]
    pub(super) fn negate(self, digits: &mut [Pair<S>]) {
        for digit in &mut digits[..self.degree] {
            *digit = self.zp.neg(*digit);
        }
    }

    #[inline(always)]
    pub(super) fn no_sums(self) -> Sums<S, K> {
        Sums { coefficients: [self.no_digits(); 2], len: 0, taken: 0 }
    }

    /// Starts the sums from these cells.
    #[inline(always)]
    pub(super) fn start_from(self, sums: &mut Sums<S, K>, cells: &[E]) {
        self.split(&mut sums.coefficients[0], cells);
        sums.len = self.degree;
    }

    #[inline(always)]
    fn reduce(self, x: Pair<S>) -> Pair<S> {
        self.zp.reduce_once(self.zp.reduce_partly(x))
    }

    /// sums += factor·x^shift·Σ digit(j)·xʲ
    #[inline(always)]
    pub(super) fn add(self, sums: &mut Sums<S, K>, shift: usize, factor: Pair<S>, digit: impl Fn(usize) -> Pair<S>) {
        let coefficients = sums.coefficients.as_flattened_mut();
        if sums.taken == self.room {
            for sum in &mut coefficients[..sums.len] {
                *sum = self.reduce(*sum);
            }
            sums.taken = 0;
        }
        for (j, sum) in coefficients[shift..][..self.degree].iter_mut().enumerate() {
            *sum = self.s.add::<L>(*sum, self.s.mul_lo::<L>(factor, digit(j)));
        }
        (sums.len, sums.taken) = (sums.len.max(shift + self.degree), sums.taken + 1);
    }

    /// sums += weight·x, for the digits of both.
    #[inline(always)]
    pub(super) fn add_multiple(self, sums: &mut Sums<S, K>, weight: &[u32], x: &[Pair<S>]) {
        for (shift, &digit) in weight[..self.degree].iter().enumerate() {
            if digit != 0 {
                self.add(
                    sums,
                    shift,
                    self.splat(digit),
                    #[inline(always)]
                    |j| x[j],
                );
            }
        }
    }

    /// Takes the sums mod f.
    #[inline(always)]
    fn fold(self, sums: &mut Sums<S, K>) {
        while sums.len > self.degree {
            sums.len -= 1;
            let excess = std::mem::replace(&mut sums.coefficients.as_flattened_mut()[sums.len], self.s.zero());
            self.add(
                sums,
                sums.len - self.degree,
                self.reduce(excess),
                #[inline(always)]
                |j| self.splat(self.tail[j]),
            );
        }
    }

    /// Writes the elements that the sums stand for, and clears those.
    #[inline(always)]
    pub(super) fn finish(self, cells: &mut [E], sums: &mut Sums<S, K>) {
        self.fold(sums);
        let mut value = self.s.zero();
        for sum in sums.coefficients[0][..self.degree].iter_mut().rev() {
            let digit = self.reduce(std::mem::replace(sum, self.s.zero()));
            value = self.s.add::<L>(self.s.mul_lo::<L>(value, self.zp.p), digit);
        }
        (sums.len, sums.taken) = (0, 0);
        self.write(cells, value);
    }

    /// Adds the digits of the elements in all lanes to `digits`, and clears the sums.
    #[inline(always)]
    pub(super) fn finish_across(self, digits: &mut Digits, sums: &mut Sums<S, K>) {
        self.fold(sums);
        for (digit, sum) in digits.iter_mut().zip(&mut sums.coefficients[0][..self.degree]) {
            let [first, second] = self.reduce(std::mem::replace(sum, self.s.zero()));
            *digit += total::<S, L>(self.s.0.add::<L>(first, second)) as u32;
        }
        (sums.len, sums.taken) = (0, 0);
    }

    /// The residues of a linear form in the digits.
    #[inline(always)]
    pub(super) fn form(self, form: &Digits, digits: &[Pair<S>]) -> Pair<S> {
        let mut sum = self.s.zero();
        for (&weight, &digit) in form.iter().zip(&digits[..self.degree]) {
            sum = self.s.add::<L>(sum, self.s.mul_lo::<L>(self.splat(weight), digit));
            if self.room < self.degree {
                sum = self.reduce(sum);
            }
        }
        self.reduce(sum)
    }
}
