//! Packing: residues become the planes of a [`Scheme`].
//!
//! A 32-bit word of a plane holds consecutive terms of one sum: four bytes, two shorts or one word. A packed row of A
//! is its planes one after another. A panel of B is too, with each word of a row replaced by the words of all the
//! panel's columns. A double takes two words, and two such steps of a panel. Terms past the depth are zero in B.

use super::paired;
use super::scheme::{Residues, Scheme};
use super::setup::{MAX_PLANES, Packing, Setup};
use crate::element::{Element, Lane};
use crate::kernels::simd::{Pairing, Simd, prefetch};
use crate::kernels::zp::{Centre, Zp};
use crate::view::Mat;

/// Whether the scheme has one plane, of bytes or shorts.
const fn is_narrow<S: Simd, M: Scheme<S>>() -> bool {
    M::PLANES[0] <= 2 && M::PLANES[1] == 0
}

const fn takes_raw<S: Simd, M: Scheme<S>, E>() -> bool {
    M::TAKES_RAW_BYTES && size_of::<E>() == 1
}

const fn plane_count<S: Simd, M: Scheme<S>>() -> usize {
    let mut count = 0;
    while count < MAX_PLANES && M::PLANES[count] > 0 {
        count += 1;
    }
    count
}

/// Evaluates `$body` for each paired plane, given as its index and its width.
macro_rules! for_paired_planes {
    ($S:ident, $M:ident, $setup:ident, |$plane:ident| $body:expr) => {
        if const { $M::PAIRED > 0 && !matches!($S::PAIRING, Pairing::None) } {
            for q in (0..$M::PAIRED).filter(|&q| $setup.bound.paired[q]) {
                // Only the first plane can have another width than shorts.
                let $plane = (q, if q == 0 { $M::PLANES[0] } else { 2 });
                $body
            }
        }
    };
}

/// Turns residues in 32-bit lanes into the values of each plane.
#[derive(Clone, Copy)]
struct Splitter<S: Simd> {
    zp: Zp<S, u32>,
    centre: Centre<S, u32>,
    inverse_scale: f32,
}

impl<S: Simd> Splitter<S> {
    #[inline(always)]
    fn new(s: S, Setup { modulus, bound, .. }: &Setup) -> Self {
        Self { zp: Zp::new(s, modulus), centre: Centre::new(s, modulus.p()), inverse_scale: bound.inverse_scale }
    }

    #[inline(always)]
    fn planes<M: Scheme<S>>(self, plain: S::V) -> [S::V; MAX_PLANES] {
        M::split(self.zp.s, Residues { plain, centred: self.centre.of(plain) }, self.inverse_scale)
    }
}

/// Packs the rows of `a`, which are contiguous.
#[inline(always)]
pub(crate) fn pack_a<S: Simd, M: Scheme<S>, E: Element>(
    s: S, setup: &Setup, packing: &Packing, packed: &mut [u8], a: Mat<E>,
) {
    assert!(a.cols() <= packing.depth && a.rows() * packing.row_bytes <= packed.len());
    let (splitter, in_row) = (Splitter::new(s, setup), packing.in_row);
    let (zp, centre) = (Zp::<S, E>::new(s, &setup.modulus), Centre::<S, E>::new(s, setup.modulus.p()));
    for i in 0..a.rows() {
        let (row, out) = (a.row(i), packed[i * packing.row_bytes..].as_mut_ptr());
        if const { takes_raw::<S, M, E>() } {
            for (v, x) in row.chunks(S::BYTES / 2).enumerate() {
                // SAFETY: half a vector is read only if it is there. A packed row has room for its depth in whole vectors.
                unsafe {
                    let shorts = match x.len() == S::BYTES / 2 {
                        true => s.load_shorts(x.as_ptr().cast()),
                        false => s.widen_to_shorts(s.read(x)),
                    };
                    s.store(out.add(v * S::BYTES), shorts);
                }
            }
        } else if const { is_narrow::<S, M>() && M::PLANES[0] == size_of::<E>() } {
            for (v, x) in row.chunks(S::BYTES / size_of::<E>()).enumerate() {
                let x = zp.reduced(s.read(x));
                // SAFETY: a packed row has room for its depth in whole vectors.
                unsafe { s.store(out.add(v * S::BYTES), if M::CENTRES_A { centre.of(x) } else { x }) };
            }
        } else {
            for v in 0..row.len().div_ceil(S::WORDS) {
                let l = v * S::WORDS;
                // SAFETY: the row has this many elements from l.
                let x = splitter.zp.reduced(unsafe { s.load_words(row.as_ptr().add(l), row.len() - l) });
                let mut planes = if M::CENTRES_A { splitter.planes::<M>(x) } else { [x; _] };
                if M::BIASED {
                    planes[1] = s.add::<u32>(planes[1], s.splat(128_u32));
                }
                for q in 0..const { plane_count::<S, M>() } {
                    // SAFETY: each plane of a packed row has room for its depth in whole vectors.
                    unsafe {
                        let place = out.add(in_row[q] + l * M::PLANES[q]);
                        match M::PLANES[q] {
                            1 => s.store_words::<u8>(place, S::WORDS, planes[q]),
                            2 => s.store_words::<u16>(place.cast(), S::WORDS, planes[q]),
                            4 => s.store(place, planes[q]),
                            _ => place.cast::<[S::V; 2]>().write_unaligned(s.words_to_f64(planes[q])),
                        }
                    }
                }
            }
        }
    }
    for_paired_planes!(S, M, setup, |plane| paired::prepare_rows(s, setup, packing, plane, packed, a.rows()));
}

