//! A matrix that is packed once, times a few vectors.
//!
//! A panel is a few vectors of rows. Each lane belongs to one row, so no sum crosses lanes, and the cells take no more
//! memory than they did.

use super::raw_sums::{RawSums, Reduction, read_terms, right, terms_per_lane, terms_per_vector};
use crate::element::{Element, by_width};
use crate::kernels::across::Space;
use crate::kernels::simd::{ByteDot, MAX_BYTES, Simd, dispatch, prefetch};
use crate::kernels::zp::{Centre, Zp};
use crate::modulus::Modulus;
use crate::view::{Mat, MatMut};

/// The terms between two reductions. Centred cells times bytes then add up to less than [`Layout::bias`] in size.
const SPAN: usize = 252;
/// The most vectors in a panel's step, and the most vectors that it is multiplied by at once.
const MAX_TILE: usize = 4;

/// The vectors in a panel's step. With those of a tile, their sums fill half the registers.
const fn step_vectors<E>() -> usize {
    MAX_TILE / size_of::<E>()
}

/// Whether the vectors are centred, and the high halves of the products summed apart. That halves the multiplications,
/// and pays where those do not accumulate.
const fn carries<S: Simd, E: Element>() -> bool {
    by_width!(E: 16 => matches!(S::BYTE_DOT, ByteDot::Pairs), 8 | 32 => false)
}

/// Where the cells lie on one instruction set.
#[derive(Clone, Copy)]
pub(crate) struct Layout {
    /// The rows of a panel.
    pub height: usize,
    /// The terms in a lane, and the cells in a row with its padding.
    terms: usize,
    depth: usize,
    /// Whether the cells are signed.
    centred: bool,
}

impl Layout {
    /// For rows of k cells.
    pub(crate) fn new<E: Element>(modulus: &Modulus, k: usize) -> Self {
        dispatch!(extended modulus.cpu(), |s| Self::on::<_, E>(s, k))
    }

    #[inline(always)]
    fn on<S: Simd, E: Element>(_: S, k: usize) -> Self {
        let terms = terms_per_lane::<S, E>();
        let centred = by_width!(E: 8 | 16 => terms * size_of::<E>() == 4, 32 => false);
        Self { height: step_vectors::<E>() * S::WORDS, terms, depth: k.next_multiple_of(terms), centred }
    }

    pub(crate) fn panel_cells(self) -> usize {
        self.height * self.depth
    }

    /// The words that [`prepare`] makes of a vector.
    pub(crate) fn vector_words(self) -> usize {
        2 * (self.depth / self.terms).next_multiple_of(MAX_BYTES / 4)
    }

    /// A multiple of p that makes any signed sum positive, and leaves it the room that [`Reduction`] needs.
    fn bias<E: Element>(self, modulus: &Modulus) -> u32 {
        let largest = if self.centred { (SPAN as u64 * 255) << (E::BITS - 1) } else { 0 };
        (largest + modulus.neg(modulus.reduce(largest))) as u32
    }

    /// Fills a `panel` of zeros from its reduced `rows`.
    pub(crate) fn pack<E: Element>(self, p: u64, panel: &mut [E], rows: Mat<E>) {
        let (half, step) = (if self.centred { (p - 1) / 2 } else { p }, self.height * self.terms);
        for i in 0..rows.rows() {
            for (cells, terms) in panel.chunks_exact_mut(step).zip(rows.row(i).chunks(self.terms)) {
                for (cell, term) in cells[i * self.terms..].iter_mut().zip(terms) {
                    *cell = E::truncate(term.widen().wrapping_sub(if term.widen() > half { p } else { 0 }));
                }
            }
        }
    }
}

/// Writes the two parts of x as a right factor, one to each half of `words`.
pub(crate) fn prepare<E: Element>(modulus: &Modulus, words: &mut [u32], x: &[E]) {
    dispatch!(extended modulus.cpu(), |s| prepare_on(s, modulus, words, x))
}

#[inline(always)]
fn prepare_on<S: Simd, E: Element>(s: S, modulus: &Modulus, words: &mut [u32], x: &[E]) {
    let (first, second) = words.split_at_mut(words.len() / 2);
    for (v, x) in x.chunks(terms_per_vector::<S, E>()).enumerate() {
        let parts = match carries::<S, E>() {
            true => [Centre::<S, E>::new(s, modulus.p()).of(Zp::<S, E>::new(s, modulus).reduced(s.read(x))); 2],
            false => right::<S, E>(s, read_terms(s, x)),
        };
        s.write(&mut first[v * S::WORDS..], parts[0]);
        s.write(&mut second[v * S::WORDS..], parts[1]);
    }
}

/// Adds the panel times prepared vector t to row t of `z`, which is reduced and has at most the panel's height as columns.
pub(crate) fn add_products<E: Element>(modulus: &Modulus, layout: Layout, z: MatMut<E>, panel: &[E], vectors: &[u32]) {
    dispatch!(extended modulus.cpu(), |s| add_products_on(s, modulus, layout, z, panel, vectors))
}

