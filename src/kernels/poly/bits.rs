//! Polynomials mod 2 with 64 coefficients in a word: the quadratic methods.

use super::carryless::{Clmul, Token, carryless};
use crate::cpu::Cpu;
use crate::element::{Element, by_width};
use crate::kernels::blas::bits::parities;
use crate::kernels::simd::{Simd, dispatch};
use std::hint::select_unpredictable;

/// The most words of each factor that are staged at once.
const STRIP: usize = 80;
/// The words of the widest vector.
pub(crate) const VECTOR: usize = 8;
/// Up to this many products of words, staging the factors takes longer than vectors save.
const FEW_PRODUCTS: usize = 36;

/// The coefficients of f without its leading zeros.
#[inline(always)]
pub(crate) fn bit_len(f: &[u64]) -> usize {
    f.iter().rposition(|&word| word != 0).map_or(0, |top| 64 * top + f[top].ilog2() as usize + 1)
}

/// The 64 coefficients from `from` on.
#[inline(always)]
pub(crate) fn word_at(f: &[u64], from: usize) -> u64 {
    let at = |i: usize| u128::from(f.get(i).copied().unwrap_or(0));
    ((at(from / 64) | at(from / 64 + 1) << 64) >> (from % 64)) as u64
}

/// z = the parities of the cells.
pub(crate) fn pack<E: Element>(cpu: Cpu, z: &mut [u64], cells: &[E]) {
    dispatch!(cpu, |s| for (z, cells) in z.iter_mut().zip(cells.chunks(64)) {
        *z = parities(s, cells);
    })
}

/// z = the first coefficients of f.
pub(crate) fn unpack<E: Element>(cpu: Cpu, z: &mut [E], f: &[u64]) {
    #[inline(always)]
    fn on<S: Simd, E: Element>(s: S, z: &mut [E], f: &[u64]) {
        let lanes = by_width!(E: 8 => S::BYTES, 16 | 32 => S::WORDS);
        for (i, cells) in z.chunks_mut(lanes).enumerate() {
            let bytes = s.spread_bits(f[i * lanes / 64] >> (i * lanes % 64));
            by_width!(E: 8 => s.write(cells, bytes), 16 | 32 => s.write_words(cells, s.widen::<u8>(bytes)))
        }
    }
    dispatch!(cpu, |s| on(s, z, f))
}

/// z += f/x^`shift`, as far as z and f reach. The shift is below 64.
pub(crate) fn add_lowered(cpu: Cpu, z: &mut [u64], f: &[u64], shift: usize) {
    let Some((&top, _)) = f.split_last() else { return };
    dispatch!(cpu, |_s| for ((z, word), above) in z.iter_mut().zip(f).zip(&f[1..]) {
        *z ^= word >> shift | above << 1 << (63 - shift);
    });
    if let Some(z) = z.get_mut(f.len() - 1) {
        *z ^= top >> shift;
    }
}

/// z += f·`word`, where z has room for the carry unless that is 0.
#[inline(always)]
fn add_multiple<C: Clmul>(c: C, z: &mut [u64], f: &[u64], word: u64) {
    let mut carry = 0;
    for (z, &f) in z.iter_mut().zip(f) {
        let product = c.word(f, word);
        (*z, carry) = (*z ^ product as u64 ^ carry, (product >> 64) as u64);
    }
    if let Some(z) = z.get_mut(f.len()) {
        *z ^= carry;
    }
}

/// h = f², in twice as many words.
pub(crate) fn square(cpu: Cpu, h: &mut [u64], f: &[u64]) {
    carryless!(cpu, |c| for (h, &word) in h.as_chunks_mut::<2>().0.iter_mut().zip(f) {
        *h = bytemuck::cast(c.word(word, word));
    })
}

