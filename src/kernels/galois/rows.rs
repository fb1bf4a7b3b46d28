//! What the kernels of both characteristics share.

use crate::element::Lane;
use crate::kernels::simd::Simd;
use crate::view::Source;
use std::ops::Range;

/// The x and y of z = w·x + y. There may be no y.
pub(crate) type Inputs<'a, E> = (Source<&'a [E]>, Option<Source<&'a [E]>>);

/// These cells of an input to `z`.
#[inline(always)]
pub(super) fn part<'a, E>(input: Source<&'a [E]>, z: &'a [E], cells: Range<usize>) -> &'a [E] {
    &input.other().unwrap_or(z)[cells]
}

/// As much of `cells` as fills N vectors, followed by zeros.
#[inline(always)]
pub(super) fn read<S: Simd, E: Lane, const N: usize>(s: S, cells: &[E]) -> [S::V; N] {
    let (lanes, mut vectors) = (S::BYTES / size_of::<E>(), [s.zero(); N]);
    if let Some(whole) = cells.get(..N * lanes) {
        return bytemuck::pod_read_unaligned::<[S::V; N]>(bytemuck::cast_slice(whole));
    }
    for v in 0..N {
        if v * lanes < cells.len() {
            vectors[v] = s.read(&cells[v * lanes..]);
        }
    }
    vectors
}

/// Writes as much of `vectors` as fits `cells`.
#[inline(always)]
pub(super) fn write<S: Simd, E: Lane, const N: usize>(s: S, cells: &mut [E], vectors: [S::V; N]) {
    let lanes = S::BYTES / size_of::<E>();
    if let Some(whole) = cells.get_mut(..N * lanes) {
        for v in 0..N {
            s.write(&mut whole[v * lanes..][..lanes], vectors[v]);
        }
        return;
    }
    for v in 0..N {
        if v * lanes < cells.len() {
            s.write(&mut cells[v * lanes..], vectors[v]);
        }
    }
}
