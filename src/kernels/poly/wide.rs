//! Short polynomials in 64-bit cells, with one reduction for each coefficient.

use super::euclid::{PADDING, Padded};
use super::fractions::Row;
use super::schoolbook::MAX_SHORT;
use crate::kernels::blas::wide::combination::{LIMB_BITS, SPAN, limbs_of};
use crate::kernels::blas::wide::digits::Reader;
use crate::kernels::blas::wide::elementwise::Weight;
use crate::kernels::simd::{MAX_BYTES, Simd, dispatch};
use crate::modulus::{LongSum, Wide, inverse_mod_word};
use std::mem::MaybeUninit;

/// Coefficients of the result for each copy of f.
const STRIP: usize = 256;
/// Up to this many terms, preparing vectors takes longer than they save.
const FEW_TERMS: usize = 6;

/// h = the coefficients of f·g from `from` on, for reduced f and g.
pub(crate) fn multiply(ring: &Wide, h: &mut [u64], from: usize, f: &[u64], g: &[u64]) {
    assert!(g.len() <= MAX_SHORT);
    // Six products of halves in two lanes are slower than one scalar product.
    if ring.cpu().features.words() >= 8 && (FEW_TERMS + 1..=SPAN).contains(&g.len()) {
        return dispatch!(fused ring.cpu(), |s| by_vectors(s, ring, h, from, f, g));
    }
    for (end, h) in (from + 1..).zip(h) {
        let terms = |own: &[u64], other: &[u64]| end.saturating_sub(other.len()).min(own.len())..end.min(own.len());
        let mut sum = LongSum::default();
        f[terms(f, g)].iter().zip(g[terms(g, f)].iter().rev()).for_each(|(&x, &y)| sum.add(x, y));
        *h = ring.reduce_sum(sum);
    }
}

/// Each vector of h is a combination of shifted vectors of f, summed as one of rows is.
#[inline(always)]
fn by_vectors<S: Simd>(s: S, ring: &Wide, h: &mut [u64], from: usize, f: &[u64], g: &[u64]) {
    const LANES: usize = MAX_BYTES / 8;
    let (lanes, radix, reader) = (S::BYTES / 8, ring.reduce(1 << 32), Reader::<3>::new(ring, 1, LIMB_BITS));
    let (mut limbs, mut window) = ([MaybeUninit::uninit(); SPAN], [MaybeUninit::<u64>::uninit(); SPAN + STRIP + LANES]);
    for (limbs, &weight) in limbs.iter_mut().zip(g) {
        limbs.write(limbs_of(ring, radix, weight));
    }
    for (first, h) in (from..).step_by(STRIP).zip(h.chunks_mut(STRIP)) {
        // Place t holds coefficient first + t − g.len().
        let window = &mut window[..g.len() + h.len() + LANES];
        let (lead, present) = (g.len().saturating_sub(first), &f[first.saturating_sub(g.len()).min(f.len())..]);
        let count = present.len().min(window.len() - lead);
        window.fill(MaybeUninit::new(0));
        window[lead..][..count].write_copy_of_slice(&present[..count]);
        for (t, h) in (0..).step_by(lanes).zip(h.chunks_mut(lanes)) {
            let mut sums = [s.zero(); 3];
            for j in (first + t + 1).saturating_sub(f.len())..g.len().min(first + t + h.len()) {
                // SAFETY: the limbs of all of g are written, and the window reaches a vector past the end of h.
                let (limbs, low) =
                    unsafe { (limbs.get_unchecked(j).assume_init_ref(), s.load(window.as_ptr().add(g.len() + t - j))) };
                for (half, limbs) in [low, s.odd_words(low)].into_iter().zip(limbs) {
                    for d in 0..3 {
                        sums[d] = s.add::<u64>(sums[d], s.mul_even_u32(half, s.splat(limbs[d])));
                    }
                }
            }
            let digits = bytemuck::cast_slice::<S::V, u64>(&sums);
            for (i, h) in h.iter_mut().enumerate() {
                *h = reader.residue([digits[i], digits[lanes + i], digits[2 * lanes + i]]);
            }
        }
    }
}

