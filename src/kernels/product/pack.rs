//! Packing: residues become the planes of a [`Scheme`].
//!
//! A 32-bit word of a plane holds consecutive terms of one sum: four bytes, two shorts or one word. A packed row of A
//! is its planes one after another. A panel of B is too, with each word of a row replaced by the words of all the
//! panel's columns. A double takes two words, and two such steps of a panel. Terms past the depth are zero in B.

use super::scheme::{DIGIT_BITS, Kind, MAX_PLANES, Scheme};
use super::{Product, toom};
use crate::element::{Element, Lane};
use crate::kernels::simd::{ByteDot, MAX_BYTES, Simd, prefetch};
use crate::kernels::zp::{Centre, Zp};
use crate::view::Mat;

/// Where the planes lie, in bytes, for one depth.
pub struct Packing {
    /// The depth, rounded up to a multiple of 4.
    pub depth: usize,
    pub in_row: [usize; MAX_PLANES],
    /// The last [`MAX_BYTES`] of a row hold its corrections for [`super::paired`].
    pub row_bytes: usize,
    pub in_panel: [usize; MAX_PLANES],
    /// The place of a panel's corrections, a step for each plane: see [`biases_estimates`] and [`super::paired`].
    pub corrections: usize,
    pub panel_bytes: usize,
}

impl Packing {
    #[inline(always)]
    pub fn new(scheme: &Scheme, depth: usize, panel_width: usize) -> Self {
        let (depth, mut end) = (depth.next_multiple_of(4), 0);
        let starts = scheme.planes.map(|width| {
            end += width;
            end - width
        });
        // Rows are written in whole vectors.
        let (padded, corrections) = (depth.next_multiple_of(MAX_BYTES), end * depth * panel_width);
        Self {
            depth,
            in_row: starts.map(|start| start * padded),
            row_bytes: end * padded + MAX_BYTES,
            in_panel: starts.map(|start| start * depth * panel_width),
            corrections,
            panel_bytes: corrections + MAX_PLANES * 4 * panel_width,
        }
    }
}

/// Whether A's estimates are stored plus 128, because the instruction takes them unsigned. The panel then ends in 128
/// times the sum of each column's estimates, to be subtracted.
#[inline(always)]
pub fn biases_estimates<S: Simd>(kind: Kind) -> bool {
    S::BYTE_DOT == ByteDot::UnsignedQuads && matches!(kind, Kind::WrappedShorts | Kind::WrappedWords)
}

/// Whether bytes go into a plane of shorts as they are. Then p > 64, and 1024 of their products stay below 2^20·p.
#[inline(always)]
fn packs_raw_bytes<S: Simd, E: Element>(kind: Kind) -> bool {
    E::BITS == 8 && kind == Kind::Shorts && S::BYTE_DOT == ByteDot::Pairs
}

/// Evaluates `$body` with `$kind` as a constant, so that each kind that `$S` and `$E` can meet gets its own loop.
macro_rules! for_kind {
    ($S:ident, $E:ident, $value:expr, |$kind:ident| $body:expr) => {
        for_kind!($value, $kind, $body, Bytes if !matches!($S::BYTE_DOT, $crate::kernels::simd::ByteDot::None),
            Shorts if true,
            CarriedShorts if $E::BITS >= 16 && matches!($S::BYTE_DOT, $crate::kernels::simd::ByteDot::Pairs),
            WrappedShorts if $E::BITS >= 16 && !matches!($S::BYTE_DOT, $crate::kernels::simd::ByteDot::Pairs),
            Digits if $E::BITS == 32, Doubles if $E::BITS == 32 && $S::MAY_LACK_MULTIPLIERS,
            Toom if $E::BITS == 32 && matches!($S::BYTE_DOT, $crate::kernels::simd::ByteDot::UnsignedQuads),
            SmallWords if $E::BITS == 32 && $S::SMALL_WORDS,
            Words if $E::BITS == 32 && !super::scheme::prefers_toom($S::BYTE_DOT, $S::SMALL_WORDS),
            WrappedWords if $E::BITS == 32 && !super::scheme::prefers_toom($S::BYTE_DOT, $S::SMALL_WORDS))
    };
    ($value:expr, $kind:ident, $body:expr, $($name:ident if $exists:expr),*) => {
        match $value {
            $(Kind::$name => {
                let $kind = Kind::$name;
                if const { $exists } { $body } else { unreachable!("no such scheme for this element and instruction set") }
            })*
        }
    };
}
pub(super) use for_kind;

