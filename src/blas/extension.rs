//! GF(p^k) in cells of any width that holds it. Cells that are wider than needed pass through narrow ones.

use super::arithmetic::Arithmetic;
use super::convert::Integers;
use super::word::Word;
use crate::cpu::Cpu;
use crate::element::{Element, Lane, by_width};
use crate::kernels::blas::convert::reduce_integers;
use crate::kernels::blas::op::Op;
use crate::kernels::galois::{Inputs, binary, odd, tables};
use crate::kernels::poly::quotient;
use crate::modulus::{Galois, power};
use crate::view::{Mat, MatMut, Source};
use bytemuck::{cast_slice, cast_slice_mut};
use std::marker::PhantomData;

#[derive(Clone, Copy)]
pub struct Extension<'a, E> {
    pub(crate) field: &'a Galois,
    cell: PhantomData<E>,
}

/// Cells that are narrowed at once.
const RUN: usize = 512;

/// Evaluates `$body` with the type `$N` as the narrowest cell of `$field`, which fits `$E`.
macro_rules! in_narrowest {
    ($field:expr, $E:ident, $N:ident => $body:expr) => {
        if const { size_of::<$E>() >= 4 } && $field.cell_bytes == 4 {
            type $N = u32;
            $body
        } else if const { size_of::<$E>() >= 2 } && $field.cell_bytes == 2 {
            type $N = u16;
            $body
        } else {
            assert!($field.cell_bytes == 1, "the field fits the cells");
            type $N = u8;
            $body
        }
    };
}
pub(crate) use in_narrowest;

impl<'a, E: Lane> Extension<'a, E> {
    #[inline(always)]
    pub fn new(field: &'a Galois) -> Self {
        debug_assert!(field.cell_bytes <= size_of::<E>());
        Self { field, cell: PhantomData }
    }

    #[inline(always)]
    pub(crate) fn is_binary(&self) -> bool {
        self.field.plain.is_binary()
    }

    /// Whether the kernels serve these cells.
    #[inline(always)]
    pub(crate) fn is_narrowest(&self) -> bool {
        by_width!(E: 8 => true, 16 | 32 => self.field.cell_bytes == size_of::<E>(), 64 => false)
    }

    /// Whether the cells are bytes, for which there are tables of all sums and products.
    pub(crate) const HAS_BYTES: bool = by_width!(E: 8 => true, 16 | 32 | 64 => false);

    /// Whether look-ups beat vectors of digits in a row operation. For a high enough degree, they do so at any length.
    #[inline(always)]
    pub(crate) fn suits_scalars(&self, len: usize) -> bool {
        self.beats_lanes(len, self.cell_cost())
    }

    #[inline(always)]
    fn beats_lanes(&self, len: usize, cell_cost: f64) -> bool {
        let (cpu, k) = (self.cpu(), self.field.plain.degree as f64);
        let ([fixed, per_digit, per_product], group) = (cpu.tuning.digit_costs, 4 * cpu.features.words());
        let in_lanes = || fixed + len.div_ceil(group) as f64 * (per_digit + per_product * k) * k;
        !self.is_binary() && self.field.logarithms.is_some() && len as f64 * cell_cost <= in_lanes()
    }

    /// The time for a cell in scalar code, in units of that by logarithms.
    #[inline(always)]
    pub(crate) fn cell_cost(&self) -> f64 {
        if self.field.tables.is_some() { 0.2 } else { 1.0 }
    }

    /// `cells` in the narrowest type.
    fn narrowed<'b, N: Element>(&self, buffer: &'b mut [N; RUN], cells: &[E]) -> &'b mut [N] {
        reduce_integers(&self.field.order, false, &mut buffer[..cells.len()], cells.into());
        &mut buffer[..cells.len()]
    }

    #[inline(never)]
    fn scale_add_narrowed<N: Element>(&self, z: &mut [E], weight: u64, (x, y): Inputs<E>) {
        let [first, second] = &mut [[N::ZERO; RUN]; 2];
        for at in (0..z.len()).step_by(RUN) {
            let run = at..z.len().min(at + RUN);
            let x = self.narrowed(first, &x.other().unwrap_or(z)[run.clone()]);
            let y = y.map(|y| Source::Other(&*self.narrowed(second, &y.other().unwrap_or(z)[run.clone()])));
            Extension::new(self.field).scale_add(x, weight, (Source::Output, y));
            z[run].iter_mut().zip(x).for_each(|(z, x)| *z = E::truncate(x.widen()));
        }
    }

    #[inline(never)]
    fn add_narrowed_dots<N: Element>(&self, z: &mut [E], matrix: Mat<E>, x: &[E]) {
        let [first, second] = &mut [[N::ZERO; RUN]; 2];
        for (run, x) in x.chunks(RUN).enumerate() {
            let x = self.narrowed(first, x);
            for (i, z) in z.iter_mut().enumerate() {
                let (row, sum) =
                    (self.narrowed(second, &matrix.row(i)[run * RUN..][..x.len()]), &mut [N::truncate(z.widen())]);
                Extension::new(self.field).add_dots(sum, Mat::vector(row), x);
                *z = E::truncate(sum[0].widen());
            }
        }
    }
}