/// Replaces each of the reduced points with the value there of the reduced f.
pub(crate) fn values(ring: &Wide, points: &mut [u64], f: &[u64]) {
    /// Points that are taken in step, so that none waits for its own product.
    const IN_STEP: usize = 3;
    let ring = &{ *ring };
    for points in points.chunks_mut(IN_STEP) {
        let x: [_; IN_STEP] = std::array::from_fn(|i| Weight::new(ring, points.get(i).copied().unwrap_or(0)));
        let mut sums = [0; IN_STEP];
        for &c in f.iter().rev() {
            (0..IN_STEP).for_each(|i| sums[i] = ring.add(x[i].times(ring, sums[i]), c));
        }
        points.iter_mut().zip(sums).for_each(|(point, sum)| *point = sum);
    }
}

/// `Working::add_fractions` in 64-bit cells.
pub(crate) fn add_fractions(ring: &Wide, [product, sum]: &mut [Row<u64>; 2], points: &[u64], weights: &[u64]) {
    let ring = &{ *ring };
    for (k, &a) in points.iter().enumerate() {
        let (a, places) = (Weight::new(ring, a), PADDING..PADDING + k + 1);
        if let Some(&w) = weights.get(k) {
            let w = Weight::new(ring, w);
            for j in places.clone().rev() {
                sum[j] = ring.add(ring.sub(sum[j], a.times(ring, sum[j - 1])), w.times(ring, product[j]));
            }
        }
        places.rev().for_each(|j| product[j + 1] = ring.sub(product[j + 1], a.times(ring, product[j])));
    }
}

/// Sums of products over 2^64, modulo an odd p (Montgomery).
#[derive(Clone, Copy)]
pub(crate) struct Montgomery {
    ring: Wide,
    /// 1/p mod 2^64
    inverse: u64,
}

impl Montgomery {
    pub(crate) fn new(ring: &Wide) -> Option<Self> {
        (ring.p() % 2 == 1).then(|| Self { ring: *ring, inverse: inverse_mod_word(ring.p()) })
    }

    /// For reduced factors. Unless p is `LARGE`, the sum must stay below p·2^64.
    #[inline(always)]
    fn sum<const LARGE: bool, const N: usize>(&self, terms: [[u64; 2]; N]) -> u64 {
        let (ring, mut low, mut high) = (&self.ring, 0, 0);
        for [x, y] in terms {
            let above;
            // At most (p − 1)² + 2^64 − 1, so its high word is below p.
            (low, above) = x.carrying_mul(y, low);
            high = if LARGE { ring.add(high, above) } else { high + above };
        }
        ring.sub(high, low.wrapping_mul(self.inverse).carrying_mul(ring.p(), 0).1)
    }

    /// Replaces a with a multiple of a mod b by a unit, and returns that. a has one coefficient more than b.
    pub(crate) fn euclid_step(self, a: &mut Padded<u64>, b: &Padded<u64>) -> u64 {
        if self.ring.p() > u64::MAX / 3 { self.step::<true>(a, b) } else { self.step::<false>(a, b) }
    }

    #[inline(always)]
    fn step<const LARGE: bool>(self, a: &mut Padded<u64>, b: &Padded<u64>) -> u64 {
        let ((a1, a0), (b1, b0)) = (a.top(), b.top());
        let minus_b1 = self.ring.p() - b1;
        let scale = self.sum::<LARGE, _>([[b1, b1]]);
        let weights = [self.sum::<LARGE, _>([[a1, b0], [a0, minus_b1]]), self.sum::<LARGE, _>([[a1, minus_b1]])];
        let (rest, cleared) = a.cells[PADDING..][..a.len].split_at_mut(b.len - 1);
        cleared.fill(0);
        // Downwards, so that the next weights can be worked out meanwhile.
        for (x, &[z, y]) in rest.iter_mut().zip(b.cells[PADDING - 1..][..b.len].array_windows()).rev() {
            *x = self.sum::<LARGE, _>([[*x, scale], [y, weights[0]], [z, weights[1]]]);
        }
        a.trim();
        self.sum::<LARGE, _>([[scale, 1]])
    }
}