/// Turns residues in 32-bit lanes into the values of each plane.
#[derive(Clone, Copy)]
struct Splitter<S: Simd> {
    zp: Zp<S, u32>,
    centre: Centre<S, u32>,
    inverse_scale: f32,
}

impl<S: Simd> Splitter<S> {
    #[inline(always)]
    fn new(s: S, product: &Product) -> Self {
        let (modulus, inverse_scale) = (&product.modulus, product.scheme.inverse_scale);
        Self { zp: Zp::new(s, modulus), centre: Centre::new(s, modulus.p()), inverse_scale }
    }

    #[inline(always)]
    fn planes(self, kind: Kind, residues: S::V) -> [S::V; MAX_PLANES] {
        let (s, x) = (self.zp.s, self.centre.of(residues));
        match kind {
            Kind::SmallWords => [residues; _],
            Kind::Bytes | Kind::Shorts | Kind::CarriedShorts | Kind::Doubles | Kind::Words => [x; _],
            Kind::WrappedShorts | Kind::WrappedWords => [x, s.scale_i32(x, self.inverse_scale), x, x, x],
            Kind::Digits => {
                let high = s.shr_i32(s.add::<u32>(x, s.splat(1_u32 << (DIGIT_BITS - 1))), DIGIT_BITS);
                let low = s.sub::<u32>(x, s.shl::<u32>(high, DIGIT_BITS));
                [low, high, s.add::<u32>(low, high), x, x]
            }
            Kind::Toom => toom::evaluate(s, x),
        }
    }
}

