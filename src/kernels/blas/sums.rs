//! Dot products of unpacked, unreduced elements.

use crate::element::{Element, by_width};
use crate::kernels::simd::{ByteDot, Simd, dispatch, prefetch, total};
use crate::modulus::Modulus;
use crate::view::Mat;

/// Exact sums of products of w-bit elements, in lanes of 2w bits: the wrapping sum of the products, and the sum of
/// their high halves. The sum of the low halves follows from these. Neither overflows within 2^w products.
#[derive(Clone, Copy)]
pub(super) struct Sums<S: Simd> {
    pub wrapped: S::V,
    pub high: S::V,
}

impl<S: Simd> Sums<S> {
    #[inline(always)]
    pub(crate) fn zero(s: S) -> Self {
        Self { wrapped: s.zero(), high: s.zero() }
    }

    #[inline(always)]
    pub(super) fn add<E: Element>(&mut self, s: S, products: S::V) {
        self.wrapped = s.add::<E::Double>(self.wrapped, products);
        self.high = s.add::<E::Double>(self.high, s.shr::<E::Double>(products, E::BITS));
    }

    /// Each sum divided by 2^w.
    #[inline(always)]
    pub(super) fn upper<E: Element>(self, s: S) -> S::V {
        s.add::<E::Double>(self.high, s.shr::<E::Double>(self.low::<E>(s), E::BITS))
    }

    /// The sum of the low halves.
    #[inline(always)]
    pub(super) fn low<E: Element>(self, s: S) -> S::V {
        s.sub::<E::Double>(self.wrapped, s.shl::<E::Double>(self.high, E::BITS))
    }
}

/// The even and the odd bytes of `x`, in 16-bit lanes.
#[inline(always)]
pub(super) fn split_bytes<S: Simd>(s: S, x: S::V) -> [S::V; 2] {
    [s.and(x, s.splat(0xff_u16)), s.shr::<u16>(x, 8)]
}

/// Elements in one exact partial dot product. The total of their products fits 32 bits for bytes, and so do the totals
/// of the products' halves for 16-bit elements. An estimate errs by less than 3·2^48 for each, and so by less than 2^64.
const DOT_SPAN: usize = 1 << 14;

/// Whether products of words are estimated from those of their top 16 bits. That saves an instruction in ten where
/// shifts are scarce.
const fn estimates<S: Simd>() -> bool {
    S::BYTES == 32
}

/// The state of one dot product. Unlike [`Sums`] it need not keep lanes apart, which allows shorter sequences.
#[derive(Clone, Copy)]
struct Dot<S: Simd>([Sums<S>; 2]);

impl<S: Simd> Dot<S> {
    #[inline(always)]
    fn add<E: Element>(&mut self, s: S, x: S::V, y: S::V) {
        let [first, second] = &mut self.0;
        by_width!(E:
            8 => if S::BYTE_DOT == ByteDot::UnsignedQuads {
                // x·y = x·(y − 128) + 128·x
                first.wrapped = s.dot_bytes(first.wrapped, x, s.xor(y, s.splat(0x80_u8)));
                second.wrapped = s.dot_bytes(second.wrapped, x, s.splat(1_u8));
            } else {
                let (x, y) = (split_bytes(s, x), split_bytes(s, y));
                [first.wrapped, first.high] = s.dot_shorts([first.wrapped, first.high], x[0], y[0]);
                [second.wrapped, second.high] = s.dot_shorts([second.wrapped, second.high], x[1], y[1]);
            },
            16 => {
                // Each 32-bit lane holds the same half of two products.
                first.add::<E>(s, s.mul_lo::<u16>(x, y));
                second.add::<E>(s, s.mul_hi_u16(x, y));
            },
            32 => if estimates::<S>() {
                first.wrapped = s.add::<u64>(first.wrapped, s.mul_even_u32(x, y));
                second.wrapped = s.add::<u64>(second.wrapped, s.mul_even_u32(s.odd_words(x), s.odd_words(y)));
                first.high = s.add::<u32>(first.high, s.shr::<u32>(s.mul_hi_u16(x, y), 16));
            } else {
                first.add::<E>(s, s.mul_even_u32(x, y));
                second.add::<E>(s, s.mul_even_u32(s.odd_words(x), s.odd_words(y)));
            },
        )
    }

    /// # Safety
    /// A whole vector must be readable at x and at y.
    #[inline(always)]
    unsafe fn add_from<E: Element>(&mut self, s: S, x: *const E, y: *const E) {
        // SAFETY: the caller's obligation.
        unsafe {
            if by_width!(E: 8 => S::BYTE_DOT != ByteDot::Pairs, 16 | 32 => true) {
                return self.add::<E>(s, s.load(x), s.load(y));
            }
            // A load widens bytes in fewer instructions than splitting a vector takes.
            for half in 0..2 {
                let (at, sums) = (half * S::BYTES / 2, &mut self.0[half]);
                [sums.wrapped, sums.high] = s.dot_shorts(
                    [sums.wrapped, sums.high],
                    s.load_shorts(x.add(at).cast()),
                    s.load_shorts(y.add(at).cast()),
                );
            }
        }
    }

    #[inline(always)]
    fn absorb<E: Element>(&mut self, s: S, other: Self) {
        for (sums, other) in self.0.iter_mut().zip(other.0) {
            for (own, other) in [(&mut sums.wrapped, other.wrapped), (&mut sums.high, other.high)] {
                *own = by_width!(E: 8 | 16 => s.add::<u32>(*own, other), 32 => s.add::<u64>(*own, other));
            }
        }
    }

