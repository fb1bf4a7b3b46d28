//! Between the caller's cells and packed bits.

use super::words::Bits;
use crate::element::Lane;
use crate::error::Result;
use crate::kernels::poly::bits::bit_len;
use crate::poly::coefficients::Coefficients;
use crate::poly::polys::trim;
use crate::poly::storage::Stores;
use crate::runtime::{Context, STEP};

impl<'a> Bits<'a> {
    /// If the ring is Z/2Z.
    #[inline(always)]
    pub(in crate::poly) fn of<R: Coefficients>(cx: &'a Context, ring: &R) -> Option<Self> {
        ring.packing().map(|packing| Self { cx, cpu: packing.cpu })
    }

    /// f in new cells of the ring.
    pub(in crate::poly) fn unpacked<R: Coefficients>(self, ring: &R, f: &[u64]) -> Result<Vec<R::Cell>> {
        let mut cells = self.cx.filled(R::Cell::ZERO, bit_len(f))?;
        self.write(ring, &mut cells, f).map(|_| cells)
    }
}

impl<R: Coefficients> Stores<R> for Bits<'_> {
    #[inline(never)]
    fn read(self, ring: &R, f: &[R::Cell]) -> Result<Vec<u64>> {
        let (pack, mut words) = (ring.packing().expect("the ring is Z/2Z").pack, self.zeros(f.len().div_ceil(64))?);
        self.cx.in_steps(f.len(), STEP, |run| pack(self.cpu, &mut words[run.start / 64..], &f[run]))?;
        trim(&mut words);
        Ok(words)
    }

    #[inline(never)]
    fn write(self, ring: &R, z: &mut [R::Cell], f: &[u64]) -> Result<usize> {
        let (unpack, len) = (ring.packing().expect("the ring is Z/2Z").unpack, bit_len(f));
        self.cx.in_steps(len, STEP, |run| unpack(self.cpu, &mut z[run.clone()], &f[run.start / 64..]))?;
        Ok(len)
    }
}
