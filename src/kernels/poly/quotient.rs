//! Products in GF(2^k), k ≤ 32, by carry-less multiplication.

use super::carryless::{Clmul, Token, carryless};
use crate::element::{Element, by_width};
use crate::modulus::Galois;
use crate::view::Mat;
use bytemuck::cast_slice;

/// The remainder of a polynomial of degree below 2k, by Barrett's method, which needs no correction mod 2.
#[inline(always)]
fn remainder<C: Clmul>(c: C, field: &Galois, product: u64) -> u64 {
    let k = field.plain.degree;
    let quotient = c.word(product >> k, field.reciprocal) as u64 >> k;
    (product ^ c.word(quotient, field.plain.tail) as u64) & (field.plain.order - 1)
}

/// For reduced factors.
pub(crate) fn mul(field: &Galois, a: u64, b: u64) -> u64 {
    carryless!(field.cpu(), |c| remainder(c, field, c.word(a, b) as u64))
}

/// z += M·x, for M with contiguous rows. Cells may hold any bits.
pub(crate) fn add_row_dots<E: Element>(field: &Galois, z: &mut [E], matrix: Mat<E>, x: &[E]) {
    carryless!(field.cpu(), |c| for (i, z) in z.iter_mut().enumerate() {
        *z = E::truncate(z.widen() ^ remainder(c, field, dot(c, field.plain.order - 1, matrix.row(i), x)));
    })
}

/// The sum of the products, unreduced.
#[inline(always)]
fn dot<C: Clmul, E: Element>(c: C, mask: u64, x: &[E], y: &[E]) -> u64 {
    const RUN: usize = 16;
    let shares = by_width!(E: 16 => true, 8 | 32 | 64 => false);
    let ((x_runs, x_rest), (y_runs, y_rest), mut sum) = (x.as_chunks::<RUN>(), y.as_chunks::<RUN>(), c.zero());
    for (x, y) in x_runs.iter().zip(y_runs) {
        let (mut first, mut second, words) = ([0; RUN], [0; RUN], if shares { RUN / 2 } else { RUN });
        for w in 0..words {
            let cell = |cells: &[E; RUN], at: usize| cells[at].widen() & mask;
            // Two short cells share a word, crosswise, and the sum of their products is the middle of the words' product.
            (first[w], second[w]) = match shares {
                true => (cell(x, 2 * w) | cell(x, 2 * w + 1) << 32, cell(y, 2 * w + 1) | cell(y, 2 * w) << 32),
                false => (cell(x, w), cell(y, w)),
            };
        }
        for v in 0..words / C::WORDS {
            let (a, b) = (c.read(&first[v * C::WORDS..]), c.read(&second[v * C::WORDS..]));
            sum = c.xor(sum, c.xor(c.low(a, b), c.high(a, b)));
        }
    }
    let mut total = cast_slice::<_, [u64; 2]>(&[sum]).iter().fold(0, |total, pair| total ^ pair[0]);
    total >>= if shares { 32 } else { 0 };
    for (x, y) in x_rest.iter().zip(y_rest) {
        total ^= c.word(x.widen() & mask, y.widen() & mask) as u64;
    }
    total
}
