//! The leading limbs of a sum of products, which nearly always decide its rounding.

use super::number::{Float, Rounding, Value};
use crate::error::Result;
use crate::residues::integers::from_twos_complement;
use crate::runtime::{Context, TryVec};

pub(super) type Term<'a> = [Float<'a>; 2];

pub(super) fn top(&[a, b]: &Term) -> i128 {
    a.top() + b.top()
}

/// Above this many limbs, a whole product by a fast method takes less time than half of a plain one.
pub(super) const MOST_LIMBS: usize = 200;

/// Limbs of one factor that stay in registers.
const STRIP: usize = 4;

/// z += a·b, where z has no limbs yet beyond those of b.
#[inline(never)]
fn add_strip(z: &mut [u64], a: [u64; STRIP], b: &[u64]) {
    let (low, high) = z.split_at_mut(b.len());
    let mut window = [0; STRIP];
    for (z, &y) in low.iter_mut().zip(b) {
        let mut carry;
        (*z, carry) = a[0].carrying_mul_add(y, window[0], *z);
        (1..STRIP).for_each(|t| (window[t - 1], carry) = a[t].carrying_mul_add(y, window[t], carry));
        window[STRIP - 1] = carry;
    }
    high[..STRIP].copy_from_slice(&window);
}

/// Adds `limbs` shifted up by `shift` bits to one more columns than there are limbs.
#[inline(always)]
fn add_shifted(columns: &mut [u128], limbs: &[u64], shift: usize) {
    let shifted = |limb: u64, before: u64| (u128::from(limb) << 64 | u128::from(before)) << (shift % 64) >> 64;
    let last = columns.iter_mut().zip(limbs).fold(0, |before, (column, &limb)| {
        *column += shifted(limb, before);
        limb
    });
    columns[limbs.len()] += shifted(0, last);
}

/// The top `len` limbs of a·b, without most of the products below them. `room` has 2·(`len` + [`STRIP`]) limbs.
#[inline(always)]
fn top_limbs<'a>(room: &'a mut [u64], a: &[u64], b: &[u64], len: usize) -> &'a [u64] {
    let [a, b] = [a, b].map(|x| &x[x.len().saturating_sub(len + 1)..]);
    let strips = a.len().div_ceil(STRIP);
    let room = &mut room[..STRIP * strips + b.len()];
    let skipped = room.len() - len;
    room[skipped.saturating_sub(STRIP)..].fill(0);
    for (strip, at) in a.rchunks(STRIP).rev().zip((0..).step_by(STRIP)) {
        let strip = std::array::from_fn(|t| strip.get((t + strip.len()).wrapping_sub(STRIP)).copied().unwrap_or(0));
        let from = (skipped + 1).saturating_sub(at + STRIP);
        if from < b.len() {
            add_strip(&mut room[at + from..], strip, &b[from..]);
        }
    }
    &room[skipped..]
}

/// Adds a whole product of lengths that are known, without loops.
#[inline(always)]
fn add_short_product<const A: usize, const B: usize>(columns: &mut [u128], a: &[u64], b: &[u64], shift: usize) {
    let mut limbs = [0; 2 * STRIP];
    for i in 0..A {
        let mut carry = 0;
        for j in 0..B {
            (limbs[i + j], carry) = a[..A][i].carrying_mul_add(b[..B][j], limbs[i + j], carry);
        }
        limbs[i + B] = carry;
    }
    add_shifted(&mut columns[..=A + B], &limbs[..A + B], shift);
}

/// The room for such sums.
#[derive(Default)]
pub(super) struct Leading {
    /// The limbs of the positive terms and then of the negative ones, without carries.
    columns: Vec<u128>,
    /// For a product, and in the end for the sum.
    limbs: Vec<u64>,
}

impl Leading {
    /// Writes the nearest to the sum, unless the rest of its limbs could change that. `highest` is the terms' greatest top.
    pub(super) fn round(
        &mut self, cx: &Context, out: &mut Rounding, terms: &[Term], highest: i128,
    ) -> Result<Option<Value>> {
        // Short products are kept whole, even two limbs below the highest.
        let len = (out.limbs.len() + 3).max(2 * out.limbs.len().min(4) + 2);
        if self.columns.len() != 2 * len + 2 {
            *self = Self::default();
            self.limbs.try_extend(std::iter::repeat_n(0, 2 * (len + STRIP)))?;
            self.columns.try_extend(std::iter::repeat_n(0, 2 * len + 2))?;
        }
        let mut is_exact = true;
        for term @ [x, y] in terms {
            let (a, b) = if x.limbs.len() < y.limbs.len() { (x.limbs, y.limbs) } else { (y.limbs, x.limbs) };
            let room = (64 * len as i128 - (highest - top(term))).max(0) as usize;
            let kept = (room / 64).min(a.len() + b.len());
            let start = usize::from(x.value.is_negative != y.value.is_negative) * (len + 1) + room / 64 - kept;
            let (columns, is_whole) = (&mut self.columns[start..], kept == a.len() + b.len());
            match (a.len(), b.len()) {
                (1, 1) if is_whole => add_short_product::<1, 1>(columns, a, b, room),
                (2, 2) if is_whole => add_short_product::<2, 2>(columns, a, b, room),
                (3, 3) if is_whole => add_short_product::<3, 3>(columns, a, b, room),
                (4, 4) if is_whole => add_short_product::<4, 4>(columns, a, b, room),
                (1, _) if is_whole && a[0] == 1 << 63 => {
                    add_shifted(&mut columns[usize::from(!room.is_multiple_of(64))..], b, room + 63)
                }
                _ => {
                    add_shifted(columns, top_limbs(&mut self.limbs, a, b, kept), room);
                    cx.advance(15 * kept * a.len().min(kept))?;
                }
            }
            is_exact &= is_whole;
        }
        cx.advance(600 * terms.len())?;
        let (positive, negative) = self.columns.split_at_mut(len + 1);
        self.limbs.iter_mut().zip(positive.iter_mut().zip(negative)).fold(0, |carry, (limb, (positive, negative))| {
            let sum = carry + std::mem::take(positive) as i128 - std::mem::take(negative) as i128;
            *limb = sum as u64;
            sum >> 64
        });
        let (sum, low) = (from_twos_complement(&mut self.limbs[..=len]), highest - 64 * len as i128);
        // The column below those kept has at most `len` + 1 products, each below 2^127 units, and the lower ones add little.
        let error = 130 + (terms.len().max(1) * (len + 1)).ilog2() as usize;
        Ok(if is_exact { Some(out.exact(sum, low)) } else { out.inexact(sum, low, error) })
    }
}
