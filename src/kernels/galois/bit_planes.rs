//! The product in characteristic 2 on planes of bits: one product mod 2 for each term of the field's formula.

use crate::element::Element;
use crate::error::Result;
use crate::kernels::blas::bits::{Indices, STRIP, TABLE_WORDS, WORDS, add_product, indices_of, join, slice};
use crate::kernels::simd::{Simd, dispatch};
use crate::modulus::{Digits, Galois, MAX_DEGREE};
use crate::view::{Mat, MatMut};
use bytemuck::{cast_slice, cast_slice_mut};

/// The rows and the terms of one pass. The plane of C for one term stays in the L1 cache.
const BLOCK_ROWS: usize = 512;
const BLOCK_DEPTH: usize = 1024;

/// The words of one plane of A, of B and of C in a pass: an odd number of cache lines, so that planes share no sets.
fn plane_words(m: usize, k: usize) -> [usize; 3] {
    let (rows, steps) = (m.min(BLOCK_ROWS), k.min(BLOCK_DEPTH).div_ceil(64));
    [(rows * steps).div_ceil(WORDS), 64 * steps, rows].map(|lines| (lines | 1) * WORDS)
}

/// Words of workspace for any product of up to m rows and k terms: k planes of each operand, one more of each for the
/// term at hand, the indices of A, and the tables.
pub(crate) fn workspace_words(field: &Galois, m: usize, k: usize) -> usize {
    let words = plane_words(m, k);
    (field.plain.degree + 1) * words.iter().sum::<usize>() + 2 * words[0] + TABLE_WORDS
}

/// The sum of the N vectors from each of these places.
#[inline(always)]
fn sum_of<S: Simd, const N: usize>(s: S, vectors: &[S::V], starts: &[usize]) -> [S::V; N] {
    let mut sums = [s.zero(); N];
    for &start in starts {
        let terms = &vectors[start..][..N];
        for v in 0..N {
            sums[v] = s.xor(sums[v], terms[v]);
        }
    }
    sums
}

/// The planes of one operand.
struct Planes<'a> {
    /// For each bit of an element, end to end.
    bits: &'a mut [u64],
    term: &'a mut [u64],
}

impl<'a> Planes<'a> {
    fn within(workspace: &mut &'a mut [u64], degree: usize, words: usize) -> Self {
        let [bits, term] = [degree * words, words].map(|len| workspace.split_off_mut(..len).expect("enough workspace"));
        Self { bits, term }
    }

    /// Puts word w of row i of x at `i * steps[0] + w * steps[1]` of each plane.
    #[inline(always)]
    fn slice<S: Simd, E: Element>(&mut self, s: S, degree: usize, x: Mat<E>, steps: [usize; 2]) {
        let (len, words) = (self.term.len(), &mut [0; MAX_DEGREE][..E::BITS as usize]);
        for i in 0..x.rows() {
            for (w, cells) in x.row(i).chunks(64).enumerate() {
                slice(s, words, cells);
                for bit in 0..degree {
                    self.bits[bit * len + i * steps[0] + w * steps[1]] = words[bit];
                }
            }
        }
    }

    /// The first words of the plane of a form.
    #[inline(always)]
    fn form<S: Simd>(&mut self, s: S, form: &[u32], words: usize) -> &[u64] {
        const AT_ONCE: usize = 4;
        let (len, mut starts, mut count) = (self.term.len() * 8 / S::BYTES, [0; MAX_DEGREE], 0);
        for (bit, &is_set) in form.iter().enumerate() {
            (starts[count], count) = (bit * len, count + is_set as usize);
        }
        let (bits, starts) = (cast_slice::<_, S::V>(self.bits), &starts[..count]);
        let (whole, rest) = cast_slice_mut::<_, S::V>(&mut self.term[..words.next_multiple_of(WORDS)]).as_chunks_mut();
        for (at, out) in whole.iter_mut().enumerate() {
            *out = sum_of::<S, AT_ONCE>(s, &bits[at * AT_ONCE..], starts);
        }
        for (at, out) in rest.iter_mut().enumerate() {
            [*out] = sum_of(s, &bits[whole.len() * AT_ONCE + at..], starts);
        }
        &self.term[..words]
    }

