//! Toom's method for residues of up to 32 bits, in five products of shorts.
//!
//! A centred residue is a₀ + a₁·X + a₂·X² at X = 2^11, with a₀ and a₁ in −2^10..2^10 and a₂ at most 2^9 in size. The
//! planes hold that polynomial at 0, ∞, 1, −1 and 2. Their sums, which may wrap, are the values of the sum of products
//! c₀ + c₁·X + … + c₄·X⁴. They give c₀ and c₄, and twice each other coefficient, mod 2^32.

use crate::kernels::blas::product::microkernels;
use crate::kernels::blas::product::operands::{Sums, Tile};
use crate::kernels::blas::product::scheme::{Residues, Scheme};
use crate::kernels::blas::product::setup::{Bound, MAX_MR, MAX_PLANES, Planes, Request};
use crate::kernels::blas::product::vectors::{Reading, Total, Vectors};
use crate::kernels::simd::{ByteDot, Lanes, Pairing, Simd, Twice};

const BITS: u32 = 11;

pub(super) struct Toom;

impl<S: Simd> Scheme<S> for Toom {
    /// Only with VNNI can five planes of shorts beat one of words.
    const EXISTS: bool = matches!(S::BYTE_DOT, ByteDot::UnsignedQuads);
    const ABOVE: u64 = 1 << 24;
    const PLANES: Planes = [2; 5];
    const COST: usize = 10;
    const PAIRED: usize = 5;

    /// A term adds more than −2^21 and at most 2^21 to c₁ and c₂, and half that to c₃. So with 512 terms, −2c₁, −2c₂
    /// and 2c₃ fit 32 bits.
    #[inline(always)]
    fn bound(request: Request) -> Option<Bound> {
        let pairs = request.pairs_as::<S>(Pairing::Half);
        let serves = request.p > request.cpu.tuning.toom_above[usize::from(pairs)];
        serves.then(|| Bound::new(<Self as Scheme<S>>::PLANES, 512).pairing(5, pairs))
    }

    #[inline(always)]
    fn split(s: S, residues: Residues<S::V>, _: f32) -> [S::V; MAX_PLANES] {
        evaluate(s, residues.centred)
    }

    #[inline(always)]
    fn multiply(tile: Tile<S>, out: &mut Sums<S>) {
        let mut last = [[[tile.s.zero(); 2]; MAX_MR]; MAX_PLANES - 3];
        for (q, sums) in out.iter_mut().chain(&mut last).enumerate() {
            microkernels::shorts(tile, q, sums);
        }
        for r in 0..S::MR {
            [out[0][r], out[1][r], out[2][r]] =
                interpolate(Twice(tile.s), [out[0][r], out[1][r], out[2][r], last[0][r], last[1][r]]);
        }
    }

    fn reading(_: &Bound) -> Reading {
        Reading::Digits { weights: [1 << (2 * BITS), 1 << (4 * BITS)], first_is_signed: true }
    }

    #[inline(always)]
    fn total<L: Lanes>(vectors: Vectors<L>, [low, middle, high]: [L::V; 3]) -> Total<L::V> {
        vectors.residue([vectors.unsigned(low), vectors.unsigned(middle), vectors.unsigned(high)])
    }
}

/// The lowest digit of x, and the rest. Adding half a unit before the shift could overflow.
#[inline(always)]
fn split<S: Lanes>(s: S, x: S::V) -> [S::V; 2] {
    let rest = s.shr_i32(s.add::<u32>(s.shr_i32(x, BITS - 1), s.splat(1_u32)), 1);
    [s.sub::<u32>(x, s.shl::<u32>(rest, BITS)), rest]
}

/// The planes of centred residues in 32-bit lanes.
#[inline(always)]
fn evaluate<S: Lanes>(s: S, x: S::V) -> [S::V; 5] {
    let [low, rest] = split(s, x);
    let [middle, high] = split(s, rest);
    let even = s.add::<u32>(low, high);
    let upper = s.add::<u32>(middle, s.add::<u32>(high, high));
    [low, high, s.add::<u32>(even, middle), s.sub::<u32>(even, middle), s.add::<u32>(low, s.add::<u32>(upper, upper))]
}

/// The sum of products as three signed digits, from the sums of the planes.
#[inline(always)]
fn interpolate<S: Lanes>(s: S, [c0, c4, at_one, at_minus_one, at_two]: [S::V; 5]) -> [S::V; 3] {
    const INVERSE_OF_3: u32 = 0xaaaa_aaab;
    let minus_2c2 = s.sub::<u32>(s.shl::<u32>(s.add::<u32>(c0, c4), 1), s.add::<u32>(at_one, at_minus_one));
    let minus_2c1_2c3 = s.sub::<u32>(at_minus_one, at_one);
    let even_at_two = s.sub::<u32>(s.add::<u32>(c0, s.shl::<u32>(c4, 4)), s.shl::<u32>(minus_2c2, 1));
    let twice_c3 =
        s.mul_lo::<u32>(s.add::<u32>(s.sub::<u32>(at_two, even_at_two), minus_2c1_2c3), s.splat(INVERSE_OF_3));
    let minus_2c1 = s.add::<u32>(minus_2c1_2c3, twice_c3);
    // An odd coefficient gives its low bits to the even one below it, and the rest to the one above.
    let low_bits = s.splat((2_u32 << BITS) - 1);
    let carried = s.add::<u32>(s.shr_i32(minus_2c2, 1), s.shr_i32(minus_2c1, BITS + 1));
    [
        s.sub::<u32>(c0, s.shl::<u32>(s.and(minus_2c1, low_bits), BITS - 1)),
        s.sub::<u32>(s.shl::<u32>(s.and(twice_c3, low_bits), BITS - 1), carried),
        s.add::<u32>(c4, s.shr_i32(twice_c3, BITS + 1)),
    ]
}