/// Packs the rows of `a`, which are contiguous.
#[inline(always)]
pub fn pack_a<S: Simd, E: Element>(s: S, product: &Product, packing: &Packing, packed: &mut [u8], a: Mat<E>) {
    assert!(a.cols() <= packing.depth && a.rows() * packing.row_bytes <= packed.len());
    for_kind!(S, E, product.scheme.kind, |kind| {
        let (widths, splitter, in_row) = (kind.planes(S::BYTE_DOT), Splitter::new(s, product), packing.in_row);
        let (zp, centre) = (Zp::<S, E>::new(s, &product.modulus), Centre::<S, E>::new(s, product.modulus.p()));
        let centred = kind != Kind::Bytes || S::BYTE_DOT == ByteDot::SignedQuads;
        for i in 0..a.rows() {
            let (row, out) = (a.row(i), packed[i * packing.row_bytes..].as_mut_ptr());
            if packs_raw_bytes::<S, E>(kind) {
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
                continue;
            }
            if matches!(kind, Kind::Bytes | Kind::Shorts | Kind::CarriedShorts) && widths[0] == size_of::<E>() {
                // The elements have the plane's width already.
                for (v, x) in row.chunks(S::BYTES / size_of::<E>()).enumerate() {
                    let x = zp.reduced(s.read(x));
                    // SAFETY: a packed row has room for its depth in whole vectors.
                    unsafe { s.store(out.add(v * S::BYTES), if centred { centre.of(x) } else { x }) };
                }
                continue;
            }
            for v in 0..row.len().div_ceil(S::WORDS) {
                let l = v * S::WORDS;
                // SAFETY: the row has this many elements from l.
                let x = splitter.zp.reduced(unsafe { s.load_words(row.as_ptr().add(l), row.len() - l) });
                let mut planes = if centred { splitter.planes(kind, x) } else { [x; _] };
                if biases_estimates::<S>(kind) {
                    planes[1] = s.add::<u32>(planes[1], s.splat(128_u32));
                }
                for q in 0..kind.plane_count() {
                    // SAFETY: each plane of a packed row has room for its depth in whole vectors.
                    unsafe {
                        let place = out.add(in_row[q] + l * widths[q]);
                        match widths[q] {
                            1 => s.store_words::<u8>(place, S::WORDS, planes[q]),
                            2 => s.store_words::<u16>(place.cast(), S::WORDS, planes[q]),
                            4 => s.store(place, planes[q]),
                            _ => place.cast::<[S::V; 2]>().write_unaligned(s.words_to_f64(planes[q])),
                        }
                    }
                }
            }
        }
    })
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

/// Packs `b`, whose rows are contiguous, into consecutive panels.
#[inline(always)]
pub fn pack_b<S: Simd, E: Element>(s: S, product: &Product, packing: &Packing, packed: &mut [u8], b: Mat<E>) {
    let (k, n, step) = (b.rows(), b.cols(), 2 * S::BYTES);
    let (vectors, ahead) = (n.div_ceil(S::WORDS), b.layout().offset(8, 0));
    assert!(b.layout().has_contiguous_rows());
    assert!(k.next_multiple_of(4) == packing.depth && vectors.div_ceil(2) * packing.panel_bytes <= packed.len());
    let packed = packed.as_mut_ptr();
    let Packing { in_panel, corrections, panel_bytes, .. } = *packing;
    // The place of column vector v in the step at this offset of its panel.
    let place = move |offset: usize, v: usize| packed.wrapping_add(v / 2 * panel_bytes + offset + v % 2 * S::BYTES);
    for_kind!(S, E, product.scheme.kind, |kind| {
        let (widths, splitter, p) = (kind.planes(S::BYTE_DOT), Splitter::new(s, product), product.modulus.p());
        let (centre_bytes, centre_shorts) = (Centre::<S, u8>::new(s, p), Centre::<S, u16>::new(s, p));
        for l in (0..k).step_by(4) {
            let (present, row) = (k - l, |r: usize| b.address((l + r).min(k - 1), 0));
            let rows = [row(0), row(1), row(2), row(3)];
            for v in 0..vectors {
                let (j, mut x) = (v * S::WORDS, [s.zero(); 4]);
                // SAFETY: each row that is present has n − j elements from column j.
                unsafe {
                    if present >= 4 && n - j >= S::WORDS {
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
                let raw = packs_raw_bytes::<S, E>(kind);
                if !raw
                    && s.any_greater::<u32>(
                        s.max::<u32>(s.max::<u32>(x[0], x[1]), s.max::<u32>(x[2], x[3])),
                        splitter.zp.largest,
                    )
                {
                    for x in &mut x {
                        *x = splitter.zp.reduce(*x);
                    }
                }
                let mut split = [[s.zero(); MAX_PLANES]; 4];
                for r in 0..4 {
                    split[r] = splitter.planes(kind, x[r]);
                }
                for q in 0..kind.plane_count() {
                    let y = [split[0][q], split[1][q], split[2][q], split[3][q]];
                    if widths[q] == 8 {
                        for r in 0..4 {
                            for (half, doubles) in s.words_to_f64(y[r]).into_iter().enumerate() {
                                // SAFETY: a term takes two steps, and the panel holds the whole depth.
                                unsafe { s.store(place(in_panel[q], v).add((2 * (l + r) + half) * step), doubles) };
                            }
                        }
                        continue;
                    }
                    // A single narrow plane is centred after joining, in fewer vectors.
                    let words = match (kind, widths[q]) {
                        (Kind::Bytes, _) => [centre_bytes.of(join_bytes(s, x, true)); 4],
                        (Kind::Shorts | Kind::CarriedShorts, _) => {
                            let (first, second) =
                                (join::<S, u32>(s, x[0], x[1], true), join::<S, u32>(s, x[2], x[3], true));
                            if raw {
                                [first, second, first, first]
                            } else {
                                [centre_shorts.of(first), centre_shorts.of(second), first, first]
                            }
                        }
                        (_, 1) => [join_bytes(s, y, false); 4],
                        (_, 2) => {
                            [join::<S, u32>(s, y[0], y[1], false), join::<S, u32>(s, y[2], y[3], false), y[0], y[0]]
                        }
                        _ => y,
                    };
                    for (w, &word) in words.iter().enumerate().take(widths[q]) {
                        // SAFETY: four terms take `widths[q]` steps of a plane, and the panel holds the whole depth.
                        unsafe { s.store(place(in_panel[q], v).add((l / 4 * widths[q] + w) * step), word) };
                    }
                }
            }
        }
        if biases_estimates::<S>(kind) {
            for v in 0..vectors {
                let mut sum = s.zero();
                // SAFETY: the estimates were written above, and the corrections have their place in the panel.
                unsafe {
                    for word in 0..packing.depth / 4 {
                        sum = s.dot_bytes(sum, s.splat(128_u8), s.load(place(in_panel[1], v).add(word * step)));
                    }
                    s.store(place(corrections + step, v), sum);
                }
            }
        }
    })
}
