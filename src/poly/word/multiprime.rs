//! Products mod any p, modulo x^size − 1, from transforms modulo one to three primes, as few as the centred integer product needs.

use crate::element::Element;
use crate::error::Result;
use crate::kernels::poly::words::{self, Share};
use crate::kernels::residues::ntt::{Butterflies, Pointwise, Twiddle};
use crate::modulus::Modulus;
use crate::poly::convolution::{Operand, Spectrum};
use crate::residues::primes::{LONG_PRIMES, SHORT_TABLES};
use crate::residues::transform::{Shape, Transform};
use crate::runtime::{Buffer, Context};

/// For the first one, two and three primes: the product of the others, and its inverse modulo each.
static COFACTORS: [[(u64, u32); 3]; 3] = {
    let (mut cofactors, mut last) = ([[(1, 1); _]; _], 0);
    let mut product = 1;
    while last < LONG_PRIMES.len() {
        product *= LONG_PRIMES[last].q as u128;
        let mut i = 0;
        while i <= last {
            let (q, cofactor) = (LONG_PRIMES[i].q, (product / LONG_PRIMES[i].q as u128) as u64);
            cofactors[last][i] = (cofactor, LONG_PRIMES[i].pow((cofactor % q as u64) as u32, q - 2));
            i += 1;
        }
        last += 1;
    }
    cofactors
};

/// The primes for sums of `terms` products of residues. Three serve 2^26 terms for every p.
pub(crate) fn primes_for(p: u64, terms: usize) -> usize {
    let largest = (p / 2 * (p / 2)) as f64 * terms as f64;
    let (first, second) = (f64::from(LONG_PRIMES[0].q), f64::from(LONG_PRIMES[1].q));
    1 + usize::from(largest > 0.499 * first) + usize::from(largest > 0.499 * first * second)
}

/// The work modulo one prime, given its row, a spare one, and the offset of the row in a [`Spectrum`].
type Task<'a> = dyn Fn(&Context, Transform, [&mut [u32]; 2], usize) -> Result<()> + Sync + 'a;

pub struct Multiprime {
    modulus: Modulus,
    pub shape: Shape,
    primes: usize,
    long_tables: Buffer<Twiddle>,
}

impl Multiprime {
    /// For results whose coefficients are sums of up to `terms` products.
    pub fn new(modulus: &Modulus, shape: Shape, terms: usize) -> Result<Self> {
        let primes = primes_for(modulus.p(), terms);
        let is_long = shape.twiddles() > SHORT_TABLES[0].len();
        let long_tables = if is_long { shape.new_tables(&LONG_PRIMES[..primes])? } else { Buffer::default() };
        Ok(Self { modulus: *modulus, shape, primes, long_tables })
    }

    /// Runs `task` on each prime's row, and lends it one of the `spares` if there are any.
    fn for_each_prime(
        &self, cx: &Context, threads: usize, rows: &mut [u32], spares: &mut [u32], task: &Task,
    ) -> Result<()> {
        let (cpu, shape, long_tables) = (self.modulus.cpu(), self.shape, &self.long_tables);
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

    pub(crate) fn spectrum<E: Element>(&self, cx: &Context, f: &[E]) -> Result<Spectrum> {
        let (modulus, mut spectrum) = (&self.modulus, Buffer::zeroed(self.primes * self.shape.size)?);
        self.for_each_prime(cx, self.threads(cx), &mut spectrum, &mut [], &|cx, transform, [row, _], _| {
            forward(cx, modulus, transform, row, f)
        })?;
        Ok(spectrum)
    }

    pub fn multiply<E: Element>(&self, cx: &Context, h: &mut [E], from: usize, f: &[E], g: Operand<E>) -> Result<()> {
        let modulus = &self.modulus;
        self.finish(cx, h, from, matches!(g, Operand::Coefficients(_)), &|cx, transform, [row, spare], at| {
            forward(cx, modulus, transform, row, f)?;
            let op = match g {
                Operand::Coefficients(g) if std::ptr::eq(f, g) => Pointwise::Square,
                Operand::Coefficients(g) => {
                    forward(cx, modulus, transform, spare, g).map(|()| Pointwise::Times(spare))?
                }
                Operand::Spectrum(g) => Pointwise::Times(&g[at..]),
            };
            transform.multiply(row, op);
            transform.inverse(cx, row)
        })
    }

    pub fn dot<E: Element>(&self, cx: &Context, h: &mut [E], fs: &[Spectrum], gs: &[Spectrum]) -> Result<()> {
        self.finish(cx, h, 0, false, &|cx, transform, [row, _], at| {
            row.fill(0);
            for (f, g) in fs.iter().zip(gs) {
                transform.multiply(row, Pointwise::AddProduct(&f[at..], &g[at..]));
                cx.advance(transform.shape.work())?;
            }
            transform.inverse(cx, row)
        })
    }

    /// h = the coefficients from `from` on of the polynomial that `task` finds modulo each prime.
    fn finish<E: Element>(&self, cx: &Context, h: &mut [E], from: usize, needs_spare: bool, task: &Task) -> Result<()> {
        let (modulus, size, threads) = (&self.modulus, self.shape.size, self.threads(cx));
        // Several allocations would make malloc return their pages to the system after every call.
        let mut scratch = cx.scratch((self.primes + usize::from(needs_spare) * threads) * size * size_of::<u32>())?;
        let (rows, spares) = scratch.as_mut_slice().split_at_mut(self.primes * size);
        self.for_each_prime(cx, threads, rows, spares, task)?;
        let shares: [Share; 3] = std::array::from_fn(|i| {
            let (prime, (cofactor, inverse)) = (&LONG_PRIMES[i], COFACTORS[self.primes - 1][i]);
            Share { prime, scale: self.shape.unscale(prime, inverse), cofactor: modulus.reduce(cofactor) }
        });
        words::recombine(modulus, rows, from..from + h.len(), &shares[..self.primes]);
        words::narrow(modulus, h, &rows[from..from + h.len()]);
        Ok(())
    }
}

fn forward<E: Element>(cx: &Context, modulus: &Modulus, transform: Transform, row: &mut [u32], f: &[E]) -> Result<()> {
    words::lift(modulus, transform.steps.prime, row, f);
    cx.advance(0)?;
    transform.forward(cx, row, f.len())
}
