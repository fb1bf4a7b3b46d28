//! The rank mod 2, by plain elimination on packed bits.
//!
//! Word w of all rows lies together, so a vector serves several rows at once however short they are.

use crate::cpu::Cpu;
use crate::element::Element;
use crate::kernels::blas::bits::parities;
use crate::kernels::simd::{Simd, dispatch};
use crate::view::Mat;

/// Rows are padded with zeros to a multiple of this, the words in the widest vector.
const GROUP: usize = 8;
type Group = [u64; GROUP];
/// Up to here, waiting for a word to come out of a vector takes longer than scalar row operations.
const FEW_GROUPS: usize = 2;

/// The groups of words in the workspace for an m × n matrix: its bits, and a mask for each row.
pub(crate) const fn workspace_len(m: usize, n: usize) -> usize {
    m.div_ceil(GROUP) * (n.div_ceil(64) + 1)
}

/// The rank of a matrix with contiguous rows that is not empty. The workspace holds zeros.
pub(crate) fn rank<E: Element>(cpu: Cpu, a: Mat<E>, workspace: &mut [Group]) -> usize {
    let (masks, bits) = workspace[..workspace_len(a.rows(), a.cols())].split_at_mut(a.rows().div_ceil(GROUP));
    dispatch!(cpu, |s| pack(s, bits.as_flattened_mut(), a));
    match bits.len() <= FEW_GROUPS && a.cols() <= 64 {
        true => rank_of_words(bits.as_flattened_mut()),
        false => eliminate(cpu, bits, masks),
    }
}

/// For a few rows of one word. Of x and x ^ y, the smaller is the one without the top bit of y.
fn rank_of_words(words: &[u64]) -> usize {
    // Of fixed length and unrolled, the rows stay in registers.
    let mut rows: [u64; FEW_GROUPS * GROUP] = std::array::from_fn(|i| words.get(i).copied().unwrap_or(0));
    macro_rules! turns {
        ($($i:literal)*) => {$(
            for later in $i + 1..rows.len() {
                rows[later] = rows[later].min(rows[later] ^ rows[$i]);
            }
        )*};
    }
    turns!(0 1 2 3 4 5 6 7 8 9 10 11 12 13 14);
    rows.iter().filter(|&&row| row != 0).count()
}

#[inline(always)]
fn pack<S: Simd, E: Element>(s: S, bits: &mut [u64], a: Mat<E>) {
    let height = a.rows().next_multiple_of(GROUP);
    for i in 0..a.rows() {
        for (w, cells) in a.row(i).chunks(64).enumerate() {
            bits[w * height + i] = parities(s, cells);
        }
    }
}

fn eliminate(cpu: Cpu, bits: &mut [Group], masks: &mut [Group]) -> usize {
    dispatch!(cpu, |s| eliminate_on(s, bits, masks))
}

/// Each row in turn clears its first bit from the later ones. A row is finished with after its turn, so the earlier
/// rows of its group may be overwritten too.
#[inline(always)]
fn eliminate_on<S: Simd>(s: S, bits: &mut [Group], masks: &mut [Group]) -> usize {
    let (groups, mut rank) = (masks.len(), 0);
    for i in 0..groups * GROUP {
        let (group, mut found) = (i / GROUP, false);
        let (mut rest, masks) = (&mut *bits, masks[group..].as_flattened_mut());
        while let Some(words) = rest.split_off_mut(..groups) {
            let (word, words) = (words[group][i % GROUP], words[group..].as_flattened_mut());
            if word == 0 {
                continue;
            }
            let vectors = words.chunks_exact_mut(S::BYTES / 8).zip(masks.chunks_exact_mut(S::BYTES / 8));
            for (words, masks) in vectors {
                let old = s.read(words);
                let mut mask = s.read(masks);
                if !found {
                    let bit = s.and(s.shr::<u64>(old, word.trailing_zeros()), s.splat(1_u64));
                    mask = s.sub::<u64>(s.zero(), bit);
                    s.write(masks, mask);
                }
                s.write(words, s.xor(old, s.and(mask, s.splat(word))));
            }
            found = true;
        }
        rank += usize::from(found);
    }
    rank
}