/// The low halves of the `L` lanes of `a`, with those of `b` above them. `clean` says that the high halves are zero.
#[inline(always)]
fn join<S: Simd, L: Lane>(s: S, a: S::V, b: S::V, clean: bool) -> S::V {
    let low = if clean { a } else { s.and(a, s.splat(L::truncate((1 << (L::BITS / 2)) - 1))) };
    s.or(low, s.shl::<L>(b, L::BITS / 2))
}

#[inline(always)]
fn join_bytes<S: Simd>(s: S, [a, b, c, d]: [S::V; 4], clean: bool) -> S::V {
    join::<S, u16>(s, join::<S, u32>(s, a, c, clean), join::<S, u32>(s, b, d, clean), clean)
}

/// Four rows from column j, in 32-bit lanes. Those past the first `present` are zeros, as are columns from n on.
///
/// # Safety
/// Each row that is present must have n readable elements, and j be less than n.
#[inline(always)]
unsafe fn load_four<S: Simd, E: Element>(
    s: S, rows: [*const E; 4], present: usize, j: usize, n: usize, ahead: isize,
) -> [S::V; 4] {
    let mut x = [s.zero(); 4];
    // SAFETY: the caller's obligation.
    unsafe {
        if const { S::WORDS > 2 } && present >= 4 && n - j >= S::WORDS {
            for r in 0..4 {
                x[r] = s.load_words(rows[r].add(j), S::WORDS);
                prefetch(rows[r].wrapping_add(j).wrapping_offset(ahead));
            }
        } else {
            for r in 0..4 {
                x[r] = s.load_words(rows[r].add(j), if r < present { n - j } else { 0 });
            }
        }
    }
    x
}

/// Packs `b`, whose rows are contiguous, into consecutive panels.
#[inline(always)]
pub(crate) fn pack_b<S: Simd, M: Scheme<S>, E: Element>(
    s: S, setup: &Setup, packing: &Packing, packed: &mut [u8], b: Mat<E>,
) {
    let (k, n, step) = (b.rows(), b.cols(), 2 * S::BYTES);
    let (vectors, ahead) = (n.div_ceil(S::WORDS), b.layout().offset(8, 0));
    assert!(b.layout().has_contiguous_rows());
    assert!(k.next_multiple_of(4) == packing.depth && vectors.div_ceil(2) * packing.panel_bytes <= packed.len());
    let Packing { in_panel, corrections, panel_bytes, .. } = *packing;
    let start = packed.as_mut_ptr();
    // The place of column vector v in the step at this offset of its panel.
    let place = move |offset: usize, v: usize| start.wrapping_add(v / 2 * panel_bytes + offset + v % 2 * S::BYTES);
    let (splitter, p, raw) = (Splitter::new(s, setup), setup.modulus.p(), const { takes_raw::<S, M, E>() });
    let (centre_bytes, centre_shorts) = (Centre::<S, u8>::new(s, p), Centre::<S, u16>::new(s, p));
    for l in (0..k).step_by(4) {
        let row = |r: usize| b.address((l + r).min(k - 1), 0);
        let rows = [row(0), row(1), row(2), row(3)];
        for v in 0..vectors {
            // SAFETY: the rows of b are contiguous, and the vector starts within them.
            let mut x = unsafe { load_four(s, rows, k - l, v * S::WORDS, n, ahead) };
            let largest = s.max::<u32>(s.max::<u32>(x[0], x[1]), s.max::<u32>(x[2], x[3]));
            if !raw && s.any_greater::<u32>(largest, splitter.zp.largest) {
                for x in &mut x {
                    *x = splitter.zp.reduce(*x);
                }
            }
            // Word w of the four terms in plane q.
            let put = |q: usize, w: usize, word: S::V| {
                // SAFETY: four terms take as many steps of a plane as it is wide, and the panel holds the whole depth.
                unsafe { s.store(place(in_panel[q], v).add((l / 4 * M::PLANES[q] + w) * step), word) }
            };
            // A single narrow plane is centred after joining, in fewer vectors.
            if const { is_narrow::<S, M>() && M::PLANES[0] == 1 } {
                put(0, 0, centre_bytes.of(join_bytes(s, x, true)));
            } else if const { is_narrow::<S, M>() } {
                for w in 0..2 {
                    let word = join::<S, u32>(s, x[2 * w], x[2 * w + 1], true);
                    put(0, w, if raw { word } else { centre_shorts.of(word) });
                }
            } else {
                let mut split = [[s.zero(); MAX_PLANES]; 4];
                for r in 0..4 {
                    split[r] = splitter.planes::<M>(x[r]);
                }
                for q in 0..const { plane_count::<S, M>() } {
                    let y = [split[0][q], split[1][q], split[2][q], split[3][q]];
                    for w in 0..M::PLANES[q] {
                        let word = match M::PLANES[q] {
                            1 => join_bytes(s, y, false),
                            2 => join::<S, u32>(s, y[2 * w % 4], y[(2 * w + 1) % 4], false),
                            4 => y[w % 4],
                            _ => s.words_to_f64(y[w / 2 % 4])[w % 2],
                        };
                        put(q, w, word);
                    }
                }
            }
        }
    }
    for v in 0..if M::BIASED { vectors } else { 0 } {
        let mut sum = s.zero();
        // SAFETY: the second plane was written above, and the corrections have their place in the panel.
        unsafe {
            for word in 0..packing.depth / 4 {
                sum = s.dot_bytes(sum, s.splat(128_u8), s.load(place(in_panel[1], v).add(word * step)));
            }
            s.store(place(corrections + step, v), sum);
        }
    }
    for_paired_planes!(S, M, setup, |plane| paired::prepare_panels(s, setup, packing, plane, packed, n));
}
