//! Arithmetic on the planes of 64 cells, or of a vector of cells.

use crate::kernels::simd::{Lanes, Portable};

#[inline(always)]
pub(super) fn add_lanes<S: Lanes, const P: usize>(s: S, mut x: [S::V; P], y: [S::V; P]) -> [S::V; P] {
    if P == 1 {
        x[0] = s.xor(x[0], y[0]);
        return x;
    }
    // This is set where the cells differ. Equal cells add up to their negative, and others to the value that neither has,
    // negated.
    let differ = s.xor(s.or(x[0], y[P - 1]), s.or(x[P - 1], y[0]));
    (x[0], x[P - 1]) = (s.xor(s.or(x[P - 1], y[P - 1]), differ), s.xor(s.or(x[0], y[0]), differ));
    x
}

#[inline(always)]
pub(crate) fn add<const P: usize>(x: [u64; P], y: [u64; P]) -> [u64; P] {
    add_lanes(Portable, x, y)
}

#[inline(always)]
pub(crate) fn negated<T: Copy, const P: usize>(mut x: [T; P]) -> [T; P] {
    x.swap(0, P - 1);
    x
}

/// Cell by cell.
#[inline(always)]
pub(crate) fn times<const P: usize>(x: [u64; P], y: [u64; P]) -> [u64; P] {
    std::array::from_fn(|q| x[0] & y[q] | x[P - 1] & y[P - 1 - q])
}

/// Cell j in every place.
#[inline(always)]
pub(crate) fn spread<const P: usize>(x: [u64; P], j: usize) -> [u64; P] {
    x.map(|plane| (plane >> j & 1).wrapping_neg())
}

/// A residue in every place.
#[inline(always)]
pub(super) fn constant<const P: usize>(residue: u64) -> [u64; P] {
    std::array::from_fn(|q| (residue >> q & 1).wrapping_neg())
}

/// Ones in these places, and zeros elsewhere.
#[inline(always)]
pub(crate) fn ones<const P: usize>(places: u64) -> [u64; P] {
    std::array::from_fn(|q| if q == 0 { places } else { 0 })
}

/// The places that are not zero.
#[inline(always)]
pub(crate) fn support<const P: usize>(x: [u64; P]) -> u64 {
    x[0] | x[P - 1]
}