    #[inline(always)]
    fn residue<E: Element>(self, s: S, modulus: &Modulus) -> u64 {
        let [first, second] = self.0;
        by_width!(E:
            8 => if S::BYTE_DOT == ByteDot::UnsignedQuads {
                modulus.reduce(total::<S, u32>(s.add::<u32>(first.wrapped, s.shl::<u32>(second.wrapped, 7))))
            } else {
                let both = [s.add::<u32>(first.wrapped, second.wrapped), s.add::<u32>(first.high, second.high)];
                modulus.reduce(total::<S, u32>(s.short_sums(both)))
            },
            16 => {
                let low = total::<S, u32>(s.add::<u32>(first.low::<E>(s), first.high));
                let high = total::<S, u32>(s.add::<u32>(second.low::<E>(s), second.high));
                modulus.reduce(low + (high << 16))
            },
            32 => {
                let wrapped = total::<S, u64>(s.add::<u64>(first.wrapped, second.wrapped));
                let high = match estimates::<S>() {
                    true => total::<S, u32>(first.high) << 16,
                    false => total::<S, u64>(s.add::<u64>(first.high, second.high)),
                };
                let low = wrapped.wrapping_sub(high << 32);
                modulus.reduce(modulus.reduce(high + (low >> 32)) << 32 | low & 0xffff_ffff)
            },
        )
    }
}

/// The residues of the dot products of `R` rows with `x`, which is at most [`DOT_SPAN`] long. Each is split into `U`
/// interleaved sums, so that R·U chains of additions are in flight. The next rows, `ahead` of these, are prefetched.
#[inline(always)]
fn dots<S: Simd, E: Element, const R: usize, const U: usize>(
    s: S, modulus: &Modulus, rows: [&[E]; R], x: &[E], ahead: Option<isize>,
) -> [u64; R] {
    let (len, lanes) = (x.len(), S::BYTES / size_of::<E>());
    assert!(rows.iter().all(|row| row.len() == len));
    let mut sums = [[Dot([Sums::zero(s); 2]); U]; R];
    // Long rows first step to a vector boundary, since loads across cache lines halve the bandwidth.
    let alike = rows.iter().all(|row| (row.as_ptr().addr() ^ rows[0].as_ptr().addr()).is_multiple_of(S::BYTES));
    let head =
        if alike && len >= 16 * lanes { rows[0].as_ptr().addr().wrapping_neg() % S::BYTES / size_of::<E>() } else { 0 };
    let mut i = head;
    while len - i >= U * lanes {
        for r in 0..R {
            for u in 0..U {
                let at = i + u * lanes;
                if let Some(ahead) = ahead {
                    prefetch(rows[r].as_ptr().wrapping_add(at).wrapping_offset(ahead));
                }
                // SAFETY: each slice has U whole vectors from i.
                unsafe { sums[r][u].add_from(s, rows[r].as_ptr().add(at), x.as_ptr().add(at)) };
            }
        }
        i += U * lanes;
    }
    let mut rest = if head > 0 { 0..head } else { i..len };
    while !rest.is_empty() {
        for r in 0..R {
            sums[r][0].add::<E>(s, s.read(&rows[r][rest.clone()]), s.read(&x[rest.clone()]));
        }
        rest = if rest.start < head { i..len } else { rest.start + lanes..len };
    }
    let mut residues = [0; R];
    for r in 0..R {
        for u in 1..U {
            let other = sums[r][u];
            sums[r][0].absorb::<E>(s, other);
        }
        residues[r] = sums[r][0].residue::<E>(s, modulus);
    }
    residues
}

/// x·y mod p
pub(crate) fn dot<E: Element>(modulus: &Modulus, x: &[E], y: &[E]) -> u64 {
    assert!(x.len() == y.len());
    let of_span = |x: &[E], y: &[E]| {
        by_width!(E:
            8 => dispatch!(extended modulus.cpu(), |s| dots::<_, E, 1, 4>(s, modulus, [x], y, None)[0]),
            16 | 32 => dispatch!(modulus.cpu(), |s| match by_width!(E: 8 | 16 => false, 32 => x.len() >= 1024) {
                true => dots::<_, E, 1, 4>(s, modulus, [x], y, None)[0],
                false => dots::<_, E, 1, 2>(s, modulus, [x], y, None)[0],
            }),
        )
    };
    x.chunks(DOT_SPAN).zip(y.chunks(DOT_SPAN)).fold(0, |sum, (x, y)| modulus.add(sum, of_span(x, y)))
}

/// z += M x, for reduced z and M with contiguous rows.
pub(crate) fn add_row_dots<E: Element>(modulus: &Modulus, z: &mut [E], matrix: Mat<E>, x: &[E]) {
    assert!((z.len(), x.len()) == (matrix.rows(), matrix.cols()));
    for (span, x) in x.chunks(DOT_SPAN).enumerate() {
        let matrix = matrix.block(.., span * DOT_SPAN..span * DOT_SPAN + x.len());
        by_width!(E:
            8 => dispatch!(extended modulus.cpu(), |s| add_row_dots_on(s, modulus, z, matrix, x)),
            16 | 32 => dispatch!(modulus.cpu(), |s| add_row_dots_on(s, modulus, z, matrix, x)),
        )
    }
}

#[inline(always)]
fn add_row_dots_on<S: Simd, E: Element>(s: S, modulus: &Modulus, z: &mut [E], matrix: Mat<E>, x: &[E]) {
    // Two rows share the loads of x and fill the registers of AVX2. A last odd row is paired with itself.
    for (pair, z) in z.chunks_mut(2).enumerate() {
        let residues = dots::<S, E, 2, 1>(
            s,
            modulus,
            [matrix.row(2 * pair), matrix.row(2 * pair + z.len() - 1)],
            x,
            Some(matrix.layout().offset(2, 0)),
        );
        for (z, residue) in z.iter_mut().zip(residues) {
            *z = E::truncate(modulus.add(z.widen(), residue));
        }
    }
}
