//! 64-bit cells to residues modulo several small numbers, and back by explicit Chinese remaindering.

use super::ntt::{Constant, Prime, Spread};
use crate::cpu::Cpu;
use crate::kernels::blas::op::Scalars;
use crate::kernels::blas::wide::digits::{Reader, updated};
use crate::kernels::simd::{MAX_BYTES, Simd, dispatch};
use crate::modulus::{Modulus, Wide};
use crate::view::Mat;

/// A number that is recombined must lie between 0 and this part of M, the product of the moduli.
pub(crate) const USABLE_PART: f64 = 0.99;
/// The most moduli.
pub(crate) const MAX_MODULI: usize = 12;
/// The fractional bits with which the multiple of M is estimated. Its error is below 2^−16, and 2^−8 is added to it.
const FRACTION_BITS: u32 = 20;

/// Multiplies cells by a factor modulo a q below 2^13, as a sum of their four shorts times weights.
#[derive(Clone, Copy)]
pub(crate) struct Projection {
    q: u32,
    /// The centred weights, in pairs.
    weights: [u32; 2],
    /// Undoes taking 2^15 from each short, which makes it signed.
    offset: u32,
}

impl Projection {
    pub(crate) fn new(modulus: &Modulus, factor: u64) -> Self {
        let (q, mut weight, mut total, mut weights) = (modulus.p(), factor, 0, [0; 2]);
        assert!(q < 1 << 13);
        for short in 0..4 {
            let centred = if weight > q / 2 { weight.wrapping_sub(q) } else { weight };
            weights[short / 2] |= u32::from(centred as u16) << (16 * (short % 2));
            (total, weight) = (total + weight, modulus.mul(weight, 1 << 16));
        }
        Self { q: q as u32, weights, offset: modulus.mul(total, 1 << 15) as u32 }
    }

    /// z = x·factor mod q
    pub(crate) fn apply(&self, cpu: Cpu, z: &mut [u16], x: &[u64]) {
        dispatch!(extended cpu, |s| self.apply_on(s, z, &x[..z.len()]))
    }

    #[inline(always)]
    fn apply_on<S: Simd>(self, s: S, z: &mut [u16], x: &[u64]) {
        let whole = z.len() / (2 * S::WORDS) * (2 * S::WORDS);
        for (z, x) in z.chunks_exact_mut(2 * S::WORDS).zip(x.chunks_exact(2 * S::WORDS)) {
            // SAFETY: z has two vectors' worth of shorts.
            unsafe { s.store_word_pair(z.as_mut_ptr(), [self.residues(s, x), self.residues(s, &x[S::WORDS..])]) };
        }
        for (z, x) in z[whole..].chunks_mut(S::WORDS).zip(x[whole..].chunks(S::WORDS)) {
            s.write_words(z, self.residues(s, x));
        }
    }

    /// The sum is below 2^17·q in size, so the rounded quotient leaves less than q.
    #[inline(always)]
    fn residues<S: Simd>(self, s: S, x: &[u64]) -> S::V {
        let ([first, second], q) = (s.read_longs(x), s.splat(self.q));
        let (halves, mut sum) = (s.separate_halves(first, second), [s.zero(); 2]);
        for half in 0..2 {
            sum = s.dot_shorts(sum, s.xor(halves[half], s.splat(0x8000_u16)), s.splat(self.weights[half]));
        }
        let sum = s.add::<u32>(s.short_sums(sum), s.splat(self.offset));
        let remainder = s.sub::<u32>(sum, s.mul_lo::<u32>(s.scale_i32(sum, (self.q as f32).recip()), q));
        s.min::<u32>(remainder, s.add::<u32>(remainder, q))
    }
}

/// z = (x mod p)/2^32 modulo a transform prime above 2^32/6, below 3q.
pub(crate) fn lift(ring: &Wide, prime: &Prime, z: &mut [u32], x: &[u64]) {
    #[inline(always)]
    fn on<S: Simd>(s: S, ring: &Wide, prime: &Prime, z: &mut [u32], x: &[u64]) {
        let (spread, largest) = (Spread::new(s, prime), s.splat(ring.p() - 1));
        for (z, x) in z.chunks_mut(S::WORDS).zip(x.chunks(S::WORDS)) {
            let mut pair = s.read_longs(x);
            if s.any_greater::<u64>(pair[0], largest) || s.any_greater::<u64>(pair[1], largest) {
                let mut reduced = [0; MAX_BYTES / 4];
                reduced.iter_mut().zip(x).for_each(|(z, &x)| *z = ring.reduce(x));
                pair = s.read_longs(&reduced);
            }
            let [low, high] = s.separate_halves(pair[0], pair[1]);
            s.write(z, spread.divide_by_radix([low, spread.shrink(high)]));
        }
    }
    dispatch!(ring.cpu(), |s| on(s, ring, prime, &mut z[..x.len()], x))
}

