//! From residues modulo short primes to integers, by explicit Chinese remaindering.
//!
//! With M the product of the primes and y_t ≡ x·q_t/M mod q_t, x = Σ y_t·M/q_t − k·M, where k is nearest to Σ y_t/q_t.

use super::packed::{Packed, Run};
use super::sums::from_twos_complement;
use crate::cpu::Cpu;
use crate::error::Result;
use crate::kernels::residues::doubles::{BATCH, GROUP, Terms, Weights, add_digits};
use crate::modulus::Modulus;
use crate::residues::primes::SHORT_PRIMES;
use crate::runtime::{Context, TryVec, try_collect, try_filled};
use crate::view::Mat;
use dashu_int::UBig;

/// The largest integers take 238 primes. That many centred residues times balanced digits of 32 bits stay below 2^51.
pub(super) const MOST_BITS: usize = 3030;

pub(super) struct Basis {
    pub moduli: Vec<Modulus>,
    /// q_t/M mod q_t
    pub scales: Vec<u64>,
    divisors: Vec<[f64; 2]>,
    /// The digits of each M/q_t, and of −M.
    weights: Vec<Weights>,
    digits: usize,
}

impl Basis {
    /// For integers below 2^bits in size.
    pub(super) fn new(cpu: Cpu, bits: usize) -> Result<Self> {
        assert!(bits <= MOST_BITS);
        // They stay below 0.47·M, so rounding finds k.
        let (mut moduli, mut missing, mut product) = (Vec::new(), bits as f64 + 1.1, UBig::ONE);
        for &q in SHORT_PRIMES.iter().rev() {
            if missing > 0.0 {
                moduli.try_push(Modulus::of_prime(q.into(), cpu))?;
                (missing, product) = (missing - f64::from(q).log2(), product * q);
            }
        }
        let (digits, terms) = (2 * product.as_words().len() + 1, moduli.len() + 1);
        let (mut weights, mut scales) = (try_filled([0.0; GROUP], digits.div_ceil(GROUP) * terms)?, Vec::new());
        let mut place = |t: usize, x: &UBig, sign: f64| {
            let halves = x.as_words().iter().flat_map(|&limb| [limb as u32, (limb >> 32) as u32]);
            halves.chain([0]).enumerate().fold(0, |carry, (d, half)| {
                let sum = i64::from(half) + carry;
                weights[d / GROUP * terms + t][d % GROUP] = sign * f64::from(sum as i32);
                (sum - i64::from(sum as i32)) >> 32
            });
        };
        for (t, q) in moduli.iter().enumerate() {
            let cofactor = &product / q.p();
            place(t, &cofactor, 1.0);
            scales.try_push(q.inv(cofactor % q.p()).expect("the primes differ"))?;
        }
        place(moduli.len(), &product, -1.0);
        let divisors = try_collect(moduli.iter().map(|q| [q.p() as f64, 1.0 / q.p() as f64]))?;
        Ok(Self { moduli, scales, divisors, weights, digits })
    }

    /// Sets integer e to Σ x_u·2^(64·limbs·u), where column e + u·`integers.len()` of `images` holds the y_t of x_u.
    pub(super) fn recombine(&self, cx: &Context, integers: &mut Packed, images: Mat<u16>, limbs: usize) -> Result<()> {
        let (count, terms) = (integers.len(), self.moduli.len() + 1);
        let pieces = images.cols() / count;
        let len = 2 * limbs * (pieces - 1) + self.digits + 1;
        let threads = cx.threads_for(images.cols() as f64 * (40.0 + (terms * self.digits) as f64 / 12.0));
        cx.for_each(threads, integers.runs(), |cx, (run, indices)| {
            *run = Run::with_room(indices.len(), indices.len() * (len / 2 - 1))?;
            let mut scratch = cx.scratch((len + terms) * size_of::<Terms>() + 4 * len)?;
            let (digits, rest) = scratch.as_mut_slice::<i64>().split_at_mut(len * BATCH);
            let (terms, number) = rest.split_at_mut(terms * BATCH);
            let (digits, terms) = (digits.as_chunks_mut::<BATCH>().0, bytemuck::cast_slice_mut(terms));
            let number = bytemuck::cast_slice_mut::<i64, u64>(number);
            for (start, width) in indices.clone().step_by(BATCH).map(|start| (start, BATCH.min(indices.end - start))) {
                digits.fill([0; BATCH]);
                for u in 0..pieces {
                    let sums = &mut digits[2 * limbs * u..][..self.digits];
                    let images = images.block(.., u * count + start..u * count + start + width);
                    add_digits(self.moduli[0].cpu(), sums, images, &self.divisors, &self.weights, terms);
                    cx.advance(BATCH * terms.len() * self.digits)?;
                }
                for e in 0..width {
                    number.iter_mut().zip(digits.as_chunks().0).fold(0, |carry, (limb, [low, high])| {
                        let sum = carry + i128::from(low[e % BATCH]) + (i128::from(high[e % BATCH]) << 32);
                        *limb = sum as u64;
                        sum >> 64
                    });
                    run.push(from_twos_complement(number))?;
                }
            }
            Ok(())
        })
    }
}
