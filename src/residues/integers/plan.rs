//! Which entries of a product of integer matrices go by residues, and in which pieces. Times are in nanoseconds.

use super::recombination::MOST_BITS;
use super::sums::multiplication_time;
use crate::blas::winograd::Shape;
use crate::error::Result;
use crate::runtime::Context;
use crate::view::{Integer, Mat};

/// The entries whose bits have the same bit length.
#[derive(Clone, Copy, Default)]
struct Class {
    count: usize,
    limbs: usize,
    most_bits: usize,
}

/// The sizes of a matrix's entries that are not zero.
pub(super) struct Sizes {
    classes: [Class; 40],
    cells: f64,
}

impl Sizes {
    pub(super) fn of(cx: &Context, x: Mat<Integer>) -> Result<Self> {
        let (mut classes, x) = ([Class::default(); _], x.transposed_if(x.layout().is_column_major()));
        for i in 0..x.rows() {
            cx.walk((0..x.cols()).map(|j| x.get(i, j).bits()), |bits| {
                let Class { count, limbs, most_bits } = &mut classes[(usize::BITS - bits.leading_zeros()) as usize];
                (*count, *limbs, *most_bits) = (*count + 1, *limbs + bits.div_ceil(64), bits.max(*most_bits));
            })?;
        }
        Ok(Self { classes, cells: x.rows() as f64 * x.cols() as f64 })
    }

    /// For `count` such entries of up to 64 `bits`.
    pub(super) fn of_words(cells: usize, count: usize, bits: usize) -> Self {
        let mut classes = [Class::default(); _];
        classes[1] = Class { count, limbs: count, most_bits: bits };
        Self { classes, cells: cells as f64 }
    }

    fn classes(&self) -> impl Iterator<Item = Class> {
        self.classes[1..].iter().copied().filter(|class| class.count > 0)
    }

    /// The bits at which the entries can be divided.
    pub(super) fn limits(&self) -> impl Iterator<Item = usize> {
        [0].into_iter().chain(self.classes().map(|class| class.most_bits))
    }

    /// For multiplying each entry above the `limit` by `len` of the `other` matrix.
    fn direct_time(&self, limit: usize, other: &Self, len: usize) -> f64 {
        let limbs = |class: Class| class.limbs as f64 / class.count as f64;
        let each = |own: Class| {
            let time = |class: Class| class.count as f64 * multiplication_time(limbs(own), limbs(class));
            2.0 + other.classes().map(time).sum::<f64>() / other.cells
        };
        self.classes().filter(|own| own.most_bits > limit).map(|own| own.count as f64 * each(own)).sum::<f64>()
            * len as f64
    }
}

#[derive(Clone, Copy)]
pub(super) struct Plan {
    /// The entries of A and of B with more bits are multiplied one by one.
    pub limits: [usize; 2],
    /// The others are polynomials in 2^(64·limbs), whose coefficients go by residues.
    pub limbs: usize,
    pub time: f64,
}

impl Plan {
    pub(super) fn pieces(self) -> [usize; 2] {
        self.limits.map(|bits| bits.div_ceil(64 * self.limbs))
    }

    /// The bits of a coefficient of the product, with k terms.
    pub(super) fn bits(self, k: usize) -> usize {
        let ([a, b], [s, t]) = (self.limits.map(|bits| bits.min(64 * self.limbs)), self.pieces());
        a + b + (k * s.min(t)).next_power_of_two().ilog2() as usize
    }

    /// The constants come from the rows `integer-product`.
    fn modular_time(self, shape: Shape) -> f64 {
        let (m, n, k) = (shape.0 as f64, shape.1 as f64, shape.2 as f64);
        let ([s, t], bits) = (self.pieces().map(|pieces| pieces as f64), self.bits(shape.2) as f64);
        let (primes, digits) = ((bits / 12.8).ceil(), bits / 32.0 + 4.0);
        let [a, b] = self.limits.map(|bits| {
            let digits = bits.min(64 * self.limbs).div_ceil(64) as f64 * 2.0;
            10.0 + digits + primes * (0.4 + 0.04 * digits)
        });
        let back = m * n * (5.0 + digits + primes * (0.6 + 0.04 * digits)) + 150.0 * primes;
        let products = primes * s * t * k * (m * n / 50.0 + (m + n) / 8.0);
        1500.0 + primes * (250.0 + 10.0 * digits) + k * (s * m * a + t * n * b) + (s + t - 1.0) * back + products
    }

    /// The best pieces for these limits.
    pub(super) fn with_limits(limits: [usize; 2], shape: Shape) -> Self {
        let mut best = Self { limits, limbs: 1, time: if limits.contains(&0) { 0.0 } else { f64::INFINITY } };
        for limbs in 1..=limits[0].max(limits[1]).div_ceil(64).min(MOST_BITS / 64) {
            let plan = Self { limbs, ..best };
            if best.time > 0.0 && plan.bits(shape.2) <= MOST_BITS && plan.modular_time(shape) < best.time {
                best = Self { time: plan.modular_time(shape), ..plan };
            }
        }
        best
    }

    pub(super) fn best([a, b]: [&Sizes; 2], shape @ (m, n, _): Shape) -> Self {
        let mut best = Self { limits: [0; 2], limbs: 1, time: f64::INFINITY };
        for (limit_a, time_a) in a.limits().map(|limit| (limit, a.direct_time(limit, b, n))) {
            for limit_b in b.limits() {
                let direct = time_a + b.direct_time(limit_b, a, m);
                if direct < best.time {
                    let plan = Self::with_limits([limit_a, limit_b], shape);
                    if direct + plan.time < best.time {
                        best = Self { time: direct + plan.time, ..plan };
                    }
                }
            }
        }
        best
    }
}

/// The time of a product by residues, for entries of these bits.
pub(crate) fn product_time(bits: [usize; 2], shape: Shape) -> f64 {
    Plan::with_limits(bits, shape).time
}