/// h += f·g, in as many words as both have together.
pub(crate) fn add_product(cpu: Cpu, h: &mut [u64], f: &[u64], g: &[u64]) {
    let (f, g) = if f.len() >= g.len() { (f, g) } else { (g, f) };
    if g.len() == 1 || f.len() * g.len() <= FEW_PRODUCTS {
        return carryless!(cpu, |c| for (j, &word) in g.iter().enumerate() {
            add_multiple(c, &mut h[j..], f, word);
        });
    }
    for (i, f) in f.chunks(STRIP).enumerate() {
        for (j, g) in g.chunks(STRIP).enumerate() {
            let h = &mut h[(i + j) * STRIP..][..f.len() + g.len()];
            carryless!(cpu, |c| add_strip_product(c, h, f, g));
        }
    }
}

/// Each vector of h sums shifted vectors of f times pairs of g. Two pairs take three products, by Karatsuba's formula,
/// whose subtractions wait until the sums are complete.
#[inline(always)]
fn add_strip_product<C: Clmul>(c: C, h: &mut [u64], f: &[u64], g: &[u64]) {
    // Each factor beside the sums of its neighbouring words; f between two vectors of zeros.
    let (mut left, mut right) = ([[0; STRIP + 3 * VECTOR]; 2], [[0; STRIP + VECTOR]; 2]);
    left[0][VECTOR..][..f.len()].copy_from_slice(f);
    right[0][..g.len()].copy_from_slice(g);
    for at in (VECTOR..VECTOR + f.len()).step_by(C::WORDS) {
        let sums = c.xor(c.read(&left[0][at..]), c.read(&left[0][at + 1..]));
        c.write(&mut left[1][at..], sums);
    }
    for at in (0..g.len()).step_by(C::WORDS) {
        let sums = c.xor(c.read(&right[0][at..]), c.read(&right[0][at + 1..]));
        c.write(&mut right[1][at..], sums);
    }
    let (mut high_below, mut middle_below) = (c.zero(), c.zero());
    for (t, h) in h.chunks_mut(C::WORDS).enumerate() {
        let first = t * C::WORDS;
        let (mut low, mut middle, mut high) = (c.zero(), c.zero(), c.zero());
        for pair in (first + 1).saturating_sub(f.len()).div_ceil(2)..g.len().min(first + C::WORDS).div_ceil(2) {
            // SAFETY: the vector of f starts less than a vector before f and before its end, and the pair starts in g.
            let [(x, y), (x_sum, y_sum)] = [0, 1].map(|row| unsafe {
                let x = left[row].as_ptr().add(VECTOR + first - 2 * pair).cast::<C::V>();
                (x.read_unaligned(), *right[row].as_ptr().add(2 * pair).cast::<[u64; 2]>())
            });
            let y = c.splat(y);
            (low, high) = (c.xor(low, c.low(x, y)), c.xor(high, c.high(x, y)));
            middle = c.xor(middle, c.low(x_sum, c.splat(y_sum)));
        }
        middle = c.xor(c.xor(middle, c.xor(low, high)), c.up(high_below, high));
        let sum = c.xor(low, c.up(middle_below, middle));
        (high_below, middle_below) = (high, middle);
        if h.len() == C::WORDS {
            let sum = c.xor(sum, c.read(h));
            c.write(h, sum);
        } else {
            h.iter_mut().zip(bytemuck::cast_slice::<C::V, u64>(&[sum])).for_each(|(h, word)| *h ^= word);
        }
    }
}

/// The first `len` coefficients of ⌊x^(deg g + 63) / g⌋ from the top, followed by zeros.
#[inline]
pub(crate) fn reciprocal(g: &[u64], len: usize) -> u64 {
    let glen = bit_len(g);
    let top = if glen >= 64 { word_at(g, glen - 64) } else { g[0] << (64 - glen) };
    let (mut rest, mut reciprocal) = (1_u64 << 63, 0);
    for place in 0..len.min(64) {
        reciprocal |= (rest & 1 << 63) >> place;
        rest = (rest ^ top & (rest as i64 >> 63) as u64) << 1;
    }
    reciprocal
}

