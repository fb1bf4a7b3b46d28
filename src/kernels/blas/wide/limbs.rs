//! The schemes of the direct product: how a residue is cut into planes of words, and how their sums become digits.
//!
//! A tile has MR rows and one vector of words as its columns, so the 64-bit sums of a row fill two vectors.

use crate::cpu::Ifma;
use crate::kernels::simd::{Lanes, MAX_BYTES, Simd, Twice};
use crate::modulus::Wide;

pub(super) const MAX_MR: usize = 8;
pub(super) const MAX_PLANES: usize = 5;
const MAX_DIGITS: usize = 4;
/// The most terms in a sum. More would save little, and push the block of B out of the L2 cache.
const MAX_KC: usize = 512;

/// The 64-bit lanes of one row of a tile.
type Pair<S> = [<S as Lanes>::V; 2];

/// The digits of a tile's cells, by row and digit.
#[repr(align(64))]
pub(super) struct TileDigits(pub(super) [[[u64; MAX_BYTES / 4]; MAX_DIGITS]; MAX_MR]);

impl TileDigits {
    #[inline(always)]
    fn set<S: Simd, const N: usize>(&mut self, s: S, r: usize, digits: [Pair<S>; N]) {
        for d in 0..N {
            s.write(&mut self.0[r][d][..S::WORDS / 2], digits[d][0]);
            s.write(&mut self.0[r][d][S::WORDS / 2..S::WORDS], digits[d][1]);
        }
    }
}

/// The packed operands of a tile. A row of A has `stride` vectors for each plane, and the panel a vector for each
/// plane and term.
#[derive(Clone, Copy)]
pub(super) struct Tile<'a, S: Simd> {
    pub(super) s: S,
    pub(super) a: &'a [S::V],
    pub(super) panel: &'a [S::V],
    pub(super) planes: usize,
    pub(super) stride: usize,
    pub(super) depth: usize,
}

impl<S: Simd> Tile<'_, S> {
    /// The microkernel: the sums of plane q, which wrap. With `FOLDS`, the bits of the sums from [`FOLD_BITS`] on move
    /// to `tops` after every `span` terms.
    #[inline(always)]
    fn sums<const FOLDS: bool>(self, q: usize, span: usize, out: &mut [Pair<S>; MAX_MR], tops: &mut [S::V; MAX_MR]) {
        let (s, row_words) = (self.s, self.planes * self.stride * S::WORDS);
        assert!(q < self.planes && self.depth <= self.stride * S::WORDS && span > 0);
        let mut a = self.a[..S::MR * self.planes * self.stride][q * self.stride..].as_ptr().cast::<u32>();
        let mut terms = &self.panel[q * self.depth..][..self.depth];
        let mut sums = [[s.zero(); 2]; MAX_MR];
        while !terms.is_empty() {
            let some = terms.split_off(..if FOLDS { span.min(terms.len()) } else { terms.len() }).unwrap_or_default();
            for &b in some {
                let b_odd = s.odd_words(b);
                for r in 0..S::MR {
                    // SAFETY: A has MR rows, in each of which this plane has a word for every term.
                    let sum = s.dot_words(sums[r], s.splat(unsafe { *a.add(r * row_words) }), b, b_odd);
                    sums[r] = [s.pinned(sum[0]), s.pinned(sum[1])];
                }
                a = a.wrapping_add(1);
            }
            if FOLDS {
                // The compiler must leave the tops in memory, and the registers to the sums.
                let tops = std::hint::black_box(&mut *tops);
                for r in 0..S::MR {
                    tops[r] = s.add::<u32>(tops[r], s.shr_i32(s.word_sums(sums[r])[1], FOLD_BITS - 32));
                    sums[r] = Twice(s).and(sums[r], Twice(s).splat((1_u64 << FOLD_BITS) - 1));
                }
            }
        }
        out[..S::MR].copy_from_slice(&sums[..S::MR]);
    }
}

/// One way to multiply 64-bit residues. It leaves each cell as N digits.
pub(super) trait Limbs<const N: usize>: Copy {
    const PLANES: usize;
    /// Whether it is compiled only for the widest vectors.
    const NEEDS_AVX512: bool = false;

