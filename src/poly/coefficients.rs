//! What polynomials need of their ring, with plain defaults for all kernels.

use super::convolution::Convolution;
use crate::blas::{Arithmetic, Op};
use crate::cpu::Cpu;
use crate::element::Lane;
use crate::kernels::poly::euclid::{Observer, PADDING, Padded, Step};
use crate::kernels::poly::fractions::{MAX_FRACTIONS, Row};
use crate::ring::Ring;
use crate::view::Source;

/// The cells in which polynomials over `R` are worked on.
pub(super) type WorkingCell<R> = <<R as Coefficients>::Working as Arithmetic>::Cell;

/// How Z/2Z moves between its cells and packed bits.
#[derive(Clone, Copy)]
pub struct Packing<E> {
    pub(super) cpu: Cpu,
    pub(super) pack: fn(Cpu, &mut [u64], &[E]),
    pub(super) unpack: fn(Cpu, &mut [E], &[u64]),
}

/// A ring whose cells can hold the coefficients of polynomials.
pub trait Coefficients: Ring {
    /// The same ring in the cells that suit the kernels. All widths of a ring share it, so the algorithms are compiled
    /// once.
    type Working: Working;
    type Convolution: Convolution<Self>;

    fn working(&self) -> Self::Working;

    /// For Z/2Z, whose polynomials are then worked on as packed bits.
    fn packing(&self) -> Option<Packing<Self::Cell>> {
        None
    }

    /// z = x reduced, as far as z reaches.
    fn widen(&self, z: &mut [WorkingCell<Self>], x: &[Self::Cell]) {
        z.iter_mut().zip(x).for_each(|(z, x)| *z = Lane::truncate(self.reduce(x.widen())));
    }

    /// Writes the reduced x to the start of z.
    fn narrow(&self, z: &mut [Self::Cell], x: &[WorkingCell<Self>]) {
        z.iter_mut().zip(x).for_each(|(z, x)| *z = Lane::truncate(x.widen()));
    }
}

/// A ring in whose own cells polynomials are worked on. All operands are reduced.
pub trait Working: Coefficients<Working = Self> {
    /// h = the coefficients of f·g from `from` on, for a g of up to 256 coefficients.
    fn schoolbook(&self, h: &mut [Self::Cell], from: usize, f: &[Self::Cell], g: &[Self::Cell]) {
        for (i, h) in (from..).zip(h) {
            let terms = (i + 1).saturating_sub(f.len())..g.len().min(i + 1);
            *h = Lane::truncate(self.sum_of_products(terms.map(|j| (f[i - j], g[j]))));
        }
    }

    /// Over a field, replaces (a, b) with multiples of (b, a mod b) by units, until b has at most `stop` coefficients.
    fn euclid<'a>(
        &self, a: &mut Padded<'a, Self::Cell>, b: &mut Padded<'a, Self::Cell>, stop: usize, observer: Observer,
    ) {
        while b.len > stop {
            exact_step(self, a, b, observer);
        }
    }

    /// Replaces each point with the value of f there, by Horner's rule.
    fn values(&self, points: &mut [Self::Cell], f: &[Self::Cell]) {
        /// Points that are taken in step, so that none waits for its own product.
        const IN_STEP: usize = 8;
        for points in points.chunks_mut(IN_STEP) {
            let mut sums = [0; IN_STEP];
            for c in f.iter().rev() {
                sums.iter_mut()
                    .zip(&*points)
                    .for_each(|(sum, x)| *sum = self.add(self.mul(x.widen(), *sum), c.widen()));
            }
            points.iter_mut().zip(sums).for_each(|(point, sum)| *point = Lane::truncate(sum));
        }
    }

    /// Adds w/(1 − a·x) to the fraction `sum`/`product`, which is 0/1, for each point a with its weight w. Without
    /// weights, only the product is formed.
    fn add_fractions(&self, [product, sum]: &mut [Row<Self::Cell>; 2], points: &[Self::Cell], weights: &[Self::Cell]) {
        let (product, sum, mut old) = (&mut product[PADDING..], &mut sum[PADDING..], [Self::Cell::ZERO; MAX_FRACTIONS]);
        for (k, a) in points.iter().enumerate() {
            let mut times_factor = |f: &mut [Self::Cell]| {
                old[..=k].copy_from_slice(&f[..=k]);
                self.apply(Op::ScaleAdd(self.neg(a.widen())), &mut f[1..k + 2], old[..=k].into(), Source::Output);
            };
            if let Some(w) = weights.get(k) {
                times_factor(sum);
                self.apply(Op::ScaleAdd(w.widen()), &mut sum[..=k], product[..=k].into(), Source::Output);
            }
            times_factor(product);
        }
    }

    /// Prepares what [`Self::horner_step`] needs of each point.
    fn prepare_points(&self, _prepared: &mut [Self::Cell], _x: &[Self::Cell]) {}

    /// One step of Horner's rule at many points: z = z·x + y.
    fn horner_step(&self, z: &mut [Self::Cell], x: &[Self::Cell], _prepared: &[Self::Cell], y: &[Self::Cell]) {
        for ((z, x), y) in z.iter_mut().zip(x).zip(y) {
            *z = Lane::truncate(self.add(self.mul(z.widen(), x.widen()), y.widen()));
        }
    }
}

/// Replaces (a, b) with (b, a mod b), at the price of an inversion.
pub(super) fn exact_step<'a, R: Arithmetic>(
    ring: &R, a: &mut Padded<'a, R::Cell>, b: &mut Padded<'a, R::Cell>, observer: Observer,
) {
    let divisor = &b.cells[PADDING..][..b.len];
    if let Some(observe) = observer {
        observe(Step { degree: a.len - b.len, lead: divisor[b.len - 1].widen(), scale: 1 });
    }
    let factor = ring.neg(ring.inv(divisor[b.len - 1].widen()).expect("the ring is a field"));
    while a.len >= b.len {
        let top = &mut a.cells[PADDING + a.len - b.len..][..b.len];
        ring.apply(Op::ScaleAdd(ring.mul(top[b.len - 1].widen(), factor)), top, divisor.into(), Source::Output);
        a.trim();
    }
    std::mem::swap(a, b);
}
