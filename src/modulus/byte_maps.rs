//! Multiplication by a constant of GF(2^k), as linear maps from each byte of a cell to each byte of the product.

use super::quotient::Quotient;
use crate::cpu::Gfni;
use crate::error::Result;
use crate::runtime::Buffer;

/// The words of one map: GFNI's matrix, or else the images of the 16 low and of the 16 high halves of a byte.
#[inline(always)]
pub(crate) const fn map_words(gfni: Option<Gfni>) -> usize {
    if gfni.is_some() { 1 } else { 4 }
}

/// For each byte of a constant and each of its values, the maps from the first byte to all, then from the second, and so
/// on. Those of a whole constant are the sum of its bytes'. Bits from k on count for nothing, in both factors.
pub(super) fn byte_maps(field: &Quotient, bytes: usize, gfni: Option<Gfni>) -> Result<Buffer<u64>> {
    let len = bytes * bytes * map_words(gfni);
    let mut maps = Buffer::<u64>::zeroed(bytes * 256 * len)?;
    let mut powers = [1; 64];
    (1..2 * field.degree).for_each(|e| powers[e] = field.mul(powers[e - 1], 2));
    for place in 0..8 * bytes {
        let (bit, table) = (1 << (place % 8), &mut maps[place / 8 * 256 * len..]);
        let (lower, rest) = table.split_at_mut(bit * len);
        let (own, higher) = rest.split_at_mut(len);
        for (t, map) in own.chunks_exact_mut(map_words(gfni)).enumerate() {
            let image = |j: usize| if place.max(j) < field.degree { powers[place + j] >> (8 * (t % bytes)) } else { 0 };
            let images: [u8; 8] = std::array::from_fn(|j| image(8 * (t / bytes) + j) as u8);
            for (at, byte) in bytemuck::cast_slice_mut::<_, u8>(map).iter_mut().enumerate() {
                *byte = match gfni {
                    Some(_) => (0..8).fold(0, |row, j| row | (images[j] >> (7 - at) & 1) << j),
                    None => (0..4).fold(0, |sum, j| sum ^ (images[at / 16 * 4 + j] * (at >> j & 1) as u8)),
                };
            }
        }
        for (sum, lower) in higher.chunks_exact_mut(len).zip(lower.chunks_exact(len).skip(1)) {
            (0..len).for_each(|w| sum[w] = lower[w] ^ own[w]);
        }
    }
    Ok(maps)
}
