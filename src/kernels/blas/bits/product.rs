//! The product on planes of bits.

use super::cells::{STAGED_ROWS, pack, unpack};
use super::tables::{Indices, STRIP, TABLE_WORDS, WORDS, four_russians, indices_of};
use crate::cpu::Cpu;
use crate::element::Element;
use crate::error::Result;
use crate::kernels::blas::op::Scalars;
use crate::kernels::simd::{MAX_BYTES, dispatch};
use crate::modulus::Modulus;
use crate::view::{Mat, MatMut};
use bytemuck::cast_slice_mut;

/// Rows of C in one pass. They share the cost of the tables.
const BLOCK_ROWS: usize = 2048;
/// Terms in one pass, times the planes.
const BLOCK_DEPTH: usize = 2048;

/// Bytes of the packed A, B and C of a pass, of the tables, and of the staging area.
fn workspace_parts<E>(planes: usize, m: usize, n: usize, k: usize) -> [usize; 5] {
    let (rows, depth) = (m.min(BLOCK_ROWS), k.min(BLOCK_DEPTH / planes).next_multiple_of(64));
    let [a, b, c, tables] =
        [rows * depth / 4, depth * MAX_BYTES, rows * MAX_BYTES, 8 * TABLE_WORDS].map(|one| planes * one);
    let staged = STAGED_ROWS * (depth.max(n.min(STRIP)) * size_of::<E>() + 64);
    [a, b, c, tables, staged].map(|bytes| bytes.next_multiple_of(MAX_BYTES))
}

/// Bytes of workspace that suffice for any product up to m × k times k × n.
pub(crate) fn workspace_bytes<E>(planes: usize, m: usize, n: usize, k: usize) -> usize {
    workspace_parts::<E>(planes, m, n, k).iter().sum()
}

/// C = α·A·B + β·C mod P + 1. The other arguments are as for the packed product.
pub(crate) fn multiply<E: Element, const P: usize>(
    modulus: &Modulus, c: MatMut<E>, a: Mat<E>, b: Mat<E>, scalars: Scalars, mut workspace: &mut [u8],
    advance: &dyn Fn(usize) -> Result<()>,
) -> Result<()> {
    let (m, n, k) = (c.rows(), c.cols(), a.cols());
    let [a_bits, b_bits, c_bits, tables, staging] = workspace_parts::<E>(P, m, n, k)
        .map(|bytes| cast_slice_mut::<u8, u64>(workspace.split_off_mut(..bytes).expect("enough workspace")));
    let (staging, (indices, _)) = (cast_slice_mut::<_, E>(staging), Indices::within(a_bits).as_chunks_mut::<P>());
    for (i, _, mut c) in c.tiles(BLOCK_ROWS, n) {
        for l in (0..k).step_by(BLOCK_DEPTH / P) {
            let (rows, depth) = (c.rows(), (BLOCK_DEPTH / P).min(k - l));
            // Word w of all rows of A lies together.
            let indices = &mut indices[..rows * depth.div_ceil(64)];
            pack(modulus, a.block(i..i + rows, l..l + depth), staging, |i, w, planes| {
                indices[w * rows + i] = planes.map(indices_of)
            });
            for (_, j, c) in c.reborrow().tiles(rows, STRIP) {
                pack::<E, P>(modulus, b.block(l..l + depth, j..j + c.cols()), staging, |i, w, planes| {
                    (0..P).for_each(|q| b_bits[(i * P + q) * WORDS + w] = planes[q])
                });
                let c_bits = &mut c_bits[..rows * P * WORDS];
                c_bits.fill(0);
                add_product(modulus.cpu(), c_bits, indices, b_bits, c.cols(), tables);
                advance(rows * depth * c.cols())?;
                let scalars = if l == 0 { scalars } else { scalars.accumulating() };
                unpack::<E, P>(modulus, c, cast_slice_mut(c_bits), scalars, staging);
            }
        }
    }
    Ok(())
}

/// c += a·b on one strip, whose rows hold their planes one after another. `a` has a word of all rows for each 64 rows of
/// b. Rows of b past the depth meet only zeros of a.
pub(crate) fn add_product<const P: usize>(
    cpu: Cpu, c: &mut [u64], a: &[[Indices; P]], b: &[u64], columns: usize, tables: &mut [u64],
) {
    #[cfg(target_arch = "x86_64")]
    if let (1, Some(gfni)) = (P, cpu.features.gfni()) {
        return super::blocks::add_product(gfni, cast_slice_mut(c), a.as_flattened(), bytemuck::cast_slice(b));
    }
    dispatch!(cpu, |s| four_russians(s, c, a, b, columns, tables))
}
