//! Polynomials mod a large p as polynomials modulo many transform primes.

use super::primes::transform_primes;
use super::transform::{Shape, Transform};
use crate::cpu::Cpu;
use crate::error::Result;
use crate::kernels::residues::digits::{Basis, DIGIT_BITS, EXTRA_DIGITS, Rows};
use crate::kernels::residues::ntt::{Butterflies, Constant, Pointwise, Prime, Twiddle};
use crate::modulus::large::{LargeModulus, MAX_LIMBS, Number, small, with_limbs};
use crate::runtime::{Buffer, Context, TryVec, try_collect, try_filled};

/// The primes are 1 modulo this, so their transforms reach this many vectors.
const ROOT_ORDER: usize = 1 << 18;
/// The longest transform, which vectors of two lanes reach. No integer coefficient sums more products than this.
pub(crate) const LONGEST: usize = 2 * ROOT_ORDER;
/// A handle holds the twiddles for transforms up to this length.
const PREPARED: usize = 2048;
/// Cells after each row. They take a vector's overshoot, and keep the rows out of each other's cache sets.
const MARGIN: usize = 16;
/// Coefficients that are converted between two progress reports.
pub(crate) const STEP: usize = 1 << 12;
const DIGIT_MASK: u64 = (1 << DIGIT_BITS) - 1;

/// The digits that hold a number below 2^(64·limbs + 1).
const fn digit_count(limbs: usize) -> usize {
    (64 * limbs + 1).div_ceil(DIGIT_BITS as usize)
}

/// The limb and the bit at which digit d starts.
#[inline(always)]
fn place(d: usize) -> (usize, usize) {
    (d * DIGIT_BITS as usize / 64, d * DIGIT_BITS as usize % 64)
}

#[inline(always)]
fn digit(x: &[u64], d: usize) -> u32 {
    let ((limb, bit), at) = (place(d), |i: usize| u128::from(x.get(i).copied().unwrap_or(0)));
    (((at(limb) | at(limb + 1) << 64) >> bit) as u64 & DIGIT_MASK) as u32
}

/// Zeros for many long rows. Their huge pages are brought in one at a time, since the first step along the rows would
/// wait for all of them at once.
fn zeroed_rows(cx: &Context, len: usize) -> Result<Buffer<u32>> {
    const HUGE_PAGE_CELLS: usize = 1 << 19;
    let mut cells = Buffer::zeroed(len)?;
    cx.in_steps(len, HUGE_PAGE_CELLS, |page| cells[page.start] = std::hint::black_box(0))?;
    Ok(cells)
}

/// The primes for one modulus, with their constants.
pub(crate) struct Primes {
    basis: Basis,
    /// For each prime, the inverse of the product of the others.
    cofactor_inverses: Vec<u32>,
    twiddles: Buffer<Twiddle>,
}

impl Primes {
    pub(crate) fn new(ring: &LargeModulus, cpu: Cpu) -> Result<Self> {
        let (p, digits) = (ring.p(), digit_count(ring.limbs));
        // The integer coefficients must stay below 0.499 of the primes' product.
        let (mut missing_bits, mut primes) = ((2 * ring.bits()) as f64 + (LONGEST as f64 / 0.49).log2(), Vec::new());
        let mut candidates = transform_primes(ROOT_ORDER);
        while missing_bits > 0.0 {
            let prime = candidates.next().expect("there are enough primes for 16 limbs");
            primes.try_push(prime)?;
            missing_bits -= f64::from(prime.q).log2();
        }

        let times = |x: Number, prime: &Prime| ring.product(x, small(prime.q.into()));
        let mut cofactors = try_filled(small(1), primes.len() + 1)?;
        for (k, prime) in primes.iter().enumerate() {
            cofactors[k + 1] = times(cofactors[k], prime);
        }
        let (mut later, mut minus_one) = (small(1 << (EXTRA_DIGITS as u32 * DIGIT_BITS)), small(0));
        ring.accumulate(&mut minus_one, &small(1)[..ring.limbs], true);
        cofactors[primes.len()] = ring.product(ring.product(cofactors[primes.len()], later), minus_one);
        for (k, prime) in primes.iter().enumerate().rev() {
            (cofactors[k], later) = (ring.product(cofactors[k], later), times(later, prime));
        }

        let mut digit_weights = try_filled(0, primes.len() * digits)?;
        for (weights, prime) in digit_weights.chunks_mut(digits).zip(&primes) {
            let base = prime.constant(1 << DIGIT_BITS);
            weights.iter_mut().fold(prime.radix[0], |power, weight| {
                *weight = power;
                prime.mul(power, base)
            });
        }
        let cofactor_inverses = try_collect(primes.iter().map(|prime| {
            let others = primes.iter().filter(|other| other.q != prime.q);
            prime.pow(others.fold(1, |product, other| prime.mul(other.q, prime.constant(product))), prime.q - 2)
        }))?;
        let basis = Basis {
            cpu,
            p: try_collect([0].into_iter().chain((0..digits + EXTRA_DIGITS).map(|d| digit(p, d))))?,
            minus_inverse: (ring.minus_inverse & DIGIT_MASK) as u32,
            digit_weights,
            prime_weights: try_collect((0..digits).flat_map(|d| cofactors.iter().map(move |x| digit(x, d))))?,
            primes,
        };
        Ok(Self { twiddles: Shape::new(cpu, PREPARED).new_tables(&basis.primes)?, basis, cofactor_inverses })
    }

    pub(crate) fn cpu(&self) -> Cpu {
        self.basis.cpu
    }

    /// The progress that one transform modulo every prime makes.
    pub(crate) fn work(&self, len: usize) -> usize {
        self.basis.primes.len() * Shape::new(self.basis.cpu, len).work()
    }
}

