//! The product mod 2, on packed bits, by the method of the Four Russians or with GFNI.

use super::transpose::{copy, with_contiguous_rows};
use crate::cpu::Cpu;
use crate::element::{Element, by_width};
use crate::error::Result;
use crate::kernels::simd::{MAX_BYTES, Simd, dispatch, prefetch};
use crate::view::{Mat, MatMut};
use bytemuck::{cast_slice, cast_slice_mut};

/// Columns of C in one pass: the bits of the widest vector.
pub(crate) const STRIP: usize = 8 * MAX_BYTES;
/// Rows of C in one pass. They share the cost of the tables.
const BLOCK_ROWS: usize = 2048;
/// Terms in one pass.
const BLOCK_DEPTH: usize = 2048;
/// How many rows ahead to prefetch, as a strip of a row is too short for the processor to notice.
const ROWS_AHEAD: usize = 6;
/// Rows that are transposed at once when an operand's rows are not contiguous.
pub(crate) const STAGED_ROWS: usize = 64;
/// Each table holds all sums of this many rows of B.
const TABLE_BITS: usize = 4;
/// Tables for one 64-bit word of A; 16 KiB at most.
const TABLES: usize = 64 / TABLE_BITS;
pub(crate) const TABLE_WORDS: usize = (TABLES << TABLE_BITS) * MAX_BYTES / 8;

/// Bytes of the packed A, B and C of a pass, of the tables, and of the staging area.
fn workspace_parts<E>(m: usize, n: usize, k: usize) -> [usize; 5] {
    let (rows, depth) = (m.min(BLOCK_ROWS), k.min(BLOCK_DEPTH).next_multiple_of(64));
    let staged = STAGED_ROWS * (depth.max(n.min(STRIP)) * size_of::<E>() + 64);
    let parts = [rows * depth / 4, depth * MAX_BYTES, rows * MAX_BYTES, 8 * TABLE_WORDS, staged];
    parts.map(|bytes| bytes.next_multiple_of(MAX_BYTES))
}

/// Bytes of workspace that suffice for any product up to m × k times k × n.
pub(crate) fn workspace_bytes<E>(m: usize, n: usize, k: usize) -> usize {
    workspace_parts::<E>(m, n, k).iter().sum()
}

/// C = A·B mod 2, or C += A·B if `accumulate`. The other arguments are as for the packed product.
pub(crate) fn multiply<E: Element>(
    cpu: Cpu, c: MatMut<E>, a: Mat<E>, b: Mat<E>, accumulate: bool, mut workspace: &mut [u8],
    advance: &dyn Fn(usize) -> Result<()>,
) -> Result<()> {
    let (m, n, k) = (c.rows(), c.cols(), a.cols());
    let [a_bits, b_bits, c_bits, tables, staging] = workspace_parts::<E>(m, n, k)
        .map(|bytes| cast_slice_mut::<u8, u64>(workspace.split_off_mut(..bytes).expect("enough workspace")));
    let staging: &mut [E] = cast_slice_mut(staging);
    for (i, _, mut c) in c.tiles(BLOCK_ROWS, n) {
        for l in (0..k).step_by(BLOCK_DEPTH) {
            let (rows, depth) = (c.rows(), BLOCK_DEPTH.min(k - l));
            // Word w of all rows of A lies together.
            let indices = &mut cast_slice_mut::<_, [[u8; 8]; 2]>(a_bits)[..rows * depth.div_ceil(64)];
            pack(cpu, a.block(i..i + rows, l..l + depth), staging, |i, w, word| {
                indices[w * rows + i] = indices_of(word).0
            });
            // SAFETY: the layout is the same, and `indices_of` has just made each of them.
            let indices = unsafe { std::slice::from_raw_parts(indices.as_ptr().cast::<Indices>(), indices.len()) };
            for (_, j, c) in c.reborrow().tiles(rows, STRIP) {
                pack(cpu, b.block(l..l + depth, j..j + c.cols()), staging, |i, w, word| {
                    b_bits[i * STRIP / 64 + w] = word
                });
                let c_bits = &mut c_bits[..rows * STRIP / 64];
                c_bits.fill(0);
                add_product(cpu, c_bits, indices, b_bits, c.cols(), tables);
                advance(rows * depth * c.cols())?;
                unpack(cpu, c, c_bits, accumulate || l > 0, staging);
            }
        }
    }
    Ok(())
}

/// For one word of A, the even and then the odd groups of four bits, each times 8 in a byte of its own. That is the
/// offset into a table in the form that a load instruction can scale.
#[derive(Clone, Copy, Default)]
#[repr(transparent)]
pub(crate) struct Indices([[u8; 8]; 2]);

#[inline(always)]
pub(crate) fn indices_of(word: u64) -> Indices {
    const PLACES: u64 = 0x7878_7878_7878_7878;
    Indices([(word << 3 & PLACES).to_le_bytes(), (word >> 1 & PLACES).to_le_bytes()])
}

/// Calls `put(i, w, bits)` with word w of each row i of `x`, padded with zeros.
pub(crate) fn pack<E: Element>(cpu: Cpu, x: Mat<E>, staging: &mut [E], mut put: impl FnMut(usize, usize, u64)) {
    for first in (0..x.rows()).step_by(STAGED_ROWS) {
        let x = with_contiguous_rows(x.block(first..x.rows().min(first + STAGED_ROWS), ..), staging);
        dispatch!(cpu, |s| for i in 0..x.rows() {
            for (w, cells) in x.row(i).chunks(64).enumerate() {
                prefetch_word(x, i + ROWS_AHEAD, w);
                put(first + i, w, parities(s, cells));
            }
        });
    }
}

