//! Euclid's algorithm over a prime field, one pass over the coefficients for each remainder.

use super::weights::{Weight, WeightedSum};
use crate::element::Lane;
use crate::kernels::simd::{MAX_BYTES, Simd, dispatch};
use crate::kernels::zp::Zp;
use crate::modulus::Modulus;

/// The zeros before and after each polynomial.
pub(crate) const PADDING: usize = MAX_BYTES / 4;

/// A polynomial of `len` reduced coefficients, the last not zero, between two paddings.
pub struct Padded<'a, L> {
    pub cells: &'a mut [L],
    pub len: usize,
}

/// A step from (a, b) to (b, `scale`·a − q·b).
#[derive(Clone, Copy)]
pub struct Step {
    /// That of q.
    pub degree: usize,
    /// The leading coefficient of b.
    pub lead: u64,
    pub scale: u64,
}

/// Is told of each step of a remainder sequence.
pub(crate) type Observer<'a> = Option<&'a dyn Fn(Step)>;

/// `Working::euclid` mod p.
pub(crate) fn run<'a>(
    modulus: &Modulus, a: &mut Padded<'a, u32>, b: &mut Padded<'a, u32>, stop: usize, observer: Observer,
) {
    dispatch!(modulus.cpu(), |s| {
        while b.len > stop {
            let (mut inverse, mut step) = (None, Step { degree: a.len - b.len, lead: b.top().0, scale: 1 });
            while a.len >= b.len {
                let ((a1, a0), (b1, b0)) = (a.top(), b.top());
                // Scaling a spares the inversion, which takes longer than a pass over hundreds of coefficients.
                let mut weights = [
                    modulus.mul(b1, b1),
                    modulus.sub(modulus.mul(a1, b0), modulus.mul(a0, b1)),
                    modulus.mul(modulus.neg(a1), b1),
                ];
                if a.len == b.len {
                    weights = [b1, modulus.neg(a1), 0];
                } else if a.len > b.len + 1 {
                    let inverse = *inverse.get_or_insert_with(|| modulus.inv(weights[0]).expect("p is prime"));
                    weights = weights.map(|weight| modulus.mul(weight, inverse));
                }
                let shift = (a.len - b.len).saturating_sub(1);
                combine(s, modulus, &mut a.cells[PADDING + shift..], b.cells, a.len - shift, weights);
                a.trim();
                // Only the last pass of a step scales a.
                step.scale = weights[0];
            }
            if let Some(observe) = observer {
                observe(step);
            }
            std::mem::swap(a, b);
        }
    })
}

impl<L: Lane> Padded<'_, L> {
    /// Drops leading zeros.
    #[inline(always)]
    pub fn trim(&mut self) {
        while self.len > 0 && self.cells[PADDING + self.len - 1] == L::ZERO {
            self.len -= 1;
        }
    }

    /// The leading coefficient and the one below.
    #[inline(always)]
    pub(super) fn top(&self) -> (u64, u64) {
        (self.cells[PADDING + self.len - 1].widen(), self.cells[PADDING + self.len - 2].widen())
    }
}

/// a = w₀·a + (w₁ + w₂·x)·b on the vectors that hold the first `len` coefficients. It goes downwards, so that the
/// next weights can be worked out meanwhile.
#[inline(always)]
fn combine<S: Simd>(s: S, modulus: &Modulus, a: &mut [u32], padded_b: &[u32], len: usize, weights: [u64; 3]) {
    let (zp, vectors) = (Zp::<S, u32>::new(s, modulus), len.div_ceil(S::WORDS));
    let (a, b) = (&mut a[..vectors * S::WORDS], &padded_b[PADDING - 1..PADDING + vectors * S::WORDS]);
    let (p, [w0, w1, w2]) = (modulus.p(), weights);
    let (w0, w1, w2) = (Weight::new(s, modulus, w0), Weight::new(s, modulus, w1), Weight::new(s, modulus, w2));
    macro_rules! each {
        (|$x:ident, $y:ident, $z:ident| $value:expr) => {
            for at in (0..vectors).rev().map(|i| i * S::WORDS) {
                // SAFETY: a holds `vectors` vectors, and b one coefficient more.
                unsafe {
                    let (a, b) = (a.as_mut_ptr().add(at), b.as_ptr().add(at));
                    let ($x, $y, $z) = (s.load(a), s.load(b.add(1)), s.load(b));
                    s.store(a, $value);
                }
            }
        };
    }
    if p < 1 << 16 {
        // The high halves of the quotients leave each term below 2p.
        let (twice, four_times) = (s.splat(2 * p as u32), s.splat(4 * p as u32));
        each!(|x, y, z| {
            let (mut sum, mut estimate) = (s.zero(), s.zero());
            for (x, weight) in [(x, w0), (y, w1), (z, w2)] {
                sum = s.add::<u32>(sum, s.mul_lo::<u32>(x, weight.w));
                estimate = s.add::<u32>(estimate, s.mul_hi_u16(x, s.shr::<u32>(weight.quotient, 16)));
            }
            let r = s.sub::<u32>(sum, s.mul_lo::<u32>(estimate, zp.p));
            let r = s.min::<u32>(r, s.sub::<u32>(r, four_times));
            zp.reduce_once(s.min::<u32>(r, s.sub::<u32>(r, twice)))
        })
    } else if 3 * p <= 1 << 32 {
        each!(|x, y, z| WeightedSum::of(s, x, w0).plus(y, w1).plus(z, w2).residue(zp.p))
    } else {
        each!(|x, y, z| {
            let rest = zp.add(WeightedSum::of(s, y, w1).residue(zp.p), WeightedSum::of(s, z, w2).residue(zp.p));
            zp.add(WeightedSum::of(s, x, w0).residue(zp.p), rest)
        })
    }
}