    /// KC, the most terms in a sum.
    fn kc(self) -> usize;
    /// The bits from one digit to the next.
    fn digit_bits(self) -> u32;
    /// What is added to each digit to keep it positive, if they are short enough to be read in lanes.
    fn biases(self) -> Option<[u64; N]> {
        None
    }
    /// The planes of two vectors of residues. `halves` gives the low and the high words of 64-bit lanes in the order
    /// that the operand needs.
    fn split<S: Simd>(self, s: S, cells: Pair<S>, halves: impl Fn(Pair<S>) -> Pair<S>) -> [S::V; MAX_PLANES];
    fn multiply<S: Simd>(self, tile: Tile<S>, digits: &mut TileDigits);
}

/// Karatsuba's method on two signed limbs of a centred residue: planes of the low limbs, the high limbs and their sums.
#[derive(Clone, Copy)]
pub(super) struct Halves {
    p: u64,
    bits: u32,
    /// The greatest size in each plane.
    sizes: [u64; 3],
}

impl Halves {
    /// Below this KC, folding the sums costs less than reducing them.
    const LEAST_KC: usize = 128;
    const BIAS: u64 = 1 << 62;

    fn new(p: u64) -> Self {
        let bits = ((p / 2).ilog2() + 2) / 2;
        let (low, high) = (1 << (bits - 1), (p / 2 + (1 << (bits - 1))) >> bits);
        Self { p, bits, sizes: [low, high, low + high] }
    }

    /// For p up to about 2^55.
    pub(super) fn serving(p: u64) -> Option<Self> {
        (p < 1 << 58).then(|| Self::new(p)).filter(|halves| halves.kc() >= Self::LEAST_KC)
    }
}

impl Limbs<4> for Halves {
    const PLANES: usize = 3;

    /// The third plane's sum may wrap, as long as the sums of low·low, of high·high and of the cross terms stay within
    /// half the bias.
    fn kc(self) -> usize {
        let [low, high, _] = self.sizes;
        MAX_KC.min((Self::BIAS / 2 / (low * low).max(high * high).max(2 * low * high)) as usize)
    }

    fn digit_bits(self) -> u32 {
        self.bits
    }

    /// The sums are carried, so only the last digit has a sign. As p exceeds 2^32, it has at most 47 bits.
    #[inline(always)]
    fn biases(self) -> Option<[u64; 4]> {
        Some([0, 0, 0, Self::BIAS >> self.bits])
    }

    #[inline(always)]
    fn split<S: Simd>(self, s: S, cells: Pair<S>, halves: impl Fn(Pair<S>) -> Pair<S>) -> [S::V; MAX_PLANES] {
        let (two, rounding) = (Twice(s), 1_u64 << (self.bits - 1));
        let rounded = two.add::<u64>(cells, two.splat(rounding));
        let [lower, upper] =
            halves(two.add_if_less::<u64>(rounded, two.splat(self.p / 2), cells, two.splat(self.p.wrapping_neg())));
        let low = s.sub::<u32>(s.and(lower, s.splat(2 * rounding as u32 - 1)), s.splat(rounding as u32));
        let high = s.or(s.shr::<u32>(lower, self.bits), s.shl::<u32>(upper, 32 - self.bits));
        [low, high, s.add::<u32>(low, high), low, low]
    }

    #[inline(always)]
    fn multiply<S: Simd>(self, tile: Tile<S>, digits: &mut TileDigits) {
        let (s, two) = (tile.s, Twice(tile.s));
        let mut sums = [[two.zero(); MAX_MR]; 3];
        for (q, sums) in sums.iter_mut().enumerate() {
            tile.sums::<false>(q, 1, sums, &mut [s.zero(); _]);
        }
        let (bias, mask) = (two.splat(Self::BIAS - (Self::BIAS >> self.bits)), two.splat((1_u64 << self.bits) - 1));
        for r in 0..S::MR {
            let cross = two.sub::<u64>(two.sub::<u64>(sums[2][r], sums[0][r]), sums[1][r]);
            let mut all = [sums[0][r], cross, sums[1][r], two.splat(Self::BIAS >> self.bits)];
            for d in 0..3 {
                let sum = two.add::<u64>(two.add::<u64>(all[d], bias), all[3]);
                (all[d], all[3]) = (two.and(sum, mask), two.shr::<u64>(sum, self.bits));
            }
            digits.set(s, r, all);
        }
    }
}

/// The bits that stay in a sum when it is folded.
const FOLD_BITS: u32 = 40;

/// [`Halves`] for limbs so long that their sums must be folded every few terms.
#[derive(Clone, Copy)]
pub(super) struct FoldedHalves {
    halves: Halves,
    /// The terms that each plane can add to a folded sum.
    spans: [usize; 3],
}