#[inline(always)]
fn add_products_on<S: Simd, E: Element>(
    s: S, modulus: &Modulus, layout: Layout, mut z: MatMut<E>, panel: &[E], vectors: &[u32],
) {
    let (count, stride, step_cells) =
        (z.rows(), layout.vector_words(), step_vectors::<E>() * terms_per_vector::<S, E>());
    let width = if S::BYTES == MAX_BYTES { MAX_TILE } else { MAX_TILE / 2 };
    let (reduction, bias) = (Reduction::new::<E>(s, modulus, 1, 1), s.splat(layout.bias::<E>(modulus)));
    let span = SPAN / terms_per_lane::<S, E>();
    let mut space = Space::<{ 3 * MAX_TILE * MAX_TILE }>::NEW;
    let (digits, _) = space.vectors::<S>(3 * count.min(width) * step_vectors::<E>()).as_chunks_mut::<3>();
    // While the tiles take their turns on one block, each fetches its share of the next.
    let share = step_cells / count.div_ceil(width);
    for (number, block) in panel.chunks(span * step_cells).enumerate() {
        let mut first = 0;
        while first < count {
            let ahead = block.as_ptr_range().end.wrapping_add(first / width * share * span);
            let tile = Tile { s, block, vectors: &vectors[first * stride + number * span..], stride, ahead, share };
            let mut z = z.block(first..count.min(first + width), ..);
            match z.rows() {
                1 => tile.sum::<1>(digits),
                2 => tile.sum::<2>(digits),
                3 if S::BYTES == MAX_BYTES => tile.sum::<3>(digits),
                4 if S::BYTES == MAX_BYTES => tile.sum::<4>(digits),
                _ => unreachable!("a tile is no wider"),
            }
            for (t, digits) in digits.chunks_exact(step_vectors::<E>()).take(z.rows()).enumerate() {
                for (cells, &[low, high, top]) in z.row_mut(t).chunks_mut(S::WORDS).zip(digits) {
                    let sum = reduction.scaled::<E>([s.add::<u32>(low, bias), s.add::<u32>(high, bias), top]);
                    let total = reduction.add_reduced(sum, s.read_words(cells));
                    s.write_words(cells, total);
                }
            }
            first += width;
        }
    }
}

/// Up to a span of a panel's steps, and the same steps of some prepared vectors.
struct Tile<'a, S, E> {
    s: S,
    block: &'a [E],
    vectors: &'a [u32],
    stride: usize,
    /// Where to prefetch, and how far that moves with each step.
    ahead: *const E,
    share: usize,
}

impl<S: Simd, E: Element> Tile<'_, S, E> {
    #[inline(always)]
    fn sum<const N: usize>(self, digits: &mut [[S::V; 3]]) {
        self.s.apart(
            #[inline(always)]
            move || self.sum_in_registers::<N>(digits),
        )
    }

    #[inline(always)]
    fn sum_in_registers<const N: usize>(self, digits: &mut [[S::V; 3]]) {
        let Self { s, block, vectors, stride, ahead, share } = self;
        let terms = terms_per_vector::<S, E>();
        let steps = block.chunks_exact(step_vectors::<E>() * terms);
        assert!((N - 1) * stride + stride / 2 + steps.len() <= vectors.len());
        let mut sums = [[RawSums::zero(s); MAX_TILE]; N];
        for (step, cells) in steps.enumerate() {
            for line in 0..(step_vectors::<E>() * S::BYTES).div_ceil(64) {
                prefetch(ahead.wrapping_add(step * share + line * 64 / size_of::<E>()));
            }
            let mut rows = [s.zero(); MAX_TILE];
            for v in 0..step_vectors::<E>() {
                rows[v] = read_terms(s, &cells[v * terms..][..terms]);
            }
            for t in 0..N {
                // SAFETY: both parts of each vector have this step, as checked above.
                let (low, high) = unsafe {
                    let word = vectors.as_ptr().add(t * stride + step);
                    (s.splat(*word), s.splat(*word.add(stride / 2)))
                };
                for v in 0..step_vectors::<E>() {
                    by_width!(E:
                        8 | 16 => match carries::<S, E>() {
                            true => sums[t][v].add_carrying(s, rows[v], low),
                            false => sums[t][v].add::<E>(s, rows[v], [low, high]),
                        },
                        32 => sums[t][v].add::<E>(s, low, right::<S, E>(s, rows[v])),
                    )
                }
            }
        }
        let digits = &mut digits[..N * step_vectors::<E>()];
        for t in 0..N {
            for v in 0..step_vectors::<E>() {
                digits[t * step_vectors::<E>() + v] =
                    if carries::<S, E>() { sums[t][v].carried_digits(s) } else { sums[t][v].digits::<E>(s) };
            }
        }
    }
}

/// One word of each row of a panel of bits.
pub(crate) type BitStep = [u64; 32];

/// z = the panel times the packed x, mod 2.
pub(crate) fn multiply_bits<E: Element>(modulus: &Modulus, z: &mut [E], panel: &[BitStep], x: &[u64]) {
    let mut words: BitStep = [0; _];
    dispatch!(modulus.cpu(), |s| sum_words(s, &mut words, panel, x));
    z.iter_mut().zip(words).for_each(|(z, word)| *z = E::truncate((word.count_ones() % 2).into()));
}

#[inline(always)]
fn sum_words<S: Simd>(s: S, out: &mut BitStep, panel: &[BitStep], x: &[u64]) {
    let (lanes, mut sums) = (S::BYTES / 8, [s.zero(); size_of::<BitStep>() / 8]);
    for (step, &word) in panel.iter().zip(x) {
        for v in 0..step.len() / lanes {
            sums[v] = s.xor(sums[v], s.and(s.read(&step[v * lanes..]), s.splat(word)));
        }
    }
    for v in 0..out.len() / lanes {
        s.write(&mut out[v * lanes..], sums[v]);
    }
}
