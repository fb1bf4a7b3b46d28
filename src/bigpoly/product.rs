//! Choosing a method for a product.

use super::modulus::BigModulus;
use crate::error::Result;
use crate::kernels::residues::ntt::Pointwise;
use crate::poly::karatsuba::{self, Terms};
use crate::poly::{Method, product_len};
use crate::residues::large::{Digits, LONGEST, Transforms};
use crate::runtime::{Buffer, Context};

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
    cx: &'a Context<'a>,
    modulus: &'a BigModulus,
    transforms: bool,
}

impl Terms for Products<'_> {
    type Cell = u64;

    fn widths(&self) -> [usize; 3] {
        [self.modulus.limbs(); 3]
    }

    fn splits(&self, flen: usize, glen: usize) -> bool {
        match self.transforms {
            true => flen + glen - 1 > LONGEST || flen.max(glen) > MOST_UNBALANCED * flen.min(glen),
            false => flen.min(glen) >= self.modulus.karatsuba_from(),
        }
    }

    fn multiply(&self, h: &mut [u64], f: &[u64], g: &[u64]) -> Result<()> {
        let (ring, limbs) = (&self.modulus.ring, self.modulus.limbs());
        if !self.transforms {
            return h.chunks_mut(limbs).enumerate().try_for_each(|(i, z)| {
                let end = (i + 1) * limbs;
                let (f, g) = (
                    &f[end.saturating_sub(g.len())..end.min(f.len())],
                    &g[end.saturating_sub(f.len())..end.min(g.len())],
                );
                ring.convolve(z, f, g);
                self.cx.advance(f.len() * limbs)
            });
        }
        let len = h.len() / limbs;
        let (transforms, mut digits) =
            (Transforms::new(self.cx, &self.modulus.primes, len)?, Digits::new(self.cx, ring, len)?);
        let mut transform = |f| {
            let mut rows = transforms.new_rows()?;
            digits.load(self.cx, ring, f)?;
            transforms.forward(&mut rows, &digits).map(|()| rows)
        };
        let (mut rows, other) = (transform(f)?, if std::ptr::eq(f, g) { None } else { Some(transform(g)?) });
        transforms.multiply(&mut rows, other.as_deref().map_or(Pointwise::Square, Pointwise::Times))?;
        transforms.inverse(&mut digits, &mut rows, 0, len)?;
        digits.store(self.cx, ring, h)
    }

    fn accumulate(&self, z: &mut [u64], x: &[u64], subtract: bool) {
        self.modulus.ring.accumulate(z, x, subtract);
    }
}

/// f·g for reduced factors, by `method` if one is given.
pub(super) fn product(
    cx: &Context, modulus: &BigModulus, method: Option<Method>, f: &[u64], g: &[u64],
) -> Result<Buffer<u64>> {
    let (flen, glen) = (f.len() / modulus.limbs(), g.len() / modulus.limbs());
    let mut h = Buffer::zeroed(product_len(flen, glen) * modulus.limbs())?;
    if h.is_empty() {
        return Ok(h);
    }
    let method = method.unwrap_or_else(|| modulus.method_for(flen.min(glen)));
    let products = Products { cx, modulus, transforms: method == Method::Transform };
    if products.transforms {
        cx.plan(3.0 * modulus.primes.work(flen + glen) as f64);
        karatsuba::multiply(&products, &mut h, f, g)?;
        return Ok(h);
    }
    cx.plan(f.len() as f64 * g.len() as f64);
    let (long, mut short) = if flen >= glen { (f, Buffer::copy_of(g)?) } else { (g, Buffer::copy_of(f)?) };
    modulus.ring.raise(&mut short);
    match method {
        Method::Karatsuba => karatsuba::step(&products, &mut h, long, &short)?,
        _ => products.multiply(&mut h, long, &short)?,
    }
    Ok(h)
}