/// Replaces f with f mod g, a word of the quotient at a time, and writes those as far as `quotient` reaches. `inverse`
/// is the [`reciprocal`] of g, as long as the quotient.
pub(crate) fn divide(cpu: Cpu, quotient: &mut [u64], f: &mut [u64], g: &[u64], inverse: u64) {
    carryless!(cpu, |c| divide_on(c, quotient, f, g, inverse))
}

#[inline(always)]
fn divide_on<C: Clmul>(c: C, quotient: &mut [u64], f: &mut [u64], g: &[u64], inverse: u64) {
    let degree = bit_len(g) - 1;
    for i in (0..bit_len(f).saturating_sub(degree).div_ceil(64)).rev() {
        let digit = (c.word(word_at(f, degree + 64 * i), inverse) >> 63) as u64;
        add_multiple(c, &mut f[i..], &g[..=degree / 64], digit);
        if let Some(word) = quotient.get_mut(i) {
            *word = digit;
        }
    }
}

/// Moves on in the remainder sequence of two rows, the first no shorter, until the second has at most `stop`
/// coefficients. The rows are equally long, in whole vectors.
pub(crate) fn euclid(cpu: Cpu, rows: &mut [&mut [u64]; 2], stop: usize) {
    carryless!(cpu, |c| euclid_on(c, rows, stop))
}

/// Lehmer's method: the top word gives the steps that halve it, and one pass takes them all.
#[inline(always)]
fn euclid_on<C: Clmul>(c: C, [a, b]: &mut [&mut [u64]; 2], stop: usize) {
    let mut words = a.len();
    loop {
        let (alen, blen) = (bit_len(&a[..words]), bit_len(&b[..words]));
        words = alen.div_ceil(64);
        if blen <= stop {
            return;
        } else if alen - blen >= 32 {
            divide_on(c, &mut [], &mut a[..words], &b[..words], reciprocal(&b[..words], alen - blen + 1));
            std::mem::swap(a, b);
            continue;
        }
        let cut = alen.saturating_sub(63);
        let matrix = steps_in_a_word([word_at(a, cut), word_at(b, cut)], stop.max(alen.saturating_sub(32)) - cut);
        let rows = [matrix[0], matrix[1]].map(|row| [row >> 32, row & 0xffff_ffff]);
        let mut odd_below = [c.zero(); 2];
        let end = words.next_multiple_of(C::WORDS);
        for (a, b) in a[..end].chunks_exact_mut(C::WORDS).zip(b[..end].chunks_exact_mut(C::WORDS)) {
            let (x, y) = (c.read(a), c.read(b));
            for (i, out) in [a, b].into_iter().enumerate() {
                let (u, v) = (c.splat([rows[i][0]; 2]), c.splat([rows[i][1]; 2]));
                let (even, odd) = (c.xor(c.low(x, u), c.low(y, v)), c.xor(c.high(x, u), c.high(y, v)));
                c.write(out, c.xor(even, c.up(odd_below[i], odd)));
                odd_below[i] = odd;
            }
        }
    }
}

/// Euclid's algorithm until the second remainder has at most `stop` coefficients, which is at most 32 less than the
/// first has now. Returns the cofactors of each remainder, those of the first input in the high half.
#[inline(always)]
fn steps_in_a_word([mut x, mut y]: [u64; 2], stop: usize) -> [u64; 2] {
    let (mut of_x, mut of_y) = (1_u64 << 32, 1_u64);
    while y >> stop != 0 {
        let shift = x.ilog2() - y.ilog2();
        (x, of_x) = (x ^ y << shift, of_x ^ of_y << shift);
        // x is shorter than y just if it lacks the top bit of y and has none above.
        let is_shorter = x < (x ^ y) && x < y;
        (x, y) = select_unpredictable(is_shorter, (y, x), (x, y));
        (of_x, of_y) = select_unpredictable(is_shorter, (of_y, of_x), (of_x, of_y));
    }
    [of_x, of_y]
}
