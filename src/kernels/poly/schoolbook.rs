//! The schoolbook product: each vector of the result is a sum of shifted vectors of f times coefficients of g.
//!
//! Residues are centred, and multiplied in 16-bit lanes if p allows, else in 32-bit lanes. Where a sum could
//! overflow, each coefficient of g is split into two parts of half the width. There is one reduction per sum.

use crate::kernels::simd::{MAX_BYTES, Simd, dispatch};
use crate::kernels::zp::{Centre, Zp};
use crate::modulus::Modulus;
use std::mem::MaybeUninit;

/// The longest g. Split 16-bit residues give products up to 2^15·2^7, and a sum may reach 2^30.
pub(crate) const MAX_SHORT: usize = 256;
/// Coefficients of the result for each packing of f.
const STRIP: usize = 1024;
/// Sums that are formed at once.
const SUMS: usize = 4;
const MAX_LANES: usize = MAX_BYTES / 4;

#[repr(align(64))]
struct Packed {
    /// The coefficients of f that a strip needs, with zeros beyond its ends.
    f: [MaybeUninit<u32>; STRIP + MAX_SHORT + 4 * MAX_LANES],
    /// The parts of g, low first.
    g: [[MaybeUninit<u32>; MAX_SHORT + MAX_LANES]; 2],
}

/// Whether sums of `terms` products need g split: they must stay within a quarter of their lanes' range.
fn splits(p: u64, terms: usize) -> bool {
    (p / 2 * (p / 2)).saturating_mul(terms as u64) > if p <= 1 << 16 { 1 << 30 } else { 1 << 62 }
}

/// h = the coefficients of f·g from `from` on, for reduced f and g.
pub(crate) fn multiply(modulus: &Modulus, h: &mut [u32], from: usize, f: &[u32], g: &[u32]) {
    assert!(g.len() <= MAX_SHORT);
    dispatch!(extended modulus.cpu(), |s| match (modulus.p() <= 1 << 16, splits(modulus.p(), g.len())) {
        (true, false) => multiply_on::<_, true, 1>(s, modulus, h, from, f, g),
        (true, true) => multiply_on::<_, true, 2>(s, modulus, h, from, f, g),
        (false, false) => multiply_on::<_, false, 1>(s, modulus, h, from, f, g),
        (false, true) => multiply_on::<_, false, 2>(s, modulus, h, from, f, g),
    })
}

#[inline(always)]
fn multiply_on<S: Simd, const SHORTS: bool, const PARTS: usize>(
    s: S, modulus: &Modulus, h: &mut [u32], from: usize, f: &[u32], g: &[u32],
) {
    let mut packed = Packed { f: [MaybeUninit::uninit(); _], g: [[MaybeUninit::uninit(); _]; 2] };
    let (window, parts) =
        (packed.f.as_mut_ptr().cast::<u32>(), packed.g.each_mut().map(|g| g.as_mut_ptr().cast::<u32>()));
    let (p, zp, centre) = (modulus.p(), Zp::<S, u32>::new(s, modulus), Centre::<S, u32>::new(s, modulus.p()));
    let (part_bits, terms_per_step) = if SHORTS { (8, 2) } else { (16, 1) };
    let (part_base, radix) = (zp.factor(modulus, modulus.reduce(1 << 16)), zp.factor(modulus, modulus.reduce(1 << 32)));
    // A multiple of p that makes every sum positive. Its high half does so for 16-bit residues.
    let offset = p << (p.leading_zeros() - 1);
    let start = if SHORTS { s.zero() } else { s.splat(offset) };

    for (i, g) in g.chunks(S::WORDS).enumerate() {
        let whole = centre.of(s.read(g));
        let low = s.shr_i32(s.shl::<u32>(whole, 32 - part_bits), 32 - part_bits);
        // The high part is rounded without an addition that could overflow.
        let high = s.sub::<u32>(s.shr_i32(whole, part_bits), s.shr_i32(low, 31));
        for part in 0..PARTS {
            let value = if PARTS == 1 { whole } else { [low, high][part] };
            // SAFETY: each part has room for the longest g and one more vector.
            unsafe {
                s.store(
                    parts[part].add(i * S::WORDS / terms_per_step),
                    if SHORTS { s.narrow::<u16>(value) } else { value },
                )
            };
        }
    }

    let (vectors, margin) = (SUMS / PARTS, (g.len() + 1).next_multiple_of(S::WORDS));
    let tile = vectors * S::WORDS;
    for (strip, h) in h.chunks_mut(STRIP).enumerate() {
        // Place t of the window holds coefficient first + t − margin.
        let (first, places) = (from + strip * STRIP, margin + h.len().next_multiple_of(tile) + S::WORDS);
        let lead = margin.saturating_sub(first).min(places);
        let present = &f[first.saturating_sub(margin).min(f.len())..];
        let present = &present[..present.len().min(places - lead)];
        // SAFETY: `places` and one more vector fit the window. Pairing reads only what has just been written.
        unsafe {
            window.write_bytes(0, places);
            for (i, f) in present.chunks(S::WORDS).enumerate() {
                s.store(window.add(lead + i * S::WORDS), centre.of(s.read(f)));
            }
            // Each place gets its predecessor in its high half, to meet two coefficients of g at once.
            for t in (0..if SHORTS { places / S::WORDS - 1 } else { 0 }).rev() {
                let at = window.add(t * S::WORDS + 1);
                s.store(at, s.or(s.and(s.load(at), s.splat(0xffff_u32)), s.shl::<u32>(s.load(at.sub(1)), 16)));
            }
        }
        for (t, h) in h.chunks_mut(tile).enumerate() {
            let lowest = first + t * tile;
            let terms = (lowest + 1).saturating_sub(f.len())..g.len().min(lowest + h.len());
            let mut sums = [[start; 2]; SUMS];
            for step in terms.start / terms_per_step..terms.end.div_ceil(terms_per_step) {
                for v in 0..vectors {
                    // SAFETY: the shift is less than the margin, and the window reaches a vector past the last tile.
                    // The steps cover g, and at most one zero after it.
                    unsafe {
                        let at = window.add(margin + t * tile + v * S::WORDS - step * terms_per_step);
                        let (f, odd) = (s.load(at), s.load(at.add(1)));
                        for part in 0..PARTS {
                            let (sum, g) = (&mut sums[v * PARTS + part], s.splat(*parts[part].add(step)));
                            *sum = if SHORTS { s.dot_shorts(*sum, g, f) } else { s.dot_words(*sum, g, f, odd) };
                        }
                    }
                }
            }
            let mut residues = [s.zero(); SUMS];
            for v in 0..vectors {
                // Horner's rule over the parts.
                for part in (0..PARTS).rev() {
                    let (sum, above) = (sums[v * PARTS + part], residues[v]);
                    residues[v] = if SHORTS {
                        let sum = s.add::<u32>(s.short_sums(sum), s.splat((offset >> 32) as u32));
                        zp.reduce_once(zp.reduce_partly(s.add::<u32>(sum, s.shl::<u32>(above, part_bits))))
                    } else {
                        let [low, high] = s.word_sums(sum);
                        let rest = if part + 1 < PARTS { zp.mul(above, part_base) } else { above };
                        zp.add(zp.add(zp.reduce(low), zp.mul(high, radix)), rest)
                    };
                }
            }
            match h.len() == tile {
                true => h.copy_from_slice(bytemuck::cast_slice(&residues[..vectors])),
                false => h.chunks_mut(S::WORDS).zip(residues).for_each(
                    #[inline(always)]
                    |(h, residues)| s.write(h, residues),
                ),
            }
        }
    }
}
