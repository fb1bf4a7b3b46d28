//! Copies between any two layouts, with a vectorised transposition.

use crate::kernels::simd::prefetch;
use crate::view::{Mat, MatMut, Matrix};

/// z = x, bit for bit.
#[inline(never)]
pub fn copy<T: Copy>(z: MatMut<T>, x: Mat<T>) {
    assert!((z.rows(), z.cols()) == (x.rows(), x.cols()));
    let turn = z.layout().is_column_major();
    let (mut z, x) = (z.transposed_if(turn), x.transposed_if(turn));
    if z.layout().is_empty() {
        return;
    }
    if z.layout().has_contiguous_rows() && x.layout().has_contiguous_rows() {
        (0..z.rows()).for_each(|i| z.row_mut(i).copy_from_slice(x.row(i)));
    } else if x.layout().is_column_major() {
        // A tile spans whole cache lines of both.
        let side = (64 / size_of::<T>()).max(16);
        for (i, j, tile) in z.tiles(side, side) {
            let source = x.block(i..i + tile.rows(), j..j + tile.cols());
            // Each column of the source lies in another page, where the processor will not look ahead.
            for next in j + side..x.cols().min(j + 2 * side) {
                prefetch(x.address(i, next));
                prefetch(x.address(i + tile.rows() - 1, next));
            }
            transpose_tile(tile, source);
        }
    } else {
        copy_cells(z, x);
    }
}

fn copy_cells<T: Copy>(mut z: MatMut<T>, x: Mat<T>) {
    for i in 0..z.rows() {
        for j in 0..z.cols() {
            // SAFETY: the cell is in both views, which have the same shape.
            unsafe { *z.address(i, j) = *x.address(i, j) }
        }
    }
}

#[inline(always)]
fn transpose_tile<T: Copy>(mut z: MatMut<T>, x: Mat<T>) {
    #[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
    if matches!(size_of::<T>(), 1 | 2 | 4 | 8) && z.layout().col_stride == 1 && x.layout().row_stride == 1 {
        let side = 16 / size_of::<T>();
        if z.rows().min(z.cols()) >= side {
            // The last square of each dimension moves back to fit, and copies some cells twice.
            let starts = |len: usize| (0..len).step_by(side).map(move |start| start.min(len - side));
            for j in starts(z.cols()) {
                for i in starts(z.rows()) {
                    // SAFETY: the square is in both views, in contiguous rows of z and contiguous columns of x.
                    unsafe {
                        transpose_square(z.address(i, j), z.layout().row_stride, x.address(i, j), x.layout().col_stride)
                    }
                }
            }
            return;
        }
    }
    copy_cells(z.reborrow(), x);
}

/// Transposes a square of 16-byte lines, by zipping line i with line i + side/2 once for each bit of the side.
/// Every CPU of these architectures has 16-byte vectors, so there is no dispatch.
///
/// # Safety
/// The square's lines must be readable from `x` and writable from `z`, at the given strides.
#[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
#[inline(always)]
unsafe fn transpose_square<T>(z: *mut T, z_stride: isize, x: *const T, x_stride: isize) {
    let side = 16 / size_of::<T>();
    let mut lines: [Line; 16] = bytemuck::Zeroable::zeroed();
    for (i, line) in lines[..side].iter_mut().enumerate() {
        // SAFETY: the caller's obligation.
        *line = unsafe { x.offset(i as isize * x_stride).cast::<Line>().read_unaligned() };
    }
    for _ in 0..side.ilog2() {
        let before = lines;
        for i in 0..side / 2 {
            [lines[2 * i], lines[2 * i + 1]] = zip::<T>(before[i], before[i + side / 2]);
        }
    }
    for (i, line) in lines[..side].iter().enumerate() {
        // SAFETY: the caller's obligation.
        unsafe { z.offset(i as isize * z_stride).cast::<Line>().write_unaligned(*line) };
    }
}

#[cfg(target_arch = "x86_64")]
type Line = std::arch::x86_64::__m128i;
#[cfg(target_arch = "aarch64")]
type Line = std::arch::aarch64::uint8x16_t;

/// The elements of `a` and `b` alternating.
#[cfg(target_arch = "x86_64")]
#[inline(always)]
fn zip<T>(a: Line, b: Line) -> [Line; 2] {
    use std::arch::x86_64::*;
    // SAFETY: SSE2 is part of x86-64.
    unsafe {
        match size_of::<T>() {
            1 => [_mm_unpacklo_epi8(a, b), _mm_unpackhi_epi8(a, b)],
            2 => [_mm_unpacklo_epi16(a, b), _mm_unpackhi_epi16(a, b)],
            4 => [_mm_unpacklo_epi32(a, b), _mm_unpackhi_epi32(a, b)],
            _ => [_mm_unpacklo_epi64(a, b), _mm_unpackhi_epi64(a, b)],
        }
    }
}

/// The elements of `a` and `b` alternating.
#[cfg(target_arch = "aarch64")]
#[inline(always)]
fn zip<T>(a: Line, b: Line) -> [Line; 2] {
    use bytemuck::cast;
    use std::arch::aarch64::*;
    // SAFETY: NEON is part of AArch64.
    unsafe {
        match size_of::<T>() {
            1 => [vzip1q_u8(a, b), vzip2q_u8(a, b)],
            2 => cast([vzip1q_u16(cast(a), cast(b)), vzip2q_u16(cast(a), cast(b))]),
            4 => cast([vzip1q_u32(cast(a), cast(b)), vzip2q_u32(cast(a), cast(b))]),
            _ => cast([vzip1q_u64(cast(a), cast(b)), vzip2q_u64(cast(a), cast(b))]),
        }
    }
}

/// `x` itself if its rows are contiguous, or else its copy in `staging`, with padded rows if there is room.
pub(crate) fn with_contiguous_rows<'a, T: bytemuck::Pod>(x: Mat<'a, T>, staging: &'a mut [T]) -> Mat<'a, T> {
    if x.layout().has_contiguous_rows() {
        return x;
    }
    let padded = Matrix::<T>::stride_for(x.cols());
    let stride = if x.rows() * padded <= staging.len() { padded } else { x.cols() };
    let mut staged = MatMut::row_major(staging, x.rows(), x.cols(), stride);
    copy(staged.reborrow(), x);
    staged.into_view()
}
