//! Which kernel serves each method of the traits.

use super::convolution::Transforms;
use crate::blas::Word;
use crate::element::Element;
use crate::error::Result;
use crate::kernels::poly::euclid::{self, Observer, Padded};
use crate::kernels::poly::fractions::{self, Row};
use crate::kernels::poly::{bits, horner, schoolbook, words};
use crate::poly::berlekamp::PrimeField;
use crate::poly::coefficients::{Coefficients, Packing, Working};
use crate::poly::polys::Polys;

impl<E: Element> Coefficients for Word<E> {
    type Working = Word<u32>;
    type Convolution = Transforms;

    #[inline(always)]
    fn working(&self) -> Word<u32> {
        Word::new(self)
    }

    #[inline(always)]
    fn packing(&self) -> Option<Packing<E>> {
        (self.p() == 2).then(|| Packing { cpu: self.cpu(), pack: bits::pack, unpack: bits::unpack })
    }

    #[inline(always)]
    fn widen(&self, z: &mut [u32], x: &[E]) {
        words::widen(self, z, x)
    }

    #[inline(always)]
    fn narrow(&self, z: &mut [E], x: &[u32]) {
        words::narrow(self, z, x)
    }
}

impl Working for Word<u32> {
    #[inline(always)]
    fn schoolbook(&self, h: &mut [u32], from: usize, f: &[u32], g: &[u32]) {
        schoolbook::multiply(self, h, from, f, g)
    }

    fn euclid<'a>(&self, a: &mut Padded<'a, u32>, b: &mut Padded<'a, u32>, stop: usize, observer: Observer) {
        euclid::run(self, a, b, stop, observer)
    }

    fn values(&self, points: &mut [u32], f: &[u32]) {
        horner::values(self, points, f)
    }

    fn add_fractions(&self, rows: &mut [Row<u32>; 2], points: &[u32], weights: &[u32]) {
        fractions::add(self, rows, points, weights)
    }

    fn prepare_points(&self, quotients: &mut [u32], x: &[u32]) {
        quotients.iter_mut().zip(x).for_each(|(quotient, &x)| *quotient = self.quotient(x.into()));
    }

    fn horner_step(&self, z: &mut [u32], x: &[u32], quotients: &[u32], y: &[u32]) {
        words::horner_step(self, z, x, quotients, y)
    }
}

impl PrimeField for Word<u32> {
    fn berlekamp(polys: Polys<Self>, f: &[u32]) -> Result<Vec<Vec<u32>>> {
        if polys.ring.fits::<u8>() {
            polys.berlekamp_in(&Word::<u8>::new(polys.ring), f)
        } else if polys.ring.fits::<u16>() {
            polys.berlekamp_in(&Word::<u16>::new(polys.ring), f)
        } else {
            polys.berlekamp_in(polys.ring, f)
        }
    }
}
