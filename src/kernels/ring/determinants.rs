//! Determinants of many tiny matrices mod a prime, one in each lane.

use super::minors::{Expansion, MAX_EXPANDED, expand};
use crate::element::{Element, by_width};
use crate::kernels::across::{Space, gather};
use crate::kernels::simd::{MAX_BYTES, Simd, dispatch};
use crate::kernels::zp::Zp;
use crate::modulus::{Modulus, inverse_mod_word};

/// The most rows.
pub(crate) const MAX_SIZE: usize = 24;

/// Montgomery's arithmetic in lanes of w = 16 or 32 bits: each product is also divided by R = 2^w.
#[derive(Clone, Copy)]
struct Montgomery<S: Simd, L> {
    zp: Zp<S, L>,
    /// 1/p mod R. Mod 2 this is R/2, which makes the formula give the plain product, as if R were 1.
    inverse: S::V,
}

impl<S: Simd, L: Element> Montgomery<S, L> {
    #[inline(always)]
    fn mul(self, a: S::V, b: S::V) -> S::V {
        let (zp, s) = (self.zp, self.zp.s);
        let (high, excess) = by_width!(L:
            8 | 16 => (s.mul_hi_u16(a, b), s.mul_hi_u16(s.mul_lo::<u16>(s.mul_lo::<u16>(a, b), self.inverse), zp.p)),
            32 => {
                let products = [s.mul_even_u32(a, b), s.mul_even_u32(s.odd_words(a), s.odd_words(b))];
                let even = s.mul_even_u32(s.mul_even_u32(products[0], self.inverse), zp.p);
                let odd = s.mul_even_u32(s.mul_even_u32(products[1], self.inverse), zp.p);
                (s.interleave_halves(products[0], products[1])[1], s.interleave_halves(even, odd)[1])
            },
        );
        zp.sub(high, excess)
    }

    /// `x` in the lanes where `test` is 0, and 0 in the others.
    #[inline(always)]
    fn where_zero(self, test: S::V, x: S::V) -> S::V {
        let s = self.zp.s;
        s.add_if_less::<L>(s.zero(), test, s.splat(L::ONE), x)
    }

    /// The determinant times a second result, which is 0 only if the first is. No lane needs an exchange: a pivot that is
    /// 0 has later rows added to its own until it is not. Each pivot multiplies the rows below it.
    #[inline(always)]
    fn eliminate(self, cells: &mut [S::V], n: usize, one: S::V) -> [S::V; 2] {
        let (zp, s) = (self.zp, self.zp.s);
        let (mut pivots, mut excess) = (one, one);
        for j in 0..n - 1 {
            let (row, below) = cells[j * n..n * n].split_at_mut(n);
            for other in below.chunks_exact(n) {
                let pivot = row[j];
                if !s.any_greater::<L>(self.where_zero(pivot, s.splat(L::ONE)), s.zero()) {
                    break;
                }
                for (x, &y) in row[j..].iter_mut().zip(&other[j..]) {
                    *x = zp.add(*x, self.where_zero(pivot, y));
                }
            }
            let pivot = row[j];
            for other in below.chunks_exact_mut(n) {
                let weight = other[j];
                for (x, &y) in other[j + 1..].iter_mut().zip(&row[j + 1..]) {
                    *x = self.minor([pivot, y], [weight, *x]);
                }
            }
            if j + 2 < n {
                pivots = self.mul(pivots, pivot);
                excess = self.mul(excess, pivots);
            }
        }
        [cells[n * n - 1], excess]
    }

    /// x·y^(p − 2), which is x/y by Fermat's theorem.
    #[inline(always)]
    fn divide(self, [mut x, mut y]: [S::V; 2], p: u64) -> S::V {
        let mut exponent = p - 2;
        while exponent != 0 {
            if exponent & 1 == 1 {
                x = self.mul(x, y);
            }
            (y, exponent) = (self.mul(y, y), exponent >> 1);
        }
        x
    }
}

impl<S: Simd, L: Element> Expansion for Montgomery<S, L> {
    type X = S::V;

    #[inline(always)]
    fn minor(self, [a, b]: [S::V; 2], [c, d]: [S::V; 2]) -> S::V {
        self.zp.sub(self.mul(a, d), self.mul(b, c))
    }

    #[inline(always)]
    fn dot<const N: usize>(self, x: [S::V; N], y: [S::V; N]) -> S::V {
        let mut sum = self.mul(x[0], y[0]);
        for t in 1..N {
            sum = self.zp.add(sum, self.mul(x[t], y[t]));
        }
        sum
    }
}

/// z = the determinants of the row-major n × n `matrices`, which lie end to end and are not empty.
pub(crate) fn determinants<E: Element>(modulus: &Modulus, n: usize, z: &mut [E], matrices: &[E]) {
    assert!(n <= MAX_SIZE && z.len() * n * n == matrices.len());
    by_width!(E:
        8 | 16 => dispatch!(modulus.cpu(), |s| determinants_on::<_, E, u16>(s, modulus, n, z, matrices)),
        32 => dispatch!(modulus.cpu(), |s| determinants_on::<_, E, u32>(s, modulus, n, z, matrices)),
    )
}

#[inline(always)]
fn determinants_on<S: Simd, E: Element, L: Element>(s: S, modulus: &Modulus, n: usize, z: &mut [E], matrices: &[E]) {
    let (p, lanes) = (modulus.p(), S::BYTES / size_of::<L>());
    let (inverse, radix) =
        if p == 2 { (1 << (L::BITS - 1), 1) } else { (inverse_mod_word(p), modulus.reduce(1 << L::BITS)) };
    let ring = Montgomery { zp: Zp::<S, L>::new(s, modulus), inverse: s.splat(L::truncate(inverse)) };
    // The cells are taken as they are, so each stands for itself over R.
    let (one, scale) = (s.splat(L::truncate(radix)), s.splat(L::truncate(modulus.pow(radix, n as u64))));
    let mut space = Space::<{ MAX_SIZE * MAX_SIZE }>::NEW;
    let cells = space.vectors::<S>((n * n).next_multiple_of(S::WORDS));
    for (group, z) in z.chunks_mut(lanes).enumerate() {
        gather::<S, E, L>(s, cells, &matrices[group * lanes * n * n..], n * n);
        for cell in &mut cells[..n * n] {
            *cell = ring.zp.reduced(*cell);
        }
        let scaled = if n <= MAX_EXPANDED {
            expand(ring, &cells[..n * n])
        } else {
            ring.divide(ring.eliminate(cells, n, one), p)
        };
        let mut found = [L::ZERO; MAX_BYTES / 2];
        s.write(&mut found, ring.mul(scaled, scale));
        for (z, found) in z.iter_mut().zip(&found) {
            *z = E::truncate(found.widen());
        }
    }
}