#[inline(always)]
fn prefetch_word<E: Element>(x: Mat<E>, row: usize, word: usize) {
    for line in 0..size_of::<E>() {
        prefetch(x.address(row, 64 * word + line * 64 / size_of::<E>()));
    }
}

/// The low bits of up to 64 elements.
#[inline(always)]
pub(crate) fn parities<S: Simd, E: Element>(s: S, cells: &[E]) -> u64 {
    let (lanes, mut word) = (by_width!(E: 8 => S::BYTES, 16 | 32 => S::WORDS), 0);
    for v in 0..64 / lanes {
        let Some(cells) = cells.get(v * lanes..).filter(|rest| !rest.is_empty()) else { break };
        let bits = by_width!(E:
            8 => s.low_bits(s.read(cells)),
            16 | 32 => s.low_bits(s.narrow::<u8>(s.read_words(cells))) & ((1 << S::WORDS) - 1),
        );
        word |= bits << (v * lanes);
    }
    word
}

/// c = the bits of one strip, or c += those if `accumulate`.
pub(crate) fn unpack<E: Element>(cpu: Cpu, c: MatMut<E>, bits: &[u64], accumulate: bool, staging: &mut [E]) {
    for (first, _, mut c) in c.tiles(STAGED_ROWS, STRIP) {
        let bits = &bits[first * STRIP / 64..];
        if c.layout().has_contiguous_rows() {
            unpack_rows(cpu, c.reborrow(), bits, accumulate);
        } else {
            let mut staged = MatMut::row_major(staging, c.rows(), c.cols(), c.cols());
            if accumulate {
                copy(staged.reborrow(), c.view());
            }
            unpack_rows(cpu, staged.reborrow(), bits, accumulate);
            copy(c, staged.view());
        }
    }
}

fn unpack_rows<E: Element>(cpu: Cpu, c: MatMut<E>, bits: &[u64], accumulate: bool) {
    dispatch!(cpu, |s| unpack_rows_on(s, c, bits, accumulate))
}

#[inline(always)]
fn unpack_rows_on<S: Simd, E: Element>(s: S, mut c: MatMut<E>, bits: &[u64], accumulate: bool) {
    for i in 0..c.rows() {
        for w in 0..c.cols().div_ceil(64) {
            prefetch_word(c.view(), i + ROWS_AHEAD, w);
        }
        for (cells, &word) in c.row_mut(i).chunks_mut(64).zip(&bits[i * STRIP / 64..]) {
            let word = if accumulate { word ^ parities(s, cells) } else { word };
            by_width!(E:
                8 => for (v, cells) in cells.chunks_mut(S::BYTES).enumerate() {
                    s.write(cells, s.spread_bits(word >> (v * S::BYTES)));
                },
                16 | 32 => for (v, cells) in cells.chunks_mut(S::WORDS).enumerate() {
                    s.write_words(cells, s.widen::<u8>(s.spread_bits(word >> (v * S::WORDS))));
                },
            )
        }
    }
}

/// c ^= a·b on one strip, a vector of columns at a time. Rows of b past the depth meet only zeros of a.
pub(crate) fn add_product(cpu: Cpu, c: &mut [u64], a: &[Indices], b: &[u64], columns: usize, tables: &mut [u64]) {
    #[cfg(target_arch = "x86_64")]
    if let Some(gfni) = cpu.features.gfni() {
        // SAFETY: the layout is the same.
        let a = unsafe { std::slice::from_raw_parts(a.as_ptr().cast(), a.len()) };
        return super::bit_blocks::add_product(gfni, cast_slice_mut(c), a, cast_slice(b));
    }
    dispatch!(cpu, |s| four_russians(s, c, a, b, columns, tables))
}

#[inline(always)]
fn four_russians<S: Simd>(s: S, c: &mut [u64], a: &[Indices], b: &[u64], columns: usize, tables: &mut [u64]) {
    let (c, b) = (cast_slice_mut::<_, S::V>(c), cast_slice::<_, S::V>(b));
    let tables = cast_slice_mut::<_, S::V>(tables);
    let (across, tables) = (MAX_BYTES / S::BYTES, &mut tables[..TABLES << TABLE_BITS]);
    let rows = c.len() / across;
    for v in 0..columns.div_ceil(8 * S::BYTES) {
        for (words, b) in a.chunks_exact(rows).zip(b.chunks_exact(64 * across)) {
            for (t, table) in tables.chunks_exact_mut(1 << TABLE_BITS).enumerate() {
                table[0] = s.zero();
                for bit in 0..TABLE_BITS {
                    let row = b[(t * TABLE_BITS + bit) * across + v];
                    for lower in 0..1 << bit {
                        table[(1 << bit) + lower] = s.xor(table[lower], row);
                    }
                }
            }
            for (c, indices) in c.chunks_exact_mut(across).zip(words) {
                let mut sum = c[v];
                for t in 0..TABLES {
                    let offset = usize::from(indices.0[t % 2][t / 2]) * (S::BYTES / 8);
                    // SAFETY: an index is 8 times a number below 16, so this is a vector of table t.
                    sum = s.xor(sum, unsafe { s.load(tables.as_ptr().add(t << TABLE_BITS).byte_add(offset)) });
                }
                c[v] = sum;
            }
        }
    }
}
