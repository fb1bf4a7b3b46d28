//! What a scheme is: one way to multiply mod p, with its bound, its packing, its microkernels and its finish.

use super::operands::{Sums, Tile};
use super::setup::{Bound, MAX_PLANES, Planes, Request};
use super::vectors::{Reading, Total, Vectors};
use crate::kernels::simd::{Lanes, Simd};

/// The residues of a vector of cells, in 32-bit lanes.
#[derive(Clone, Copy)]
pub(crate) struct Residues<V> {
    /// In 0..p.
    pub plain: V,
    pub centred: V,
}

/// A scheme packs the operands into one to five planes of bytes, shorts (16 bits), words (32 bits) or doubles,
/// multiplies plane by plane, and combines the sums. This is its form on the instruction set `S`.
pub(crate) trait Scheme<S: Simd> {
    /// Whether `S` has the instructions. If not, the scheme is neither chosen nor compiled.
    const EXISTS: bool = true;
    /// Every modulus that it serves exceeds this, so it is not compiled for elements that hold none.
    const ABOVE: u64;
    const PLANES: Planes;
    /// The time of a multiply-add, where one of bytes takes 1.
    const COST: usize;
    /// How many of the first planes may be paired.
    const PAIRED: usize = 0;
    /// Whether a single narrow plane of A holds centred residues. That of B always does.
    const CENTRES_A: bool = true;
    /// Whether byte elements go into the plane as they are.
    const TAKES_RAW_BYTES: bool = false;
    /// Whether A's second plane is stored plus 128, because the instruction takes it unsigned. A panel then ends in 128
    /// times the sum of each column's second plane.
    const BIASED: bool = false;

    /// The bound, if the scheme serves the request. Faster schemes have been asked first.
    fn bound(request: Request) -> Option<Bound>;

    /// The value of each plane, in 32-bit lanes. `inverse_scale` is that of the bound.
    #[inline(always)]
    fn split(_s: S, residues: Residues<S::V>, _inverse_scale: f32) -> [S::V; MAX_PLANES] {
        [residues.centred; _]
    }

    /// Runs the microkernels of one tile.
    fn multiply(tile: Tile<S>, sums: &mut Sums<S>);

    fn reading(_bound: &Bound) -> Reading {
        Reading::Congruent([0; 2])
    }

    /// Combines the sums of a vector of cells.
    #[inline(always)]
    fn total<L: Lanes>(_vectors: Vectors<L>, sums: [L::V; 3]) -> Total<L::V> {
        Total::Congruent(sums[0])
    }
}