/// A polynomial with a row of digits for each place. Its coefficients are below p·(1 + 2^−17).
pub(crate) struct Digits {
    cells: Buffer<u32>,
    stride: usize,
    len: usize,
}

impl Digits {
    /// Room for `room` coefficients.
    pub(crate) fn new(cx: &Context, ring: &LargeModulus, room: usize) -> Result<Self> {
        let stride = room.next_multiple_of(2 * MARGIN) + MARGIN;
        Ok(Self { cells: zeroed_rows(cx, stride * digit_count(ring.limbs))?, stride, len: 0 })
    }

    /// Takes on reduced coefficients.
    pub(crate) fn load(&mut self, cx: &Context, ring: &LargeModulus, f: &[u64]) -> Result<()> {
        let (cells, stride) = (&mut self.cells[..], self.stride);
        self.len = f.len() / ring.limbs;
        with_limbs!(ring.limbs, |limbs| for (i, x) in f.chunks_exact(limbs).enumerate() {
            if i % STEP == 0 {
                cx.advance(0)?;
            }
            (0..digit_count(limbs)).for_each(|d| cells[d * stride + i] = digit(x, d));
        });
        Ok(())
    }

    pub(crate) fn store(&self, cx: &Context, ring: &LargeModulus, h: &mut [u64]) -> Result<()> {
        with_limbs!(ring.limbs, |limbs| for (i, z) in h.chunks_exact_mut(limbs).enumerate() {
            if i % STEP == 0 {
                cx.advance(0)?;
            }
            let mut number = [0; MAX_LIMBS + 2];
            for d in 0..digit_count(limbs) {
                let ((limb, bit), digit) = (place(d), u128::from(self.cells[d * self.stride + i]));
                number[limb] |= (digit << bit) as u64;
                number[limb + 1] |= (digit << bit >> 64) as u64;
            }
            z.copy_from_slice(&number[..limbs]);
            ring.settle(z, number[limbs] != 0);
        });
        Ok(())
    }
}

/// Transforms of one shape modulo every prime. They work on a row for each prime.
pub(crate) struct Transforms<'a> {
    cx: &'a Context<'a>,
    primes: &'a Primes,
    pub shape: Shape,
    pub stride: usize,
    long_twiddles: Buffer<Twiddle>,
    scales: Vec<Constant>,
}

impl<'a> Transforms<'a> {
    pub(crate) fn new(cx: &'a Context, primes: &'a Primes, len: usize) -> Result<Self> {
        let Primes { basis, cofactor_inverses, .. } = primes;
        let shape = Shape::new(basis.cpu, len);
        let long_twiddles = if shape.size > PREPARED { shape.new_tables(&basis.primes)? } else { Buffer::default() };
        let scales =
            try_collect(basis.primes.iter().zip(cofactor_inverses).map(|(prime, &x)| shape.unscale(prime, x)))?;
        Ok(Self { cx, primes, shape, stride: shape.size + MARGIN, long_twiddles, scales })
    }

    pub(crate) fn new_rows(&self) -> Result<Buffer<u32>> {
        zeroed_rows(self.cx, self.stride * self.scales.len())
    }

    /// Each prime's transform, with the offset of its row.
    pub(crate) fn each(&self) -> impl Iterator<Item = (Transform<'_>, usize)> {
        let Basis { cpu, primes, .. } = &self.primes.basis;
        let tables = if self.long_twiddles.is_empty() { &self.primes.twiddles } else { &self.long_twiddles };
        primes.iter().zip(tables.chunks(tables.len() / primes.len())).enumerate().map(|(k, (prime, twiddles))| {
            (Transform { steps: Butterflies { cpu: *cpu, prime, twiddles }, shape: self.shape }, k * self.stride)
        })
    }

    /// rows = the transforms of f
    pub(crate) fn forward(&self, rows: &mut [u32], f: &Digits) -> Result<()> {
        self.in_steps(f.len, |at, count| {
            let digits = Rows { cells: &f.cells[at..], stride: f.stride };
            self.primes.basis.to_residues(Rows { cells: &mut rows[at..], stride: self.stride }, digits, count);
        })?;
        self.each()
            .try_for_each(|(transform, at)| transform.forward(self.cx, &mut rows[at..][..self.shape.size], f.len))
    }

    /// Applies `op`, whose operands are rows as well.
    pub(crate) fn multiply(&self, rows: &mut [u32], op: Pointwise) -> Result<()> {
        self.each().try_for_each(|(transform, at)| {
            transform.multiply(&mut rows[at..], op.skip(at));
            self.cx.advance(self.shape.kept)
        })
    }

    /// h = `len` coefficients from `from` on of the product whose transforms are in `rows`.
    pub(crate) fn inverse(&self, h: &mut Digits, rows: &mut [u32], from: usize, len: usize) -> Result<()> {
        self.each().try_for_each(|(transform, at)| transform.inverse(self.cx, &mut rows[at..][..self.shape.size]))?;
        h.len = len;
        self.in_steps(len, |at, count| {
            let residues = Rows { cells: &rows[from + at..], stride: self.stride };
            let digits = Rows { cells: &mut h.cells[at..], stride: h.stride };
            self.primes.basis.to_digits(digits, residues, &self.scales, count);
        })
    }

    /// Gives `convert` the start and length of each step through `len` coefficients.
    fn in_steps(&self, len: usize, mut convert: impl FnMut(usize, usize)) -> Result<()> {
        (0..len).step_by(STEP).try_for_each(|at| {
            convert(at, STEP.min(len - at));
            self.cx.advance(STEP.min(len - at) * self.scales.len())
        })
    }
}