/// In the narrowest cells.
impl<E: Element> Extension<'_, E> {
    #[inline(never)]
    fn scale_add(&self, z: &mut [E], weight: u64, (x, y): Inputs<E>) {
        if self.is_binary() {
            binary::scale_add(self.field, z, weight, (x, y))
        } else if weight == 1 && y.is_none() {
            Word::new(&self.field.order).apply(Op::Reduce, z, x, x)
        } else if let Some(all) = self.field.tables.as_ref().filter(|_| Self::HAS_BYTES && self.suits_scalars(z.len()))
        {
            tables::scale_add(all, cast_slice_mut(z), weight, (x.map(cast_slice), y.map(|y| y.map(cast_slice))))
        } else if self.suits_scalars(z.len()) {
            for (i, z) in z.iter_mut().enumerate() {
                let cell = |input: Source<&[E]>| self.reduce(input.other().map_or(*z, |cells| cells[i]).widen());
                *z = E::truncate(self.add(self.mul(weight, cell(x)), y.map_or(0, cell)));
            }
        } else {
            odd::scale_add(self.field, z, weight, (x, y))
        }
    }

    #[inline(never)]
    fn add_dots(&self, z: &mut [E], matrix: Mat<E>, x: &[E]) {
        // Tables gain nothing here, as each sum waits for the one before.
        if self.beats_lanes(x.len(), 1.0) {
            for (i, z) in z.iter_mut().enumerate() {
                let terms = matrix.row(i).iter().copied().zip(x.iter().copied());
                *z = E::truncate(self.add(z.widen(), self.sum_of_products(terms)));
            }
        } else if !self.is_binary() {
            odd::add_row_dots(self.field, z, matrix, x)
        } else if Self::HAS_BYTES {
            binary::add_row_dots(self.field, cast_slice_mut(z), matrix.cast(), cast_slice(x))
        } else {
            quotient::add_row_dots(self.field, z, matrix, x)
        }
    }

    /// C = A·B by combinations of rows, plus the old C if it `keeps` that. C and B have contiguous rows.
    #[inline(never)]
    pub(crate) fn combine_rows(&self, mut c: MatMut<E>, a: Mat<E>, b: Mat<E>, keeps: bool) {
        if self.is_binary() {
            binary::multiply(self.field, c, a, b, keeps)
        } else if self.suits_scalars(c.cols()) {
            for (i, l) in (0..c.rows()).flat_map(|i| (0..a.cols()).map(move |l| (i, l))) {
                let inputs = (b.row(l).into(), (keeps || l > 0).then_some(Source::Output));
                self.scale_add(c.row_mut(i), self.reduce(a.get(i, l).widen()), inputs);
            }
        } else {
            odd::multiply(self.field, c, a, b, keeps)
        }
    }
}