    /// Adds the term to the planes of the bits of `weight`.
    #[inline(always)]
    fn add_term<S: Simd>(&mut self, s: S, weight: &[u32], words: usize) {
        for (plane, _) in self.bits.chunks_exact_mut(self.term.len()).zip(weight).filter(|(_, bit)| **bit != 0) {
            for (sum, &term) in cast_slice_mut::<_, S::V>(plane).iter_mut().zip(cast_slice(&self.term[..words])) {
                *sum = s.xor(*sum, term);
            }
        }
    }

    /// Writes the planes of a strip to its cells, and adds the old bits under `mask`.
    #[inline(always)]
    fn join<S: Simd, E: Element>(&self, s: S, degree: usize, mut c: MatMut<E>, mask: E) {
        let (len, words) = (self.term.len(), &mut [0; MAX_DEGREE][..E::BITS as usize]);
        for i in 0..c.rows() {
            for (w, cells) in c.row_mut(i).chunks_mut(64).enumerate() {
                for bit in 0..degree {
                    words[bit] = self.bits[bit * len + i * WORDS + w];
                }
                join(s, cells, words, mask);
            }
        }
    }
}

/// C = A·B with these `weights` for the formula's own, plus the old C if it `keeps` that. All have contiguous rows.
pub(crate) fn multiply<E: Element>(
    field: &Galois, c: MatMut<E>, [a, b]: [Mat<E>; 2], (weights, keeps): (&[Digits], bool), mut workspace: &mut [u64],
    advance: &dyn Fn(usize) -> Result<()>,
) -> Result<()> {
    let (cpu, degree, (m, n, k)) = (field.cpu(), field.plain.degree, (c.rows(), c.cols(), a.cols()));
    let [mut left, mut right, mut sums] = plane_words(m, k).map(|words| Planes::within(&mut workspace, degree, words));
    let (tables, indices) = workspace.split_at_mut(TABLE_WORDS);
    let (indices, _) = Indices::within(&mut indices[..2 * left.term.len()]).as_chunks_mut::<1>();
    for (i, _, mut c) in c.tiles(BLOCK_ROWS, n) {
        for l in (0..k).step_by(BLOCK_DEPTH) {
            let (rows, depth) = (c.rows(), BLOCK_DEPTH.min(k - l));
            let (a_words, b_words, c_words) =
                (rows * depth.div_ceil(64), depth.next_multiple_of(64) * WORDS, rows * WORDS);
            dispatch!(cpu, |s| left.slice(s, degree, a.block(i..i + rows, l..l + depth), [1, rows]));
            for (_, j, c) in c.reborrow().tiles(rows, STRIP) {
                dispatch!(cpu, |s| right.slice(s, degree, b.block(l..l + depth, j..j + c.cols()), [WORDS, 1]));
                sums.bits.fill(0);
                for (term, weight) in field.formula.iter().zip(weights) {
                    let form = &term.form[..degree];
                    let factor = dispatch!(cpu, |s| {
                        for (indices, &word) in indices.iter_mut().zip(left.form(s, form, a_words)) {
                            *indices = [indices_of(word)];
                        }
                        right.form(s, form, b_words)
                    });
                    sums.term[..c_words].fill(0);
                    add_product(cpu, &mut sums.term[..c_words], &indices[..a_words], factor, c.cols(), tables);
                    dispatch!(cpu, |s| sums.add_term(s, weight, c_words));
                    advance(rows * depth * c.cols() / weights.len())?;
                }
                let mask = E::truncate(if keeps || l > 0 { field.plain.order - 1 } else { 0 });
                dispatch!(cpu, |s| sums.join(s, degree, c, mask));
            }
        }
    }
    Ok(())
}