impl FoldedHalves {
    /// With a shorter span, [`Thirds`] is faster.
    const LEAST_SPAN: usize = 2;
    /// A digit is the difference of three folded sums, plus that of three tops times at most 2^13.
    const BIAS: u64 = 1 << 47;

    /// For p from 2^54 to a little over 2^61.
    pub(super) fn serving(p: u64) -> Option<Self> {
        let halves = (1 << 54..1 << 62).contains(&p).then(|| Halves::new(p))?;
        let spans = halves.sizes.map(|size| (((1 << 63) - (1 << FOLD_BITS)) / (size * size)) as usize);
        (spans[2] >= Self::LEAST_SPAN).then_some(Self { halves, spans })
    }
}

impl Limbs<4> for FoldedHalves {
    const PLANES: usize = 3;

    /// Each fold adds at most 2^23 to a top, which has 32 bits.
    fn kc(self) -> usize {
        MAX_KC.min(255 * self.spans[2])
    }

    fn digit_bits(self) -> u32 {
        self.halves.bits
    }

    #[inline(always)]
    fn biases(self) -> Option<[u64; 4]> {
        Some([Self::BIAS; 4])
    }

    #[inline(always)]
    fn split<S: Simd>(self, s: S, cells: Pair<S>, halves: impl Fn(Pair<S>) -> Pair<S>) -> [S::V; MAX_PLANES] {
        self.halves.split(s, cells, halves)
    }

    #[inline(always)]
    fn multiply<S: Simd>(self, tile: Tile<S>, digits: &mut TileDigits) {
        let (s, two) = (tile.s, Twice(tile.s));
        // The tops start from 2^31, so that they can be widened without their sign.
        let (mut sums, mut tops) = ([[two.zero(); MAX_MR]; 3], [[s.splat(1_u32 << 31); MAX_MR]; 3]);
        for q in 0..3 {
            tile.sums::<true>(q, self.spans[q], &mut sums[q], &mut tops[q]);
        }
        let (bias, start, gap) = (two.splat(Self::BIAS), two.splat(1_u64 << 31), FOLD_BITS - self.halves.bits);
        for r in 0..S::MR {
            let mut raised = [two.zero(); 3];
            for q in 0..3 {
                raised[q] = two.shl::<u64>(two.sub::<u64>(s.longs_of_words(tops[q][r]), start), gap);
            }
            let cross = two.sub::<u64>(two.sub::<u64>(sums[2][r], sums[0][r]), sums[1][r]);
            let raised_cross = two.sub::<u64>(two.sub::<u64>(raised[2], raised[0]), raised[1]);
            let mut all =
                [sums[0][r], two.add::<u64>(cross, raised[0]), two.add::<u64>(sums[1][r], raised_cross), raised[1]];
            for digit in &mut all {
                *digit = two.add::<u64>(*digit, bias);
            }
            digits.set(s, r, all);
        }
    }
}

/// Toom's method on three limbs, for every p. The planes hold a₀ + a₁·X + a₂·X² at 0, ∞, 1, −1 and 2, and are below 2^24
/// in size. Their sums are the values of the sum of products c₀ + c₁·X + … + c₄·X⁴, whose coefficients are below 2^55.
#[derive(Clone, Copy)]
pub(super) struct Thirds;

impl Thirds {
    const BITS: u32 = 22;
}

impl Limbs<3> for Thirds {
    const PLANES: usize = 5;

    fn kc(self) -> usize {
        MAX_KC * 3 / 4
    }

    fn digit_bits(self) -> u32 {
        2 * Self::BITS
    }

    #[inline(always)]
    fn split<S: Simd>(self, s: S, cells: Pair<S>, halves: impl Fn(Pair<S>) -> Pair<S>) -> [S::V; MAX_PLANES] {
        let ([lower, upper], mask) = (halves(cells), s.splat((1_u32 << Self::BITS) - 1));
        let middle = s.and(s.or(s.shr::<u32>(lower, Self::BITS), s.shl::<u32>(upper, 32 - Self::BITS)), mask);
        let (low, high) = (s.and(lower, mask), s.shr::<u32>(upper, 2 * Self::BITS - 32));
        let (even, above) = (s.add::<u32>(low, high), s.add::<u32>(middle, s.add::<u32>(high, high)));
        [
            low,
            high,
            s.add::<u32>(even, middle),
            s.sub::<u32>(even, middle),
            s.add::<u32>(low, s.add::<u32>(above, above)),
        ]
    }