/// Finds numbers mod p from their residues over M/q modulo each q. It sums those times N limbs of M/q mod p.
pub(crate) struct Recombination<const N: usize> {
    count: usize,
    /// For each modulus, 2^[`FRACTION_BITS`]/q.
    reciprocals: [f32; MAX_MODULI],
    /// For each modulus those of M/q, and then those of −M.
    limbs: [[u32; N]; MAX_MODULI + 1],
}

impl<const N: usize> Recombination<N> {
    const LIMB_BITS: u32 = 64_u32.div_ceil(N as u32);

    /// For coprime moduli, which take at most 56 bits together with a limb.
    pub(crate) fn new(ring: &Wide, moduli: &[u32]) -> Self {
        let (count, mut cofactors) = (moduli.len(), [1; MAX_MODULI + 1]);
        for (k, &q) in moduli.iter().enumerate() {
            cofactors[k + 1] = ring.mul(cofactors[k], q.into());
        }
        let (mut later, mut reciprocals) = (1, [0.0; MAX_MODULI]);
        for (k, &q) in moduli.iter().enumerate().rev() {
            (cofactors[k], later) = (ring.mul(cofactors[k], later), ring.mul(later, q.into()));
            reciprocals[k] = (1 << FRACTION_BITS) as f32 / q as f32;
        }
        cofactors[count] = ring.neg(cofactors[count]);
        let limb = |x: u64, d: usize| (x >> (d as u32 * Self::LIMB_BITS) & ((1 << Self::LIMB_BITS) - 1)) as u32;
        Self { count, reciprocals, limbs: cofactors.map(|x| std::array::from_fn(|d| limb(x, d))) }
    }

    /// z = α·number + β·z. `residues(k, j)` gives the vector of modulus k from cell j on.
    #[inline(always)]
    fn apply<S: Simd>(
        &self, s: S, ring: &Wide, z: &mut [u64], scalars: Scalars, residues: impl Fn(usize, usize) -> S::V,
    ) {
        /// Cells whose digits are stored before any is read, so that the scalar loads do not wait for the stores.
        const BATCH: usize = 64;
        let reader = Reader::<N>::new(ring, scalars.alpha, Self::LIMB_BITS);
        // For each digit, the even cells and the odd ones.
        let mut digits = [[[0_u64; BATCH / 2]; 2]; N];
        for (batch, z) in z.chunks_mut(BATCH).enumerate() {
            for j in (0..z.len()).step_by(S::WORDS) {
                let (mut sums, mut multiple) = ([[s.zero(); 2]; N], s.splat(1_u32 << (FRACTION_BITS - 8)));
                for k in 0..self.count.min(MAX_MODULI) {
                    let x = residues(k, batch * BATCH + j);
                    multiple = s.add::<u32>(multiple, s.scale_i32(x, self.reciprocals[k]));
                    self.add_term(s, &mut sums, k, x);
                }
                self.add_term(s, &mut sums, self.count, s.shr::<u32>(multiple, FRACTION_BITS));
                for d in 0..N {
                    for side in 0..2 {
                        s.write(&mut digits[d][side][j / 2..][..S::WORDS / 2], sums[d][side]);
                    }
                }
            }
            for (j, z) in z.iter_mut().enumerate() {
                *z = updated(
                    ring,
                    reader.residue(std::array::from_fn(|d| digits[d][j % 2][j / 2])),
                    scalars.beta,
                    || *z,
                );
            }
        }
    }

    #[inline(always)]
    fn add_term<S: Simd>(&self, s: S, sums: &mut [[S::V; 2]; N], k: usize, x: S::V) {
        let x = [x, s.odd_words(x)];
        for d in 0..N {
            let limb = s.splat(self.limbs[k][d]);
            for side in 0..2 {
                sums[d][side] = s.add::<u64>(sums[d][side], s.mul_even_u32(x[side], limb));
            }
        }
    }
}

impl Recombination<2> {
    /// z = α·number + β·z, from a row of reduced `residues` for each modulus.
    pub(crate) fn of_shorts(&self, ring: &Wide, z: &mut [u64], residues: Mat<u16>, scalars: Scalars) {
        assert!((residues.rows(), residues.cols()) == (self.count, z.len()));
        dispatch!(ring.cpu(), |s| self.apply(
            s,
            ring,
            z,
            scalars,
            #[inline(always)]
            |k, j| s.read_words(&residues.row(k)[j..])
        ))
    }
}

impl Recombination<3> {
    /// z = the number, from a row of `values` for each transform prime. Their `scales` make residues over M/q of them.
    pub(crate) fn of_transforms(
        &self, ring: &Wide, z: &mut [u64], values: Mat<u32>, primes: &[Prime], scales: &[Constant],
    ) {
        assert!((values.rows(), values.cols()) == (self.count, z.len()));
        dispatch!(ring.cpu(), |s| self.apply(
            s,
            ring,
            z,
            Scalars::PLAIN,
            #[inline(always)]
            |k, j| {
                let spread = Spread::new(s, &primes[k]);
                spread.settle(spread.mul(s.read(&values.row(k)[j..]), spread.spread(&scales[k])))
            }
        ))
    }
}
