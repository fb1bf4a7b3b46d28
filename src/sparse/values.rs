//! What sparse matrices need of their ring.

use crate::blas::{Arithmetic, Integers, Word};
use crate::element::Element;
use crate::kernels::sparse::{Scatter, Slot, Steps, scatter, wide, word};
use crate::modulus::Wide;
use crate::poly::Coefficients;
use crate::ring::Field;

/// A ring whose cells are the lanes of dense vectors, beside entries whose values are `V`.
pub trait Lanes<V>: Field + Coefficients + Integers {
    /// Runs the steps on slots of reduced lanes.
    fn sweep(&self, steps: Steps<V>, slots: &mut [Slot]);
    /// Needs an odd modulus.
    fn scatter(&self, row: Scatter<V>, slots: &mut [Slot]);
}

/// A ring whose cells are the values of entries.
pub trait Values: Lanes<<Self as Arithmetic>::Cell> {
    type Short: Lanes<Self::Cell>;

    /// The same ring in narrower lanes, if it fits them.
    fn short(&self) -> Option<Self::Short>;
    /// A word that stands for `sum` + a·b, where `wrap` is the residue of 2^64.
    fn accumulate(&self, sum: u64, a: Self::Cell, b: Self::Cell, wrap: u64) -> u64;
}

/// Evaluates `$body` with `$lanes` as `$ring` in its narrowest lanes.
macro_rules! with_lanes {
    ($ring:expr, $lanes:ident => $body:expr) => {
        match (&$ring.short(), &$ring) {
            (Some($lanes), _) => $body,
            (None, $lanes) => $body,
        }
    };
}
pub(super) use with_lanes;

impl<E: Element> Lanes<u32> for Word<E> {
    fn sweep(&self, steps: Steps<u32>, slots: &mut [Slot]) {
        word::sweep::<E>(self, steps, slots)
    }

    fn scatter(&self, row: Scatter<u32>, slots: &mut [Slot]) {
        scatter::scatter::<E>(self, row, slots)
    }
}

impl Values for Word<u32> {
    type Short = Word<u16>;

    fn short(&self) -> Option<Word<u16>> {
        self.fits::<u16>().then(|| Word::new(self))
    }

    #[inline(always)]
    fn accumulate(&self, sum: u64, a: u32, b: u32, wrap: u64) -> u64 {
        // After a carry the sum is below the product, so there is room for the residue of what was lost.
        let (sum, carry) = sum.overflowing_add(u64::from(a) * u64::from(b));
        sum + if carry { wrap } else { 0 }
    }
}

impl Lanes<u64> for Wide {
    fn sweep(&self, steps: Steps<u64>, slots: &mut [Slot]) {
        wide::sweep(self, steps, slots)
    }

    fn scatter(&self, row: Scatter<u64>, slots: &mut [Slot]) {
        wide::scatter(self, row, slots)
    }
}

impl Values for Wide {
    type Short = Self;

    fn short(&self) -> Option<Self> {
        None
    }

    #[inline(always)]
    fn accumulate(&self, sum: u64, a: u64, b: u64, _: u64) -> u64 {
        self.add(sum, self.mul(a, b))
    }
}