    #[inline(always)]
    fn multiply<S: Simd>(self, tile: Tile<S>, digits: &mut TileDigits) {
        let (s, two) = (tile.s, Twice(tile.s));
        let mut sums = [[two.zero(); MAX_MR]; 5];
        for (q, sums) in sums.iter_mut().enumerate() {
            tile.sums::<false>(q, 1, sums, &mut [s.zero(); _]);
        }
        let mask = two.splat((1_u64 << Self::BITS) - 1);
        for r in 0..S::MR {
            let [c0, c4, at_one, at_minus_one, at_two] = [sums[0][r], sums[1][r], sums[2][r], sums[3][r], sums[4][r]];
            let odd = two.shr::<u64>(two.sub::<u64>(at_one, at_minus_one), 1);
            let c2 = two.sub::<u64>(two.sub::<u64>(at_one, odd), two.add::<u64>(c0, c4));
            let even_at_two = two.add::<u64>(c0, two.shl::<u64>(two.add::<u64>(c2, two.shl::<u64>(c4, 2)), 2));
            let c3 = third(two, two.sub::<u64>(two.shr::<u64>(two.sub::<u64>(at_two, even_at_two), 1), odd));
            let c1 = two.sub::<u64>(odd, c3);
            // An odd coefficient gives its low bits to the even one below it, and the rest to the one above.
            let first = two.add::<u64>(c0, two.shl::<u64>(two.and(c1, mask), Self::BITS));
            let from_odd =
                two.add::<u64>(two.shr::<u64>(c1, Self::BITS), two.shl::<u64>(two.and(c3, mask), Self::BITS));
            digits.set(s, r, [first, two.add::<u64>(c2, from_odd), two.add::<u64>(c4, two.shr::<u64>(c3, Self::BITS))]);
        }
    }
}

/// x/3 for multiples of 3 in 64-bit lanes: x times 0xaaaa_aaaa_aaaa_aaab.
#[inline(always)]
fn third<L: Lanes>(s: L, x: L::V) -> L::V {
    let (low, high) = (s.splat(0xaaaa_aaab_u64), s.splat(0xaaaa_aaaa_u64));
    let cross = s.add::<u64>(s.mul_even_u32(x, high), s.mul_even_u32(s.odd_words(x), low));
    s.add::<u64>(s.mul_even_u32(x, low), s.shl::<u64>(cross, 32))
}

/// Whole residues up to 2^52, for IFMA. The two planes hold the first and the second vector of each pair.
#[derive(Clone, Copy)]
pub(super) struct Fused(Ifma);

impl Fused {
    pub(super) fn serving(ring: &Wide) -> Option<Self> {
        ring.cpu().features.ifma().filter(|_| ring.p() <= 1 << 52).map(Self)
    }
}

impl Limbs<2> for Fused {
    const PLANES: usize = 2;
    const NEEDS_AVX512: bool = true;

    /// Each term adds less than 2^52 to each digit.
    fn kc(self) -> usize {
        MAX_KC
    }

    fn digit_bits(self) -> u32 {
        52
    }

    #[inline(always)]
    fn split<S: Simd>(self, _: S, [first, second]: Pair<S>, _: impl Fn(Pair<S>) -> Pair<S>) -> [S::V; MAX_PLANES] {
        [first, second, first, first, first]
    }

    #[inline(always)]
    fn multiply<S: Simd>(self, tile: Tile<S>, digits: &mut TileDigits) {
        let (Tile { s, stride, depth, .. }, lanes) = (tile, S::WORDS / 2);
        let a: &[u64] = bytemuck::cast_slice(&tile.a[..S::MR * 2 * stride]);
        assert!(depth <= stride * S::WORDS);
        for v in 0..2 {
            let mut sums = [[s.zero(); 2]; MAX_MR];
            for (run, terms) in tile.panel[v * depth..][..depth].chunks(lanes).enumerate() {
                let first = (run % 2 * stride + run / 2) * lanes;
                for (l, &b) in terms.iter().enumerate() {
                    for r in 0..S::MR {
                        // SAFETY: each of the MR rows has both planes, which hold every term between them.
                        let a = s.splat(unsafe { *a.get_unchecked(r * 2 * stride * lanes + first + l) });
                        sums[r] = [s.add_low_52(self.0, sums[r][0], a, b), s.add_high_52(self.0, sums[r][1], a, b)];
                    }
                }
            }
            for r in 0..S::MR {
                for d in 0..2 {
                    s.write(&mut digits.0[r][d][v * lanes..][..lanes], sums[r][d]);
                }
            }
        }
    }
}
