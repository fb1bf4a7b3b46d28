//! Choosing a method for a product.

use super::modulus::BigModulus;
use super::polys::BigPolys;
use crate::error::Result;
use crate::kernels::residues::ntt::Pointwise;
use crate::poly::karatsuba::{self, Terms};
use crate::poly::{Method, copy_of, product_len};
use crate::residues::large::{Digits, LONGEST, Transforms};

/// A factor that is more than this many times as long as the other is halved before it is transformed.
const MOST_UNBALANCED: usize = 8;

impl BigModulus {
    /// The fastest method when the shorter factor has `short` coefficients.
    fn method_for(&self, short: usize) -> Method {
        match short {
            _ if short >= self.transforms_from() => Method::Transform,
            _ if short >= self.karatsuba_from() => Method::Karatsuba,
            _ => Method::Schoolbook,
        }
    }

    fn karatsuba_from(&self) -> usize {
        let [limbs, least, most] = self.primes.cpu().tuning.poly.large_karatsuba_from;
        (limbs / self.limbs()).min(most).max(least).max(2)
    }

    pub(super) fn transforms_from(&self) -> usize {
        let cpu = self.primes.cpu();
        let [limbs, least, most] = cpu.tuning.poly.large_transforms_from;
        (limbs / self.limbs()).min(most).max(least) * (8 / cpu.features.words()).max(1)
    }
}

/// Products that end in transforms, or else in the schoolbook method, which divides by Montgomery's R.
struct Products<'a> {
    polys: BigPolys<'a>,
    transforms: bool,
}

impl Terms for Products<'_> {
    type Cell = u64;

    fn widths(&self) -> [usize; 3] {
        [self.polys.modulus.limbs(); 3]
    }

    fn splits(&self, flen: usize, glen: usize) -> bool {
        match self.transforms {
            true => flen + glen - 1 > LONGEST || flen.max(glen) > MOST_UNBALANCED * flen.min(glen),
            false => flen.min(glen) >= self.polys.modulus.karatsuba_from(),
        }
    }

    fn multiply(&self, h: &mut [u64], f: &[u64], g: &[u64]) -> Result<()> {
        let (ring, limbs) = (&self.polys.modulus.ring, self.polys.modulus.limbs());
        if !self.transforms {
            return self.polys.schoolbook(h, 0, f, g);
        }
        let len = h.len() / limbs;
        let (transforms, mut digits) =
            (Transforms::new(self.polys.cx, &self.polys.modulus.primes, len)?, Digits::new(self.polys.cx, ring, len)?);
        let mut transform = |f| {
            let mut rows = transforms.new_rows()?;
            digits.load(self.polys.cx, ring, f)?;
            transforms.forward(&mut rows, &digits).map(|()| rows)
        };
        let (mut rows, other) = (transform(f)?, if std::ptr::eq(f, g) { None } else { Some(transform(g)?) });
        transforms.multiply(&mut rows, other.as_deref().map_or(Pointwise::Square, Pointwise::Times))?;
        transforms.inverse(&mut digits, &mut rows, 0, len)?;
        digits.store(self.polys.cx, ring, h)
    }

    fn accumulate(&self, z: &mut [u64], x: &[u64], subtract: bool) {
        self.polys.modulus.ring.accumulate(z, x, subtract);
    }
}

impl BigPolys<'_> {
    /// h = the coefficients of f·g/R from `from` on.
    pub(super) fn schoolbook(self, h: &mut [u64], from: usize, f: &[u64], g: &[u64]) -> Result<()> {
        let (ring, limbs) = (&self.modulus.ring, self.modulus.limbs());
        h.chunks_mut(limbs).zip(from..).try_for_each(|(z, i)| {
            let end = (i + 1) * limbs;
            let terms = |own: &[u64], other: &[u64]| end.saturating_sub(other.len()).min(own.len())..end.min(own.len());
            let (f, g) = (&f[terms(f, g)], &g[terms(g, f)]);
            ring.convolve(z, f, g);
            self.cx.advance(f.len() * limbs)
        })
    }

    /// Roughly the progress that a product makes.
    pub(super) fn work(self, flen: usize, glen: usize) -> f64 {
        match self.method.unwrap_or_else(|| self.modulus.method_for(flen.min(glen))) {
            Method::Transform => 3.0 * self.modulus.primes.work(flen + glen) as f64,
            _ => flen as f64 * glen as f64 * self.modulus.limbs().pow(2) as f64,
        }
    }

    /// f·g for reduced factors, with any leading zeros.
    #[inline(never)]
    pub(super) fn times(self, f: &[u64], g: &[u64]) -> Result<Vec<u64>> {
        let modulus = self.modulus;
        let (flen, glen) = (f.len() / modulus.limbs(), g.len() / modulus.limbs());
        let mut h = self.zeros(product_len(flen, glen))?;
        if h.is_empty() {
            return Ok(h);
        }
        let method = self.method.unwrap_or_else(|| modulus.method_for(flen.min(glen)));
        let products = Products { polys: self, transforms: method == Method::Transform };
        if products.transforms {
            karatsuba::multiply(&products, &mut h, f, g)?;
            return Ok(h);
        }
        let (long, mut short) = if flen >= glen { (f, copy_of(g)?) } else { (g, copy_of(f)?) };
        modulus.ring.raise(&mut short);
        match method {
            Method::Karatsuba => karatsuba::step(&products, &mut h, long, &short)?,
            _ => products.multiply(&mut h, long, &short)?,
        }
        Ok(h)
    }
}
