//! Passes between residues and the rows of [`super::fourier`].

use super::fourier::SHORTEST;
use crate::element::Element;
use crate::kernels::simd::{Lanes, MAGIC, Simd, Twice, dispatch};
use crate::kernels::zp::{Centre, Zp};
use crate::modulus::Modulus;
use bytemuck::{cast_slice, cast_slice_mut};

/// How many digits of this radix the centred residues of each factor are cut into: one or two, and no more on the left.
/// The right factor is the one whose transform is kept for many products.
#[derive(Clone, Copy)]
pub struct Digits {
    pub counts: [usize; 2],
    pub radix: f64,
}

impl Digits {
    pub(crate) fn of_product(self) -> usize {
        self.counts[0] + self.counts[1] - 1
    }
}

/// Fills a row with the centred coefficients of f, or with their low or high digit, and then zeros.
pub(crate) fn load<E: Element>(modulus: &Modulus, radix: f64, digit: Option<usize>, row: &mut [f64], f: &[E]) {
    #[inline(always)]
    fn on<S: Simd, E: Element>(s: S, modulus: &Modulus, radix: f64, digit: Option<usize>, row: &mut [f64], f: &[E]) {
        let (zp, centre, two) = (Zp::<S, u32>::new(s, modulus), Centre::<S, u32>::new(s, modulus.p()), Twice(s));
        let ((real, imaginary), inverse) = (f.split_at(f.len().min(row.len() / 2)), radix.recip());
        macro_rules! doubles {
            ($cells:expr) => {{
                let x = s.words_to_f64(centre.of(zp.reduced(s.read_words($cells))));
                match digit {
                    None => x,
                    Some(0) => two.fma_f64(two.round_product(x, inverse), two.splat_f64(-radix), x),
                    Some(_) => two.round_product(x, inverse),
                }
            }};
        }
        // A vector of words fills one part of two leaves.
        let pairs = cast_slice_mut::<f64, [[S::V; 2]; 2]>(row);
        let whole = real.len() / S::WORDS;
        for (leaves, cells) in pairs.iter_mut().zip(real.chunks_exact(S::WORDS)) {
            let x = doubles!(cells);
            *leaves = [[x[0], s.zero()], [x[1], s.zero()]];
        }
        pairs[whole..].fill([two.zero(); 2]);
        if !real.len().is_multiple_of(S::WORDS) {
            [pairs[whole][0][0], pairs[whole][1][0]] = doubles!(&real[whole * S::WORDS..]);
        }
        for (leaves, cells) in pairs.iter_mut().zip(imaginary.chunks(S::WORDS)) {
            [leaves[0][1], leaves[1][1]] = doubles!(cells);
        }
    }
    assert!(f.len() <= row.len());
    dispatch!(fused modulus.cpu(), |s| on(s, modulus, radix, digit, row, f))
}

/// The rows of a product, which hold its digits.
#[derive(Clone, Copy)]
struct Rows<'a, S: Simd> {
    s: S,
    p: u64,
    radix: f64,
    vectors: &'a [S::V],
    len: usize,
}

impl<S: Simd> Rows<'_, S> {
    /// Two vectors of residues from coefficient j, a multiple of their length.
    #[inline(always)]
    fn residues<const COUNT: usize>(self, j: usize) -> [S::V; 2] {
        let (s, four, lanes, p) = (self.s, Twice(Twice(self.s)), S::WORDS / 2, self.p as f64);
        let (scale, magic) = (S::WORDS as f64 / self.len as f64, four.splat_f64(MAGIC));
        let mut sum = magic;
        for d in (0..COUNT).rev() {
            let leaves = &self.vectors[d * self.len / lanes + (j & (self.len / 2 - 1)) / lanes * 2..][..8];
            let part = usize::from(j >= self.len / 2);
            let x = [[leaves[part], leaves[part + 2]], [leaves[part + 4], leaves[part + 6]]];
            // Horner's rule, on integers below 2^49 with `MAGIC` added. The quotient need not wait for the rounding.
            let (digit, above) = (four.fma_f64(x, four.splat_f64(scale), magic), four.sub_f64(sum, magic));
            let (whole, quotient) = match d + 1 == COUNT {
                true => (digit, four.round_product(x, scale / p)),
                false => {
                    let whole = four.fma_f64(above, four.splat_f64(self.radix), digit);
                    (whole, four.round_product(four.sub_f64(whole, magic), p.recip()))
                }
            };
            sum = four.fma_f64(quotient, four.splat_f64(-p), whole);
        }
        let (first, second, two) =
            (s.separate_halves(sum[0][0], sum[0][1]), s.separate_halves(sum[1][0], sum[1][1]), Twice(s));
        let (low, high, p) = ([first[0], second[0]], [first[1], second[1]], two.splat(self.p as u32));
        match self.p <= 1 << 31 {
            true => two.min::<u32>(low, two.add::<u32>(low, p)),
            // A negative sum borrows from the high half.
            false => two.add_if_less::<u32>(low, high, two.splat((MAGIC.to_bits() >> 32) as u32), p),
        }
    }

    #[inline(always)]
    fn store<E: Element, const COUNT: usize>(self, mut h: &mut [E], from: usize) {
        let (s, step) = (self.s, 2 * S::WORDS);
        let (mut j, mut skipped) = (from - from % step, from % step);
        while let Some(cells) = h.split_off_mut(..h.len().min(step - skipped)).filter(|cells| !cells.is_empty()) {
            let residues = self.residues::<COUNT>(j);
            if cells.len() == step {
                // SAFETY: there are that many cells.
                unsafe { s.store_word_pair(cells.as_mut_ptr(), residues) };
            } else {
                let words = &cast_slice::<S::V, u32>(&residues)[skipped..];
                cells.iter_mut().zip(words).for_each(|(cell, &word)| *cell = E::truncate(word.into()));
            }
            (j, skipped) = (j + step, 0);
        }
    }
}

/// h = the coefficients from `from` on, mod p, of a product whose digits are the first `rows` of `len` doubles.
pub(crate) fn store<E: Element>(modulus: &Modulus, digits: Digits, h: &mut [E], from: usize, rows: &[f64], len: usize) {
    assert!(from + h.len() <= len && len >= SHORTEST);
    dispatch!(fused modulus.cpu(), |s| {
        let rows = Rows { s, p: modulus.p(), radix: digits.radix, vectors: cast_slice(rows), len };
        match digits.of_product() {
            1 => rows.store::<E, 1>(h, from),
            2 => rows.store::<E, 2>(h, from),
            _ => rows.store::<E, 3>(h, from),
        }
    })
}
