//! Walking along one plane of a tile's packed operands. The bounds are checked once, before the loop.

use super::setup::{MAX_MR, Packing, Setup};
use crate::kernels::simd::{Lanes, Simd};
use std::marker::PhantomData;
use std::ops::Range;

/// One 32-bit sum for each cell of a tile, by row and vector.
pub(super) type Plane<S> = [[<S as Lanes>::V; 2]; MAX_MR];

/// The sums of one tile. Those of bytes and shorts have the index of their plane. The 64-bit sums of words are at 0
/// (low halves) and 2 (high halves). Toom's are three digits.
pub(super) type Sums<S> = [Plane<S>; 3];

/// The packed operands of one tile.
#[derive(Clone, Copy)]
pub(crate) struct Tile<'a, S> {
    pub s: S,
    pub setup: &'a Setup,
    pub packing: &'a Packing,
    /// MR rows of A.
    pub a: &'a [u8],
    pub panel: &'a [u8],
    /// Whether the second vector of each row is wanted.
    pub wide: bool,
}

/// One plane of a tile's operands: a number of [`Step`]s.
#[derive(Clone, Copy)]
pub(crate) struct Operands<'a, S> {
    first: Step<'a, S>,
    steps: usize,
}

/// A word of each row of A, and two vectors of B.
#[derive(Clone, Copy)]
pub(crate) struct Step<'a, S> {
    s: S,
    a: *const u8,
    row_bytes: usize,
    b: *const u8,
    borrow: PhantomData<&'a [u8]>,
}

impl<'a, S: Simd> Tile<'a, S> {
    /// Plane q, whose elements have `width` bytes.
    #[inline(always)]
    pub(crate) fn plane(self, q: usize, width: usize) -> Operands<'a, S> {
        let Self { s, packing, a, panel, .. } = self;
        let (a, b) = (&a[packing.in_row[q]..], &panel[packing.in_panel[q]..]);
        let (row_bytes, steps) = (packing.row_bytes, packing.depth / 4 * width);
        assert!((row_bytes | steps) >> 32 == 0 && b.as_ptr().cast::<S::V>().is_aligned());
        assert!((S::MR - 1) * row_bytes + 4 * steps <= a.len() && 2 * S::BYTES * steps <= b.len());
        Operands { first: Step { s, a: a.as_ptr(), row_bytes, b: b.as_ptr(), borrow: PhantomData }, steps }
    }

    /// The vectors of each row that are wanted.
    #[inline(always)]
    pub(crate) fn vectors(self) -> Range<usize> {
        0..1 + usize::from(self.wide)
    }
}

impl<'a, S: Simd> Operands<'a, S> {
    #[inline(always)]
    pub(crate) fn len(self) -> usize {
        self.steps
    }

    /// For `index < self.steps`.
    #[inline(always)]
    fn at(self, index: usize) -> Step<'a, S> {
        let Step { a, b, .. } = self.first;
        Step { a: a.wrapping_add(4 * index), b: b.wrapping_add(2 * S::BYTES * index), ..self.first }
    }

    /// Those of the steps in `range` that exist.
    #[inline(always)]
    pub(crate) fn steps(self, range: Range<usize>) -> impl Iterator<Item = Step<'a, S>> {
        (range.start..range.end.min(self.steps)).map(move |index| self.at(index))
    }

    /// Steps 2i and 2i + 1, for the i in `range` for which both exist.
    #[inline(always)]
    pub(crate) fn pairs(self, range: Range<usize>) -> impl Iterator<Item = Pair<'a, S>> {
        (range.start..range.end.min(self.steps / 2)).map(move |pair| Pair(self.at(2 * pair), self.at(2 * pair + 1)))
    }

    /// The last step, if it belongs to no pair.
    #[inline(always)]
    pub(crate) fn unpaired(self) -> Option<Step<'a, S>> {
        (self.steps % 2 == 1).then(|| self.at(self.steps - 1))
    }
}

/// For every step or pair.
pub(crate) const ALL: Range<usize> = 0..usize::MAX;

impl<S: Simd> Step<'_, S> {
    /// The word of this row in every lane.
    #[inline(always)]
    pub(crate) fn a(self, row: usize) -> S::V {
        assert!(row < S::MR);
        // SAFETY: `Tile::plane` has checked that each row of the tile has this step.
        self.s.splat(unsafe { self.a.add(row * self.row_bytes).cast::<u32>().read_unaligned() })
    }

    #[inline(always)]
    pub(crate) fn b(self, vector: usize) -> S::V {
        // SAFETY: `Tile::plane` has checked that the panel has both vectors of this step.
        unsafe { self.s.load(self.b.add(vector % 2 * S::BYTES)) }
    }

    /// The first N vectors.
    #[inline(always)]
    pub(crate) fn all_b<const N: usize>(self) -> [S::V; N] {
        let mut vectors = [self.s.zero(); N];
        for v in 0..N {
            vectors[v] = self.b(v);
        }
        vectors
    }

    /// [`Self::b`], loaded anew at each call: where registers are short, the compiler would rather keep it in one and
    /// spill a sum.
    #[inline(always)]
    pub(crate) fn b_again(self, vector: usize) -> S::V {
        // SAFETY: as for `b`, and the panel is aligned.
        unsafe { self.b.add(vector % 2 * S::BYTES).cast::<S::V>().read_volatile() }
    }
}

/// An even step and the next.
#[derive(Clone, Copy)]
pub(crate) struct Pair<'a, S>(Step<'a, S>, Step<'a, S>);

impl<'a, S: Simd> Pair<'a, S> {
    #[inline(always)]
    pub(crate) fn even(self) -> Step<'a, S> {
        self.0
    }

    #[inline(always)]
    pub(crate) fn odd(self) -> Step<'a, S> {
        self.1
    }

    /// The double that both words of this row make, in every lane.
    #[inline(always)]
    pub(crate) fn double(self, row: usize) -> S::V {
        assert!(row < S::MR);
        // SAFETY: each row of the tile has both steps, which are adjacent.
        self.0.s.splat(unsafe { self.0.a.add(row * self.0.row_bytes).cast::<u64>().read_unaligned() })
    }
}