impl<E: Lane> Arithmetic for Extension<'_, E> {
    type Cell = E;

    #[inline(always)]
    fn order(&self) -> u64 {
        self.field.plain.order
    }

    #[inline(always)]
    fn reduce(&self, bits: u64) -> u64 {
        if bits < self.order() { bits } else { self.field.order.reduce(bits) }
    }

    #[inline(always)]
    fn add(&self, a: u64, b: u64) -> u64 {
        match (&self.field.tables, &self.field.logarithms) {
            _ if self.is_binary() => a ^ b,
            (Some(tables), _) => tables.sums()[usize::from(a as u8)][usize::from(b as u8)].into(),
            (_, Some(logarithms)) => logarithms.add(a, b),
            _ => self.field.plain.add(a, b),
        }
    }

    #[inline]
    fn neg(&self, a: u64) -> u64 {
        match &self.field.logarithms {
            _ if self.is_binary() => a,
            Some(tables) => tables.mul(a, self.field.plain.prime.p() - 1),
            None => self.field.plain.neg(a),
        }
    }

    #[inline(always)]
    fn mul(&self, a: u64, b: u64) -> u64 {
        match &self.field.logarithms {
            Some(tables) => tables.mul(a, b),
            None if self.is_binary() => quotient::mul(self.field, a, b),
            None => self.field.plain.mul(a, b),
        }
    }

    fn inv(&self, a: u64) -> Option<u64> {
        let tables = self.field.logarithms.as_ref();
        (a != 0).then(|| tables.map_or_else(|| self.pow(a, self.order() - 2), |tables| tables.inv(a)))
    }

    #[inline]
    fn apply(&self, op: Op, z: &mut [E], x: Source<&[E]>, y: Source<&[E]>) {
        let minus_one = self.field.plain.prime.p() - 1;
        let (weight, x, y) = match op {
            Op::Reduce => (1, x, None),
            Op::Neg => (minus_one, x, None),
            Op::Add => (1, x, Some(y)),
            Op::Sub => (minus_one, y, Some(x)),
            Op::Scale(alpha) => (alpha, x, None),
            Op::ScaleAdd(alpha) => (alpha, x, Some(y)),
        };
        in_narrowest!(self.field, E, N => if const { N::BITS == E::BITS } {
            let inputs = (x.map(cast_slice), y.map(|y| y.map(cast_slice)));
            Extension::<N>::new(self.field).scale_add(cast_slice_mut(z), weight, inputs)
        } else {
            self.scale_add_narrowed::<N>(z, weight, (x, y))
        })
    }

    fn dot(&self, x: &[E], y: &[E]) -> u64 {
        let sum = &mut [E::ZERO];
        self.add_row_dots(sum, Mat::vector(x), y);
        sum[0].widen()
    }

    fn add_row_dots(&self, z: &mut [E], matrix: Mat<E>, x: &[E]) {
        in_narrowest!(self.field, E, N => if const { N::BITS == E::BITS } {
            Extension::<N>::new(self.field).add_dots(cast_slice_mut(z), matrix.cast(), cast_slice(x))
        } else {
            self.add_narrowed_dots::<N>(z, matrix, x)
        })
    }

    fn add_combination(&self, z: &mut [E], x: &[E], matrix: Mat<E>) {
        in_narrowest!(self.field, E, N => if const { N::BITS == E::BITS } {
            let (z, x) = (MatMut::vector(z).cast(), Mat::vector(x).cast());
            Extension::<N>::new(self.field).combine_rows(z, x, matrix.cast(), true)
        } else {
            for (i, weight) in x.iter().enumerate() {
                self.scale_add_narrowed::<N>(z, self.reduce(weight.widen()), (matrix.row(i).into(), Some(Source::Output)));
            }
        })
    }
}

impl<E: Lane> Integers for Extension<'_, E> {
    #[inline(always)]
    fn cpu(&self) -> Cpu {
        self.field.cpu()
    }

    fn reduce_signed(&self, x: i64) -> u64 {
        let size = self.reduce(x.unsigned_abs());
        if x < 0 { self.neg(size) } else { size }
    }

    fn reduce_words(&self, words: &[u64]) -> u64 {
        self.field.order.reduce_words(words)
    }

    fn pow(&self, a: u64, exponent: u64) -> u64 {
        power(a, exponent, |x, y| self.mul(x, y))
    }

    fn reduce_integers<X: Lane>(&self, signed: bool, z: &mut [E], x: Source<&[X]>) {
        if !signed && self.is_narrowest() {
            return in_narrowest!(self.field, E, N => reduce_integers::<N, X>(&self.field.order, false, cast_slice_mut(z), x));
        }
        for (i, z) in z.iter_mut().enumerate() {
            let bits = x.other().map_or(z.widen(), |x| x[i].widen());
            let extended = (bits << (64 - X::BITS)) as i64 >> (64 - X::BITS);
            *z = E::truncate(if signed { self.reduce_signed(extended) } else { self.reduce(bits) });
        }
    }
}
