//! Products mod any p, modulo x^size − 1, from transforms modulo as few primes as hold the product over the integers.

use super::convolution::{Operand, Spectrum};
use crate::blas::Integers;
use crate::cpu::Cpu;
use crate::error::Result;
use crate::kernels::residues::ntt::{Butterflies, Pointwise, Prime, Twiddle};
use crate::residues::primes::{LONG_PRIMES, SHORT_TABLES};
use crate::residues::transform::{Shape, Transform};
use crate::runtime::{Buffer, Context};
use std::ops::Range;

/// For each number of primes, less one: modulo each of them, the inverse of the product of the others.
static INVERSES: [[u32; LONG_PRIMES.len()]; LONG_PRIMES.len()] = {
    let (mut inverses, mut last) = ([[1; _]; _], 1);
    while last < LONG_PRIMES.len() {
        let (new, mut i) = (&LONG_PRIMES[last], 0);
        while i < last {
            let old = &LONG_PRIMES[i];
            inverses[last][i] = old.mul(inverses[last - 1][i], old.constant(old.pow(new.q, old.q - 2)));
            inverses[last][last] = new.mul(inverses[last][last], new.constant(new.pow(old.q, new.q - 2)));
            i += 1;
        }
        last += 1;
    }
    inverses
};

/// How many primes it takes for their product to exceed `range`.
pub(super) fn primes_above(range: f64) -> usize {
    let mut product = 1.0;
    let is_enough = |prime: &Prime| {
        product *= f64::from(prime.q);
        product > range
    };
    1 + LONG_PRIMES.iter().position(is_enough).expect("six primes hold 2^50 products of 64 bits")
}

/// The longest transform. The primes allow 2^22 vectors; the other limit keeps the workspace below 1 GB.
pub(super) fn longest(cpu: Cpu) -> usize {
    (cpu.features.words() << 22).min(1 << 24)
}

/// A ring whose coefficients go to the transform primes and back.
pub(crate) trait Lifted: Integers {
    /// Writes f modulo the prime to the start of `row`, below 4q.
    fn lift(&self, prime: &Prime, row: &mut [u32], f: &[Self::Cell]);
    /// h = the coefficients in these `places` of a product of two lifts, from a row of `shape` for each prime, which may
    /// be overwritten. `inverses` are those of the products of the other primes.
    fn recombine(&self, h: &mut [Self::Cell], rows: &mut [u32], places: Range<usize>, shape: Shape, inverses: &[u32]);
}

/// The work modulo one prime, given its row, a spare one, and the offset of the row in a [`Spectrum`].
type Task<'a> = dyn Fn(&Context, Transform, [&mut [u32]; 2], usize) -> Result<()> + Sync + 'a;

pub struct Multiprime {
    cpu: Cpu,
    pub shape: Shape,
    primes: usize,
    long_tables: Buffer<Twiddle>,
}

impl Multiprime {
    pub(crate) fn new(cpu: Cpu, shape: Shape, primes: usize) -> Result<Self> {
        let is_long = shape.twiddles() > SHORT_TABLES[0].len();
        let long_tables = if is_long { shape.new_tables(&LONG_PRIMES[..primes])? } else { Buffer::default() };
        Ok(Self { cpu, shape, primes, long_tables })
    }

    /// Runs `task` on each prime's row, and lends it one of the `spares` if there are any.
    fn for_each_prime(
        &self, cx: &Context, threads: usize, rows: &mut [u32], spares: &mut [u32], task: &Task,
    ) -> Result<()> {
        let (cpu, shape, long_tables) = (self.cpu, self.shape, &self.long_tables);
        let mut spares = spares.chunks_mut(shape.size);
        let spares = (0..threads).map(|_| spares.next().unwrap_or_default());
        cx.for_each_with(spares, rows.chunks_mut(shape.size).enumerate(), |cx, spare, (i, row)| {
            let twiddles = if long_tables.is_empty() { &SHORT_TABLES[i] } else { &long_tables[i * shape.twiddles()..] };
            let steps = Butterflies { cpu, prime: &LONG_PRIMES[i], twiddles };
            task(cx, Transform { steps, shape }, [row, spare], i * shape.size)
        })
    }

    fn threads(&self, cx: &Context) -> usize {
        /// Units of [`Shape::work`] in a nanosecond.
        const SPEED: f64 = 25.0;
        if self.primes == 1 {
            1
        } else {
            cx.threads_for((self.primes * self.shape.work()) as f64 / SPEED).min(self.primes)
        }
    }

    pub(crate) fn spectrum<R: Lifted>(&self, cx: &Context, ring: &R, f: &[R::Cell]) -> Result<Spectrum> {
        let mut spectrum = Buffer::zeroed(self.primes * self.shape.size)?;
        self.for_each_prime(cx, self.threads(cx), &mut spectrum, &mut [], &|cx, transform, [row, _], _| {
            forward(cx, ring, transform, row, f)
        })?;
        Ok(spectrum)
    }

    pub(crate) fn multiply<R: Lifted>(
        &self, cx: &Context, ring: &R, h: &mut [R::Cell], from: usize, f: &[R::Cell], g: Operand<R::Cell>,
    ) -> Result<()> {
        self.finish(cx, ring, h, from, matches!(g, Operand::Coefficients(_)), &|cx, transform, [row, spare], at| {
            forward(cx, ring, transform, row, f)?;
            let op = match g {
                Operand::Coefficients(g) if std::ptr::eq(f, g) => Pointwise::Square,
                Operand::Coefficients(g) => forward(cx, ring, transform, spare, g).map(|()| Pointwise::Times(spare))?,
                Operand::Spectrum(g) => Pointwise::Times(&g[at..]),
            };
            transform.multiply(row, op);
            transform.inverse(cx, row)
        })
    }

    pub(crate) fn dot<R: Lifted>(
        &self, cx: &Context, ring: &R, h: &mut [R::Cell], fs: &[Spectrum], gs: &[Spectrum],
    ) -> Result<()> {
        self.finish(cx, ring, h, 0, false, &|cx, transform, [row, _], at| {
            row.fill(0);
            for (f, g) in fs.iter().zip(gs) {
                transform.multiply(row, Pointwise::AddProduct(&f[at..], &g[at..]));
                cx.advance(transform.shape.work())?;
            }
            transform.inverse(cx, row)
        })
    }

    /// h = the coefficients from `from` on of the polynomial that `task` finds modulo each prime.
    fn finish<R: Lifted>(
        &self, cx: &Context, ring: &R, h: &mut [R::Cell], from: usize, needs_spare: bool, task: &Task,
    ) -> Result<()> {
        let (size, threads) = (self.shape.size, self.threads(cx));
        // Several allocations would make malloc return their pages to the system after every call.
        let mut scratch = cx.scratch((self.primes + usize::from(needs_spare) * threads) * size * size_of::<u32>())?;
        let (rows, spares) = scratch.as_mut_slice().split_at_mut(self.primes * size);
        self.for_each_prime(cx, threads, rows, spares, task)?;
        ring.recombine(h, rows, from..from + h.len(), self.shape, &INVERSES[self.primes - 1][..self.primes]);
        Ok(())
    }
}

fn forward<R: Lifted>(cx: &Context, ring: &R, transform: Transform, row: &mut [u32], f: &[R::Cell]) -> Result<()> {
    ring.lift(transform.steps.prime, row, f);
    cx.advance(0)?;
    transform.forward(cx, row, f.len())
}
